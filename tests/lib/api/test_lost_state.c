/* Ways in which a panel's state was once lost. test_state_model.c looks for more of the kind. */
#include "lcdbus.h"
#include "tests/support/sim_controls.h"

#define MUST(call) assert_int_equal(call, LCDBUS_OK)
#define NS_PER_MS UINT64_C(1000000)

enum {
    WIDTH = 128,
    HEIGHT = 64,
    DOTS = WIDTH * HEIGHT,
    BLOCK_ROWS = 16
};

static const char *const graphic_panels[] = {"pacific-silk-12864", "st7565-12864", "ks0108-12864"};

static lcdbus *start(const char *panel, const char *key, const char *value)
{
    lcdbus *lcd = lcdbus_new();
    MUST(lcdbus_load_panel(lcd, panel));
    MUST(key != NULL ? lcdbus_set(lcd, key, value) : LCDBUS_OK);
    MUST(lcdbus_open(lcd, "sim"));
    MUST(lcdbus_init(lcd, 0));
    return lcd;
}

static void finish(lcdbus *lcd)
{
    MUST(lcdbus_close(lcd));
    lcdbus_free(lcd);
}

static bool is_in_block(size_t dot, uint32_t columns)
{
    return dot / WIDTH < BLOCK_ROWS && dot % WIDTH < columns;
}

/* A block at the top left, so wide. */
static lcdbus_status submit_block(lcdbus *lcd, uint32_t columns)
{
    uint8_t frame[DOTS / 8] = {0};
    for (size_t dot = 0; dot < DOTS; dot++) {
        frame[dot / 8] |= (uint8_t)(is_in_block(dot, columns) << (7 - dot % 8));
    }
    return lcdbus_submit(lcd, LCDBUS_ROWS, frame, sizeof frame);
}

static bool shows_block(lcdbus *lcd, uint32_t columns, bool is_turned)
{
    uint8_t glass[DOTS];
    MUST(lcdbus_sim_glass(lcd, LCDBUS_VIEW_IDEAL, glass, sizeof glass));
    for (size_t dot = 0; dot < DOTS; dot++) {
        if ((glass[is_turned ? DOTS - 1 - dot : dot] != 0) != is_in_block(dot, columns)) {
            return false;
        }
    }
    return true;
}

static void assert_settles_on(lcdbus *lcd, uint32_t columns, bool is_turned)
{
    MUST(lcdbus_flush(lcd));
    assert_true(shows_block(lcd, columns, is_turned));
}

static void a_dropped_power_down_goes_with_the_next_frame_control_or_flush(void **state)
{
    for (size_t i = 0; i < 6; i++) {
        lcdbus *lcd = start(i % 2 ? "mi12864p" : "st7565-12864", NULL, NULL);
        MUST(submit_block(lcd, 21));
        assert_settles_on(lcd, 21, false);
        MUST(lcdbus_wait(lcd, 80 * NS_PER_MS));
        MUST(lcdbus_set_control(lcd, LCDBUS_POWER_STATE, LCDBUS_POWERED_DOWN));
        MUST(lcdbus_stop(lcd));
        MUST(i < 2   ? submit_block(lcd, 22)
             : i < 4 ? lcdbus_set_control(lcd, LCDBUS_BACKLIGHT, 0)
                     : LCDBUS_OK);
        assert_settles_on(lcd, 0, false);
        finish(lcd);
    }
}

static void a_dropped_first_frame_still_leaves_the_view_to_be_reset(void **state)
{
    static const int32_t views[][2] = {
        {LCDBUS_INVERT, 1}, {LCDBUS_ROTATE, 180}, {LCDBUS_SCROLL, 9}};
    for (size_t i = 0; i < COUNT(views) * COUNT(graphic_panels); i++) {
        const int32_t *view = views[i % COUNT(views)];
        lcdbus *lcd = start(graphic_panels[i / COUNT(views)], NULL, NULL);
        MUST(lcdbus_set_control(lcd, (lcdbus_control)view[0], view[1]));
        MUST(lcdbus_init(lcd, LCDBUS_INIT_KEEP));
        MUST(lcdbus_set_frame_time(lcd, 10 * NS_PER_MS));
        MUST(submit_block(lcd, 7));
        MUST(lcdbus_stop(lcd));
        MUST(submit_block(lcd, 33));
        assert_settles_on(lcd, 33, false);
        finish(lcd);
    }
}

