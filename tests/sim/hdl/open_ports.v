// A write-only 8080 host that leaves out every port it can. It has no `timescale, so counts in ns.
module open_ports;
    reg [7:0] data = 8'hA5;
    reg wr_n = 1'b1;
    wire [7:0] d = data;

    lcdbus_panel #(.PANEL("mi12864p")) lcd (.d(d), .rs(1'b0), .wr_rw(wr_n));

    initial begin
        data = 8'hAF;
        #1000 wr_n = 1'b0;
        #30 wr_n = 1'b1;
    end
endmodule
