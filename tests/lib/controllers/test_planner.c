/* What the planner sends for a frame, and that the glass is right whatever it chose. */
#include "host/lib/controllers/spans.h"
#include "tests/support/lab.h"

/* From single bytes to the whole frame, with every small gap, and runs that several chips share. */
static void change_frame(struct lab *lab)
{
    const uint32_t size = (uint32_t)lab->frame_bytes;
    const uint32_t width = lab->settings->panel.width;
    const uint32_t kind = lab_random(lab, 12);
    const uint32_t stride = 1 + lab_random(lab, 6);
    const uint32_t count = kind == 0 ? size / stride : lab_random(lab, 24);
    uint32_t index = kind == 1 ? lab_random(lab, size / 64) * 64 + 60 : lab_random(lab, size);
    for (uint32_t change = 0; change < count; change++) {
        index %= size;
        lab_change_byte(lab, index);
        if (kind == 2 && lab->format == LCDBUS_PAGES && width % 64 == 0) {
            for (uint32_t column = index % 64; column < width; column += 64) {
                lab->frame[index - index % width + column] = lab->frame[index];
            }
        }
        index += kind < 6 ? stride : 1 + lab_random(lab, kind < 9 ? 4 : size);
    }
}

static void check_random_frames(const char *setup, uint64_t full_rewrite_cycles, int frames)
{
    struct lab *lab = lab_start(setup);
    lab->random = (uint32_t)strlen(setup);
    const struct view view = {lab->settings->panel.invert, lab->settings->panel.rotate != 0, 0};
    for (int frame = 0; frame < frames; frame++) {
        change_frame(lab);
        assert_in_range(lab_submit(lab), 0, full_rewrite_cycles);
        lab_expect_frame(lab, view);
    }
    assert_in_range(lab_submit_noise(lab), lab->frame_bytes / 2, full_rewrite_cycles);
    assert_int_equal(lab_submit(lab), 0);
    lab_expect_frame(lab, view);
    lab_close(lab);
}

static void sed1565_glass_is_the_last_frame_at_no_more_than_a_full_rewrite(void **state)
{
    check_random_frames("mi12864p", 1048, 200);
    check_random_frames("gg1206 panel.rotate=180 panel.invert=true", 1048, 200);
    check_random_frames("st7565-12864 panel.bus=serial panel.width=132 "
                        "glass.column_offset_rotated=0",
                        1080, 50);
}

static void ks0108_glass_is_the_last_frame_at_no_more_than_a_full_rewrite(void **state)
{
    check_random_frames("powerlight-19264", 3 * 521, 60);
    check_random_frames("powerlight-19264 busy.mode=timed panel.rotate=180", 3 * 521, 100);
    check_random_frames("ks0108-12864 wiring.can_read=false panel.invert=true", 2 * 521, 60);
}

static void hd44780_glass_is_the_last_frame_at_no_more_than_a_full_rewrite(void **state)
{
    check_random_frames("jhd615", 65 + 81, 40);
    check_random_frames("hd44780-16x4 busy.mode=timed", 65 + 68, 60);
    check_random_frames("hd44780-40x4 wiring.can_read=false", 2 * (65 + 81), 60);
}

static void random_graphic_step(struct lab *lab, struct view *view)
{
    const uint32_t index = lab_random(lab, (uint32_t)lab->frame_bytes);
    const uint32_t width = lab->settings->panel.width;
    switch (lab_random(lab, 8)) {
    case 0:
        view->inverted = !view->inverted;
        lab_control(lab, LCDBUS_INVERT, view->inverted);
        break;
    case 1:
        view->rotated = !view->rotated;
        lab_control(lab, LCDBUS_ROTATE, view->rotated * 180);
        break;
    case 2:
        view->scroll = (int)index - 500;
        lab_control(lab, LCDBUS_SCROLL, view->scroll);
        break;
    case 3:
        lab_ok(lab, lcdbus_toggle(lab->lcd, index / width, index % width, (const uint8_t *)"Z", 1));
        lab->frame[index] ^= 'Z';
        break;
    case 4:
        lab_ok(lab, lcdbus_set_control(lab->lcd, LCDBUS_CLEAR, 1));
        memset(lab->frame, 0, lab->frame_bytes);
        break;
    default:
        change_frame(lab);
        lab_ok(lab, lcdbus_submit(lab->lcd, lab->format, lab->frame, lab->frame_bytes));
        break;
    }
}

