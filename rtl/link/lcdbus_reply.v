`default_nettype none

// Sends the replies that packets ask for (docs/protocol.md). Each 24-bit word is sampled whole,
// in the order sent. A request that comes during a reply is served next; a later one replaces it.
module lcdbus_reply #(
    parameter integer READ_BITS = 7,
    parameter [71:0] INFO_WORDS = 72'd0
) (
    input wire clk,
    input wire rst,

    input wire [ 1:0] wanted,
    input wire [11:0] token,
    input wire [ 7:0] note,
    input wire [23:0] flags,
    input wire [23:0] accepted,
    input wire [23:0] released,

    output wire [READ_BITS-1:0] read_index,
    input  wire [          7:0] read_byte,   // one clock after the index

    output wire       valid,
    input  wire       ready,
    output wire [7:0] data
);
    localparam [1:0] NONE = 2'd0, STATUS = 2'd1, INFO = 2'd2, READS = 2'd3;
    localparam [15:0] MAGIC = 16'h424C;  // "LB"
    localparam integer IDLE = 0, LOAD = 1, SEND = 2, SUM = 3, NEXT = 4;
    localparam integer INDEX_BITS = READ_BITS < 2 ? 2 : READ_BITS;
    localparam [1:0] HEAD = 2'd0, BODY = 2'd1, CHECK = 2'd2;

    reg [4:0] state = 5'd0;
    reg [1:0] waiting = NONE;  // the kind of the next reply
    reg [1:0] kind = NONE;
    reg [1:0] part = HEAD;
    reg [INDEX_BITS-1:0] index = {INDEX_BITS{1'b0}};  // of the word in its part
    reg [1:0] byte_index = 2'd0;
    reg [23:0] word = 24'd0;
    reg summed = 1'b0;  // the CRC has taken in the byte just sent

    // verilator lint_off UNUSEDSIGNAL
    wire [31:0] crc;  // leaves by the bottom byte
    // verilator lint_on UNUSEDSIGNAL
    wire crc_busy;
    wire is_reads = part == BODY && kind == READS;
    wire word_ends = part == CHECK || is_reads || byte_index[1];
    wire part_ends = part == HEAD ? index[0] :
                     part == CHECK ? &index[1:0] :
                     kind == READS ? &index[READ_BITS-1:0] : index[1];

    assign valid = state[SEND];
    assign data = word[7:0];
    assign read_index = index[READ_BITS-1:0];

    lcdbus_crc32 check (
        .clk(clk), .clear(state[IDLE]), .start(valid && ready), .shift_only(part == CHECK),
        .data(data), .busy(crc_busy), .result(crc)
    );

    always @(posedge clk) begin
        state   <= 5'd0;
        summed <= state[SUM] && !crc_busy;
        if (state[IDLE]) begin
            kind <= waiting;
            waiting <= NONE;
            part <= HEAD;
            index <= {INDEX_BITS{1'b0}};
            if (waiting >= STATUS) state[LOAD] <= 1'b1;
            else state[IDLE] <= 1'b1;
        end
        if (state[LOAD]) begin
            if (part == HEAD) word <= index[0] ? {note, 4'd0, token} : {6'd0, kind, MAGIC};
            else if (kind != INFO) word <= index[1] ? released : index[0] ? accepted : flags;
            else if (index[1]) word <= INFO_WORDS[71:48];
            else word <= index[0] ? INFO_WORDS[47:24] : INFO_WORDS[23:0];
            if (part == CHECK) word[7:0] <= crc[7:0];
            else if (is_reads) word[7:0] <= read_byte;
            byte_index <= 2'd0;
            state[SEND] <= 1'b1;
        end
        if (state[SEND]) begin
            if (ready) state[SUM] <= 1'b1;
            else state[SEND] <= 1'b1;
        end
        if (state[SUM] && crc_busy) state[SUM] <= 1'b1;
        if (summed) begin
            word <= {word[23:16], word[23:8]};
            byte_index <= byte_index + 2'd1;
            if (!word_ends) begin
                state[SEND] <= 1'b1;
            end else if (!part_ends) begin
                index <= index + 1'b1;
                state[NEXT] <= 1'b1;
            end else begin
                index <= {INDEX_BITS{1'b0}};
                part <= part + 2'd1;
                if (part == CHECK) state[IDLE] <= 1'b1;
                else state[NEXT] <= 1'b1;
            end
        end
        if (state[NEXT]) state[LOAD] <= 1'b1;
        if (wanted != NONE) waiting <= wanted;
        if (rst) begin
            state   <= 5'd1 << IDLE;
            summed <= 1'b0;
            waiting <= NONE;
        end
    end
endmodule

`default_nettype wire
