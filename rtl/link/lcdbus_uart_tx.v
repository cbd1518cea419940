`default_nettype none

// 8N1 transmitter. It sends straight from `data`, and takes the byte when the stop bit begins.
module lcdbus_uart_tx #(
    parameter integer DIVIDER_BITS = 2
) (
    input  wire                    clk,
    input  wire                    rst,
    input  wire [DIVIDER_BITS-1:0] divider,  // clocks a bit, less 1
    input  wire                    valid,
    output reg                     ready = 1'b0,
    input  wire [             7:0] data,
    output wire                    tx
);
    reg [DIVIDER_BITS-1:0] wait_clocks = {DIVIDER_BITS{1'b0}};
    reg [3:0] bit_index = 4'd0;
    reg sending = 1'b0;
    reg low = 1'b0;

    assign tx = !low;

    always @(posedge clk) begin
        ready <= 1'b0;
        if (wait_clocks != {DIVIDER_BITS{1'b0}}) begin
            wait_clocks <= wait_clocks - 1'b1;
        end else if (sending) begin
            wait_clocks <= divider;
            bit_index <= bit_index + 4'd1;
            low <= !bit_index[3] && !data[bit_index[2:0]];
            sending <= !bit_index[3];
            ready <= bit_index[3];
        end else begin
            if (valid) wait_clocks <= divider;
            bit_index <= 4'd0;
            low <= valid;
            sending <= valid;
        end
        if (rst) begin
            sending <= 1'b0;
            low <= 1'b0;
        end
    end
endmodule

`default_nettype wire
