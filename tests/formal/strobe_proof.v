`default_nettype none

// Proves the strobe generator and the pin mapping for every timing setting and any requests. The
// monitors count clocks at the outputs; the invariants at the end only carry the induction.
module strobe_proof #(
    parameter integer TIMING_BITS = 12
) (
    input wire       clk,
    input wire       valid,
    input wire       reads,
    input wire       strobes,
    input wire       rs,
    input wire [2:0] select,
    input wire [7:0] data
);
    localparam integer WIDTH = TIMING_BITS + 1;
    localparam [15:0] SETUP = 0, ACTIVE = 1, HOLD = 2, IDLE = 3, READ = 4, TURNAROUND = 8;

    (* anyconst *) wire [9*WIDTH-1:0] lengths;
    (* anyconst *) wire is_8080, is_serial, has_second_e;
    reg rst = 1'b1;
    wire ready, resting, sample, strobe, writes, bus_rs, drives, shifter_on, to_panel;
    wire [2:0] select_n;
    wire [7:0] bus_data;
    wire wr_rw, rd_e;

    lcdbus_strobe #(.TIMING_BITS(TIMING_BITS)) dut (
        .clk(clk), .rst(rst), .write_phases(lengths[0+:4*WIDTH]),
        .read_phases(lengths[READ*WIDTH+:4*WIDTH]), .turnaround(lengths[TURNAROUND*WIDTH+:WIDTH]),
        .valid(valid), .ready(ready), .reads(reads),
        .strobes(strobes), .rs(rs), .select(select), .data(data), .running(), .resting(resting),
        .sample(sample), .bus_strobe(strobe), .bus_writes(writes), .bus_rs(bus_rs),
        .bus_select_n(select_n), .bus_data(bus_data), .drives_data(drives),
        .shifter_on(shifter_on), .shifter_to_panel(to_panel)
    );

    lcdbus_pins pins (
        .is_8080(is_8080), .is_serial(is_serial), .has_second_e(has_second_e),
        .reset_released(1'b1), .strobe(strobe), .writes(writes), .select_n(select_n),
        .data(bus_data), .lcd_d(), .lcd_wr_rw(wr_rw), .lcd_rd_e(rd_e), .lcd_cs(), .lcd_res_n()
    );

    function [15:0] clocks(input [WIDTH-1:0] length);
        clocks = length[TIMING_BITS] ? 16'd2 + 16'(length[TIMING_BITS-1:0]) : 16'd1;
    endfunction

    wire [4*WIDTH-1:0] phases = writes ? lengths[0+:4*WIDTH] : lengths[READ*WIDTH+:4*WIDTH];
    wire [15:0] setup = clocks(phases[SETUP*WIDTH+:WIDTH]);
    wire [15:0] active = clocks(phases[ACTIVE*WIDTH+:WIDTH]);
    wire [15:0] hold = clocks(phases[HOLD*WIDTH+:WIDTH]);
    wire [15:0] idle = clocks(phases[IDLE*WIDTH+:WIDTH]);
    wire [15:0] turnaround = clocks(lengths[TURNAROUND*WIDTH+:WIDTH]);

    wire [12:0] address_and_data = {writes, bus_rs, select_n, bus_data};
    reg [12:0] last_address_and_data = 13'd0;
    reg was_on = 1'b0, was_to_panel = 1'b0;
    reg [15:0] width = 16'd0;  // clocks of this strobe so far
    reg [15:0] gap_owed = 16'd0;  // of the last strobe's hold and idle
    reg [15:0] release_owed = 16'd0;  // until the panel has let go after a read
    reg [15:0] steady_before = 16'd0;  // clocks without a change since that gap
    reg [1:0] read_before = 2'd0;
    wire changed = address_and_data != last_address_and_data;
    wire [15:0] steady = changed ? 16'd0 : steady_before;
    wire reading = strobe && !writes;

    always @(posedge clk) begin
        rst <= 1'b0;
        last_address_and_data <= address_and_data;
        {was_on, was_to_panel} <= {shifter_on, to_panel};
        read_before <= {read_before[0], reading};
        width <= strobe ? width + 16'd1 : 16'd0;
        gap_owed <= strobe ? hold + idle : gap_owed - 16'(gap_owed != 0);
        release_owed <= reading ? hold + idle + turnaround + 16'd2 :
            release_owed - 16'(release_owed != 0);
        steady_before <= strobe || gap_owed != 0 ? 16'd0 : steady + 16'(!steady[15]);
    end

    always @* begin
        // Strobes are exactly as long as programmed, and never closer.
        if (!strobe && width != 0) assert (width == active);
        if (strobe) assert (width < active);
        if (strobe && width == 0) assert (steady >= setup && gap_owed == 0);
        // Address, select and data stay from setup through hold.
        if (changed) assert (!strobe && gap_owed == 0);
        // No clock is wasted between cycles in the same direction.
        if (!strobe && gap_owed == 1 && reads != writes) assert (ready);
        // WR and RD are never active together, and each pin strobes only when it should.
        if (is_8080) assert (wr_rw || rd_e);
        if (is_8080 && !is_serial) assert (wr_rw == !(strobe && writes) && rd_e == !reading);
        if (!is_8080) assert (wr_rw == !writes && (strobe || !rd_e));
        // Nothing drives towards the panel during a read or its turnaround.
        if (reading || release_owed != 0) assert (!drives && !(shifter_on && to_panel));
        if (strobe) assert (shifter_on && to_panel == writes && drives == writes);
        if (drives) assert (to_panel);
        if (to_panel != was_to_panel) assert (!shifter_on && !was_on);
        // A read is sampled once, when the pads hold the bus as it was at the strobe's end.
        assert (sample == (read_before == 2'b10));
    end

    (* hierconn *) wire \dut.in_setup , \dut.in_active , \dut.in_hold , \dut.in_idle ;
    (* hierconn *) wire \dut.in_release , \dut.will_strobe , \dut.read_ended ;
    (* hierconn *) wire [2:0] \dut.in_turn ;
    (* hierconn *) wire [WIDTH-1:0] \dut.count ;
    wire in_gap = \dut.in_hold || \dut.in_idle ;
    wire in_cycle = \dut.in_setup || \dut.in_active || in_gap;
    wire [8:0] state = {
        resting, \dut.in_setup , \dut.in_active , \dut.in_hold , \dut.in_idle , \dut.in_release ,
        \dut.in_turn
    };
    wire [15:0] left = clocks(\dut.count );

    always @* begin
        if (rst) assert (state == 0 && !shifter_on && !to_panel && release_owed == 0);
        if (rst) assert (address_and_data == 0 && width == 0);
        if (!rst) assert (state != 0 && (state & (state - 9'd1)) == 0);
        assert (strobe == (\dut.in_active && \dut.will_strobe ));
        assert (\dut.read_ended == (read_before[0] && !reading));
        assert (read_before[0] == (width != 0 && !writes));
        assert (drives == (shifter_on && to_panel) && steady_before <= 16'h8000);
        if (in_cycle) assert (shifter_on && to_panel == writes);
        if (resting || \dut.in_turn != 0) assert (left == 1);
        if (\dut.in_turn [1:0] != 0) assert (!shifter_on);
        if (\dut.in_setup ) assert (left <= setup && steady + left >= setup);
        if (strobe) assert (width + left == active);
        if (width != 0) assert (strobe || (\dut.in_hold && \dut.will_strobe ));
        if (!strobe) begin
            assert (gap_owed ==
                (in_gap && \dut.will_strobe ? left + (\dut.in_hold ? idle : 16'd0) : 16'd0));
        end
        assert (release_owed <= (
            \dut.in_turn [2] || (to_panel && !\dut.in_turn [1]) ? 16'd0 :
            \dut.in_turn [1] ? 16'd1 :
            \dut.in_turn [0] ? 16'd2 :
            \dut.in_release ? left + 16'd2 : gap_owed + turnaround + 16'd2));
        if (strobe) assert (gap_owed == (width == 0 ? 16'd0 : hold + idle));
    end
endmodule

`default_nettype wire