static void frames_and_controls_mix_in_any_order(void **state)
{
    static const char *const setups[] = {"mi12864p", "ks0108-12864 busy.mode=timed"};
    for (size_t i = 0; i < COUNT(setups); i++) {
        struct lab *lab = lab_start(setups[i]);
        struct view view = UPRIGHT;
        for (int round = 0; round < 20; round++) {
            for (int step = 0; step < 3; step++) {
                random_graphic_step(lab, &view);
            }
            lab_expect_frame(lab, view);
        }
        lab_close(lab);
    }
}

static void a_stored_clip_can_toggle_but_not_read(void **state)
{
    struct lab *lab = lab_start("mi12864p");
    uint8_t frame[1024];
    lab_ok(lab, lcdbus_begin_clip(lab->lcd));
    lab_ok(lab, lcdbus_submit(lab->lcd, lab->format, lab->frame, lab->frame_bytes));
    lab_ok(lab, lcdbus_toggle(lab->lcd, 0, 9, (const uint8_t *)"Z", 1));
    lab_expect_error(lab, lcdbus_read_frame(lab->lcd, lab->format, frame, sizeof frame),
                     LCDBUS_ERROR_ARGUMENT, "lcdbus_end_clip");
    lab_ok(lab, lcdbus_end_clip(lab->lcd, 2));
    lab->frame[9] = 'Z';
    lab_expect_frame(lab, UPRIGHT);
    lab_close(lab);
}

static void set_bytes(struct lab *lab, uint8_t value, const int *indices)
{
    lab_restart_log(lab);
    for (; *indices >= 0; indices++) {
        lab->frame[*indices] = value;
    }
    lab_submit(lab);
}
#define SET_BYTES(lab, value, ...) set_bytes((lab), (value), (const int[]){__VA_ARGS__, -1})

static void sed1565_gaps_of_two_are_written_over_and_longer_ones_skipped(void **state)
{
    struct lab *lab = lab_start("mi12864p");
    SET_BYTES(lab, 0x11, 16, 19, 23);
    lab_expect_log(lab, "B0 11 00 =11 =00 =00 =11 11 07 =11");
    SET_BYTES(lab, 0x22, 24);
    lab_expect_log(lab, "=22");
    SET_BYTES(lab, 0x33, 128 + 27);
    lab_expect_log(lab, "B1 =00 =00 =33");
    lab_close(lab);
}

static void the_frame_after_raw_access_is_whole_in_1048_cycles(void **state)
{
    struct lab *lab = lab_start("mi12864p");
    lab_write(lab, 1, LCDBUS_COMMAND, "\xB3\x12");
    lab_write(lab, 1, LCDBUS_DATA, "raw");
    assert_int_equal(lab_submit(lab), 1048);
    lab_expect_frame(lab, UPRIGHT);
    lab_close(lab);
}

static void scattered_changes_take_no_more_link_bytes_than_the_whole_row(void **state)
{
    const uint8_t held[128] = {0};
    for (size_t stride = 1; stride <= 8; stride++) {
        uint8_t wanted[128] = {0};
        for (size_t column = 0; column < 128; column += stride) {
            wanted[column] = 1;
        }
        struct span spans[MAX_SPANS];
        assert_int_equal(find_spans(held, wanted, 128, spans),
                         stride <= 4 ? 1 : (127 + stride) / stride);
    }
}

static void the_ks0108_column_wraps_without_an_address(void **state)
{
    struct lab *lab = lab_start("ks0108-12864");
    SET_BYTES(lab, 0x11, 61);
    lab_expect_log(lab, "B8 7D =11");
    SET_BYTES(lab, 0x22, 62, 63, 0, 2, 5);
    lab_expect_log(lab, "=22 =22 =22 =00 =22 45 =22");
    lab_close(lab);
}

