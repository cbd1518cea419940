`default_nettype none

// Holds the bytes read from the panel between two fences, so that a lost reply can be asked for
// again without reading the panel twice.
module lcdbus_read_buffer #(
    parameter integer READ_BITS = 7
) (
    input  wire                 clk,
    input  wire                 restart,
    input  wire                 valid,
    input  wire [          7:0] data,
    input  wire [READ_BITS-1:0] index,
    output reg  [          7:0] byte_at_index
);
    // The host fetches only after the fence, so a byte is never read as it is written. A small
    // buffer stays in logic, where the queue has taken every block RAM.
    (* no_rw_check, ram_style = READ_BITS > 5 ? "block" : "logic" *)
    reg [7:0] bytes[0:(1 << READ_BITS) - 1];
    reg [READ_BITS-1:0] count = {READ_BITS{1'b0}};

    always @(posedge clk) begin
        if (valid) begin
            bytes[count] <= data;
            count <= count + 1'b1;
        end
        if (restart) count <= {READ_BITS{1'b0}};
        byte_at_index <= bytes[index];
    end
endmodule

`default_nettype wire
