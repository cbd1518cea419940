// Somebody else's SED1565 driver on an 8080 bus, for `lcdbus check` to judge. It resets the panel,
// draws a ramp whose byte at each column is column + page, and reads the status.
// +idle=NS shortens its cycle, and +off switches dumping off for the second page.
`timescale 1ns / 10ps
`default_nettype none

module panel_driver;
    localparam PAGE_STEPS = 131;
    localparam STEPS = 8 * PAGE_STEPS + 3;

    reg        rst_n = 1'b1;     // the design's own, as is `data`: neither goes to the panel
    reg  [7:0] data = 8'h00;
    reg        clk = 1'b0;
    reg        driving = 1'b0;
    reg        lcd_res_n = 1'b0;
    reg        lcd_cs_n = 1'b1;
    reg        lcd_rd_n = 1'b1;
    reg        lcd_a0;
    wire       lcd_wr_n = !clk;
    wire [7:0] lcd_db = driving ? data : 8'hzz;

    real    idle_ns = 136.0;
    integer step = 0;

    // A0 and the byte of each write.
    function [8:0] transfer(input integer index);
        integer page;
        integer column;
        begin
            page = (index - 2) / PAGE_STEPS;
            column = (index - 2) % PAGE_STEPS - 3;
            if (index == 0) transfer = 9'h0c8;
            else if (index == 1) transfer = 9'h02f;
            else if (index == STEPS - 1) transfer = 9'h0af;
            else if (column == -3) transfer = 9'h0b0 + page[8:0];
            else if (column == -2) transfer = 9'h010;
            else if (column == -1) transfer = 9'h000;
            else transfer = 9'h100 + column[8:0] + page[8:0];
        end
    endfunction

    always begin
        wait (driving && step < STEPS);
        clk <= 1'b1;
        #30 clk <= 1'b0;
        #(idle_ns);
    end

    always @(posedge clk) begin
        {lcd_a0, data} <= transfer(step);
        step <= step + 1;
    end

`ifndef VERILATOR
    always @(negedge clk) begin
        #1;
        if ($test$plusargs("off") && step == 2 + PAGE_STEPS) $dumpoff;
        if ($test$plusargs("off") && step == 2 + 2 * PAGE_STEPS) $dumpon;
    end
`endif

    initial begin
        if ($value$plusargs("idle=%f", idle_ns)) $display("idle for %f ns", idle_ns);
        $dumpfile("driver.vcd");
        $dumpvars(0, panel_driver);
        #2000 lcd_res_n = 1'b1;
        #2000 lcd_cs_n = 1'b0;
        driving = 1'b1;
        #(STEPS * (30.0 + idle_ns)) driving = 1'b0;
        #100 lcd_rd_n = 1'b0;
        #70 lcd_rd_n = 1'b1;
        #100 $finish;
    end
endmodule
