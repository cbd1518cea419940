`default_nettype none

// The top of every iCE40 board: clock, engine and pads. boards.mk gives the parameters, and
// defines LINK_SPI for the SPI link.
module lcdbus_ice40_top #(
    parameter integer CLOCK_KHZ = 48000,
    parameter [0:0] PLL_ON_PAD = 1'b1,
    parameter integer BAUD = 12000000,
    parameter integer ADDRESS_BITS = 17,
    parameter integer WIDE_MEMORY = 1,
    parameter integer READ_BITS = 7,
    parameter integer TIMING_BITS = 12,
    parameter integer BUSY_BITS = 16,
    parameter integer FEATURES = 255
) (
    input wire oscillator,
`ifdef LINK_SPI
    input  wire spi_sck,
    input  wire spi_cs_n,
    input  wire spi_mosi,
    output wire spi_miso,
    // The flash, and the PSRAM of some boards, share the SPI lines and must stay deselected.
    input  wire flash_cs_n,
    output wire psram_cs_n,
`else
    input  wire uart_rx,
    output wire uart_tx,
`endif
    inout  wire [7:0] lcd_d,
    output wire       lcd_rs,
    output wire       lcd_wr_rw,
    output wire       lcd_rd_e,
    output wire [2:0] lcd_cs,
    output wire       lcd_res_n,
    input  wire       lcd_fr,
    output wire       shifter_oe_n,
    output wire       shifter_dir,
    output wire       backlight
);
    localparam integer DIVIDER = (CLOCK_KHZ * 1000 + BAUD / 2) / BAUD - 1;
    localparam integer DIVIDER_BITS = $clog2(DIVIDER + 1);

    wire clk, rst, link_out, d_drive;
    wire [7:0] d_in, d_out;
    wire rs, wr_rw, rd_e, res_n, oe_n, dir, light;
    wire [2:0] cs;

`ifdef LINK_SPI
    localparam [0:0] LINK_IS_SPI = 1'b1;
    wire uart_rx = 1'b1;

    assign psram_cs_n = 1'b1;

    // Released unless we alone are selected, so that it never fights the flash.
    SB_IO #(.PIN_TYPE(6'b1010_01)) miso_pad (
        .PACKAGE_PIN(spi_miso), .OUTPUT_ENABLE(!spi_cs_n && flash_cs_n), .D_OUT_0(link_out)
    );
`else
    localparam [0:0] LINK_IS_SPI = 1'b0;
    wire spi_sck = 1'b0, spi_cs_n = 1'b1, spi_mosi = 1'b0;

    assign uart_tx = link_out;

    generate
        if (BAUD < 1 || DIVIDER < 3) BAUD_must_be_at_most_a_quarter_of_the_clock bad_baud ();
    endgenerate
`endif

    lcdbus_ice40_clock #(.CLOCK_KHZ(CLOCK_KHZ), .PLL_ON_PAD(PLL_ON_PAD)) clock (
        .oscillator(oscillator), .clk(clk), .rst(rst)
    );

    lcdbus_engine #(
        .CLOCK_KHZ(CLOCK_KHZ), .LINK_IS_SPI(LINK_IS_SPI), .DIVIDER_BITS(DIVIDER_BITS),
        .ADDRESS_BITS(ADDRESS_BITS), .WIDE_MEMORY(WIDE_MEMORY), .READ_BITS(READ_BITS),
        .TIMING_BITS(TIMING_BITS), .BUSY_BITS(BUSY_BITS), .FEATURES(FEATURES)
    ) engine (
        .clk(clk), .rst(rst),
        .uart_divider(DIVIDER[DIVIDER_BITS-1:0]), .uart_rx(uart_rx),
        .spi_sck(spi_sck), .spi_cs_n(spi_cs_n), .spi_mosi(spi_mosi), .link_out(link_out),
        .lcd_d_in(d_in), .lcd_fr(lcd_fr), .lcd_d_out(d_out), .lcd_d_drive(d_drive),
        .lcd_rs(rs), .lcd_wr_rw(wr_rw), .lcd_rd_e(rd_e), .lcd_cs(cs), .lcd_res_n(res_n),
        .shifter_oe_n(oe_n), .shifter_dir(dir), .backlight(light)
    );

    // Input, output and output enable are all registered. nextpnr ignores the pin file's pull-up on
    // a pad that the design places itself.
    SB_IO #(.PIN_TYPE(6'b1101_00), .PULLUP(1'b1)) data_pads[7:0] (
        .PACKAGE_PIN(lcd_d), .INPUT_CLK(clk), .OUTPUT_CLK(clk), .OUTPUT_ENABLE(d_drive),
        .D_OUT_0(d_out), .D_IN_0(d_in)
    );

    lcdbus_ice40_output #(.STARTS_HIGH(1'b0)) low_pads[4:0] (
        .clk(clk), .level({rs, rd_e, res_n, dir, light}),
        .pin({lcd_rs, lcd_rd_e, lcd_res_n, shifter_dir, backlight})
    );

    lcdbus_ice40_output #(.STARTS_HIGH(1'b1)) high_pads[4:0] (
        .clk(clk), .level({wr_rw, cs, oe_n}), .pin({lcd_wr_rw, lcd_cs, shifter_oe_n})
    );
endmodule

`default_nettype wire
