// A clocked HD44780 driver that starts the chip and writes a word. It either polls the busy flag or
// waits for a fixed time. `clock` has a period of 100 ns.
module character_driver #(
    parameter [0:0] POLLS = 1'b1,
    parameter [8*5-1:0] WORD = "Hello",
    parameter integer WAIT_CLOCKS = 500
) (
    input  wire       clock,
    inout  wire [7:0] d,
    output reg        rs,
    output reg        rw,
    output reg        e,
    output wire       is_done
);
    localparam [8*3-1:0] COMMANDS = 24'h38_0C_06;
    integer sent = 0;
    integer phase = 0;
    reg is_polling = POLLS;
    reg is_busy = 1'b0;
    reg drives = 1'b0;

    assign is_done = sent == 8;
    assign d = !drives ? 8'bz : sent < 3 ? COMMANDS[8*(2-sent)+:8] : WORD[8*(7-sent)+:8];

    always @(posedge clock) begin
        phase <= is_done ? phase : phase + 1;
        if (phase == 0 && !is_done) {rs, rw, e, drives} <= {!is_polling && sent >= 3, is_polling, 1'b0, !is_polling};
        if (phase == 1 && !is_done) e <= 1'b1;
        if (phase == 6) {e, is_busy} <= {1'b0, d[7]};
        if (phase == 7) drives <= 1'b0;
        if (phase == (POLLS ? 11 : WAIT_CLOCKS)) begin
            phase <= 0;
            is_polling <= POLLS && (!is_polling || is_busy);
            sent <= is_polling ? sent : sent + 1;
        end
    end
endmodule
