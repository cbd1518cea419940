`default_nettype none

// Shows that each kind of transfer can happen, so that the proofs are not of a bus at rest.
module transfer_covers (
    input wire       clk,
    input wire [7:0] bus_in
);
    (* anyconst *) wire is_8080, is_4bit, is_serial, has_second_e, busy_timed, busy_polled, rs;
    (* anyconst *) wire wants_read, parks;
    (* anyconst *) wire [2:0] select;
    reg rst = 1'b1;
    wire done, stuck, read_valid, valid, ready, reads, strobes, cycle_rs, running, sample;
    wire strobe, writes, wr_rw, rd_e, res_n;
    wire [2:0] select_n;
    wire [7:0] cycle_data, bus_data, read_data, lcd_d;

    lcdbus_transfer #(.BUSY_BITS(8)) transfer (
        .clk(clk), .clear(rst), .is_4bit(is_4bit), .is_serial(is_serial), .busy_timed(busy_timed),
        .busy_polled(busy_polled), .busy_limit(8'd1), .poll_delay(8'd1), .poll_mask(8'h80),
        .poll_level(1'b0), .poll_rs(1'b0),
        .valid(!rst), .done(done), .reads(wants_read), .parks(parks), .only_waits(1'b0),
        .rs(rs), .chips(4'd1), .data(8'hA5), .idle(),
        .stuck_chips(), .stuck(stuck), .cycle_valid(valid), .cycle_ready(ready),
        .cycle_reads(reads), .cycle_strobes(strobes), .cycle_rs(cycle_rs), .cycle_data(cycle_data),
        .cycle_running(running), .sample(sample), .bus_data(bus_in), .read_valid(read_valid),
        .read_data(read_data)
    );

    lcdbus_strobe #(.TIMING_BITS(6)) generator (
        .clk(clk), .rst(rst), .write_phases(28'd0), .read_phases(28'd0), .turnaround(7'd0),
        .valid(valid), .ready(ready), .reads(reads),
        .strobes(strobes), .rs(cycle_rs), .select(select), .data(cycle_data), .running(running),
        .resting(), .sample(sample), .bus_strobe(strobe), .bus_writes(writes), .bus_rs(),
        .bus_select_n(select_n), .bus_data(bus_data), .drives_data(), .shifter_on(),
        .shifter_to_panel()
    );

    lcdbus_pins pins (
        .is_8080(is_8080), .is_serial(is_serial), .has_second_e(has_second_e),
        .reset_released(1'b0), .strobe(strobe), .writes(writes), .select_n(select_n),
        .data(bus_data), .lcd_d(lcd_d), .lcd_wr_rw(wr_rw), .lcd_rd_e(rd_e), .lcd_cs(),
        .lcd_res_n(res_n)
    );

    reg [7:0] shifted_out = 8'd0;
    reg [1:0] writes_seen = 2'd0;
    wire is_wide = !is_4bit && !is_serial;

    always @(posedge clk) begin
        rst <= 1'b0;
        if (strobe && writes) begin
            writes_seen <= writes_seen + 2'd1;
            shifted_out <=
                is_serial ? {shifted_out[6:0], lcd_d[7]} : {shifted_out[3:0], lcd_d[7:4]};
        end
    end

    always @* begin
        cover (is_wide && is_8080 && !wr_rw && lcd_d == 8'hA5);
        cover (is_wide && is_8080 && !rd_e);
        cover (is_wide && !is_8080 && rd_e && !wr_rw && lcd_d == 8'hA5);
        cover (is_wide && !is_8080 && read_valid && read_data == 8'h5A);
        cover (is_4bit && !is_serial && shifted_out == 8'hA5);
        cover (is_4bit && !is_serial && read_valid && read_data == 8'h5A);
        cover (is_serial && shifted_out == 8'hA5);
        cover (has_second_e && res_n && !rd_e && !is_8080);
        cover (is_wide && busy_timed && !busy_polled && writes_seen == 2'd2);
        cover (is_wide && busy_polled && writes_seen == 2'd1);
        cover (stuck);
        cover (done && parks);
    end
endmodule

`default_nettype wire
