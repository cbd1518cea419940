/* The public calls: what they refuse, and their structs and formats. */
#include <math.h>

#include "tests/support/frame_testing.h"

static uint8_t bytes[MAX_WIDTH * MAX_HEIGHT + 1];

/* A refusal says why, and neither sends nor plans anything. */
#define assert_refused_as(lcd, call, wanted)                                                       \
    do {                                                                                           \
        const lcdbus_stats before = forget_message(lcd);                                           \
        assert_gives(lcd, call, wanted);                                                           \
        assert_unchanged(lcd, &before, #call);                                                     \
    } while (0)
#define assert_refused(lcd, call) assert_refused_as(lcd, call, LCDBUS_ERROR_ARGUMENT)

static lcdbus_stats forget_message(lcdbus *lcd)
{
    if (lcd == NULL) {
        return (lcdbus_stats){0};
    }
    device_error(lcd)->message[0] = '\0';
    return stats_of(lcd);
}

static void assert_unchanged(lcdbus *lcd, const lcdbus_stats *before, const char *call)
{
    const lcdbus_stats after = lcd == NULL ? *before : stats_of(lcd);
    if (strlen(lcdbus_message(lcd)) < 10 || memcmp(before, &after, sizeof after) != 0) {
        fail_msg("%s did something, or gave no reason: %s", call, lcdbus_message(lcd));
    }
}

static void assert_needs_a_started_panel(lcdbus *lcd)
{
    assert_refused(lcd, lcdbus_submit(lcd, LCDBUS_PAGES, bytes, 1024));
    assert_refused(lcd, lcdbus_read_frame(lcd, LCDBUS_PAGES, bytes, 1024));
    assert_refused(lcd, lcdbus_text(lcd, "text"));
    assert_refused(lcd, lcdbus_begin_clip(lcd));
    assert_refused(lcd, lcdbus_end_clip(lcd, 1));
    assert_refused(lcd, lcdbus_set_control(lcd, LCDBUS_INVERT, 1));
    assert_refused(lcd, lcdbus_set_icons(lcd, bytes, 1));
    assert_refused(lcd, lcdbus_toggle(lcd, 0, 0, bytes, 1));
}

static void assert_needs_a_bus(lcdbus *lcd)
{
    assert_needs_a_started_panel(lcd);
    assert_refused(lcd, lcdbus_write(lcd, 1, LCDBUS_DATA, bytes, 1));
    assert_refused(lcd, lcdbus_read(lcd, 1, LCDBUS_DATA, bytes, 1));
    assert_refused(lcd, lcdbus_wait(lcd, 1));
    assert_refused(lcd, lcdbus_reset(lcd));
}

static void assert_needs_a_device(lcdbus *lcd)
{
    assert_needs_a_bus(lcd);
    assert_refused(lcd, lcdbus_init(lcd, 0));
    assert_refused(lcd, lcdbus_reopen(lcd));
    assert_refused(lcd, lcdbus_close(lcd));
    assert_refused(lcd, lcdbus_flush(lcd));
    assert_refused(lcd, lcdbus_idle(lcd, 1));
    assert_refused(lcd, lcdbus_stop(lcd));
    assert_refused(lcd, lcdbus_sim_glass(lcd, LCDBUS_VIEW_IDEAL, bytes, sizeof bytes));
    assert_refused(lcd, lcdbus_sim_text(lcd, (char *)bytes, sizeof bytes));
    assert_refused(lcd, lcdbus_sim_watch(lcd, 1, NULL, NULL));
    assert_null(lcdbus_sim_violation(lcd, 0));
}

static void assert_needs_a_panel(lcdbus *lcd)
{
    lcdbus_info info;
    assert_needs_a_device(lcd);
    assert_refused(lcd, lcdbus_set(lcd, "panel.rotate", "0"));
    assert_refused(lcd, lcdbus_get(lcd, "panel.rotate", (char *)bytes, sizeof bytes));
    assert_refused(lcd, lcdbus_open(lcd, "sim"));
    assert_refused(lcd, lcdbus_get_info(lcd, &info, sizeof info));
}

static void every_call_refuses_a_null_handle(void **state)
{
    lcdbus_stats stats;
    assert_needs_a_panel(NULL);
    assert_refused(NULL, lcdbus_load_panel(NULL, "mi12864p"));
    assert_refused(NULL, lcdbus_get_stats(NULL, &stats, sizeof stats));
    assert_refused(NULL, lcdbus_set_frame_rate(NULL, 1));
    assert_refused(NULL, lcdbus_set_frame_time(NULL, 0));
    assert_null(lcdbus_panel_file(NULL));
    assert_null(lcdbus_panel_name(SIZE_MAX));
    lcdbus_interrupt(NULL);
    lcdbus_free(NULL);
}

static void calls_out_of_order_are_refused(void **state)
{
    lcdbus *lcd = lcdbus_new();
    assert_needs_a_panel(lcd);
    assert_done(lcd, lcdbus_load_panel(lcd, "mi12864p"));
    assert_needs_a_device(lcd);
    assert_done(lcd, lcdbus_open(lcd, "sim"));
    assert_needs_a_bus(lcd);
    assert_refused(lcd, lcdbus_open(lcd, "sim"));
    assert_refused(lcd, lcdbus_load_panel(lcd, "jhd615"));
    assert_refused(lcd, lcdbus_set(lcd, "panel.rotate", "180"));
    assert_done(lcd, lcdbus_init(lcd, LCDBUS_INIT_BUS_ONLY));
    assert_needs_a_started_panel(lcd);
    assert_done(lcd, lcdbus_init(lcd, 0));
    assert_refused(lcd, lcdbus_end_clip(lcd, 1));

    assert_done(lcd, lcdbus_begin_clip(lcd));
    assert_done(lcd, submit_mark(lcd, 5));
    assert_refused(lcd, lcdbus_begin_clip(lcd));
    assert_refused(lcd, lcdbus_flush(lcd));
    assert_refused(lcd, lcdbus_init(lcd, 0));
    assert_refused(lcd, lcdbus_read(lcd, 1, LCDBUS_DATA, bytes, 1));
    assert_refused(lcd, lcdbus_read_frame(lcd, LCDBUS_PAGES, bytes, 1024));
    assert_done(lcd, lcdbus_end_clip(lcd, 1));
    assert_done(lcd, lcdbus_flush(lcd));
    const struct test_frame frame = marked_frame(5);
    assert_true(glass_shows(lcd, &frame));

    assert_done(lcd, lcdbus_close(lcd));
    assert_needs_a_device(lcd);
    assert_int_equal(stats_of(lcd).frames_submitted, 1);
    assert_can_show(started(lcd), &frame);
    finish_cleanly(lcd);
}

static void refused_settings_leave_the_old_ones(void **state)
{
    char value[16];
    lcdbus *lcd = described_board("mi12864p panel.rotate=180");
    assert_int_not_equal(lcdbus_load_panel(lcd, "no-such-panel"), LCDBUS_OK);
    assert_int_not_equal(lcdbus_set(lcd, "panel.rotate", "90"), LCDBUS_OK);
    assert_int_not_equal(lcdbus_set(lcd, "no.such_key", "0"), LCDBUS_OK);
    assert_int_not_equal(lcdbus_set(lcd, "sim.scan_hz", "nan"), LCDBUS_OK);
    assert_refused(lcd, lcdbus_set(lcd, NULL, "0"));
    assert_refused(lcd, lcdbus_set(lcd, "panel.rotate", NULL));
    assert_refused(lcd, lcdbus_get(lcd, NULL, value, sizeof value));
    assert_refused(lcd, lcdbus_get(lcd, "panel.rotate", NULL, sizeof value));
    assert_refused(lcd, lcdbus_get(lcd, "panel.rotate", value, 0));
    assert_refused(lcd, lcdbus_get(lcd, "panel.rotate", value, 3));
    assert_done(lcd, lcdbus_get(lcd, "panel.rotate", value, 4));
    assert_string_equal(value, "180");
    lcdbus_free(lcd);
}

static void give_bad_frames(lcdbus *lcd)
{
    static const size_t sizes[] = {0, 1023, 1025, 1024 + LCDBUS_GLYPH_BYTES, SIZE_MAX};
    for (size_t i = 0; i < COUNT(sizes); i++) {
        assert_refused(lcd, lcdbus_submit(lcd, (lcdbus_format)(i % 3), bytes, sizes[i]));
        assert_refused(lcd, lcdbus_read_frame(lcd, (lcdbus_format)(i % 3), bytes, sizes[i]));
    }
    assert_refused(lcd, lcdbus_submit(lcd, LCDBUS_ROWS, NULL, 1024));
    assert_refused(lcd, lcdbus_submit(lcd, (lcdbus_format)99, bytes, 1024));
    assert_refused(lcd, lcdbus_submit(lcd, (lcdbus_format)-1, bytes, 1024));
    assert_refused_as(lcd, lcdbus_submit(lcd, LCDBUS_CHARACTERS, bytes, 1024),
                      LCDBUS_ERROR_UNSUPPORTED);
    assert_refused(lcd, lcdbus_read_frame(lcd, LCDBUS_ROWS, NULL, 1024));
    assert_refused(lcd, lcdbus_text(lcd, NULL));
}

static void give_bad_times(lcdbus *lcd)
{
    static const double rates[] = {NAN, INFINITY, -INFINITY, -1, 1e-9, 1000001};
    for (size_t i = 0; i < COUNT(rates); i++) {
        assert_refused(lcd, lcdbus_set_frame_rate(lcd, rates[i]));
    }
    assert_refused(lcd, lcdbus_set_frame_time(lcd, 999));
    assert_refused(lcd, lcdbus_set_frame_time(lcd, 3600000 * NS_PER_MS + 1));
    assert_refused(lcd, lcdbus_wait(lcd, 3600000 * NS_PER_MS + 1));
    assert_refused(lcd, lcdbus_idle(lcd, UINT64_MAX));
}

static void give_bad_controls(lcdbus *lcd)
{
    assert_refused(lcd, lcdbus_init(lcd, 4));
    assert_refused(lcd, lcdbus_set_control(lcd, (lcdbus_control)-1, 0));
    assert_refused(lcd, lcdbus_set_control(lcd, (lcdbus_control)(LCDBUS_CLEAR + 1), 1));
    assert_refused(lcd, lcdbus_set_control(lcd, LCDBUS_ROTATE, 90));
    assert_refused(lcd, lcdbus_set_control(lcd, LCDBUS_MILLIVOLTS, 99000));
    assert_refused_as(lcd, lcdbus_set_control(lcd, LCDBUS_CURSOR, 1), LCDBUS_ERROR_UNSUPPORTED);
    assert_refused(lcd, lcdbus_set_icons(lcd, NULL, 1));
    assert_refused(lcd, lcdbus_set_icons(lcd, bytes, 129));
    assert_refused(lcd, lcdbus_set_icons(lcd, (const uint8_t *)"\2", 1));
    assert_refused(lcd, lcdbus_toggle(lcd, 0, 0, NULL, 1));
    assert_refused(lcd, lcdbus_toggle(lcd, 8, 0, bytes, 1));
    assert_refused(lcd, lcdbus_toggle(lcd, 0, 127, bytes, 2));
    assert_refused(lcd, lcdbus_toggle(lcd, 0, 1, bytes, SIZE_MAX));
}

static void give_bad_transfers(lcdbus *lcd)
{
    assert_refused(lcd, lcdbus_write(lcd, 0, LCDBUS_DATA, bytes, 1));
    assert_refused(lcd, lcdbus_write(lcd, 2, LCDBUS_DATA, bytes, 1));
    assert_refused(lcd, lcdbus_write(lcd, 1, (lcdbus_register)2, bytes, 1));
    assert_refused(lcd, lcdbus_write(lcd, 1, LCDBUS_DATA, NULL, 1));
    assert_refused(lcd, lcdbus_read(lcd, UINT32_MAX, LCDBUS_DATA, bytes, 1));
    assert_refused(lcd, lcdbus_read(lcd, 1, LCDBUS_DATA, NULL, 1));
    assert_refused_as(lcd, lcdbus_read(lcd, 1, LCDBUS_DATA, bytes, 1), LCDBUS_ERROR_UNSUPPORTED);
    assert_refused_as(lcd, lcdbus_read_frame(lcd, LCDBUS_PAGES, bytes, 1024),
                      LCDBUS_ERROR_UNSUPPORTED);
}

static void ignore_time(lcdbus *lcd, uint64_t time_ns, void *context)
{
}

static void give_bad_buffers(lcdbus *lcd)
{
    lcdbus_stats stats;
    lcdbus_info info;
    assert_refused(lcd, lcdbus_get_stats(lcd, NULL, sizeof stats));
    assert_refused(lcd, lcdbus_get_stats(lcd, &stats, 0));
    assert_refused(lcd, lcdbus_get_stats(lcd, &stats, SIZE_MAX));
    assert_refused(lcd, lcdbus_get_info(lcd, NULL, sizeof info));
    assert_refused(lcd, lcdbus_get_info(lcd, &info, 0));
    assert_refused(lcd, lcdbus_sim_glass(lcd, LCDBUS_VIEW_IDEAL, NULL, 8192));
    assert_refused(lcd, lcdbus_sim_glass(lcd, LCDBUS_VIEW_IDEAL, bytes, 8191));
    assert_refused(lcd, lcdbus_sim_glass(lcd, (lcdbus_view)99, bytes, 8192));
    assert_refused(lcd, lcdbus_sim_watch(lcd, 0, ignore_time, NULL));
}

static void bad_arguments_are_refused_and_a_clip_plays_on(void **state)
{
    lcdbus *lcd = started(described_board("mi12864p wiring.can_read=no"));
    assert_done(lcd, lcdbus_set_frame_rate(lcd, 100));
    assert_done(lcd, lcdbus_begin_clip(lcd));
    assert_done(lcd, submit_mark(lcd, 1));
    assert_done(lcd, lcdbus_end_clip(lcd, 0));
    assert_done(lcd, lcdbus_flush(lcd));
    give_bad_frames(lcd);
    give_bad_times(lcd);
    give_bad_controls(lcd);
    give_bad_transfers(lcd);
    give_bad_buffers(lcd);

    const struct marks *marks = watch_marks(lcd);
    assert_done(lcd, lcdbus_idle(lcd, 50 * NS_PER_MS));
    assert_int_equal(marks->count, 5);
    assert_done(lcd, submit_mark(lcd, 2));
    assert_done(lcd, submit_mark(lcd, 3));
    assert_done(lcd, lcdbus_flush(lcd));
    assert_near(marks->time_ns[6] - marks->time_ns[5], 10e6, 20e3);
    finish_cleanly(lcd);
}

static void other_panels_refuse_what_they_lack(void **state)
{
    lcdbus *lcd = started(described_board("hd44780-40x4"));
    assert_refused(lcd, lcdbus_read(lcd, 3, LCDBUS_COMMAND, bytes, 1));
    assert_refused(lcd, lcdbus_submit(lcd, LCDBUS_CHARACTERS, bytes, 161));
    assert_refused(lcd, lcdbus_sim_text(lcd, (char *)bytes, 10));
    assert_refused(lcd, lcdbus_sim_text(lcd, NULL, sizeof bytes));
    assert_refused_as(lcd, lcdbus_submit(lcd, LCDBUS_GREY, bytes, 160), LCDBUS_ERROR_UNSUPPORTED);
    assert_refused_as(lcd, lcdbus_set_icons(lcd, bytes, 1), LCDBUS_ERROR_UNSUPPORTED);
    assert_refused_as(lcd, lcdbus_toggle(lcd, 0, 0, bytes, 1), LCDBUS_ERROR_UNSUPPORTED);
    finish_cleanly(lcd);
}

static void structs_may_be_shorter_or_longer(void **state)
{
    lcdbus *lcd = started(described_board("mi12864p"));
    lcdbus_info info[2];
    lcdbus_stats stats[2];
    memset(info, 0xFF, sizeof info);
    memset(stats, 0xFF, sizeof stats);
    assert_done(lcd, lcdbus_get_info(lcd, info, offsetof(lcdbus_info, height)));
    assert_done(lcd, lcdbus_get_stats(lcd, stats, offsetof(lcdbus_stats, frames_presented)));
    assert_int_equal(info->width, 128);
    assert_int_equal(info->height, UINT32_MAX);
    assert_int_equal(stats->frames_submitted, 0);
    assert_int_equal(stats->frames_presented, UINT64_MAX);

    assert_done(lcd, lcdbus_get_info(lcd, info, sizeof info));
    assert_done(lcd, lcdbus_get_stats(lcd, stats, sizeof stats));
    assert_int_equal(info->memory_bytes, 131072);
    assert_memory_equal(&info[1], &(lcdbus_info){0}, sizeof info[1]);
    assert_memory_equal(&stats[1], &(lcdbus_stats){0}, sizeof stats[1]);
    finish_cleanly(lcd);
}

/* ---- Formats ---- */

/* With `is_rough`, what must not matter is set: padding bits, and greys beside the threshold. */
static size_t encode(const struct test_frame *frame, lcdbus_format format, bool is_rough,
                     uint8_t *out)
{
    const size_t stride = (frame->width + 7) / 8;
    if (format == LCDBUS_PAGES) {
        memcpy(out, frame->bytes, frame->size);
        return frame->size;
    }
    memset(out, is_rough ? 0xFF : 0, stride * frame->height);
    for (size_t dot = 0; dot < (size_t)frame->width * frame->height; dot++) {
        const size_t x = dot % frame->width;
        const size_t y = dot / frame->width;
        const bool is_on = frame->bytes[y / 8 * frame->width + x] >> y % 8 & 1;
        if (format == LCDBUS_GREY) {
            out[dot] = is_rough ? 127 + is_on : 255 * is_on;
        } else if (is_on != is_rough) {
            out[y * stride + x / 8] ^= 0x80 >> x % 8;
        }
    }
    return (format == LCDBUS_GREY ? frame->width : stride) * frame->height;
}

static void all_formats_agree_at_any_width(void **state)
{
    static const char *const panels[] = {"mi12864p", "mi12864p panel.width=101 panel.height=24",
                                         "mi12864p panel.width=132 glass.column_offset_rotated=0",
                                         "mi12864p panel.width=1 panel.height=8",
                                         "powerlight-19264 sim.busy_ns=1000"};
    static uint8_t wanted[sizeof bytes];
    for (size_t i = 0; i < COUNT(panels); i++) {
        lcdbus *lcd = started(described_board("%s", panels[i]));
        for (lcdbus_format format = LCDBUS_ROWS; format <= LCDBUS_GREY; format++) {
            const struct test_frame frame = random_frame(lcd, format);
            const size_t size = encode(&frame, format, true, wanted);
            assert_done(lcd, lcdbus_submit(lcd, format, wanted, size));
            assert_done(lcd, lcdbus_flush(lcd));
            assert_true(glass_shows(lcd, &frame));

            memset(bytes, 0xAA, size + 1);
            assert_done(lcd, lcdbus_read_frame(lcd, format, bytes, size));
            assert_memory_equal(bytes, wanted, encode(&frame, format, false, wanted));
            assert_int_equal(bytes[size], 0xAA);
        }
        finish_cleanly(lcd);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_call_refuses_a_null_handle),
        cmocka_unit_test(calls_out_of_order_are_refused),
        cmocka_unit_test(refused_settings_leave_the_old_ones),
        cmocka_unit_test(bad_arguments_are_refused_and_a_clip_plays_on),
        cmocka_unit_test(other_panels_refuse_what_they_lack),
        cmocka_unit_test(structs_may_be_shorter_or_longer),
        cmocka_unit_test(all_formats_agree_at_any_width),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
