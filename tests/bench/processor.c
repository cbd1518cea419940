/* Measures what the host's processor spends: in the simulator for each engine clock, and in the
 * library for each frame. For the second, the same frames are submitted again to a recording of
 * the transport's answers, so that the library runs alone. Prints Markdown rows. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "host/cli/bench/workload.h"
#include "host/lib/api/handle.h"
#include "lcdbus_plugin.h"

static struct {
    const struct transport_ops *real;
    bool is_replaying;
    uint8_t bytes[1 << 24];
    size_t position;
} tape;

static void pass_through_tape(void *value, size_t size)
{
    if (tape.position + size > sizeof tape.bytes) {
        abort();
    }
    uint8_t *slot = tape.bytes + tape.position;
    memcpy(tape.is_replaying ? value : slot, tape.is_replaying ? slot : value, size);
    tape.position += size;
}

static lcdbus_status taped_write(struct transport *transport, const uint8_t *bytes, size_t count,
                                 size_t reply_bytes, struct error *error)
{
    return tape.is_replaying ? LCDBUS_OK
                             : tape.real->write(transport, bytes, count, reply_bytes, error);
}

static lcdbus_status taped_read(struct transport *transport, uint8_t *bytes, size_t capacity,
                                size_t *count, uint64_t timeout_ns, struct error *error)
{
    if (!tape.is_replaying) {
        TRY(tape.real->read(transport, bytes, capacity, count, timeout_ns, error));
    }
    pass_through_tape(count, sizeof *count);
    pass_through_tape(bytes, *count);
    return LCDBUS_OK;
}

static uint64_t taped_now_ns(struct transport *transport)
{
    uint64_t now_ns = tape.is_replaying ? 0 : tape.real->now_ns(transport);
    pass_through_tape(&now_ns, sizeof now_ns);
    return now_ns;
}

static double cpu_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static void must(lcdbus *lcd, lcdbus_status status)
{
    if (status != LCDBUS_OK) {
        fprintf(stderr, "%s\n", lcdbus_message(lcd));
        exit(1);
    }
}

/* Returns the seconds spent submitting, and counts the clocks simulated meanwhile. */
static double run(const char *panel, const char *link, enum workload_kind kind, size_t count,
                  uint64_t *clocks)
{
    lcdbus *lcd = lcdbus_new();
    must(lcd, lcdbus_load_panel(lcd, panel));
    must(lcd, lcdbus_set(lcd, "link.mode", link));
    must(lcd, lcdbus_set(lcd, "sim.skip_idle", "no"));
    must(lcd, lcdbus_open(lcd, "sim"));
    must(lcd, lcdbus_init(lcd, 0));
    const struct settings *settings = NULL;
    must(lcd, device_settings(lcd, &settings));
    static struct workload workload;
    workload_start(&workload, kind, settings);
    uint8_t *frames = calloc(count, workload.size);
    if (frames == NULL) {
        abort();
    }
    for (size_t frame = 0; frame < count; frame++) {
        workload_step(&workload);
        memcpy(frames + frame * workload.size, workload.frame, workload.size);
    }
    struct sim_probe before;
    struct sim_probe after;
    must(lcd, sim_probe(lcd, &before));

    struct transport *transport = lcd->transport;
    const struct transport_ops taped = {taped_write, taped_read, taped_now_ns, NULL, NULL};
    tape.real = transport->ops;
    tape.position = 0;
    transport->ops = &taped;
    const double began_seconds = cpu_seconds();
    for (size_t frame = 0; frame < count; frame++) {
        must(lcd,
             lcdbus_submit(lcd, workload.format, frames + frame * workload.size, workload.size));
    }
    const double spent_seconds = cpu_seconds() - began_seconds;
    transport->ops = tape.real;

    must(lcd, sim_probe(lcd, &after));
    *clocks = after.clocks - before.clocks;
    /* After a replay the engine is behind the library, so closing fails, and may. */
    lcdbus_free(lcd);
    free(frames);
    return spent_seconds;
}

static void measure_panel(const char *panel, const char *link, enum workload_kind kind,
                          size_t count)
{
    uint64_t clocks = 0;
    tape.is_replaying = false;
    const double simulator_seconds = run(panel, link, kind, count, &clocks);
    const double clock_rate = (double)clocks / simulator_seconds;
    tape.is_replaying = true;
    const double library_seconds = run(panel, link, kind, count, &clocks);
    printf("| %s, %s%s | %.1f | %.1f |\n", panel, link,
           kind == WORKLOAD_NOISE16    ? ", 16 colours"
           : kind == WORKLOAD_NOISE256 ? ", 256 colours"
                                       : "",
           library_seconds / (double)count * 1e6, clock_rate / 1e6);
}

int main(void)
{
    puts("| Noise on | Library, us a frame | Simulator, million clocks a second |\n|---|--:|--:|");
    measure_panel("mi12864p", "uart", WORKLOAD_NOISE, 400);
    measure_panel("mi12864p", "spi", WORKLOAD_NOISE, 800);
    measure_panel("powerlight-19264", "uart", WORKLOAD_NOISE, 100);
    measure_panel("jhd615", "uart", WORKLOAD_NOISE, 200);
    measure_panel("ili9341-240320", "spi", WORKLOAD_NOISE16, 10);
    measure_panel("ili9341-240320", "spi", WORKLOAD_NOISE256, 10);
    measure_panel("ili9341-240320", "spi", WORKLOAD_NOISE, 10);
    return 0;
}
