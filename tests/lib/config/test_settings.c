/* Panel files and settings, without a device. */
#include "tests/support/testing.h"

#include "host/base/text_input.h"
#include "host/lib/config/config.h"
#include "host/lib/controllers/registry.h"

#define MI "[panel]\nextends = mi12864p\n"
#define PL "[panel]\nextends = powerlight-19264\n"
#define JHD "[panel]\nextends = jhd615\n"

static struct config config;
static struct error error;

static void must(lcdbus_status status)
{
    if (status != LCDBUS_OK) {
        fail_msg("%s", error.message);
    }
}

static void load(const char *name)
{
    must(config_load(&config, registered_family, name, &error));
    must(config_check(&config, &error));
}

static void set(const char *key, const char *value)
{
    must(config_set(&config, key, value, &error));
    must(config_check(&config, &error));
}

static const char *get(const char *key)
{
    static char value[MAX_VALUE_BYTES];
    must(config_get(&config, key, value, sizeof value, &error));
    return value;
}

static lcdbus_status read_file(const char *text)
{
    TRY(config_parse(&config, registered_family, "my.ini", text, &error));
    return config_check(&config, &error);
}

static void test_built_in_panels_have_their_datasheets_timing(void **state)
{
    static const struct {
        const char *name;
        const char *bus;
        struct bus_timing timing;
    } sheets[] = {
        {"mi12864p", "8080", {166, 0, 0, 30, 30, 70, 30, 30, 10, 70, 50}},
        {"mi12864p", "6800", {166, 0, 0, 30, 30, 70, 30, 30, 10, 70, 50}},
        {"pacific-silk-12864", "8080", {186, 0, 0, 30, 30, 70, 30, 30, 10, 70, 60}},
        {"pacific-silk-12864", "6800", {186, 0, 0, 30, 30, 70, 30, 30, 10, 70, 50}},
        {"gg1206", "6800", {200, 10, 10, 22, 172, 77, 117, 20, 10, 70, 50}},
        {"st7565-12864", "8080", {240, 0, 0, 80, 80, 140, 80, 40, 0, 70, 50}},
        {"powerlight-19264", "6800", {1000, 140, 10, 450, 450, 450, 450, 200, 10, 320, 450}},
        {"jhd615", "6800-4bit", {1000, 60, 20, 450, 0, 450, 0, 195, 10, 360, 550}},
    };
    for (size_t i = 0; i < COUNT(sheets); i++) {
        load(sheets[i].name);
        set("panel.bus", sheets[i].bus);
        assert_memory_equal(&config.settings.timing, &sheets[i].timing,
                            sizeof config.settings.timing);
    }
}

static void test_built_in_panels_have_their_shape(void **state)
{
    static const char *const shapes[] = {
        "gg1206 sed1565 128 64 1 6800 none 0 1",
        "hd44780-16x2 hd44780 16 2 1 6800 poll none none",
        "hd44780-16x4 hd44780 16 4 1 6800 poll none none",
        "hd44780-40x4 hd44780 40 4 2 6800 poll none none",
        "jhd615 hd44780 20 4 1 6800 poll none none",
        "ks0108-12864 ks0108 128 64 2 6800 poll 10, 01 00",
        "mi12864p sed1565 128 64 1 8080 none 0 1",
        "pacific-silk-12864 sed1565 128 64 1 8080 none 0 1",
        "powerlight-19264 ks0108 192 64 3 6800 poll 011, 101, 110 111",
        "st7565-12864 st7565 128 64 1 8080 none 0 1",
    };
    static const char *const keys[] = {"panel.controller", "panel.width", "panel.height",
                                       "panel.chips",      "panel.bus",   "busy.mode",
                                       "select.chips",     "select.idle"};
    for (size_t i = 0; i < COUNT(shapes); i++) {
        char shape[128];
        snprintf(shape, sizeof shape, "%.*s", (int)strcspn(shapes[i], " "), shapes[i]);
        load(shape);
        assert_string_equal(config.settings.panel.name, shape);
        for (size_t k = 0; k < COUNT(keys); k++) {
            snprintf(shape + strlen(shape), sizeof shape - strlen(shape), " %.20s", get(keys[k]));
        }
        assert_string_equal(shape, shapes[i]);
    }
    assert_null(lcdbus_panel_name(SIZE_MAX));
    assert_null(lcdbus_panel_file("nokia-5110"));
    assert_null(lcdbus_panel_file(NULL));
}

