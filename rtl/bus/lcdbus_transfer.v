`default_nettype none

// Turns a transfer into bus cycles: waits for its chips, by their timers or by polling, and splits
// the byte for the 4-bit and serial buses. The transfer must stay until `done`. With both timers
// and polling, the timer comes first.
module lcdbus_transfer #(
    parameter integer BUSY_BITS = 16,
    parameter [0:0] TIMER_EACH_CHIP = 1'b1,  // otherwise all chips share one
    parameter [0:0] HAS_POLL_DELAY = 1'b1  // otherwise the first timer counts the polls
) (
    input wire clk,
    input wire clear,

    input wire                 is_4bit,
    input wire                 is_serial,
    input wire                 busy_timed,
    input wire                 busy_polled,
    input wire [BUSY_BITS-1:0] busy_limit,  // clocks if timed, polls if polled
    input wire [BUSY_BITS-1:0] poll_delay,
    input wire [          7:0] poll_mask,
    input wire                 poll_level,
    input wire                 poll_rs,

    input  wire       valid,
    output reg        done = 1'b0,
    input  wire       reads,
    input  wire       parks,  // a write cycle without its strobe
    input  wire       only_waits,  // no cycle at all
    input  wire       rs,
    input  wire [3:0] chips,  // whose busy state matters
    input  wire [7:0] data,
    output wire       idle,
    output reg  [3:0] stuck_chips = 4'd0,
    output reg        stuck = 1'b0,

    output reg        cycle_valid = 1'b0,
    input  wire       cycle_ready,
    output reg        cycle_reads = 1'b0,
    output wire       cycle_strobes,
    output wire       cycle_rs,
    output wire [7:0] cycle_data,
    input  wire       cycle_running,  // until the strobe ends
    input  wire       sample,
    input  wire [7:0] bus_data,

    output reg       read_valid = 1'b0,
    output reg [7:0] read_data = 8'd0
);
    // One-hot states, with cycle_valid and done.
    reg checking = 1'b0;  // for a transfer, and then for its chips' timers
    reg listening = 1'b0;  // for the answer to a poll
    reg judging = 1'b0;

    reg polling = 1'b0;  // the cycle on offer is a poll
    reg [2:0] part = 3'd0;  // its nibble or serial bit
    reg [3:0] cycle_chips = 4'd0;  // these two are of the cycle on the bus
    reg cycle_is_poll = 1'b0;
    reg low_nibble_next = 1'b0;
    reg status_valid = 1'b0;
    reg status_ready = 1'b0;
    reg [3:0] timers_free = 4'b1111;  // a timer is held full while its chip is strobed

    // verilator lint_off UNUSEDSIGNAL
    wire [BUSY_BITS:0] polls;
    // verilator lint_on UNUSEDSIGNAL
    wire [3:0] running;
    wire polls_remain = HAS_POLL_DELAY ? polls[BUSY_BITS] : running[0];
    wire timer_counts_polls = !HAS_POLL_DELAY && busy_polled;
    wire [3:0] timers_step = running & {3'b111, !timer_counts_polls || status_valid};
    wire [BUSY_BITS-1:0] timer_start = HAS_POLL_DELAY && busy_polled ? poll_delay : busy_limit;
    wire [3:0] timing = TIMER_EACH_CHIP ? running : {4{running[0]}};
    wire [3:0] timers_used = TIMER_EACH_CHIP ? cycle_chips : {3'd0, cycle_chips != 4'd0};
    wire must_poll = busy_polled && chips != 4'd0;
    wire must_wait = busy_timed && (chips & timing) != 4'd0;
    wire last_part = is_serial ? part == 3'd7 : !is_4bit || part[0];

    assign idle = checking;
    assign cycle_strobes = polling || !parks;
    assign cycle_rs = polling ? poll_rs : rs;
    assign cycle_data = {
        is_serial ? data[~part] : part[0] ? data[3] : data[7],
        part[0] ? data[2:0] : data[6:4],
        data[3:0]
    };

    genvar chip;
    generate
        for (chip = 0; chip < 4; chip = chip + 1) begin : timers
            // verilator lint_off UNUSEDSIGNAL
            wire [BUSY_BITS:0] count;  // the top bit is set while it runs
            // verilator lint_on UNUSEDSIGNAL

            assign running[chip] = count[BUSY_BITS];

            lcdbus_counter #(.WIDTH(BUSY_BITS + 1)) timer (
                .clk(clk), .clear(1'b0), .enable(!timers_free[chip] || timers_step[chip]),
                .load(!timers_free[chip]), .value({1'b1, timer_start}), .count(count)
            );
        end
    endgenerate

    lcdbus_counter #(.WIDTH(BUSY_BITS + 1)) poll_counter (
        .clk(clk), .clear(1'b0), .enable(checking || status_valid), .load(checking),
        .value({1'b1, busy_limit}), .count(polls)
    );

    always @(posedge clk) begin
        done <= 1'b0;
        judging <= 1'b0;
        timers_free <= ~(timer_counts_polls ? {3'd0, checking} :
            timers_used & {4{cycle_running && !cycle_is_poll}});
        if (done) checking <= 1'b1;

        if (checking) begin
            polling <= must_poll;
            cycle_reads <= must_poll || reads;
            if (valid && !stuck && !must_wait) begin
                checking <= 1'b0;
                cycle_valid <= must_poll || !only_waits;
                done <= !must_poll && only_waits;
            end
        end

        if (cycle_valid && cycle_ready) begin
            cycle_chips <= chips;
            cycle_is_poll <= polling;
            part <= part + 3'd1;
            if (last_part) {part, cycle_valid, listening, done} <= {4'd0, polling, !polling};
        end

        {status_valid, read_valid} <= 2'd0;
        if (sample) begin
            read_data <= is_4bit ? {read_data[3:0], bus_data[7:4]} : bus_data;
            low_nibble_next <= is_4bit && !low_nibble_next;
            if (!is_4bit || low_nibble_next) begin
                {status_valid, read_valid} <= {cycle_is_poll, !cycle_is_poll};
            end
        end
        if (listening && status_valid) begin
            status_ready <= ((read_data ^ {8{poll_level}}) & poll_mask) == 8'd0;
            listening <= 1'b0;
            judging <= 1'b1;
        end

        if (judging) begin
            if (status_ready) begin
                polling <= 1'b0;
                cycle_reads <= reads;
                cycle_valid <= !only_waits;
                done <= only_waits;
            end else if (polls_remain) begin
                cycle_valid <= 1'b1;
            end else begin
                stuck <= 1'b1;
                stuck_chips <= chips;
                done <= 1'b1;
            end
        end

        if (clear) begin
            {cycle_valid, listening, judging, done, stuck, low_nibble_next} <= 6'd0;
            checking <= 1'b1;
            part <= 3'd0;
            stuck_chips <= 4'd0;
        end
    end
endmodule

`default_nettype wire
