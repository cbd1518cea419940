`default_nettype none

// Proves that every long span takes exactly its own bytes and gives exactly what they stand for,
// however either side stalls. The table has 16 entries. Entry 1, which every form can name, is
// followed. Nothing is assumed of the inputs.
module expander_proof (
    input wire       clk,
    input wire       clear,
    input wire       wants_start,
    input wire [2:0] next_form,
    input wire       code_valid,
    input wire [7:0] code,
    input wire       ready
);
    localparam [2:0] BYTES = 0, RUN = 1, TABLE = 2, INDEX1 = 3, INDEX4 = 4;  // the rest: INDEX8

    reg [2:0] form = BYTES;
    wire busy, code_ready, valid;
    wire [7:0] data;
    wire start = wants_start && !busy;

    lcdbus_expander #(.TABLE_BITS(4)) dut (
        .clk(clk), .clear(clear), .start(start), .is_bytes(form == BYTES), .is_run(form == RUN),
        .is_table(form == TABLE), .is_index1(form == INDEX1), .is_index4(form == INDEX4),
        .busy(busy), .code_valid(code_valid), .code_ready(code_ready), .code(code),
        .valid(valid), .ready(ready), .data(data)
    );

    // What has passed, counted apart from the design.
    reg [17:0] taken = 18'd0, given = 18'd0;
    reg [15:0] count_less_1 = 16'd0, latest = 16'd0, entry_1 = 16'd0;
    reg was_busy = 1'b0, was_stalled = 1'b0, has_entry_1 = 1'b0;
    reg [1:0] silence = 2'd0;
    wire take = code_valid && code_ready;
    wire [17:0] count = 18'(count_less_1) + 1;
    wire [17:0] item = form == BYTES ? given : given >> 1;

    // The bytes of the span, its count included, up to those of this item.
    function [17:0] size_through(input [17:0] number);
        size_through = 2 + (form == RUN ? 2 : form == TABLE ? 2 * number + 2 :
            form == INDEX1 ? number / 8 + 1 : form == INDEX4 ? number / 2 + 1 : number + 1);
    endfunction

    always @(posedge clk) begin
        was_busy <= busy && !clear;
        was_stalled <= valid && !ready && !clear;
        silence <= busy && !code_ready && !valid && !clear ? silence + 2'd1 : 2'd0;
        if (take) begin
            taken <= taken + 1;
            latest <= {latest[7:0], code};
            if (taken == 0) count_less_1[7:0] <= code;
            if (taken == 1) count_less_1[15:8] <= code;
            if (form == TABLE && taken[4:0] == 5 && !clear) begin
                {has_entry_1, entry_1} <= {1'b1, latest[7:0], code};
            end
        end
        if (valid && ready) given <= given + 1;
        if (start) {form, taken, given} <= {next_form, 36'd0};
    end

    wire is_indexed = form >= INDEX1, has_values = form == RUN || form == TABLE;
    wire [7:0] index = form == INDEX1 ? 8'(latest[{1'b0, ~item[2:0]}]) :
        form == INDEX4 ? {4'd0, item[0] ? latest[3:0] : latest[7:4]} : latest[7:0];
    wire [15:0] value = is_indexed ? entry_1 : latest;
    wire is_low = form == BYTES || given[0];
    wire is_known = !is_indexed || (index[3:0] == 1 && has_entry_1);

    (* hierconn *) wire [7:0] \dut.index , \dut.state ;
    wire [1:0] at_count;
    wire at_high, at_low, looking_up, giving_high, giving_low, stepping;

    assign {stepping, giving_low, giving_high, looking_up, at_low, at_high, at_count} = \dut.state ;

    always @* begin
        // Each byte comes from the latest bytes taken, and those are the right ones.
        if (valid) assert (form != TABLE && item < count && taken == size_through(item));
        if (valid && is_known) assert (data == (is_low ? value[7:0] : value[15:8]));
        if (looking_up) assert (\dut.index == index);
        // A span ends with nothing missing and nothing extra, and never hangs.
        if (was_busy && !busy) begin
            assert (taken == size_through(count - 1));
            assert (given == (form == TABLE ? 0 : form == BYTES ? count : 2 * count));
        end
        if (!busy) assert (!code_ready && !valid);
        if (was_stalled) assert (valid);
        assert (silence <= 2);
    end

    // For the induction.
    (* hierconn *) wire [15:0] \dut.item , \dut.last_item , \dut.taken , \dut.entry ;
    (* hierconn *) wire [15:0] \dut.entries[1] ;
    wire [3:0] taking = {at_count, at_high, at_low};
    wire [7:0] state = \dut.state ;
    wire [17:0] at = 18'(\dut.item );
    wire [3:0] spent = form == INDEX1 ? 4'(at[2:0]) : {1'b0, at[0], 2'd0};
    wire [3:0] shift = looking_up ? spent : spent + (form == INDEX1 ? 4'd1 : 4'd4);

    always @* begin
        assert ((state & (state - 8'd1)) == 0 && busy == (state != 0));
        assert (code_ready == (taking != 0));
        if (has_entry_1 && !(stepping && form == TABLE && at[3:0] == 1)) begin
            assert (\dut.entries[1] == entry_1);
        end
        if (stepping && form == TABLE && at[3:0] == 1) assert (entry_1 == latest);
        if (at_count != 0) assert (taken == 18'(at_count[1]) && given == 0);
        if (at_count[1]) assert (at == 0 && \dut.last_item [7:0] == count_less_1[7:0]);
        if (busy && at_count== 0) begin
            assert (\dut.last_item == count_less_1 && at < count);
            assert (taken == size_through(at) - 18'(taking[1:0]));
            assert (given == (form == TABLE ? 0 : form == BYTES ? at + 18'(stepping) :
                2 * at + 18'({stepping, giving_low})));
        end
        if (at_high) assert (has_values);
        if (looking_up || giving_high) assert (form != BYTES && form != TABLE);
        if (looking_up) assert (is_indexed);
        if (taking[1:0] != 0 && form == RUN) assert (at == 0);
        if (at_low && (form == INDEX1 || form == INDEX4)) assert (spent == 0);
        if (at_low && has_values) assert (\dut.taken [15:8] == latest[7:0]);
        if (busy && taking == 0) begin
            if (has_values) assert (\dut.taken == latest);
            if (form == INDEX1 || form == INDEX4) assert (\dut.taken [7:0] == latest[7:0] << shift);
        end
        if (valid && is_indexed && is_known) assert (\dut.entry == entry_1);
    end
endmodule

`default_nettype wire
