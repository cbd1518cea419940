`default_nettype none

// The registers that SET writes (docs/protocol.md). The bus is idle whenever one changes.
module lcdbus_settings #(
    parameter integer TIMING_BITS = 12,
    parameter integer BUSY_BITS   = 16
) (
    input wire        clk,
    input wire        rst,
    input wire        set,
    input wire [ 3:0] address,
    // verilator lint_off UNUSEDSIGNAL
    input wire [23:0] value,  // narrow counters leave the top unused
    // verilator lint_on UNUSEDSIGNAL

    // In the form that lcdbus_strobe counts.
    output reg [4*TIMING_BITS+3:0] write_phases = {4 * (TIMING_BITS + 1) {1'b0}},
    output reg [4*TIMING_BITS+3:0] read_phases = {4 * (TIMING_BITS + 1) {1'b0}},
    output reg [  TIMING_BITS:0] turnaround = {(TIMING_BITS + 1) {1'b0}},

    output reg                 is_8080 = 1'b0,
    output reg                 is_4bit = 1'b0,
    output reg                 is_serial = 1'b0,
    output reg                 has_second_e = 1'b0,
    output reg                 busy_timed = 1'b0,
    output reg                 busy_polled = 1'b0,
    output reg                 sync_on_rising = 1'b0,
    output reg                 sync_on_falling = 1'b0,
    output reg [BUSY_BITS-1:0] busy_limit = {BUSY_BITS{1'b0}},
    output reg [          7:0] poll_mask = 8'd0,
    output reg                 poll_level = 1'b0,
    output reg                 poll_rs = 1'b0,
    output reg [         13:0] poll_delay = 14'd0,
    output reg [          7:0] backlight_level = 8'd0,
    output reg                 res_n = 1'b0,
    output reg                 started = 1'b0,
    output reg [          7:0] note = 8'd0
);
    localparam [3:0] WRITE_PHASES = 4'd0, READ_PHASES = 4'd4, TURNAROUND = 4'd8, MODE = 4'd9,
        BUSY = 4'd10, POLL = 4'd11, BACKLIGHT = 4'd12, RESET = 4'd13, STARTED = 4'd14, NOTE = 4'd15;
    localparam integer WIDTH = TIMING_BITS + 1;
    localparam [WIDTH-1:0] BIAS = (1 << TIMING_BITS) - 2;

    wire [WIDTH-1:0] length = {1'b0, value[TIMING_BITS-1:0]} + BIAS;
    integer step;

    always @(posedge clk) begin
        if (set) begin
            for (step = 0; step < 4; step = step + 1) begin
                if (address == WRITE_PHASES + step[3:0]) write_phases[step*WIDTH+:WIDTH] <= length;
                if (address == READ_PHASES + step[3:0]) read_phases[step*WIDTH+:WIDTH] <= length;
            end
            if (address == TURNAROUND) turnaround <= length;
            if (address == MODE) begin
                {sync_on_falling, sync_on_rising, busy_polled, busy_timed} <= value[7:4];
                {has_second_e, is_serial, is_4bit, is_8080} <= value[3:0];
            end
            if (address == BUSY) busy_limit <= value[BUSY_BITS-1:0];
            if (address == POLL) {poll_delay, poll_rs, poll_level, poll_mask} <= value;
            if (address == BACKLIGHT) backlight_level <= value[7:0];
            if (address == RESET) res_n <= value[0];
            if (address == STARTED) started <= value[0];
            if (address == NOTE) note <= value[7:0];
        end
        if (rst) begin
            {has_second_e, is_serial, is_4bit, is_8080} <= 4'd0;
            res_n   <= 1'b0;
            started <= 1'b0;
        end
    end
endmodule

`default_nettype wire
