#!/usr/bin/env bats
# What the FTDI transport refuses, and the doctor over the real libftdi1.

load ../cli/helpers
load helpers

setup() { on_board mi12864p; }

@test "a malformed device string is bad usage, and the forms are listed" {
    local device
    for device in usb d:1 d:1/2/3 d:1/999 i:0x0403 i:0x0403:0x6010: i:-1:0x6010 i:0x10403:0x6010 \
        s:0x0403:0x6010 s:0x0403:0x6010: "s:0x0403:0x6010:$(printf '%%s%.0s' {1..200})"; do
        exits 2 clear -p mi12864p -d "$device"
        says "is not a device" s:0x0403:0x6010:SERIAL
    done
    exits 2 clear -p mi12864p -d /dev/ttyUSB1
    says "not a tty"
}

@test "a string that names another board does not fall on this one" {
    exits 3 clear -p mi12864p -d s:0x0403:0x6010:ibTEST0
    says "no FTDI board"
    exits 3 clear -p mi12864p -d i:0x0403:0x6010:1
    says "no FTDI board"
    exits 3 clear -p mi12864p -d i:0403:6010
    says "need 0x"
}

@test "a forbidden board may be the one whose serial number was asked for" {
    on_board mi12864p "" forbidden
    exits 3 clear -p mi12864p -d s:0x0403:0x6010:ibTEST01
    says "no permission"
}

@test "SPI on the UART's channel is refused" {
    exits 2 clear -p mi12864p -d ftdi --link spi --set link.channel=B
    says "would drive the FPGA's UART output"
}

@test "a rate that the chip cannot make is refused, with the nearest" {
    exits 2 clear -p mi12864p -d ftdi --set link.baud=9600000
    says "nearest rate is 8000000"
}

@test "the build and the library refuse the same rates" {
    local baud refusal
    # Either side of the 2% around 12, 8, 6 and 5.647 Mbaud.
    for baud in 11764705 11764706 8163265 8163266 7843137 7843138 6122448 6122449 5882352 5882353 \
        5762305 5762306; do
        # With a clock that suits the rate, only the FTDI chip can be the reason.
        refusal=$("$ROOT/rtl/boards/check-baud" $baud $((baud * 4 / 1000)) 2>&1) || true
        run lcdbus clear -p mi12864p -d ftdi --set link.baud=$baud
        [[ $(grep -o 'nearest rate is [0-9]*' <<<"$output") == \
            "$(grep -o 'nearest rate is [0-9]*' <<<"$refusal")" ]]
        echo "${refusal:+refused}" >>"$BATS_TEST_TMPDIR/verdicts"
    done
    [[ $(grep -c refused "$BATS_TEST_TMPDIR/verdicts") == 6 ]]
}

@test "the doctor names a bad line through the real libftdi1" {
    on_board powerlight-19264 sim.fault=cs1-high
    exits 1 doctor -p powerlight-19264 -d ftdi
    prints "cs1 is stuck high"
}
