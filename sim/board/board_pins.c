/* The clock, and the FTDI's UART and SPI bit by bit at the engine's pins. */
#include <string.h>

#include "sim/board/board.h"

enum {
    SELECT_PS = 50000,    /* the three bytes of an MPSSE pin command at 60 MHz */
    MISO_SETUP_PS = 19000 /* the FTDI's 11 ns, and 8 ns through the FPGA's pads */
};

/* After a change the engine is seldom at rest so soon, and asking takes time. */
enum {
    PIN_SETTLE_CLOCKS = 2,
    LINK_SETTLE_CLOCKS = 24
};

/* Keeps the product of a count and a fraction within 64 bits. */
#define LONGEST_SKIP_CLOCKS (UINT64_C(1) << 32)

uint64_t board_time_ps(const struct board *board)
{
    return board->state.now_ps - board->opened_ps;
}

static void hold_off_skipping(struct board *board, uint64_t clocks)
{
    board->next_skip_clock = most(board->next_skip_clock, board->totals.clocks + clocks);
}

static uint64_t half_bits_ps(uint64_t count, uint64_t bit_hz)
{
    return (count * PS_PER_S + 2 * bit_hz - 1) / (2 * bit_hz);
}

static uint64_t sample_time_ps(const struct uart_receiver *receiver, uint32_t bit)
{
    return receiver->start_ps + half_bits_ps(2 * bit + 1, receiver->baud);
}

/* Samples the middle of each bit up to this time, during which TX has been steady. */
static void receive_until(struct board *board, uint64_t time_ps)
{
    struct uart_receiver *receiver = &board->receiver;
    while (receiver->is_receiving) {
        const uint64_t sample_ps = sample_time_ps(receiver, receiver->bit_count);
        if (sample_ps > time_ps) {
            return;
        }
        receiver->bits |= (uint32_t)board->state.outputs.uart_tx << receiver->bit_count++;
        const bool is_false_start = (receiver->bits & 1) != 0;
        const bool is_whole = receiver->bit_count == UART_FRAME_BITS;
        receiver->is_receiving = !is_false_start && !is_whole;
        if (is_whole && receiver->deliver != NULL) {
            receiver->deliver((uint8_t)(receiver->bits >> 1), sample_ps - board->opened_ps,
                              receiver->context);
        }
    }
}

static void stop_after_byte(struct board *board)
{
    if (board->wakes_on_byte && board->receiver.is_receiving) {
        board->stop_ps =
            least(board->stop_ps, sample_time_ps(&board->receiver, UART_FRAME_BITS - 1));
    }
}

static void follow_tx(struct board *board, bool level)
{
    struct uart_receiver *receiver = &board->receiver;
    receive_until(board, board->state.edge_ps);
    if (!level && !receiver->is_receiving) {
        receiver->is_receiving = true;
        receiver->start_ps = board->state.edge_ps;
        receiver->bit_count = 0;
        receiver->bits = 0;
        stop_after_byte(board);
    }
}

void board_keep_violation(struct board *board, const char *text)
{
    if (board->violation_count < KEPT_VIOLATIONS) {
        snprintf(board->violations[board->violation_count++], VIOLATION_BYTES, "%s", text);
    }
}

static void add_violation(struct board *board, uint64_t time_ps, const char *rule)
{
    char text[VIOLATION_BYTES];
    snprintf(text, sizeof text, "%s, at %.3f us", rule,
             (double)(time_ps - board->wiring.state.power_on_ps) / (double)PS_PER_US);
    board_keep_violation(board, text);
    board->totals.violations++;
}

static void follow_outputs(struct board *board, const struct engine_outputs *outputs)
{
    struct board_state *state = &board->state;
    if (outputs->uart_tx != state->outputs.uart_tx) {
        follow_tx(board, outputs->uart_tx);
    }
    if (outputs->panel.backlight != state->outputs.panel.backlight) {
        if (!outputs->panel.backlight) {
            board->totals.backlight_on_ps += state->edge_ps - board->backlight_since_ps;
        }
        board->backlight_since_ps = state->edge_ps;
    }
    if (memcmp(&outputs->panel, &state->outputs.panel, sizeof outputs->panel) != 0) {
        const char *rule = wiring_drive(&board->wiring, state->edge_ps, &outputs->panel);
        if (rule != NULL) {
            add_violation(board, state->edge_ps, rule);
        }
        board->wiring_due_ps = 0;
    }
    state->outputs = *outputs;
    hold_off_skipping(board, PIN_SETTLE_CLOCKS);
}

static void sample_wiring(struct board *board)
{
    struct engine_inputs *inputs = &board->state.inputs;
    const struct engine_inputs old = *inputs;
    board->wiring_due_ps = wiring_advance(&board->wiring, board->state.edge_ps);
    wiring_sample(&board->wiring, inputs);
    if (inputs->data != old.data || inputs->fr != old.fr) {
        hold_off_skipping(board, PIN_SETTLE_CLOCKS);
    }
}

