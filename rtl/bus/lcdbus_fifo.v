`default_nettype none

// Eight bytes, first in, first out. It takes a byte every clock, and gives one every other clock.
module lcdbus_fifo (
    input wire clk,
    input wire clear,

    input  wire       in_valid,
    output reg        in_ready = 1'b1,
    input  wire [7:0] in_data,

    output reg        out_valid = 1'b0,
    input  wire       out_ready,
    output reg  [7:0] out_data = 8'd0,
    output reg        empty = 1'b1  // falls at once, and rises a clock late
);
    (* ram_style = "logic" *) reg [7:0] bytes[0:7];
    reg [3:0] head = 4'd0, tail = 4'd0;

    wire push = in_valid && in_ready;
    wire pop = out_valid && out_ready;

    always @(posedge clk) begin
        if (push) begin
            bytes[tail[2:0]] <= in_data;
            tail <= tail + 4'd1;
        end
        if (!empty) begin
            in_ready <= tail - head < 4'd7;  // a place is kept for the byte that comes meanwhile
            out_data <= bytes[head[2:0]];
            out_valid <= head != tail && !pop;
            if (pop) head <= head + 4'd1;
        end
        empty <= head == tail && !push;
        if (clear) {head, tail, out_valid, in_ready, empty} <= {8'd0, 3'b011};
    end
endmodule

`default_nettype wire
