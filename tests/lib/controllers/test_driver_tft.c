/* The colour TFTs, from the public calls to the model's glass. Most tests use a small glass, since
 * a whole frame takes 600,000 clocks to write. */
#include "tests/support/frame_testing.h"

#define SMALL " panel.width=56 panel.height=40 reset.power_up_us=100"
#define FAST " link.mode=spi"

static struct picture {
    uint32_t width;
    uint32_t height;
    uint16_t pixels[240 * 320];
} picture;
static uint64_t random_state;

static uint32_t below(uint32_t limit)
{
    return (uint32_t)(random_next(&random_state) % limit);
}

static lcdbus *begin(const char *description)
{
    lcdbus *lcd = started(described_board("%s", description));
    lcdbus_info info;
    assert_done(lcd, lcdbus_get_info(lcd, &info, sizeof info));
    picture = (struct picture){.width = info.width, .height = info.height};
    random_state = 7;
    return lcd;
}

/* Colours are drawn from `colours` of them, starting at `first`, in runs of up to `longest`. */
static void paint(uint32_t left, uint32_t top, uint32_t width, uint32_t height, uint32_t first,
                  uint32_t colours, uint32_t longest)
{
    uint16_t colour = 0;
    for (uint32_t index = 0, run = 0; index < width * height; index++, run--) {
        if (run == 0) {
            run = 1 + below(longest);
            colour = (uint16_t)((first + below(colours)) * 40503);
        }
        picture.pixels[(top + index / width) * picture.width + left + index % width] = colour;
    }
}

static void paint_all(uint32_t first, uint32_t colours)
{
    paint(0, 0, picture.width, picture.height, first, colours, 1);
}

static lcdbus_status submit(lcdbus *lcd)
{
    return lcdbus_submit(lcd, LCDBUS_RGB565, picture.pixels, 2 * picture.width * picture.height);
}

struct view {
    uint32_t degrees;
    uint32_t scroll;
    bool is_inverted;
    bool is_dark;
};

/* How many rows of the glass, from the top, show the picture. */
static uint32_t right_rows(lcdbus *lcd, struct view view)
{
    static uint8_t glass[3 * 240 * 320];
    const uint32_t width = view.degrees % 180 ? picture.height : picture.width;
    const uint32_t height = view.degrees % 180 ? picture.width : picture.height;
    assert_done(lcd, lcdbus_sim_glass(lcd, LCDBUS_VIEW_COLOUR, glass, sizeof glass));
    for (uint32_t dot = 0; dot < width * height; dot++) {
        const uint32_t x = view.degrees < 180 ? dot % width : width - 1 - dot % width;
        const uint32_t y =
            ((view.degrees < 180 ? dot / width : height - 1 - dot / width) + view.scroll) % height;
        const uint16_t pixel =
            picture.pixels[view.degrees % 180 ? (width - 1 - x) * height + y : y * width + x];
        const uint8_t *rgb = glass + 3 * dot;
        if ((rgb[0] >> 3 << 11 | rgb[1] >> 2 << 5 | rgb[2] >> 3) != (view.is_dark ? 0
                                                                     : view.is_inverted
                                                                         ? (uint16_t)~pixel
                                                                         : pixel)) {
            return dot / width;
        }
    }
    return height;
}

static void expect_view(lcdbus *lcd, struct view view)
{
    assert_done(lcd, lcdbus_flush(lcd));
    assert_int_equal(right_rows(lcd, view), view.degrees % 180 ? picture.width : picture.height);
}

/* Shows the picture, and returns what that cost. */
static lcdbus_stats show(lcdbus *lcd)
{
    const lcdbus_stats before = stats_of(lcd);
    assert_done(lcd, submit(lcd));
    const lcdbus_stats after = stats_of(lcd);
    expect_view(lcd, (struct view){0});
    return (lcdbus_stats){.link_bytes = after.link_bytes - before.link_bytes,
                          .bus_cycles = after.bus_cycles - before.bus_cycles};
}

