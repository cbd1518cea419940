#!/usr/bin/env bats

load helpers

setup() { built=${RELEASE_BUILD:-$ROOT/build}/bitstream/icebreaker-uart; }

@test "an unknown board, link or baud rate is refused with the choices" {
    run make bitstream BUILD="$BATS_TEST_TMPDIR" BOARD=icestick LINK=spi
    ((status != 0))
    prints "icebreaker-spi" "icestick-uart"
    for baud in 11000000 9600000 fast 300; do
        run make bitstream BUILD="$BATS_TEST_TMPDIR" BAUD=$baud
        ((status != 0))
        prints BAUD
    done
    [[ -z $(find "$BATS_TEST_TMPDIR" -name '*.bin') ]]
}

@test "an illegal parameter stops synthesis and simulation, and is named" {
    for pair in CLOCK_KHZ=999 DIVIDER_BITS=1 ADDRESS_BITS=11 ADDRESS_BITS=23 WIDE_MEMORY=2 \
        READ_BITS=9 TIMING_BITS=5 TIMING_BITS=16 BUSY_BITS=7 FEATURES=256; do
        run verilator --lint-only -y rtl -y rtl/link -y rtl/queue -y rtl/bus "-G$pair" \
            rtl/lcdbus_engine.v
        ((status != 0))
        prints "${pair%=*}_must_be"
    done
    for pair in CLOCK_KHZ=60000 READ_BITS=9; do
        run make bitstream BUILD="$BATS_TEST_TMPDIR" ENGINE_icebreaker=CLOCK_KHZ=48000 \
            TOP_icebreaker="$pair"
        ((status != 0))
        prints "${pair%=*}_must_be"
    done
}

@test "a build that passes only because its clock was not constrained fails" {
    grep -v '^set_frequency' constraints/icebreaker.pcf >"$BATS_TEST_TMPDIR/loose.pcf"
    run rtl/boards/place CLOCK_KHZ=48000 "$BATS_TEST_TMPDIR/loose.asc" --up5k --package sg48 \
        --pcf "$BATS_TEST_TMPDIR/loose.pcf" --json "$built/netlist.json" --no-tmdriv
    ((status == 1))
    prints "not shown to close at 48 MHz"
}

@test "every panel output leaves from an I/O cell's register, and each pad is as the pin file says" {
    local bitstream=${built%/bitstream/*}/icebreaker-uart.bin changed=$BATS_TEST_TMPDIR/changed.pcf
    rtl/boards/check-pins "$bitstream" constraints/icebreaker.pcf sg48 uart
    sed 's/-pullup yes lcd_d\[3\]/lcd_d[3]/; s/lcd_res_n/-pullup yes &/; /shifter_dir/d
        s/lcd_rs 43/lcd_rs 9/; s/uart_tx 9/uart_tx 43/; s/lcd_fr 21/lcd_fr 25/
        s/backlight 25/backlight 21/' constraints/icebreaker.pcf >"$changed"
    run rtl/boards/check-pins "$bitstream" "$changed" sg48 uart
    ((status == 1))
    prints 'lcd_d[3] (pin 45) has a pull-up' 'lcd_res_n (pin 32) has no pull-up' 'pin 27 drives' \
        'lcd_rs (pin 9) is a plain output' 'backlight (pin 21) is an input'
}
