/* Puts each wiring fault into the simulator, and sees the doctor's checks name it. */
#include "tests/support/testing.h"

#include "host/cli/doctor/doctor.h"
#include "lcdbus_tools.h"

struct setup {
    const char *panel;
    const char *bus;
    uint32_t first_data_line;
};

static const struct setup sed_8080 = {"mi12864p", "8080", 0};
static const struct setup sed_6800 = {"gg1206", "6800", 0};
static const struct setup ks_three = {"powerlight-19264", "6800", 0};
static const struct setup ks_two = {"ks0108-12864", "6800", 0};
static const struct setup hd_8bit = {"jhd615", "6800", 0};
static const struct setup hd_4bit = {"jhd615", "6800-4bit", 4};
static const struct setup hd_two = {"hd44780-40x4", "6800", 0};

static void set(lcdbus *lcd, const char *key, const char *value)
{
    if (lcdbus_set(lcd, key, value) != LCDBUS_OK) {
        fail_msg("%s", lcdbus_message(lcd));
    }
}

static lcdbus *load(const struct setup *setup, const char *fault)
{
    lcdbus *lcd = lcdbus_new();
    assert_int_equal(lcdbus_load_panel(lcd, setup->panel), LCDBUS_OK);
    set(lcd, "panel.bus", setup->bus);
    set(lcd, "sim.fault", fault);
    set(lcd, "sim.usb_round_trip_us", "0");
    set(lcd, "link.mode", "spi"); /* most of the time goes into simulating the link */
    const struct settings *settings = NULL;
    assert_int_equal(device_settings(lcd, &settings), LCDBUS_OK);
    if (settings->chip.has_busy_time) {
        set(lcd, "busy.mode", "timed");
    }
    return lcd;
}

/* While set, this stands in for the driver's probes. */
static const struct probes *other_probes;

static struct finding examine(lcdbus *lcd)
{
    struct probe probe;
    struct finding finding = {0};
    assert_int_equal(lcdbus_open(lcd, "sim"), LCDBUS_OK);
    assert_int_equal(lcdbus_init(lcd, LCDBUS_INIT_BUS_ONLY), LCDBUS_OK);
    assert_int_equal(device_probe(lcd, &probe), LCDBUS_OK);
    probe.probes = other_probes != NULL ? other_probes : probe.probes;
    doctor_check_status(&probe, &finding);
    if (!finding.is_fault &&
        (probe.settings->panel.chips > 1 || probe.settings->select.chips.pins > 0)) {
        doctor_check_selects(&probe, &finding);
    }
    if (!finding.is_fault && probe.settings->chip.has_reset_pin && can_try_reset(&probe)) {
        doctor_check_reset(&probe, &finding);
    }
    assert_int_equal(probe.status, LCDBUS_OK);
    lcdbus_free(lcd);
    return finding;
}

/* The fault must be among at most this many suspects. */
static void expect_in(lcdbus *lcd, const char *fault, size_t most_suspects)
{
    const struct finding finding = examine(lcd);
    bool is_listed = false;
    for (size_t i = 0; i < finding.suspect_count; i++) {
        is_listed |= strcmp(finding.suspects[i], fault) == 0;
    }
    if (!finding.is_fault || !is_listed || finding.suspect_count > most_suspects) {
        fail_msg("%s gave %zu suspects: %s", fault, finding.suspect_count, finding.text);
    }
}

static void expect(const struct setup *setup, const char *faults, size_t most_suspects)
{
    char list[256];
    snprintf(list, sizeof list, "%s", faults);
    for (char *rest = list; rest != NULL;) {
        const char *fault = strsep(&rest, " ");
        expect_in(load(setup, fault), fault, most_suspects);
    }
}

/* One line: it is stuck at that level, or open. */
static void expect_named(const struct setup *setup, const char *faults)
{
    expect(setup, faults, 2);
}

static void stuck_and_open_data_lines_are_named(void **state)
{
    const struct setup *const setups[] = {&sed_8080, &ks_two, &hd_8bit, &hd_4bit};
    for (size_t i = 0; i < COUNT(setups); i++) {
        for (uint32_t line = setups[i]->first_data_line; line < 8; line++) {
            char faults[64];
            snprintf(faults, sizeof faults, "d%u-low d%u-high d%u-open", line, line, line);
            expect_named(setups[i], faults);
        }
    }
}

