#include "tests/support/lab.h"

#include <unistd.h>

#include "host/lib/api/handle.h"
#include "lcdbus_plugin.h"

void lab_check(struct lab *lab, lcdbus_status status, const char *call)
{
    if (status != LCDBUS_OK) {
        fail_msg("%s: %s: %s", lab->setup, call, lcdbus_message(lab->lcd));
    }
}

void lab_expect_error(struct lab *lab, lcdbus_status status, lcdbus_status wanted,
                      const char *message_part)
{
    assert_int_equal(status, wanted);
    assert_contains(lcdbus_message(lab->lcd), message_part);
}

static void log_transfer(const struct module_transfer *transfer, void *context)
{
    struct lab *lab = context;
    if (lab->logged < LAB_LOG_CAPACITY && (transfer->rs || !transfer->is_read)) {
        lab->log[lab->logged++] = *transfer;
    }
}

static struct sim_probe probe(struct lab *lab)
{
    struct sim_probe found = {0};
    lab_ok(lab, lcdbus_flush(lab->lcd));
    lab_ok(lab, sim_probe(lab->lcd, &found));
    return found;
}

static void open_device(struct lab *lab, uint32_t init_flags)
{
    char words[sizeof lab->setup];
    memcpy(words, lab->setup, sizeof words);
    char *rest = words;
    lab->lcd = lcdbus_new();
    lab_ok(lab, lcdbus_load_panel(lab->lcd, strsep(&rest, " ")));
    while (rest != NULL) {
        const char *key = strsep(&rest, "=");
        lab_ok(lab, lcdbus_set(lab->lcd, key, strsep(&rest, " ")));
    }
    lab_ok(lab, lcdbus_open(lab->lcd, "sim"));
    lab_ok(lab, device_settings(lab->lcd, &lab->settings));
    struct sim_probe found = {0};
    lab_ok(lab, sim_probe(lab->lcd, &found));
    lab->logged = 0;
    module_listen(found.module, log_transfer, lab);
    lab_ok(lab, lcdbus_init(lab->lcd, init_flags));
}

static void close_device(struct lab *lab)
{
    lab_ok(lab, lcdbus_flush(lab->lcd));
    if (lab_stats(lab).violations != 0) {
        fail_msg("%s: %s", lab->setup, lcdbus_sim_violation(lab->lcd, 0));
    }
    lab_ok(lab, lcdbus_close(lab->lcd));
    lcdbus_free(lab->lcd);
}

static size_t cell_count(const struct lab *lab)
{
    return lab->settings->panel.width * lab->settings->panel.height;
}

struct lab *lab_open(const char *setup, uint32_t init_flags)
{
    struct lab *lab = calloc(1, sizeof *lab);
    if (lab == NULL) {
        abort();
    }
    snprintf(lab->setup, sizeof lab->setup, "%s", setup);
    lab->random = 1;
    open_device(lab, init_flags);
    lab->format = LCDBUS_PAGES;
    lab->frame_bytes = cell_count(lab) / 8;
    if (shows_characters(lab->settings)) {
        lab->format = LCDBUS_CHARACTERS;
        lab->frame_bytes = cell_count(lab) + LCDBUS_GLYPH_BYTES;
        memset(lab->frame, ' ', cell_count(lab));
    }
    return lab;
}

struct lab *lab_start(const char *setup)
{
    return lab_open(setup, 0);
}

void lab_close(struct lab *lab)
{
    char state[MAX_VALUE_BYTES];
    lab_ok(lab, lcdbus_get(lab->lcd, "sim.state", state, sizeof state));
    close_device(lab);
    if (state[0] != '\0') {
        unlink(state);
    }
    free(lab);
}

struct lab *lab_start_lasting(const char *setup)
{
    char path[] = "/tmp/lcdbus-state-XXXXXX";
    char lasting[sizeof((struct lab *)NULL)->setup];
    close(mkstemp(path));
    assert_int_equal(unlink(path), 0);
    snprintf(lasting, sizeof lasting, "%s sim.state=%s", setup, path);
    return lab_start(lasting);
}

void lab_next_run(struct lab *lab)
{
    close_device(lab);
    open_device(lab, LCDBUS_INIT_KEEP);
    lab_restart_log(lab);
}

