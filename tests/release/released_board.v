`default_nettype none
`define BUS top.engine.bus

// The released engine, watched. `foreign` says that it was sent something that
// version 1 of the protocol does not define, even where the engine would ignore it in silence.
module released_board #(
    parameter [0:0] LINK_IS_SPI = 1'b0,
    parameter [0:0] IS_ICESTICK = 1'b0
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
    output wire [18:0] pins,
    output reg  [ 2:0] foreign = 3'd0,  // from bit 0: an opcode, a register's bit, a packet's flag

    // An edge of `skip` passes over idle clocks, up to the limit, and says how many.
    input  wire        skip,
    input  wire [23:0] skip_limit,
    output reg  [23:0] skipped = 24'd0
);
    localparam integer TIMING_BITS = IS_ICESTICK ? 7 : 12;
    localparam integer BUSY_BITS = IS_ICESTICK ? 15 : 16;
    localparam [23:0] GUARD_CLOCKS = 24'd12;

    reg [7:0] flags = 8'd0;
    wire is_quiet;

    lcdbus_sim_top #(
        .LINK_IS_SPI(LINK_IS_SPI), .ADDRESS_BITS(IS_ICESTICK ? 13 : 17),
        .WIDE_MEMORY(IS_ICESTICK ? 0 : 1), .READ_BITS(IS_ICESTICK ? 2 : 7),
        .TIMING_BITS(TIMING_BITS), .BUSY_BITS(BUSY_BITS), .FEATURES(IS_ICESTICK ? 0 : 15)
    ) top (
        .clk(clk), .uart_divider(uart_divider), .uart_rx(uart_rx), .spi_sck(spi_sck),
        .spi_cs_n(spi_cs_n), .spi_mosi(spi_mosi), .link_out(link_out), .data_in(data_in), .fr(fr),
        .pins(pins), .is_quiet(is_quiet)
    );

    function integer register_bits(input [3:0] register);
        case (register)
            4'd9, 4'd12, 4'd15: register_bits = 8;
            4'd10: register_bits = BUSY_BITS;
            4'd11: register_bits = 9;
            4'd13, 4'd14: register_bits = 1;
            default: register_bits = TIMING_BITS;
        endcase
    endfunction

    always @(posedge clk) begin
        if (top.engine.packet_valid && top.engine.packet.length == 4'd0) begin
            flags <= top.engine.packet_data;
        end
        if (top.engine.faults[5]) foreign[0] <= 1'b1;
        if (`BUS.set) begin
            if (`BUS.operand >> register_bits(`BUS.variant) != 24'd0) foreign[1] <= 1'b1;
        end
        if (top.engine.packet.good && (flags[7:5] != 3'd0 || flags[1:0] == 2'd0)) foreign[2] <= 1'b1;
    end

    function [23:0] short_of(input [23:0] clocks, input [23:0] to_event);
        if (to_event <= GUARD_CLOCKS) short_of = 24'd0;
        else short_of = to_event - GUARD_CLOCKS < clocks ? to_event - GUARD_CLOCKS : clocks;
    endfunction

    // The pacer, a wait and FR's age are moved on. Nothing is skipped while a busy timer or the
    // dimmer matters.
    always @(posedge skip) begin : skipping
        reg [23:0] clocks, age, delay;
        age = {1'b0, `BUS.scan.age};
        delay = {2'd0, `BUS.operand[21:0]};
        clocks = short_of(skip_limit, (delay >= age ? delay : 24'h400000) - age);
        if (!`BUS.pacer.stale) begin
            clocks = short_of(clocks, `BUS.pacer.remaining[23:0] & {!`BUS.pacer.due, 23'h7FFFFF});
        end
        if (`BUS.sequencer.waiting) clocks = short_of(clocks, `BUS.operand);
        if (!is_quiet || age[22] || (`BUS.busy_timed && `BUS.transfer.running != 4'd0) ||
            (`BUS.backlight_level != 8'h00 && `BUS.backlight_level != 8'hFF)) begin
            clocks = 24'd0;
        end
        skipped <= clocks;
        `BUS.scan.age <= `BUS.scan.age + clocks[22:0];
        if (!`BUS.pacer.stale) `BUS.pacer.remaining <= `BUS.pacer.remaining - {1'b0, clocks};
        if (`BUS.sequencer.waiting) begin
            `BUS.sequencer.operand_counter.stored <= `BUS.sequencer.count - {1'b0, clocks};
        end
    end
endmodule

`undef BUS
`default_nettype wire