static void the_hd44780_address_wraps_without_a_command(void **state)
{
    struct lab *lab = lab_start("jhd615");
    SET_BYTES(lab, 'A', 59, 20);
    lab_expect_log(lab, "A7 =41 =41");
    SET_BYTES(lab, 'B', 79, 0, 2);
    lab_expect_log(lab, "E7 =42 =42 =20 =42");
    for (size_t cell = 0; cell < 80; cell++) {
        lab_change_byte(lab, cell);
    }
    assert_int_equal(lab_submit(lab), 80);
    lab_close(lab);
}

static uint64_t logged_duration_us(const struct lab *lab)
{
    return (lab->log[lab->logged - 1].trail_ps - lab->log[0].lead_ps) / 1000000;
}

static void the_chips_busy_times_overlap(void **state)
{
    static const struct {
        const char *setup;
        uint64_t most_us; /* a little over one chip's writes times its busy time */
    } cases[] = {{"powerlight-19264 busy.mode=timed busy.time_ns=12000", 520 * 13},
                 {"powerlight-19264", 520 * 15},
                 {"hd44780-40x4", 145 * 42}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        struct lab *lab = lab_start(cases[i].setup);
        lab_restart_log(lab);
        lab_submit_noise(lab);
        assert_in_range(logged_duration_us(lab), 1, cases[i].most_us);
        lab_close(lab);
    }
}

static void equal_bytes_share_a_strobe_where_the_selects_allow(void **state)
{
    static const struct {
        const char *setup;
        size_t strobes;
    } cases[] = {{"powerlight-19264 busy.mode=timed", 4},
                 {"powerlight-19264", 9},
                 {"powerlight-19264 busy.mode=timed select.chips=00,10,01", 9}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        struct lab *lab = lab_start(cases[i].setup);
        lab->frame[64 + 9] = 0x22;
        SET_BYTES(lab, 0x11, 9, 128 + 9);
        assert_int_equal(lab->logged, cases[i].strobes);
        lab_expect_frame(lab, UPRIGHT);
        lab_close(lab);
    }
}

static void pages_follow_the_scan_from_the_start_line(void **state)
{
    struct lab *lab = lab_start("gg1206 frames.sync=true");
    lab_control(lab, LCDBUS_SCROLL, 56);
    SET_BYTES(lab, 0x11, 9, 128 + 9, 6 * 128 + 9, 7 * 128 + 9);
    lab_expect_log(lab, "B7 10 09 =11 B0 10 09 =11 B1 10 09 =11 B6 10 09 =11");
    lab_control(lab, LCDBUS_SCROLL, 3);
    lab_change_byte(lab, 0);
    lab_expect_error(lab, lcdbus_submit(lab->lcd, lab->format, lab->frame, lab->frame_bytes),
                     LCDBUS_ERROR_UNSUPPORTED, "multiple of 8");
    lab_close(lab);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sed1565_glass_is_the_last_frame_at_no_more_than_a_full_rewrite),
        cmocka_unit_test(ks0108_glass_is_the_last_frame_at_no_more_than_a_full_rewrite),
        cmocka_unit_test(hd44780_glass_is_the_last_frame_at_no_more_than_a_full_rewrite),
        cmocka_unit_test(frames_and_controls_mix_in_any_order),
        cmocka_unit_test(a_stored_clip_can_toggle_but_not_read),
        cmocka_unit_test(sed1565_gaps_of_two_are_written_over_and_longer_ones_skipped),
        cmocka_unit_test(the_frame_after_raw_access_is_whole_in_1048_cycles),
        cmocka_unit_test(scattered_changes_take_no_more_link_bytes_than_the_whole_row),
        cmocka_unit_test(the_ks0108_column_wraps_without_an_address),
        cmocka_unit_test(the_hd44780_address_wraps_without_a_command),
        cmocka_unit_test(the_chips_busy_times_overlap),
        cmocka_unit_test(equal_bytes_share_a_strobe_where_the_selects_allow),
        cmocka_unit_test(pages_follow_the_scan_from_the_start_line),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
