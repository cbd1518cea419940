`default_nettype none

// SPI slave, mode 0, MSB first. The shifters run on SCK, and whole bytes cross to `clk` by toggle
// handshakes. A byte must last 12 clocks, or 24 while a reply is wanted. Zeros go out when there
// is nothing to send.
module lcdbus_spi (
    input  wire       clk,
    input  wire       sck,
    input  wire       cs_n,
    input  wire       mosi,
    output wire       miso,
    output reg        rx_valid = 1'b0,
    output reg  [7:0] rx_data = 8'd0,
    input  wire       tx_valid,
    output wire       tx_ready,
    input  wire [7:0] tx_data
);
    // On SCK. Each data register is steady from its toggle until the other side has taken it.
    reg [2:0] bit_index = 3'd0;
    reg [6:0] rx_shift = 7'd0;
    reg [7:0] rx_byte = 8'd0;
    reg [7:0] tx_shift = 8'd0;
    reg rx_toggle = 1'b0;
    reg taken_toggle = 1'b0;
    reg [1:0] offer_sync = 2'd0;

    // On clk.
    reg [7:0] tx_byte = 8'd0;
    reg offer_toggle = 1'b0;
    reg [2:0] rx_sync = 3'd0;
    reg [1:0] taken_sync = 2'd0;

    // Launched on the rising edge: the FTDI needs 11 ns of setup and no hold.
    assign miso = tx_shift[7];
    assign tx_ready = offer_toggle == taken_sync[1];

    always @(posedge sck or posedge cs_n) begin
        if (cs_n) bit_index <= 3'd0;
        else bit_index <= bit_index + 3'd1;
    end

    always @(posedge sck) begin
        rx_shift   <= {rx_shift[5:0], mosi};
        tx_shift   <= {tx_shift[6:0], 1'b0};
        offer_sync <= {offer_sync[0], offer_toggle};
        if (bit_index == 3'd7) begin
            rx_byte <= {rx_shift, mosi};
            rx_toggle <= !rx_toggle;
            tx_shift <= offer_sync[1] != taken_toggle ? tx_byte : 8'd0;
            taken_toggle <= offer_sync[1];
        end
    end

    always @(posedge clk) begin
        rx_sync <= {rx_sync[1:0], rx_toggle};
        rx_valid <= rx_sync[2] != rx_sync[1];
        if (rx_sync[2] != rx_sync[1]) rx_data <= rx_byte;
        taken_sync <= {taken_sync[0], taken_toggle};
        if (tx_valid && tx_ready) begin
            tx_byte <= tx_data;
            offer_toggle <= !offer_toggle;
        end
    end
endmodule

`default_nettype wire
