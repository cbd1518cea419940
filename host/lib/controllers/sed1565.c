/* The SED1565's controls and its power sequences. */
#include "host/lib/controllers/sed1565.h"

/* In one run, so that nothing can come between the two. */
static void double_command(struct panel *panel, uint32_t first, uint32_t second)
{
    const uint8_t bytes[] = {(uint8_t)first, (uint8_t)second};
    bus_write(panel->bus, CHIP, LCDBUS_COMMAND, bytes, sizeof bytes);
}

static void send_orientation(struct panel *panel)
{
    const struct settings *settings = panel->settings;
    command(panel, ADC + (settings->glass.adc_reversed != is_rotated(panel)));
    command(panel, settings->glass.com_reversed != is_rotated(panel) ? COM_REVERSED : COM_NORMAL);
}

/* Standby is power save with the indicator circuit on, and sleep is the same with it off. */
static void send_indicator(struct panel *panel)
{
    const uint32_t power_state = control(panel, LCDBUS_POWER_STATE);
    const uint32_t mode = control(panel, LCDBUS_INDICATOR);
    if (power_state == LCDBUS_STANDBY || (power_state == LCDBUS_AWAKE && mode != 0)) {
        double_command(panel, INDICATOR_ON, mode);
    } else {
        command(panel, INDICATOR_OFF);
    }
}

/* Display off with all points on is power save, so the two are never so by accident. */
static void send_visibility(struct panel *panel)
{
    const bool is_on = control(panel, LCDBUS_DISPLAY_ON);
    panel->inherited &= ~(CONTROL_BIT(LCDBUS_DISPLAY_ON) | CONTROL_BIT(LCDBUS_ALL_POINTS_ON));
    if (control(panel, LCDBUS_POWER_STATE) != LCDBUS_AWAKE) {
        double_command(panel, DISPLAY, ALL_POINTS + 1);
    } else if (is_on && control(panel, LCDBUS_ALL_POINTS_ON)) {
        double_command(panel, DISPLAY + 1, ALL_POINTS + 1);
    } else {
        double_command(panel, ALL_POINTS, DISPLAY + is_on);
    }
}

static void send_control(struct panel *panel, lcdbus_control which)
{
    const uint32_t value = control(panel, which);
    switch (which) {
    case LCDBUS_BIAS:
        command(panel, value == 7 ? BIAS_SEVENTH : BIAS_NINTH);
        break;
    case LCDBUS_ROTATE:
        send_orientation(panel);
        break;
    case LCDBUS_RATIO:
        command(panel, SET_RATIO + value);
        break;
    case LCDBUS_VOLUME:
        double_command(panel, SET_VOLUME, value);
        break;
    case LCDBUS_POWER_CIRCUITS:
        command(panel, SET_POWER + value);
        break;
    case LCDBUS_INVERT:
        command(panel, INVERSE + value);
        break;
    case LCDBUS_SCROLL:
        command(panel, SET_START_LINE + sed1565_start_line(panel));
        break;
    case LCDBUS_INDICATOR:
        send_indicator(panel);
        break;
    default:
        send_visibility(panel);
        break;
    }
}

static void resend(struct panel *panel, lcdbus_control which)
{
    if (!is_inherited(panel, which)) {
        send_control(panel, which);
    }
}

/* What must be right before the power circuits start. */
static void resend_drive(struct panel *panel)
{
    const struct settings *settings = panel->settings;
    resend(panel, LCDBUS_BIAS);
    resend(panel, LCDBUS_ROTATE);
    resend(panel, LCDBUS_RATIO);
    resend(panel, LCDBUS_VOLUME);
    if (settings->panel.controller == CONTROLLER_ST7565) {
        const uint32_t booster = settings->drive.booster;
        double_command(panel, ST7565_SET_BOOSTER, booster == 6 ? 3 : booster == 5);
    }
}

