/* lcdbus status: each chip's status byte, and what it means. */
#include "host/cli/shared/controls.h"
#include "lcdbus_probes.h"

/* Longer than any chip stays busy after an ordinary instruction. */
static const uint64_t SETTLE_NS = 1000000;

static void report_flag(struct cli *cli, const char *key, int32_t flag, const char *if_set,
                        const char *if_clear)
{
    if (flag >= 0) {
        cli_print(cli, "%s", flag ? if_set : if_clear);
        cli_json_bool(cli, key, flag);
    }
}

static void report_chip(struct cli *cli, uint32_t chip, uint8_t byte, struct chip_status status)
{
    cli_print(cli, "chip %u: status %02X", chip, byte);
    cli_json_begin_object(cli, NULL);
    cli_json_integer(cli, "chip", chip);
    cli_json_integer(cli, "status", byte);
    report_flag(cli, "busy", status.is_busy, ", busy", ", ready");
    report_flag(cli, "resetting", status.is_resetting, ", resetting", "");
    report_flag(cli, "on", status.is_on, ", display on", ", display off");
    report_flag(cli, "rotated", status.is_rotated, ", rotated", ", upright");
    if (status.address >= 0) {
        cli_print(cli, ", address %02X", (unsigned)status.address);
        cli_json_integer(cli, "address", status.address);
    }
    cli_print(cli, "\n");
    cli_json_end(cli);
}

static int report_chips(struct cli *cli, struct probe *probe)
{
    const struct settings *settings = probe->settings;
    int verdict = EXIT_DONE;
    for (probe->chip = 0; probe->chip < settings->panel.chips; probe->chip++) {
        const uint32_t chip = probe->chip;
        const uint8_t byte = probe_status(probe);
        if (probe->status != LCDBUS_OK) {
            return cli_check(cli, probe->status);
        }
        const struct chip_status status = status_decode(settings, byte);
        report_chip(cli, chip, byte, status);
        if (status.is_busy == 1 || status.is_resetting == 1) {
            verdict = cli_fail(cli, EXIT_CHECK_FAILED,
                               "chip %u is not ready, though it has nothing to do; check its "
                               "supply and wiring with 'lcdbus doctor'",
                               chip);
        }
    }
    return verdict;
}

static int run(struct cli *cli)
{
    const struct settings *settings = cli_settings(cli);
    lcdbus *lcd = cli_lcd(cli);
    cli_hide_glass(cli);
    TRY_EXIT(controls_need_reads(cli));
    if (probes_of(settings) == NULL) {
        return cli_fail(cli, EXIT_BAD_INPUT,
                        "what the status of %s means is not known; read it with the line "
                        "'status 1 ?\?' in 'lcdbus replay'",
                        settings->panel.name);
    }
    if (probes_of(settings)->has_no_status) {
        return cli_fail(
            cli, EXIT_BAD_INPUT,
            "the controller of %s has no status to read; 'lcdbus doctor' checks what it can",
            settings->panel.name);
    }
    TRY_EXIT(cli_open(cli, LCDBUS_INIT_KEEP));
    TRY_EXIT(cli_check(cli, lcdbus_wait(lcd, SETTLE_NS)));
    struct probe probe;
    TRY_EXIT(cli_check(cli, device_probe(lcd, &probe)));
    cli_json_begin_array(cli, "chips");
    return cli_interrupted(cli) ? EXIT_DONE : report_chips(cli, &probe);
}

const struct command command_status = {
    .name = "status",
    .summary = "Read each controller's status",
    .needs = NEEDS_ANY_PANEL,
    .run = run,
};
