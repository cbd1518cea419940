/* lcdbus_model.h, as a user's own simulator calls it. */
#include <string.h>

#include "lcdbus_model.h"
#include "tests/support/testing.h"

#define NS UINT64_C(1000)
#define OK(call) assert_int_equal((call), LCDBUS_OK)
#define REFUSED(call, cause)                                                                       \
    do {                                                                                           \
        assert_int_not_equal((call), LCDBUS_OK);                                                   \
        assert_non_null(strstr(lcdbus_model_message(model), (cause)));                             \
    } while (0)

static const lcdbus_model_pins idle = {.res_n = 1};

static lcdbus_model *running(const char *panel, const char *key, const char *value)
{
    lcdbus_model *model = lcdbus_model_new();
    OK(lcdbus_model_load_panel(model, panel));
    if (key != NULL) {
        OK(lcdbus_model_set(model, key, value));
    }
    OK(lcdbus_model_start(model, LCDBUS_MODEL_RUNNING, &idle, sizeof idle));
    return model;
}

static void set(lcdbus_model *model, uint64_t time_ps, lcdbus_model_pins pins)
{
    pins.res_n = 1;
    OK(lcdbus_model_set_pins(model, time_ps, &pins, sizeof pins));
}

/* On the 6800 bus, with E rising at `time_ps`. */
static void write_data(lcdbus_model *model, uint64_t time_ps, uint64_t pulse_ps, uint8_t byte)
{
    lcdbus_model_pins pins = {.data = byte, .data_driven = 0xFF, .rs = 1};
    set(model, time_ps - 100 * NS, pins);
    pins.rd_e = 1;
    set(model, time_ps, pins);
    pins.rd_e = 0;
    set(model, time_ps + pulse_ps, pins);
}

static void every_panel_starts_and_has_a_glass(void **state)
{
    static uint8_t dots[320 * 320 * 3];
    for (size_t index = 0; lcdbus_panel_name(index) != NULL; index++) {
        lcdbus_model *model = running(lcdbus_panel_name(index), NULL, NULL);
        lcdbus_model_info info;
        OK(lcdbus_model_get_info(model, &info, sizeof info));
        const size_t size = info.glass_width * info.glass_height * info.glass_channels;
        assert_in_range(size, 1, sizeof dots);
        REFUSED(lcdbus_model_glass(model, 0, dots, size - 1), "needs");
        OK(lcdbus_model_glass(model, 0, dots, size));
        OK(lcdbus_model_finish(model, NS));
        lcdbus_model_free(model);
    }
}

static void a_write_lights_its_dots(void **state)
{
    lcdbus_model *model = running("mi12864p", "panel.bus", "6800");
    uint8_t dots[64][128];
    write_data(model, 1000 * NS, 30 * NS, 0x05);
    OK(lcdbus_model_glass(model, 2000 * NS, &dots[0][0], sizeof dots));
    uint32_t sum = 0;
    for (size_t dot = 0; dot < sizeof dots; dot++) {
        sum += dots[dot / 128][dot % 128];
    }
    assert_int_equal(sum, 2 * 255);
    assert_int_equal(dots[0][0] & dots[2][0], 255);
    REFUSED(lcdbus_model_text(model, (char *)dots, sizeof dots), "no characters");
    lcdbus_model_free(model);
}

static void a_read_is_answered_at_the_access_time(void **state)
{
    lcdbus_model *model = running("jhd615", NULL, NULL);
    lcdbus_model_outputs outputs;
    write_data(model, 1000 * NS, 450 * NS, 'A');
    set(model, 2000 * NS, (lcdbus_model_pins){.wr_rw = 1});
    set(model, 3000 * NS, (lcdbus_model_pins){.wr_rw = 1, .rd_e = 1});
    OK(lcdbus_model_get_outputs(model, 3360 * NS - 1, &outputs, sizeof outputs));
    assert_int_not_equal(outputs.data, 0x80);
    assert_int_equal(outputs.until_ps, 3360 * NS);
    OK(lcdbus_model_get_outputs(model, 3360 * NS, &outputs, sizeof outputs));
    assert_int_equal(outputs.data, 0x80);
    assert_int_equal(outputs.data_driven, 0xFF);
    lcdbus_model_free(model);
}