static void reopening_leaves_a_picture_that_was_taken_over(void **state)
{
    for (size_t i = 0; i < 2 * COUNT(graphic_panels); i++) {
        lcdbus *lcd = start(graphic_panels[i / 2], "wiring.can_read", i % 2 ? "no" : "yes");
        MUST(submit_block(lcd, 70));
        MUST(lcdbus_init(lcd, LCDBUS_INIT_KEEP));
        MUST(lcdbus_reopen(lcd));
        assert_settles_on(lcd, 70, false);
        finish(lcd);
    }
}

static void reopening_leaves_text_that_was_taken_over(void **state)
{
    char rows[256];
    lcdbus *lcd = start("hd44780-16x2", NULL, NULL);
    MUST(lcdbus_text(lcd, "Still here"));
    MUST(lcdbus_init(lcd, LCDBUS_INIT_KEEP));
    MUST(lcdbus_reopen(lcd));
    MUST(lcdbus_flush(lcd));
    MUST(lcdbus_sim_text(lcd, rows, sizeof rows));
    assert_contains(rows, "Still here");
    finish(lcd);
}

static void a_refused_frame_is_never_shown(void **state)
{
    lcdbus *lcd = start("gg1206", "frames.sync", "yes");
    MUST(submit_block(lcd, 12));
    MUST(lcdbus_set_control(lcd, LCDBUS_SCROLL, 5));
    assert_int_not_equal(submit_block(lcd, 90), LCDBUS_OK);
    MUST(lcdbus_set_control(lcd, LCDBUS_SCROLL, 0));
    MUST(lcdbus_set_control(lcd, LCDBUS_ROTATE, 180));
    assert_settles_on(lcd, 12, true);
    MUST(lcdbus_reopen(lcd));
    assert_settles_on(lcd, 12, true);
    finish(lcd);
}

static void every_pass_of_a_clip_that_turns_shows_its_frame_in_place(void **state)
{
    for (size_t i = 0; i < COUNT(graphic_panels); i++) {
        lcdbus *lcd = start(graphic_panels[i], NULL, NULL);
        MUST(lcdbus_begin_clip(lcd));
        MUST(submit_block(lcd, 15));
        MUST(lcdbus_wait(lcd, 100 * NS_PER_MS));
        MUST(lcdbus_set_control(lcd, LCDBUS_ROTATE, 180));
        MUST(lcdbus_wait(lcd, 100 * NS_PER_MS));
        MUST(lcdbus_end_clip(lcd, 3));
        MUST(lcdbus_idle(lcd, 80 * NS_PER_MS));
        assert_true(shows_block(lcd, 15, false));
        for (uint32_t pass = 2; pass <= 3; pass++) {
            MUST(lcdbus_idle(lcd, 200 * NS_PER_MS));
            assert_true(shows_block(lcd, 15, false) || shows_block(lcd, 15, true));
        }
        assert_settles_on(lcd, 15, true);
        finish(lcd);
    }
}

static void only_waking_wakes_a_panel_that_was_taken_over_asleep(void **state)
{
    static const int32_t others[][2] = {
        {LCDBUS_ALL_POINTS_ON, 0}, {LCDBUS_ALL_POINTS_ON, 1}, {LCDBUS_DISPLAY_ON, 1}};
    for (size_t i = 0; i < 2 * COUNT(others); i++) {
        lcdbus *lcd = start("pacific-silk-12864", NULL, NULL);
        MUST(submit_block(lcd, 40));
        MUST(lcdbus_set_control(lcd, LCDBUS_POWER_STATE, i % 2 ? LCDBUS_STANDBY : LCDBUS_SLEEP));
        MUST(lcdbus_init(lcd, LCDBUS_INIT_KEEP));
        MUST(lcdbus_set_control(lcd, (lcdbus_control)others[i / 2][0], others[i / 2][1]));
        assert_settles_on(lcd, 0, false);
        MUST(lcdbus_set_control(lcd, LCDBUS_ALL_POINTS_ON, 0));
        MUST(lcdbus_set_control(lcd, LCDBUS_POWER_STATE, LCDBUS_AWAKE));
        assert_settles_on(lcd, 40, false);
        finish(lcd);
    }
}

static void fail_the_link_soon(lcdbus *lcd, uint64_t time_ns, void *is_done)
{
    (void)time_ns;
    if (!*(bool *)is_done) {
        MUST(sim_kill_host(lcd, 200));
    }
    *(bool *)is_done = true;
}

