// The engine of release 0.1.0, which speaks version 1 of the protocol: its Verilog, with the
// simulator's top, without comments or layout. Never edit it.

module lcdbus_backlight ( input wire clk, input wire [7:0] level, output reg on = 1'b0 ); reg [13:0]
phase = 14'd0; always @(posedge clk) begin phase <= phase + 14'd1; on <= level == 8'hFF ||
phase[13:6] < level; end endmodule
module lcdbus_bus #( parameter integer CLOCK_KHZ = 48000, parameter integer TIMING_BITS = 12,
parameter integer BUSY_BITS = 16, parameter [3:0] FEATURES = 4'b1111 ) ( input wire clk, input wire
rst, input wire code_valid, output wire code_ready, input wire [7:0] code, input wire code_empty,
input wire code_follows, output wire free, output wire jump, input wire stopping, output wire
stopped, output wire [5:0] faults, output wire started, output wire [7:0] note, output wire
underrun, output wire fence, output wire read_valid, output wire [7:0] read_data, input wire [7:0]
lcd_d_in, input wire lcd_fr, output wire [7:0] lcd_d_out, output wire lcd_d_drive, output wire
lcd_rs, output wire lcd_wr_rw, output wire lcd_rd_e, output wire [2:0] lcd_cs, output wire
lcd_res_n, output wire shifter_oe_n, output wire shifter_dir, output wire backlight ); localparam
[0:0] HAS_SYNC = FEATURES[0], HAS_SERIAL = FEATURES[1], HAS_DIMMING = FEATURES[2], TIMER_EACH_CHIP =
FEATURES[3]; localparam [0:0] IS_FAST = CLOCK_KHZ > 60000; localparam integer AGE_BITS = IS_FAST ?
23 : 22; wire [3:0] variant; wire [23:0] operand; wire set, await_tick, tick, await_sync, sync,
sync_timed_out; wire [4*TIMING_BITS+3:0] write_phases, read_phases; wire [TIMING_BITS:0] turnaround;
wire is_8080, is_4bit, wants_serial, has_second_e, busy_timed, busy_polled, reset_released; wire
is_serial = HAS_SERIAL && wants_serial; wire [1:0] sync_edges; wire [BUSY_BITS-1:0] busy_limit; wire
[7:0] poll_mask, backlight_level; wire poll_level; wire transfer_valid, transfer_done,
transfer_idle, stuck; wire [1:0] transfer_kind; wire [7:0] transfer_target, transfer_data; wire
cycle_valid, cycle_ready, cycle_reads, cycle_strobes, cycle_rs, cycle_running; wire [7:0]
cycle_data, bus_data; wire resting, sample, bus_strobe, bus_writes, shifter_on, dimmed; wire [2:0]
bus_select_n; assign faults[4] = HAS_SYNC ? sync_timed_out : 1'b0; assign shifter_oe_n =
!shifter_on; assign backlight = HAS_DIMMING ? dimmed : backlight_level[7]; lcdbus_sequencer
#(.HAS_SYNC(HAS_SYNC)) sequencer ( .clk(clk), .rst(rst), .code_valid(code_valid),
.code_ready(code_ready), .code(code), .code_empty(code_empty), .code_follows(code_follows),
.free(free), .jump(jump), .transfer_valid(transfer_valid), .transfer_done(transfer_done),
.transfer_kind(transfer_kind), .transfer_target(transfer_target), .transfer_data(transfer_data),
.bus_idle(transfer_idle && resting), .variant(variant), .operand(operand), .set(set), .fence(fence),
.await_tick(await_tick), .tick(tick), .await_sync(await_sync), .sync(HAS_SYNC && sync), .halt(stuck
|| faults[4]), .bad_opcode(faults[5]), .stopping(stopping), .stopped(stopped) ); lcdbus_settings
#(.TIMING_BITS(TIMING_BITS), .BUSY_BITS(BUSY_BITS)) settings ( .clk(clk), .rst(rst), .set(set),
.address(variant), .value(operand[15:0]), .write_phases(write_phases), .read_phases(read_phases),
.turnaround(turnaround), .is_8080(is_8080), .is_4bit(is_4bit), .is_serial(wants_serial),
.has_second_e(has_second_e), .busy_timed(busy_timed), .busy_polled(busy_polled),
.sync_edges(sync_edges), .busy_limit(busy_limit), .poll_mask(poll_mask), .poll_level(poll_level),
.backlight_level(backlight_level), .res_n(reset_released), .started(started), .note(note) );
lcdbus_pacer pacer ( .clk(clk), .clear(stopped), .waiting(await_tick), .duration(operand),
.first(variant[0]), .elastic(variant[1]), .tick(tick), .underrun(underrun) ); lcdbus_sync
#(.AGE_BITS(AGE_BITS)) scan ( .clk(clk), .clear(stopped), .fr(lcd_fr), .edges(sync_edges),
.waiting(await_sync), .delay(operand[AGE_BITS-1:0]), .sync(sync), .timed_out(sync_timed_out) );
lcdbus_transfer #(.BUSY_BITS(BUSY_BITS), .TIMER_EACH_CHIP(TIMER_EACH_CHIP)) transfer ( .clk(clk),
.clear(stopped), .is_4bit(is_4bit), .is_serial(is_serial), .busy_timed(busy_timed),
.busy_polled(busy_polled), .busy_limit(busy_limit), .poll_mask(poll_mask), .poll_level(poll_level),
.valid(transfer_valid), .done(transfer_done), .kind(transfer_kind), .rs(transfer_target[7]),
.chips(transfer_target[3:0]), .data(transfer_data), .idle(transfer_idle), .stuck_chips(faults[3:0]),
.stuck(stuck), .cycle_valid(cycle_valid), .cycle_ready(cycle_ready), .cycle_reads(cycle_reads),
.cycle_strobes(cycle_strobes), .cycle_rs(cycle_rs), .cycle_data(cycle_data),
.cycle_running(cycle_running), .sample(sample), .bus_data(lcd_d_in), .read_valid(read_valid),
.read_data(read_data) ); lcdbus_strobe #(.TIMING_BITS(TIMING_BITS), .SLOW_TURN(IS_FAST)) strobe (
.clk(clk), .rst(rst), .write_phases(write_phases), .read_phases(read_phases),
.turnaround(turnaround), .valid(cycle_valid), .ready(cycle_ready), .reads(cycle_reads),
.strobes(cycle_strobes), .rs(cycle_rs), .select(transfer_target[6:4]), .data(cycle_data),
.running(cycle_running), .resting(resting), .sample(sample), .bus_strobe(bus_strobe),
.bus_writes(bus_writes), .bus_rs(lcd_rs), .bus_select_n(bus_select_n), .bus_data(bus_data),
.drives_data(lcd_d_drive), .shifter_on(shifter_on), .shifter_to_panel(shifter_dir) ); lcdbus_pins
pins ( .is_8080(is_8080), .is_serial(is_serial), .has_second_e(has_second_e),
.reset_released(reset_released), .strobe(bus_strobe), .writes(bus_writes), .select_n(bus_select_n),
.data(bus_data), .lcd_d(lcd_d_out), .lcd_wr_rw(lcd_wr_rw), .lcd_rd_e(lcd_rd_e), .lcd_cs(lcd_cs),
.lcd_res_n(lcd_res_n) ); lcdbus_backlight dimmer (.clk(clk), .level(backlight_level), .on(dimmed));
endmodule
module lcdbus_cobs ( input wire clk, input wire link_valid, input wire [7:0] link_data, output reg
valid = 1'b0, output reg [7:0] data = 8'd0, output reg packet_end = 1'b0 ); reg [7:0] block_left =
8'd0; reg in_block = 1'b0; reg zero_follows = 1'b0; always @(posedge clk) begin valid <= 1'b0;
packet_end <= 1'b0; if (link_valid) begin data <= in_block ? link_data : 8'd0; block_left <=
in_block ? block_left - 8'd1 : link_data; if (link_data == 8'd0) begin packet_end <= 1'b1; in_block
<= 1'b0; zero_follows <= 1'b0; end else if (in_block) begin valid <= 1'b1; in_block <= block_left !=
8'd2; end else begin valid <= zero_follows; in_block <= link_data != 8'd1; zero_follows <= link_data
!= 8'hFF; end end end endmodule
module lcdbus_counter #( parameter integer WIDTH = 8, parameter [0:0] UP = 1'b0 ) ( input wire clk,
input wire clear, input wire enable, input wire load, input wire [WIDTH-1:0] value, output wire
[WIDTH-1:0] count ); reg [WIDTH-1:0] stored = {WIDTH{1'b0}}; wire [WIDTH-1:0] step = {{(WIDTH - 1)
{load == UP}}, 1'b1}; assign count = stored; always @(posedge clk) begin if (clear) stored <=
{WIDTH{1'b0}}; else if (enable) stored <= load ? value : stored + step; end endmodule
module lcdbus_crc32 ( input wire clk, input wire clear, input wire start, input wire shift_only,
input wire [ 7:0] data, output reg busy = 1'b0, output wire [31:0] result ); localparam [31:0]
POLYNOMIAL = 32'hEDB88320; reg [31:0] remainder = 32'd0; reg [ 2:0] bit_index = 3'd0; assign result
= ~remainder; always @(posedge clk) begin if (start) busy <= 1'b1; if (busy) begin remainder <=
(remainder >> 1) ^ (POLYNOMIAL & {32{!shift_only && remainder[0] != data[bit_index]}}); bit_index <=
bit_index + 3'd1; if (bit_index == 3'd7) busy <= 1'b0; end if (clear) remainder <= 32'hFFFFFFFF; end
endmodule
module lcdbus_engine #( parameter integer CLOCK_KHZ = 48000, parameter [0:0] LINK_IS_SPI = 1'b0,
parameter integer DIVIDER_BITS = 2, parameter integer ADDRESS_BITS = 17, parameter [0:0] WIDE_MEMORY
= 1'b1, parameter integer READ_BITS = 7, parameter integer TIMING_BITS = 12, parameter integer
BUSY_BITS = 16, parameter [3:0] FEATURES = 4'b1111 ) ( input wire clk, input wire rst, input wire
[DIVIDER_BITS-1:0] uart_divider, input wire uart_rx, input wire spi_sck, input wire spi_cs_n, input
wire spi_mosi, output wire link_out, input wire [7:0] lcd_d_in, input wire lcd_fr, output wire [7:0]
lcd_d_out, output wire lcd_d_drive, output wire lcd_rs, output wire lcd_wr_rw, output wire lcd_rd_e,
output wire [2:0] lcd_cs, output wire lcd_res_n, output wire shifter_oe_n, output wire shifter_dir,
output wire backlight ); localparam [7:0] PROTOCOL_VERSION = 8'd1; localparam [22-ADDRESS_BITS:0]
PAD = 0; localparam [71:0] INFO = { BUSY_BITS[7:0], TIMING_BITS[7:0], READ_BITS[7:0],
CLOCK_KHZ[23:0], ADDRESS_BITS[7:0], 4'd0, FEATURES, PROTOCOL_VERSION }; wire rx_valid, tx_valid,
tx_ready, packet_valid, packet_end; wire [7:0] rx_data, tx_data, packet_data; wire rewind, push,
accept, commit, overflowed, stopping, stopped, rejected, started; wire [ADDRESS_BITS:0] accepted,
released; wire [11:0] token; wire [1:0] reply_wanted; wire code_valid, code_ready, code_empty,
code_follows, free, jump, underrun, fence, read_valid; wire [7:0] code, read_data, buffered_read,
note; wire [5:0] faults; wire [READ_BITS-1:0] read_index; reg [11:0] underruns = 12'd0; generate if
(ADDRESS_BITS < 12 || ADDRESS_BITS > 22 || READ_BITS < 1 || READ_BITS > 8 || TIMING_BITS < 6 ||
TIMING_BITS > 15 || BUSY_BITS < 8 || BUSY_BITS > 16) begin : parameter_out_of_range initial $finish;
end if (LINK_IS_SPI) begin : spi lcdbus_spi slave ( .clk(clk), .sck(spi_sck), .cs_n(spi_cs_n),
.mosi(spi_mosi), .miso(link_out), .rx_valid(rx_valid), .rx_data(rx_data), .tx_valid(tx_valid),
.tx_ready(tx_ready), .tx_data(tx_data) ); end else begin : uart lcdbus_uart_rx
#(.DIVIDER_BITS(DIVIDER_BITS)) receiver ( .clk(clk), .rst(rst), .divider(uart_divider),
.rx(uart_rx), .valid(rx_valid), .data(rx_data) ); lcdbus_uart_tx #(.DIVIDER_BITS(DIVIDER_BITS))
transmitter ( .clk(clk), .rst(rst), .divider(uart_divider), .valid(tx_valid), .ready(tx_ready),
.data(tx_data), .tx(link_out) ); end endgenerate lcdbus_cobs cobs ( .clk(clk),
.link_valid(rx_valid), .link_data(rx_data), .valid(packet_valid), .data(packet_data),
.packet_end(packet_end) ); lcdbus_packet #(.POSITION_BITS(ADDRESS_BITS + 1)) packet ( .clk(clk),
.rst(rst), .valid(packet_valid), .data(packet_data), .packet_end(packet_end), .accepted(accepted),
.overflowed(overflowed), .rewind(rewind), .push(push), .accept(accept), .commit(commit),
.stopping(stopping), .stopped(stopped), .token(token), .rejected(rejected),
.reply_wanted(reply_wanted) ); lcdbus_queue #(.ADDRESS_BITS(ADDRESS_BITS),
.WIDE_MEMORY(WIDE_MEMORY)) queue ( .clk(clk), .clear(stopped), .rewind(rewind), .push(push),
.push_data(packet_data), .accept(accept), .commit(commit), .overflowed(overflowed),
.accepted(accepted), .valid(code_valid), .ready(code_ready), .data(code), .empty(code_empty),
.available(code_follows), .free(free), .jump(jump), .released(released) ); lcdbus_bus #(
.CLOCK_KHZ(CLOCK_KHZ), .TIMING_BITS(TIMING_BITS), .BUSY_BITS(BUSY_BITS), .FEATURES(FEATURES) ) bus (
.clk(clk), .rst(rst), .code_valid(code_valid), .code_ready(code_ready), .code(code),
.code_empty(code_empty), .code_follows(code_follows), .free(free), .jump(jump), .stopping(stopping),
.stopped(stopped), .faults(faults), .started(started), .note(note), .underrun(underrun),
.fence(fence), .read_valid(read_valid), .read_data(read_data), .lcd_d_in(lcd_d_in), .lcd_fr(lcd_fr),
.lcd_d_out(lcd_d_out), .lcd_d_drive(lcd_d_drive), .lcd_rs(lcd_rs), .lcd_wr_rw(lcd_wr_rw),
.lcd_rd_e(lcd_rd_e), .lcd_cs(lcd_cs), .lcd_res_n(lcd_res_n), .shifter_oe_n(shifter_oe_n),
.shifter_dir(shifter_dir), .backlight(backlight) ); lcdbus_read_buffer #(.READ_BITS(READ_BITS))
reads ( .clk(clk), .restart(fence || stopped), .valid(read_valid), .data(read_data),
.index(read_index), .byte_at_index(buffered_read) ); lcdbus_reply #(.READ_BITS(READ_BITS),
.INFO_WORDS(INFO)) reply ( .clk(clk), .rst(rst), .wanted(reply_wanted), .token(token), .note(note),
.flags({underruns, 3'd0, started, rejected, stopping, faults}), .accepted({PAD, accepted}),
.released({PAD, released}), .read_index(read_index), .read_byte(buffered_read), .valid(tx_valid),
.ready(tx_ready), .data(tx_data) ); always @(posedge clk) begin if (underrun) underruns <= underruns
+ 12'd1; end endmodule
module lcdbus_memory #( parameter integer ADDRESS_BITS = 17, parameter [0:0] WIDE = 1'b1 ) ( input
wire clk, input wire [ADDRESS_BITS-1:0] address, input wire write, input wire [ 7:0] write_data,
output wire [ 7:0] read_data ); generate if (WIDE) begin : wide reg [15:0] words[0:(1 <<
(ADDRESS_BITS - 1)) - 1]; reg [15:0] word; reg is_high; assign read_data = is_high ? word[15:8] :
word[7:0]; always @(posedge clk) begin is_high <= address[0]; if (write && address[0])
words[address[ADDRESS_BITS-1:1]][15:8] <= write_data; if (write && !address[0])
words[address[ADDRESS_BITS-1:1]][7:0] <= write_data; if (!write) word <=
words[address[ADDRESS_BITS-1:1]]; end end else begin : narrow reg [7:0] bytes[0:(1 << ADDRESS_BITS)
- 1]; reg [7:0] octet; assign read_data = octet; always @(posedge clk) begin if (write)
bytes[address] <= write_data; else octet <= bytes[address]; end end endgenerate endmodule
module lcdbus_pacer ( input wire clk, input wire clear, input wire waiting, input wire [23:0]
duration, input wire first, input wire elastic, output reg tick = 1'b0, output reg underrun = 1'b0
); reg [24:0] remaining = 25'd0; reg stale = 1'b0; reg judged = 1'b0; reg restart = 1'b0; reg armed
= 1'b0; wire due = remaining[24] || stale; wire late = waiting && !judged && due && (first ||
!elastic || stale); always @(posedge clk) begin judged <= waiting; restart <= late || clear;
underrun <= late && !first; armed <= waiting && (!judged || (armed && !due)); tick <= waiting &&
armed && due; stale <= due && (stale || !remaining[23]) && !restart && !tick; remaining <= restart ?
{25{1'b1}} : remaining + (tick ? {1'b0, duration} : {25{1'b1}}); end endmodule
module lcdbus_packet #( parameter integer POSITION_BITS = 18 ) ( input wire clk, input wire rst,
input wire valid, input wire [7:0] data, input wire packet_end, input wire [POSITION_BITS-1:0]
accepted, input wire overflowed, output reg rewind = 1'b0, output reg push = 1'b0, output reg accept
= 1'b0, output wire commit, output reg stopping = 1'b0, input wire stopped, output reg [11:0] token
= 12'd0, output reg rejected = 1'b0, output reg [ 1:0] reply_wanted = 2'd0 ); localparam [1:0]
KIND_DATA = 2'd1, KIND_PROBE = 2'd2, KIND_STOP = 2'd3; localparam [31:0] RESIDUE = 32'h2144DF1C; reg
[3:0] length = 4'd0; reg [4:0] header = 5'd0; reg [23:0] position = 24'd0; reg in_order = 1'b0; reg
crc_good = 1'b0; reg judged = 1'b0; reg good = 1'b0; wire [1:0] kind = header[1:0]; wire in_body =
length[3] || length[2]; wire [31:0] crc; assign commit = header[2]; lcdbus_crc32 check ( .clk(clk),
.clear(judged || rst), .start(valid), .shift_only(1'b0), .data(data), .busy(), .result(crc) );
always @(posedge clk) begin crc_good <= crc == RESIDUE; rewind <= valid && length == 4'd0; push <=
valid && in_body && in_order; if (!in_body) in_order <= 1'b0; if (length == 4'd4 && !valid) begin
in_order <= kind == KIND_DATA && !stopping && position[POSITION_BITS-1:0] == accepted; end if
(valid) begin if (!length[3]) length <= length + 4'd1; if (length == 4'd0) header <= data[4:0]; if
(length == 4'd1) position[7:0] <= data; if (length == 4'd2) position[15:8] <= data; if (length ==
4'd3) position[23:16] <= data; end judged <= packet_end && length != 4'd0; good <= packet_end &&
length[3] && crc_good; accept <= good && in_order && !overflowed; reply_wanted <= good ? header[4:3]
: 2'd0; if (stopped) stopping <= 1'b0; if (judged) begin length <= 4'd0; if (good && (kind ==
KIND_PROBE || kind == KIND_STOP)) begin token <= position[11:0]; rejected <= 1'b0; if (kind ==
KIND_STOP) stopping <= 1'b1; end else begin rejected <= !(good && in_order && !overflowed); end end
if (rst) length <= 4'd0; end endmodule
module lcdbus_pins ( input wire is_8080, input wire is_serial, input wire has_second_e, input wire
reset_released, input wire strobe, input wire writes, input wire [2:0] select_n, input wire [7:0]
data, output wire [7:0] lcd_d, output wire lcd_wr_rw, output wire lcd_rd_e, output wire [2:0]
lcd_cs, output wire lcd_res_n ); wire parallel_strobe = strobe && !is_serial; assign lcd_cs =
~select_n; assign lcd_d = {data[7], is_serial ? !strobe : data[6], data[5:0]}; assign lcd_wr_rw =
is_8080 ? !(parallel_strobe && writes) : !writes; assign lcd_rd_e = is_8080 ? !(parallel_strobe &&
!writes) : parallel_strobe && (!has_second_e || lcd_cs[0]); assign lcd_res_n = has_second_e ?
parallel_strobe && lcd_cs[1] : reset_released; endmodule
module lcdbus_queue #( parameter integer ADDRESS_BITS = 17, parameter [0:0] WIDE_MEMORY = 1'b1 ) (
input wire clk, input wire clear, input wire rewind, input wire push, input wire [ 7:0] push_data,
input wire accept, input wire commit, output reg overflowed = 1'b0, output reg [ADDRESS_BITS:0]
accepted = {(ADDRESS_BITS + 1) {1'b0}}, output reg valid = 1'b0, input wire ready, output reg [ 7:0]
data = 8'd0, output reg empty = 1'b0, output reg available = 1'b0, input wire free, input wire jump,
output reg [ADDRESS_BITS:0] released = {(ADDRESS_BITS + 1) {1'b0}} ); localparam [ADDRESS_BITS:0]
ZERO = 0, CRC_BYTES = 4, SIZE = 1 << ADDRESS_BITS; wire [ADDRESS_BITS:0] cursor, next; reg
[ADDRESS_BITS:0] committed = ZERO; reg full = 1'b0; reg pushing = 1'b0; reg committing = 1'b0; reg
reading = 1'b0; reg arriving = 1'b0; wire write = pushing && !reading; wire take = valid && ready;
wire [7:0] read_data; lcdbus_memory #( .ADDRESS_BITS(ADDRESS_BITS), .WIDE(WIDE_MEMORY) ) memory (
.clk(clk), .address(reading ? next[ADDRESS_BITS-1:0] : cursor[ADDRESS_BITS-1:0]), .write(write),
.write_data(push_data), .read_data(read_data) ); lcdbus_counter #(.WIDTH(ADDRESS_BITS + 1),
.UP(1'b1)) writer ( .clk(clk), .clear(clear), .enable(write || rewind), .load(rewind),
.value(accepted), .count(cursor) ); lcdbus_counter #(.WIDTH(ADDRESS_BITS + 1), .UP(1'b1)) reader (
.clk(clk), .clear(clear), .enable(take || jump), .load(jump), .value(released), .count(next) );
always @(posedge clk) begin full <= cursor == (released ^ SIZE); pushing <= (push && !full) ||
(pushing && reading); if (push && full) overflowed <= 1'b1; if (rewind) overflowed <= 1'b0; if
(accept) accepted <= cursor - CRC_BYTES; committing <= accept && commit; if (committing) committed
<= accepted; available <= next != committed; reading <= take || jump || (empty && available);
arriving <= reading && !jump; if (arriving) data <= read_data; valid <= (arriving ? available :
valid && !ready) && !jump; empty <= (arriving || empty) && !available && !jump; if (free) released
<= next; if (clear) begin accepted <= ZERO; committed <= ZERO; released <= ZERO; pushing <= 1'b0;
committing <= 1'b0; available <= 1'b0; reading <= 1'b0; arriving <= 1'b0; valid <= 1'b0; empty <=
1'b1; end end endmodule
module lcdbus_read_buffer #( parameter integer READ_BITS = 7 ) ( input wire clk, input wire restart,
input wire valid, input wire [ 7:0] data, input wire [READ_BITS-1:0] index, output reg [ 7:0]
byte_at_index ); (* no_rw_check, ram_style = READ_BITS > 5 ? "block" : "logic" *) reg [7:0]
bytes[0:(1 << READ_BITS) - 1]; reg [READ_BITS-1:0] count = {READ_BITS{1'b0}}; always @(posedge clk)
begin if (valid) begin bytes[count] <= data; count <= count + 1'b1; end if (restart) count <=
{READ_BITS{1'b0}}; byte_at_index <= bytes[index]; end endmodule
module lcdbus_reply #( parameter integer READ_BITS = 7, parameter [71:0] INFO_WORDS = 72'd0 ) (
input wire clk, input wire rst, input wire [ 1:0] wanted, input wire [11:0] token, input wire [ 7:0]
note, input wire [23:0] flags, input wire [23:0] accepted, input wire [23:0] released, output wire
[READ_BITS-1:0] read_index, input wire [ 7:0] read_byte, output wire valid, input wire ready, output
wire [7:0] data ); localparam [1:0] STATUS = 2'd1, INFO = 2'd2, READS = 2'd3; localparam [15:0]
MAGIC = 16'h424C; localparam integer IDLE = 0, LOAD = 1, SEND = 2, SUM = 3, NEXT = 4; localparam
integer INDEX_BITS = READ_BITS < 2 ? 2 : READ_BITS; localparam [1:0] HEAD = 2'd0, BODY = 2'd1, CHECK
= 2'd2; reg [4:0] state = 5'd0; reg [1:0] waiting = 2'd0; reg [1:0] kind = 2'd0; reg [1:0] part =
HEAD; reg [INDEX_BITS-1:0] index = {INDEX_BITS{1'b0}}; reg [1:0] byte_index = 2'd0; reg [23:0] word
= 24'd0; reg summed = 1'b0; wire [31:0] crc; wire crc_busy; wire is_reads = part == BODY && kind ==
READS; wire word_ends = part == CHECK || is_reads || byte_index[1]; wire part_ends = part == HEAD ?
index[0] : part == CHECK ? &index[1:0] : kind == READS ? &index[READ_BITS-1:0] : index[1]; assign
valid = state[SEND]; assign data = word[7:0]; assign read_index = index[READ_BITS-1:0]; lcdbus_crc32
check ( .clk(clk), .clear(state[IDLE]), .start(valid && ready), .shift_only(part == CHECK),
.data(data), .busy(crc_busy), .result(crc) ); always @(posedge clk) begin state <= 5'd0; summed <=
state[SUM] && !crc_busy; if (state[IDLE]) begin kind <= waiting; waiting <= 2'd0; part <= HEAD;
index <= {INDEX_BITS{1'b0}}; if (waiting >= STATUS) state[LOAD] <= 1'b1; else state[IDLE] <= 1'b1;
end if (state[LOAD]) begin if (part == HEAD) word <= index[0] ? {note, 4'd0, token} : {6'd0, kind,
MAGIC}; else if (kind != INFO) word <= index[1] ? released : index[0] ? accepted : flags; else if
(index[1]) word <= INFO_WORDS[71:48]; else word <= index[0] ? INFO_WORDS[47:24] : INFO_WORDS[23:0];
if (part == CHECK) word[7:0] <= crc[7:0]; else if (is_reads) word[7:0] <= read_byte; byte_index <=
2'd0; state[SEND] <= 1'b1; end if (state[SEND]) begin if (ready) state[SUM] <= 1'b1; else
state[SEND] <= 1'b1; end if (state[SUM] && crc_busy) state[SUM] <= 1'b1; if (summed) begin word <=
{word[23:16], word[23:8]}; byte_index <= byte_index + 2'd1; if (!word_ends) begin state[SEND] <=
1'b1; end else begin index <= part_ends ? {INDEX_BITS{1'b0}} : index + 1'b1; if (part_ends) part <=
part + 2'd1; if (part_ends && part == CHECK) state[IDLE] <= 1'b1; else state[NEXT] <= 1'b1; end end
if (state[NEXT]) state[LOAD] <= 1'b1; if (wanted != 2'd0) waiting <= wanted; if (rst) begin state <=
5'd1 << IDLE; summed <= 1'b0; waiting <= 2'd0; end end endmodule
module lcdbus_sequencer #( parameter [0:0] HAS_SYNC = 1'b1 ) ( input wire clk, input wire rst, input
wire code_valid, output wire code_ready, input wire [7:0] code, input wire code_empty, input wire
code_follows, output reg free = 1'b0, output reg jump = 1'b0, output reg transfer_valid = 1'b0,
input wire transfer_done, output reg [1:0] transfer_kind = 2'd0, output reg [7:0] transfer_target =
8'd0, output reg [7:0] transfer_data = 8'd0, input wire bus_idle, output reg [ 3:0] variant = 4'd0,
output wire [23:0] operand, output reg set = 1'b0, output reg fence = 1'b0, output reg await_tick =
1'b0, input wire tick, output reg await_sync = 1'b0, input wire sync, input wire halt, output reg
bad_opcode = 1'b0, input wire stopping, output reg stopped = 1'b0 ); localparam [3:0] END = 4'h0,
FENCE = 4'h1, SELECT = 4'h2; localparam [3:0] WAIT = 4'h0, SYNC = 4'h1, MARK = 4'h2; localparam
[1:0] WRITE = 2'd0, READ = 2'd1; reg at_opcode = 1'b0; reg at_target = 1'b0; reg at_data = 1'b0; reg
[2:0] at_operand = 3'd0; reg decoding = 1'b0; reg offering = 1'b0; reg draining = 1'b0; reg
executing = 1'b0; reg waiting = 1'b0; reg looping = 1'b0; reg halted = 1'b0; reg [1:0] group = 2'd0;
reg [1:0] subgroup = 2'd0; reg span_ends = 1'b0; reg [7:0] target = 8'd0; wire [24:0] count; wire
[16:0] repeats; reg marking = 1'b0; reg in_loop = 1'b0; reg between_programs = 1'b0; wire is_mixed =
group == 2'b10; wire is_short = !subgroup[1]; wire take_opcode = at_opcode && code_valid; wire
take_data = at_data && code_valid && !transfer_valid; wire take_operand = at_operand != 3'd0 &&
code_valid; wire offer = offering && !transfer_valid; wire loop_repeats = repeats[16] || (variant[0]
&& !code_follows); wire can_stop = (between_programs && (at_opcode || waiting || await_tick ||
await_sync)) || (code_empty && code_ready); assign operand = count[23:0]; assign code_ready =
at_opcode || at_target || (at_data && !transfer_valid) || at_operand != 3'd0; lcdbus_counter
#(.WIDTH(25)) operand_counter ( .clk(clk), .clear(1'b0), .enable(waiting || take_operand),
.load(!waiting), .value({1'b1, code, count[23:8]}), .count(count) ); lcdbus_counter #(.WIDTH(17))
pass_counter ( .clk(clk), .clear(1'b0), .enable(marking || (jump && repeats[16])), .load(!jump),
.value(count[16:0]), .count(repeats) ); always @(posedge clk) begin free <= 1'b0; jump <= 1'b0; set
<= 1'b0; marking <= 1'b0; fence <= 1'b0; decoding <= 1'b0; looping <= 1'b0; executing <= 1'b0;
span_ends <= {subgroup, variant} == 6'd0; if (transfer_done) transfer_valid <= 1'b0; if
(take_opcode) begin {group, subgroup, variant} <= code; at_opcode <= 1'b0; at_data <= !code[7];
at_target <= code[7:6] == 2'b10; decoding <= code[7:5] == 3'b110; at_operand[0] <= code[7:5] ==
3'b111; if (!code[7]) target[7] <= code[6]; end if (at_target && code_valid) begin target <= code;
at_target <= 1'b0; at_data <= is_mixed; at_opcode <= !is_mixed; end if (!transfer_valid) begin
transfer_data <= code; transfer_target <= {offering ? variant[0] : target[7], target[6:0]};
transfer_kind <= !offering ? WRITE : variant[1] ? variant[1:0] : READ; end if (take_data || offer)
begin transfer_valid <= 1'b1; between_programs <= 1'b0; end if (take_data) begin {subgroup, variant}
<= {subgroup, variant} - 6'd1; at_opcode <= span_ends; at_data <= !span_ends && !is_mixed; at_target
<= !span_ends && is_mixed; end if (offer) begin offering <= 1'b0; at_opcode <= 1'b1; end if
(decoding) begin if (subgroup[0]) begin bad_opcode <= 1'b1; end else if (variant == END) begin free
<= !in_loop; between_programs <= 1'b1; at_opcode <= in_loop; end else if (variant == FENCE) begin
draining <= 1'b1; end else if (variant == SELECT) begin at_target <= 1'b1; end else if (variant[3:2]
== 2'b01) begin offering <= 1'b1; end else if (variant[3:1] == 3'b100) begin looping <= 1'b1; end
else begin bad_opcode <= 1'b1; end end if (looping) begin between_programs <= 1'b1; jump <=
loop_repeats && in_loop; free <= !(loop_repeats && in_loop); in_loop <= loop_repeats && in_loop; end
if (jump || free) at_opcode <= 1'b1; if (take_operand) begin at_operand <= at_operand << 1; draining
<= at_operand[2]; end if (draining && bus_idle && !transfer_valid) begin draining <= 1'b0; executing
<= 1'b1; end if (executing) begin if (is_short) begin fence <= 1'b1; free <= 1'b1; in_loop <= 1'b0;
between_programs <= 1'b1; end else if (!subgroup[0]) begin set <= 1'b1; between_programs <= 1'b0;
end else if (variant == WAIT) begin waiting <= 1'b1; end else if (variant == SYNC && HAS_SYNC) begin
await_sync <= 1'b1; end else if (variant == MARK) begin marking <= 1'b1; free <= 1'b1; in_loop <=
1'b1; end else if (variant[3:2] == 2'b01) begin await_tick <= 1'b1; end else begin bad_opcode <=
1'b1; end end if (set || (waiting && !count[24]) || tick || sync) begin waiting <= 1'b0; await_tick
<= 1'b0; await_sync <= 1'b0; at_opcode <= 1'b1; end if (halt || bad_opcode || (stopping &&
can_stop)) halted <= 1'b1; stopped <= rst || (halted && stopping && bus_idle && !transfer_valid &&
!stopped); if (halted || stopped) begin {at_opcode, at_target, at_data, at_operand} <= 6'd0;
{decoding, offering, draining, executing, waiting, looping} <= 6'd0; {await_tick, await_sync} <=
2'd0; end if (halt || stopped) transfer_valid <= 1'b0; if (stopped) begin halted <= 1'b0; bad_opcode
<= 1'b0; in_loop <= 1'b0; between_programs <= 1'b1; at_opcode <= 1'b1; end end endmodule
module lcdbus_settings #( parameter integer TIMING_BITS = 12, parameter integer BUSY_BITS = 16 ) (
input wire clk, input wire rst, input wire set, input wire [ 3:0] address, input wire [15:0] value,
output reg [4*TIMING_BITS+3:0] write_phases = {4 * (TIMING_BITS + 1) {1'b0}}, output reg
[4*TIMING_BITS+3:0] read_phases = {4 * (TIMING_BITS + 1) {1'b0}}, output reg [ TIMING_BITS:0]
turnaround = {(TIMING_BITS + 1) {1'b0}}, output reg is_8080 = 1'b0, output reg is_4bit = 1'b0,
output reg is_serial = 1'b0, output reg has_second_e = 1'b0, output reg busy_timed = 1'b0, output
reg busy_polled = 1'b0, output reg [ 1:0] sync_edges = 2'd0, output reg [BUSY_BITS-1:0] busy_limit =
{BUSY_BITS{1'b0}}, output reg [ 7:0] poll_mask = 8'd0, output reg poll_level = 1'b0, output reg [
7:0] backlight_level = 8'd0, output reg res_n = 1'b0, output reg started = 1'b0, output reg [ 7:0]
note = 8'd0 ); localparam [3:0] TURNAROUND = 4'd8, MODE = 4'd9, BUSY = 4'd10, POLL = 4'd11,
BACKLIGHT = 4'd12, RESET = 4'd13, STARTED = 4'd14, NOTE = 4'd15; localparam integer WIDTH =
TIMING_BITS + 1; localparam [WIDTH-1:0] BIAS = (1 << TIMING_BITS) - 2; wire [WIDTH-1:0] length =
{1'b0, value[TIMING_BITS-1:0]} + BIAS; integer phase; always @(posedge clk) begin if (set) begin for
(phase = 0; phase < 4; phase = phase + 1) begin if (address == {2'd0, phase[1:0]})
write_phases[phase*WIDTH+:WIDTH] <= length; if (address == {2'd1, phase[1:0]})
read_phases[phase*WIDTH+:WIDTH] <= length; end if (address == TURNAROUND) turnaround <= length; if
(address == MODE) begin {sync_edges, busy_polled, busy_timed} <= value[7:4]; {has_second_e,
is_serial, is_4bit, is_8080} <= value[3:0]; end if (address == BUSY) busy_limit <=
value[BUSY_BITS-1:0]; if (address == POLL) {poll_level, poll_mask} <= value[8:0]; if (address ==
BACKLIGHT) backlight_level <= value[7:0]; if (address == RESET) res_n <= value[0]; if (address ==
STARTED) started <= value[0]; if (address == NOTE) note <= value[7:0]; end if (rst) begin
{has_second_e, is_serial, is_4bit, is_8080} <= 4'd0; res_n <= 1'b0; started <= 1'b0; end end
endmodule
module lcdbus_spi ( input wire clk, input wire sck, input wire cs_n, input wire mosi, output wire
miso, output reg rx_valid = 1'b0, output reg [7:0] rx_data = 8'd0, input wire tx_valid, output wire
tx_ready, input wire [7:0] tx_data ); reg [2:0] bit_index = 3'd0; reg [6:0] rx_shift = 7'd0; reg
[7:0] rx_byte = 8'd0; reg [7:0] tx_shift = 8'd0; reg rx_toggle = 1'b0; reg taken_toggle = 1'b0; reg
[1:0] offer_sync = 2'd0; reg [7:0] tx_byte = 8'd0; reg offer_toggle = 1'b0; reg [2:0] rx_sync =
3'd0; reg [1:0] taken_sync = 2'd0; assign miso = tx_shift[7]; assign tx_ready = offer_toggle ==
taken_sync[1]; always @(posedge sck or posedge cs_n) begin if (cs_n) bit_index <= 3'd0; else
bit_index <= bit_index + 3'd1; end always @(posedge sck) begin rx_shift <= {rx_shift[5:0], mosi};
tx_shift <= {tx_shift[6:0], 1'b0}; offer_sync <= {offer_sync[0], offer_toggle}; if (bit_index ==
3'd7) begin rx_byte <= {rx_shift, mosi}; rx_toggle <= !rx_toggle; tx_shift <= offer_sync[1] !=
taken_toggle ? tx_byte : 8'd0; taken_toggle <= offer_sync[1]; end end always @(posedge clk) begin
rx_sync <= {rx_sync[1:0], rx_toggle}; rx_valid <= rx_sync[2] != rx_sync[1]; if (rx_sync[2] !=
rx_sync[1]) rx_data <= rx_byte; taken_sync <= {taken_sync[0], taken_toggle}; if (tx_valid &&
tx_ready) begin tx_byte <= tx_data; offer_toggle <= !offer_toggle; end end endmodule
module lcdbus_strobe #( parameter integer TIMING_BITS = 12, parameter [0:0] SLOW_TURN = 1'b0 ) (
input wire clk, input wire rst, input wire [4*TIMING_BITS+3:0] write_phases, input wire
[4*TIMING_BITS+3:0] read_phases, input wire [ TIMING_BITS:0] turnaround, input wire valid, output
wire ready, input wire reads, input wire strobes, input wire rs, input wire [2:0] select, input wire
[7:0] data, output wire running, output reg resting = 1'b0, output reg sample = 1'b0, output reg
bus_strobe = 1'b0, output reg bus_writes = 1'b0, output reg bus_rs = 1'b0, output reg [2:0]
bus_select_n = 3'd0, output reg [7:0] bus_data = 8'd0, output reg drives_data = 1'b0, output reg
shifter_on = 1'b0, output reg shifter_to_panel = 1'b0 ); localparam integer WIDTH = TIMING_BITS + 1;
localparam [WIDTH-1:0] ONE_CLOCK = 0, STEP = {SLOW_TURN, {TIMING_BITS{1'b0}}}; reg in_setup = 1'b0;
reg in_active = 1'b0; reg in_hold = 1'b0; reg in_idle = 1'b0; reg in_release = 1'b0; reg [2:0]
in_turn = 3'd0; reg [WIDTH-1:0] count = ONE_CLOCK; reg will_strobe = 1'b0; reg read_ended = 1'b0;
wire phase_ends = !count[TIMING_BITS]; wire between = resting || in_idle; wire aligned = shifter_on
&& shifter_to_panel != reads; wire [4*WIDTH-1:0] phases = shifter_to_panel ? write_phases :
read_phases; assign ready = between && phase_ends && aligned; assign running = in_setup ||
in_active; always @(posedge clk) begin count <= count - 1'b1; read_ended <= 1'b0; sample <=
read_ended; if (phase_ends) begin count <= ({WIDTH{between && aligned}} & phases[0+:WIDTH]) |
({WIDTH{in_setup}} & phases[WIDTH+:WIDTH]) | ({WIDTH{in_active}} & phases[2*WIDTH+:WIDTH]) |
({WIDTH{in_hold}} & phases[3*WIDTH+:WIDTH]) | ({WIDTH{between && !aligned && !shifter_to_panel}} &
turnaround) | ({WIDTH{in_release || in_turn[0] || in_turn[1]}} & STEP); if (between && !valid)
count[TIMING_BITS] <= 1'b0; resting <= (between && !valid) || in_turn[2]; in_setup <= between &&
valid && aligned; in_active <= in_setup; in_hold <= in_active; in_idle <= in_hold; in_release <=
between && valid && !aligned; in_turn <= {in_turn[1:0], in_release}; bus_strobe <= in_setup &&
will_strobe; read_ended <= bus_strobe && !bus_writes; if (in_release) begin shifter_on <= 1'b0;
drives_data <= 1'b0; end if (in_turn[0]) shifter_to_panel <= !reads; if (in_turn[1]) begin
shifter_on <= 1'b1; drives_data <= shifter_to_panel; end end if (valid && ready) begin will_strobe
<= strobes; bus_writes <= !reads; bus_rs <= rs; bus_select_n <= ~select; bus_data <= data; end if
(rst) begin {in_setup, in_active, in_hold, in_idle, in_release, in_turn} <= 8'd0; resting <= 1'b1;
count[TIMING_BITS] <= 1'b0; {bus_strobe, bus_writes, bus_rs, bus_select_n} <= 6'd0; {drives_data,
shifter_on, shifter_to_panel} <= 3'd0; end end endmodule
module lcdbus_sync #( parameter integer AGE_BITS = 22 ) ( input wire clk, input wire clear, input
wire fr, input wire [ 1:0] edges, input wire waiting, input wire [AGE_BITS-1:0] delay, output reg
sync = 1'b0, output reg timed_out = 1'b0 ); reg [2:0] line = 3'd0; reg edge_seen = 1'b0; reg
[AGE_BITS:0] age = {(AGE_BITS + 1) {1'b0}}; reg age_known = 1'b0; reg age_matches = 1'b0; reg [1:0]
misses = 2'd0; wire restart = edge_seen || age[AGE_BITS]; always @(posedge clk) begin line <=
{line[1:0], fr}; edge_seen <= line[2] != line[1] && edges[line[2]]; age <= restart ? {(AGE_BITS + 1)
{1'b0}} : age + 1'b1; if (restart) age_known <= edge_seen; age_matches <= age_known &&
age[AGE_BITS-1:0] == delay; sync <= waiting && age_matches && !sync; if (!waiting) misses <= 2'd0;
else if (restart) misses <= misses + 2'd1; if (misses == 2'd3) timed_out <= 1'b1; if (clear)
timed_out <= 1'b0; end endmodule
module lcdbus_transfer #( parameter integer BUSY_BITS = 16, parameter [0:0] TIMER_EACH_CHIP = 1'b1 )
( input wire clk, input wire clear, input wire is_4bit, input wire is_serial, input wire busy_timed,
input wire busy_polled, input wire [BUSY_BITS-1:0] busy_limit, input wire [ 7:0] poll_mask, input
wire poll_level, input wire valid, output reg done = 1'b0, input wire [1:0] kind, input wire rs,
input wire [3:0] chips, input wire [7:0] data, output wire idle, output reg [3:0] stuck_chips =
4'd0, output reg stuck = 1'b0, output reg cycle_valid = 1'b0, input wire cycle_ready, output reg
cycle_reads = 1'b0, output wire cycle_strobes, output wire cycle_rs, output wire [7:0] cycle_data,
input wire cycle_running, input wire sample, input wire [7:0] bus_data, output reg read_valid =
1'b0, output reg [7:0] read_data = 8'd0 ); localparam [1:0] READ = 2'd1, PARK = 2'd2, READY = 2'd3;
reg checking = 1'b0; reg listening = 1'b0; reg judging = 1'b0; reg polling = 1'b0; reg [2:0] part =
3'd0; reg [3:0] cycle_chips = 4'd0; reg cycle_is_poll = 1'b0; reg low_nibble_next = 1'b0; reg
status_valid = 1'b0; reg status_ready = 1'b0; reg [3:0] timers_free = 4'b1111; wire [3:0] running;
wire [3:0] timing = TIMER_EACH_CHIP ? running : {4{running[0]}}; wire [3:0] timers_used =
TIMER_EACH_CHIP ? cycle_chips : {3'd0, cycle_chips != 4'd0}; wire [3:0] timers_step = running &
{3'b111, !busy_polled || status_valid}; wire must_poll = busy_polled && chips != 4'd0; wire begins =
checking && valid && !stuck && !(busy_timed && (chips & timing) != 4'd0); wire last_part = is_serial
? part == 3'd7 : !is_4bit || part[0]; wire byte_sampled = sample && (!is_4bit || low_nibble_next);
assign idle = checking; assign cycle_strobes = polling || kind != PARK; assign cycle_rs = rs &&
!polling; assign cycle_data = { is_serial ? data[~part] : part[0] ? data[3] : data[7], part[0] ?
data[2:0] : data[6:4], data[3:0] }; genvar chip; generate for (chip = 0; chip < 4; chip = chip + 1)
begin : timers wire [BUSY_BITS:0] count; assign running[chip] = count[BUSY_BITS]; lcdbus_counter
#(.WIDTH(BUSY_BITS + 1)) timer ( .clk(clk), .clear(1'b0), .enable(!timers_free[chip] ||
timers_step[chip]), .load(!timers_free[chip]), .value({1'b1, busy_limit}), .count(count) ); end
endgenerate always @(posedge clk) begin done <= 1'b0; judging <= 1'b0; timers_free <= ~(busy_polled
? {3'd0, checking} : timers_used & {4{cycle_running}}); if (done) checking <= 1'b1; if (checking)
begin polling <= must_poll; cycle_reads <= must_poll || kind == READ; end if (begins) begin checking
<= 1'b0; cycle_valid <= must_poll || kind != READY; done <= !must_poll && kind == READY; end if
(cycle_valid && cycle_ready) begin cycle_chips <= chips; cycle_is_poll <= polling; part <= last_part
? 3'd0 : part + 3'd1; cycle_valid <= !last_part; listening <= last_part && polling; done <=
last_part && !polling; end if (sample) begin read_data <= is_4bit ? {read_data[3:0], bus_data[7:4]}
: bus_data; low_nibble_next <= is_4bit && !low_nibble_next; end read_valid <= byte_sampled &&
!cycle_is_poll; status_valid <= byte_sampled && cycle_is_poll; if (listening && status_valid) begin
status_ready <= ((read_data ^ {8{poll_level}}) & poll_mask) == 8'd0; listening <= 1'b0; judging <=
1'b1; end if (judging) begin if (status_ready) begin polling <= 1'b0; cycle_reads <= kind == READ;
cycle_valid <= kind != READY; done <= kind == READY; end else if (timing[0]) begin cycle_valid <=
1'b1; end else begin stuck <= 1'b1; stuck_chips <= chips; done <= 1'b1; end end if (clear) begin
{cycle_valid, listening, judging, done, stuck, low_nibble_next} <= 6'd0; checking <= 1'b1; part <=
3'd0; stuck_chips <= 4'd0; end end endmodule
module lcdbus_uart_rx #( parameter integer DIVIDER_BITS = 2 ) ( input wire clk, input wire rst,
input wire [DIVIDER_BITS-1:0] divider, input wire rx, output reg valid = 1'b0, output reg [ 7:0]
data = 8'd0 ); reg [2:0] line = 3'd0; reg busy = 1'b0; reg [DIVIDER_BITS-1:0] wait_clocks =
{DIVIDER_BITS{1'b0}}; reg [3:0] bit_index = 4'd0; always @(posedge clk) begin line <= {line[1:0],
rx}; valid <= 1'b0; if (!busy) begin busy <= line[2] && !line[1]; wait_clocks <= divider >> 1;
bit_index <= 4'd0; end else if (wait_clocks != {DIVIDER_BITS{1'b0}}) begin wait_clocks <=
wait_clocks - 1'b1; end else begin wait_clocks <= divider; bit_index <= bit_index + 4'd1; if
(bit_index == 4'd9) begin valid <= line[2]; busy <= 1'b0; end else begin data <= {line[2],
data[7:1]}; if (bit_index == 4'd0 && line[2]) busy <= 1'b0; end end if (rst) busy <= 1'b0; end
endmodule
module lcdbus_uart_tx #( parameter integer DIVIDER_BITS = 2 ) ( input wire clk, input wire rst,
input wire [DIVIDER_BITS-1:0] divider, input wire valid, output reg ready = 1'b0, input wire [ 7:0]
data, output wire tx ); reg [DIVIDER_BITS-1:0] wait_clocks = {DIVIDER_BITS{1'b0}}; reg [3:0]
bit_index = 4'd0; reg sending = 1'b0; reg low = 1'b0; assign tx = !low; always @(posedge clk) begin
ready <= 1'b0; if (wait_clocks != {DIVIDER_BITS{1'b0}}) begin wait_clocks <= wait_clocks - 1'b1; end
else if (sending) begin wait_clocks <= divider; bit_index <= bit_index + 4'd1; low <= !bit_index[3]
&& !data[bit_index[2:0]]; sending <= !bit_index[3]; ready <= bit_index[3]; end else begin if (valid)
wait_clocks <= divider; bit_index <= 4'd0; low <= valid; sending <= valid; end if (rst) begin
sending <= 1'b0; low <= 1'b0; end end endmodule
module lcdbus_sim_top #( parameter integer CLOCK_KHZ = 48000, parameter [0:0] LINK_IS_SPI = 1'b0,
parameter integer ADDRESS_BITS = 17, parameter integer WIDE_MEMORY = 1, parameter integer READ_BITS
= 7, parameter integer TIMING_BITS = 12, parameter integer BUSY_BITS = 16, parameter integer
FEATURES = 15 ) ( input wire clk, input wire [13:0] uart_divider, input wire uart_rx, input wire
spi_sck, input wire spi_cs_n, input wire spi_mosi, output wire link_out, input wire [ 7:0] data_in,
input wire fr, output reg [18:0] pins = 19'h17400, output reg is_quiet ); reg rst = 1'b1; reg [7:0]
data_sampled = 8'd0; wire [18:0] pads; wire link_stirring; reg [3:0] quiet_clocks = 4'd0; reg [10:0]
alarms_before = 11'd0; lcdbus_engine #( .CLOCK_KHZ(CLOCK_KHZ), .LINK_IS_SPI(LINK_IS_SPI),
.DIVIDER_BITS(14), .ADDRESS_BITS(ADDRESS_BITS), .WIDE_MEMORY(WIDE_MEMORY[0]), .READ_BITS(READ_BITS),
.TIMING_BITS(TIMING_BITS), .BUSY_BITS(BUSY_BITS), .FEATURES(FEATURES[3:0]) ) engine ( .clk(clk),
.rst(rst), .uart_divider(uart_divider), .uart_rx(uart_rx), .spi_sck(spi_sck), .spi_cs_n(spi_cs_n),
.spi_mosi(spi_mosi), .link_out(link_out), .lcd_d_in(data_sampled), .lcd_fr(fr),
.lcd_d_out(pads[7:0]), .lcd_d_drive(pads[8]), .lcd_rs(pads[9]), .lcd_wr_rw(pads[10]),
.lcd_rd_e(pads[11]), .lcd_cs(pads[14:12]), .lcd_res_n(pads[15]), .shifter_oe_n(pads[16]),
.shifter_dir(pads[17]), .backlight(pads[18]) ); generate if (LINK_IS_SPI) begin : spi assign
link_stirring = engine.tx_valid ? engine.tx_ready : !engine.reply.state[0]; end else begin : uart
assign link_stirring = !engine.reply.state[0] || engine.uart.receiver.busy ||
engine.uart.transmitter.wait_clocks != 14'd0; end endgenerate function [10:0] alarms(); alarms = {
engine.bus.transfer.running, engine.bus.sequencer.count[24], engine.bus.pacer.due,
engine.bus.pacer.stale, engine.bus.scan.age_matches, engine.bus.scan.restart,
engine.bus.sync_timed_out, engine.bus.dimmed }; endfunction always @* begin is_quiet = 1'b0; if
(quiet_clocks >= 4'd12) is_quiet = alarms() == alarms_before; end always @(posedge clk) begin rst <=
1'b0; data_sampled <= data_in; pins <= pads; quiet_clocks <= 4'd0; if (engine.bus.resting &&
!link_stirring) begin alarms_before <= alarms(); if (!(engine.rx_valid || engine.stopped ||
engine.queue.reading || engine.bus.tick || !engine.bus.transfer_idle ||
engine.bus.sequencer.executing || alarms() != alarms_before)) begin quiet_clocks <= quiet_clocks +
{3'd0, quiet_clocks != 4'hF}; end end end endmodule
