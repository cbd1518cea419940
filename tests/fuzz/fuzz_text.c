/* Text: anything draws, and European text draws the same composed and decomposed. */
#include <utf8proc.h>

#include "host/base/text_input.h"
#include "host/lib/display/text/unicode.h"
#include "tests/fuzz/fuzzing.h"

static struct screen *lay_out(const char *text, const struct settings *settings)
{
    struct screen *screen = screen_new(settings, 1);
    screen_lay_out(screen, text);
    assert(screen->cursor < screen->columns * screen->rows);
    return screen;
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
        struct screen *screen = lay_out(text, settings);
        screen_draw(screen);
        if (is_plain_european(text)) {
            char *decomposed = (char *)utf8proc_NFD((const uint8_t *)text);
            struct screen *other = lay_out(decomposed, settings);
            assert(memcmp(screen->cells, other->cells,
                          sizeof(uint32_t) * screen->columns * screen->rows) == 0);
            free(other);
            free(decomposed);
        }
        free(screen);
    }
    free(text);
    return 0;
}
