`default_nettype none

// Proves that the queue hands out exactly the committed bytes, in order, however the reader stalls,
// frees and jumps. One arbitrary position is followed, which stands for all. The ring has 8 bytes.
module queue_proof (
    input wire       clk,
    input wire       stop,
    input wire       rewind,
    input wire       push,
    input wire [7:0] push_data,
    input wire       accept,
    input wire       commit,
    input wire       ready,
    input wire       free,
    input wire       jump
);
`ifdef WIDE
    localparam [0:0] WIDE_MEMORY = 1'b1;
    (* hierconn *) wire [15:0] \dut.memory.wide.words[0] , \dut.memory.wide.words[1] ;
    (* hierconn *) wire [15:0] \dut.memory.wide.words[2] , \dut.memory.wide.words[3] ;
    wire [63:0] memory = {
        \dut.memory.wide.words[3] , \dut.memory.wide.words[2] ,
        \dut.memory.wide.words[1] , \dut.memory.wide.words[0]
    };
`else
    localparam [0:0] WIDE_MEMORY = 1'b0;
    (* hierconn *) wire [7:0] \dut.memory.narrow.bytes[0] , \dut.memory.narrow.bytes[1] ;
    (* hierconn *) wire [7:0] \dut.memory.narrow.bytes[2] , \dut.memory.narrow.bytes[3] ;
    (* hierconn *) wire [7:0] \dut.memory.narrow.bytes[4] , \dut.memory.narrow.bytes[5] ;
    (* hierconn *) wire [7:0] \dut.memory.narrow.bytes[6] , \dut.memory.narrow.bytes[7] ;
    wire [63:0] memory = {
        \dut.memory.narrow.bytes[7] , \dut.memory.narrow.bytes[6] ,
        \dut.memory.narrow.bytes[5] , \dut.memory.narrow.bytes[4] ,
        \dut.memory.narrow.bytes[3] , \dut.memory.narrow.bytes[2] ,
        \dut.memory.narrow.bytes[1] , \dut.memory.narrow.bytes[0]
    };
`endif

    reg rst = 1'b1;
    wire clear = rst || stop;
    wire overflowed, valid, empty;
    wire [7:0] data;
    wire [3:0] accepted, released;

    lcdbus_queue #(.ADDRESS_BITS(3), .WIDE_MEMORY(WIDE_MEMORY)) dut (
        .clk(clk), .clear(clear), .rewind(rewind), .push(push), .push_data(push_data),
        .accept(accept), .commit(commit), .overflowed(overflowed), .accepted(accepted),
        .valid(valid), .ready(ready), .data(data), .empty(empty), .available(),
        .free(free), .jump(jump),
        .released(released)
    );

    (* hierconn *) wire [3:0] \dut.cursor , \dut.committed , \dut.next ;
    (* hierconn *) wire \dut.full , \dut.pushing , \dut.committing ;
    (* hierconn *) wire \dut.reading , \dut.arriving ;

    // What the two ends have done, counted apart from the design.
    (* anyconst *) wire [3:0] followed;
    reg [7:0] followed_byte = 8'd0;
    reg [3:0] pushed = 4'd0, agreed = 4'd0, promised = 4'd0, taken = 4'd0, freed = 4'd0;
    (* hierconn *) wire [7:0] \contract.last_push_data ;
    reg [2:0] starved = 3'd0;
    reg was_stalled = 1'b0;
    wire [3:0] unchecked = pushed - agreed;

    always @(posedge clk) begin
        rst <= 1'b0;
        was_stalled <= valid && !ready && !jump && !clear;
        starved <= taken != promised && !valid && !jump && !clear ? starved + 3'd1 : 3'd0;
        if (push && !\dut.full ) begin
            pushed <= pushed + 4'd1;
            if (pushed == followed) followed_byte <= push_data;
        end
        if (rewind) pushed <= agreed;
        if (accept) agreed <= pushed - 4'd4;
        if (accept && commit) promised <= pushed - 4'd4;
        if (valid && ready) taken <= taken + 4'd1;
        if (free) freed <= taken;
        if (jump) taken <= freed;
        if (clear) {pushed, agreed, promised, taken, freed} <= 20'd0;
    end

    queue_contract #(.ASSUMED(1'b1)) contract (
        .clk(clk), .rewind(rewind), .push(push), .push_data(push_data), .accept(accept),
        .overflowed(overflowed), .has_crc(unchecked >= 4'd4), .free(free), .jump(jump)
    );

    wire [3:0] to_taken = taken - freed, to_promised = promised - freed, to_agreed = agreed - freed;
    wire [3:0] to_pushed = pushed - freed, to_followed = followed - freed;

    always @* begin
        // No byte is invented, repeated or out of place.
        if (valid) assert (taken != promised);
        if (valid && taken == followed) assert (data == followed_byte);
        // None is lost: a committed byte comes within a few clocks, and waits until it is taken.
        assert (starved <= 3'd6);
        if (was_stalled) assert (valid);
        // The reports that the host's credit rests on are true.
        assert (accepted == agreed && released == freed);
        assert (to_taken <= to_promised && to_promised <= to_agreed && to_agreed <= to_pushed);
        assert (to_pushed <= 4'd8);
    end

`ifdef SCRIPTED
    (* hierconn *) wire \contract.pulse , \contract.was_jumping ;
    (* hierconn *) wire [3:0] \contract.recent_pulses ;

    // A search this deep is slow, so the covers are led: one packet, then pushes until it is full.
    always @* begin
        assume (!stop && !rewind && !free && commit && ready && push_data == 8'hA5);
        assume (\contract.pulse == (\contract.recent_pulses == 0 && !rst));
        assume (accept == (\contract.pulse && unchecked == 4'd6));
        assume (jump == (taken == 4'd2 && !\contract.was_jumping ) && followed == 4'd1);
        cover (valid && taken == followed && data == 8'hA5);
        cover (jump);
        cover (overflowed);
    end
`endif

    wire [3:0] to_cursor = \dut.cursor - freed, to_committed = \dut.committed - freed;
    wire [3:0] reader = {empty, \dut.reading , \dut.arriving , valid};

    // For the induction.
    always @* begin
        assert (\dut.next == taken && \dut.cursor + 4'(\dut.pushing ) == pushed);
        assert (to_taken <= to_committed && to_committed <= to_promised);
        assert (\dut.committing ? promised == agreed : \dut.committed == promised);
        assert (to_agreed <= to_cursor && to_cursor <= to_pushed);
        assert (rst ? reader == 0 : reader != 0 && (reader & (reader - 4'd1)) == 0);
        if (to_followed < to_cursor) assert (memory[8*followed[2:0]+:8] == followed_byte);
        if (\dut.pushing && \dut.cursor == followed) begin
            assert (\contract.last_push_data == followed_byte);
        end
    end
endmodule

`default_nettype wire
