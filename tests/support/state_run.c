#include "tests/support/state_run.h"

#include <unistd.h>

#include "tests/support/testing.h"

static const struct family_facts families[] = {
    {"sed1565", 64, {0xB0, 0x10, 0x06}, 3, false},
    {"st7565", 64, {0xB0, 0x10, 0x06}, 3, false},
    {"ssd1306", 64, {0x20, 0x02, 0xB0, 0x10, 0x06}, 5, false},
    {"ssd1309", 64, {0x20, 0x02, 0xB0, 0x10, 0x06}, 5, false},
    {"sh1106", 64, {0xB0, 0x10, 0x06}, 3, false},
    {"ssd1322", 64, {0x5C}, 1, true},
    {"st7920", 64, {0x80, 0x80}, 2, true},
    {"t6963c", 0, {0}, 0, true},
    {"ks0108", 64, {0xB8, 0x40}, 2, false},
    {"hd44780", 0, {0x06, 0x80}, 2, false},
    {"ili9341", 40, {0x2C}, 1, false},
    {"st7789", 40, {0x2C}, 1, false},
};

/* Each is tried in one run of so many, and left out if the panel cannot have it. */
static const struct option {
    const char *key;
    const char *value;
    uint32_t one_in;
} options[] = {
    {"sim.usb_round_trip_us", "250", 1},
    {"sim.busy_ns", "3000", 1},
    {"sim.oscillator_hz", "1000000", 1},
    {"drive.discharge_ms", "2", 1},
    {"panel.font_width", "6", 2},
    {"frames.lead_ms", "5", 1},
    {"frames.newest_wins", "yes", 4},
    {"frames.grey", "4", 3},
    {"frames.plane_ns", "4000000", 2},
    {"frames.sync", "yes", 3},
    {"frames.refresh_ms", "40", 6},
    {"wiring.can_read", "no", 4},
    {"panel.rotate", "180", 5},
    {"panel.invert", "yes", 5},
    {"panel.bus", "6800", 5},
    {"panel.bus", "6800-4bit", 3},
    {"panel.bus", "serial", 6},
    {"link.mode", "spi", 5},
    {"sim.board", "icestick", 6},
};

/* SplitMix64. */
uint32_t run_random(struct run *run, uint32_t limit)
{
    uint64_t mixed = run->random += UINT64_C(0x9E3779B97F4A7C15);
    mixed = (mixed ^ mixed >> 30) * UINT64_C(0xBF58476D1CE4E5B9);
    mixed = (mixed ^ mixed >> 27) * UINT64_C(0x94D049BB133111EB);
    return (uint32_t)((mixed ^ mixed >> 31) % limit);
}

bool run_one_in(struct run *run, uint32_t count)
{
    return run_random(run, count) == 0;
}

void run_fail(struct run *run, const char *format, ...)
{
    if (run->failure[0] == '\0') {
        va_list arguments;
        va_start(arguments, format);
        vsnprintf(run->failure, sizeof run->failure, format, arguments);
        va_end(arguments);
    }
}

bool run_judge(struct run *run, enum verdict verdict, lcdbus_status status, const char *format, ...)
{
    if (run->failure[0] != '\0') {
        return false;
    }
    va_list arguments;
    va_start(arguments, format);
    fputs("    ", run->log);
    vfprintf(run->log, format, arguments);
    va_end(arguments);
    fprintf(run->log, status == LCDBUS_OK ? "\n" : " -> %d\n", (int)status);
    if (status == LCDBUS_ERROR_INTERRUPTED && run->is_interrupt_due) {
        run->is_interrupt_due = false;
        return true;
    }
    const bool is_refusal = status == LCDBUS_ERROR_ARGUMENT || status == LCDBUS_ERROR_SETTING ||
                            status == LCDBUS_ERROR_UNSUPPORTED || status == LCDBUS_ERROR_TOO_LARGE;
    if (status == LCDBUS_OK && verdict == MUST_REFUSE) {
        run_fail(run, "the last call should have been refused");
    } else if (status != LCDBUS_OK && (verdict == MUST_PASS || !is_refusal)) {
        run_fail(run, "the last call failed: %s", lcdbus_message(run->lcd));
    }
    return status == LCDBUS_OK;
}

/* ---- The glass ---- */

/* Leaves a byte for each cell in run->bytes. */
static lcdbus_status read_glass(struct run *run)
{
    const size_t cells = (size_t)run->info.width * run->info.height;
    uint8_t *glass = run->bytes;
    if (!run->info.is_character) {
        const lcdbus_status status = lcdbus_sim_glass(run->lcd, LCDBUS_VIEW_IDEAL, glass, cells);
        for (size_t i = 0; i < cells; i++) {
            glass[i] = glass[i] >= 128;
        }
        return status;
    }
    const lcdbus_status status = lcdbus_sim_text(run->lcd, (char *)glass, 8 * cells);
    for (size_t from = 0, to = 0; status == LCDBUS_OK && glass[from] != '\0'; from++) {
        const bool continues_character = (glass[from] & 0xC0) == 0x80;
        if (glass[from] != '\n' && !continues_character) {
            glass[to++] = glass[from];
        }
    }
    return status;
}

void run_check_rules(struct run *run)
{
    const char *violation = lcdbus_sim_violation(run->lcd, 0);
    if (violation != NULL) {
        run_fail(run, "a rule was broken: %s", violation);
    }
}

