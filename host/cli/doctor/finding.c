#include "host/cli/doctor/doctor.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void finding_say(struct finding *finding, const char *format, ...)
{
    const size_t used = strlen(finding->text);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(finding->text + used, sizeof finding->text - used, format, arguments);
    va_end(arguments);
}

void finding_suspect(struct finding *finding, const char *format, ...)
{
    char name[sizeof finding->suspects[0]];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(name, sizeof name, format, arguments);
    va_end(arguments);
    for (size_t i = 0; i < finding->suspect_count; i++) {
        if (strcmp(finding->suspects[i], name) == 0) {
            return;
        }
    }
    if (finding->suspect_count < MAX_SUSPECTS) {
        memcpy(finding->suspects[finding->suspect_count++], name, sizeof name);
    }
}

void finding_suspect_level(struct finding *finding, enum line line, bool is_high)
{
    finding_suspect(finding, "%s-%s", line_name(line), is_high ? "high" : "low");
    finding_suspect(finding, "%s-open", line_name(line));
}

void finding_suspect_line(struct finding *finding, enum line line)
{
    finding_suspect_level(finding, line, false);
    finding_suspect_level(finding, line, true);
}

void finding_stuck(struct finding *finding, enum line line, bool is_high, const char *more)
{
    finding_fault(finding, "%s is stuck %s, or open%s", line_name(line), is_high ? "high" : "low",
                  more);
    finding_suspect_level(finding, line, is_high);
}
