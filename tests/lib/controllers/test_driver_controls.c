/* Every control of the OLEDs, the ST7920 and the T6963C, on each panel and bus. */
#include "tests/support/lab.h"

enum {
    MOST_DOTS = 256 * 128
};

/* Slow chips are tried once with their whole glass, and otherwise with a part. */
#define STRIP " panel.width=48 panel.height=16"
#define QUICK " sim.usb_round_trip_us=100 drive.discharge_ms=1"

static const struct setup {
    const char *text;
    uint32_t whole_frame_cycles; /* once under way */
    uint32_t one_dot_cycles;
    bool has_contrast;
} setups[] = {
    {"ssd1306-12864", 1024, 6, true},
    {"ssd1306-12864 panel.bus=6800 drive.pump=no", 1024, 6, true},
    {"ssd1306-12864 panel.bus=serial", 1024, 6, true},
    {"ssd1306-12864 panel.width=64 panel.height=48 glass.column_offset=32", 384, 14, true},
    {"ssd1306-12832 sim.board=icestick", 512, 6, true},
    {"ssd1306-12832 panel.bus=6800 wiring.can_read=no", 512, 6, true},
    {"ssd1306-12832 panel.bus=serial", 512, 6, true},
    {"ssd1309-12864 drive.pages_only=yes", 1048, 4, true},
    {"ssd1309-12864 panel.bus=6800", 1024, 6, true},
    {"ssd1309-12864 panel.bus=serial", 1024, 6, true},
    {"sh1106-12864", 1048, 4, true},
    {"sh1106-12864 panel.bus=6800 drive.pump=no", 1048, 4, true},
    {"sh1106-12864 panel.bus=serial", 1048, 4, true},
    {"ssd1322-25664", 8199, 9, true},
    {"ssd1322-25664 panel.bus=6800 sim.board=hx8k panel.width=32 glass.column_offset=96 "
     "glass.com_reversed=yes",
     1031, 9, true},
    {"ssd1322-25664 panel.bus=serial panel.width=16", 519, 9, true},
    {"st7920-12864", 1088, 4, false},
    {"st7920-12864 panel.bus=6800-4bit" STRIP, 128, 4, false},
    {"st7920-12864 panel.bus=6800-4bit wiring.can_read=no sim.oscillator_hz=470000" STRIP, 128, 4,
     false},
    {"st7920-12864 panel.bus=serial" STRIP, 128, 4, false},
    {"st7920-12864 busy.mode=timed sim.board=icestick panel.width=16 panel.height=32", 128, 4,
     false},
    /* The hidden page lacks the frame before, so one dot costs a frame there. */
    {"t6963c-240128", 3848, 3848, false},
    {"t6963c-240128 panel.font_width=6 panel.width=48 panel.ram_kib=2", 1029, 6, false},
    {"t6963c-24064 sim.board=icestick" STRIP, 104, 104, false},
    {"t6963c-24064 panel.font_width=6 busy.mode=timed panel.width=32 panel.height=16", 104, 104,
     false},
};

struct trial {
    struct lab *lab;
    int width;
    int height;
    int scroll_rows; /* after which the picture comes round */
    bool has_greys;
    struct view view;
    uint8_t picture[MOST_DOTS];
};

static size_t dot_count(const struct trial *trial)
{
    return (size_t)trial->width * (size_t)trial->height;
}

static void expect_picture(struct trial *trial, const char *step)
{
    uint8_t glass[MOST_DOTS];
    struct lab *lab = trial->lab;
    const int dots = (int)dot_count(trial);
    lab_ok(lab, lcdbus_flush(lab->lcd));
    lab_ok(lab, lcdbus_sim_glass(lab->lcd, LCDBUS_VIEW_IDEAL, glass, dot_count(trial)));
    for (int dot = 0; dot < dots; dot++) {
        const int y =
            (dot / trial->width + trial->view.scroll + trial->scroll_rows) % trial->scroll_rows;
        const int level =
            y < trial->height ? trial->picture[y * trial->width + dot % trial->width] : 0;
        if (glass[trial->view.rotated ? dots - 1 - dot : dot] !=
            (trial->view.inverted ? 255 - level : level)) {
            fail_msg("%s: after %s, dot %d is wrong", lab->setup, step, dot);
        }
    }
}

