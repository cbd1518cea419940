`default_nettype none

// Checks packets and acts on the good ones (docs/protocol.md). A data packet's bytes go straight
// into the queue's free space, and count only once it is accepted. Bytes come 12 or more clocks
// apart.
module lcdbus_packet #(
    parameter integer POSITION_BITS = 18
) (
    input wire clk,
    input wire rst,

    input wire       valid,
    input wire [7:0] data,
    input wire       packet_end,

    input  wire [POSITION_BITS-1:0] accepted,
    input  wire                     overflowed,
    output reg                      rewind = 1'b0,
    output reg                      push = 1'b0,
    output reg                      accept = 1'b0,
    output reg                      commit = 1'b0,

    output reg  stopping = 1'b0,
    input  wire stopped,

    output reg [11:0] token = 12'd0,
    output reg        rejected = 1'b0,
    output reg [ 1:0] reply_wanted = 2'd0  // for one clock
);
    localparam [1:0] KIND_DATA = 2'd1, KIND_PROBE = 2'd2, KIND_STOP = 2'd3;
    localparam [31:0] RESIDUE = 32'h2144DF1C;  // the CRC of any message followed by its own

    reg [3:0] length = 4'd0;  // stops at 8, a header and a CRC
    reg [1:0] kind = 2'd0;
    reg [1:0] reply_kind = 2'd0;
    // verilator lint_off UNUSEDSIGNAL
    reg [23:0] position = 24'd0;  // a small memory ignores the top bits
    // verilator lint_on UNUSEDSIGNAL
    reg in_order = 1'b0;  // this is the data that the queue needs next
    reg crc_good = 1'b0;
    reg judged = 1'b0;  // a packet has just ended
    reg good = 1'b0;  // and it is whole

    wire long_enough = length[3];
    wire in_body = long_enough || length[2];
    wire [31:0] crc;

    // verilator lint_off PINCONNECTEMPTY
    lcdbus_crc32 check (
        .clk(clk), .clear(judged || rst), .start(valid), .shift_only(1'b0), .data(data), .busy(),
        .result(crc)
    );
    // verilator lint_on PINCONNECTEMPTY

    always @(posedge clk) begin
        crc_good <= crc == RESIDUE;
        rewind <= valid && length == 4'd0;
        push <= valid && in_body && in_order;
        if (!in_body) in_order <= 1'b0;
        // The last header byte has just arrived.
        if (length == 4'd4 && !valid) begin
            in_order <= kind == KIND_DATA && !stopping && position[POSITION_BITS-1:0] == accepted;
        end
        if (valid) begin
            if (!long_enough) length <= length + 4'd1;
            if (length == 4'd0) {reply_kind, commit, kind} <= data[4:0];
            if (length == 4'd1) position[7:0] <= data;
            if (length == 4'd2) position[15:8] <= data;
            if (length == 4'd3) position[23:16] <= data;
        end

        judged <= packet_end && length != 4'd0;
        good <= packet_end && long_enough && crc_good;
        accept <= good && in_order && !overflowed;
        reply_wanted <= good ? reply_kind : 2'd0;
        if (stopped) stopping <= 1'b0;
        if (judged) begin
            length <= 4'd0;
            if (good && (kind == KIND_PROBE || kind == KIND_STOP)) begin
                token <= position[11:0];
                rejected <= 1'b0;
                if (kind == KIND_STOP) stopping <= 1'b1;
            end else begin
                rejected <= !(good && in_order && !overflowed);
            end
        end
        if (rst) length <= 4'd0;
    end
endmodule

`default_nettype wire
