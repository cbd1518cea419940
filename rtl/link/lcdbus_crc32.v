`default_nettype none

// CRC-32 as in zlib, a bit a clock. `data` must stay for the 8 clocks after `start`.
module lcdbus_crc32 (
    input  wire        clk,
    input  wire        clear,
    input  wire        start,
    input  wire        shift_only,  // moves the next byte of the result to the bottom
    input  wire [ 7:0] data,
    output reg         busy = 1'b0,
    output wire [31:0] result
);
    localparam [31:0] POLYNOMIAL = 32'hEDB88320;

    reg [31:0] remainder = 32'd0;
    reg [ 2:0] bit_index = 3'd0;

    assign result = ~remainder;

    always @(posedge clk) begin
        if (start) busy <= 1'b1;
        if (busy) begin
            remainder <= (remainder >> 1) ^
                (POLYNOMIAL & {32{!shift_only && remainder[0] != data[bit_index]}});
            bit_index <= bit_index + 3'd1;
            if (bit_index == 3'd7) busy <= 1'b0;
        end
        if (clear) remainder <= 32'hFFFFFFFF;
    end
endmodule

`default_nettype wire