static void set_control(lcdbus *lcd, lcdbus_control which, int32_t value)
{
    assert_done(lcd, lcdbus_set_control(lcd, which, value));
}

static void expect_read_back(lcdbus *lcd)
{
    static uint16_t read[240 * 320];
    const size_t size = 2 * picture.width * picture.height;
    assert_done(lcd, lcdbus_read_frame(lcd, LCDBUS_RGB565, read, size));
    assert_memory_equal(read, picture.pixels, size);
}

static void any_mix_of_rectangles_and_colours_is_exact_on_every_engine(void **state)
{
    static const char *const boards[] = {"ili9341-240320" SMALL FAST,
                                         "st7789-240320 sim.board=hx8k" SMALL,
                                         "ili9341-240320 sim.board=icestick" SMALL};
    static const uint32_t colours[] = {1, 2, 3, 16, 17, 200, 256, 257, 65536};
    for (size_t board = 0; board < COUNT(boards); board++) {
        lcdbus *lcd = begin(boards[board]);
        for (size_t frame = 0; frame < (board == 0 ? 120 : 20); frame++) {
            for (uint32_t areas = 1 + below(3); areas > 0; areas--) {
                const uint32_t left = below(2) * below(picture.width);
                const uint32_t top = below(picture.height);
                paint(left, top, 1 + below(picture.width - left), 1 + below(picture.height - top),
                      below(3) * 100, colours[below(COUNT(colours))], 1 + below(2) * below(150));
            }
            show(lcd);
        }
        finish_cleanly(lcd);
    }
}

static void each_picture_goes_in_its_cheapest_form(void **state)
{
    /* Colours, then the bits that a pixel should take once the table holds them. */
    static const uint32_t cases[][2] = {{2, 1}, {16, 4}, {256, 8}, {65536, 16}};
    const uint64_t pixels = 56 * 40;
    lcdbus *lcd = begin("ili9341-240320" SMALL);
    for (size_t i = 0; i < COUNT(cases); i++) {
        lcdbus_stats cost;
        for (size_t frame = 0; frame < 4; frame++) {
            paint_all(1, cases[i][0]);
            cost = show(lcd);
        }
        assert_in_range(cost.link_bytes, pixels * cases[i][1] / 8,
                        pixels * cases[i][1] / 8 * 102 / 100 + 60);
        assert_int_equal(cost.bus_cycles, 2 * pixels + 11);
    }
    paint_all(70000, 1);
    assert_in_range(show(lcd).link_bytes, 1, 70);
    assert_int_equal(show(lcd).bus_cycles, 0);

    /* Two dots side by side in one strip, and one in another: a window of 11 cycles for each. */
    picture.pixels[3 * 56 + 2]++;
    picture.pixels[5 * 56 + 50]++;
    picture.pixels[39 * 56 + 55]++;
    assert_int_equal(show(lcd).bus_cycles, 3 * (11 + 2));
    finish_cleanly(lcd);
}

static void every_control_works_on_both_chips_and_on_glass_with_offsets(void **state)
{
    static const char *const panels[] = {"ili9341-240320" SMALL FAST,
                                         "st7789-135240 panel.width=24 panel.height=40" FAST};
    for (size_t i = 0; i < COUNT(panels); i++) {
        lcdbus *lcd = begin(panels[i]);
        paint_all(0, 65536);
        show(lcd);
        set_control(lcd, LCDBUS_SCROLL, -33);
        set_control(lcd, LCDBUS_INVERT, 1);
        expect_view(lcd, (struct view){.scroll = 7, .is_inverted = true});
        set_control(lcd, LCDBUS_POWER_STATE, LCDBUS_SLEEP);
        expect_view(lcd, (struct view){.is_dark = true});
        assert_done(lcd, lcdbus_init(lcd, LCDBUS_INIT_KEEP));
        set_control(lcd, LCDBUS_ROTATE, 180); /* which reads the picture back */
        expect_view(lcd, (struct view){.is_dark = true});
        set_control(lcd, LCDBUS_POWER_STATE, LCDBUS_AWAKE);
        expect_view(lcd, (struct view){180, 7, true, false});
        expect_read_back(lcd);
        assert_gives(lcd, lcdbus_set_control(lcd, LCDBUS_ROTATE, 90), LCDBUS_ERROR_ARGUMENT);
        assert_contains(lcdbus_message(lcd), "panel.rotate set to 90");
        set_control(lcd, LCDBUS_DISPLAY_ON, 0);
        expect_view(lcd, (struct view){.is_dark = true});
        set_control(lcd, LCDBUS_POWER_STATE, LCDBUS_POWERED_DOWN);
        finish_cleanly(lcd);
    }
}

