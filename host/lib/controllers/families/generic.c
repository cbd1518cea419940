/* Any part on an 8080 or 6800 bus. Its commands are not known, so only raw access reaches it. */
#include "host/base/units.h"
#include "host/lib/controllers/driver.h"

enum {
    USUAL_BUSY_MASK = 0x80
};

#define CHIP_FACT(key, member) key, offsetof(struct settings, chip.member)

static const struct setting keys[] = {
    {CHIP_FACT("panel.rs_inverted", has_inverted_rs), "false", .type = SETTING_BOOL},
    {CHIP_FACT("busy.mask", poll_mask), "0", NUMBER(0, 255), AUTO},
    {CHIP_FACT("busy.ready_high", is_ready_high), "false", .type = SETTING_BOOL},
    {0},
};

/* A mask asks for polls, and a time for waits; with both, the wiring decides. */
static void settle(struct config *config)
{
    struct settings *settings = &config->settings;
    const enum busy_mode unpolled =
        settings->chip.poll_mask != 0 || settings->busy.time_ns != 0 ? BUSY_TIMED : BUSY_NONE;
    SETTLE(config, busy.mode,
           settings->chip.poll_mask != 0 && settings->wiring.can_read ? BUSY_POLL : unpolled);
    SETTLE_OWN(config, "busy.mask", settings->chip.poll_mask,
               settings->busy.mode == BUSY_POLL ? USUAL_BUSY_MASK : 0);
    SETTLE(config, panel.chips, (uint32_t)most(settings->select.chips.count, 1));
}

static void check(const struct settings *settings, struct verdict *verdict)
{
    refuse_if(verdict, settings->busy.mode == BUSY_TIMED && settings->busy.time_ns == 0,
              "busy.mode busy.mask busy.time_ns wiring.can_read",
              "a part that is not polled needs busy.time_ns; give its longest busy time, or set "
              "busy.mode to none");
    refuse_if(verdict, settings->busy.mode == BUSY_POLL && settings->chip.poll_mask == 0,
              "busy.mode busy.mask",
              "a poll must look at some bit of the status; correct busy.mask");
}

static void update(struct panel *panel, uint32_t due)
{
    if (due & PART_START) {
        power_on_reset(panel);
    }
}

const struct driver generic_driver = {
    .family = {.names = (const struct chip_name[]){{WORDS("generic"), 0, WORDS("generic")}, {0}},
               .pixels = PIXELS_ROWS,
               .chip = {.lacks_glass = true, .has_reset_pin = true},
               .buses = BUS_BIT(BUS_8080) | BUS_BIT(BUS_6800),
               .most_width = MAX_WIDTH,
               .most_height = MAX_HEIGHT,
               .most_chips = MAX_CHIPS,
               .has_select_pin = true,
               .may_lack_select = true,
               /* Long enough for each of the other families' chips. */
               .power_up_us = 50000,
               .reset_low_us = 10000,
               .reset_recovery_us = 120000,
               .busy_timeout_us = 2500, /* every engine counts this far on the fastest bus */
               .keys = keys,
               .settle = settle,
               .check = check},
    .controls = {[LCDBUS_BACKLIGHT] = {0, 255, 1}},
    .update = update,
};