/* Neighbours, with the two ends counting as such, or else every pair. */
static void expect_swaps(const struct setup *setup, bool only_neighbours)
{
    for (uint32_t low = setup->first_data_line; low < 8; low++) {
        for (uint32_t high = low + 1; high < 8; high++) {
            char fault[32];
            snprintf(fault, sizeof fault, "d%u-d%u-swapped", low, high);
            if (!only_neighbours || high - low == 1 || high - low == 7) {
                expect(setup, fault, 1);
            }
        }
    }
}

static void swapped_data_lines_are_named(void **state)
{
    expect_swaps(&sed_8080, false);
    expect_swaps(&ks_two, true);
    expect_swaps(&hd_8bit, true);
    expect_swaps(&hd_4bit, false);
}

static void control_lines_are_named(void **state)
{
    expect_named(&sed_8080, "rs-low rs-high rs-open wr_rw-high rd_e-low cs0-low res_n-low "
                            "res_n-high res_n-open");
    expect_named(&sed_6800, "rs-low rs-high wr_rw-high cs0-low res_n-low res_n-high");
    expect_named(&ks_three, "rs-low rs-high wr_rw-high res_n-low res_n-high rs-wr_rw-swapped");
    expect_named(&hd_8bit, "rs-low rs-high wr_rw-high rs-wr_rw-swapped rs-rd_e-swapped");
    expect_named(&hd_4bit, "rs-low rs-high wr_rw-high");
}

static void an_oled_has_its_control_lines_among_a_few_suspects(void **state)
{
    const struct setup oled = {"ssd1306-12864", "8080", 0};
    expect_named(&oled, "rs-high wr_rw-high res_n-high cs0-low");
    expect(&oled, "rs-low rd_e-low res_n-low", 6);
}

static void selects_are_named(void **state)
{
    expect_named(&ks_three, "cs0-low cs0-high cs1-low cs1-high cs1-open cs2-low cs2-high "
                            "cs0-res_n-swapped cs1-res_n-swapped");
    expect_named(&ks_two, "cs0-low cs0-high cs1-low cs1-high");
    expect(&hd_two, "rd_e-low rd_e-high res_n-low res_n-high", 3);
}

static void encoded_selects_are_named(void **state)
{
    const char *const faults[] = {"cs0-low", "cs0-high", "cs1-low", "cs1-high"};
    for (size_t i = 0; i < COUNT(faults); i++) {
        lcdbus *lcd = load(&ks_three, faults[i]);
        set(lcd, "select.chips", "00, 10, 01");
        set(lcd, "select.idle", "11");
        expect_in(lcd, faults[i], 2);
    }
}

static void faults_that_silence_the_panel_are_listed(void **state)
{
    expect(&sed_8080, "no-panel wr_rw-low rd_e-high cs0-high wr_rw-rd_e-swapped", MAX_SUSPECTS);
    expect(&sed_6800, "wr_rw-low rd_e-low rd_e-high cs0-high", MAX_SUSPECTS);
    expect(&ks_two, "no-panel wr_rw-low rd_e-low rd_e-high wr_rw-open rd_e-open", MAX_SUSPECTS);
    expect(&hd_8bit, "no-panel wr_rw-low rd_e-low rd_e-high wr_rw-rd_e-swapped", MAX_SUSPECTS);
}

static void sound_wiring_has_no_suspects(void **state)
{
    const struct setup *const setups[] = {&sed_8080, &sed_6800, &ks_three, &ks_two,
                                          &hd_8bit,  &hd_4bit,  &hd_two};
    for (size_t i = 0; i < COUNT(setups); i++) {
        const struct finding finding = examine(load(setups[i], "none"));
        assert_false(finding.is_fault);
        assert_int_equal(finding.suspect_count, 0);
    }
}

/* As a chip would be that has no status, 16-bit words, and RAM that only commands reach. */
static void seek_word(struct probe *probe, uint8_t address, bool is_read)
{
    probes_of(probe->settings)->seek(probe, (uint8_t)(2 * address), is_read);
}

static void a_chip_that_tells_little_is_still_diagnosed(void **state)
{
    static const struct probes terse = {.seek = seek_word,
                                        .word_bytes = 2,
                                        .addresses = 64,
                                        .dummy_reads = 1,
                                        .has_no_status = true};
    other_probes = &terse;
    assert_false(examine(load(&sed_8080, "none")).is_fault);
    expect_named(&sed_8080, "d1-low d4-low d7-low cs0-low");
    expect(&sed_8080, "d0-d7-swapped d2-d4-swapped", 3);
    expect(&sed_8080, "d6-high d7-high rs-low rs-high wr_rw-high res_n-low no-panel", MAX_SUSPECTS);
    other_probes = NULL;
}

