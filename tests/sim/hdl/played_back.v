// Drives a panel from steps.txt, whose lines are a time in ps and the levels of the 15 wires.
`timescale 1ps / 1ps
module played_back;
    parameter PANEL = "";
    parameter OPTIONS = "";
    integer file;
    reg [63:0] time_ps;
    reg [14:0] next, wires;
    wire [7:0] d = wires[7:0];

    lcdbus_panel #(PANEL, OPTIONS) lcd (d, wires[8], wires[9], wires[10], wires[13:11], wires[14], );

    initial begin
        file = $fopen("steps.txt", "r");
        while ($fscanf(file, "%d %b", time_ps, next) == 2) #(time_ps - $time) wires = next;
        #1 $finish;
    end
endmodule
