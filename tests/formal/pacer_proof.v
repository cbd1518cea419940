`default_nettype none

// Proves the pacer against a timeline that cannot wrap, for all durations and arrival times.
module pacer_proof (
    input wire        clk,
    input wire        stop,
    input wire        wants_tick,
    input wire [25:0] next_arguments
);
    // A frame needs 2 clocks to get its tick. Beyond LONG_AGO all lateness is alike.
    localparam signed [26:0] NOTICE = 2, TOO_LATE = NOTICE - (1 << 23) - 1, LONG_AGO = TOO_LATE - 3;

    reg rst = 1'b1;
    reg waiting = 1'b0, first = 1'b0, elastic = 1'b0;
    reg [23:0] duration = 24'd0;
    wire clear = rst || stop;
    wire tick, underrun;

    lcdbus_pacer dut (
        .clk(clk), .clear(clear), .waiting(waiting), .duration(duration), .first(first),
        .elastic(elastic), .tick(tick), .underrun(underrun)
    );

    reg signed [26:0] to_go = NOTICE;  // clocks until the previous frame's time is up
    reg [1:0] waited = 2'd0;
    reg restarts = 1'b0, counts = 1'b0;
    wire arrives = waiting && waited == 0;
    wire is_late = arrives && to_go < NOTICE && (first || !elastic || to_go < TOO_LATE);

    always @(posedge clk) begin
        rst <= 1'b0;
        waiting <= !tick && !clear && (waiting || wants_tick);
        if (!waiting) {first, elastic, duration} <= next_arguments;
        waited <= waiting && !tick && !clear ? waited + 2'(waited != 2) : 2'd0;
        restarts <= is_late || clear;
        counts <= is_late && !first;
        if (restarts) to_go <= 0;
        else if (tick) to_go <= to_go + 27'(duration);
        else if (to_go > LONG_AGO) to_go <= to_go - 1;
    end

    always @* begin
        // The tick comes at the very clock when the time is up, or as soon after as it can.
        if (waiting) assert (tick == (waited == 2 && to_go <= 0));
        assert (underrun == counts);
        cover (tick && to_go == 0 && !first && !elastic);
        cover (tick && to_go < 0);
        cover (underrun);
    end

    // For the induction.
    (* hierconn *) wire [24:0] \dut.remaining ;
    (* hierconn *) wire \dut.stale , \dut.armed , \dut.was_waiting , \dut.restart ;

    always @* begin
        assert (to_go <= 1 << 24 && \dut.restart == restarts && waited != 3);
        if (!\dut.stale ) assert (to_go > LONG_AGO);
        if (to_go > LONG_AGO) assert (to_go == 27'($signed(\dut.remaining )) + NOTICE);
        if (\dut.stale ) assert (to_go < TOO_LATE);
        if (waiting) assert (\dut.was_waiting == (waited != 0));
        if (waiting) assert (\dut.armed == (waited != 0 && !tick));
    end
endmodule

`default_nettype wire
