`default_nettype none

// Makes 48 or 96 MHz from a 12 MHz oscillator, and holds reset until the PLL has locked.
module lcdbus_ice40_clock #(
    parameter integer CLOCK_KHZ = 48000,
    parameter [0:0] PLL_ON_PAD = 1'b1  // the oscillator's pin is the PLL's own
) (
    input  wire oscillator,
    output wire clk,
    output wire rst
);
    localparam [6:0] DIVF = 7'd63;  // a VCO of 768 MHz
    localparam [2:0] DIVQ = CLOCK_KHZ == 96000 ? 3'd3 : 3'd4;

    wire locked;
    reg [2:0] running = 3'd0;

    generate
        if (CLOCK_KHZ != 48000 && CLOCK_KHZ != 96000) CLOCK_KHZ_must_be_48000_or_96000 bad_clock ();

        if (PLL_ON_PAD) begin : pad
            SB_PLL40_PAD #(
                .FEEDBACK_PATH("SIMPLE"), .DIVR(4'd0), .DIVF(DIVF), .DIVQ(DIVQ), .FILTER_RANGE(3'd1)
            ) pll (
                .PACKAGEPIN(oscillator), .PLLOUTGLOBAL(clk), .LOCK(locked), .RESETB(1'b1),
                .BYPASS(1'b0)
            );
        end else begin : core
            SB_PLL40_CORE #(
                .FEEDBACK_PATH("SIMPLE"), .DIVR(4'd0), .DIVF(DIVF), .DIVQ(DIVQ), .FILTER_RANGE(3'd1)
            ) pll (
                .REFERENCECLK(oscillator), .PLLOUTGLOBAL(clk), .LOCK(locked), .RESETB(1'b1),
                .BYPASS(1'b0)
            );
        end
    endgenerate

    assign rst = !running[2];

    always @(posedge clk) running <= {running[1:0], locked};
endmodule

`default_nettype wire
