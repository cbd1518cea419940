/* Matrix Orbital commands: no byte leaves the screen, and a client can always start afresh. */
#include "host/cli/serve/orbital.h"
#include "tests/fuzz/fuzzing.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct screen *screen = screen_new(fuzz_panel(size), 1);
    struct orbital display;
    const uint32_t all_rows = screen->rows;
    screen->rows = 1 + size / 4 % 4 % all_rows;
    orbital_start(&display, screen, (enum orbital_coding)(size / 16 % 3));

    const uint32_t cells = screen->columns * screen->rows;
    for (size_t i = 0; i < size; i++) {
        const size_t answer_length = orbital_take(&display, data[i]);
        assert(answer_length <= sizeof display.answer && screen->cursor < cells);
    }
    assert(screen->rows == all_rows || screen->cells[cells] == ' ');
    screen_draw(screen);

    orbital_resynchronise(&display);
    orbital_take(&display, '\f');
    orbital_take(&display, 'A');
    assert(screen->cells[0] == 'A' && screen->cells[1] == ' ');
    free(screen);
    return 0;
}
