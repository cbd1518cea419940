`default_nettype none

// Follows the panel's FR signal. A wait ends the next time that the latest edge is `delay` clocks
// old, or fails after three edges or wraps of the age without that. It never does both.
module lcdbus_sync #(
    parameter integer AGE_BITS = 22  // at most 23
) (
    input  wire        clk,
    input  wire        clear,
    input  wire        fr,
    input  wire        on_rising,
    input  wire        on_falling,
    input  wire        waiting,  // until `sync`
    input  wire [23:0] delay,  // steady from a clock before `waiting`
    output reg         sync = 1'b0,
    output reg         timed_out = 1'b0
);
    localparam [1:0] MOST_MISSES = 2'd3;
    localparam [23-AGE_BITS:0] PAD = 0;

    reg [2:0] line = 3'd0;  // two stages to synchronise, one to see the edge
    reg [1:0] chosen_before = 2'd0;
    reg edge_seen = 1'b0;
    reg [AGE_BITS:0] age = {(AGE_BITS + 1) {1'b0}};
    reg age_known = 1'b0;  // `age` runs from an edge of a chosen kind, and not from a wrap
    reg age_matches = 1'b0;
    reg [1:0] misses = 2'd0;  // restarts of the age during this wait

    wire wraps = age[AGE_BITS];
    wire restart = edge_seen || wraps;

    always @(posedge clk) begin
        line <= {line[1:0], fr};
        chosen_before <= {on_rising, on_falling};
        edge_seen <= line[2] != line[1] && (line[1] ? on_rising : on_falling);
        age <= restart ? {(AGE_BITS + 1) {1'b0}} : age + 1'b1;
        age_known <= (edge_seen || (age_known && !wraps)) &&
            chosen_before == {on_rising, on_falling};
        age_matches <= age_known && !wraps && delay == {PAD, age[AGE_BITS-1:0]};

        sync <= 1'b0;
        if (!waiting || sync) begin
            misses <= 2'd0;
        end else if (misses == MOST_MISSES) begin
            timed_out <= 1'b1;
        end else begin
            sync <= age_matches;
            if (restart) misses <= misses + 2'd1;
        end
        if (clear) timed_out <= 1'b0;
    end
endmodule

`default_nettype wire
