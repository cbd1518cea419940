/* Matrix Orbital commands: no byte leaves the screen, and a client can always start afresh. */
#include "host/cli/text/orbital.h"
#include "tests/fuzz/fuzzing.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const struct settings *settings = fuzz_panel(size);
    struct screen blank;
    struct orbital display;
    screen_start(&blank, settings, 1);
    blank.rows = 1 + size / 4 % 4;
    orbital_start(&display, &blank, size / 16 % 2);

    const uint32_t cells = blank.columns * blank.rows;
    for (size_t i = 0; i < size; i++) {
        const size_t answer_length = orbital_take(&display, data[i]);
        assert(answer_length <= sizeof display.answer && display.screen.cursor < cells);
    }
    assert(display.screen.cells[cells] == ' ');
    struct text_frame frame;
    struct text_losses losses = {0};
    screen_draw(&display.screen, settings, &frame, &losses);

    orbital_resynchronise(&display);
    orbital_take(&display, '\f');
    orbital_take(&display, 'A');
    assert(display.screen.cells[0] == 'A' && display.screen.cells[1] == ' ');
    return 0;
}
