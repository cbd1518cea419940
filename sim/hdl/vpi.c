/* The system tasks through which lcdbus_panel.v reaches live_panel.h under Icarus Verilog. */
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <vpi_user.h>

#include "sim/include/live_panel.h"

enum {
    MOST_ARGUMENTS = 5,
    DATA_LINES = 8,
    PICOSECOND_EXPONENT = -12
};

static void get_arguments(vpiHandle arguments[MOST_ARGUMENTS])
{
    vpiHandle iterator = vpi_iterate(vpiArgument, vpi_handle(vpiSysTfCall, NULL));
    size_t count = 0;
    for (vpiHandle next = NULL; (next = vpi_scan(iterator)) != NULL && count < MOST_ARGUMENTS;) {
        arguments[count++] = next;
    }
}

/* What it points to lasts until the next call. */
static s_vpi_value get_value(vpiHandle handle, PLI_INT32 format)
{
    s_vpi_value value = {.format = format};
    vpi_get_value(handle, &value);
    return value;
}

static void put_number(vpiHandle handle, uint64_t number)
{
    s_vpi_vecval words[] = {{.aval = (PLI_INT32)number}, {.aval = (PLI_INT32)(number >> 32)}};
    s_vpi_value value = {.format = vpiVectorVal, .value.vector = words};
    vpi_put_value(handle, &value, NULL, vpiNoDelay);
}

/* The simulation counts in ps, or finer if another module does. This rounds as $time does. */
static uint64_t now_ps(void)
{
    s_vpi_time time = {.type = vpiSimTime};
    vpi_get_time(NULL, &time);
    uint64_t ticks_in_ps = 1;
    for (int32_t power = vpi_get(vpiTimePrecision, NULL); power < PICOSECOND_EXPONENT; power++) {
        ticks_in_ps *= 10;
    }
    return (((uint64_t)time.high << 32 | time.low) + ticks_in_ps / 2) / ticks_in_ps;
}

/* A string in a wider parameter has padding before it. */
static char *copy_text(vpiHandle handle)
{
    const char *text = get_value(handle, vpiStringVal).value.str;
    return strdup(text + strspn(text, " "));
}

static PLI_INT32 close_panel(p_cb_data callback)
{
    lcdbus_panel_close(get_value((vpiHandle)callback->user_data, vpiIntVal).value.integer,
                       now_ps());
    return 0;
}

/* $lcdbus_panel_open(output number, panel, options) */
static PLI_INT32 open_panel(PLI_BYTE8 *unused)
{
    (void)unused;
    vpiHandle arguments[MOST_ARGUMENTS] = {NULL};
    get_arguments(arguments);
    char *panel = copy_text(arguments[1]);
    char *options = copy_text(arguments[2]);
    if (panel == NULL || options == NULL) {
        vpi_printf("lcdbus_panel: out of memory\n");
        exit(EXIT_FAILURE);
    }
    vpiHandle scope = vpi_handle(vpiScope, vpi_handle(vpiSysTfCall, NULL));
    put_number(arguments[0],
               (uint64_t)lcdbus_panel_open(vpi_get_str(vpiFullName, scope), panel, options));
    free(panel);
    free(options);
    vpi_register_cb(&(s_cb_data){.reason = cbEndOfSimulation,
                                 .cb_rtn = close_panel,
                                 .user_data = (PLI_BYTE8 *)arguments[0]});
    return 0;
}

static uint32_t strong_lines(vpiHandle data)
{
    const s_vpi_strengthval *lines = get_value(data, vpiStrengthVal).value.strength;
    uint32_t strong = 0;
    for (uint32_t line = 0; line < DATA_LINES; line++) {
        const bool is_strong = (lines[line].s0 | lines[line].s1) >= vpiStrongDrive;
        strong |= (uint32_t)(is_strong && lines[line].logic != vpiZ) << line;
    }
    return strong;
}

/* $lcdbus_panel_step(number, data lines, all wires, output outputs, output delay_ps) */
static PLI_INT32 step_panel(PLI_BYTE8 *unused)
{
    (void)unused;
    vpiHandle arguments[MOST_ARGUMENTS] = {NULL};
    get_arguments(arguments);
    const int32_t number = get_value(arguments[0], vpiIntVal).value.integer;
    const uint32_t strong = strong_lines(arguments[1]);
    const s_vpi_vecval wires = *get_value(arguments[2], vpiVectorVal).value.vector;
    const uint32_t high_or_x = (uint32_t)wires.aval;
    const uint32_t x_or_z = (uint32_t)wires.bval;
    uint32_t outputs = 0;
    put_number(arguments[4], lcdbus_panel_step(number, now_ps(), high_or_x & ~x_or_z, ~x_or_z,
                                               x_or_z & ~high_or_x, strong, &outputs));
    put_number(arguments[3], outputs);
    return 0;
}

static void register_tasks(void)
{
    vpi_register_systf(&(s_vpi_systf_data){
        .type = vpiSysTask, .tfname = "$lcdbus_panel_open", .calltf = open_panel});
    vpi_register_systf(&(s_vpi_systf_data){
        .type = vpiSysTask, .tfname = "$lcdbus_panel_step", .calltf = step_panel});
}

LIVE_PANEL_API void (*vlog_startup_routines[])(void) = {register_tasks, NULL};
