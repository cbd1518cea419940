`default_nettype none

// Pulse-width modulation in 16,384 clocks: on for level / 256 of them, and throughout at 255.
module lcdbus_backlight (
    input  wire       clk,
    input  wire [7:0] level,
    output reg        on = 1'b0
);
    reg [13:0] phase = 14'd0;

    always @(posedge clk) begin
        phase <= phase + 14'd1;
        on <= level == 8'hFF || phase[13:6] < level;
    end
endmodule

`default_nettype wire
