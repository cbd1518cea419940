// Somebody else's SED1565 driver on an 8080 bus, for `lcdbus check` to judge. It resets the panel,
// draws a ramp whose byte at each column is column + page, and reads the status.
// +idle=NS shortens its cycle, and +off=1 switches dumping off part of the way through.
`timescale 1ns / 10ps
`default_nettype none

module panel_driver;
    reg       rst_n = 1'b1;     // the design's own, as is `data`: neither goes to the panel
    reg [7:0] data = 8'h00;
    reg       lcd_res_n = 1'b0;
    reg       lcd_cs_n = 1'b1;
    reg       lcd_wr_n = 1'b1;
    reg       lcd_rd_n = 1'b1;
    reg       lcd_a0;
    reg       driving = 1'b0;
    wire [7:0] lcd_db = driving ? data : 8'hzz;

    real    idle_ns = 136.0;
    integer goes_off = 0;
    integer page;
    integer column;

    task send(input is_data, input [7:0] value);
        begin
            lcd_a0 = is_data;
            data = value;
            driving = 1'b1;
            lcd_wr_n = 1'b0;
            #30 lcd_wr_n = 1'b1;
            #(idle_ns);
        end
    endtask

    initial begin
        if ($value$plusargs("idle=%f", idle_ns)) $display("idle for %f ns", idle_ns);
        if ($value$plusargs("off=%d", goes_off)) $display("dumping will stop");
        $dumpfile("driver.vcd");
        $dumpvars(0, panel_driver);
        #2000 lcd_res_n = 1'b1;
        #2000 lcd_cs_n = 1'b0;
        send(1'b0, 8'hc8);
        send(1'b0, 8'h2f);
        for (page = 0; page < 8; page = page + 1) begin
            send(1'b0, 8'hb0 + page[7:0]);
            send(1'b0, 8'h10);
            send(1'b0, 8'h00);
            for (column = 0; column < 128; column = column + 1) send(1'b1, column[7:0] + page[7:0]);
`ifndef VERILATOR
            if (goes_off != 0 && page == 0) $dumpoff;
            if (goes_off != 0 && page == 1) $dumpon;
`endif
        end
        send(1'b0, 8'haf);
        driving = 1'b0;
        #100 lcd_rd_n = 1'b0;
        #70 lcd_rd_n = 1'b1;
        #100 $finish;
    end
endmodule
