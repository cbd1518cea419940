/* Plays any bytes as a waveform into a model. A first line of "%N MAP" picks the module and gives
 * --map. */
#include <stdlib.h>
#include <string.h>

#include "host/cli/capture/capture.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static const struct module_config configs[] = {
    {"mi12864p", MODULE_8080, 128, 64, 1, .select_pins = 1},
    {"st7565p", MODULE_SERIAL, 128, 32, 1, .select_pins = 1},
    {"ks0108b", MODULE_6800, 128, 64, 2, 2, {1, 2}, .busy_ns = 100},
    {"jhd615", MODULE_6800_4BIT, 40, 4, 2, .oscillator_hz = 10000000},
    {"jhd615", MODULE_6800, 16, 1, 1, .oscillator_hz = 10000000, .has_rom_a02 = true,
     .is_split = true},
};

static void hear(const struct module_transfer *transfer, void *context)
{
    (void)context;
    if (transfer->trail_ps < transfer->lead_ps || transfer->meaning[0] == '\0') {
        abort();
    }
}

static void prepare(struct module *module, void *context)
{
    module_listen(module, hear, context);
}

static void play(struct capture *capture)
{
    static uint8_t dots[256 * 64];
    char text[1024];
    capture_start(capture);
    while (!capture->has_ended && capture_step(capture) == LCDBUS_OK) {
    }
    if (capture->module != NULL) {
        module_ideal_glass(capture->module, capture->time_ps, dots);
        module_text(capture->module, capture->time_ps, text, sizeof text);
        module_free(capture->module);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    FILE *stream = size > 0 ? fmemopen((void *)data, size, "r") : NULL;
    if (stream == NULL) {
        return 0;
    }
    char line[256] = "%0";
    if (data[0] == '%' && fgets(line, sizeof line, stream) != NULL) {
        line[strcspn(line, "\n")] = '\0';
    }
    struct error error;
    struct vcd vcd;
    struct capture capture = {.vcd = &vcd, .prepare = prepare};
    const size_t choice = (size_t)(line[1] & 15);
    capture.config = configs[choice % (sizeof configs / sizeof configs[0])];
    capture.config.starts_running = choice < sizeof configs / sizeof configs[0];
    if (vcd_open(&vcd, stream, "fuzz", &error) == LCDBUS_OK &&
        (strlen(line) < 4 ||
         wires_take(&capture.map, &vcd, &capture.config, line + 3) == LCDBUS_OK) &&
        wires_complete(&capture.map, &vcd, &capture.config) == LCDBUS_OK) {
        capture.config.sample_period_ps = vcd.sample_period_ps;
        play(&capture);
    }
    vcd_close(&vcd);
    fclose(stream);
    return 0;
}
