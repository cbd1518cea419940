`default_nettype none

// Proves that a wait for FR ends only at the right age of a real edge, and else fails in time.
module sync_proof #(
`ifdef SHORT
    parameter integer AGE_BITS = 2  // so that the covers reach a wrap
`else
    parameter integer AGE_BITS = 22
`endif
) (
    input wire        clk,
    input wire        clear,
    input wire        fr,
    input wire [ 1:0] chosen,
    input wire        wants_sync,
    input wire [23:0] next_delay
);
    localparam [25:0] WRAP = 1 << AGE_BITS, NEVER = 1 << 25;

    reg waiting = 1'b0;
    reg [23:0] delay = 24'd0;
    wire sync, timed_out;

    lcdbus_sync #(.AGE_BITS(AGE_BITS)) dut (
        .clk(clk), .clear(clear), .fr(fr), .on_rising(chosen[0]), .on_falling(chosen[1]),
        .waiting(waiting), .delay(delay), .sync(sync), .timed_out(timed_out)
    );

    // The age of the latest chosen edge, 4 clocks behind the pin, in a count that does not wrap.
    reg [2:0] line = 3'd0;
    reg [1:0] last_chosen = 2'd0;
    reg has_edge = 1'b0, was_due = 1'b0, may_sync = 1'b0, must_end = 1'b0, may_fail = 1'b0;
    reg [25:0] age = NEVER;
    reg [25:0] waited = 26'd0;
    reg [1:0] edges = 2'd0;  // during this wait
    wire is_open = waiting && !sync && !timed_out;
    wire has_lasted = edges == 3 || waited > (edges == 0 ? 2 * WRAP : edges == 1 ? WRAP : 0);

    always @(posedge clk) begin
        waiting <= waiting ? !sync && !clear : wants_sync;
        if (!waiting && !wants_sync) delay <= next_delay;
        line <= {line[1:0], fr};
        last_chosen <= chosen;
        has_edge <= (line[2:1] == 2'b01 && chosen[0]) || (line[2:1] == 2'b10 && chosen[1]);
        age <= chosen != last_chosen ? NEVER : has_edge ? 26'd0 : age + 26'(age != NEVER);
        was_due <= age == 26'(delay) && age < WRAP;
        waited <= is_open && !clear ? waited + 26'd1 : 26'd0;
        edges <= is_open && !clear ? edges + 2'(has_edge && edges != 3) : 2'd0;
        must_end <= is_open && was_due && !clear;
        may_sync <= is_open && was_due;
        may_fail <= !clear && (timed_out || (is_open && has_lasted));
    end

    always @* begin
        if (sync) assert (may_sync && !timed_out);
        if (must_end) assert (sync || timed_out);
        // It fails after three edges or wraps, and not before.
        if (timed_out) assert (may_fail);
        if (is_open) assert (waited <= 3 * (WRAP + 1));
        cover (sync && delay == 0);
        cover (sync && delay == 3);
        cover (timed_out && age == NEVER);
        cover (timed_out && edges == 3);
    end

    // For the induction.
    (* hierconn *) wire [AGE_BITS:0] \dut.age ;
    (* hierconn *) wire [1:0] \dut.misses ;
    (* hierconn *) wire \dut.age_known ;
    wire [25:0] counted = 26'(\dut.age );
    wire [1:0] wraps = \dut.misses - edges;

    always @* begin
        assert (counted <= WRAP && age <= NEVER);
        assert (\dut.age_known ? age == counted : age > WRAP);
        if (timed_out) assert (waiting && \dut.misses == 3);
        if (is_open) assert (edges <= \dut.misses );
        if (is_open && \dut.misses != 3) assert (waited <= \dut.misses * (WRAP + 1) + counted);
        if (is_open && wraps != 0) assert (waited > (26'(wraps) - 1) * WRAP + counted);
    end
endmodule

`default_nettype wire
