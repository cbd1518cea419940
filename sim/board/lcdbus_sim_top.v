`default_nettype none

// The engine as Verilator runs it: portable pad registers in place of the iCE40's, and a
// power-on reset.
module lcdbus_sim_top #(
    parameter integer CLOCK_KHZ = 48000,
    parameter [0:0] LINK_IS_SPI = 1'b0,
    parameter integer ADDRESS_BITS = 17,
    parameter integer WIDE_MEMORY = 1,
    parameter integer READ_BITS = 7,
    parameter integer TIMING_BITS = 12,
    parameter integer BUSY_BITS = 16,
    parameter integer FEATURES = 255
) (
    input  wire        clk,
    input  wire [13:0] uart_divider,
    input  wire        uart_rx,
    input  wire        spi_sck,
    input  wire        spi_cs_n,
    input  wire        spi_mosi,
    output wire        link_out,
    input  wire [ 7:0] data_in,
    input  wire        fr,
    output reg  [18:0] pins = 19'h17400,  // in the order of `pads` below
    output wire [31:0] clock_hz
);
    reg rst = 1'b1;
    reg [7:0] data_sampled = 8'd0;
    wire [18:0] pads;

    assign clock_hz = CLOCK_KHZ * 1000;

    lcdbus_engine #(
        .CLOCK_KHZ(CLOCK_KHZ), .LINK_IS_SPI(LINK_IS_SPI), .DIVIDER_BITS(14),
        .ADDRESS_BITS(ADDRESS_BITS), .WIDE_MEMORY(WIDE_MEMORY), .READ_BITS(READ_BITS),
        .TIMING_BITS(TIMING_BITS), .BUSY_BITS(BUSY_BITS), .FEATURES(FEATURES)
    ) engine (
        .clk(clk), .rst(rst), .uart_divider(uart_divider), .uart_rx(uart_rx),
        .spi_sck(spi_sck), .spi_cs_n(spi_cs_n), .spi_mosi(spi_mosi), .link_out(link_out),
        .lcd_d_in(data_sampled), .lcd_fr(fr), .lcd_d_out(pads[7:0]), .lcd_d_drive(pads[8]),
        .lcd_rs(pads[9]), .lcd_wr_rw(pads[10]), .lcd_rd_e(pads[11]), .lcd_cs(pads[14:12]),
        .lcd_res_n(pads[15]), .shifter_oe_n(pads[16]), .shifter_dir(pads[17]), .backlight(pads[18])
    );

    always @(posedge clk) begin
        rst <= 1'b0;
        data_sampled <= data_in;
        pins <= pads;
    end
endmodule

`default_nettype wire
