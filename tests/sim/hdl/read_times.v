// Reads the status of a GG1206, whose data is good from 70 ns after the lead until 10 ns after the
// trail, and which lets go after 50 ns. Then it times FR. Each plusarg adds a fault.
`timescale 1ns / 1ps
module read_times;
    reg rs = 1'b0, rw = 1'b1, e = 1'b0, drives = 1'b0, glitch = 1'b0;
    reg [7:0] early, on_time, held, late;
    tri1 [7:0] d;
    wire fr;
    realtime rose;

    assign d = drives ? 8'hAF : 8'bz;
    lcdbus_panel #(.PANEL("gg1206"), .OPTIONS("--set sim.scan_hz=100"))
        lcd (.d(d), .rs(rs), .wr_rw(rw), .rd_e(e | glitch), .fr(fr));

    always @(posedge glitch) glitch <= 1'b0;

    initial begin
        drives = $test$plusargs("fight") != 0;
        #1000 e = 1'b1;
        #69.998 early = d;
        #0.002 on_time = d;
        #30 e = 1'b0;
        #9.999 held = d;
        #0.002 late = d;
        #39.998 drives = $test$plusargs("early") != 0;
        #0.001 {drives, rw} = 2'b10;
        $display("good: %b %b %b %b", early == 8'h40, on_time == 8'h40, held == 8'h40, late == 8'h40);
        #200 e = 1'b1;
        #10 if ($test$plusargs("unknown") != 0) rs = 1'bx;
        if ($test$plusargs("undriven") != 0) drives = 1'bx;
        #12 e = 1'b0;
        // A pulse of no length, as logic makes between the updates of one time step
        #50 glitch = 1'b1;
        @(posedge fr) rose = $realtime;
        @(posedge fr) $display("FR: %0.0f us", ($realtime - rose) / 1000);
    end
endmodule
