#include "host/cli/text/pair_option.h"

#include <stdio.h>
#include <string.h>

#include "host/base/text_input.h"

static bool read_count(char *text, uint32_t maximum, uint32_t *count)
{
    uint64_t number = 0;
    if (text == NULL || !text_to_number(text_trim(text), &number) || number < 1 ||
        number > maximum) {
        return false;
    }
    *count = (uint32_t)number;
    return true;
}

int pair_option(struct cli *cli, const char *name, char separator, uint32_t max_column,
                uint32_t max_row, uint32_t *column, uint32_t *row)
{
    const char *value = cli_option(cli, name);
    if (value == NULL) {
        return EXIT_DONE;
    }
    char text[32];
    char *rest = text;
    const char separators[] = {separator, '\0'};
    const bool fits = (size_t)snprintf(text, sizeof text, "%s", value) < sizeof text;
    text_lower(text);
    if (fits && read_count(strsep(&rest, separators), max_column, column) &&
        read_count(rest, max_row, row)) {
        return EXIT_DONE;
    }
    return cli_fail(cli, EXIT_BAD_INPUT, "--%s cannot be '%s' on this panel; give 1%c1 to %u%c%u",
                    name, value, separator, max_column, separator, max_row);
}
