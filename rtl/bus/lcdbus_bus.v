`default_nettype none

// The panel side of the engine: runs the programs that the queue holds.
module lcdbus_bus #(
    parameter integer CLOCK_KHZ = 48000,
    parameter integer TIMING_BITS = 12,
    parameter integer BUSY_BITS = 16,
    parameter [3:0] FEATURES = 4'b1111  // see lcdbus_engine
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
    output wire [5:0] faults,  // bad opcode, no sync, then the stuck chips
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
    localparam [0:0] HAS_SYNC = FEATURES[0], HAS_SERIAL = FEATURES[1], HAS_DIMMING = FEATURES[2],
        TIMER_EACH_CHIP = FEATURES[3];
    localparam [0:0] IS_FAST = CLOCK_KHZ > 60000;
    localparam integer AGE_BITS = IS_FAST ? 23 : 22;

    wire [3:0] variant;
    wire [23:0] operand;
    wire set, await_tick, tick, await_sync, sync, sync_timed_out;
    wire [4*TIMING_BITS+3:0] write_phases, read_phases;
    wire [TIMING_BITS:0] turnaround;
    wire is_8080, is_4bit, wants_serial, has_second_e, busy_timed, busy_polled, reset_released;
    wire is_serial = HAS_SERIAL && wants_serial;
    wire [1:0] sync_edges;
    wire [BUSY_BITS-1:0] busy_limit;
    wire [7:0] poll_mask, backlight_level;
    wire poll_level;
    wire transfer_valid, transfer_done, transfer_idle, stuck;
    wire [1:0] transfer_kind;
    wire [7:0] transfer_target, transfer_data;
    wire cycle_valid, cycle_ready, cycle_reads, cycle_strobes, cycle_rs, cycle_running;
    wire [7:0] cycle_data, bus_data;
    wire resting, sample, bus_strobe, bus_writes, shifter_on, dimmed;
    wire [2:0] bus_select_n;

    assign faults[4] = HAS_SYNC ? sync_timed_out : 1'b0;
    assign shifter_oe_n = !shifter_on;
    assign backlight = HAS_DIMMING ? dimmed : backlight_level[7];

    lcdbus_sequencer #(.HAS_SYNC(HAS_SYNC)) sequencer (
        .clk(clk), .rst(rst),
        .code_valid(code_valid), .code_ready(code_ready), .code(code), .code_empty(code_empty),
        .code_follows(code_follows), .free(free), .jump(jump),
        .transfer_valid(transfer_valid), .transfer_done(transfer_done),
        .transfer_kind(transfer_kind), .transfer_target(transfer_target),
        .transfer_data(transfer_data), .bus_idle(transfer_idle && resting),
        .variant(variant), .operand(operand), .set(set), .fence(fence),
        .await_tick(await_tick), .tick(tick),
        .await_sync(await_sync), .sync(HAS_SYNC && sync),
        .halt(stuck || faults[4]), .bad_opcode(faults[5]), .stopping(stopping), .stopped(stopped)
    );

    lcdbus_settings #(.TIMING_BITS(TIMING_BITS), .BUSY_BITS(BUSY_BITS)) settings (
        .clk(clk), .rst(rst), .set(set), .address(variant), .value(operand[15:0]),
        .write_phases(write_phases), .read_phases(read_phases), .turnaround(turnaround),
        .is_8080(is_8080), .is_4bit(is_4bit), .is_serial(wants_serial),
        .has_second_e(has_second_e), .busy_timed(busy_timed), .busy_polled(busy_polled),
        .sync_edges(sync_edges), .busy_limit(busy_limit), .poll_mask(poll_mask),
        .poll_level(poll_level), .backlight_level(backlight_level), .res_n(reset_released),
        .started(started), .note(note)
    );

    lcdbus_pacer pacer (
        .clk(clk), .clear(stopped), .waiting(await_tick), .duration(operand), .first(variant[0]),
        .elastic(variant[1]), .tick(tick), .underrun(underrun)
    );

    lcdbus_sync #(.AGE_BITS(AGE_BITS)) scan (
        .clk(clk), .clear(stopped), .fr(lcd_fr), .edges(sync_edges), .waiting(await_sync),
        .delay(operand[AGE_BITS-1:0]), .sync(sync), .timed_out(sync_timed_out)
    );

    lcdbus_transfer #(.BUSY_BITS(BUSY_BITS), .TIMER_EACH_CHIP(TIMER_EACH_CHIP)) transfer (
        .clk(clk), .clear(stopped),
        .is_4bit(is_4bit), .is_serial(is_serial), .busy_timed(busy_timed),
        .busy_polled(busy_polled), .busy_limit(busy_limit), .poll_mask(poll_mask),
        .poll_level(poll_level),
        .valid(transfer_valid), .done(transfer_done), .kind(transfer_kind),
        .rs(transfer_target[7]), .chips(transfer_target[3:0]), .data(transfer_data),
        .idle(transfer_idle), .stuck_chips(faults[3:0]), .stuck(stuck),
        .cycle_valid(cycle_valid), .cycle_ready(cycle_ready), .cycle_reads(cycle_reads),
        .cycle_strobes(cycle_strobes), .cycle_rs(cycle_rs), .cycle_data(cycle_data),
        .cycle_running(cycle_running), .sample(sample), .bus_data(lcd_d_in),
        .read_valid(read_valid), .read_data(read_data)
    );

    lcdbus_strobe #(.TIMING_BITS(TIMING_BITS), .SLOW_TURN(IS_FAST)) strobe (
        .clk(clk), .rst(rst),
        .write_phases(write_phases), .read_phases(read_phases), .turnaround(turnaround),
        .valid(cycle_valid), .ready(cycle_ready), .reads(cycle_reads), .strobes(cycle_strobes),
        .rs(cycle_rs), .select(transfer_target[6:4]), .data(cycle_data),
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
