/* lcdbus_text(). */
#include "host/base/text_input.h"
#include "host/lib/api/device.h"
#include "host/lib/display/text/screen.h"

lcdbus_status text_check(const char *text, const char *name, struct error *error)
{
    const char *invalid = utf8_find_invalid(text);
    if (invalid == NULL) {
        return LCDBUS_OK;
    }
    size_t line = 1;
    for (; text < invalid; text++) {
        line += *text == '\n';
    }
    return FAIL(error, LCDBUS_ERROR_ARGUMENT,
                "%s, line %zu: byte %02X is not UTF-8; save the text as UTF-8, or convert it, for "
                "example with iconv -f cp1252 -t utf8",
                name, line, (uint8_t)*invalid);
}

lcdbus_status lcdbus_text(lcdbus *lcd, const char *text)
{
    const struct settings *settings = NULL;
    TRY(device_settings(lcd, &settings));
    if (text == NULL) {
        return FAIL(device_error(lcd), LCDBUS_ERROR_ARGUMENT, "lcdbus_text() needs text, not NULL");
    }
    TRY(text_check(text, "the text", device_error(lcd)));
    struct screen screen;
    struct text_frame frame;
    struct text_losses losses = {0};
    screen_start(&screen, settings, 1);
    screen_lay_out(&screen, text, &losses);
    screen_draw(&screen, settings, &frame, &losses);
    return lcdbus_submit(lcd, frame.format, frame.bytes, frame.size);
}