static void resend_view(struct panel *panel)
{
    resend(panel, LCDBUS_INVERT);
    resend(panel, LCDBUS_SCROLL);
    resend(panel, LCDBUS_INDICATOR);
    resend(panel, LCDBUS_DISPLAY_ON);
}

static void start_power_circuits(struct panel *panel)
{
    const uint32_t stage_ms = panel->settings->drive.stage_ms;
    const uint32_t circuits = control(panel, LCDBUS_POWER_CIRCUITS);
    if (stage_ms == 0) {
        command(panel, SET_POWER + circuits);
        return;
    }
    for (uint32_t circuit = 4; circuit > 0; circuit /= 2) {
        if (circuits & circuit) {
            command(panel, SET_POWER + (circuits & ~(circuit - 1)));
            wait_us(panel, stage_ms * UINT64_C(1000));
        }
    }
}

/* The LCD rails must fall before VDD does. Reset stays low until the next start. */
static void power_down(struct panel *panel)
{
    bus_hold_reset(panel->bus, true);
    wait_us(panel, panel->settings->drive.discharge_ms * UINT64_C(1000));
}

static void start(struct panel *panel)
{
    struct sed1565 *state = panel->state;
    state->is_modifying = false;
    state->are_icons_inherited = false;
    if (control(panel, LCDBUS_POWER_STATE) == LCDBUS_POWERED_DOWN) {
        power_down(panel);
        return;
    }
    power_on_reset(panel);
    resend_drive(panel);
    start_power_circuits(panel);
    sed1565_write_all_ram(panel);
    resend_view(panel);
}

/* The first NOP may be taken as a pending second byte; the next still leaves test mode. */
static void resynchronise(struct panel *panel)
{
    static const uint8_t commands[] = {NOP, NOP, END_MODIFY};
    struct sed1565 *state = panel->state;
    bus_write(panel->bus, CHIP, LCDBUS_COMMAND, commands, sizeof commands);
    state->is_modifying = false;
}

static void refresh(struct panel *panel)
{
    resynchronise(panel);
    resend_drive(panel);
    resend(panel, LCDBUS_POWER_CIRCUITS);
    if (panel->has_frame) {
        sed1565_write_all_ram(panel);
    }
    resend_view(panel);
}

static void decode_status(const struct settings *settings, uint8_t byte, struct chip_status *status)
{
    status->is_busy = (byte & STATUS_BUSY) != 0;
    status->is_resetting = (byte & STATUS_RESETTING) != 0;
    status->is_on = (byte & STATUS_OFF) == 0;
    status->is_rotated = ((byte & STATUS_ADC_NORMAL) == 0) != settings->glass.adc_reversed;
}

/* The low four bits of the note are the ratio plus 1, or 0 if no run has set one. */
enum {
    NOTE_ROTATED = 0x80,
    NOTE_DISPLAY_OFF = 0x40,
    NOTE_ALL_POINTS = 0x20,
    NOTE_RATIO = 0x0F
};

static uint8_t note(const struct panel *panel)
{
    return (uint8_t)((is_rotated(panel) ? NOTE_ROTATED : 0U) |
                     (control(panel, LCDBUS_DISPLAY_ON) ? 0U : NOTE_DISPLAY_OFF) |
                     (control(panel, LCDBUS_ALL_POINTS_ON) ? NOTE_ALL_POINTS : 0U) |
                     (control(panel, LCDBUS_RATIO) + 1));
}

static lcdbus_status adopt(struct panel *panel)
{
    struct sed1565 *state = panel->state;
    const uint8_t noted = bus_note(panel->bus);
    panel->controls[LCDBUS_ROTATE] = noted & NOTE_ROTATED ? 180 : 0;
    panel->controls[LCDBUS_DISPLAY_ON] = (noted & NOTE_DISPLAY_OFF) == 0;
    panel->controls[LCDBUS_ALL_POINTS_ON] = (noted & NOTE_ALL_POINTS) != 0;
    if (noted & NOTE_RATIO) {
        panel->controls[LCDBUS_RATIO] = (noted - 1) % 8;
    }
    state->are_icons_inherited = true;
    resynchronise(panel);
    /* Raw writes may have turned it since. */
    if (panel->settings->wiring.can_read) {
        uint8_t byte = 0;
        TRY(bus_read(panel->bus, CHIP, LCDBUS_COMMAND, &byte, 1));
        panel->controls[LCDBUS_ROTATE] =
            panel_decode_status(panel->settings, byte).is_rotated * 180;
    }
    return LCDBUS_OK;
}

