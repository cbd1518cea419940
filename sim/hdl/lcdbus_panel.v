// An LCD module for a testbench. It answers reads, judges the bus against the datasheet, and makes
// the simulation exit non-zero if a rule was broken. `lcdbus hdl` prints how to build with it, and
// sim/include/live_panel.h explains the calls.
`timescale 1ps / 1ps
`default_nettype none

module lcdbus_panel #(
`ifdef VERILATOR
    parameter string PANEL = "",
    parameter string OPTIONS = ""
`else
    parameter PANEL = "",   // a built-in panel or a panel file
    parameter OPTIONS = ""  // those of `lcdbus check`
`endif
) (
    inout  wire [7:0] d,
    input  wire       rs,
`ifdef VERILATOR
    // An open input cannot be seen here, so each rests where most modules need it.
    input  tri0       wr_rw,
    input  tri1       rd_e,
    input  tri0 [2:0] cs,
    input  tri1       res_n,
`else
    input  wire       wr_rw,
    input  wire       rd_e,
    input  wire [2:0] cs,
    input  wire       res_n,
`endif
    output wire       fr
);
    integer    number = 0;
    reg [63:0] delay_ps = 64'd0;
    reg [63:0] wake_ps = 64'd0;
    reg [31:0] next_outputs = 32'd0;
    /* verilator lint_off UNUSEDSIGNAL */
    reg [31:0] outputs = 32'd0;
    /* verilator lint_on UNUSEDSIGNAL */
    reg        has_opened = 1'b0;

    wire [7:0] data = outputs[7:0];
    wire [7:0] driven = outputs[15:8];
    assign fr = outputs[16];

    genvar line;
    generate
        for (line = 0; line < 8; line = line + 1) begin : data_lines
            assign d[line] = driven[line] ? data[line] : 1'bz;
        end
    endgenerate

`ifdef VERILATOR
    // Inlined, the delays below would be taken in the parent's time unit.
    /* verilator no_inline_module */

    import "DPI-C" function int lcdbus_panel_open(string path, string panel, string options);
    import "DPI-C" function longint lcdbus_panel_step(
        int panel, longint time_ps, int levels, int known, int floating, int firm, output int pins);
    import "DPI-C" function void lcdbus_panel_close(int panel, longint time_ps);

    final lcdbus_panel_close(number, $time);
`endif

    initial begin
`ifdef VERILATOR
        number = lcdbus_panel_open($sformatf("%m"), PANEL, OPTIONS);
`else
        $lcdbus_panel_open(number, PANEL, OPTIONS);
`endif
        if (number == 0) $finish;
        #1 has_opened = 1'b1;
    end

    /* verilator lint_off BLKSEQ */
    always @(d, rs, wr_rw, rd_e, cs, res_n, wake_ps, has_opened) begin
`ifdef VERILATOR
        delay_ps = lcdbus_panel_step(number, $time, {17'd0, res_n, cs, rd_e, wr_rw, rs, d}, ~32'd0,
                                     32'd0, 32'd0, next_outputs);
`else
        $lcdbus_panel_step(number, d, {res_n, cs, rd_e, wr_rw, rs, d}, next_outputs, delay_ps);
`endif
        outputs <= next_outputs;
        if (delay_ps != 64'd0) wake_ps <= #(delay_ps) $time + delay_ps;
    end
    /* verilator lint_on BLKSEQ */
endmodule

`default_nettype wire

`ifdef VERILATOR
`verilator_config
lint_off -rule PINMISSING -file "*" -match "*missing pin: 'fr'*"
lint_off -rule PINMISSING -file "*" -match "*missing pin: 'res_n'*"
lint_off -rule PINMISSING -file "*" -match "*missing pin: 'cs'*"
lint_off -rule PINMISSING -file "*" -match "*missing pin: 'rd_e'*"
lint_off -rule PINMISSING -file "*" -match "*missing pin: 'wr_rw'*"
`verilog
`endif
