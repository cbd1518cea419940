#include "host/base/wiring_faults.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

const char *line_name(uint32_t line)
{
    static const char *const names[LINE_COUNT] = {"d0",  "d1",  "d2",    "d3",    "d4",   "d5",
                                                  "d6",  "d7",  "rs",    "wr_rw", "rd_e", "cs0",
                                                  "cs1", "cs2", "res_n", "fr"};
    return names[line];
}

/* The line's bit, or 0 if there is none of that name. */
static uint32_t line_bit(const char *name)
{
    for (uint32_t line = 0; line < LINE_COUNT; line++) {
        if (strcasecmp(name, line_name(line)) == 0) {
            return 1U << line;
        }
    }
    return 0;
}

static bool add_fault(char *text, struct wiring_faults *faults)
{
    const char *words[4] = {"", "", "", ""};
    size_t count = 0;
    char *rest = NULL;
    for (char *word = strtok_r(text, " \t-:", &rest); word != NULL && count < 4;
         word = strtok_r(NULL, " \t-:", &rest)) {
        words[count++] = word;
    }
    const uint32_t line = line_bit(words[0]);
    const uint32_t other = line_bit(words[1]);
    if (count == 3 && strcasecmp(words[2], "swapped") == 0 && faults->swapped == 0) {
        faults->swapped = line | other;
        return line != 0 && other != 0 && line != other;
    }
    if (count != 2) {
        return count == 0 || (count == 1 && strcasecmp(words[0], "none") == 0);
    }
    if (strcasecmp(words[0], "no") == 0 && strcasecmp(words[1], "panel") == 0) {
        faults->has_no_panel = true;
        return true;
    }
    uint32_t *mask = strcasecmp(words[1], "low") == 0    ? &faults->stuck_low
                     : strcasecmp(words[1], "high") == 0 ? &faults->stuck_high
                     : strcasecmp(words[1], "open") == 0 ? &faults->open
                                                         : NULL;
    if (mask == NULL || (line & ~(faults->stuck_low | faults->stuck_high | faults->open)) == 0) {
        return false;
    }
    *mask |= line;
    return true;
}

lcdbus_status wiring_faults_parse(const char *text, struct wiring_faults *faults,
                                  struct error *error)
{
    char copy[256];
    char *rest = NULL;
    snprintf(copy, sizeof copy, "%s", text);
    *faults = (struct wiring_faults){0};
    for (char *item = strtok_r(copy, ",", &rest); item != NULL; item = strtok_r(NULL, ",", &rest)) {
        if (!add_fault(item, faults)) {
            return FAIL(error, LCDBUS_ERROR_SETTING,
                        "sim.fault cannot be \"%s\": list LINE-low, LINE-high, LINE-open (one for "
                        "each line), one LINE-LINE-swapped, or no-panel, with commas between. The "
                        "lines are d0 to d7, rs, wr_rw, rd_e, cs0 to cs2, res_n and fr",
                        text);
        }
    }
    return LCDBUS_OK;
}
