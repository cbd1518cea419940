`default_nettype none

// Puts the strobe on the pins that each bus uses. With every input low, as after configuration,
// no panel is selected or strobed and reset is held. The pads register the result.
module lcdbus_pins (
    input wire is_8080,
    input wire is_serial,
    input wire has_second_e,
    input wire reset_released,

    input wire       strobe,
    input wire       writes,
    input wire [2:0] select_n,
    input wire [7:0] data,

    output wire [7:0] lcd_d,
    output wire       lcd_wr_rw,
    output wire       lcd_rd_e,
    output wire [2:0] lcd_cs,
    output wire       lcd_res_n
);
    wire parallel_strobe = strobe && !is_serial;

    assign lcd_cs = ~select_n;
    assign lcd_d = {data[7], is_serial ? !strobe : data[6], data[5:0]};
    assign lcd_wr_rw = is_8080 ? !(parallel_strobe && writes) : !writes;
    // Controllers with two E lines have no select or reset: CS0 and CS1 choose the E lines, and
    // the second leaves on the reset pin, which also rests low.
    assign lcd_rd_e = is_8080 ? !(parallel_strobe && !writes) :
        parallel_strobe && (!has_second_e || lcd_cs[0]);
    assign lcd_res_n = has_second_e ? parallel_strobe && lcd_cs[1] : reset_released;
endmodule

`default_nettype wire
