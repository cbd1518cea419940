`default_nettype none

// Turns one long span of the program into bytes for the bus (docs/protocol.md). A span is a number
// of items: bytes, or 16-bit values that are repeated, looked up in the table or stored in it.
// A byte takes 3 clocks and a value at most 6, so it gains on a bus that needs 4 clocks a byte.
module lcdbus_expander #(
    parameter integer TABLE_BITS = 8  // 4 or 8
) (
    input wire clk,
    input wire clear,

    input  wire start,  // the opcode has been taken; its flags stay while `busy`
    input  wire is_bytes,
    input  wire is_run,
    input  wire is_table,
    input  wire is_index1,
    input  wire is_index4,
    output reg  busy = 1'b0,

    input  wire       code_valid,
    output reg        code_ready = 1'b0,
    input  wire [7:0] code,

    output wire       valid,
    input  wire       ready,
    output wire [7:0] data
);
    // The bits of `state`.
    localparam integer AT_COUNT_LOW = 0, AT_COUNT_HIGH = 1,
        AT_HIGH = 2,  // a value's first byte
        AT_LOW = 3,  // its second, a plain byte, or a byte of indices
        LOOKING_UP = 4, GIVING_HIGH = 5, GIVING_LOW = 6,
        STEPPING = 7;  // to the next item

    reg [7:0] state = 8'd0;

    // Only a table of 256 is worth a block RAM.
    (* no_rw_check, ram_style = TABLE_BITS > 4 ? "block" : "logic" *)
    reg [15:0] entries[0:(1 << TABLE_BITS) - 1];
    reg [15:0] entry;
    reg [15:0] taken = 16'd0;  // the latest two bytes; indices leave by bit 7
    reg [15:0] item = 16'd0;
    reg [15:0] last_item = 16'd0;
    reg is_last = 1'b0;
    reg spends_byte = 1'b0;  // the next item is not in `taken`

    // verilator lint_off UNUSEDSIGNAL
    wire [7:0] index = is_index1 ? {7'd0, taken[7]} : is_index4 ? {4'd0, taken[7:4]} : taken[7:0];
    // verilator lint_on UNUSEDSIGNAL

    assign valid = state[GIVING_HIGH] || state[GIVING_LOW];
    assign data = is_bytes || is_run ? taken[{state[GIVING_HIGH], 3'd0}+:8] :
        entry[{state[GIVING_HIGH], 3'd0}+:8];

    always @(posedge clk) begin
        state <= 8'd0;
        if (busy) begin
            is_last <= item == last_item;
            spends_byte <= is_index1 ? &item[2:0] : is_index4 ? item[0] : !is_run;
            if (state[AT_COUNT_LOW]) begin
                item <= 16'd0;
                last_item[7:0] <= code;
                if (code_valid) state[AT_COUNT_HIGH] <= 1'b1;
                else state[AT_COUNT_LOW] <= 1'b1;
            end
            if (state[AT_COUNT_HIGH]) begin
                last_item[15:8] <= code;
                if (!code_valid) state[AT_COUNT_HIGH] <= 1'b1;
                else if (is_run || is_table) state[AT_HIGH] <= 1'b1;
                else state[AT_LOW] <= 1'b1;
            end
            if (state[AT_HIGH]) begin
                taken[15:8] <= code;
                if (code_valid) state[AT_LOW] <= 1'b1;
                else state[AT_HIGH] <= 1'b1;
            end
            if (state[AT_LOW]) begin
                taken[7:0] <= code;
                code_ready <= !code_valid;
                if (!code_valid) state[AT_LOW] <= 1'b1;
                else if (is_bytes) state[GIVING_LOW] <= 1'b1;
                else if (is_run) state[GIVING_HIGH] <= 1'b1;
                else if (is_table) state[STEPPING] <= 1'b1;
                else state[LOOKING_UP] <= 1'b1;
            end
            if (state[LOOKING_UP]) begin
                entry <= entries[index[TABLE_BITS-1:0]];
                taken[7:0] <= is_index1 ? taken[7:0] << 1 : taken[7:0] << 4;
                state[GIVING_HIGH] <= 1'b1;
            end
            if (state[GIVING_HIGH]) begin
                if (ready) state[GIVING_LOW] <= 1'b1;
                else state[GIVING_HIGH] <= 1'b1;
            end
            if (state[GIVING_LOW]) begin
                if (ready) state[STEPPING] <= 1'b1;
                else state[GIVING_LOW] <= 1'b1;
            end
            if (state[STEPPING]) begin
                if (is_table) entries[item[TABLE_BITS-1:0]] <= taken;
                item <= item + 16'd1;
                code_ready <= !is_last && spends_byte;
                if (is_last) busy <= 1'b0;
                else if (is_table) state[AT_HIGH] <= 1'b1;
                else if (is_run) state[GIVING_HIGH] <= 1'b1;
                else if (spends_byte) state[AT_LOW] <= 1'b1;
                else state[LOOKING_UP] <= 1'b1;
            end
        end
        if (start) {busy, code_ready, state[AT_COUNT_LOW]} <= 3'b111;
        if (clear) {busy, code_ready, state} <= 10'd0;
    end
endmodule

`default_nettype wire
