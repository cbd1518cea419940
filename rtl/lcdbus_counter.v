`default_nettype none

// A loadable counter in one logic cell a bit. While loading, the sum is unused, so `load` can
// stand in for the adder's constant operand and leave an input of each LUT free for the value.
module lcdbus_counter #(
    parameter integer WIDTH = 8,
    parameter [0:0] UP = 1'b0
) (
    input  wire             clk,
    input  wire             clear,
    input  wire             enable,  // for loading too
    input  wire             load,
    input  wire [WIDTH-1:0] value,
    output wire [WIDTH-1:0] count
);
    reg  [WIDTH-1:0] stored = {WIDTH{1'b0}};
    wire [WIDTH-1:0] step = {{(WIDTH - 1) {load == UP}}, 1'b1};

    assign count = stored;

    always @(posedge clk) begin
        if (clear) stored <= {WIDTH{1'b0}};
        else if (enable) stored <= load ? value : stored + step;
    end
endmodule

`default_nettype wire
