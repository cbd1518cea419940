/* The board's life: opening, power, and what can be seen of it. */
#include "sim/board/board.h"

#include <limits.h>

static void catch_up(struct board *board)
{
    if (board->is_powered) {
        wiring_advance(&board->wiring, board->state.now_ps);
    }
    board->wiring_due_ps = 0;
}

const char *board_violation(struct board *board, size_t index)
{
    catch_up(board);
    return index < board->violation_count
               ? board->violations[index]
               : module_violation(board->wiring.module, index - board->violation_count);
}

void board_probe(struct board *board, struct sim_probe *probe)
{
    catch_up(board);
    *probe = board->totals;
    probe->board = board;
    probe->module = board->wiring.module;
    probe->module_time_ps = wiring_module_time_ps(&board->wiring);
    const struct module_glass glass = module_get_glass(probe->module);
    probe->glass_width = glass.width;
    probe->glass_height = glass.height;
    probe->glass_channels = glass.channels;
    probe->text_bytes = glass.text_bytes;
    probe->tracks_eye = board->module_config.tracks_eye;
    probe->time_ps = board_time_ps(board);
    if (board->is_powered && board->state.outputs.panel.backlight) {
        probe->backlight_on_ps += board->state.now_ps - board->backlight_since_ps;
    }
    const struct module_counts counts = module_get_counts(probe->module, probe->module_time_ps);
    probe->violations += counts.violations;
    probe->scans += counts.scans;
    probe->torn_scans += counts.torn_scans;
}

static void show_connector(uint64_t time_ps, const struct connector *connector, void *context)
{
    struct board *board = context;
    const uint64_t elapsed_ps = most(time_ps, board->opened_ps) - board->opened_ps;
    if (board->vcd.file.stream != NULL) {
        vcd_writer_add(&board->vcd, elapsed_ps, connector);
    }
    if (board->hook != NULL) {
        board->hook(elapsed_ps, connector, board->hook_context);
    }
}

void board_hook(struct board *board, connector_hook *hook, void *context)
{
    catch_up(board);
    board->hook = hook;
    board->hook_context = context;
    board->wiring.hook = hook != NULL || board->vcd.file.stream != NULL ? show_connector : NULL;
    board->wiring.hook_context = board;
    wiring_resume(&board->wiring);
}

void board_corrupt(struct board *board, uint32_t seed)
{
    catch_up(board);
    module_corrupt(board->wiring.module, wiring_module_time_ps(&board->wiring), seed);
    wiring_resume(&board->wiring);
}

static lcdbus_status refuse_bitstream(const struct board *board, struct error *error)
{
    if (board->is_spi) {
        return FAIL(error, LCDBUS_ERROR_UNSUPPORTED,
                    "the simulated board has no SPI bitstream: use the UART link, or "
                    "sim.board=icebreaker");
    }
    return FAIL(error, LCDBUS_ERROR_UNSUPPORTED,
                "the simulated board has no bitstream for %u baud: set link.baud between 9600 "
                "and 12000000",
                board->baud);
}

/* Puts in a fresh engine and module, or on failure leaves the old ones. */
static lcdbus_status replace_parts(struct board *board, struct error *error)
{
    struct engine *engine = engine_new(board->model, board->is_spi, board->baud);
    if (engine == NULL) {
        return refuse_bitstream(board, error);
    }
    struct board_state state = {.now_ps = board->state.now_ps,
                                .edge_ps = board->state.now_ps,
                                .inputs = {.uart_rx = true, .spi_cs_n = true, .data = 0xFF}};
    engine_clock(engine, &state.inputs, &state.outputs);

    struct wiring wiring = board->wiring;
    struct module_config module_config = board->module_config;
    char problem[VIOLATION_BYTES];
    module_config.seed += board->power_cycles++;
    wiring_power_on(&wiring, state.now_ps, &state.outputs.panel);
    wiring.module = module_new(&module_config, &wiring.state.pins, problem, sizeof problem);
    if (wiring.module == NULL) {
        engine_free(engine);
        return FAIL(error, LCDBUS_ERROR_SETTING, "cannot simulate this panel: %s", problem);
    }

    engine_free(board->engine);
    module_free(board->wiring.module);
    board->engine = engine;
    board->wiring = wiring;
    board->state = state;
    board->clock_hz = engine_clock_hz(engine);
    board->period_ps = PS_PER_S / board->clock_hz;
    board->period_fraction = PS_PER_S % board->clock_hz;
    board->wiring_due_ps = 0;
    board->next_skip_clock = board->skips_idle ? 0 : UINT64_MAX;
    board->backlight_since_ps = state.now_ps;
    board->receiver.is_receiving = false;
    wiring_resume(&board->wiring);
    return LCDBUS_OK;
}

lcdbus_status board_set_power(struct board *board, bool is_on, struct error *error)
{
    if (is_on == board->is_powered) {
        return LCDBUS_OK;
    }
    struct sim_probe totals;
    board_probe(board, &totals);
    const char *text = NULL;
    for (size_t i = 0; (text = module_violation(totals.module, i)) != NULL; i++) {
        board_keep_violation(board, text);
    }
    TRY(replace_parts(board, error));
    board->totals = totals;
    board->is_powered = is_on;
    return LCDBUS_OK;
}

static void release(struct board *board)
{
    whole_file_discard(&board->vcd.file);
    whole_file_discard(&board->state_file);
    engine_free(board->engine);
    module_free(board->wiring.module);
}

/* Both files are opened now, so that a bad name fails before the run and not after it. */
static lcdbus_status start(struct board *board, struct keys keys, struct error *error)
{
    if (!module_config_read(&board->module_config, keys, error->message, sizeof error->message)) {
        return LCDBUS_ERROR_SETTING;
    }
    TRY(wiring_init(&board->wiring, &board->module_config, error));
    TRY(replace_parts(board, error));
    /* Not keys_text(): a file may well be called "auto". */
    char path[PATH_MAX];
    if (snprintf(path, sizeof path, "%s", keys.get(keys.context, "sim.state")) > 0) {
        TRY(board_restore(board, path, error));
    }
    if (snprintf(path, sizeof path, "%s", keys.get(keys.context, "sim.vcd")) > 0) {
        TRY(vcd_writer_open(&board->vcd, path, error));
    }
    board->is_powered = true;
    board_hook(board, NULL, NULL);
    return LCDBUS_OK;
}

lcdbus_status board_open(struct board *board, struct keys keys, struct error *error)
{
    *board = (struct board){
        .model = (enum engine_board)keys_choice(&keys, "sim.board", "icebreaker|hx8k|icestick"),
        .is_spi = keys_choice(&keys, "link.mode", "uart|spi") == 1,
        .baud = keys_number(&keys, "link.baud", 0),
        .skips_idle = keys_flag(&keys, "sim.skip_idle", true)};
    board->receiver.baud = board->baud;
    const lcdbus_status status = start(board, keys, error);
    if (status != LCDBUS_OK) {
        release(board);
    }
    return status;
}

lcdbus_status board_close(struct board *board, struct error *error)
{
    catch_up(board);
    const lcdbus_status drawn = vcd_writer_finish(&board->vcd, board_time_ps(board), error);
    const lcdbus_status saved =
        board->state_file.stream != NULL ? board_save(board, error) : LCDBUS_OK;
    release(board);
    return saved != LCDBUS_OK ? saved : drawn;
}