static uint64_t submit(struct trial *trial)
{
    struct lab *lab = trial->lab;
    const uint64_t before = lab_stats(lab).bus_cycles;
    lab_ok(lab, lcdbus_submit(lab->lcd, LCDBUS_GREY, trial->picture, dot_count(trial)));
    expect_picture(trial, "a frame");
    return lab_stats(lab).bus_cycles - before;
}

static uint64_t submit_noise(struct trial *trial)
{
    for (size_t dot = 0; dot < dot_count(trial); dot++) {
        trial->picture[dot] = (uint8_t)(trial->has_greys ? 17 * lab_random(trial->lab, 16)
                                                         : 255 * lab_random(trial->lab, 2));
    }
    return submit(trial);
}

static void begin(struct trial *trial, const char *setup)
{
    char text[256];
    snprintf(text, sizeof text, "%s" QUICK, setup);
    struct lab *lab = lab_start_lasting(text);
    const struct settings *settings = lab->settings;
    *trial = (struct trial){
        .lab = lab,
        .width = (int)settings->panel.width,
        .height = (int)settings->panel.height,
        .scroll_rows = settings->panel.pixels == PIXELS_PAGES ? 64 : (int)settings->panel.height,
        .has_greys = settings->panel.pixels == PIXELS_GREY4};
    expect_picture(trial, "the start");
}

static void expect_read_back(struct trial *trial)
{
    uint8_t frame[MOST_DOTS];
    struct lab *lab = trial->lab;
    const lcdbus_status status = lcdbus_read_frame(lab->lcd, LCDBUS_GREY, frame, dot_count(trial));
    if (lab->settings->wiring.can_read) {
        lab_ok(lab, status);
        assert_memory_equal(frame, trial->picture, dot_count(trial));
    } else {
        lab_expect_error(lab, status, LCDBUS_ERROR_UNSUPPORTED, "write-only");
    }
}

static void try_frames(struct trial *trial, const struct setup *setup)
{
    submit_noise(trial);
    assert_in_range(submit_noise(trial), setup->whole_frame_cycles * 95 / 100,
                    setup->whole_frame_cycles);
    assert_int_equal(submit(trial), 0);
    trial->picture[dot_count(trial) - 1] ^= 0xFF;
    assert_in_range(submit(trial), 1, setup->one_dot_cycles);
    for (int frame = 0; frame < 2; frame++) {
        for (int change = 0; change < 40; change++) {
            trial->picture[lab_random(trial->lab, (uint32_t)dot_count(trial))] ^= 0xFF;
        }
        submit(trial);
    }
}

static void try_view(struct trial *trial)
{
    struct lab *lab = trial->lab;
    lab_control(lab, LCDBUS_SCROLL, trial->view.scroll = -5);
    expect_picture(trial, "scrolling");
    lab_control(lab, LCDBUS_INVERT, trial->view.inverted = true);
    expect_picture(trial, "inverting");
    /* The next run must turn a picture and a view that it has not sent. */
    if (lab->settings->wiring.can_read) {
        lab_next_run(lab);
    }
    trial->view.rotated = true;
    lab_control(lab, LCDBUS_ROTATE, 180);
    expect_picture(trial, "turning");
    lab_ok(lab, lcdbus_toggle(lab->lcd, 1, 3, (const uint8_t[]){0x04}, 1));
    trial->picture[10 * trial->width + 3] ^= 0xFF;
    expect_picture(trial, "a toggle");
    lab_next_run(lab);
    expect_read_back(trial);
}

/* Each step is another run, as with the command. */
static void try_darkness(struct trial *trial, lcdbus_control control, int32_t dark, int32_t lit)
{
    struct lab *lab = trial->lab;
    lab_control(lab, control, dark);
    lab_expect_uniform_glass(lab, 0);
    lab_next_run(lab);
    if (control == LCDBUS_POWER_STATE) {
        lab_control(lab, LCDBUS_DISPLAY_ON, 1);
        lab_expect_uniform_glass(lab, 0);
    }
    lab_control(lab, control, lit);
    expect_picture(trial, "switching on");
}

static void try_oled_controls(struct trial *trial)
{
    struct lab *lab = trial->lab;
    lab_control(lab, LCDBUS_VOLUME, 255);
    lab_expect(lab, "contrast", 255);
    lab_control(lab, LCDBUS_ALL_POINTS_ON, 1);
    lab_expect_uniform_glass(lab, 255);
    lab_next_run(lab);
    lab_control(lab, LCDBUS_ALL_POINTS_ON, 0);
    expect_picture(trial, "all points");
}

