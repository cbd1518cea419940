#include "host/cli/bench/referee.h"

#include <string.h>

#include "host/base/error.h"
#include "lcdbus_plugin.h"
#include "lcdbus_tools.h"

static bool text_matches(struct referee *referee)
{
    const struct workload *workload = &referee->workload;
    char *text = (char *)referee->shown;
    if (!module_text(referee->module, text, sizeof referee->shown)) {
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

/* Where a pixel of the frame lies on the glass, when the picture is turned clockwise. */
static size_t place_of(const struct referee *referee, size_t x, size_t y)
{
    const uint32_t degrees = referee->settings->panel.rotate;
    const size_t width = referee->glass.width;
    const size_t place = degrees % 180 == 0 ? y * width + x : x * width + width - 1 - y;
    return degrees < 180 ? place : width * referee->glass.height - 1 - place;
}

static bool dots_match(struct referee *referee, uint64_t time_ps)
{
    const struct workload *workload = &referee->workload;
    const size_t channels = referee->glass.channels;
    const uint8_t inversion = referee->settings->panel.invert ? UINT8_MAX : 0;
    module_ideal_glass(referee->module, time_ps, referee->shown);
    for (uint32_t y = 0; y < workload->height; y++) {
        for (uint32_t x = 0; x < workload->width; x++) {
            const uint8_t *dot = referee->shown + channels * place_of(referee, x, y);
            uint8_t wanted[3];
            workload_pixel(workload, x, y, wanted);
            for (size_t channel = 0; channel < 3; channel++) {
                if ((dot[channel % channels] ^ inversion) != wanted[channel]) {
                    return false;
                }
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
    TRY(device_settings(lcd, &referee->settings));
    referee->lcd = lcd;
    referee->module = probe.module;
    referee->glass = module_get_glass(probe.module);
    workload_start(&referee->workload, shown->kind, referee->settings);
    while (referee->workload.index < shown->index) {
        workload_step(&referee->workload);
    }
    module_listen(referee->module, hear_transfer, referee);
    return LCDBUS_OK;
}

void referee_stop(struct referee *referee)
{
    /* Asked for again, since a loss of power replaces the module. */
    struct sim_probe probe;
    if (referee->lcd != NULL && sim_probe(referee->lcd, &probe) == LCDBUS_OK) {
        module_listen(probe.module, NULL, NULL);
    }
}

void referee_announce(struct referee *referee, uint64_t writes)
{
    referee->writes_of[referee->announced++ % REFEREE_BACKLOG] = writes;
    /* No write will come to finish a frame that changes nothing, if the panel is idle already. */
    struct sim_probe probe;
    if (referee->lcd != NULL && sim_probe(referee->lcd, &probe) == LCDBUS_OK) {
        check_finished_frames(referee, probe.module_time_ps);
    }
}
