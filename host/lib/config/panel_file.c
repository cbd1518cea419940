/* Panel files, built in or on disk. */
#include <ini.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "host/base/text_input.h"
#include "host/base/units.h"
#include "host/lib/config/config.h"

enum {
    MAX_FILE_BYTES = 1024 * 1024
};

static const struct built_in {
    const char *name;
    const char *file;
} built_ins[] = {
#include "panel_files.inc"
};

#define BUILT_INS (sizeof built_ins / sizeof built_ins[0])

static const struct built_in *find_built_in(const char *name)
{
    for (size_t i = 0; name != NULL && i < BUILT_INS; i++) {
        if (text_equal(built_ins[i].name, name)) {
            return &built_ins[i];
        }
    }
    return NULL;
}

const char *lcdbus_panel_name(size_t index)
{
    return index < BUILT_INS ? built_ins[index].name : NULL;
}

const char *lcdbus_panel_file(const char *name)
{
    const struct built_in *panel = find_built_in(name);
    return panel != NULL ? panel->file : NULL;
}

/* Adds the nearest built-in panel to the message, or all of them. */
static lcdbus_status suggest_panel(const char *name, struct error *error)
{
    const char *nearest = built_ins[0].name;
    for (size_t i = 1; i < BUILT_INS; i++) {
        if (text_distance(name, built_ins[i].name) < text_distance(name, nearest)) {
            nearest = built_ins[i].name;
        }
    }
    if (text_distance(name, nearest) <= 2) {
        return FAIL(error, LCDBUS_ERROR_SETTING, "%s; did you mean %s?", error->message, nearest);
    }
    for (size_t i = 0; i < BUILT_INS; i++) {
        error_format(error, "%s%s %s", error->message, i == 0 ? "; the built-in panels are" : ",",
                     built_ins[i].name);
    }
    return LCDBUS_ERROR_SETTING;
}

/* A file is read twice: for its controller and the panel that it extends, wherever it names them,
 * then for the rest. */
struct reader {
    struct config *config;
    const char *source;
    const char *text;
    const struct built_in *base;
    char *rest;
    struct origin origin;
    lcdbus_status status;
    bool is_first_reading;
    struct error *error;
};

static char *read_line(char *buffer, int size, void *context)
{
    struct reader *reader = context;
    const char *line = reader->status == LCDBUS_OK ? text_take_line(&reader->rest) : NULL;
    if (line == NULL) {
        return NULL;
    }
    reader->origin.line++;
    if (snprintf(buffer, (size_t)size, "%s", line) >= size - 1) {
        reader->status = FAIL(reader->error, LCDBUS_ERROR_SETTING,
                              "the line is over %d bytes before any comment; shorten it", size - 2);
        return NULL;
    }
    return buffer;
}

static lcdbus_status take_base(struct reader *reader, const char *name)
{
    if (reader->base != NULL) {
        return FAIL(reader->error, LCDBUS_ERROR_SETTING,
                    "a file can extend only one panel; remove one panel.extends");
    }
    reader->base = find_built_in(name);
    if (reader->base == NULL) {
        error_format(reader->error, "panel.extends needs a built-in panel, not \"%s\"", name);
        return suggest_panel(name, reader->error);
    }
    return LCDBUS_OK;
}

static lcdbus_status take_pair(struct reader *reader, const char *key, const char *value)
{
    const bool is_extends = strcmp(key, "panel.extends") == 0 || strcmp(key, "extends") == 0;
    if (!reader->is_first_reading) {
        return is_extends
                   ? LCDBUS_OK
                   : config_assign(reader->config, key, value, reader->origin, reader->error);
    }
    char copy[MAX_VALUE_BYTES];
    snprintf(copy, sizeof copy, "%s", value);
    value = value_make_plain(copy);
    uint64_t format = 0;
    if (strcmp(key, "panel.format") == 0 && text_to_number(value, &format) &&
        format > PANEL_FORMAT) {
        return FAIL(reader->error, LCDBUS_ERROR_SETTING,
                    "the file is in format %s, and this lcdbus reads format %d; update lcdbus",
                    value, PANEL_FORMAT);
    }
    uint32_t family = 0;
    if (strcmp(key, "panel.controller") == 0 && reader->config->family == NULL &&
        chip_find(reader->config->families, value, &family) != NULL) {
        reader->config->family = reader->config->families(family);
    }
    return is_extends ? take_base(reader, value) : LCDBUS_OK;
}

static int handle_pair(void *context, const char *section, const char *name, const char *value)
{
    struct reader *reader = context;
    char written[2 * MAX_KEY_BYTES];
    char key[MAX_KEY_BYTES];
    snprintf(written, sizeof written, "%s%s%s", section, section[0] != '\0' ? "." : "", name);
    key_make_plain(written, key);
    reader->status = take_pair(reader, key, value != NULL ? value : "");
    return 1;
}

