/* Snapshots, --expect and recordings of glass with true greys and in colour. */
#include "tests/support/testing.h"

#include <unistd.h>

#include "host/base/units.h"
#include "host/cli/formats/decoder.h"
#include "host/cli/start/state.h"
#include "host/cli/views/expect.h"
#include "host/cli/views/mosaic.h"
#include "host/cli/views/recorder.h"
#include "lcdbus_tools.h"

enum {
    WIDTH = 24,
    HEIGHT = 8
};

static const struct command command = {.name = "views"};
static struct cli cli = {.command = &command};
static uint8_t dots[3 * WIDTH * HEIGHT];

/* The views take no more from a panel than its look, so any panel can stand in. */
static struct glass glass_of(enum pixels pixels)
{
    const struct settings *settings = NULL;
    assert_int_equal(device_settings(cli.lcd, &settings), LCDBUS_OK);
    ((struct settings *)settings)->panel.pixels = pixels;
    for (size_t i = 0; i < WIDTH * HEIGHT; i++) {
        if (pixels == PIXELS_RGB565) {
            unpack_rgb565((uint16_t)(i * 40503), dots + 3 * i);
        } else {
            dots[i] = (uint8_t)(i % 16 * 17);
        }
    }
    return (struct glass){WIDTH, HEIGHT, dots, NULL, pixels == PIXELS_RGB565};
}

static int compare(const char *path, const struct glass *glass)
{
    struct expectation *expectation = NULL;
    assert_int_equal(expectation_load(&cli, path, &expectation), EXIT_DONE);
    const int status = expectation_compare(&cli, expectation, glass, false);
    expectation_free(expectation);
    return status;
}

static void assert_file(const char *path, const char *header, size_t size)
{
    uint8_t bytes[sizeof dots + 32];
    FILE *file = fopen(path, "rb");
    assert_non_null(file);
    assert_int_equal(fread(bytes, 1, sizeof bytes, file), strlen(header) + size);
    fclose(file);
    assert_memory_equal(bytes, header, strlen(header));
    assert_memory_equal(bytes + strlen(header), dots, size);
}

static void each_format_matches_its_glass_and_the_exact_ones_notice_one_step(void **state)
{
    static const char *const paths[] = {"a.pbm", "a.pgm", "a.ppm", "a.png"};
    for (enum pixels pixels = PIXELS_GREY4; pixels <= PIXELS_RGB565; pixels++) {
        const struct glass glass = glass_of(pixels);
        for (size_t i = 0; i < COUNT(paths); i++) {
            assert_int_equal(cli_save_glass(&cli, paths[i], &glass), EXIT_DONE);
            assert_int_equal(compare(paths[i], &glass), EXIT_DONE);
        }
        assert_file(glass.is_colour ? "a.ppm" : "a.pgm",
                    glass.is_colour ? "P6\n24 8\n255\n" : "P5\n24 8\n255\n", glass_bytes(&glass));
        dots[glass.is_colour ? 1 : 0] = glass.is_colour ? 4 : 17;
        for (size_t i = 1; i < COUNT(paths); i++) {
            assert_int_equal(compare(paths[i], &glass), EXIT_CHECK_FAILED);
        }
    }
}

static bool keep_waiting(void *context)
{
    return true;
}