static void a_quarter_turn_swaps_the_frames_sides(void **state)
{
    lcdbus *lcd = begin("st7789-240320 panel.rotate=90" SMALL FAST);
    assert_int_equal(picture.width, 40);
    assert_int_equal(picture.height, 56);
    paint_all(0, 65536);
    assert_done(lcd, submit(lcd));
    expect_view(lcd, (struct view){.degrees = 90});
    set_control(lcd, LCDBUS_SCROLL, 5);
    set_control(lcd, LCDBUS_ROTATE, 270);
    expect_view(lcd, (struct view){.degrees = 270, .scroll = 5});
    expect_read_back(lcd);
    finish_cleanly(lcd);
}

static void the_three_colour_formats_give_the_same_pixels(void **state)
{
    enum {
        PIXELS = 56 * 40
    };
    static uint8_t rgb[3 * PIXELS];
    static uint8_t indexed[PIXELS + 3 * 3] = {
        [PIXELS] = 0xFF, 0, 0, 0x08, 0x82, 0xFF, 0xFF, 0xFF, 0xFF};
    lcdbus *lcd = begin("ili9341-240320" SMALL FAST);
    for (size_t turn = 0; turn < 2; turn++) {
        for (size_t i = 0; i < PIXELS; i++) {
            indexed[i] = (uint8_t)below(3);
            memcpy(rgb + 3 * i, indexed + PIXELS + 3 * indexed[i], 3);
            picture.pixels[i] = (const uint16_t[]){0xF800, 0x0C1F, 0xFFFF}[indexed[i]];
        }
        assert_done(lcd, turn ? lcdbus_submit(lcd, LCDBUS_RGB888, rgb, sizeof rgb)
                              : lcdbus_submit(lcd, LCDBUS_INDEXED, indexed, sizeof indexed));
        expect_view(lcd, (struct view){0});
    }
    indexed[77] = 3;
    assert_gives(lcd, lcdbus_submit(lcd, LCDBUS_INDEXED, indexed, sizeof indexed),
                 LCDBUS_ERROR_ARGUMENT);
    assert_contains(lcdbus_message(lcd), "pixel 77 has index 3");
    assert_gives(lcd, lcdbus_submit(lcd, LCDBUS_INDEXED, indexed, PIXELS + 4),
                 LCDBUS_ERROR_ARGUMENT);
    assert_gives(lcd, lcdbus_read_frame(lcd, LCDBUS_INDEXED, indexed, sizeof indexed),
                 LCDBUS_ERROR_UNSUPPORTED);
    expect_view(lcd, (struct view){0});
    finish_cleanly(lcd);
}

static void interrupt(lcdbus *lcd, uint64_t time_ns, void *context)
{
    lcdbus_interrupt(lcd);
}

