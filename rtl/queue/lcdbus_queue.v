`default_nettype none

// The ring of program and frame bytes. Positions carry one bit more than addresses, and keep
//
//     released <= next <= committed <= accepted <= cursor <= released + size.
//
// The writer pushes a packet before its check; the reader sees it once accepted and committed.
// The writer's pulses come 5 or more clocks apart, and `push_data` stays that long. The reader
// has priority and gets a byte every 3 clocks, so its timing never depends on the link.
module lcdbus_queue #(
    parameter integer ADDRESS_BITS = 17,
    parameter [0:0] WIDE_MEMORY = 1'b1
) (
    input wire clk,
    input wire clear,

    input  wire                  rewind,  // drops what has not been accepted
    input  wire                  push,
    input  wire [           7:0] push_data,
    input  wire                  accept,  // all but the last 4 bytes pushed, the CRC
    input  wire                  commit,  // with `accept`
    output reg                   overflowed = 1'b0,
    output reg  [ADDRESS_BITS:0] accepted = {(ADDRESS_BITS + 1) {1'b0}},

    output reg                   valid = 1'b0,
    input  wire                  ready,
    output reg  [           7:0] data = 8'd0,
    output reg                   empty = 1'b0,
    output reg                   available = 1'b0,  // a next byte exists; 2 clocks after a take
    input  wire                  free,  // releases every byte taken so far
    input  wire                  jump,  // back to the first byte not released
    output reg  [ADDRESS_BITS:0] released = {(ADDRESS_BITS + 1) {1'b0}}
);
    localparam [ADDRESS_BITS:0] ZERO = 0, CRC_BYTES = 4, SIZE = 1 << ADDRESS_BITS;

    wire [ADDRESS_BITS:0] cursor, next;  // where the writer and the reader are
    reg [ADDRESS_BITS:0] committed = ZERO;
    reg full = 1'b0;
    reg pushing = 1'b0;  // a byte waits for the memory's port
    reg committing = 1'b0;
    reg reading = 1'b0;  // the reader goes round: reading, arriving, then valid or empty
    reg arriving = 1'b0;

    wire write = pushing && !reading;
    wire take = valid && ready;
    wire [7:0] read_data;

    lcdbus_memory #(.ADDRESS_BITS(ADDRESS_BITS), .WIDE(WIDE_MEMORY)) memory (
        .clk(clk), .address(reading ? next[ADDRESS_BITS-1:0] : cursor[ADDRESS_BITS-1:0]),
        .write(write), .write_data(push_data), .read_data(read_data)
    );

    lcdbus_counter #(.WIDTH(ADDRESS_BITS + 1), .UP(1'b1)) writer (
        .clk(clk), .clear(clear), .enable(write || rewind), .load(rewind), .value(accepted),
        .count(cursor)
    );

    lcdbus_counter #(.WIDTH(ADDRESS_BITS + 1), .UP(1'b1)) reader (
        .clk(clk), .clear(clear), .enable(take || jump), .load(jump), .value(released),
        .count(next)
    );

    always @(posedge clk) begin
        full <= cursor == (released ^ SIZE);
        pushing <= (push && !full) || (pushing && reading);
        if (push && full) overflowed <= 1'b1;
        if (rewind) overflowed <= 1'b0;
        if (accept) accepted <= cursor - CRC_BYTES;
        committing <= accept && commit;
        if (committing) committed <= accepted;

        // Each read starts before it is known whether there is a byte, which saves a clock.
        available <= next != committed;
        reading <= take || jump || (empty && available);
        arriving <= reading && !jump;
        if (arriving) data <= read_data;
        valid <= (arriving ? available : valid && !ready) && !jump;
        empty <= (arriving || empty) && !available && !jump;
        if (free) released <= next;

        if (clear) begin
            accepted <= ZERO;
            committed <= ZERO;
            released <= ZERO;
            pushing <= 1'b0;
            committing <= 1'b0;
            available <= 1'b0;
            reading <= 1'b0;
            arriving <= 1'b0;
            valid <= 1'b0;
            empty <= 1'b1;
        end
    end
endmodule

`default_nettype wire
