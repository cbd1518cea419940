`default_nettype none

// Proves that the FIFO gives each byte once, in order and soon. One arbitrary place is followed.
module fifo_proof (
    input wire       clk,
    input wire       clear,
    input wire       in_valid,
    input wire [7:0] in_data,
    input wire       out_ready
);
    wire in_ready, out_valid, empty;
    wire [7:0] out_data;

    lcdbus_fifo dut (
        .clk(clk), .clear(clear), .in_valid(in_valid), .in_ready(in_ready), .in_data(in_data),
        .out_valid(out_valid), .out_ready(out_ready), .out_data(out_data), .empty(empty)
    );

    (* anyconst *) wire [3:0] followed;
    reg [7:0] followed_byte = 8'd0;
    reg [3:0] pushed = 4'd0, popped = 4'd0;
    reg must_offer = 1'b0, must_take = 1'b0, must_be_empty = 1'b0;
    wire [3:0] held = pushed - popped;
    wire push = in_valid && in_ready, pop = out_valid && out_ready;

    always @(posedge clk) begin
        pushed <= clear ? 4'd0 : pushed + 4'(push);
        popped <= clear ? 4'd0 : popped + 4'(pop);
        if (push && pushed == followed) followed_byte <= in_data;
        must_offer <= held != 0 && !pop && !clear;
        must_take <= held < 7;
        must_be_empty <= held == 0 && !push;
    end

    always @* begin
        if (out_valid) assert (held != 0);
        if (out_valid && popped == followed) assert (out_data == followed_byte);
        if (empty) assert (held == 0);
        assert (held <= 8 && (out_valid || !must_offer) && (in_ready || !must_take));
        assert (empty || !must_be_empty);
    end

    // For the induction.
    (* hierconn *) wire [3:0] \dut.head , \dut.tail ;
    (* hierconn *) wire [7:0] \dut.bytes[0] , \dut.bytes[1] , \dut.bytes[2] , \dut.bytes[3] ;
    (* hierconn *) wire [7:0] \dut.bytes[4] , \dut.bytes[5] , \dut.bytes[6] , \dut.bytes[7] ;
    wire [63:0] memory = {
        \dut.bytes[7] , \dut.bytes[6] , \dut.bytes[5] , \dut.bytes[4] ,
        \dut.bytes[3] , \dut.bytes[2] , \dut.bytes[1] , \dut.bytes[0]
    };

    always @* begin
        assert (\dut.head == popped && \dut.tail == pushed && (held < 8 || !in_ready));
        if (4'(followed - popped) < held) assert (memory[8*followed[2:0]+:8] == followed_byte);
    end
endmodule

`default_nettype wire