static void test_each_wiring(const char *name, const struct settings *settings, uint32_t bus,
                             void (*test)(const char *setup))
{
    static const char *const bus_names[] = {"8080", "6800", "6800-4bit", "serial"};
    const char *const wirings[] = {"", bus == BUS_SERIAL ? NULL : " wiring.can_read=false",
                                   settings->busy.mode == BUSY_POLL ? " busy.mode=timed" : NULL};
    for (size_t i = 0; i < COUNT(wirings); i++) {
        if (wirings[i] != NULL) {
            char setup[128];
            snprintf(setup, sizeof setup, "%s panel.bus=%s%s", name, bus_names[bus], wirings[i]);
            test(setup);
        }
    }
}

void lab_for_each_setup(const char *controller, void (*test)(const char *setup))
{
    size_t panels = 0;
    for (size_t i = 0; lcdbus_panel_name(i) != NULL; i++) {
        static struct config config;
        struct error error;
        assert_int_equal(config_load(&config, registered_family, lcdbus_panel_name(i), &error),
                         LCDBUS_OK);
        assert_int_equal(config_check(&config, &error), LCDBUS_OK);
        const struct settings settings = config.settings;
        for (uint32_t bus = 0;
             strcmp(settings.panel.controller, controller) == 0 && bus <= BUS_SERIAL; bus++) {
            if (settings.panel.buses >> bus & 1) {
                test_each_wiring(lcdbus_panel_name(i), &settings, bus, test);
                panels++;
            }
        }
    }
    assert_true(panels > 0);
}

void lab_control(struct lab *lab, lcdbus_control control, int32_t value)
{
    lab_ok(lab, lcdbus_set_control(lab->lcd, control, value));
}

void lab_write(struct lab *lab, uint32_t chips, lcdbus_register reg, const char *bytes)
{
    lab_ok(lab, lcdbus_write(lab->lcd, chips, reg, (const uint8_t *)bytes, strlen(bytes)));
}

uint8_t lab_status(struct lab *lab, uint32_t chip)
{
    uint8_t status = 0;
    lab_ok(lab, lcdbus_wait(lab->lcd, 200000));
    lab_ok(lab, lcdbus_read(lab->lcd, 1U << chip, LCDBUS_COMMAND, &status, 1));
    return status;
}

lcdbus_stats lab_stats(struct lab *lab)
{
    lcdbus_stats stats = {0};
    lab_ok(lab, lcdbus_flush(lab->lcd));
    lab_ok(lab, lcdbus_get_stats(lab->lcd, &stats, sizeof stats));
    return stats;
}

uint32_t lab_random(struct lab *lab, uint32_t limit)
{
    lab->random = lab->random * 1664525 + 1013904223;
    return (uint32_t)((uint64_t)lab->random * limit >> 32);
}

void lab_change_byte(struct lab *lab, size_t index)
{
    uint8_t *byte = &lab->frame[index];
    if (lab->format == LCDBUS_PAGES) {
        *byte ^= 1 + lab_random(lab, 255);
    } else if (index >= cell_count(lab)) {
        *byte ^= 1 + lab_random(lab, 31);
    } else {
        *byte = 'A' + (*byte % 'A' + 1 + lab_random(lab, 25)) % 26;
    }
}

uint64_t lab_submit(struct lab *lab)
{
    const uint64_t before = lab_stats(lab).bus_cycles;
    lab_ok(lab, lcdbus_submit(lab->lcd, lab->format, lab->frame, lab->frame_bytes));
    return lab_stats(lab).bus_cycles - before;
}

uint64_t lab_submit_noise(struct lab *lab)
{
    for (size_t i = 0; i < lab->frame_bytes; i++) {
        lab_change_byte(lab, i);
    }
    return lab_submit(lab);
}

/* Returns their number. */
static size_t read_dots(struct lab *lab, uint8_t dots[MAX_WIDTH * MAX_HEIGHT])
{
    lcdbus_info info = {0};
    lab_ok(lab, lcdbus_flush(lab->lcd));
    lab_ok(lab, lcdbus_get_info(lab->lcd, &info, sizeof info));
    const size_t count = info.glass_width * info.glass_height;
    lab_ok(lab, lcdbus_sim_glass(lab->lcd, LCDBUS_VIEW_IDEAL, dots, count));
    return count;
}

static bool shows_picture(struct lab *lab, struct view view)
{
    const int width = (int)lab->settings->panel.width;
    const int height = (int)lab->settings->panel.height;
    uint8_t dots[MAX_WIDTH * MAX_HEIGHT] = {0};
    const int lines = (height + 63) / 64 * 64;
    read_dots(lab, dots);
    for (int dot = 0; dot < width * height; dot++) {
        const int x = dot % width;
        const int y = ((dot / width + view.scroll) % lines + lines) % lines;
        const bool is_set = y < height && lab->frame[y / 8 * width + x] >> y % 8 & 1;
        if ((dots[view.rotated ? width * height - 1 - dot : dot] != 0) !=
            (is_set != view.inverted)) {
            return false;
        }
    }
    return true;
}

