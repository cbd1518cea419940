`default_nettype none

// 8N1 receiver. Needs at least 4 clocks a bit. A byte with a bad stop bit is dropped.
module lcdbus_uart_rx #(
    parameter integer DIVIDER_BITS = 2
) (
    input  wire                    clk,
    input  wire                    rst,
    input  wire [DIVIDER_BITS-1:0] divider,  // clocks a bit, less 1
    input  wire                    rx,
    output reg                     valid = 1'b0,
    output reg  [             7:0] data = 8'd0
);
    localparam [3:0] START_BIT = 4'd0, STOP_BIT = 4'd9;

    reg [2:0] line = 3'd0;  // two stages to synchronise, one to see the edge
    reg busy = 1'b0;
    reg [DIVIDER_BITS-1:0] wait_clocks = {DIVIDER_BITS{1'b0}};
    reg [3:0] bit_index = 4'd0;

    always @(posedge clk) begin
        line  <= {line[1:0], rx};
        valid <= 1'b0;
        if (!busy) begin
            busy <= line[2] && !line[1];
            wait_clocks <= divider >> 1;
            bit_index <= START_BIT;
        end else if (wait_clocks != {DIVIDER_BITS{1'b0}}) begin
            wait_clocks <= wait_clocks - 1'b1;
        end else begin
            // Sampling the delayed line centres the bit despite the clock spent on the edge.
            wait_clocks <= divider;
            bit_index <= bit_index + 4'd1;
            if (bit_index == STOP_BIT) begin
                valid <= line[2];
                busy  <= 1'b0;
            end else begin
                data <= {line[2], data[7:1]};
                if (bit_index == START_BIT && line[2]) busy <= 1'b0;  // a glitch, not a start bit
            end
        end
        if (rst) busy <= 1'b0;
    end
endmodule

`default_nettype wire