void run_check_glass(struct run *run)
{
    if (read_glass(run) != LCDBUS_OK) {
        run_fail(run, "cannot see the glass: %s", lcdbus_message(run->lcd));
    } else if (!reference_allows_glass(&run->reference, run->bytes)) {
        char text[512];
        reference_explain(&run->reference, run->bytes, text, sizeof text);
        run_fail(run, "the glass is wrong: %s", text);
    }
}

void run_settle(struct run *run)
{
    if (run_judge(run, MUST_PASS, lcdbus_flush(run->lcd), "flush")) {
        reference_settle(&run->reference);
        if (!run->reference.now.is_playing) {
            run_check_glass(run);
        }
    }
}

/* ---- Beginning and ending ---- */

static bool has_value(lcdbus *lcd, const char *key, const char *wanted)
{
    char value[64];
    return lcdbus_get(lcd, key, value, sizeof value) == LCDBUS_OK && strcmp(value, wanted) == 0;
}

static bool load_with(struct run *run, const char *panel, uint32_t chosen)
{
    bool is_taken = lcdbus_load_panel(run->lcd, panel) == LCDBUS_OK &&
                    lcdbus_set(run->lcd, "sim.state", run->state_path) == LCDBUS_OK;
    /* A whole frame for these chips is slow to simulate, and small glass has the same states. */
    if (has_value(run->lcd, "panel.controller", "t6963c") ||
        has_value(run->lcd, "panel.controller", "ssd1322") ||
        has_value(run->lcd, "panel.controller", "st7920")) {
        is_taken &= lcdbus_set(run->lcd, "panel.width", "32") == LCDBUS_OK &&
                    lcdbus_set(run->lcd, "panel.height", "24") == LCDBUS_OK;
    }
    for (size_t i = 0; i < COUNT(options) && is_taken; i++) {
        is_taken = !(chosen >> i & 1) ||
                   lcdbus_set(run->lcd, options[i].key, options[i].value) == LCDBUS_OK;
    }
    if (has_value(run->lcd, "panel.controller", "ili9341") ||
        has_value(run->lcd, "panel.controller", "st7789")) {
        is_taken &= !lcdbus_set(run->lcd, "panel.width", "32") &&
                    !lcdbus_set(run->lcd, "panel.height", "40");
    }
    return is_taken && lcdbus_get_info(run->lcd, &run->info, sizeof run->info) == LCDBUS_OK;
}

/* An option that the board lacks shows only on opening. The last chosen then goes. */
static void open_with_options(struct run *run, const char *panel)
{
    uint32_t chosen = 0;
    for (size_t i = 0; i < COUNT(options); i++) {
        if (run_one_in(run, options[i].one_in) && load_with(run, panel, chosen | 1U << i)) {
            chosen |= 1U << i;
        }
    }
    while (!load_with(run, panel, chosen) || lcdbus_open(run->lcd, "sim") != LCDBUS_OK) {
        assert_int_not_equal(chosen, 0);
        chosen &= ~(0x80000000U >> __builtin_clz(chosen | 1));
        assert_int_equal(truncate(run->state_path, 0), 0);
    }
    fprintf(run->log, "    load_panel %s", panel);
    for (size_t i = 0; i < COUNT(options); i++) {
        if (chosen >> i & 1) {
            fprintf(run->log, " %s=%s", options[i].key, options[i].value);
        }
    }
    fputs("; open\n", run->log);
}

void run_begin(struct run *run, const char *panel, uint32_t seed)
{
    *run = (struct run){.lcd = lcdbus_new(), .state_path = "/tmp/lcdbus-model-XXXXXX"};
    run->random = seed;
    for (const char *next = panel; *next != '\0'; next++) {
        run->random = run->random * 131 + (uint8_t)*next;
    }
    run->log = open_memstream(&run->log_text, &run->log_size);
    assert_int_equal(close(mkstemp(run->state_path)), 0);
    open_with_options(run, panel);
    assert_int_equal(lcdbus_get_info(run->lcd, &run->info, sizeof run->info), LCDBUS_OK);
    for (size_t i = 0; i < COUNT(families); i++) {
        if (has_value(run->lcd, "panel.controller", families[i].controller)) {
            run->facts = families[i];
        }
    }
    const size_t cells = (size_t)run->info.width * run->info.height;
    run->is_synced = has_value(run->lcd, "frames.sync", "true");
    run->picture = calloc(cells, 1);
    run->bytes = calloc(cells, 8);
    run->reference = (struct reference){
        .width = run->info.width,
        .height = run->info.height,
        .is_character = run->info.is_character,
        .scroll_wraps = run->facts.scroll_redraws || run->facts.ram_rows == run->info.height,
        .initial = {[FACET_DISPLAY] = 1,
                    [FACET_INVERT] = has_value(run->lcd, "panel.invert", "true"),
                    [FACET_ROTATE] = has_value(run->lcd, "panel.rotate", "180")},
        .pictures = calloc(cells, REFERENCE_PICTURES)};
    assert_true(run->picture != NULL && run->bytes != NULL && run->reference.pictures != NULL);
    memset(run->picture, run->info.is_character ? ' ' : 0, cells);
    run_judge(run, MUST_PASS, lcdbus_init(run->lcd, 0), "init");
    reference_start(&run->reference);
}

char *run_end(struct run *run)
{
    lcdbus_free(run->lcd);
    unlink(run->state_path);
    free(run->picture);
    free(run->bytes);
    free(run->reference.pictures);
    fclose(run->log);
    return run->log_text;
}