static void a_gif_keeps_the_colours_of_each_frame(void **state)
{
    static const uint8_t colours[][3] = {{255, 0, 0}, {8, 130, 255}, {255, 0, 0}};
    const struct glass glass = glass_of(PIXELS_RGB565);
    const struct look look = {.is_colour = true};
    struct recorder *recorder = NULL;
    assert_int_equal(recorder_open(&cli, "a.gif", &look, &glass, &recorder), EXIT_DONE);
    for (size_t frame = 0; frame < COUNT(colours); frame++) {
        memcpy(dots, colours[frame], 3);
        assert_int_equal(recorder_add(recorder, dots, frame * NS_PER_SECOND), EXIT_DONE);
    }
    assert_int_equal(recorder_finish(recorder, 3 * NS_PER_SECOND), EXIT_DONE);
    recorder_free(recorder);

    struct decoder decoder;
    struct rgba rgba = {0};
    assert_true(decoder_open(&decoder, "a.gif", (struct input_waiter){keep_waiting, NULL}));
    for (size_t frame = 0; frame < COUNT(colours); frame++) {
        struct picture picture;
        uint8_t dot[3];
        assert_true(decoder_next(&decoder, &picture));
        assert_int_equal(
            rgba_make(&rgba, picture.frame, picture.frame->width, picture.frame->height), 0);
        drawing_read_dot(rgba.frame, &look, 0, 0, dot);
        assert_memory_equal(dot, colours[frame], 3);
    }
    decoder_close(&decoder);
    rgba_free(&rgba);
}

static void the_terminal_gets_two_dots_in_each_cell_in_their_own_colours(void **state)
{
    const struct glass glass = glass_of(PIXELS_RGB565);
    struct tile tiles[WIDTH * HEIGHT];
    struct mosaic mosaic = {.tiles = tiles};
    memcpy(dots, (uint8_t[]){0x10, 0x20, 0x30}, 3);
    memcpy(dots + 3 * WIDTH, (uint8_t[]){0x40, 0x50, 0x60}, 3);
    mosaic_make(&mosaic, &glass, &(struct look){.is_colour = true}, true, 80, 24);
    assert_int_equal(mosaic.rows, HEIGHT / 2);
    assert_int_equal(tiles[0].ink, 0x102030);
    assert_int_equal(tiles[0].paper, 0x405060);
}

static void colour_frames_and_the_colour_view_work_on_1_bit_glass(void **state)
{
    static uint8_t sent[128 * 64][3] = {{255, 255, 0}, {0, 0, 255}};
    static uint8_t seen[128 * 64][3];
    glass_of(PIXELS_PAGES);
    assert_int_equal(lcdbus_init(cli.lcd, 0), LCDBUS_OK);
    assert_int_equal(lcdbus_submit(cli.lcd, LCDBUS_RGB888, sent, sizeof sent), LCDBUS_OK);
    assert_int_equal(lcdbus_flush(cli.lcd), LCDBUS_OK);
    assert_int_equal(lcdbus_sim_glass(cli.lcd, LCDBUS_VIEW_COLOUR, seen[0], sizeof seen - 1),
                     LCDBUS_ERROR_ARGUMENT);
    assert_int_equal(lcdbus_sim_glass(cli.lcd, LCDBUS_VIEW_COLOUR, seen[0], sizeof seen),
                     LCDBUS_OK);
    assert_memory_equal(seen, "\xff\xff\xff\0\0\0", 6);
}

static char folder[] = "/tmp/lcdbus-views-XXXXXX";

static int set_up(void **state)
{
    cli.lcd = lcdbus_new();
    return lcdbus_load_panel(cli.lcd, "mi12864p") || device_settings(cli.lcd, &cli.settings) ||
           lcdbus_open(cli.lcd, "sim") || mkdtemp(folder) == NULL || chdir(folder) != 0;
}

static int tear_down(void **state)
{
    static const char *const made[] = {"a.pbm", "a.pgm", "a.ppm", "a.png", "a.diff.png", "a.gif"};
    for (size_t i = 0; i < COUNT(made); i++) {
        unlink(made[i]);
    }
    lcdbus_free(cli.lcd);
    memory_free(&cli);
    return rmdir(folder);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_format_matches_its_glass_and_the_exact_ones_notice_one_step),
        cmocka_unit_test(a_gif_keeps_the_colours_of_each_frame),
        cmocka_unit_test(the_terminal_gets_two_dots_in_each_cell_in_their_own_colours),
        cmocka_unit_test(colour_frames_and_the_colour_view_work_on_1_bit_glass),
    };
    return cmocka_run_group_tests(tests, set_up, tear_down);
}