static void test_a_printed_panel_is_the_same_panel(void **state)
{
    for (size_t i = 0; lcdbus_panel_name(i) != NULL; i++) {
        load(lcdbus_panel_name(i));
        struct settings built_in = config.settings;
        must(read_file(lcdbus_panel_file(lcdbus_panel_name(i))));
        assert_string_equal(config.settings.panel.name, "my");
        memcpy(config.settings.panel.name, built_in.panel.name, sizeof config.settings.panel.name);
        assert_memory_equal(&config.settings, &built_in, sizeof built_in);
    }
}

static void test_every_key_takes_the_value_that_it_gives(void **state)
{
    load("powerlight-19264");
    const struct settings before = config.settings;
    size_t count = 0;
    for (; config.keys[count].setting != NULL; count++) {
        set(config.keys[count].setting->key, get(config.keys[count].setting->key));
    }
    assert_in_range(count, 100, MAX_KEYS - 1);
    assert_memory_equal(&config.settings, &before, sizeof before);
}

static void test_the_latest_timing_wins_and_then_the_bus_own(void **state)
{
    load("st7565-12864");
    set("panel.bus", "serial");
    assert_int_equal(config.settings.timing.cycle_ns, 50);
    assert_string_equal(get("timing.cycle_ns"), "50");
    assert_string_equal(get("timing.6800.cycle_ns"), "240");
    set("timing.cycle_ns", "7");
    assert_int_equal(config.settings.timing.cycle_ns, 7);
    set("timing.serial.cycle_ns", "1000000000");
    assert_int_equal(config.settings.timing.cycle_ns, 1000000000);
    set("timing.serial.cycle_ns", "auto");
    assert_int_equal(config.settings.timing.cycle_ns, 7);

    must(read_file("[timing]\ncycle_ns = 900\n[panel]\nbus = serial\nextends = st7565-12864"));
    assert_int_equal(config.settings.timing.cycle_ns, 900);
    assert_int_equal(config.settings.timing.write_active_ns, 25);
}

static void test_auto_follows_the_wiring_both_ways(void **state)
{
    load("jhd615");
    set("wiring.can_read", "false");
    assert_int_equal(config.settings.busy.mode, BUSY_TIMED);
    assert_int_equal(config.settings.wiring.skew_ns, 28);
    assert_true(config.settings.busy.time_ns >= 53000 + 7900 &&
                config.settings.busy.clear_us >= 2160);
    set("wiring.can_read", "true");
    assert_int_equal(config.settings.busy.mode, BUSY_POLL);
    assert_int_equal(config.settings.wiring.skew_ns, 4);

    load("gg1206");
    set("panel.bus", "serial");
    assert_string_equal(get("wiring.can_read"), "false");
    assert_int_equal(config.settings.wiring.skew_ns, 4);
    set("panel.bus", "8080");
    assert_true(config.settings.wiring.can_read);
    assert_int_equal(config.settings.glass.column_offset_rotated, 4);
    set("glass.column_offset", "1");
    assert_int_equal(config.settings.glass.column_offset_rotated, 3);
}

static void test_the_idle_pattern_selects_no_chip(void **state)
{
    static const char *const tables[][3] = {
        {"128", "01, 10", "11"},         {"128", "10 01", "00"},      {"192", "00, 10, 01", "11"},
        {"192", "100, 010, 001", "000"}, {"192", "11, 00, 10", "01"}, {"128", "0, 1", "1"},
    };
    for (size_t i = 0; i < COUNT(tables); i++) {
        load("powerlight-19264");
        must(config_set(&config, "panel.width", tables[i][0], &error));
        set("select.chips", tables[i][1]);
        assert_string_equal(get("select.idle"), tables[i][2]);
    }
    load("powerlight-19264");
    assert_memory_equal(config.settings.select.chips.levels, "\6\5\3", 3);
}

