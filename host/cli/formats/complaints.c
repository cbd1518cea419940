#include "host/cli/formats/complaints.h"

#include <stdio.h>
#include <string.h>

/* FFmpeg has one log for the whole process. Our codecs run on one thread. */
static struct complaints complaints;

static bool mentions(const char *text, const char *const *phrases)
{
    while (*phrases != NULL && strcasestr(text, *phrases) == NULL) {
        phrases++;
    }
    return *phrases != NULL;
}
#define MENTIONS(text, ...) mentions(text, (const char *const[]){__VA_ARGS__, NULL})

__attribute__((format(printf, 3, 0))) static void hear(void *source, int level, const char *format,
                                                       va_list values)
{
    (void)source;
    if (level > AV_LOG_WARNING) {
        return;
    }
    char text[sizeof complaints.first];
    vsnprintf(text, sizeof text, format, values);
    text[strcspn(text, "\n")] = '\0';
    complaints.of_truncation |= MENTIONS(text, "ended prematurely", "EOI missing", "partial file",
                                         "missing line alignment");
    complaints.of_size |= MENTIONS(text, "Picture size");
    complaints.of_memory |= MENTIONS(text, "get_buffer() failed", "No space", "of memory");
    if (level <= AV_LOG_ERROR && complaints.first[0] == '\0') {
        memcpy(complaints.first, text, sizeof text);
        complaints.of_support = MENTIONS(text, "support", "not implemented", "not configured",
                                         "Unknown bitfields", "Unhandled");
    }
}

const struct complaints *complaints_listen(void)
{
    complaints = (struct complaints){0};
    av_log_set_callback(hear);
    return &complaints;
}