static void soft_reset(struct panel *panel)
{
    /* The command loses these, whoever set them. */
    panel->inherited &= ~(CONTROL_BIT(LCDBUS_ROTATE) | CONTROL_BIT(LCDBUS_SCROLL) |
                          CONTROL_BIT(LCDBUS_RATIO) | CONTROL_BIT(LCDBUS_VOLUME));
    command(panel, RESET);
    wait_us(panel, panel->settings->reset.recovery_us);
    sed1565_forget(panel);
    resend_drive(panel);
    resend_view(panel);
}

static void apply_power_state(struct panel *panel)
{
    if (control(panel, LCDBUS_POWER_STATE) == LCDBUS_AWAKE) {
        resend(panel, LCDBUS_INDICATOR);
        command(panel, ALL_POINTS); /* only this ends power save, even if all points stay on */
    } else {
        panel->inherited &= ~CONTROL_BIT(LCDBUS_INDICATOR);
        send_indicator(panel);
    }
    send_visibility(panel);
    if (control(panel, LCDBUS_POWER_STATE) == LCDBUS_POWERED_DOWN) {
        power_down(panel);
    }
}

static void apply(struct panel *panel, lcdbus_control which)
{
    switch (which) {
    case LCDBUS_POWER_STATE:
        apply_power_state(panel);
        break;
    case LCDBUS_SOFT_RESET:
        soft_reset(panel);
        break;
    case LCDBUS_ROTATE:
        send_orientation(panel);
        /* Where both ways up start at the same line, an earlier run's scroll can stay. */
        if ((2 * panel->settings->glass.start_line - panel->settings->panel.height) % LINES != 0) {
            send_control(panel, LCDBUS_SCROLL);
        }
        sed1565_forget(panel);
        sed1565_write_all_ram(panel);
        break;
    case LCDBUS_CLEAR:
        sed1565_reset_state(panel);
        sed1565_forget(panel);
        sed1565_write_all_ram(panel);
        break;
    default:
        send_control(panel, which);
        break;
    }
}

const struct driver sed1565_driver = {
    .busy_mask = STATUS_BUSY | STATUS_RESETTING,
    .controls = GRAPHIC_CONTROLS | CONTROL_BIT(LCDBUS_ALL_POINTS_ON) | CONTROL_BIT(LCDBUS_VOLUME) |
                CONTROL_BIT(LCDBUS_MILLIVOLTS) | CONTROL_BIT(LCDBUS_RATIO) |
                CONTROL_BIT(LCDBUS_BIAS) | CONTROL_BIT(LCDBUS_POWER_CIRCUITS) |
                CONTROL_BIT(LCDBUS_INDICATOR) | CONTROL_BIT(LCDBUS_POWER_STATE) |
                CONTROL_BIT(LCDBUS_SOFT_RESET),
    .redrawing_controls = CONTROL_BIT(LCDBUS_ROTATE),
    .state_bytes = sizeof(struct sed1565),
    .start = start,
    .adopt = adopt,
    .note = note,
    .refresh = refresh,
    .forget = sed1565_forget,
    .plan = sed1565_plan,
    .apply = apply,
    .read_frame = sed1565_read_frame,
    .decode_status = decode_status,
    .reset_state = sed1565_reset_state,
    .plan_part = sed1565_plan_part,
    .set_icons = sed1565_set_icons,
    .toggle = sed1565_toggle,
};
