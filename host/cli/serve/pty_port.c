#include "host/cli/serve/pty_port.h"

#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <termios.h>
#include <unistd.h>

static bool open_terminal(struct pty_port *port)
{
    port->master = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    if (port->master < 0 || grantpt(port->master) != 0 || unlockpt(port->master) != 0 ||
        ptsname_r(port->master, port->terminal, sizeof port->terminal) != 0) {
        return false;
    }
    port->slave = open(port->terminal, O_RDWR | O_NOCTTY | O_CLOEXEC);
    struct termios mode;
    if (port->slave < 0 || tcgetattr(port->slave, &mode) != 0) {
        return false;
    }
    cfmakeraw(&mode);
    return tcsetattr(port->slave, TCSANOW, &mode) == 0;
}

static bool links_to(const char *link, const char *start, bool is_whole)
{
    char target[64] = "";
    return readlink(link, target, sizeof target - 1) > 0 &&
           strncmp(target, start, strlen(start) + is_whole) == 0;
}

/* Terminal numbers are used again, so a terminal younger than the link is somebody else's. */
static bool is_stale(const struct pty_port *port)
{
    struct stat link;
    struct stat terminal;
    if (links_to(port->link, port->terminal, true) || lstat(port->link, &link) != 0 ||
        stat(port->link, &terminal) != 0) {
        return true;
    }
    return terminal.st_ctim.tv_sec != link.st_ctim.tv_sec
               ? terminal.st_ctim.tv_sec > link.st_ctim.tv_sec
               : terminal.st_ctim.tv_nsec > link.st_ctim.tv_nsec;
}

static lcdbus_status make_link(const struct pty_port *port, struct error *error)
{
    if (links_to(port->link, "/dev/pts/", false)) {
        if (!is_stale(port)) {
            return FAIL(error, LCDBUS_ERROR_FILE,
                        "%s is being served already; stop that server, or give another path",
                        port->link);
        }
        unlink(port->link);
    }
    if (symlink(port->terminal, port->link) != 0) {
        return FAIL(
            error, LCDBUS_ERROR_FILE,
            "cannot make the link %s: %s; give a new name in a folder that you can write to",
            port->link, strerror(errno));
    }
    return LCDBUS_OK;
}

void pty_port_close(struct pty_port *port)
{
    if (links_to(port->link, port->terminal, true)) {
        unlink(port->link);
    }
    close(port->slave);
    close(port->master);
}

lcdbus_status pty_port_open(struct pty_port *port, const char *link, struct error *error)
{
    *port = (struct pty_port){.master = -1, .slave = -1, .link = link};
    if (!open_terminal(port)) {
        return FAIL(error, LCDBUS_ERROR_FILE,
                    "cannot open a pseudo-terminal: %s; check that /dev/pts is mounted",
                    strerror(errno));
    }
    return make_link(port, error);
}