static void a_frame_larger_than_the_queue_goes_in_whole_bands(void **state)
{
    lcdbus *lcd = begin("ili9341-240320 sim.board=hx8k panel.height=64 timing.cycle_ns=1000");
    paint_all(0, 65536);
    assert_done(lcd, lcdbus_sim_watch(lcd, 12 * NS_PER_MS, interrupt, NULL));
    assert_gives(lcd, submit(lcd), LCDBUS_ERROR_INTERRUPTED);
    assert_done(lcd, lcdbus_sim_watch(lcd, 0, NULL, NULL));
    const uint32_t rows = right_rows(lcd, (struct view){0});
    assert_in_range(rows, 16, 48);
    assert_int_equal(rows % 16, 0);
    show(lcd);
    assert_int_equal(stats_of(lcd).frames_presented, 1);
    assert_int_equal(stats_of(lcd).frames_dropped, 1);
    finish_cleanly(lcd);
}

static void a_clip_loads_its_own_table_on_each_pass(void **state)
{
    lcdbus *lcd = begin("ili9341-240320" SMALL FAST);
    paint_all(0, 16);
    show(lcd);
    const struct picture first = picture;
    assert_done(lcd, lcdbus_set_frame_rate(lcd, 100));
    assert_done(lcd, lcdbus_begin_clip(lcd));
    assert_done(lcd, submit(lcd));
    paint_all(500, 16);
    assert_done(lcd, submit(lcd));
    assert_done(lcd, lcdbus_end_clip(lcd, 0));
    assert_done(lcd, lcdbus_idle(lcd, 26 * NS_PER_MS));
    picture = first;
    assert_int_equal(right_rows(lcd, (struct view){0}), picture.height);
    finish_cleanly(lcd);
}

static uint64_t torn_scans(const char *description, uint32_t frames)
{
    lcdbus *lcd = begin(description);
    assert_done(lcd, lcdbus_set_frame_rate(lcd, 47));
    const uint64_t before = stats_of(lcd).torn_scans;
    for (uint32_t frame = 0; frame < frames; frame++) {
        paint(0, 0, frame % 3 == 2 ? 9 : picture.width, picture.height, 2 * frame, 2, 1);
        assert_done(lcd, submit(lcd));
    }
    expect_view(lcd, (struct view){0});
    const uint64_t torn = stats_of(lcd).torn_scans - before;
    finish_cleanly(lcd);
    return torn;
}

static void with_te_no_scan_is_torn(void **state)
{
    assert_int_not_equal(torn_scans("ili9341-240320 frames.lead_ms=0", 3), 0);
    assert_int_equal(
        torn_scans("ili9341-240320 frames.lead_ms=0 panel.has_fr=yes frames.sync=yes", 4), 0);
    assert_int_equal(
        torn_scans("st7789-240320 frames.lead_ms=0 panel.has_fr=yes frames.sync=yes", 4), 0);
}

static void a_toggled_pixel_takes_the_opposite_colour(void **state)
{
    lcdbus *lcd = begin("ili9341-240320" SMALL FAST);
    paint_all(1, 200);
    show(lcd);
    assert_done(lcd, lcdbus_toggle(lcd, 1, 3, (const uint8_t[]){0x01, 0x80}, 2));
    picture.pixels[8 * picture.width + 3] ^= 0xFFFF;
    picture.pixels[15 * picture.width + 4] ^= 0xFFFF;
    expect_view(lcd, (struct view){0});
    finish_cleanly(lcd);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_mix_of_rectangles_and_colours_is_exact_on_every_engine),
        cmocka_unit_test(each_picture_goes_in_its_cheapest_form),
        cmocka_unit_test(every_control_works_on_both_chips_and_on_glass_with_offsets),
        cmocka_unit_test(a_quarter_turn_swaps_the_frames_sides),
        cmocka_unit_test(the_three_colour_formats_give_the_same_pixels),
        cmocka_unit_test(a_frame_larger_than_the_queue_goes_in_whole_bands),
        cmocka_unit_test(a_clip_loads_its_own_table_on_each_pass),
        cmocka_unit_test(a_toggled_pixel_takes_the_opposite_colour),
        cmocka_unit_test(with_te_no_scan_is_torn),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
