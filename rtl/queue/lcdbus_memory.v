`default_nettype none

// Single-port byte memory; read data comes one clock later. WIDE stores two bytes a word, the
// shape from which Yosys infers the UP5K's SPRAM.
module lcdbus_memory #(
    parameter integer ADDRESS_BITS = 17,
    parameter [0:0] WIDE = 1'b1
) (
    input  wire                    clk,
    input  wire [ADDRESS_BITS-1:0] address,
    input  wire                    write,
    input  wire [             7:0] write_data,
    output wire [             7:0] read_data
);
    generate
        if (WIDE) begin : wide
            reg [15:0] words[0:(1 << (ADDRESS_BITS - 1)) - 1];
            reg [15:0] word;
            reg is_high;

            assign read_data = is_high ? word[15:8] : word[7:0];

            always @(posedge clk) begin
                is_high <= address[0];
                if (write && address[0]) words[address[ADDRESS_BITS-1:1]][15:8] <= write_data;
                if (write && !address[0]) words[address[ADDRESS_BITS-1:1]][7:0] <= write_data;
                if (!write) word <= words[address[ADDRESS_BITS-1:1]];
            end
        end else begin : narrow
            reg [7:0] bytes[0:(1 << ADDRESS_BITS) - 1];
            reg [7:0] octet;

            assign read_data = octet;

            always @(posedge clk) begin
                if (write) bytes[address] <= write_data;
                else octet <= bytes[address];
            end
        end
    endgenerate
endmodule

`default_nettype wire
