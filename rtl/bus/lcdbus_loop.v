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
        jump <= do_loop && repeats;
        free <= (do_loop && !repeats) || (do_end && !in_loop) || do_fence || do_mark;
        in_loop <= !clear && (do_mark || (do_loop ? repeats : in_loop && !do_fence));
    end
endmodule

`default_nettype wire