static void try_power(struct trial *trial)
{
    struct lab *lab = trial->lab;
    try_darkness(trial, LCDBUS_DISPLAY_ON, 0, 1);
    if (strcmp(lab->settings->panel.controller, "t6963c") != 0) {
        try_darkness(trial, LCDBUS_POWER_STATE, LCDBUS_STANDBY, LCDBUS_AWAKE);
        try_darkness(trial, LCDBUS_POWER_STATE, LCDBUS_SLEEP, LCDBUS_AWAKE);
    }
    lab_control(lab, LCDBUS_POWER_STATE, LCDBUS_POWERED_DOWN);
    lab_expect_uniform_glass(lab, 0);
    lab_next_run(lab);
    lab_expect_uniform_glass(lab, 0);
    trial->view = UPRIGHT;
    memset(trial->picture, 0, sizeof trial->picture);
    trial->picture[1] = 255;
    submit(trial);
    lab_control(lab, LCDBUS_CLEAR, 1);
    lab_expect_uniform_glass(lab, 0);
}

static void every_control_works(void **state)
{
    const struct setup *setup = *state;
    struct trial trial;
    begin(&trial, setup->text);
    try_frames(&trial, setup);
    try_view(&trial);
    if (setup->has_contrast) {
        try_oled_controls(&trial);
    } else {
        lab_expect_error(trial.lab, lcdbus_set_control(trial.lab->lcd, LCDBUS_VOLUME, 1),
                         LCDBUS_ERROR_UNSUPPORTED, "potentiometer");
    }
    try_power(&trial);
    lab_close(trial.lab);
}

static void a_frame_is_right_in_whatever_mode_an_earlier_run_left_the_chip(void **state)
{
    static const struct {
        const char *setup;
        const char *commands;
        const char *data;
    } cases[] = {
        {"ssd1306-12864", "\x20\x01\x21\x08\x10\x22\x01\x02", "vertical"},
        {"st7920-12864" STRIP, "\x34\x30\x01\x80", "  "},
        {"st7920-12864 panel.bus=serial" STRIP, "\x34\x30\x01\x80", "  "},
        {"t6963c-24064" STRIP, "\xB0", "auto write"},
        {"t6963c-24064" STRIP, "\xB1", ""},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        struct trial trial;
        begin(&trial, cases[i].setup);
        lab_write(trial.lab, 1, LCDBUS_COMMAND, cases[i].commands);
        lab_write(trial.lab, 1, LCDBUS_DATA, cases[i].data);
        lab_next_run(trial.lab);
        submit_noise(&trial);
        lab_close(trial.lab);
    }
}

static void next_run_with_reading(struct lab *lab, const char *can_read)
{
    const size_t length = strlen(lab->setup);
    snprintf(lab->setup + length, sizeof lab->setup - length, " wiring.can_read=%s", can_read);
    lab_next_run(lab);
}

static void a_run_that_cannot_read_keeps_an_earlier_scroll_until_it_clears(void **state)
{
    static const char *const texts[] = {"ssd1322-25664" STRIP, "st7920-12864" STRIP};
    for (size_t i = 0; i < COUNT(texts); i++) {
        struct trial trial;
        begin(&trial, texts[i]);
        submit_noise(&trial);
        lab_control(trial.lab, LCDBUS_SCROLL, trial.view.scroll = 5);
        next_run_with_reading(trial.lab, "no");
        lab_control(trial.lab, LCDBUS_DISPLAY_ON, 1);
        expect_picture(&trial, "a control");
        next_run_with_reading(trial.lab, "yes");
        expect_read_back(&trial);

        next_run_with_reading(trial.lab, "no");
        lab_control(trial.lab, LCDBUS_CLEAR, 1);
        next_run_with_reading(trial.lab, "yes");
        lab_ok(trial.lab, lcdbus_toggle(trial.lab->lcd, 0, 0, (const uint8_t[]){1}, 1));
        memset(trial.picture, 0, sizeof trial.picture);
        trial.picture[0] = 255;
        trial.view.scroll = 0;
        expect_picture(&trial, "a clear and a toggle");
        lab_close(trial.lab);
    }
}

