#include "host/cli/bench/referee.h"

#include <string.h>

#include "host/base/error.h"
#include "lcdbus_plugin.h"
#include "lcdbus_tools.h"
#include "sim/include/module.h"

static bool text_matches(const struct referee *referee)
{
    const struct workload *workload = &referee->workload;
    char text[1024];
    if (!module_text(referee->module, text, sizeof text)) {
        return false;
    }
    for (size_t row = 0; row < workload->height; row++) {
        if (memcmp(text + row * (workload->width + 1), workload->frame + row * workload->width,
                   workload->width) != 0) {
            return false;
        }
    }
    return true;
}

static bool dots_match(const struct referee *referee, uint64_t time_ps)
{
    const struct workload *workload = &referee->workload;
    const size_t last = workload->width * workload->height - 1;
    uint8_t dots[MAX_WIDTH * MAX_HEIGHT];
    module_ideal_glass(referee->module, time_ps, dots);
    for (size_t y = 0; y < workload->height; y++) {
        for (size_t x = 0; x < workload->width; x++) {
            const size_t index = y * workload->width + x;
            const bool is_lit = dots[referee->settings->panel.rotate ? last - index : index] != 0;
            const bool is_set = workload->frame[y / 8 * workload->width + x] >> y % 8 & 1;
            if (is_lit != (is_set != referee->settings->panel.invert)) {
                return false;
            }
        }
    }
    return true;
}

/* Frames that change nothing are done as soon as their predecessor is. */
static void check_finished_frames(struct referee *referee, uint64_t time_ps)
{
    const uint64_t period = referee->repeat ? referee->repeat : REFEREE_BACKLOG;
    while ((referee->repeat || referee->checked < referee->announced) &&
           referee->writes == referee->writes_of[referee->checked % period]) {
        referee->writes = 0;
        workload_step(&referee->workload);
        const bool is_right = referee->workload.format == LCDBUS_CHARACTERS
                                  ? text_matches(referee)
                                  : dots_match(referee, time_ps);
        referee->wrong += !is_right;
        if (referee->checked++ == 0) {
            referee->first_done_ps = time_ps;
        }
        referee->last_done_ps = time_ps;
    }
}

static void hear_transfer(const struct module_transfer *transfer, void *context)
{
    struct referee *referee = context;
    if (!transfer->is_read) {
        referee->writes++;
        check_finished_frames(referee, transfer->trail_ps);
    }
}

lcdbus_status referee_start(struct referee *referee, lcdbus *lcd, const struct workload *shown)
{
    struct sim_probe probe;
    TRY(sim_probe(lcd, &probe));
    memset(referee, 0, sizeof *referee);
    TRY(device_settings(lcd, &referee->settings));
    referee->module = probe.module;
    referee->workload = *shown;
    module_listen(referee->module, hear_transfer, referee);
    return LCDBUS_OK;
}

void referee_stop(lcdbus *lcd)
{
    /* Asked for again, since a loss of power replaces the module. */
    struct sim_probe probe;
    if (sim_probe(lcd, &probe) == LCDBUS_OK) {
        module_listen(probe.module, NULL, NULL);
    }
}

void referee_announce(struct referee *referee, uint64_t writes)
{
    referee->writes_of[referee->announced++ % REFEREE_BACKLOG] = writes;
}
