`default_nettype none

// The panel side of the engine: runs the programs that the queue holds.
module lcdbus_bus #(
    parameter integer CLOCK_KHZ = 48000,
    parameter integer TIMING_BITS = 12,
    parameter integer BUSY_BITS = 16,
    parameter [7:0] FEATURES = 8'hFF
) (
    input wire clk,
    input wire rst,

    input  wire       code_valid,
    output wire       code_ready,
    input  wire [7:0] code,
    input  wire       code_empty,
    input  wire       code_follows,
    output wire       free,
    output wire       jump,

    input  wire       stopping,
    output wire       stopped,
    output wire [3:0] stuck_chips,
    output wire       no_sync,
    output wire       bad_opcode,
    output wire       started,
    output wire [7:0] note,
    output wire       underrun,
    output wire       fence,
    output wire       read_valid,
    output wire [7:0] read_data,

    input  wire [7:0] lcd_d_in,
    input  wire       lcd_fr,
    output wire [7:0] lcd_d_out,
    output wire       lcd_d_drive,
    output wire       lcd_rs,
    output wire       lcd_wr_rw,
    output wire       lcd_rd_e,
    output wire [2:0] lcd_cs,
    output wire       lcd_res_n,
    output wire       shifter_oe_n,
    output wire       shifter_dir,
    output wire       backlight
);
    // The handshake's feature bits.
    localparam [0:0] HAS_SYNC = FEATURES[0], HAS_SERIAL = FEATURES[1], HAS_DIMMING = FEATURES[2],
        TIMER_EACH_CHIP = FEATURES[3], HAS_POLL_RS = FEATURES[4], HAS_EXPANDER = FEATURES[5],
        HAS_INDEX8 = FEATURES[6], HAS_POLL_DELAY = FEATURES[7];
    localparam [0:0] IS_FAST = CLOCK_KHZ > 60000;
    localparam integer AGE_BITS = IS_FAST ? 23 : 22;  // 87 ms at either board's clock

    wire [3:0] set_address;
    wire [23:0] operand;
    wire set, await_tick, tick_first, tick_elastic, tick, await_sync, sync, sync_timed_out;
    wire [4*TIMING_BITS+3:0] write_phases, read_phases;
    wire [TIMING_BITS:0] turnaround;
    wire is_8080, is_4bit, wants_serial, has_second_e, busy_timed, busy_polled, reset_released;
    wire is_serial = HAS_SERIAL && wants_serial;
    wire [BUSY_BITS-1:0] busy_limit;
    // verilator lint_off UNUSEDSIGNAL
    wire [15:0] poll_delay;  // narrow timers leave the top unused
    // verilator lint_on UNUSEDSIGNAL
    wire [7:0] poll_mask, backlight_level;
    wire poll_level, poll_rs, sync_on_rising, sync_on_falling;
    wire transfer_valid, transfer_done, transfer_idle, stuck;
    wire transfer_reads, transfer_parks, transfer_only_waits, transfer_rs;
    wire [2:0] transfer_select;
    wire [3:0] transfer_chips;
    wire [7:0] transfer_data;
    wire cycle_valid, cycle_ready, cycle_reads, cycle_strobes, cycle_rs, cycle_running;
    wire [7:0] cycle_data, bus_data;
    wire resting, sample, bus_strobe, bus_writes, shifter_on, dimmed;
    wire [2:0] bus_select_n;

    assign no_sync = HAS_SYNC && sync_timed_out;
    assign poll_delay[15:14] = 2'd0;
    assign shifter_oe_n = !shifter_on;
    assign backlight = HAS_DIMMING ? dimmed : backlight_level[7];

    generate
        if (HAS_POLL_DELAY && BUSY_BITS < 14) BUSY_BITS_must_be_14_or_more_for_a_poll_delay bad ();
        if (HAS_INDEX8 && !HAS_EXPANDER) FEATURES_must_be_with_the_expander_for_INDEX8 odd ();
    endgenerate

    lcdbus_sequencer #(
        .HAS_SYNC(HAS_SYNC), .HAS_EXPANDER(HAS_EXPANDER), .HAS_INDEX8(HAS_INDEX8)
    ) sequencer (
        .clk(clk), .rst(rst),
        .code_valid(code_valid), .code_ready(code_ready), .code(code), .code_empty(code_empty),
        .code_follows(code_follows), .free(free), .jump(jump),
        .transfer_valid(transfer_valid), .transfer_done(transfer_done),
        .transfer_reads(transfer_reads), .transfer_parks(transfer_parks),
        .transfer_only_waits(transfer_only_waits), .transfer_rs(transfer_rs),
        .transfer_select(transfer_select), .transfer_chips(transfer_chips),
        .transfer_data(transfer_data), .bus_idle(transfer_idle && resting),
        .operand(operand), .set(set), .set_address(set_address), .fence(fence),
        .await_tick(await_tick), .tick_first(tick_first), .tick_elastic(tick_elastic), .tick(tick),
        .await_sync(await_sync), .sync(HAS_SYNC && sync),
        .halt(stuck || no_sync), .bad_opcode(bad_opcode), .stopping(stopping), .stopped(stopped)
    );

    lcdbus_settings #(.TIMING_BITS(TIMING_BITS), .BUSY_BITS(BUSY_BITS)) settings (
        .clk(clk), .rst(rst), .set(set), .address(set_address), .value(operand),
        .write_phases(write_phases), .read_phases(read_phases), .turnaround(turnaround),
        .is_8080(is_8080), .is_4bit(is_4bit), .is_serial(wants_serial),
        .has_second_e(has_second_e), .busy_timed(busy_timed), .busy_polled(busy_polled),
        .sync_on_rising(sync_on_rising), .sync_on_falling(sync_on_falling),
        .busy_limit(busy_limit), .poll_mask(poll_mask), .poll_level(poll_level),
        .poll_rs(poll_rs), .poll_delay(poll_delay[13:0]), .backlight_level(backlight_level),
        .res_n(reset_released), .started(started), .note(note)
    );

    lcdbus_pacer pacer (
        .clk(clk), .clear(stopped), .waiting(await_tick), .duration(operand), .first(tick_first),
        .elastic(tick_elastic), .tick(tick), .underrun(underrun)
    );

    lcdbus_sync #(.AGE_BITS(AGE_BITS)) scan (
        .clk(clk), .clear(stopped), .fr(lcd_fr), .on_rising(sync_on_rising),
        .on_falling(sync_on_falling), .waiting(await_sync), .delay(operand), .sync(sync),
        .timed_out(sync_timed_out)
    );

    lcdbus_transfer #(
        .BUSY_BITS(BUSY_BITS), .TIMER_EACH_CHIP(TIMER_EACH_CHIP), .HAS_POLL_DELAY(HAS_POLL_DELAY)
    ) transfer (
        .clk(clk), .clear(stopped),
        .is_4bit(is_4bit), .is_serial(is_serial), .busy_timed(busy_timed),
        .busy_polled(busy_polled), .busy_limit(busy_limit), .poll_delay(poll_delay[BUSY_BITS-1:0]),
        .poll_mask(poll_mask), .poll_level(poll_level), .poll_rs(HAS_POLL_RS && poll_rs),
        .valid(transfer_valid), .done(transfer_done), .reads(transfer_reads),
        .parks(transfer_parks), .only_waits(transfer_only_waits), .rs(transfer_rs),
        .chips(transfer_chips), .data(transfer_data),
        .idle(transfer_idle), .stuck_chips(stuck_chips), .stuck(stuck),
        .cycle_valid(cycle_valid), .cycle_ready(cycle_ready), .cycle_reads(cycle_reads),
        .cycle_strobes(cycle_strobes), .cycle_rs(cycle_rs), .cycle_data(cycle_data),
        .cycle_running(cycle_running), .sample(sample), .bus_data(lcd_d_in),
        .read_valid(read_valid), .read_data(read_data)
    );

    lcdbus_strobe #(.TIMING_BITS(TIMING_BITS), .SLOW_TURN(IS_FAST)) strobe (
        .clk(clk), .rst(rst),
        .write_phases(write_phases), .read_phases(read_phases), .turnaround(turnaround),
        .valid(cycle_valid), .ready(cycle_ready), .reads(cycle_reads), .strobes(cycle_strobes),
        .rs(cycle_rs), .select(transfer_select), .data(cycle_data),
        .running(cycle_running), .resting(resting), .sample(sample),
        .bus_strobe(bus_strobe), .bus_writes(bus_writes), .bus_rs(lcd_rs),
        .bus_select_n(bus_select_n), .bus_data(bus_data), .drives_data(lcd_d_drive),
        .shifter_on(shifter_on), .shifter_to_panel(shifter_dir)
    );

    lcdbus_pins pins (
        .is_8080(is_8080), .is_serial(is_serial), .has_second_e(has_second_e),
        .reset_released(reset_released),
        .strobe(bus_strobe), .writes(bus_writes), .select_n(bus_select_n), .data(bus_data),
        .lcd_d(lcd_d_out), .lcd_wr_rw(lcd_wr_rw), .lcd_rd_e(lcd_rd_e), .lcd_cs(lcd_cs),
        .lcd_res_n(lcd_res_n)
    );

    lcdbus_backlight dimmer (.clk(clk), .level(backlight_level), .on(dimmed));
endmodule

`default_nettype wire
