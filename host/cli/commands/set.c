/* lcdbus set: any control, by the library's name for it. All are checked before any is sent. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "host/cli/shared/controls.h"

enum {
    MOST_ARGUMENTS = 64
};

enum knob_kind {
    CONTROL,
    CELL, /* the cursor's position, as a column and a row */
    ICONS,
    TOGGLE
};

/* A control, or one of the two calls that take a list. */
struct knob {
    const char *name;
    enum knob_kind kind;
    lcdbus_control control;
    char values[64]; /* empty if it takes none */
};

struct request {
    struct knob knob;
    size_t count;
    int64_t numbers[MAX_WIDTH];
};

static struct knob describe_control(lcdbus_control control, struct control_range range)
{
    struct knob knob = {control_name(control), CONTROL, control, ""};
    if (control == LCDBUS_CURSOR_POSITION) {
        return (struct knob){knob.name, CELL, control, "COLUMN,ROW"};
    }
    if (control_words(control) != NULL) {
        snprintf(knob.values, sizeof knob.values, "%s", control_words(control));
    } else if (range.step > 1) {
        for (int32_t value = range.minimum; value <= range.maximum; value += range.step) {
            const size_t used = strlen(knob.values);
            snprintf(knob.values + used, sizeof knob.values - used, used ? "|%d" : "%d", value);
        }
    } else if (range.maximum == INT32_MAX) {
        knob.values[0] = 'N';
    } else if (range.minimum < range.maximum) {
        snprintf(knob.values, sizeof knob.values, "%d..%d", range.minimum, range.maximum);
    }
    return knob;
}

/* Each that this panel has, in turn. False past the end. */
static bool get_knob(const struct settings *settings, size_t index, struct knob *knob)
{
    for (lcdbus_control control = 0; control_name(control) != NULL; control++) {
        if (controls_has(settings, control) && index-- == 0) {
            *knob = describe_control(control, control_range(settings, control));
            return true;
        }
    }
    if (settings->chip.has_icons && index-- == 0) {
        *knob = (struct knob){.name = "icons", .kind = ICONS, .values = "COLUMN,...|none"};
        return true;
    }
    *knob = (struct knob){.name = "toggle", .kind = TOGGLE, .values = "PAGE,COLUMN,BITS"};
    return settings->panel.pixels == PIXELS_PAGES && index == 0;
}

static void list_knobs(struct cli *cli, const struct settings *settings)
{
    struct knob knob;
    cli_json_begin_object(cli, "controls");
    for (size_t i = 0; get_knob(settings, i, &knob); i++) {
        cli_print(cli, "%s%s%s\n", knob.name, knob.values[0] ? " " : "", knob.values);
        cli_json_text(cli, knob.name, knob.values);
    }
    cli_json_end(cli);
}

/* A control that has words for its values takes their numbers too. */
static bool parse_control(const char *text, lcdbus_control control, int64_t *value)
{
    const char *words = control_words(control) ? control_words(control) : "";
    const bool is_switch = strcmp(words, "off|on") == 0;
    uint32_t index = 0;
    if (find_choice(is_switch ? "off|on|no|yes|false|true" : words, text, &index)) {
        *value = is_switch ? index % 2 : index;
        return true;
    }
    return parse_integers(text, ',', value, 1) == 1 && *value >= INT32_MIN && *value <= INT32_MAX;
}

static bool parse_value(const char *text, struct request *request)
{
    request->count = parse_integers(text, ',', request->numbers, MAX_WIDTH);
    switch (request->knob.kind) {
    case CELL:
        return request->count == 2;
    case TOGGLE:
        return request->count >= 3;
    case ICONS:
        return request->count >= 1 || strcasecmp(text, "none") == 0;
    default:
        return parse_control(text, request->knob.control, request->numbers);
    }
}

static int check_each(struct cli *cli, const char *what, const int64_t *numbers, size_t count,
                      uint32_t limit)
{
    for (size_t i = 0; i < count; i++) {
        if (numbers[i] < 0 || numbers[i] >= limit) {
            return cli_fail(cli, EXIT_BAD_INPUT, "%s cannot be %" PRId64 "; give 0 to %u", what,
                            numbers[i], limit - 1);
        }
    }
    return EXIT_DONE;
}

