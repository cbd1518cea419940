/* The panels of one simulation, and its exit status. */
#include "sim/include/live_panel.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "host/cli/start/state.h"
#include "host/cli/testbench/live_check.h"

static struct {
    struct live_check **checks; /* NULL once closed */
    int32_t count;
    bool watches_exit;
    bool has_refused; /* a panel, so the simulation was stopped before it began */
    int status;
} simulation;

/* A Verilated program returns 0 whatever its `final` blocks find, and to exit from one of those
 * would cut short the others and any waveform. So the status is changed at the very end. */
static void correct_exit_status(int status, void *unused)
{
    (void)unused;
    for (int32_t number = 1; number <= simulation.count; number++) {
        lcdbus_panel_close(number, 0);
    }
    if (status == EXIT_DONE && simulation.status != EXIT_DONE) {
        fflush(NULL);
        _exit(simulation.status);
    }
}

int32_t lcdbus_panel_open(const char *instance, const char *panel, const char *options)
{
    instance += strncmp(instance, "TOP.", strlen("TOP.")) == 0 ? strlen("TOP.") : 0;
    simulation.watches_exit = simulation.watches_exit || on_exit(correct_exit_status, NULL) == 0;
    struct live_check **checks =
        reallocarray(simulation.checks, (size_t)simulation.count + 1, sizeof(struct live_check *));
    if (checks == NULL || !simulation.watches_exit) {
        exit(cli_out_of_memory(&(struct cli){.label = instance}));
    }
    simulation.checks = checks;
    const int status = live_check_open(instance, panel, options, &checks[simulation.count]);
    simulation.status = worse_status(simulation.status, status);
    simulation.has_refused |= status != EXIT_DONE;
    return status == EXIT_DONE ? ++simulation.count : 0;
}

static struct live_check *find_check(int32_t number)
{
    return number >= 1 && number <= simulation.count ? simulation.checks[number - 1] : NULL;
}

uint64_t lcdbus_panel_step(int32_t number, uint64_t time_ps, uint32_t levels, uint32_t known,
                           uint32_t floating, uint32_t strong, uint32_t *outputs)
{
    struct live_check *check = find_check(number);
    const struct wire_sample sample = {levels, known, floating, strong};
    struct module_outputs shown = {.data_driven = 0};
    const uint64_t delay_ps = check ? live_check_step(check, time_ps, sample, &shown) : 0;
    *outputs = (uint32_t)shown.data << LIVE_DATA_SHIFT |
               (uint32_t)shown.data_driven << LIVE_DRIVEN_SHIFT |
               (uint32_t)shown.fr << LIVE_FR_SHIFT;
    return delay_ps;
}

void lcdbus_panel_close(int32_t number, uint64_t time_ps)
{
    struct live_check *check = find_check(number);
    if (check != NULL) {
        simulation.checks[number - 1] = NULL;
        const int status = live_check_close(check, time_ps, !simulation.has_refused);
        simulation.status = worse_status(simulation.status, status);
    }
}
