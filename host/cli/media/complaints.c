#include "host/cli/media/complaints.h"

#include <stdio.h>
#include <string.h>

#include <libavutil/log.h>

/* FFmpeg has one log for the whole process. Our codecs run on one thread. */
static struct complaints complaints;

__attribute__((format(printf, 3, 0))) static void hear(void *source, int level, const char *format,
                                                       va_list values)
{
    (void)source;
    if (level > AV_LOG_WARNING) {
        return;
    }
    complaints.of_truncation |= strstr(format, "ended prematurely") ||
                                strstr(format, "EOI missing") || strstr(format, "partial file");
    complaints.of_size |= strstr(format, "Picture size") != NULL;
    if (level <= AV_LOG_ERROR && complaints.first[0] == '\0') {
        vsnprintf(complaints.first, sizeof complaints.first, format, values);
        complaints.first[strcspn(complaints.first, "\n")] = '\0';
    }
}

const struct complaints *complaints_listen(void)
{
    complaints = (struct complaints){0};
    av_log_set_callback(hear);
    return &complaints;
}
