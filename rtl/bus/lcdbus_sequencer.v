`default_nettype none

// Runs bus programs from the queue (docs/protocol.md). The next opcode is decoded while a span's
// last byte waits for the bus, so spans join without a gap.
module lcdbus_sequencer #(
    parameter [0:0] HAS_SYNC = 1'b1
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
    output reg         await_tick = 1'b0,
    output wire        tick_first,
    output wire        tick_elastic,
    input  wire        tick,
    output reg         await_sync = 1'b0,
    input  wire        sync,

    input  wire halt,  // a fault elsewhere
    output reg  bad_opcode = 1'b0,
    input  wire stopping,
    output reg  stopped = 1'b0  // clears the engine, at reset too
);
    // One-hot states, with await_tick, await_sync and the pulses set, free and jump.
    reg at_opcode = 1'b0;
    reg at_target = 1'b0;
    reg at_data = 1'b0;
    reg [2:0] at_operand = 3'd0;
    reg decoding = 1'b0;  // an opcode that has no operand
    reg offering = 1'b0;  // READ, PARK or READY, until the transfer before it is done
    reg looping = 1'b0;  // a clock for `code_follows` to settle
    reg draining = 1'b0;  // until the bus rests
    reg executing = 1'b0;
    reg waiting = 1'b0;

    reg halted = 1'b0;
    reg between_programs = 1'b0;  // no transfer and no SET since the last boundary
    reg rs = 1'b0;
    reg [2:0] select = 3'd0;
    reg [3:0] chips = 4'd0;

    wire data_follows, target_follows, operand_follows, span_rs, span_ends, read_rs, until_more;
    wire is_mixed, is_end, is_fence, is_select, is_read, is_park, is_ready, is_loop;
    wire is_set, is_wait, is_sync, is_mark, is_tick, in_loop, wait_remains;

    wire take_opcode = at_opcode && code_valid;
    wire take_target = at_target && code_valid;
    wire take_data = at_data && code_valid && !transfer_valid;
    wire take_operand = at_operand != 3'd0 && code_valid;
    wire offer = offering && !transfer_valid;
    wire drained = bus_idle && !transfer_valid;
    wire is_lone_transfer = is_read || is_park || is_ready;
    wire do_end = decoding && is_end;
    wire do_fence = executing && is_fence;

    assign code_ready = at_opcode || at_target || (at_data && !transfer_valid) ||
        at_operand != 3'd0;

    lcdbus_decoder #(.HAS_SYNC(HAS_SYNC)) decoder (
        .clk(clk), .code(code), .take_opcode(take_opcode), .take_data(take_data),
        .data_follows(data_follows), .target_follows(target_follows),
        .operand_follows(operand_follows), .span_rs(span_rs),
        .is_mixed(is_mixed), .is_end(is_end), .is_fence(is_fence), .is_select(is_select),
        .is_read(is_read), .is_park(is_park), .is_ready(is_ready), .is_loop(is_loop),
        .is_set(is_set), .is_wait(is_wait), .is_sync(is_sync), .is_mark(is_mark), .is_tick(is_tick),
        .span_ends(span_ends), .read_rs(read_rs), .loop_until_more(until_more),
        .set_address(set_address), .tick_first(tick_first), .tick_elastic(tick_elastic)
    );

    // Gathers the operand a byte at a time, and counts it down for WAIT.
    lcdbus_counter #(.WIDTH(25)) operand_counter (
        .clk(clk), .clear(1'b0), .enable(waiting || take_operand), .load(!waiting),
        .value({1'b1, code, operand[23:8]}), .count({wait_remains, operand})
    );

    lcdbus_loop loop (
        .clk(clk), .clear(stopped), .do_end(do_end), .do_fence(do_fence),
        .do_mark(executing && is_mark), .passes(operand[16:0]), .do_loop(looping),
        .until_more(until_more), .code_follows(code_follows),
        .in_loop(in_loop), .free(free), .jump(jump)
    );

    // The steps of an instruction. The next opcode is not taken before the queue has seen `free`
    // or `jump`.
    wire instruction_ends = (take_target && !is_mixed) || (take_data && span_ends) || offer ||
        (do_end && in_loop) || free || jump || set || (waiting && !wait_remains) || tick || sync;

    always @(posedge clk) begin
        at_opcode <= instruction_ends || (at_opcode && !code_valid);
        at_target <= (take_opcode && target_follows) || (decoding && is_select) ||
            (take_data && !span_ends && is_mixed) || (at_target && !code_valid);
        at_data <= (take_opcode && data_follows) || (take_target && is_mixed) ||
            (take_data ? !span_ends && !is_mixed : at_data);
        if (code_valid) at_operand <= {at_operand[1:0], at_opcode && operand_follows};
        decoding <= take_opcode && !(data_follows || target_follows || operand_follows);
        offering <= (decoding && is_lone_transfer) || (offering && transfer_valid);
        looping <= decoding && is_loop;
        draining <= (decoding && is_fence) || (at_operand[2] && code_valid) ||
            (draining && !drained);
        executing <= draining && drained;
        waiting <= (executing && is_wait) || (waiting && wait_remains);
        await_tick <= (executing && is_tick) || (await_tick && !tick);
        await_sync <= (executing && is_sync) || (await_sync && !sync);
        set <= executing && is_set;
        fence <= do_fence;
        if (halted || stopped) begin
            at_opcode <= stopped;
            {at_target, at_data, at_operand, decoding, offering, looping} <= 8'd0;
            {draining, executing, waiting, await_tick, await_sync} <= 5'd0;
        end
    end

    // The next transfer. Its registers follow their sources until it is valid.
    always @(posedge clk) begin
        if (take_opcode && data_follows) rs <= span_rs;
        if (take_target) {rs, select, chips} <= code;
        if (!transfer_valid) begin
            transfer_reads <= offering && is_read;
            transfer_parks <= offering && is_park;
            transfer_only_waits <= offering && is_ready;
            transfer_rs <= offering ? read_rs : rs;
            {transfer_select, transfer_chips, transfer_data} <= {select, chips, code};
        end
        transfer_valid <= !halt && !stopped &&
            (take_data || offer || (transfer_valid && !transfer_done));
    end

    // Faults and stops. Halting takes two clocks, too few for the next program to reach the bus.
    wire can_stop = (between_programs && (at_opcode || waiting || await_tick || await_sync)) ||
        (code_empty && code_ready);
    wire is_unknown =
        (decoding && !(is_end || is_fence || is_select || is_lone_transfer || is_loop)) ||
        (executing && !(is_fence || is_set || is_wait || is_sync || is_mark || is_tick));

    always @(posedge clk) begin
        between_programs <= stopped || do_end || do_fence || looping ||
            (between_programs && !(take_data || offer || (executing && is_set)));
        bad_opcode <= !stopped && (bad_opcode || is_unknown);
        halted <= !stopped && (halted || halt || bad_opcode || (stopping && can_stop));
        stopped <= rst || (halted && stopping && drained && !stopped);
    end
endmodule

`default_nettype wire
