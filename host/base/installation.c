#include "host/base/installation.h"

#include <dlfcn.h>
#include <glob.h>
#include <link.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifndef LCDBUS_LIBDIR
#define LCDBUS_LIBDIR "/usr/local/lib"
#endif

/* Looks around a file's folder, as it would lie in a build tree or an installation. */
static bool find_near(const char *file, const char *name, char *found)
{
    static const char *const places[] = {".", "lcdbus", "..", "../lib/lcdbus", "../lib/*/lcdbus"};
    const char *slash = strrchr(file, '/');
    char folder[2 * PATH_MAX];
    size_t length = 0;
    for (const char *next = file; slash != NULL && next < slash; next++) {
        if (strchr("\\*?[", *next) != NULL) {
            folder[length++] = '\\';
        }
        folder[length++] = *next;
    }
    bool is_found = false;
    for (size_t i = 0; i < sizeof places / sizeof *places && !is_found; i++) {
        char pattern[sizeof folder + 64];
        glob_t matches;
        snprintf(pattern, sizeof pattern, "%.*s/%s/%s", (int)length, folder, places[i], name);
        is_found =
            glob(pattern, 0, NULL, &matches) == 0 && realpath(matches.gl_pathv[0], found) != NULL;
        globfree(&matches);
    }
    return is_found;
}

bool installation_find(const char *name, char found[PATH_MAX])
{
    static const char folder[] = LCDBUS_LIBDIR "/";
    Dl_info symbol;
    struct link_map *object = NULL;
    dladdr1(folder, &symbol, (void **)&object, RTLD_DL_LINKMAP);
    /* The library's name is empty if it is linked into the program. Such a program may lie
     * anywhere, so the installation's folder is tried last. */
    char origin[PATH_MAX];
    return (object != NULL && realpath(object->l_name, origin) != NULL &&
            find_near(origin, name, found)) ||
           (realpath("/proc/self/exe", origin) != NULL && find_near(origin, name, found)) ||
           find_near(folder, name, found);
}
