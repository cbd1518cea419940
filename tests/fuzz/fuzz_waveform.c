/* Plays any bytes as a VCD or a CSV into a model. A first line of "%N MAP" picks the module and
 * gives
 * --map. */
#include <stdlib.h>
#include <string.h>

#include "host/cli/capture/capture.h"
#include "tests/support/setting_words.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static char modules[][160] = {
    "sim.datasheet=mi12864p panel.width=128 panel.height=64 select.chips=0",
    "sim.datasheet=st7565p panel.bus=serial panel.width=128 panel.height=32 select.chips=0",
    "sim.datasheet=ks0108b panel.bus=6800 panel.width=128 panel.height=64 panel.chips=2 "
    "select.chips=10,01 select.idle=00 sim.busy_ns=100",
    "sim.datasheet=jhd615 panel.bus=6800-4bit panel.width=40 panel.height=4 panel.chips=2 "
    "sim.oscillator_hz=10000000",
    "sim.datasheet=jhd615 panel.bus=6800 panel.width=16 panel.height=1 panel.split=true "
    "panel.rom=A02 sim.oscillator_hz=10000000",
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
    struct player player = player_new(capture->map.config);
    player.prepare = prepare;
    capture_start(capture, &player);
    while (!capture->has_ended && capture_step(capture) == LCDBUS_OK) {
    }
    if (player.module != NULL) {
        module_finish(player.module, capture->time_ps);
        module_ideal_glass(player.module, capture->time_ps, dots);
        module_text(player.module, text, sizeof text);
        module_free(player.module);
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
    struct module_config config;
    struct capture capture;
    const size_t choice = (size_t)(line[1] & 15);
    const size_t count = sizeof modules / sizeof modules[0];
    if (!module_config_read(&config, (struct keys){setting_from_words, modules[choice % count]},
                            NULL, 0)) {
        abort();
    }
    config.starts_running = choice < count;
    if (capture_open(&capture, &config, stream, "fuzz", &error) == LCDBUS_OK &&
        (strlen(line) < 4 || wires_take(&capture.map, line + 3) == LCDBUS_OK) &&
        wires_complete(&capture.map, true) == LCDBUS_OK) {
        config.sample_period_ps = capture.wave.sample_period_ps;
        play(&capture);
    }
    waveform_close(&capture.wave);
    fclose(stream);
    return 0;
}
