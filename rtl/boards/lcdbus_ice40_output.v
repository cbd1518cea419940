`default_nettype none

// An output that leaves from its I/O cell's register. Those registers power up low, so a pin that
// must start high is stored inverted.
module lcdbus_ice40_output #(
    parameter [0:0] STARTS_HIGH = 1'b0
) (
    input  wire clk,
    input  wire level,
    output wire pin
);
    localparam [5:0] REGISTERED = 6'b0101_01, REGISTERED_INVERTED = 6'b0111_01;

    SB_IO #(.PIN_TYPE(STARTS_HIGH ? REGISTERED_INVERTED : REGISTERED)) pad (
        .PACKAGE_PIN(pin), .INPUT_CLK(clk), .OUTPUT_CLK(clk), .D_OUT_0(level ^ STARTS_HIGH)
    );
endmodule

`default_nettype wire
