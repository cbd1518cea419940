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
    reg expanding = 1'b0;
    reg expanded = 1'b0;
    reg draining = 1'b0;  // until the bus rests
    reg executing = 1'b0;
    reg waiting = 1'b0;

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

    wire take_opcode = at_opcode && code_valid;
    wire take_target = at_target && code_valid;
    wire take_data = at_data && code_valid && !transfer_valid;
    wire take_operand = at_operand != 3'd0 && code_valid;
    wire offer = offering && !transfer_valid;
    wire drained = bus_idle && !transfer_valid;
    wire is_lone_transfer = is_read || is_park || is_ready;
    wire do_end = decoding && is_end;
    wire do_fence = executing && is_fence;
    wire do_long_span = decoding && is_long_span;

    assign code_ready = at_opcode || at_target || (at_data && !transfer_valid) ||
        at_operand != 3'd0 || expander_ready;

    lcdbus_decoder #(
        .HAS_SYNC(HAS_SYNC), .HAS_EXPANDER(HAS_EXPANDER), .HAS_INDEX8(HAS_INDEX8)
    ) decoder (
        .clk(clk), .code(code), .take_opcode(take_opcode), .take_data(take_data),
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
        .clk(clk), .clear(1'b0), .enable(waiting || take_operand), .load(!waiting),
        .value({1'b1, code, operand[23:8]}), .count({wait_remains, operand})
    );

    lcdbus_loop loop (
        .clk(clk), .clear(stopped), .do_end(do_end), .do_fence(do_fence),
        .do_mark(executing && is_mark), .passes(operand[16:0]), .do_loop(looping),
        .until_more(until_more), .code_follows(code_follows),
        .in_loop(in_loop), .free(free), .jump(jump)
    );

    generate
        if (HAS_EXPANDER) begin : long_spans
            wire valid, ready;
            wire [7:0] data;

            lcdbus_expander #(.TABLE_BITS(HAS_INDEX8 ? 8 : 4)) expander (
                .clk(clk), .clear(halted || stopped), .start(do_long_span), .is_bytes(is_bytes),
                .is_run(is_run), .is_table(is_table), .is_index1(is_index1), .is_index4(is_index4),
                .busy(expander_busy), .code_valid(code_valid), .code_ready(expander_ready),
                .code(code), .valid(valid), .ready(ready), .data(data)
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

    // Only another long span may begin while the FIFO still holds bytes.
    wire may_leave_span = !expander_busy && (fifo_empty || (code_valid && long_span_follows));

    // The steps of an instruction. The next opcode is not taken before the queue has seen `free`
    // or `jump`.
    wire instruction_ends = (take_target && !is_mixed) || (take_data && span_ends) || offer ||
        (do_end && in_loop) || free || jump || set || (waiting && !wait_remains) || tick || sync ||
        expanded;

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
        expanding <= do_long_span || (expanding && !may_leave_span);
        expanded <= expanding && may_leave_span;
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
            {expanding, expanded, draining, executing, waiting, await_tick, await_sync} <= 7'd0;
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
            transfer_rs <= fifo_valid || (offering ? read_rs : rs);
            transfer_data <= fifo_valid ? fifo_data : code;
            {transfer_select, transfer_chips} <= {select, chips};
        end
        transfer_valid <= !halt && !stopped &&
            (transfer_valid ? !transfer_done : take_data || offer || fifo_valid);
    end

    // Faults and stops. Halting takes two clocks, too few for the next program to reach the bus.
    wire can_stop = (between_programs && (at_opcode || waiting || await_tick || await_sync)) ||
        (code_empty && code_ready);
    wire is_unknown = (decoding &&
        !(is_end || is_fence || is_select || is_lone_transfer || is_loop || is_long_span)) ||
        (executing && !(is_fence || is_set || is_wait || is_sync || is_mark || is_tick));

    always @(posedge clk) begin
        between_programs <= stopped || do_end || do_fence || looping ||
            (between_programs && !(take_data || offer || do_long_span || (executing && is_set)));
        bad_opcode <= !stopped && (bad_opcode || is_unknown);
        halted <= !stopped && (halted || halt || bad_opcode || (stopping && can_stop));
        stopped <= rst || (halted && stopping && drained && fifo_empty && !stopped);
    end
endmodule

`default_nettype wire
