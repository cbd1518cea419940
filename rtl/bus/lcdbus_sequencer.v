`default_nettype none

// Runs bus programs from the queue (docs/protocol.md). A span of frame memory follows its
// descriptor in the queue, and the next descriptor is decoded while the last byte waits, so spans
// join without a gap. A stop request is honoured only between programs, or when the queue is empty.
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
    output reg        free = 1'b0,
    output reg        jump = 1'b0,

    output reg        transfer_valid = 1'b0,
    input  wire       transfer_done,
    output reg  [1:0] transfer_kind = 2'd0,
    output reg  [7:0] transfer_target = 8'd0,
    output reg  [7:0] transfer_data = 8'd0,
    input  wire       bus_idle,

    output reg  [ 3:0] variant = 4'd0,  // the opcode's low bits
    output wire [23:0] operand,
    output reg         set = 1'b0,
    output reg         fence = 1'b0,
    output reg         await_tick = 1'b0,
    input  wire        tick,
    output reg         await_sync = 1'b0,
    input  wire        sync,

    input  wire halt,  // a fault elsewhere
    output reg  bad_opcode = 1'b0,
    input  wire stopping,
    output reg  stopped = 1'b0  // clears the engine, at reset too
);
    localparam [3:0] END = 4'h0, FENCE = 4'h1, SELECT = 4'h2;
    localparam [3:0] WAIT = 4'h0, SYNC = 4'h1, MARK = 4'h2;
    localparam [1:0] WRITE = 2'd0, READ = 2'd1;

    // One-hot states, with await_tick and await_sync.
    reg at_opcode = 1'b0;
    reg at_target = 1'b0;
    reg at_data = 1'b0;
    reg [2:0] at_operand = 3'd0;
    reg decoding = 1'b0;
    reg offering = 1'b0;
    reg draining = 1'b0;
    reg executing = 1'b0;
    reg waiting = 1'b0;
    reg looping = 1'b0;
    reg halted = 1'b0;

    reg [1:0] group = 2'd0;  // the opcode's top bits
    reg [1:0] subgroup = 2'd0;  // the next two; with `variant`, the length of a span
    reg span_ends = 1'b0;
    reg [7:0] target = 8'd0;
    wire [24:0] count;  // the operand, under a bit that falls when a wait ends
    // verilator lint_off UNUSEDSIGNAL
    wire [16:0] repeats;  // the top bit falls on the last pass
    // verilator lint_on UNUSEDSIGNAL
    reg marking = 1'b0;
    reg in_loop = 1'b0;
    reg between_programs = 1'b0;

    wire is_mixed = group == 2'b10;
    wire is_short = !subgroup[1];
    wire take_opcode = at_opcode && code_valid;
    wire take_data = at_data && code_valid && !transfer_valid;
    wire take_operand = at_operand != 3'd0 && code_valid;
    wire offer = offering && !transfer_valid;
    wire loop_repeats = repeats[16] || (variant[0] && !code_follows);
    // Halting takes two clocks, too few for the next program to reach the bus.
    wire can_stop = (between_programs && (at_opcode || waiting || await_tick || await_sync)) ||
        (code_empty && code_ready);

    assign operand = count[23:0];
    assign code_ready = at_opcode || at_target || (at_data && !transfer_valid) ||
        at_operand != 3'd0;

    lcdbus_counter #(.WIDTH(25)) operand_counter (
        .clk(clk), .clear(1'b0), .enable(waiting || take_operand), .load(!waiting),
        .value({1'b1, code, count[23:8]}), .count(count)
    );

    lcdbus_counter #(.WIDTH(17)) pass_counter (
        .clk(clk), .clear(1'b0), .enable(marking || (jump && repeats[16])), .load(!jump),
        .value(count[16:0]), .count(repeats)
    );

    always @(posedge clk) begin
        free <= 1'b0;
        jump <= 1'b0;
        set <= 1'b0;
        marking <= 1'b0;
        fence <= 1'b0;
        decoding <= 1'b0;
        looping <= 1'b0;
        executing <= 1'b0;
        span_ends <= {subgroup, variant} == 6'd0;
        if (transfer_done) transfer_valid <= 1'b0;

        if (take_opcode) begin
            {group, subgroup, variant} <= code;
            at_opcode <= 1'b0;
            at_data <= !code[7];
            at_target <= code[7:6] == 2'b10;
            decoding <= code[7:5] == 3'b110;
            at_operand[0] <= code[7:5] == 3'b111;
            if (!code[7]) target[7] <= code[6];
        end

        if (at_target && code_valid) begin
            target <= code;
            at_target <= 1'b0;
            at_data <= is_mixed;
            at_opcode <= !is_mixed;
        end

        // The transfer's registers follow their sources until it is offered.
        if (!transfer_valid) begin
            transfer_data <= code;
            transfer_target <= {offering ? variant[0] : target[7], target[6:0]};
            transfer_kind <= !offering ? WRITE : variant[1] ? variant[1:0] : READ;
        end
        if (take_data || offer) begin
            transfer_valid <= 1'b1;
            between_programs <= 1'b0;
        end
        if (take_data) begin
            {subgroup, variant} <= {subgroup, variant} - 6'd1;
            at_opcode <= span_ends;
            at_data <= !span_ends && !is_mixed;
            at_target <= !span_ends && is_mixed;
        end
        if (offer) begin
            offering  <= 1'b0;
            at_opcode <= 1'b1;
        end

        if (decoding) begin
            if (subgroup[0]) begin
                bad_opcode <= 1'b1;
            end else if (variant == END) begin
                free <= !in_loop;
                between_programs <= 1'b1;
                at_opcode <= in_loop;
            end else if (variant == FENCE) begin
                draining <= 1'b1;
            end else if (variant == SELECT) begin
                at_target <= 1'b1;
            end else if (variant[3:2] == 2'b01) begin
                offering <= 1'b1;
            end else if (variant[3:1] == 3'b100) begin
                looping <= 1'b1;
            end else begin
                bad_opcode <= 1'b1;
            end
        end

        if (looping) begin
            between_programs <= 1'b1;
            jump <= loop_repeats && in_loop;
            free <= !(loop_repeats && in_loop);
            in_loop <= loop_repeats && in_loop;
        end
        // A byte that is already waiting must not be taken before the jump or the release.
        if (jump || free) at_opcode <= 1'b1;

        if (take_operand) begin
            at_operand <= at_operand << 1;
            draining <= at_operand[2];
        end
        if (draining && bus_idle && !transfer_valid) begin
            draining  <= 1'b0;
            executing <= 1'b1;
        end
        if (executing) begin
            if (is_short) begin
                fence <= 1'b1;
                free <= 1'b1;
                in_loop <= 1'b0;
                between_programs <= 1'b1;
            end else if (!subgroup[0]) begin
                set <= 1'b1;
                between_programs <= 1'b0;
            end else if (variant == WAIT) begin
                waiting <= 1'b1;
            end else if (variant == SYNC && HAS_SYNC) begin
                await_sync <= 1'b1;
            end else if (variant == MARK) begin
                marking <= 1'b1;
                free <= 1'b1;
                in_loop <= 1'b1;
            end else if (variant[3:2] == 2'b01) begin
                await_tick <= 1'b1;
            end else begin
                bad_opcode <= 1'b1;
            end
        end
        if (set || (waiting && !count[24]) || tick || sync) begin
            waiting <= 1'b0;
            await_tick <= 1'b0;
            await_sync <= 1'b0;
            at_opcode <= 1'b1;
        end

        if (halt || bad_opcode || (stopping && can_stop)) halted <= 1'b1;
        stopped <= rst || (halted && stopping && bus_idle && !transfer_valid && !stopped);
        if (halted || stopped) begin
            {at_opcode, at_target, at_data, at_operand} <= 6'd0;
            {decoding, offering, draining, executing, waiting, looping} <= 6'd0;
            {await_tick, await_sync} <= 2'd0;
        end
        if (halt || stopped) transfer_valid <= 1'b0;
        if (stopped) begin
            halted <= 1'b0;
            bad_opcode <= 1'b0;
            in_loop <= 1'b0;
            between_programs <= 1'b1;
            at_opcode <= 1'b1;
        end
    end
endmodule

`default_nettype wire
