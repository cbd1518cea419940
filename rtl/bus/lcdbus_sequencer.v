`default_nettype none

// Runs bus programs from the queue (docs/protocol.md). The next opcode is decoded while a span's
// last byte waits for the bus, so spans join without a gap. Long spans go through the expander and
// a FIFO, which feeds the bus while the next long span's opcode and count are read.
module lcdbus_sequencer #(
    parameter [0:0] HAS_SYNC = 1'b1,
    parameter [0:0] HAS_EXPANDER = 1'b1,
    parameter [0:0] HAS_INDEX8 = 1'b1
) (
    input wire clk,
    input wire rst,

    input  wire       code_valid,
    output wire       code_ready,
    input  wire [7:0] code,
    input  wire       code_empty,
    input  wire       code_follows,
    output wire       free,
    output wire       jump,

    // See lcdbus_transfer.
    output reg        transfer_valid = 1'b0,
    input  wire       transfer_done,
    output reg        transfer_reads = 1'b0,
    output reg        transfer_parks = 1'b0,
    output reg        transfer_only_waits = 1'b0,
    output reg        transfer_rs = 1'b0,
    output reg  [2:0] transfer_select = 3'd0,
    output reg  [3:0] transfer_chips = 4'd0,
    output reg  [7:0] transfer_data = 8'd0,
    input  wire       bus_idle,

    output wire [23:0] operand,
    output reg         set = 1'b0,
    output wire [ 3:0] set_address,
    output reg         fence = 1'b0,
    output wire        await_tick,
    output wire        tick_first,
    output wire        tick_elastic,
    input  wire        tick,
    output wire        await_sync,
    input  wire        sync,

    input  wire halt,  // a fault elsewhere
    output reg  bad_opcode = 1'b0,
    input  wire stopping,
    output reg  stopped = 1'b0  // clears the engine, at reset too
);
    // The bits of `state`. One is set, or none for the clock of `set`, `free` or `jump`.
    localparam integer AT_OPCODE = 0, AT_TARGET = 1, AT_DATA = 2,
        AT_OPERAND = 3,  // and the next two
        DECODING = 6,  // an opcode that has no operand
        OFFERING = 7,  // READ, PARK or READY, until the transfer before it is done
        LOOPING = 8,  // a clock for `code_follows` to settle
        EXPANDING = 9, EXPANDED = 10,
        DRAINING = 11,  // until the bus rests
        EXECUTING = 12, WAITING = 13, AWAITING_TICK = 14, AWAITING_SYNC = 15;

    reg [15:0] state = 16'd0;
    reg is_unknown = 1'b0;
    reg halted = 1'b0;
    reg between_programs = 1'b0;  // no transfer, TABLE or SET since the last boundary
    reg rs = 1'b0;
    reg [2:0] select = 3'd0;
    reg [3:0] chips = 4'd0;

    wire data_follows, target_follows, operand_follows, span_rs, span_ends, read_rs, until_more;
    wire is_mixed, is_end, is_fence, is_select, is_read, is_park, is_ready, is_loop;
    wire is_set, is_wait, is_sync, is_mark, is_tick, in_loop, wait_remains;
    wire long_span_follows, is_long_span;
    // verilator lint_off UNUSEDSIGNAL
    wire is_bytes, is_run, is_table, is_index1, is_index4;
    // verilator lint_on UNUSEDSIGNAL
    wire expander_busy, expander_ready, fifo_valid, fifo_empty;
    wire [7:0] fifo_data;

    wire waiting = state[WAITING];
    wire at_operand = state[AT_OPERAND+:3] != 3'd0;
    wire wants_data = state[AT_DATA] && !transfer_valid;
    wire drained = bus_idle && !transfer_valid;

    assign await_tick = state[AWAITING_TICK];
    assign await_sync = state[AWAITING_SYNC];
    assign code_ready = state[AT_OPCODE] || state[AT_TARGET] || wants_data || at_operand ||
        expander_ready;

    lcdbus_decoder #(
        .HAS_SYNC(HAS_SYNC), .HAS_EXPANDER(HAS_EXPANDER), .HAS_INDEX8(HAS_INDEX8)
    ) decoder (
        .clk(clk), .code(code), .take_opcode(state[AT_OPCODE] && code_valid),
        .take_data(wants_data && code_valid),
        .data_follows(data_follows), .target_follows(target_follows),
        .operand_follows(operand_follows), .long_span_follows(long_span_follows), .span_rs(span_rs),
        .is_mixed(is_mixed), .is_end(is_end), .is_fence(is_fence), .is_select(is_select),
        .is_read(is_read), .is_park(is_park), .is_ready(is_ready), .is_loop(is_loop),
        .is_long_span(is_long_span), .is_bytes(is_bytes), .is_run(is_run), .is_table(is_table),
        .is_index1(is_index1), .is_index4(is_index4),
        .is_set(is_set), .is_wait(is_wait), .is_sync(is_sync), .is_mark(is_mark), .is_tick(is_tick),
        .span_ends(span_ends), .read_rs(read_rs), .loop_until_more(until_more),
        .set_address(set_address), .tick_first(tick_first), .tick_elastic(tick_elastic)
    );

    // Gathers the operand a byte at a time, and counts it down for WAIT.
    lcdbus_counter #(.WIDTH(25)) operand_counter (
        .clk(clk), .clear(1'b0), .enable(waiting || (at_operand && code_valid)),
        .load(!waiting), .value({1'b1, code, operand[23:8]}), .count({wait_remains, operand})
    );

    lcdbus_loop loop (
        .clk(clk), .clear(stopped), .do_end(state[DECODING] && is_end),
        .do_fence(state[EXECUTING] && is_fence), .do_mark(state[EXECUTING] && is_mark),
        .passes(operand[16:0]), .do_loop(state[LOOPING]), .until_more(until_more),
        .code_follows(code_follows), .in_loop(in_loop), .free(free), .jump(jump)
    );

    generate
        if (HAS_EXPANDER) begin : long_spans
            wire valid, ready;
            wire [7:0] data;

            lcdbus_expander #(.TABLE_BITS(HAS_INDEX8 ? 8 : 4)) expander (
                .clk(clk), .clear(halted || stopped), .start(state[DECODING] && is_long_span),
                .is_bytes(is_bytes), .is_run(is_run), .is_table(is_table), .is_index1(is_index1),
                .is_index4(is_index4), .busy(expander_busy),
                .code_valid(code_valid), .code_ready(expander_ready), .code(code),
                .valid(valid), .ready(ready), .data(data)
            );

            lcdbus_fifo fifo (
                .clk(clk), .clear(stopped), .in_valid(valid), .in_ready(ready), .in_data(data),
                .out_valid(fifo_valid), .out_ready(!transfer_valid), .out_data(fifo_data),
                .empty(fifo_empty)
            );
        end else begin : no_long_spans
            assign {expander_busy, expander_ready, fifo_valid, fifo_data, fifo_empty} = 12'd1;
        end
    endgenerate

    // The steps of an instruction: each state names the next.
    always @(posedge clk) begin
        state <= 16'd0;
        {set, fence, is_unknown} <= 3'd0;
        // The next opcode is not taken before the queue has seen `free` or `jump`.
        if (set || free || jump || state[EXPANDED]) state[AT_OPCODE] <= 1'b1;
        if (state[AT_OPCODE]) begin
            if (!code_valid) state[AT_OPCODE] <= 1'b1;
            else if (data_follows) state[AT_DATA] <= 1'b1;
            else if (target_follows) state[AT_TARGET] <= 1'b1;
            else if (operand_follows) state[AT_OPERAND] <= 1'b1;
            else state[DECODING] <= 1'b1;
        end
        if (state[AT_TARGET]) begin
            if (!code_valid) state[AT_TARGET] <= 1'b1;
            else if (is_mixed) state[AT_DATA] <= 1'b1;
            else state[AT_OPCODE] <= 1'b1;
        end
        if (state[AT_DATA]) begin
            if (!code_valid || transfer_valid) state[AT_DATA] <= 1'b1;
            else if (span_ends) state[AT_OPCODE] <= 1'b1;
            else if (is_mixed) state[AT_TARGET] <= 1'b1;
            else state[AT_DATA] <= 1'b1;
        end
        if (state[DECODING]) begin
            if (is_end && in_loop) state[AT_OPCODE] <= 1'b1;
            if (is_select) state[AT_TARGET] <= 1'b1;
            if (is_read || is_park || is_ready) state[OFFERING] <= 1'b1;
            if (is_loop) state[LOOPING] <= 1'b1;
            if (is_long_span) state[EXPANDING] <= 1'b1;
            if (is_fence) state[DRAINING] <= 1'b1;
            is_unknown <= !(is_end || is_select || is_read || is_park || is_ready || is_loop ||
                is_long_span || is_fence);
        end
        if (state[OFFERING]) begin
            if (transfer_valid) state[OFFERING] <= 1'b1;
            else state[AT_OPCODE] <= 1'b1;
        end
        // Only another long span may begin while the FIFO still holds bytes.
        if (state[EXPANDING]) begin
            if (!expander_busy && (fifo_empty || (code_valid && long_span_follows)))
                state[EXPANDED] <= 1'b1;
            else state[EXPANDING] <= 1'b1;
        end
        if (at_operand) begin
            if (code_valid) state[AT_OPERAND+1+:2] <= state[AT_OPERAND+:2];
            else state[AT_OPERAND+:3] <= state[AT_OPERAND+:3];
            if (code_valid && state[AT_OPERAND+2]) state[DRAINING] <= 1'b1;
        end
        if (state[DRAINING]) begin
            if (drained) state[EXECUTING] <= 1'b1;
            else state[DRAINING] <= 1'b1;
        end
        if (state[EXECUTING]) begin
            {set, fence} <= {is_set, is_fence};
            if (is_wait) state[WAITING] <= 1'b1;
            if (is_tick) state[AWAITING_TICK] <= 1'b1;
            if (is_sync) state[AWAITING_SYNC] <= 1'b1;
            is_unknown <= !(is_set || is_fence || is_wait || is_tick || is_sync || is_mark);
        end
        if (waiting && wait_remains) state[WAITING] <= 1'b1;
        if (await_tick && !tick) state[AWAITING_TICK] <= 1'b1;
        if (await_sync && !sync) state[AWAITING_SYNC] <= 1'b1;
        if ((waiting && !wait_remains) || tick || sync) state[AT_OPCODE] <= 1'b1;
        if (halted || stopped) state <= {15'd0, stopped} << AT_OPCODE;
    end

    // The next transfer. Its registers follow their sources until it is valid.
    wire offers = (state[AT_DATA] && code_valid) || state[OFFERING] || fifo_valid;

    always @(posedge clk) begin
        if (code_valid) begin
            if (state[AT_OPCODE] && data_follows) rs <= span_rs;
            if (state[AT_TARGET]) {rs, select, chips} <= code;
        end
        if (!transfer_valid) begin
            {transfer_reads, transfer_parks, transfer_only_waits} <=
                state[OFFERING] ? {is_read, is_park, is_ready} : 3'd0;
            transfer_rs <= fifo_valid || (state[OFFERING] ? read_rs : rs);
            transfer_data <= fifo_valid ? fifo_data : code;
            {transfer_select, transfer_chips} <= {select, chips};
        end
        transfer_valid <= !halt && !stopped && (transfer_valid ? !transfer_done : offers);
    end

    // Faults and stops. Halting takes two clocks, too few for the next program to reach the bus.
    wire can_stop = (between_programs && (state[AT_OPCODE] || waiting || await_tick || await_sync))
        || (code_empty && code_ready);

    always @(posedge clk) begin
        if (state[AT_DATA] || state[OFFERING] || state[EXPANDING] || set) between_programs <= 1'b0;
        if ((state[DECODING] && is_end) || state[LOOPING] || fence) between_programs <= 1'b1;
        if (is_unknown) bad_opcode <= 1'b1;
        if (halt || bad_opcode) halted <= 1'b1;
        stopped <= rst;
        if (stopping) begin
            if (can_stop) halted <= 1'b1;
            if (halted && drained && fifo_empty && !stopped) stopped <= 1'b1;
        end
        if (stopped) {between_programs, bad_opcode, halted} <= 3'b100;
    end
endmodule

`default_nettype wire
