`default_nettype none

// The engine as Verilator runs it: portable pad registers in place of the iCE40's, and a
// power-on reset. `is_quiet` tells the shim when it may skip.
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
    output reg         is_quiet
);
    reg rst = 1'b1;
    reg [7:0] data_sampled = 8'd0;
    wire [18:0] pads;
    wire link_stirring;
    reg [3:0] quiet_clocks = 4'd0;
    reg [10:0] alarms_before = 11'd0;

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

    generate
        if (LINK_IS_SPI) begin : spi
            assign link_stirring = engine.tx_valid ? engine.tx_ready : !engine.reply.state[0];
        end else begin : uart
            assign link_stirring = !engine.reply.state[0] || engine.uart.receiver.busy ||
                engine.uart.transmitter.wait_clocks != 14'd0;
        end
    endgenerate

    // Each of these changes as a timer runs out. A function, so that a busy clock does not pay.
    function [10:0] alarms();
        alarms = {
            engine.bus.transfer.running, engine.bus.sequencer.wait_remains, engine.bus.pacer.due,
            engine.bus.pacer.stale, engine.bus.scan.age_matches, engine.bus.scan.restart,
            engine.bus.sync_timed_out, engine.bus.dimmed
        };
    endfunction

    always @* begin
        is_quiet = 1'b0;
        if (quiet_clocks >= 4'd12) is_quiet = alarms() == alarms_before;
    end

    always @(posedge clk) begin
        rst <= 1'b0;
        data_sampled <= data_in;
        pins <= pads;
        // Whatever else moves does so within a few clocks of one of these.
        quiet_clocks <= 4'd0;
        if (engine.bus.resting && !link_stirring) begin
            alarms_before <= alarms();
            if (!(engine.rx_valid || engine.stopped || engine.queue.reading || engine.bus.tick ||
                  !engine.bus.transfer_idle ||
                  engine.bus.sequencer.state[engine.bus.sequencer.EXECUTING] ||
                  alarms() != alarms_before)) begin
                quiet_clocks <= quiet_clocks + {3'd0, quiet_clocks != 4'hF};
            end
        end
    end
endmodule

`default_nettype wire
