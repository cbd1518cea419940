`default_nettype none

// Undoes Consistent Overhead Byte Stuffing. A zero on the link ends a packet wherever it falls,
// so no earlier damage can outlast it. `data` stays until the next byte arrives.
module lcdbus_cobs (
    input  wire       clk,
    input  wire       link_valid,
    input  wire [7:0] link_data,
    output reg        valid = 1'b0,
    output reg  [7:0] data = 8'd0,
    output reg        packet_end = 1'b0
);
    reg [7:0] block_left = 8'd0;
    reg in_block = 1'b0;  // the next byte is data, not a code
    reg zero_follows = 1'b0;

    always @(posedge clk) begin
        valid <= 1'b0;
        packet_end <= 1'b0;
        if (link_valid) begin
            data <= in_block ? link_data : 8'd0;
            block_left <= in_block ? block_left - 8'd1 : link_data;
            if (link_data == 8'd0) begin
                packet_end <= 1'b1;
                in_block <= 1'b0;
                zero_follows <= 1'b0;
            end else if (in_block) begin
                valid <= 1'b1;
                in_block <= block_left != 8'd2;
            end else begin
                valid <= zero_follows;
                in_block <= link_data != 8'd1;
                zero_follows <= link_data != 8'hFF;
            end
        end
    end
endmodule

`default_nettype wire
