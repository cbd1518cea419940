/* lcdbus_text(). */
#include <stdlib.h>

#include "host/base/text_input.h"
#include "host/lib/api/device.h"
#include "lcdbus_text.h"
#include "lcdbus_tools.h"

lcdbus_status lcdbus_text(lcdbus *lcd, const char *text)
{
    const struct settings *settings = NULL;
    TRY(device_settings(lcd, &settings));
    TRY(require_glass(settings, "text", device_error(lcd)));
    if (text == NULL) {
        return FAIL(device_error(lcd), LCDBUS_ERROR_ARGUMENT, "lcdbus_text() needs text, not NULL");
    }
    TRY(text_check(text, "the text", device_error(lcd)));
    struct screen *screen = screen_new(settings, 1);
    if (screen == NULL) {
        return FAIL(device_error(lcd), LCDBUS_ERROR_MEMORY, "out of memory for the text");
    }
    screen_lay_out(screen, text);
    screen_draw(screen);
    const struct text_frame *frame = &screen->frame;
    const lcdbus_status status = lcdbus_submit(lcd, frame->format, frame->bytes, frame->size);
    free(screen);
    return status;
}