static void test_three_keys_make_a_panel(void **state)
{
    must(read_file("[panel]\ncontroller = ks0108\nwidth = 256\nheight = 64"));
    assert_int_equal(config.settings.panel.chips, 4);
    assert_string_equal(get("select.chips"), "00, 10, 11, 01");
    assert_int_equal(config.settings.busy.time_ns, 15000);
    assert_int_equal(config.settings.busy.timeout_us, 1000);
}

static void test_the_datasheet_is_inherited_only_with_its_controller(void **state)
{
    must(read_file(MI "controller = st7565"));
    assert_string_equal(get("sim.datasheet"), "st7565p");
    must(read_file("[panel]\nextends = pacific-silk-12864\ncontroller = sed1565"));
    assert_string_equal(get("sim.datasheet"), "pacific-silk-12864");
    must(read_file(MI "controller = st7565\n[sim]\ndatasheet = GG1206"));
    assert_string_equal(get("sim.datasheet"), "gg1206");
}

static void test_the_glass_is_settled_whatever_the_idle_select(void **state)
{
    must(read_file(MI "[select]\nidle = 1\n[glass]\ncolumn_offset = 1\nstart_line = 32"));
    assert_string_equal(get("glass.column_offset_rotated"), "3");
    assert_string_equal(get("sim.first_segment"), "1");
    assert_string_equal(get("sim.first_common"), "32");
}

static void test_values_as_people_write_them(void **state)
{
    must(read_file("; mine\n  [ Panel ]  # here\n\tExtends\t=\t\"MI12864P\"\n"
                   "Colour-On = #A0b0C0 # pale\ndescription = “Shelf #2; left”\n"
                   "INVERT : Yes;really\n# 8 \xB5s in a code page\n"
                   "[drive]\nvolume\xC2\xA0=\xC2\xA0"
                   "0x2A\nratio = 05 // not octal\n[SIM]\nbit_error_rate=1E-4"));
    assert_int_equal(config.settings.panel.colour_on, 0xA0B0C0);
    assert_string_equal(config.settings.panel.description, "Shelf #2; left");
    assert_true(config.settings.panel.invert);
    assert_int_equal(config.settings.drive.volume, 42);
    assert_string_equal(get("drive.ratio"), "5");
    assert_string_equal(get(" Sim.Bit_Error_Rate "), "0.0001");
}

