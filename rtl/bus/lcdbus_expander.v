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
    // One-hot states.
    reg [1:0] at_count = 2'd0;
    reg at_high = 1'b0;  // a value's first byte
    reg at_low = 1'b0;  // its second, a plain byte, or a byte of indices
    reg looking_up = 1'b0;
    reg giving_high = 1'b0;
    reg giving_low = 1'b0;
    reg stepping = 1'b0;  // to the next item

    // Only a table of 256 is worth a block RAM.
    (* no_rw_check, ram_style = TABLE_BITS > 4 ? "block" : "logic" *)
    reg [15:0] entries[0:(1 << TABLE_BITS) - 1];
    reg [15:0] entry;
    reg [15:0] taken = 16'd0;  // the latest two bytes; indices leave by bit 7
    reg [15:0] item = 16'd0;
    reg [15:0] last_item = 16'd0;
    reg is_last = 1'b0;
    reg spends_byte = 1'b0;  // the next item is not in `taken`

    wire has_values = is_run || is_table;
    wire is_indexed = !is_bytes && !has_values;
    wire take_low = at_low && code_valid;
    wire goes_on = stepping && !is_last;
    wire [15:0] value = is_indexed ? entry : taken;
    // verilator lint_off UNUSEDSIGNAL
    wire [7:0] index = is_index1 ? {7'd0, taken[7]} : is_index4 ? {4'd0, taken[7:4]} : taken[7:0];
    // verilator lint_on UNUSEDSIGNAL

    assign valid = giving_high || giving_low;
    assign data = giving_high ? value[15:8] : value[7:0];

    always @(posedge clk) begin
        if (busy) begin
            if (code_valid) at_count <= at_count << 1;
            at_high <= (at_count[1] && code_valid && has_values) || (goes_on && is_table) ||
                (at_high && !code_valid);
            at_low <= (code_valid ? at_high || (at_count[1] && !has_values) : at_low) ||
                (goes_on && spends_byte && !is_table);
            code_ready <= (goes_on && spends_byte) || (code_ready && !take_low);
            looking_up <= is_indexed && (take_low || (goes_on && !spends_byte));
            giving_high <= looking_up || (is_run && (take_low || goes_on)) ||
                (giving_high && !ready);
            giving_low <= (is_bytes && take_low) || (ready ? giving_high : giving_low);
            stepping <= (is_table && take_low) || (giving_low && ready);
            busy <= !(stepping && is_last);

            if (at_count[0]) last_item[7:0] <= code;
            if (at_count[1]) last_item[15:8] <= code;
            if (at_high) taken[15:8] <= code;
            if (at_low) taken[7:0] <= code;
            else if (looking_up) taken[7:0] <= is_index1 ? taken[7:0] << 1 : taken[7:0] << 4;
            if (stepping) item <= item + 16'd1;
            is_last <= item == last_item;
            spends_byte <= is_index1 ? &item[2:0] : is_index4 ? item[0] : !is_run;
        end
        if (stepping && is_table) entries[item[TABLE_BITS-1:0]] <= taken;
        if (looking_up) entry <= entries[index[TABLE_BITS-1:0]];

        if (start) {busy, code_ready, at_count[0], item} <= {3'b111, 16'd0};
        if (clear) begin
            {busy, code_ready, at_count, at_high, at_low} <= 6'd0;
            {looking_up, giving_high, giving_low, stepping} <= 4'd0;
        end
    end
endmodule

`default_nettype wire
