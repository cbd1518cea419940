// Two panels: one whose driver polls, and one whose driver waits. With +hasty, the second waits too
// little. The bench counts in us, and ends by $finish or, with +starve, by running out of events.
`timescale 1us / 1fs
module two_drivers;
    reg clock = 1'b0;
    reg is_hasty = 1'b0;
    wire [7:0] d1, d2, d3;
    wire rs1, rw1, e1, done1, rs2, rw2, e2, done2, rs3, rw3, e3, done3;

    character_driver polling (clock, d1, rs1, rw1, e1, done1);
    character_driver #(.POLLS(1'b0), .WORD("timed")) patient (clock, d2, rs2, rw2, e2, done2);
    character_driver #(.POLLS(1'b0), .WAIT_CLOCKS(99)) hasty (clock, d3, rs3, rw3, e3, done3);

    lcdbus_panel #(.PANEL("jhd615"), .OPTIONS("--snapshot 'polled rows.txt' --record polled.gif"))
        first (.d(d1), .rs(rs1), .wr_rw(rw1), .rd_e(e1), .cs(), .res_n(), .fr());
    wire [7:0] d = is_hasty ? d3 : d2;
    lcdbus_panel #(.PANEL("mine.ini"), .OPTIONS("--summary --expect timed.txt"))
        second (.d(d), .rs(is_hasty ? rs3 : rs2), .wr_rw(1'b0), .rd_e(is_hasty ? e3 : e2));

    initial begin
        is_hasty = $test$plusargs("hasty") != 0;
        #0.0000004;
        while (!(done1 && done2)) #0.05 clock = !clock;
        $display("the bench is done");
        if ($test$plusargs("starve") == 0) $finish;
    end
endmodule
