/* The board's life: power, the saved state, and what can be seen of it. */
#include <stdlib.h>
#include <string.h>

#include "sim/board/board_private.h"
#include "sim/board/state_file.h"

/* The engine's and the module's bytes follow. */
struct saved_board {
    struct board_state board;
    struct wiring_state wiring;
    size_t engine_size;
    size_t module_size;
};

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
    probe->tracks_eye = board->config.module.tracks_eye;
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
    const uint64_t elapsed_ps = later(time_ps, board->opened_ps) - board->opened_ps;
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

static lcdbus_status refuse_bitstream(const struct board_config *config, struct error *error)
{
    if (config->is_spi) {
        return FAIL(error, LCDBUS_ERROR_UNSUPPORTED,
                    "the simulated board has no SPI bitstream: use the UART link, or "
                    "sim.board=icebreaker");
    }
    return FAIL(error, LCDBUS_ERROR_UNSUPPORTED,
                "the simulated board has no bitstream for %u baud: set link.baud between 9600 "
                "and 12000000",
                config->baud);
}

/* Puts in a fresh engine and module, or on failure leaves the old ones. */
static lcdbus_status replace_parts(struct board *board, struct error *error)
{
    const struct board_config *config = &board->config;
    struct engine *engine = engine_new(config->board, config->is_spi, config->baud);
    if (engine == NULL) {
        return refuse_bitstream(config, error);
    }
    struct board_state state = {.now_ps = board->state.now_ps,
                                .edge_ps = board->state.now_ps,
                                .inputs = {.uart_rx = true, .spi_cs_n = true, .data = 0xFF}};
    engine_clock(engine, &state.inputs, &state.outputs);

    struct wiring wiring = board->wiring;
    struct module_config module_config = config->module;
    char problem[VIOLATION_BYTES];
    module_config.seed += board->power_cycles++;
    wiring_power_on(&wiring, state.now_ps, &state.outputs.panel);
    wiring.module = module_new(&module_config, &wiring.state.pins, problem, sizeof problem);
    if (wiring.module == NULL) {
        engine_free(engine);
        return FAIL(error, LCDBUS_ERROR_SETTING, "cannot simulate this panel: %s", problem);
    }

    if (board->engine != NULL) {
        engine_free(board->engine);
        module_free(board->wiring.module);
    }
    board->engine = engine;
    board->wiring = wiring;
    board->state = state;
    board->clock_hz = engine_clock_hz(engine);
    board->period_ps = PS_PER_S / board->clock_hz;
    board->period_fraction = PS_PER_S % board->clock_hz;
    board->wiring_due_ps = 0;
    board->next_skip_clock = config->skips_idle ? 0 : UINT64_MAX;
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

/* Faults, the seed and the ways of viewing may change from run to run; the parts may not. */
static uint64_t identity(const struct board *board)
{
    const struct board_config *config = &board->config;
    const uint64_t bitstream = (uint64_t)config->board << 32 | (config->is_spi ? 0 : config->baud);
    return module_identity(board->wiring.module) ^ bitstream;
}

static lcdbus_status restore(struct board *board, struct error *error)
{
    uint8_t *bytes = NULL;
    size_t size = 0;
    TRY(state_file_read(board->config.state_path, identity(board), &bytes, &size, error));
    if (bytes == NULL) {
        return LCDBUS_OK;
    }
    struct saved_board saved = {0};
    memcpy(&saved, bytes, size < sizeof saved ? size : sizeof saved);
    const bool fits = saved.engine_size == engine_save(board->engine, NULL, 0) &&
                      size >= sizeof saved + saved.engine_size &&
                      saved.module_size == size - sizeof saved - saved.engine_size &&
                      module_restore(board->wiring.module, bytes + sizeof saved + saved.engine_size,
                                     saved.module_size);
    if (fits) {
        engine_restore(board->engine, bytes + sizeof saved, saved.engine_size);
    }
    free(bytes);
    if (!fits) {
        return FAIL(error, LCDBUS_ERROR_FILE,
                    "%s was saved with other [sim] settings. Use the same ones, or delete it to "
                    "start with a fresh board",
                    board->config.state_path);
    }
    board->state = saved.board;
    board->wiring.state = saved.wiring;
    board->opened_ps = board->backlight_since_ps = saved.board.now_ps;
    wiring_resume(&board->wiring);

    /* Earlier runs' scans are not this run's; the sums wrap back to 0. */
    const struct module_counts counts =
        module_get_counts(board->wiring.module, wiring_module_time_ps(&board->wiring));
    board->totals.scans -= counts.scans;
    board->totals.torn_scans -= counts.torn_scans;
    return LCDBUS_OK;
}

static lcdbus_status save(struct board *board, struct error *error)
{
    const struct saved_board saved = {.board = board->state,
                                      .wiring = board->wiring.state,
                                      .engine_size = engine_save(board->engine, NULL, 0),
                                      .module_size = module_save(board->wiring.module, NULL, 0)};
    const size_t size = sizeof saved + saved.engine_size + saved.module_size;
    uint8_t *bytes = malloc(size);
    if (bytes == NULL) {
        return FAIL(error, LCDBUS_ERROR_MEMORY, "out of memory");
    }
    memcpy(bytes, &saved, sizeof saved);
    engine_save(board->engine, bytes + sizeof saved, saved.engine_size);
    module_save(board->wiring.module, bytes + sizeof saved + saved.engine_size, saved.module_size);
    const lcdbus_status status =
        state_file_write(&board->state_file, identity(board), bytes, size, error);
    free(bytes);
    return status;
}

static void board_free(struct board *board)
{
    whole_file_discard(&board->vcd.file);
    whole_file_discard(&board->state_file);
    if (board->engine != NULL) {
        engine_free(board->engine);
        module_free(board->wiring.module);
    }
    free(board);
}

/* Both files are opened now, so that a bad name fails before the run and not after it. */
static lcdbus_status start(struct board *board, struct error *error)
{
    const struct board_config *config = &board->config;
    wiring_init(&board->wiring, config);
    TRY(replace_parts(board, error));
    if (config->state_path[0] != '\0') {
        TRY(restore(board, error));
        TRY(whole_file_open(&board->state_file, config->state_path, error));
    }
    if (config->vcd_path[0] != '\0') {
        TRY(vcd_writer_open(&board->vcd, config->vcd_path, error));
    }
    board->is_powered = true;
    board_hook(board, NULL, NULL);
    return LCDBUS_OK;
}

lcdbus_status board_open(const struct board_config *config, struct board **board,
                         struct error *error)
{
    struct board *made = calloc(1, sizeof *made);
    if (made == NULL) {
        return FAIL(error, LCDBUS_ERROR_MEMORY, "out of memory");
    }
    made->config = *config;
    made->receiver.baud = config->baud;
    const lcdbus_status status = start(made, error);
    if (status != LCDBUS_OK) {
        board_free(made);
        return status;
    }
    *board = made;
    return LCDBUS_OK;
}

lcdbus_status board_close(struct board *board, struct error *error)
{
    catch_up(board);
    const lcdbus_status drawn = vcd_writer_finish(&board->vcd, board_time_ps(board), error);
    const lcdbus_status saved = board->state_file.stream != NULL ? save(board, error) : LCDBUS_OK;
    board_free(board);
    return saved != LCDBUS_OK ? saved : drawn;
}
