`default_nettype none

// The instruction set (docs/protocol.md). Holds the latest opcode as flags and fields.
module lcdbus_decoder #(
    parameter [0:0] HAS_SYNC = 1'b1,
    parameter [0:0] HAS_EXPANDER = 1'b1,
    parameter [0:0] HAS_INDEX8 = 1'b1
) (
    input wire       clk,
    input wire [7:0] code,
    input wire       take_opcode,
    input wire       take_data,

    // What comes after `code`, if that is an opcode.
    output wire data_follows,
    output wire target_follows,
    output wire operand_follows,
    output wire long_span_follows,
    output wire span_rs,

    output reg is_mixed = 1'b0,
    output reg is_end = 1'b0,
    output reg is_fence = 1'b0,
    output reg is_select = 1'b0,
    output reg is_read = 1'b0,
    output reg is_park = 1'b0,
    output reg is_ready = 1'b0,
    output reg is_loop = 1'b0,
    output reg is_long_span = 1'b0,  // the next five, or INDEX8
    output reg is_bytes = 1'b0,
    output reg is_run = 1'b0,
    output reg is_table = 1'b0,
    output reg is_index1 = 1'b0,
    output reg is_index4 = 1'b0,
    output reg is_set = 1'b0,
    output reg is_wait = 1'b0,
    output reg is_sync = 1'b0,
    output reg is_mark = 1'b0,
    output reg is_tick = 1'b0,

    output reg        span_ends = 1'b0,  // with its next byte; known 2 clocks after a take
    output wire       read_rs,
    output wire       loop_until_more,
    output wire [3:0] set_address,
    output wire       tick_first,
    output wire       tick_elastic
);
    localparam [1:0] COMMANDS = 2'b00, DATA = 2'b01, MIXED = 2'b10;  // above a 6-bit length
    localparam [7:0] END = 8'hC0, FENCE = 8'hC1, SELECT = 8'hC2, READ = 8'hC4, PARK = 8'hC6,
        READY = 8'hC7, LOOP = 8'hC8, BYTES = 8'hD8, RUN = 8'hD9, TABLE = 8'hDA, INDEX1 = 8'hDB,
        INDEX4 = 8'hDC, INDEX8 = 8'hDD, SET = 8'hE0, WAIT = 8'hF0, SYNC = 8'hF1, MARK = 8'hF2,
        TICK = 8'hF4;

    reg [5:0] fields = 6'd0;  // the opcode's low bits; in a span, the bytes left less 1

    assign data_follows = code[7] == COMMANDS[1];  // or DATA
    assign target_follows = code[7:6] == MIXED;
    assign operand_follows = code[7:5] == SET[7:5];  // and every code above
    assign long_span_follows = HAS_EXPANDER &&
        (code[7:2] == BYTES[7:2] || code == INDEX4 || (HAS_INDEX8 && code == INDEX8));
    assign span_rs = code[6] == DATA[0];

    assign read_rs = fields[0];
    assign loop_until_more = fields[0];
    assign set_address = fields[3:0];
    assign {tick_elastic, tick_first} = fields[1:0];

    always @(posedge clk) begin
        span_ends <= fields == 6'd0;
        if (take_data) fields <= fields - 6'd1;
        if (take_opcode) begin
            fields <= code[5:0];
            is_mixed <= target_follows;
            is_end <= code == END;
            is_fence <= code == FENCE;
            is_select <= code == SELECT;
            is_read <= code[7:1] == READ[7:1];
            is_park <= code == PARK;
            is_ready <= code == READY;
            is_loop <= code[7:1] == LOOP[7:1];
            is_long_span <= long_span_follows;
            is_bytes <= code == BYTES;
            is_run <= code == RUN;
            is_table <= code == TABLE;
            is_index1 <= code == INDEX1;
            is_index4 <= code == INDEX4;
            is_set <= code[7:4] == SET[7:4];
            is_wait <= code == WAIT;
            is_sync <= code == SYNC && HAS_SYNC;
            is_mark <= code == MARK;
            is_tick <= code[7:2] == TICK[7:2];
        end
    end
endmodule

`default_nettype wire
