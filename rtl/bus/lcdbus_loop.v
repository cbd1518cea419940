`default_nettype none

// Decides at each boundary whether the queue may drop the bytes that have run (`free`), or must
// give them again (`jump`). The inputs are pulses, one for each instruction of that name.
module lcdbus_loop (
    input wire clk,
    input wire clear,

    input wire        do_end,
    input wire        do_fence,
    input wire        do_mark,
    input wire [16:0] passes,  // MARK's operand
    input wire        do_loop,
    input wire        until_more,
    input wire        code_follows,

    output reg in_loop = 1'b0,
    output reg free = 1'b0,
    output reg jump = 1'b0
);
    reg marking = 1'b0;
    // verilator lint_off UNUSEDSIGNAL
    wire [16:0] count;
    // verilator lint_on UNUSEDSIGNAL
    wire passes_remain = count[16];
    wire repeats = in_loop && (passes_remain || (until_more && !code_follows));

    lcdbus_counter #(.WIDTH(17)) pass_counter (
        .clk(clk), .clear(1'b0), .enable(marking || (jump && passes_remain)), .load(!jump),
        .value(passes), .count(count)
    );

    always @(posedge clk) begin
        marking <= do_mark;
        {jump, free} <= 2'b00;
        if (do_end && !in_loop) free <= 1'b1;
        if (do_fence) {free, in_loop} <= 2'b10;
        if (do_mark) {free, in_loop} <= 2'b11;
        if (do_loop) begin
            if (repeats) jump <= 1'b1;
            else {free, in_loop} <= 2'b10;
        end
        if (clear) in_loop <= 1'b0;
    end
endmodule

`default_nettype wire