static const char *shown_text(struct lab *lab, char text[1024])
{
    lab_ok(lab, lcdbus_flush(lab->lcd));
    lab_ok(lab, lcdbus_sim_text(lab->lcd, text, 1024));
    return text;
}

static bool rows_match(struct lab *lab)
{
    const size_t width = lab->settings->panel.width;
    char wanted[1024];
    char shown[1024];
    size_t length = 0;
    for (size_t cell = 0; cell < cell_count(lab); cell += width) {
        length += sprintf(wanted + length, "%.*s\n", (int)width, (const char *)lab->frame + cell);
    }
    const struct module *module = probe(lab).module;
    for (uint32_t i = 0; i < lab->settings->panel.chips * LCDBUS_GLYPH_BYTES; i++) {
        const uint32_t row = i % LCDBUS_GLYPH_BYTES;
        if (module_memory(module, i / LCDBUS_GLYPH_BYTES, "cgram", row) !=
            lab->frame[cell_count(lab) + row]) {
            return false;
        }
    }
    return length > 0 && strcmp(shown_text(lab, shown), wanted) == 0;
}

bool lab_shows_frame(struct lab *lab, struct view view)
{
    return lab->format == LCDBUS_PAGES ? shows_picture(lab, view) : rows_match(lab);
}

void lab_expect_frame(struct lab *lab, struct view view)
{
    if (!lab_shows_frame(lab, view)) {
        fail_msg("%s: the glass is not the frame (inverted %d, rotated %d, scroll %d)", lab->setup,
                 view.inverted, view.rotated, view.scroll);
    }
}

void lab_expect_text(struct lab *lab, const char *rows)
{
    char shown[1024];
    assert_string_equal(shown_text(lab, shown), rows);
}

void lab_expect_uniform_glass(struct lab *lab, uint8_t level)
{
    uint8_t dots[MAX_WIDTH * MAX_HEIGHT] = {0};
    const size_t count = read_dots(lab, dots);
    for (size_t dot = 0; dot < count; dot++) {
        if (dots[dot] != level) {
            fail_msg("%s: dot %zu is %d, not %d", lab->setup, dot, dots[dot], level);
        }
    }
}

void lab_expect_read_back(struct lab *lab)
{
    uint8_t frame[MAX_FRAME_BYTES];
    const lcdbus_status status = lcdbus_read_frame(lab->lcd, lab->format, frame, lab->frame_bytes);
    if (lab->settings->wiring.can_read) {
        lab_ok(lab, status);
        assert_memory_equal(frame, lab->frame, lab->frame_bytes);
    } else {
        lab_expect_error(lab, status, LCDBUS_ERROR_UNSUPPORTED, "read");
    }
}

int32_t lab_value(struct lab *lab, uint32_t chip, const char *name)
{
    return module_value(probe(lab).module, chip, name);
}

int32_t lab_memory(struct lab *lab, uint32_t chip, const char *name, uint32_t index)
{
    return module_memory(probe(lab).module, chip, name, index);
}

void lab_expect(struct lab *lab, const char *name, int32_t value)
{
    for (uint32_t chip = 0; chip < lab->settings->panel.chips; chip++) {
        if (lab_value(lab, chip, name) != value) {
            fail_msg("%s: %s of chip %u is %d, not %d", lab->setup, name, chip,
                     lab_value(lab, chip, name), value);
        }
    }
}

void lab_restart_log(struct lab *lab)
{
    lab_ok(lab, lcdbus_flush(lab->lcd));
    lab->logged = 0;
}

const char *lab_log_text(struct lab *lab)
{
    lab_ok(lab, lcdbus_flush(lab->lcd));
    char *end = lab->log_text;
    *end = '\0';
    for (size_t i = 0; i < lab->logged; i++) {
        const struct module_transfer *transfer = &lab->log[i];
        const char *space = i > 0 ? " " : "";
        end += transfer->is_read
                   ? sprintf(end, "%s?", space)
                   : sprintf(end, "%s%s%02X", space, transfer->rs ? "=" : "", transfer->byte);
    }
    return lab->log_text;
}

void lab_expect_log(struct lab *lab, const char *text)
{
    assert_string_equal(lab_log_text(lab), text);
    lab->logged = 0;
}
