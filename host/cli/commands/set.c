/* lcdbus set: any control, by the library's name for it. All are checked before any is sent. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "host/cli/shared/controls.h"

enum {
    MOST_ARGUMENTS = 64
};

enum value_kind {
    NO_VALUE,
    NUMBER,
    WORD, /* one of `values`, or its number */
    CELL,
    ICONS,
    BITS
};

/* A control, or one of the two calls that take a list. */
struct knob {
    const char *name;
    enum value_kind kind;
    lcdbus_control control;
    char values[64];
};

struct request {
    struct knob knob;
    size_t count;
    int32_t numbers[MAX_WIDTH];
};

static struct knob describe_control(lcdbus_control control, struct control_range range)
{
    struct knob knob = {control_name(control), NUMBER, control, ""};
    if (range.minimum == range.maximum) {
        knob.kind = NO_VALUE;
    }
    if (control == LCDBUS_CURSOR_POSITION) {
        return (struct knob){knob.name, CELL, control, "COLUMN,ROW"};
    }
    if (control_words(control) != NULL) {
        knob.kind = WORD;
        snprintf(knob.values, sizeof knob.values, "%s", control_words(control));
    } else if (range.step > 1) {
        for (int32_t value = range.minimum; value <= range.maximum; value += range.step) {
            const size_t used = strlen(knob.values);
            snprintf(knob.values + used, sizeof knob.values - used, used ? "|%d" : "%d", value);
        }
    } else if (range.maximum == INT32_MAX) {
        knob.values[0] = 'N';
    } else if (knob.kind == NUMBER) {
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
    *knob = (struct knob){.name = "toggle", .kind = BITS, .values = "PAGE,COLUMN,BITS"};
    return settings->panel.pixels == PIXELS_PAGES && index == 0;
}

static void list_knobs(struct cli *cli, const struct settings *settings)
{
    struct knob knob;
    cli_json_begin_object(cli, "controls");
    for (size_t i = 0; get_knob(settings, i, &knob); i++) {
        cli_print(cli, "%s%s%s\n", knob.name, knob.kind == NO_VALUE ? "" : " ", knob.values);
        cli_json_text(cli, knob.name, knob.values);
    }
    cli_json_end(cli);
}

/* Whole numbers with commas between, in decimal or after 0x in hex. */
static bool parse_numbers(const char *text, struct request *request)
{
    for (request->count = 0; request->count < MAX_WIDTH; text++) {
        char *end = NULL;
        errno = 0;
        const long long number = strtoll(text, &end, strncasecmp(text, "0x", 2) == 0 ? 16 : 10);
        if (end == text || errno != 0 || number < INT32_MIN || number > INT32_MAX) {
            return false;
        }
        request->numbers[request->count++] = (int32_t)number;
        text = end;
        if (*text != ',') {
            return *text == '\0';
        }
    }
    return false;
}

static bool parse_word(const char *text, struct request *request)
{
    const char *values = request->knob.values;
    const bool is_switch = strcmp(values, "off|on") == 0;
    uint32_t index = 0;
    const bool is_found =
        find_choice(is_switch ? "off|on|no|yes|false|true" : values, text, &index);
    request->numbers[0] = (int32_t)(is_switch ? index % 2 : index);
    return is_found;
}

static bool parse_value(const char *text, struct request *request)
{
    if (request->knob.kind == WORD && parse_word(text, request)) {
        return true;
    }
    switch (request->knob.kind) {
    case CELL:
        return parse_numbers(text, request) && request->count == 2;
    case BITS:
        return parse_numbers(text, request) && request->count >= 3;
    case ICONS:
        request->count = 0;
        return strcasecmp(text, "none") == 0 || parse_numbers(text, request);
    default:
        return parse_numbers(text, request) && request->count == 1;
    }
}

static int check_number(struct cli *cli, const char *what, int32_t number, int64_t limit)
{
    if (number < 0 || number >= limit) {
        return cli_fail(cli, EXIT_BAD_INPUT, "%s cannot be %d; give 0 to %d", what, number,
                        (int)(limit - 1));
    }
    return EXIT_DONE;
}

static int check_each(struct cli *cli, const char *what, const struct request *request,
                      size_t first, uint32_t limit)
{
    for (size_t i = first; i < request->count; i++) {
        TRY_EXIT(check_number(cli, what, request->numbers[i], limit));
    }
    return EXIT_DONE;
}

static int check_request(struct cli *cli, const struct settings *settings,
                         const struct request *request)
{
    const uint32_t width = settings->panel.width;
    const uint32_t height = settings->panel.height;
    const int32_t *numbers = request->numbers;
    switch (request->knob.kind) {
    case CELL:
        if (numbers[0] < 1 || numbers[0] > (int32_t)width || numbers[1] < 1 ||
            numbers[1] > (int32_t)height) {
            return cli_fail(cli, EXIT_BAD_INPUT, "position cannot be %d,%d; give 1,1 to %u,%u",
                            numbers[0], numbers[1], width, height);
        }
        return EXIT_DONE;
    case ICONS:
        return check_each(cli, "an icon's column", request, 0, width);
    case BITS:
        TRY_EXIT(check_number(cli, "the page", numbers[0], height / 8));
        TRY_EXIT(check_number(cli, "the column", numbers[1], width));
        TRY_EXIT(
            check_number(cli, "the last column", numbers[1] + (int32_t)request->count - 3, width));
        return check_each(cli, "a byte of bits", request, 2, 256);
    default:
        return controls_check(cli, (struct control_change){request->knob.control, numbers[0]});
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
    if (knob->kind == NO_VALUE) {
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
    return check_request(cli, settings, request);
}

static lcdbus_status send_request(lcdbus *lcd, const struct settings *settings,
                                  const struct request *request)
{
    const int32_t *numbers = request->numbers;
    uint8_t bytes[MAX_WIDTH] = {0};
    switch (request->knob.kind) {
    case CELL:
        return lcdbus_set_control(lcd, request->knob.control,
                                  (numbers[1] - 1) * (int32_t)settings->panel.width + numbers[0] -
                                      1);
    case ICONS:
        for (size_t i = 0; i < request->count; i++) {
            bytes[numbers[i]] = 1;
        }
        return lcdbus_set_icons(lcd, bytes, settings->panel.width);
    case BITS:
        for (size_t i = 2; i < request->count; i++) {
            bytes[i - 2] = (uint8_t)numbers[i];
        }
        return lcdbus_toggle(lcd, (uint32_t)numbers[0], (uint32_t)numbers[1], bytes,
                             request->count - 2);
    default:
        return lcdbus_set_control(lcd, request->knob.control, numbers[0]);
    }
}

/* With no handle, only checks. */
static int go_through_requests(struct cli *cli, const struct settings *settings, lcdbus *lcd)
{
    for (size_t next = 0; next < cli_argument_count(cli) && !cli_interrupted(cli);) {
        struct request request;
        TRY_EXIT(take_request(cli, settings, &next, &request));
        if (lcd != NULL) {
            TRY_EXIT(cli_check(cli, send_request(lcd, settings, &request)));
        }
    }
    return EXIT_DONE;
}

static int run(struct cli *cli)
{
    const struct settings *settings = cli_settings(cli);
    lcdbus *lcd = cli_lcd(cli);
    if (cli_argument_count(cli) == 0) {
        list_knobs(cli, settings);
        return EXIT_DONE;
    }
    TRY_EXIT(go_through_requests(cli, settings, NULL));
    TRY_EXIT(cli_open(cli, LCDBUS_INIT_KEEP));
    return go_through_requests(cli, settings, lcd);
}

const struct command command_set = {
    .name = "set",
    .arguments = "[CONTROL VALUE]...",
    .summary = "Rotate, invert, scroll, dim or set a cursor; alone, list the controls",
    .max_arguments = MOST_ARGUMENTS,
    .needs = NEEDS_ANY_PANEL,
    .run = run,
};
