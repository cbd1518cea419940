`default_nettype none

// Stands in for the PLL: the simulator drives the oscillator's pin at the PLL's rate.
module ideal_pll #(
    parameter FEEDBACK_PATH = "SIMPLE",
    parameter [3:0] DIVR = 0,
    parameter [6:0] DIVF = 0,
    parameter DIVQ = 0,
    parameter FILTER_RANGE = 0
) (
    input  wire PACKAGEPIN,
    input  wire RESETB,
    input  wire BYPASS,
    output wire PLLOUTGLOBAL,
    output wire LOCK
);
    localparam integer OSCILLATOR_HZ = 12000000;

    // What the real one would make, with the dividers that were synthesised.
    wire [31:0] clock_hz = OSCILLATOR_HZ / ({28'd0, DIVR} + 1) * ({25'd0, DIVF} + 1) >> DIVQ;
    reg  [ 4:0] age = 5'd0;

    assign PLLOUTGLOBAL = PACKAGEPIN;
    assign LOCK = age[4] && RESETB && !BYPASS;

    always @(posedge PACKAGEPIN) if (!age[4]) age <= age + 5'd1;
endmodule

// The synthesised iCEBreaker top, with its two-way pins split for the simulator.
module netlist_board (
    input  wire        clk,
    output wire [31:0] clock_hz,
    input  wire        uart_rx,
    output wire        uart_tx,
    input  wire [ 7:0] data_in,
    output wire [ 7:0] data_out,
    output wire        drives_data,
    output wire        rs,
    output wire        wr_rw,
    output wire        rd_e,
    output wire [ 2:0] cs,
    output wire        res_n,
    input  wire        fr,
    output wire        shifter_oe_n,
    output wire        shifter_dir,
    output wire        backlight
);
    wire [7:0] lcd_d = drives_data ? 8'bz : data_in;

    assign data_out = lcd_d;
    assign drives_data = fpga.\data_pads[0] .outena_q;
    assign clock_hz = fpga.pll.clock_hz;

    lcdbus_ice40_top fpga (
        .oscillator(clk), .uart_rx(uart_rx), .uart_tx(uart_tx), .lcd_d(lcd_d), .lcd_rs(rs),
        .lcd_wr_rw(wr_rw), .lcd_rd_e(rd_e), .lcd_cs(cs), .lcd_res_n(res_n), .lcd_fr(fr),
        .shifter_oe_n(shifter_oe_n), .shifter_dir(shifter_dir), .backlight(backlight)
    );
endmodule

`default_nettype wire
