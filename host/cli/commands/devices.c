/* lcdbus devices: the FTDI boards on USB. Nothing is claimed, so serial ports stay as they are. */
#include <stdio.h>

#include "host/base/error.h"
#include "host/cli/start/cli.h"
#include "lcdbus_tools.h"

struct listing {
    struct cli *cli;
    size_t count;
    bool has_forbidden;
};

static void list_adapter(const struct adapter *adapter, void *context)
{
    struct listing *listing = context;
    struct cli *cli = listing->cli;
    const char *chip = adapter->chip == CHIP_FT2232H ? "FT2232H" : "FT232H";
    const char *problem =
        adapter->access == LCDBUS_ERROR_FORBIDDEN ? "(no permission)" : "(does not open)";
    char address[32];
    char by_serial[ADAPTER_TEXT_BYTES + 32];
    snprintf(address, sizeof address, "d:%03u/%03u", adapter->bus, adapter->address);
    snprintf(by_serial, sizeof by_serial, "s:0x%04x:0x%04x:%s", adapter->vendor, adapter->product,
             adapter->serial);
    const char *device = adapter->serial[0] != '\0' ? by_serial : address;

    if (listing->count++ == 0) {
        cli_print(cli, "%-28s %-10s %-8s %s\n", "DEVICE", "ADDRESS", "CHIP", "DESCRIPTION");
    }
    listing->has_forbidden |= adapter->access == LCDBUS_ERROR_FORBIDDEN;
    cli_print(cli, "%-28s %-10s %-8s %s\n", device, address, chip,
              adapter->access == LCDBUS_OK ? adapter->description : problem);

    cli_json_begin_object(cli, NULL);
    cli_json_text(cli, "device", device);
    cli_json_text(cli, "address", address);
    cli_json_text(cli, "chip", chip);
    cli_json_text(cli, "description", adapter->description);
    cli_json_text(cli, "serial", adapter->serial);
    cli_json_bool(cli, "can_open", adapter->access == LCDBUS_OK);
    cli_json_end(cli);
}

static int run(struct cli *cli)
{
    struct listing listing = {.cli = cli};
    struct error error;
    cli_json_begin_array(cli, "devices");
    const lcdbus_status status = adapter_list(list_adapter, &listing, &error);
    cli_json_end(cli);
    if (status != LCDBUS_OK) {
        return cli_fail(cli, EXIT_DEVICE, "%s", error.message);
    }
    if (listing.count == 0) {
        cli_note(cli, "no FTDI board found. Plug one in with a cable that carries data, or use "
                      "the simulator with -d sim");
    }
    if (listing.has_forbidden) {
        cli_note(cli, "no permission to open a board. %s", ADAPTER_PERMISSION_REMEDY);
    }
    return EXIT_DONE;
}

const struct command command_devices = {
    .name = "devices",
    .arguments = "",
    .summary = "List the FTDI boards on USB, without claiming them",
    .needs = NEEDS_NO_PANEL,
    .run = run,
};