static void turning_a_tft_over_ends_a_scroll_that_it_cannot_know(void **state)
{
    struct trial trial;
    begin(&trial, "ili9341-240320" STRIP);
    submit_noise(&trial);
    lab_control(trial.lab, LCDBUS_SCROLL, trial.view.scroll = 5);
    lab_next_run(trial.lab);
    lab_control(trial.lab, LCDBUS_ROTATE, 0);
    expect_picture(&trial, "no turn");
    lab_ok(trial.lab, lcdbus_reopen(trial.lab->lcd));
    expect_picture(&trial, "a reopen");
    lab_next_run(trial.lab);
    lab_control(trial.lab, LCDBUS_ROTATE, 180);
    trial.view = (struct view){.rotated = true};
    expect_picture(&trial, "a turn");
    lab_close(trial.lab);
}

static void watch_for_a_part_of_a_frame(lcdbus *lcd, uint64_t time_ns, void *context)
{
    uint8_t glass[240 * 64];
    size_t *looks = context;
    assert_int_equal(lcdbus_sim_glass(lcd, LCDBUS_VIEW_IDEAL, glass, sizeof glass), LCDBUS_OK);
    assert_memory_equal(glass, glass + 1, sizeof glass - 1);
    ++*looks;
}

static void the_t6963c_shows_only_whole_frames(void **state)
{
    struct trial trial;
    size_t looks = 0;
    begin(&trial, "t6963c-24064");
    lab_ok(trial.lab,
           lcdbus_sim_watch(trial.lab->lcd, 1000000, watch_for_a_part_of_a_frame, &looks));
    for (int frame = 1; frame <= 3; frame++) {
        memset(trial.picture, frame % 2 * 255, sizeof trial.picture);
        submit(&trial);
    }
    assert_true(looks > 10);
    lab_close(trial.lab);
}

static void what_cannot_work_is_refused_with_the_reason(void **state)
{
    static const char *const cases[][4] = {
        {"ssd1306-12864", "panel.width", "132", "up to 128 columns"},
        {"ssd1306-12864", "glass.column_offset", "2", "at most 0"},
        {"ssd1306-12864", "panel.height", "8", "at least 16 rows"},
        {"ssd1306-12864", "drive.phases", "0x20", "from 1 to F"},
        {"ssd1309-12864", "drive.pump", "yes", "no charge pump"},
        {"sh1106-12864", "drive.pages_only", "no", "only page addressing"},
        {"ssd1322-25664", "glass.column_offset", "114", "multiples of 4"},
        {"ssd1322-25664", "drive.clock", "0x5B", "at most A"},
        {"ssd1322-25664", "drive.phases", "0x31", "at least 3 and 2"},
        {"ssd1322-25664", "drive.grey_table", "1 2 3", "15 pulse widths"},
        {"ssd1322-25664", "drive.grey_table", "1 1 3 4 5 6 7 8 9 10 11 12 13 14 15", "above"},
        {"ssd1322-25664", "drive.grey_table", "1 2 3 4 5 6 7 8 9 10 11 12 13 14 181", "to 180"},
        {"ssd1322-25664", "sim.board", "icestick", "memory"},
        {"st7920-12864", "panel.width", "192", "128x64, or up to 32 rows"},
        {"t6963c-240128", "wiring.can_read", "no", "status is read"},
        {"t6963c-240128", "panel.ram_kib", "2", "raise panel.ram_kib"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        lcdbus *lcd = lcdbus_new();
        assert_int_equal(lcdbus_load_panel(lcd, cases[i][0]), LCDBUS_OK);
        assert_true(lcdbus_set(lcd, cases[i][1], cases[i][2]) || lcdbus_open(lcd, "sim"));
        assert_contains(lcdbus_message(lcd), cases[i][3]);
        lcdbus_free(lcd);
    }
}

int main(void)
{
    enum {
        OTHERS = 5
    };
    struct CMUnitTest tests[OTHERS + COUNT(setups)] = {
        cmocka_unit_test(a_frame_is_right_in_whatever_mode_an_earlier_run_left_the_chip),
        cmocka_unit_test(a_run_that_cannot_read_keeps_an_earlier_scroll_until_it_clears),
        cmocka_unit_test(turning_a_tft_over_ends_a_scroll_that_it_cannot_know),
        cmocka_unit_test(the_t6963c_shows_only_whole_frames),
        cmocka_unit_test(what_cannot_work_is_refused_with_the_reason),
    };
    for (size_t i = 0; i < COUNT(setups); i++) {
        tests[OTHERS + i] = (struct CMUnitTest){.name = setups[i].text,
                                                .test_func = every_control_works,
                                                .initial_state = (void *)&setups[i]};
    }
    return cmocka_run_group_tests(tests, NULL, NULL);
}
