`default_nettype none

// Follows the panel's FR signal. A wait ends the next time that the latest edge is `delay` clocks
// old, or fails after three edges or wraps of the age without that.
module lcdbus_sync #(
    parameter integer AGE_BITS = 22
) (
    input  wire                clk,
    input  wire                clear,
    input  wire                fr,
    input  wire [         1:0] edges,  // falling, rising
    input  wire                waiting,
    input  wire [AGE_BITS-1:0] delay,
    output reg                 sync = 1'b0,
    output reg                 timed_out = 1'b0
);
    reg [2:0] line = 3'd0;  // two stages to synchronise, one to see the edge
    reg edge_seen = 1'b0;
    reg [AGE_BITS:0] age = {(AGE_BITS + 1) {1'b0}};
    reg age_known = 1'b0;
    reg age_matches = 1'b0;
    reg [1:0] misses = 2'd0;

    wire restart = edge_seen || age[AGE_BITS];

    always @(posedge clk) begin
        line <= {line[1:0], fr};
        edge_seen <= line[2] != line[1] && edges[line[2]];
        age <= restart ? {(AGE_BITS + 1) {1'b0}} : age + 1'b1;
        if (restart) age_known <= edge_seen;
        age_matches <= age_known && age[AGE_BITS-1:0] == delay;
        sync <= waiting && age_matches && !sync;
        if (!waiting) misses <= 2'd0;
        else if (restart) misses <= misses + 2'd1;
        if (misses == 2'd3) timed_out <= 1'b1;
        if (clear) timed_out <= 1'b0;
    end
endmodule

`default_nettype wire