static int check_request(struct cli *cli, const struct request *request)
{
    const uint32_t width = cli_settings(cli)->panel.width;
    const uint32_t height = cli_settings(cli)->panel.height;
    const int64_t *numbers = request->numbers;
    switch (request->knob.kind) {
    case CELL:
        if (numbers[0] < 1 || numbers[0] > width || numbers[1] < 1 || numbers[1] > height) {
            return cli_fail(cli, EXIT_BAD_INPUT,
                            "position cannot be %" PRId64 ",%" PRId64 "; give 1,1 to %u,%u",
                            numbers[0], numbers[1], width, height);
        }
        return EXIT_DONE;
    case ICONS:
        return check_each(cli, "an icon's column", numbers, request->count, width);
    case TOGGLE:
        TRY_EXIT(check_each(cli, "the page", &numbers[0], 1, height / 8));
        TRY_EXIT(check_each(cli, "the column", &numbers[1], 1, width));
        const int64_t last_column = numbers[1] + (int64_t)request->count - 3;
        TRY_EXIT(check_each(cli, "the last column", &last_column, 1, width));
        return check_each(cli, "a byte of bits", &numbers[2], request->count - 2, 256);
    default:
        return controls_check(cli, request->knob.control, (int32_t)numbers[0]);
    }
}

/* Takes NAME, NAME VALUE or NAME=VALUE from the arguments, and moves *next past it. */
static int take_request(struct cli *cli, const struct settings *settings, size_t *next,
                        struct request *request)
{
    const char *word = cli_argument(cli, (*next)++);
    const size_t length = strcspn(word, "=");
    const struct knob *knob = &request->knob;
    *request = (struct request){.count = 1, .numbers = {1}};
    size_t index = 0;
    do {
        if (!get_knob(settings, index++, &request->knob)) {
            return cli_fail(cli, EXIT_BAD_INPUT,
                            "%s has no control '%.*s'; 'lcdbus set' with none lists them, and "
                            "settings go after --set",
                            settings->panel.name, (int)length, word);
        }
    } while (strlen(knob->name) != length || strncasecmp(word, knob->name, length) != 0);
    if (knob->values[0] == '\0') {
        return word[length] == '=' ? cli_fail(cli, EXIT_BAD_INPUT, "%s takes no value", knob->name)
                                   : EXIT_DONE;
    }
    const char *value = word[length] == '=' ? word + length + 1 : cli_argument(cli, (*next)++);
    if (value == NULL) {
        return cli_fail(cli, EXIT_BAD_INPUT, "%s needs a value: %s", knob->name, knob->values);
    }
    if (!parse_value(value, request)) {
        return cli_fail(cli, EXIT_BAD_INPUT, "%s cannot be '%s'; give %s", knob->name, value,
                        knob->values);
    }
    return check_request(cli, request);
}

static lcdbus_status send_request(lcdbus *lcd, uint32_t width, const struct request *request)
{
    const int64_t *numbers = request->numbers;
    uint8_t bytes[MAX_WIDTH] = {0};
    switch (request->knob.kind) {
    case CELL:
        return lcdbus_set_control(lcd, request->knob.control,
                                  (int32_t)((numbers[1] - 1) * width + numbers[0] - 1));
    case ICONS:
        for (size_t i = 0; i < request->count; i++) {
            bytes[numbers[i]] = 1;
        }
        return lcdbus_set_icons(lcd, bytes, width);
    case TOGGLE:
        for (size_t i = 2; i < request->count; i++) {
            bytes[i - 2] = (uint8_t)numbers[i];
        }
        return lcdbus_toggle(lcd, (uint32_t)numbers[0], (uint32_t)numbers[1], bytes,
                             request->count - 2);
    default:
        return lcdbus_set_control(lcd, request->knob.control, (int32_t)numbers[0]);
    }
}

/* With no handle, only checks. */
static int go_through_requests(struct cli *cli, const struct settings *settings, lcdbus *lcd)
{
    for (size_t next = 0; next < cli_argument_count(cli) && !cli_interrupted(cli);) {
        struct request request;
        TRY_EXIT(take_request(cli, settings, &next, &request));
        if (lcd != NULL) {
            TRY_EXIT(cli_check(cli, send_request(lcd, settings->panel.width, &request)));
        }
    }
    return EXIT_DONE;
}

static int run(struct cli *cli)
{
    const struct settings *settings = cli_settings(cli);
    if (cli_argument_count(cli) == 0) {
        list_knobs(cli, settings);
        return EXIT_DONE;
    }
    TRY_EXIT(go_through_requests(cli, settings, NULL));
    TRY_EXIT(cli_open(cli, LCDBUS_INIT_KEEP));
    return go_through_requests(cli, settings, cli_lcd(cli));
}

const struct command command_set = {
    .name = "set",
    .arguments = "[CONTROL VALUE]...",
    .summary = "Rotate, invert, scroll, dim or set a cursor; alone, list the controls",
    .max_arguments = MOST_ARGUMENTS,
    .needs = NEEDS_ANY_PANEL,
    .run = run,
};
