`default_nettype none

// Proves that the packet checker and the sequencer keep the queue's contract, whatever bytes the
// link brings, whatever program the queue holds, and whenever the bus answers.
module callers_proof (
    input wire       clk,
    input wire       link_valid,
    input wire [7:0] link_data,
    input wire [3:0] accepted,
    input wire       full,
    input wire       code_valid,
    input wire [7:0] code,
    input wire       code_empty,
    input wire       code_follows,
    input wire       transfer_done,
    input wire       bus_idle,
    input wire       tick_is_due,
    input wire       sync_is_due,
    input wire       halt
);
    reg rst = 1'b1;
    reg [3:0] link_gap = 4'd0;
    reg [2:0] stored = 3'd0;
    reg overflowed = 1'b0, tick = 1'b0, sync = 1'b0;
    wire valid, packet_end, rewind, push, accept, stopping, stopped, free, jump;
    wire await_tick, await_sync;
    wire [7:0] data;
    wire [25:0] arguments;

    lcdbus_cobs cobs (
        .clk(clk), .link_valid(link_valid && link_gap == 0), .link_data(link_data), .valid(valid),
        .data(data), .packet_end(packet_end)
    );

    // verilator lint_off PINMISSING
    lcdbus_packet #(.POSITION_BITS(4)) packet (
        .clk(clk), .rst(rst), .valid(valid), .data(data), .packet_end(packet_end),
        .accepted(accepted), .overflowed(overflowed), .rewind(rewind), .push(push), .accept(accept),
        .stopping(stopping), .stopped(stopped)
    );

    lcdbus_sequencer sequencer (
        .clk(clk), .rst(rst), .code_valid(code_valid), .code(code), .code_empty(code_empty),
        .code_follows(code_follows), .free(free), .jump(jump), .transfer_done(transfer_done),
        .bus_idle(bus_idle), .await_tick(await_tick), .tick(tick), .await_sync(await_sync),
        .sync(sync), .halt(halt), .stopping(stopping), .stopped(stopped),
        .operand(arguments[23:0]), .tick_first(arguments[24]), .tick_elastic(arguments[25])
    );
    // verilator lint_on PINMISSING

    queue_contract contract (
        .clk(clk), .rewind(rewind), .push(push), .push_data(data), .accept(accept),
        .overflowed(overflowed), .has_crc(stored[2]), .free(free), .jump(jump)
    );

    always @(posedge clk) begin
        rst <= 1'b0;
        // Either link takes 12 clocks or more for a byte.
        link_gap <= link_gap != 0 ? link_gap - 4'd1 : link_valid ? 4'd11 : 4'd0;
        // The queue, which may be full at any time.
        if (push && full) overflowed <= 1'b1;
        if (push && !full && !stored[2]) stored <= stored + 3'd1;
        if (rewind) overflowed <= 1'b0;
        if (rewind || accept || stopped) stored <= 3'd0;
        // The pacer and the sync answer a wait once, as their proofs show.
        tick <= await_tick && tick_is_due && !tick;
        sync <= await_sync && sync_is_due && !sync;
    end

    // What those two proofs assume in turn.
    reg [25:0] last_arguments = 26'd0;
    reg was_answered = 1'b0;

    always @(posedge clk) {last_arguments, was_answered} <= {arguments, tick || sync};

    always @* if (await_tick || await_sync) assert (arguments == last_arguments && !was_answered);
endmodule

`default_nettype wire