static lcdbus_status read_pairs(struct reader *reader)
{
    char *copy = strdup(reader->text);
    if (copy == NULL) {
        return FAIL(reader->error, LCDBUS_ERROR_MEMORY, "%s: out of memory", reader->source);
    }
    reader->rest = copy;
    reader->origin.line = 0;
    const int bad_line = ini_parse_stream(read_line, reader, handle_pair, reader);
    free(copy);
    if (bad_line != 0) {
        return FAIL(reader->error, LCDBUS_ERROR_SETTING,
                    "%s:%d: expected \"[section]\" or \"key = value\"; start a comment with #",
                    reader->source, bad_line);
    }
    if (reader->status != LCDBUS_OK) {
        error_format(reader->error, "%s:%u: %s", reader->source, reader->origin.line,
                     reader->error->message);
    }
    return reader->status;
}

/* Unless it says otherwise, a panel is named after its file, and is not the one that it extends. */
static lcdbus_status name_after(struct config *config, const char *source, struct error *error)
{
    const char *slash = strrchr(source, '/');
    char name[sizeof config->settings.panel.name];
    snprintf(name, sizeof name, "%s", slash != NULL ? slash + 1 : source);
    char *dot = strrchr(name, '.');
    if (dot != NULL && dot != name) {
        *dot = '\0';
    }
    for (const char *bad; (bad = find_unprintable(name)) != NULL;) {
        name[bad - name] = '_';
    }
    TRY(given_store(config, "panel.name", name, (struct origin){0}, error));
    return given_store(config, "panel.description", "", (struct origin){0}, error);
}

static lcdbus_status check_required(const struct config *config, const char *source,
                                    struct error *error)
{
    static const char *const keys[] = {"panel.controller", "panel.width", "panel.height"};
    const size_t count = config->family->chip.lacks_glass ? 1 : sizeof keys / sizeof keys[0];
    for (size_t i = 0; i < count; i++) {
        if (given_text(config, keys[i]) == NULL) {
            return FAIL(error, LCDBUS_ERROR_SETTING,
                        "%s:1: %s is missing; add it, or \"extends = NAME\" under [panel] to start "
                        "from a built-in panel",
                        source, keys[i]);
        }
    }
    return LCDBUS_OK;
}

/* The panel that it extends is read first, into the layer beneath. */
static lcdbus_status read_file(struct config *config, const char *source, const char *text,
                               uint32_t layer, struct error *error)
{
    struct reader reader = {
        config, source, text, .origin.layer = layer, .is_first_reading = true, .error = error};
    TRY(read_pairs(&reader));
    if (reader.base == NULL) {
        /* With no known controller the file is refused below, at its first bad line. */
        keys_choose_family(config, config->family != NULL ? config->family : config->families(0));
    } else if (layer > 1) {
        TRY(read_file(config, reader.base->name, reader.base->file, layer - 1, error));
    } else {
        return FAIL(error, LCDBUS_ERROR_SETTING, "%s: panel.extends goes over %d files deep",
                    source, MAX_SOURCES);
    }
    /* The end of a long path says the most. */
    const size_t size = least(strlen(source) + 1, sizeof config->sources[0]);
    memcpy(config->sources[layer - 1], source + strlen(source) + 1 - size, size);
    TRY(name_after(config, source, error));
    reader.is_first_reading = false;
    TRY(read_pairs(&reader));
    return layer == MAX_SOURCES ? check_required(config, source, error) : LCDBUS_OK;
}

lcdbus_status config_parse(struct config *config, family_list *families, const char *source,
                           const char *text, struct error *error)
{
    struct config loaded = {.families = families};
    const lcdbus_status status = read_file(&loaded, source, text, MAX_SOURCES, error);
    config_release(status == LCDBUS_OK ? config : &loaded);
    if (status == LCDBUS_OK) {
        *config = loaded;
        config_settle(config);
    }
    return status;
}

lcdbus_status config_load(struct config *config, family_list *families, const char *name_or_path,
                          struct error *error)
{
    const char *name = name_or_path != NULL ? name_or_path : getenv("LCDBUS_PANEL");
    if (name == NULL || name[0] == '\0') {
        error_format(error, "no panel is chosen: give its name or file, or set LCDBUS_PANEL");
        return suggest_panel("", error);
    }
    const struct built_in *panel = find_built_in(name);
    if (panel != NULL) {
        return config_parse(config, families, panel->name, panel->file, error);
    }
    if (strpbrk(name, "/.") == NULL && access(name, F_OK) != 0) {
        error_format(error, "\"%.200s\" is neither a built-in panel nor a file", name);
        return suggest_panel(name, error);
    }
    char *text = NULL;
    TRY(text_read(name, MAX_FILE_BYTES, &text, error));
    const lcdbus_status status = config_parse(config, families, name, text, error);
    free(text);
    return status;
}