static void garbled_commands_put_no_blame_on_sound_lines(void **state)
{
    const struct setup grey = {"ssd1322-25664", "8080", 0};
    expect_named(&grey, "d3-low");
}

static void chips_whose_ram_needs_commands_leave_few_suspects(void **state)
{
    const struct setup grey = {"ssd1322-25664", "8080", 0};
    const struct setup st7920 = {"st7920-12864", "6800", 0};
    const struct setup t6963c = {"t6963c-24064", "8080", 0};
    expect_named(&grey, "d0-high");
    expect_named(&st7920, "d4-low d7-low rs-low wr_rw-high d6-d7-swapped");
    expect_named(&t6963c, "d0-low d7-high res_n-low");
    expect(&t6963c, "d1-high", 4);
    expect(&st7920, "rs-high no-panel", 12);
}

static void an_id_is_compared_with_the_drivers(void **state)
{
    /* The first bytes of RAM stand in for the ID: the command goes to column 0. */
    static const uint8_t stored[] = {0x85, 0x52};
    struct probe_id id = {.command = 0x00, .count = 2, .bytes = {0x85, 0x52}};
    struct probe probe;
    lcdbus *lcd = load(&sed_8080, "none");
    assert_int_equal(lcdbus_open(lcd, "sim"), LCDBUS_OK);
    assert_int_equal(lcdbus_init(lcd, 0), LCDBUS_OK);
    assert_int_equal(device_probe(lcd, &probe), LCDBUS_OK);
    struct probes with_id = *probe.probes;
    with_id.ids = &id;
    probe.probes = &with_id;
    probe_store(&probe, 0, stored, sizeof stored);
    struct finding finding = {0};
    doctor_check_id(&probe, &finding);
    assert_false(finding.is_fault);
    id.bytes[1] = 0x41;
    doctor_check_id(&probe, &finding);
    assert_true(finding.is_fault);
    assert_non_null(strstr(finding.text, "85 52, but that of the sed1565 is 85 41"));
    lcdbus_free(lcd);
}

/* This takes in each new family by itself. */
static void every_controller_passes_when_sound_and_has_bad_lines_among_the_suspects(void **state)
{
    char tried[1024] = "";
    for (size_t i = 0; lcdbus_panel_name(i) != NULL; i++) {
        char controller[32];
        char bus[32];
        lcdbus *lcd = lcdbus_new();
        assert_int_equal(lcdbus_load_panel(lcd, lcdbus_panel_name(i)), LCDBUS_OK);
        assert_int_equal(lcdbus_get(lcd, "panel.controller", controller, sizeof controller),
                         LCDBUS_OK);
        assert_int_equal(lcdbus_get(lcd, "panel.bus", bus, sizeof bus), LCDBUS_OK);
        lcdbus_free(lcd);
        if (strstr(tried, controller) == NULL) {
            strncat(tried, controller, sizeof tried - strlen(tried) - 1);
            const struct setup setup = {lcdbus_panel_name(i), bus, 0};
            assert_false(examine(load(&setup, "none")).is_fault);
            expect(&setup, "d4-low d6-high no-panel", MAX_SUSPECTS);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sound_wiring_has_no_suspects),
        cmocka_unit_test(stuck_and_open_data_lines_are_named),
        cmocka_unit_test(swapped_data_lines_are_named),
        cmocka_unit_test(control_lines_are_named),
        cmocka_unit_test(an_oled_has_its_control_lines_among_a_few_suspects),
        cmocka_unit_test(selects_are_named),
        cmocka_unit_test(encoded_selects_are_named),
        cmocka_unit_test(faults_that_silence_the_panel_are_listed),
        cmocka_unit_test(a_chip_that_tells_little_is_still_diagnosed),
        cmocka_unit_test(garbled_commands_put_no_blame_on_sound_lines),
        cmocka_unit_test(chips_whose_ram_needs_commands_leave_few_suspects),
        cmocka_unit_test(an_id_is_compared_with_the_drivers),
        cmocka_unit_test(every_controller_passes_when_sound_and_has_bad_lines_among_the_suspects),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
