`default_nettype none

// What lcdbus_queue asks of its callers. The queue's proof assumes it, and the callers' proves it.
module queue_contract #(
    parameter [0:0] ASSUMED = 1'b0
) (
    input wire       clk,
    input wire       rewind,
    input wire       push,
    input wire [7:0] push_data,
    input wire       accept,
    input wire       overflowed,
    input wire       has_crc,  // 4 bytes or more have been stored and not yet accepted
    input wire       free,
    input wire       jump
);
    reg [3:0] recent_pulses = 4'd0;
    reg [7:0] last_push_data = 8'd0;
    reg was_jumping = 1'b0;

    wire pulse = rewind || push || accept;
    wire is_kept = 3'(rewind) + 3'(push) + 3'(accept) + 3'(recent_pulses != 0) <= 3'd1 &&
        (recent_pulses == 0 || push_data == last_push_data) &&
        (!accept || (has_crc && !overflowed)) &&
        (!jump || !(free || was_jumping));

    always @(posedge clk) begin
        recent_pulses <= {recent_pulses[2:0], pulse};
        last_push_data <= push_data;
        was_jumping <= jump;
    end

    always @* begin
        if (ASSUMED) assume (is_kept);
        if (!ASSUMED) assert (is_kept);
    end
endmodule

`default_nettype wire
