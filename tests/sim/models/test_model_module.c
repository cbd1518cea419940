/* Building a module, listening to it, corrupting it, and saving it. */
#include "tests/support/pin_bench.h"
#include "tests/support/setting_words.h"

static struct pin_bench bench;
static const char *const families[] = {"mi12864p", "ks0108b", "jhd615"};

static void refuse(const char *datasheet, enum module_bus bus, const char *words,
                   const char *reason)
{
    const struct module_config config = pins_config_with(datasheet, bus, "%s", words);
    const struct module_pins pins = {.cs = 7};
    char problem[256];
    assert_null(module_new(&config, &pins, problem, sizeof problem));
    assert_contains(problem, reason);
}

static void impossible_modules_are_refused(void **state)
{
    struct module_config config;
    char problem[512];
    const struct keys keys = {setting_from_words, (char[]){"sim.datasheet=sed9999"}};
    assert_false(module_config_read(&config, keys, problem, sizeof problem));
    assert_contains(problem, "the datasheets are: mi12864p");
    refuse("mi12864p", MODULE_SERIAL, "", "this bus");
    refuse("mi12864p", MODULE_6800_4BIT, "", "this bus");
    refuse("ks0108b", MODULE_8080, "", "this bus");
    refuse("mi12864p", MODULE_6800, "panel.width=0", "no size");
    refuse("mi12864p", MODULE_6800, "sim.first_segment=5", "132x64");
    refuse("mi12864p", MODULE_6800, "sim.first_common=64", "0 to 63");
    refuse("mi12864p", MODULE_6800, "sim.scan_hz=0.5", "scan rate");
    refuse("ks0108b", MODULE_6800, "panel.chips=5", "1 to 4 chips");
    refuse("ks0108b", MODULE_6800, "panel.width=193", "64x64");
    refuse("jhd615", MODULE_6800, "panel.width=21", "20x4");
    refuse("jhd615", MODULE_6800, "sim.oscillator_hz=0", "oscillator");
}

static void log_transfer(const struct module_transfer *transfer, void *context)
{
    char *log = context;
    snprintf(log + strlen(log), 512 - strlen(log), "%d%c%d %02X %s|", (int)transfer->chips,
             transfer->is_read ? 'r' : 'w', transfer->rs, transfer->byte, transfer->meaning);
    assert_int_equal(transfer->trail_ps - transfer->lead_ps, 500 * NS);
}

static void the_listener_hears_whole_bytes_with_their_meaning(void **state)
{
    char log[512] = "";
    pins_start_usual(&bench, "mi12864p", MODULE_8080);
    module_listen(bench.module, log_transfer, log);
    pins_command(&bench, 0x24, 0x81, 0x26);
    pins_data(&bench, 0x55);
    pins_finish(&bench);
    pins_start_usual(&bench, "jhd615", MODULE_6800_4BIT);
    module_listen(bench.module, log_transfer, log);
    pins_data(&bench, 'A');
    pins_read(&bench, false);
    pins_finish(&bench);
    assert_string_equal(log, "1w0 24 regulator ratio 4|1w0 81 volume follows|"
                             "1w0 26 volume 38 (8880 mV)|1w1 55 write page 0, column 0|"
                             "1w1 41 write DDRAM 0x00 'A'|1r0 01 status: ready, address 0x01|");
}

static uint64_t hash_of(uint32_t chips, bool rs, uint8_t first, uint8_t second)
{
    pins_start_usual(&bench, "ks0108b", MODULE_6800);
    pins_read(&bench, false);
    bench.chips = chips;
    pins_write(&bench, rs, PINS_BYTES(first, second));
    const struct module_counts counts = pins_counts(&bench);
    assert_int_equal(counts.reads, 1);
    assert_int_equal(counts.last_write_ps, bench.now_ps - bench.rest_ps - 500 * NS);
    pins_finish(&bench);
    return counts.write_hash;
}

static void the_hash_tells_writes_apart(void **state)
{
    const uint64_t hash = hash_of(1, true, 0x41, 0x42);
    assert_int_equal(hash, hash_of(1, true, 0x41, 0x42));
    assert_int_not_equal(hash, hash_of(1, true, 0x42, 0x41));
    assert_int_not_equal(hash, hash_of(1, false, 0x41, 0x42));
    assert_int_not_equal(hash, hash_of(3, true, 0x41, 0x42));
}

static void all_violations_are_counted_and_the_first_100_kept(void **state)
{
    pins_start_usual(&bench, "mi12864p", MODULE_8080);
    assert_false(module_waive_rule(bench.module, "no such rule"));
    assert_true(module_waive_rule(bench.module, "nibble order"));
    for (int count = 0; count < 150; count++) {
        pins_command(&bench, 0x30);
    }
    assert_non_null(module_violation(bench.module, 99));
    assert_null(module_violation(bench.module, 100));
    pins_finish_with(&bench, 150, "0x30 is not a command of this controller, at 1.4127 ms");
}

static void corruption_reaches_memory_and_settings(void **state)
{
    for (size_t index = 0; index < COUNT(families); index++) {
        pins_start_usual(&bench, families[index], MODULE_6800);
        int times_off = 0;
        int times_lit = 0;
        for (uint32_t seed = 0; seed < 100; seed++) {
            module_corrupt(bench.module, bench.now_ps, seed);
            times_off += module_value(bench.module, 0, "on") == 0;
            times_lit += pins_lit_dots(&bench) > 100;
        }
        assert_in_range(times_off, 20, 80);
        assert_true(times_lit > 0);
        pins_finish(&bench);
    }
}

static void a_saved_state_carries_on_and_a_damaged_one_is_refused(void **state)
{
    static uint8_t bytes[8192];
    for (size_t index = 0; index < COUNT(families); index++) {
        pins_start_usual(&bench, families[index], MODULE_6800);
        pins_data(&bench, 0x7C);
        const uint32_t lit = pins_lit_dots(&bench);
        const size_t size = module_save(bench.module, NULL, 0);
        assert_int_equal(module_save(bench.module, bytes, sizeof bytes), size);
        assert_true(size <= sizeof bytes);

        struct pin_bench other;
        pins_start_usual(&other, "gg1206", MODULE_6800);
        assert_false(module_restore(other.module, bytes, size));
        pins_finish(&other);

        module_free(bench.module);
        bench.config.tracks_eye = true;
        bench.module = module_new(&bench.config, &bench.pins, NULL, 0);
        assert_false(module_restore(bench.module, bytes, size - 1));
        bytes[size / 2] ^= 1;
        assert_false(module_restore(bench.module, bytes, size));
        bytes[size / 2] ^= 1;
        assert_true(module_restore(bench.module, bytes, size));
        static uint8_t views[2][192 * 64];
        module_ideal_glass(bench.module, bench.now_ps, views[0]);
        module_eye_glass(bench.module, bench.now_ps, views[1]);
        assert_memory_equal(views[0], views[1], sizeof views[0]);
        pins_data(&bench, 0x7C);
        assert_true(lit > 0 && pins_lit_dots(&bench) == 2 * lit);
        pins_finish(&bench);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(impossible_modules_are_refused),
        cmocka_unit_test(the_listener_hears_whole_bytes_with_their_meaning),
        cmocka_unit_test(the_hash_tells_writes_apart),
        cmocka_unit_test(all_violations_are_counted_and_the_first_100_kept),
        cmocka_unit_test(corruption_reaches_memory_and_settings),
        cmocka_unit_test(a_saved_state_carries_on_and_a_damaged_one_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