static void a_frame_outlasts_a_reopening_that_fails_half_way(void **state)
{
    uint8_t grey[DOTS];
    uint8_t glass[DOTS];
    lcdbus *lcd = start("mi12864p", "frames.grey", "4");
    memset(grey, 85, sizeof grey);
    MUST(lcdbus_submit(lcd, LCDBUS_GREY, grey, sizeof grey));
    MUST(lcdbus_flush(lcd));
    bool is_done = false;
    MUST(lcdbus_sim_watch(lcd, NS_PER_MS, fail_the_link_soon, &is_done));
    assert_int_equal(lcdbus_reopen(lcd), LCDBUS_ERROR_LINK);
    MUST(lcdbus_reopen(lcd));
    uint32_t seen = 0;
    for (int look = 0; look < 12; look++) {
        MUST(lcdbus_idle(lcd, 4 * NS_PER_MS));
        MUST(lcdbus_sim_glass(lcd, LCDBUS_VIEW_IDEAL, glass, sizeof glass));
        seen |= glass[0] ? 2 : 1;
    }
    assert_int_equal(seen, 3);
    finish(lcd);
}

static void every_pass_of_a_clip_draws_graphics_after_raw_text(void **state)
{
    lcdbus *lcd = start("st7920-12864", NULL, NULL);
    MUST(lcdbus_begin_clip(lcd));
    MUST(submit_block(lcd, 15));
    MUST(lcdbus_write(lcd, 1, LCDBUS_COMMAND, (const uint8_t[]){0x32, 0x80}, 2));
    MUST(lcdbus_write(lcd, 1, LCDBUS_DATA, (const uint8_t *)"  ", 2));
    MUST(lcdbus_end_clip(lcd, 2));
    assert_settles_on(lcd, 15, false);
    finish(lcd);
}

static void a_write_of_no_bytes_does_not_cancel_the_start_after_a_reset(void **state)
{
    lcdbus *lcd = start("st7565-12864", NULL, NULL);
    MUST(lcdbus_reset(lcd));
    MUST(lcdbus_write(lcd, 1, LCDBUS_COMMAND, NULL, 0));
    MUST(submit_block(lcd, 15));
    assert_settles_on(lcd, 15, false);
    finish(lcd);
}

static void raw_writes_that_are_dropped_do_not_cancel_the_start_after_a_reset(void **state)
{
    lcdbus *lcd = start("st7920-12864", NULL, NULL);
    MUST(lcdbus_reset(lcd));
    MUST(lcdbus_flush(lcd));
    MUST(lcdbus_wait(lcd, 20 * NS_PER_MS));
    MUST(lcdbus_write(lcd, 1, LCDBUS_COMMAND, (const uint8_t[]){0x30}, 1));
    MUST(lcdbus_stop(lcd));
    MUST(submit_block(lcd, 15));
    assert_settles_on(lcd, 15, false);
    finish(lcd);
}

static void a_reset_does_not_make_an_earlier_runs_view_this_ones(void **state)
{
    for (int is_soft = 0; is_soft < 2; is_soft++) {
        lcdbus *lcd = start("st7565-12864", NULL, NULL);
        MUST(lcdbus_set_control(lcd, LCDBUS_ROTATE, 180));
        MUST(lcdbus_set_control(lcd, LCDBUS_SCROLL, 9));
        MUST(lcdbus_init(lcd, LCDBUS_INIT_KEEP));
        MUST(is_soft ? lcdbus_set_control(lcd, LCDBUS_SOFT_RESET, 1) : lcdbus_reset(lcd));
        MUST(lcdbus_set_control(lcd, LCDBUS_DISPLAY_ON, 1));
        MUST(submit_block(lcd, 15));
        assert_settles_on(lcd, 15, false);
        finish(lcd);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_dropped_power_down_goes_with_the_next_frame_control_or_flush),
        cmocka_unit_test(a_dropped_first_frame_still_leaves_the_view_to_be_reset),
        cmocka_unit_test(reopening_leaves_a_picture_that_was_taken_over),
        cmocka_unit_test(reopening_leaves_text_that_was_taken_over),
        cmocka_unit_test(a_refused_frame_is_never_shown),
        cmocka_unit_test(every_pass_of_a_clip_that_turns_shows_its_frame_in_place),
        cmocka_unit_test(only_waking_wakes_a_panel_that_was_taken_over_asleep),
        cmocka_unit_test(a_frame_outlasts_a_reopening_that_fails_half_way),
        cmocka_unit_test(every_pass_of_a_clip_draws_graphics_after_raw_text),
        cmocka_unit_test(a_reset_does_not_make_an_earlier_runs_view_this_ones),
        cmocka_unit_test(raw_writes_that_are_dropped_do_not_cancel_the_start_after_a_reset),
        cmocka_unit_test(a_write_of_no_bytes_does_not_cancel_the_start_after_a_reset),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
