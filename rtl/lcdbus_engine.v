`default_nettype none

// The lcdbus engine, from the link's pins to the panel's. Hold `rst` for a clock or more once the
// clock is steady. Every lcd_*, shifter_* and backlight signal but lcd_fr must pass through exactly
// one register in its pad: read timing counts on it, and the outputs may glitch before it.
module lcdbus_engine #(
    parameter integer CLOCK_KHZ = 48000,
    parameter [0:0] LINK_IS_SPI = 1'b0,
    parameter integer DIVIDER_BITS = 2,
    parameter integer ADDRESS_BITS = 17,  // of the queue
    parameter integer WIDE_MEMORY = 1,  // see lcdbus_memory
    parameter integer READ_BITS = 7,  // of the read buffer
    parameter integer TIMING_BITS = 12,  // of a bus phase
    parameter integer BUSY_BITS = 16,  // of the busy time and the poll limit
    parameter integer FEATURES = 255  // see lcdbus_bus
) (
    input wire clk,
    input wire rst,

    // verilator lint_off UNUSEDSIGNAL
    input  wire [DIVIDER_BITS-1:0] uart_divider,  // clocks a bit, less 1; at least 3
    input  wire                    uart_rx,
    input  wire                    spi_sck,
    input  wire                    spi_cs_n,
    input  wire                    spi_mosi,
    // verilator lint_on UNUSEDSIGNAL
    output wire                    link_out,  // TX or MISO

    input  wire [7:0] lcd_d_in,
    input  wire       lcd_fr,
    output wire [7:0] lcd_d_out,
    output wire       lcd_d_drive,
    output wire       lcd_rs,
    output wire       lcd_wr_rw,
    output wire       lcd_rd_e,
    output wire [2:0] lcd_cs,
    output wire       lcd_res_n,
    output wire       shifter_oe_n,
    output wire       shifter_dir,
    output wire       backlight
);
    localparam [7:0] PROTOCOL_VERSION = 8'd1;
    localparam [22-ADDRESS_BITS:0] PAD = 0;
    localparam [71:0] INFO = {
        BUSY_BITS[7:0], TIMING_BITS[7:0], READ_BITS[7:0],
        CLOCK_KHZ[23:0],
        ADDRESS_BITS[7:0], FEATURES[7:0], PROTOCOL_VERSION
    };

    wire rx_valid, tx_valid, tx_ready, packet_valid, packet_end;
    wire [7:0] rx_data, tx_data, packet_data;
    wire rewind, push, accept, commit, overflowed, stopping, stopped, rejected, started;
    wire [ADDRESS_BITS:0] accepted, released;
    wire [11:0] token;
    wire [1:0] reply_wanted;
    wire code_valid, code_ready, code_empty, code_follows, free, jump, underrun, fence, read_valid;
    wire [7:0] code, read_data, buffered_read, note;
    wire [3:0] stuck_chips;
    wire no_sync, bad_opcode;
    wire [READ_BITS-1:0] read_index;
    reg [11:0] underruns = 12'd0;

    generate
        // Verilog-2005 has no $error, so each message is the name of a module that does not exist.
        if (CLOCK_KHZ < 1000 || CLOCK_KHZ > 1000000) CLOCK_KHZ_must_be_1000_to_1000000 bad_clock ();
        if (DIVIDER_BITS < 2) DIVIDER_BITS_must_be_2_or_more bad_divider ();
        if (ADDRESS_BITS < 12 || ADDRESS_BITS > 22) ADDRESS_BITS_must_be_12_to_22 bad_address ();
        if (WIDE_MEMORY < 0 || WIDE_MEMORY > 1) WIDE_MEMORY_must_be_0_or_1 bad_memory ();
        if (READ_BITS < 1 || READ_BITS > 8) READ_BITS_must_be_1_to_8 bad_read ();
        if (TIMING_BITS < 6 || TIMING_BITS > 15) TIMING_BITS_must_be_6_to_15 bad_timing ();
        if (BUSY_BITS < 8 || BUSY_BITS > 16) BUSY_BITS_must_be_8_to_16 bad_busy ();
        if (FEATURES < 0 || FEATURES > 255) FEATURES_must_be_0_to_255 bad_features ();

        if (LINK_IS_SPI) begin : spi
            lcdbus_spi slave (
                .clk(clk), .sck(spi_sck), .cs_n(spi_cs_n), .mosi(spi_mosi), .miso(link_out),
                .rx_valid(rx_valid), .rx_data(rx_data),
                .tx_valid(tx_valid), .tx_ready(tx_ready), .tx_data(tx_data)
            );
        end else begin : uart
            lcdbus_uart_rx #(.DIVIDER_BITS(DIVIDER_BITS)) receiver (
                .clk(clk), .rst(rst), .divider(uart_divider), .rx(uart_rx),
                .valid(rx_valid), .data(rx_data)
            );
            lcdbus_uart_tx #(.DIVIDER_BITS(DIVIDER_BITS)) transmitter (
                .clk(clk), .rst(rst), .divider(uart_divider),
                .valid(tx_valid), .ready(tx_ready), .data(tx_data), .tx(link_out)
            );
        end
    endgenerate

    lcdbus_cobs cobs (
        .clk(clk), .link_valid(rx_valid), .link_data(rx_data),
        .valid(packet_valid), .data(packet_data), .packet_end(packet_end)
    );

    lcdbus_packet #(.POSITION_BITS(ADDRESS_BITS + 1)) packet (
        .clk(clk), .rst(rst), .valid(packet_valid), .data(packet_data), .packet_end(packet_end),
        .accepted(accepted), .overflowed(overflowed), .rewind(rewind), .push(push),
        .accept(accept), .commit(commit), .stopping(stopping), .stopped(stopped),
        .token(token), .rejected(rejected), .reply_wanted(reply_wanted)
    );

    lcdbus_queue #(.ADDRESS_BITS(ADDRESS_BITS), .WIDE_MEMORY(WIDE_MEMORY[0])) queue (
        .clk(clk), .clear(stopped),
        .rewind(rewind), .push(push), .push_data(packet_data), .accept(accept), .commit(commit),
        .overflowed(overflowed), .accepted(accepted),
        .valid(code_valid), .ready(code_ready), .data(code), .empty(code_empty),
        .available(code_follows), .free(free), .jump(jump), .released(released)
    );

    lcdbus_bus #(
        .CLOCK_KHZ(CLOCK_KHZ), .TIMING_BITS(TIMING_BITS), .BUSY_BITS(BUSY_BITS),
        .FEATURES(FEATURES[7:0])
    ) bus (
        .clk(clk), .rst(rst),
        .code_valid(code_valid), .code_ready(code_ready), .code(code), .code_empty(code_empty),
        .code_follows(code_follows), .free(free), .jump(jump),
        .stopping(stopping), .stopped(stopped), .stuck_chips(stuck_chips), .no_sync(no_sync),
        .bad_opcode(bad_opcode), .started(started), .note(note), .underrun(underrun), .fence(fence),
        .read_valid(read_valid), .read_data(read_data),
        .lcd_d_in(lcd_d_in), .lcd_fr(lcd_fr), .lcd_d_out(lcd_d_out), .lcd_d_drive(lcd_d_drive),
        .lcd_rs(lcd_rs), .lcd_wr_rw(lcd_wr_rw), .lcd_rd_e(lcd_rd_e), .lcd_cs(lcd_cs),
        .lcd_res_n(lcd_res_n), .shifter_oe_n(shifter_oe_n), .shifter_dir(shifter_dir),
        .backlight(backlight)
    );

    lcdbus_read_buffer #(.READ_BITS(READ_BITS)) reads (
        .clk(clk), .restart(fence || stopped), .valid(read_valid), .data(read_data),
        .index(read_index), .byte_at_index(buffered_read)
    );

    lcdbus_reply #(.READ_BITS(READ_BITS), .INFO_WORDS(INFO)) reply (
        .clk(clk), .rst(rst), .wanted(reply_wanted), .token(token), .note(note),
        .flags({underruns, 3'd0, started, rejected, stopping, bad_opcode, no_sync, stuck_chips}),
        .accepted({PAD, accepted}), .released({PAD, released}),
        .read_index(read_index), .read_byte(buffered_read),
        .valid(tx_valid), .ready(tx_ready), .data(tx_data)
    );

    always @(posedge clk) begin
        if (underrun) underruns <= underruns + 12'd1;
    end
endmodule

`default_nettype wire