static void skip_idle_clocks(struct board *board)
{
    struct board_state *state = &board->state;
    /* The inputs stay as they are for every clock before this time. */
    const uint64_t end_ps = least(board->stop_ps + 1, board->wiring_due_ps);
    const uint64_t span_ps = end_ps - least(end_ps, state->edge_ps);
    const uint64_t room = span_ps <= board->period_ps ? 0 : (span_ps - 1) / (board->period_ps + 1);
    const uint64_t count = engine_skip(board->engine, least(room, LONGEST_SKIP_CLOCKS));
    if (count > 0) {
        const uint64_t fraction = state->edge_fraction + count * board->period_fraction;
        state->edge_ps += count * board->period_ps + fraction / board->clock_hz;
        state->edge_fraction = fraction % board->clock_hz;
        board->totals.clocks += count;
        board->totals.skipped_clocks += count;
    }
}

/* Runs every clock up to this time, with the serial inputs as they stand. */
static void run_until(struct board *board, uint64_t time_ps)
{
    struct board_state *state = &board->state;
    struct engine_outputs outputs = state->outputs;
    board->stop_ps = time_ps;
    while (state->edge_ps <= board->stop_ps && board->is_powered) {
        if (state->edge_ps >= board->wiring_due_ps) {
            sample_wiring(board);
        }
        engine_clock(board->engine, &state->inputs, &outputs);
        if (memcmp(&outputs, &state->outputs, sizeof outputs) != 0) {
            follow_outputs(board, &outputs);
        }
        board->totals.clocks++;
        state->edge_ps += board->period_ps;
        state->edge_fraction += board->period_fraction;
        if (state->edge_fraction >= board->clock_hz) {
            state->edge_fraction -= board->clock_hz;
            state->edge_ps++;
        }
        if (board->totals.clocks >= board->next_skip_clock) {
            skip_idle_clocks(board);
        }
    }
    state->now_ps = board->stop_ps;
}

void board_wait(struct board *board, uint64_t until_ps)
{
    board->stop_ps = most(board->opened_ps + until_ps, board->state.now_ps);
    board->wakes_on_byte = true;
    stop_after_byte(board);
    run_until(board, board->stop_ps);
    board->wakes_on_byte = false;
    receive_until(board, board->state.now_ps);
}

void board_uart_send(struct board *board, uint8_t byte, uint32_t flips)
{
    const uint64_t start_ps = board->state.now_ps;
    /* The idle level follows the frame, in case the stop bit was flipped. */
    const uint32_t levels = ((uint32_t)byte << 1 | 3U << (UART_FRAME_BITS - 1)) ^ flips;
    for (uint32_t bit = 0; bit <= UART_FRAME_BITS; bit++) {
        const bool level = levels >> bit & 1;
        const bool changes = level != board->state.inputs.uart_rx;
        if (changes || bit == UART_FRAME_BITS) {
            run_until(board, start_ps + half_bits_ps(2 * bit, board->receiver.baud));
        }
        if (changes) {
            board->state.inputs.uart_rx = level;
            hold_off_skipping(board, LINK_SETTLE_CLOCKS);
        }
    }
    receive_until(board, board->state.now_ps);
}

static void spi_edge(struct board *board)
{
    struct engine_outputs outputs = board->state.outputs;
    board->settled_miso = outputs.spi_miso;
    engine_spi_edge(board->engine, &board->state.inputs, &outputs);
    board->state.outputs.spi_miso = outputs.spi_miso;
    hold_off_skipping(board, LINK_SETTLE_CLOCKS);
}

void board_spi_select(struct board *board, bool is_selected)
{
    run_until(board, board->state.now_ps + SELECT_PS);
    if (board->state.inputs.spi_cs_n == is_selected) {
        board->state.inputs.spi_cs_n = !is_selected;
        spi_edge(board);
    }
    board->settled_miso = board->state.outputs.spi_miso;
}

uint8_t board_spi_exchange(struct board *board, uint8_t byte, uint32_t hz)
{
    struct board_state *state = &board->state;
    const uint64_t half_ps = half_bits_ps(1, hz);
    uint32_t received = 0;
    for (uint32_t mask = 0x80; mask != 0; mask >>= 1) {
        state->inputs.spi_mosi = (byte & mask) != 0;
        run_until(board, state->now_ps + half_ps);
        if (half_ps < MISO_SETUP_PS ? board->settled_miso : state->outputs.spi_miso) {
            received |= mask;
        }
        state->inputs.spi_sck = true;
        spi_edge(board);
        run_until(board, state->now_ps + half_ps);
        state->inputs.spi_sck = false;
        spi_edge(board);
    }
    return (uint8_t)received;
}
