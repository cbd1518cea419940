`default_nettype none

// The frame tick. A waiting frame is let go when its predecessor's time is up, and then has
// `duration` + 1 clocks of its own. A frame that comes late starts a new timeline and counts as an
// underrun, unless it is `elastic` and under 2^23 clocks late, which later frames make up.
module lcdbus_pacer (
    input  wire        clk,
    input  wire        clear,
    input  wire        waiting,  // until the tick, with the next three steady
    input  wire [23:0] duration,
    input  wire        first,  // has no predecessor to be late for
    input  wire        elastic,
    output reg         tick = 1'b0,
    output reg         underrun = 1'b0
);
    // `due` rises at -1, and a tick that is on time comes a clock later.
    localparam [24:0] ON_TIME = -25'd2, MINUS_ONE = -25'd1;

    reg [24:0] remaining = 25'd0;  // clocks of the current frame's time; negative once it is up
    reg stale = 1'b0;  // 2^23 clocks overdue, after which `remaining` may wrap
    reg was_waiting = 1'b0;
    reg armed = 1'b0;  // the waiting frame has not had its tick
    reg restart = 1'b0;  // the timeline begins again

    wire due = remaining[24] || stale;

    always @(posedge clk) begin
        was_waiting <= waiting;
        {armed, tick, underrun, restart} <= {3'd0, clear};
        if (waiting && !was_waiting) begin
            armed <= 1'b1;
            if (due && (first || !elastic || stale)) {underrun, restart} <= {!first, 1'b1};
        end
        if (waiting && armed) {armed, tick} <= {!due, due};

        remaining <= restart ? ON_TIME : remaining + (tick ? {1'b0, duration} : MINUS_ONE);
        stale <= due && (stale || !remaining[23]) && !restart && !tick;
    end
endmodule

`default_nettype wire
