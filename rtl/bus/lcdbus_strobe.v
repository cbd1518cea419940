`default_nettype none

// The strobe generator. A cycle is setup, active, hold and idle, each of its own length, and the
// next cycle's setup follows at once. Address, select and data change only as setup begins.
//
// Before a cycle in the other direction the bus is turned: after a read, a wait for the panel to
// let go; then the level shifter is switched off, reversed and switched on, a step at a time.
//
// A length of n clocks is written {1, n - 2}, or {0, anything} for one clock, so that a counter's
// top bit ends the phase without a comparison.
module lcdbus_strobe #(
    parameter integer TIMING_BITS = 12,
    parameter [0:0] SLOW_TURN = 1'b0  // two clocks a step, for clocks above 60 MHz
) (
    input wire clk,
    input wire rst,

    // From the bottom: setup, active, hold and idle.
    input wire [4*TIMING_BITS+3:0] write_phases,
    input wire [4*TIMING_BITS+3:0] read_phases,
    input wire [    TIMING_BITS:0] turnaround,

    input  wire       valid,
    output wire       ready,
    input  wire       reads,
    input  wire       strobes,  // otherwise the cycle only sets the pins
    input  wire       rs,
    input  wire [2:0] select,
    input  wire [7:0] data,
    output wire       running,
    output reg        resting = 1'b0,
    output reg        sample = 1'b0,  // the input pads hold what the bus had as the strobe ended

    output reg       bus_strobe = 1'b0,
    output reg       bus_writes = 1'b0,
    output reg       bus_rs = 1'b0,
    output reg [2:0] bus_select_n = 3'd0,  // inverted, so that the pins power up high
    output reg [7:0] bus_data = 8'd0,
    output reg       drives_data = 1'b0,
    output reg       shifter_on = 1'b0,
    output reg       shifter_to_panel = 1'b0
);
    localparam integer WIDTH = TIMING_BITS + 1;
    localparam integer SETUP = 0, ACTIVE = WIDTH, HOLD = 2 * WIDTH, IDLE = 3 * WIDTH;
    localparam integer SWITCHED_OFF = 0, REVERSED = 1, SWITCHED_ON = 2;  // in `in_turn`
    localparam [WIDTH-1:0] ONE_CLOCK = 0, STEP = {SLOW_TURN, {TIMING_BITS{1'b0}}};

    // One-hot states, with `resting`.
    reg in_setup = 1'b0;
    reg in_active = 1'b0;
    reg in_hold = 1'b0;
    reg in_idle = 1'b0;
    reg in_release = 1'b0;  // while the panel lets go of the bus
    reg [2:0] in_turn = 3'd0;

    reg [WIDTH-1:0] count = ONE_CLOCK;
    reg will_strobe = 1'b0;
    reg read_ended = 1'b0;

    wire phase_ends = !count[TIMING_BITS];
    wire between = resting || in_idle;
    wire aligned = shifter_on && shifter_to_panel != reads;  // with the next cycle
    wire [4*WIDTH-1:0] phases = shifter_to_panel ? write_phases : read_phases;

    assign ready = between && phase_ends && aligned;
    assign running = in_setup || in_active;

    always @(posedge clk) begin
        read_ended <= 1'b0;
        sample <= read_ended;
        if (!phase_ends) begin
            count <= count - 1'b1;
        end else if (valid || !resting) begin
            count <= ({WIDTH{between && aligned}} & phases[SETUP+:WIDTH]) |
                ({WIDTH{in_setup}} & phases[ACTIVE+:WIDTH]) |
                ({WIDTH{in_active}} & phases[HOLD+:WIDTH]) |
                ({WIDTH{in_hold}} & phases[IDLE+:WIDTH]) |
                ({WIDTH{between && !aligned && !shifter_to_panel}} & turnaround) |
                ({WIDTH{in_release || in_turn[SWITCHED_OFF] || in_turn[REVERSED]}} & STEP);
            if (between && !valid) count[TIMING_BITS] <= 1'b0;

            resting <= (between && !valid) || in_turn[SWITCHED_ON];
            in_setup <= between && valid && aligned;
            in_active <= in_setup;
            in_hold <= in_active;
            in_idle <= in_hold;
            in_release <= between && valid && !aligned;
            in_turn <= {in_turn[1:0], in_release};

            bus_strobe <= in_setup && will_strobe;
            read_ended <= bus_strobe && !bus_writes;
            if (in_release) begin
                shifter_on  <= 1'b0;
                drives_data <= 1'b0;
            end
            if (in_turn[SWITCHED_OFF]) shifter_to_panel <= !reads;
            if (in_turn[REVERSED]) begin
                shifter_on  <= 1'b1;
                drives_data <= shifter_to_panel;
            end
        end
        if (valid && ready) begin
            will_strobe <= strobes;
            bus_writes <= !reads;
            bus_rs <= rs;
            bus_select_n <= ~select;
            bus_data <= data;
        end
        if (rst) begin
            {in_setup, in_active, in_hold, in_idle, in_release, in_turn} <= 8'd0;
            resting <= 1'b1;
            count[TIMING_BITS] <= 1'b0;
            {bus_strobe, bus_writes, bus_rs, bus_select_n} <= 6'd0;
            {drives_data, shifter_on, shifter_to_panel} <= 3'd0;
        end
    end
endmodule

`default_nettype wire
