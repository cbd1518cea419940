/* Text: anything draws, and European text draws the same composed and decomposed. */
#include <utf8proc.h>

#include "host/base/text_input.h"
#include "host/lib/display/text/screen.h"
#include "host/lib/display/text/unicode.h"
#include "tests/fuzz/fuzzing.h"

static void lay_out(const char *text, const struct settings *settings, struct screen *screen)
{
    struct text_losses losses = {0};
    screen_start(screen, settings, 1);
    screen_lay_out(screen, text, &losses);
    assert(screen->cursor < screen->columns * screen->rows);
}

static bool is_plain_european(const char *text)
{
    size_t marks = 0;
    while (*text != '\0') {
        const uint32_t character = utf8_next(&text);
        marks += unicode_is_mark(character);
        if (character == '\033' || (character > 0x482 && character >> 9 != 0x1E00 >> 9)) {
            return false;
        }
    }
    return marks <= 4;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const struct settings *settings = fuzz_panel(size);
    struct error error;
    char *text = NULL;
    if (text_decode(data, size, "fuzz", &text, &error) == LCDBUS_OK &&
        text_check(text, "fuzz", &error) == LCDBUS_OK) {
        struct screen screen;
        struct text_frame frame;
        struct text_losses losses = {0};
        lay_out(text, settings, &screen);
        screen_draw(&screen, settings, &frame, &losses);
        if (is_plain_european(text)) {
            struct screen other;
            char *decomposed = (char *)utf8proc_NFD((const uint8_t *)text);
            lay_out(decomposed, settings, &other);
            assert(memcmp(screen.cells, other.cells, sizeof screen.cells) == 0);
            free(decomposed);
        }
    }
    free(text);
    return 0;
}