static void test_a_bad_file_gets_its_line_and_a_remedy(void **state)
{
    static const char *const cases[][3] = {
        {MI "widht = 128", "my.ini:3: ", "did you mean panel.width?"},
        {MI "color_on = #000000", "my.ini:3: ", "did you mean panel.colour_on?"},
        {MI "\n[timing]\ncycle = 5", "my.ini:5: ", "did you mean timing.cycle_ns?"},
        {MI "volume = 5", "my.ini:3: ", "did you mean drive.volume?"},
        {"[panel]\nextend = jhd615", "my.ini:2: ", "did you mean panel.extends?"},
        {MI "flux_capacitor = 1", "my.ini:3: ", "--all"},
        {MI "[drive]\nvolume = 64", "my.ini:4: ", "from 0 to 63"},
        {MI "[drive]\nvolume = -1", "my.ini:4: ", "from 0 to 63"},
        {MI "[drive]\nvolume =", "my.ini:4: ", "from 0 to 63"},
        {MI "[drive]\nbias = 8", "my.ini:4: ", "7 or 9"},
        {MI "[link]\nbaud = 115.200", "my.ini:4: ", "whole number"},
        {MI "[timing]\ncycle_ns = 4294967396", "my.ini:4: ", "to 1000000000"},
        {MI "[sim]\nbit_error_rate = nan", "my.ini:4: ", "from 0 to 1"},
        {MI "[sim]\nvcd = notes.txt", "my.ini:4: ", "use --set sim.vcd=FILE"},
        {"sim.state = notes.txt\n" MI, "my.ini:1: ", "use --set sim.state=FILE"},
        {MI "[sim]\nfault = d8-low", "my.ini:4: ", "LINE-low"},
        {MI "[sim]\nskew_ns = 201", "my.ini:4: ", "0 to 200"},
        {MI "[sim]\nselect = 0, 1", "my.ini:4: ", "one for each"},
        {MI "[sim]\ndatasheet = nokia", "my.ini:4: ", "ks0108b or jhd615"},
        {MI "invert = maybe", "my.ini:3: ", "true or false"},
        {MI "colour_on = #fff", "my.ini:3: ", "such as #"},
        {MI "name = caf\xE9", "my.ini:3: ", "UTF-8"},
        {MI "width = 64\nWIDTH = 96", "my.ini:4: ", "already on line 3"},
        {MI "just words", "my.ini:3: ", "key = value"},
        {"[panel\n", "my.ini:1: ", "[section]"},
        {MI "extends = gg1206", "my.ini:3: ", "only one"},
        {"[panel]\nextends = mi12864", "my.ini:2: ", "did you mean mi12864p?"},
        {"[panel]\nnew_key = 1\nformat = 2", "my.ini:3: ", "update lcdbus"},
        {"", "my.ini:1: ", "panel.controller is missing"},
        {MI "bus = serial", "my.ini:3: ", "choose from: 8080, 6800"},
        {MI "buses = 8080, 6800-4bit", "my.ini:3: ", "no such bus as 6800-4bit"},
        {MI "width = 133", "my.ini:3: ", "132 columns"},
        {MI "height = 60", "my.ini:3: ", "multiple of 8"},
        {MI "[glass]\ncolumn_offset = 5", "my.ini:4: ", "glass.column_offset at most 4"},
        {MI "[glass]\ncolumn_offset_rotated = 5", "my.ini:4: ", "_rotated at most 4"},
        {MI "[drive]\nbooster = 5", "my.ini:4: ", "st7565"},
        {MI "[drive]\nmillivolts = 12000", "my.ini:4: ", "another voltage or ratio"},
        {MI "[frames]\nsync = true", "my.ini:4: ", "FR pin"},
        {PL "has_fr = true", "my.ini:3: ", "set panel.has_fr to false"},
        {PL "width = 100", "my.ini:3: ", "128 columns, not 100"},
        {PL "width = 128", "my.ini:3: ", "3 patterns for 2 chips"},
        {PL "[select]\nchips = 01, 10, 01", "my.ini:4: ", "same pattern twice"},
        {PL "[select]\nchips = 0111, 1011, 1101", "my.ini:4: ", "1 to 3 pin levels"},
        {PL "[select]\nchips = 011, 10, 110", "my.ini:4: ", "all of one length"},
        {PL "[select]\nidle = 11", "my.ini:4: ", "one pattern of 3 pins"},
        {PL "[busy]\nmode = poll\n[wiring]\ncan_read = no", "my.ini:6: ", "timed or auto"},
        {JHD "height = 3", "my.ini:3: ", "1, 2 or 4"},
        {JHD "width = 128", "my.ini:3: ", "up to 40"},
        {JHD "width = 40\nchips = 1", "my.ini:4: ", "set panel.chips to 2"},
        {JHD "split = yes", "my.ini:3: ", "one row of even width"},
        {JHD "split = yes\nheight = 1\nwidth = 15", "my.ini:5: ", "one row of even width"},
        {JHD "rotate = 180", "my.ini:3: ", "for graphic panels"},
        {JHD "[select]\nchips = 0", "my.ini:4: ", "no chip select"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        assert_int_equal(read_file(cases[i][0]), LCDBUS_ERROR_SETTING);
        assert_contains(error.message, cases[i][1]);
        assert_contains(error.message, cases[i][2]);
    }
}

static void test_only_a_comment_may_be_very_long(void **state)
{
    char text[2000];
    snprintf(text, sizeof text, MI "width = 96 # %01000d\nheight = 32", 7);
    must(read_file(text));
    assert_int_equal(config.settings.panel.height, 32);
    snprintf(text, sizeof text, MI "width = %01000d", 96);
    assert_int_equal(read_file(text), LCDBUS_ERROR_SETTING);
    assert_contains(error.message, "my.ini:3: the line is over");
}

static void test_a_refusal_changes_nothing(void **state)
{
    load("gg1206");
    const struct config before = config;
    char small[3] = "ab";
    assert_int_equal(config_load(&config, registered_family, "gg1207", &error),
                     LCDBUS_ERROR_SETTING);
    assert_contains(error.message, "did you mean gg1206?");
    assert_int_equal(config_load(&config, registered_family, "/dev/zero", &error),
                     LCDBUS_ERROR_FILE);
    assert_contains(error.message, "1024 KiB");
    assert_int_equal(config_load(&config, registered_family, "host/panels", &error),
                     LCDBUS_ERROR_FILE);
    assert_int_equal(read_file(MI "width = 96\nheight = x"), LCDBUS_ERROR_SETTING);
    assert_int_equal(config_set(&config, "select.chips", "1, 2", &error), LCDBUS_ERROR_SETTING);
    assert_int_equal(config_set(&config, NULL, "1", &error), LCDBUS_ERROR_ARGUMENT);
    assert_int_equal(config_set(&config, "drive.bias", NULL, &error), LCDBUS_ERROR_ARGUMENT);
    assert_int_equal(config_get(&config, "panel.width", small, sizeof small, &error),
                     LCDBUS_ERROR_ARGUMENT);
    assert_string_equal(small, "ab");
    assert_memory_equal(&config, &before, sizeof config);
}

static void test_the_environment_names_the_panel(void **state)
{
    unsetenv("LCDBUS_PANEL");
    assert_int_equal(config_load(&config, registered_family, NULL, &error), LCDBUS_ERROR_SETTING);
    assert_contains(error.message, "LCDBUS_PANEL");
    setenv("LCDBUS_PANEL", "JHD615", 1);
    load(NULL);
    assert_string_equal(config.settings.panel.name, "jhd615");
}

/* A row of a table there starts with its key in backquotes. */
static void test_the_manual_lists_exactly_the_keys(void **state)
{
    char *manual = NULL;
    must(text_read("docs/panel-files.md", 65536, &manual, &error));
    size_t keys = 1; /* panel.extends */
    const struct setting *setting;
    for (size_t i = 0; (setting = config.keys[i].setting) != NULL; i++) {
        if (strncmp(setting->key, "sim.", 4) != 0 &&
            strchr(setting->key, '.') == strrchr(setting->key, '.')) {
            char row[128];
            const bool is_required =
                strstr("panel.controller panel.width panel.height", setting->key);
            snprintf(row, sizeof row, "\n| `%s` | %s", setting->key,
                     is_required         ? "required"
                     : !setting->is_auto ? setting->initial
                                         : "auto");
            assert_contains(manual, row);
            keys++;
        }
    }
    size_t rows = 0;
    for (const char *at = manual; (at = strstr(at, "\n| `")) != NULL; at += 4) {
        rows += at[4 + strcspn(at + 4, ".`")] == '.';
    }
    assert_int_equal(rows, keys);
    free(manual);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_built_in_panels_have_their_datasheets_timing),
        cmocka_unit_test(test_built_in_panels_have_their_shape),
        cmocka_unit_test(test_a_printed_panel_is_the_same_panel),
        cmocka_unit_test(test_every_key_takes_the_value_that_it_gives),
        cmocka_unit_test(test_the_latest_timing_wins_and_then_the_bus_own),
        cmocka_unit_test(test_auto_follows_the_wiring_both_ways),
        cmocka_unit_test(test_the_idle_pattern_selects_no_chip),
        cmocka_unit_test(test_three_keys_make_a_panel),
        cmocka_unit_test(test_the_datasheet_is_inherited_only_with_its_controller),
        cmocka_unit_test(test_the_glass_is_settled_whatever_the_idle_select),
        cmocka_unit_test(test_values_as_people_write_them),
        cmocka_unit_test(test_a_bad_file_gets_its_line_and_a_remedy),
        cmocka_unit_test(test_only_a_comment_may_be_very_long),
        cmocka_unit_test(test_a_refusal_changes_nothing),
        cmocka_unit_test(test_the_environment_names_the_panel),
        cmocka_unit_test(test_the_manual_lists_exactly_the_keys),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
