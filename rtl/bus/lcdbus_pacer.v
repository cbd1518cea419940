`default_nettype none

// The frame tick. A waiting frame is let go when its predecessor's time is up, and then has
// `duration` + 1 clocks of its own. A frame that comes late starts a new timeline and counts as an
// underrun, unless it is `elastic` and under 2^23 clocks late, which later frames make up.
module lcdbus_pacer (
    input  wire        clk,
    input  wire        clear,
    input  wire        waiting,
    input  wire [23:0] duration,
    input  wire        first,  // has no predecessor to be late for
    input  wire        elastic,
    output reg         tick = 1'b0,
    output reg         underrun = 1'b0
);
    reg [24:0] remaining = 25'd0;  // two's complement
    reg stale = 1'b0;
    reg judged = 1'b0;
    reg restart = 1'b0;
    reg armed = 1'b0;

    wire due = remaining[24] || stale;
    wire late = waiting && !judged && due && (first || !elastic || stale);

    always @(posedge clk) begin
        judged <= waiting;
        restart <= late || clear;
        underrun <= late && !first;
        armed <= waiting && (!judged || (armed && !due));
        tick <= waiting && armed && due;
        stale <= due && (stale || !remaining[23]) && !restart && !tick;
        remaining <= restart ? {25{1'b1}} : remaining + (tick ? {1'b0, duration} : {25{1'b1}});
    end
endmodule

`default_nettype wire