static void findings_are_grouped_and_decide_the_verdict(void **state)
{
    for (int ignores = 0; ignores <= 1; ignores++) {
        lcdbus_model *model = running("jhd615", "sim.lenient", "yes");
        if (ignores) {
            OK(lcdbus_model_ignore(model, "write pulse"));
        }
        write_data(model, 1000 * NS, 450 * NS, 'A');
        write_data(model, 38000 * NS, 450 * NS - 1, 'B');
        write_data(model, 90000 * NS, 400 * NS, 'C');
        assert_int_equal(lcdbus_model_finish(model, 99000 * NS),
                         ignores ? LCDBUS_OK : LCDBUS_ERROR_VIOLATION);
        lcdbus_model_finding finding;
        if (!ignores) {
            OK(lcdbus_model_get_finding(model, 0, &finding, sizeof finding));
            assert_string_equal(finding.rule, "write pulse");
            assert_true(finding.is_violation && !finding.is_tolerated && finding.count == 2);
            assert_int_equal(finding.time_ps, 38450 * NS - 1);
        }
        OK(lcdbus_model_get_finding(model, !ignores, &finding, sizeof finding));
        assert_true(!finding.is_violation && finding.is_tolerated);
        REFUSED(lcdbus_model_get_finding(model, 2, &finding, sizeof finding), "no finding");
        char text[400];
        OK(lcdbus_model_text(model, text, sizeof text));
        assert_memory_equal(text, "ABC ", 4);
        lcdbus_model_free(model);
    }
}

static void misuse_is_refused_and_changes_nothing(void **state)
{
    lcdbus_model *model = NULL;
    REFUSED(lcdbus_model_load_panel(model, "jhd615"), "NULL");
    model = lcdbus_model_new();
    REFUSED(lcdbus_model_start(model, 0, &idle, sizeof idle), "load_panel");
    REFUSED(lcdbus_model_load_panel(model, "jhd616"), "did you mean jhd615");
    OK(lcdbus_model_load_panel(model, "jhd615"));
    REFUSED(lcdbus_model_set_pins(model, 0, &idle, sizeof idle), "start");
    REFUSED(lcdbus_model_set(model, "panel.buss", "6800"), "panel.bus");
    REFUSED(lcdbus_model_start(model, 2, &idle, sizeof idle), "flags");
    REFUSED(lcdbus_model_start(model, 0, &idle, 3), "size");
    OK(lcdbus_model_start(model, 0, &idle, sizeof idle));
    REFUSED(lcdbus_model_set(model, "panel.bus", "6800"), "started");
    REFUSED(lcdbus_model_ignore(model, "nothing"), "no rule");
    REFUSED(lcdbus_model_get_outputs(model, 9000 * NS, NULL, 8), "struct");
    REFUSED(lcdbus_model_finish(model, UINT64_MAX), "30 days");
    write_data(model, 1000 * NS, 450 * NS, 'A');
    REFUSED(lcdbus_model_set_pins(model, 0, &idle, sizeof idle), "earlier call");
    REFUSED(lcdbus_model_finish(model, 2000 * NS), "1 violation; the first is power-up time");
    REFUSED(lcdbus_model_set_pins(model, 3000 * NS, &idle, sizeof idle), "finished");
    lcdbus_model_free(model);
}

static void structs_may_be_shorter_or_longer(void **state)
{
    lcdbus_model *model = running("mi12864p", NULL, NULL);
    struct {
        lcdbus_model_info info;
        uint64_t later;
    } grown = {.info.glass_height = 7, .later = 7};
    OK(lcdbus_model_get_info(model, &grown.info, sizeof grown.info.glass_width));
    assert_true(grown.info.glass_width == 128 && grown.info.glass_height == 7);
    OK(lcdbus_model_get_info(model, &grown.info, sizeof grown));
    assert_true(grown.info.glass_height == 64 && grown.later == 0);
    lcdbus_model_free(model);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_panel_starts_and_has_a_glass),
        cmocka_unit_test(a_write_lights_its_dots),
        cmocka_unit_test(a_read_is_answered_at_the_access_time),
        cmocka_unit_test(findings_are_grouped_and_decide_the_verdict),
        cmocka_unit_test(misuse_is_refused_and_changes_nothing),
        cmocka_unit_test(structs_may_be_shorter_or_longer),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
