#!/usr/bin/env bats
# The unmodified command and Debian's libftdi1, over a libusb that plays an FT2232H.

load ../cli/helpers
load helpers

setup_file() {
    cd "$BATS_FILE_TMPDIR" || return
    for seed in {1..12}; do noise_pbm "$seed.pbm" 128 64 "$seed"; done
    "$PYTHON" -c 'from PIL import Image
first, *rest = (Image.open(f"{n}.pbm").convert("L") for n in range(1, 13))
first.save("clip.gif", save_all=True, append_images=rest, duration=20)'
    # The same dots that `show` gives for the last frame, whatever black and white stand for.
    lcdbus show 12.pbm -p mi12864p -d sim --snapshot last.pbm
    lcdbus show 1.pbm -p mi12864p -d sim --snapshot first.pbm
    (($(lit last.pbm) > 3000))
}

setup() {
    cd "$BATS_FILE_TMPDIR" || return
    export LCDBUS_PANEL=mi12864p LCDBUS_DEVICE=ftdi
    on_board mi12864p
}

left_as_found() {
    logged 'A is left with ftdi_sio, in bit mode 0, with latency 16 ms' \
        'B is left with ftdi_sio, in bit mode 0, with latency 16 ms'
}

@test "an animation plays over the UART, which takes only channel B and gives it back" {
    exits 0 play clip.gif
    glass_is last.pbm
    logged 'B claimed' 'B baud 12000000' 'B detached from ftdi_sio' 'B released'
    never_logged 'A claimed'
    never_logged 'A detached'
    left_as_found
}

@test "an animation plays over SPI, which takes only channel A and gives it back" {
    on_board mi12864p link.mode=spi
    exits 0 play clip.gif --link spi
    glass_is last.pbm
    logged 'A claimed' 'A bit mode 2'
    never_logged 'B claimed'
    left_as_found
}

@test "slower UART rates work, with whole and fractional divisors" {
    for baud in 3000000:3000000 921600:923076; do
        on_board mi12864p "link.baud=${baud%:*}"
        exits 0 show 1.pbm --set "link.baud=${baud%:*}"
        logged "B baud ${baud#*:}"
        glass_is first.pbm
    done
}

@test "a polled panel is written and read back over both links" {
    for link in uart spi; do
        on_board ks0108-12864 "link.mode=$link sim.state=$BATS_TEST_TMPDIR/$link"
        exits 0 show 1.pbm -p ks0108-12864 --link "$link"
        exits 0 dump "$BATS_TEST_TMPDIR/dump.pbm" -p ks0108-12864 --link "$link"
        glass_is first.pbm
        cmp "$BATS_TEST_TMPDIR/dump.pbm" first.pbm
    done
}

@test "iceprog's device strings find the board" {
    for device in i:0x0403:0x6010 s:0x0403:0x6010:ibTEST01 d:001/005; do
        exits 0 show 1.pbm -d "$device"
        glass_is first.pbm
    done
}

@test "each failure to open has its own message and remedy, and never falls back to the simulator" {
    local scene messages=()
    local -A wanted=([absent]='Plug the board in' [forbidden]='udev' [busy]='another program'
        [no-engine]='make flash' [other-version]='version 2')
    for scene in "${!wanted[@]}"; do
        for link in uart spi; do
            on_board mi12864p "link.mode=$link" "$scene"
            exits 3 show 1.pbm --link "$link"
            says "${wanted[$scene]}"
            (($(logged_at_us exit) < 2000000))
            [[ $scene == busy ]] || left_as_found
        done
        messages+=("${stderr//$'\n'/ }")
    done
    (($(printf '%s\n' "${messages[@]}" | sort -u | wc -l) == 5))
}

@test "the wrong link or rate for the bitstream finds no engine and fights no pin" {
    exits 3 show 1.pbm --link spi
    says 'make flash'
    exits 3 show 1.pbm --set link.baud=6000000
    says 'make flash'
    on_board mi12864p link.mode=spi
    exits 3 show 1.pbm
    says 'make flash'
}

@test "SPI drives no pin while the FPGA reads its flash" {
    on_board mi12864p link.mode=spi unconfigured
    exits 3 show 1.pbm --link spi
    never_logged FAULT
    left_as_found
}

@test "another device at the given address is left alone" {
    exits 2 show 1.pbm -d d:001/002
    says 'left alone'
}

@test "devices lists the board without claiming it" {
    exits 0 devices
    prints ibTEST01 iCEBreaker
    never_logged claimed
    never_logged detached
    left_as_found
}

@test "Ctrl-C gives ftdi_sio back, and leaves a whole frame" {
    for link in uart spi; do
        on_board mi12864p "link.mode=$link" interrupt-ms=150
        run lcdbus play clip.gif --fps 1 --link "$link"
        ((status == 0 || status == 130))
        (($(logged_at_us exit) < 300000))
        glass_is first.pbm
        left_as_found
    done
}

@test "the latency timer is lowered, and frames go in large writes that do not wait for replies" {
    local writes
    exits 0 play clip.gif --fps 1000
    glass_is last.pbm
    logged 'B latency 1 ms'
    writes=$(sed -n 's/.*B took .* bytes in \(.*\) writes/\1/p' "$TEST_USB_OUT/log")
    ((writes < 150 && $(logged_at_us exit) < 200000))
}

@test "a program killed in mid-packet, and its stale bytes, do not trouble the next" {
    for link in uart spi; do
        local board="link.mode=$link sim.state=$BATS_TEST_TMPDIR/$link"
        local slow=(--link "$link" --set link.spi_hz=1000000 --set link.baud=1000000)
        on_board mi12864p "$board link.baud=1000000" kill-ms=70
        exits 137 play clip.gif --fps 1000 "${slow[@]}"
        logged 'is left without ftdi_sio'
        on_board mi12864p "$board link.baud=1000000" stale
        exits 0 show 1.pbm "${slow[@]}"
        glass_is first.pbm
    done
}

@test "unplugging gives an error within two seconds" {
    for link in uart spi; do
        on_board mi12864p "link.mode=$link sim.unplug_at_ms=120"
        exits 3 play clip.gif --link "$link"
        says unplugged
        (($(logged_at_us exit) - $(logged_at_us unplugged) < 2000000))
    done
}

@test "a board that is plugged in again, at a new address, is reopened with its picture" {
    for link in uart spi; do
        on_board mi12864p "link.mode=$link sim.unplug_at_ms=200 sim.unplug_for_ms=100"
        run -0 over_test_usb "${LCDBUS%/*}/tests/usb-reopen" "$link"
        prints unplugged
        logged 'plugged in'
        (($(lit "$TEST_USB_OUT/glass.pbm") == 128 * 64))
        left_as_found
    done
}

@test "the test libusb fails a run with a violation" {
    exits 99 show 1.pbm --set timing.cycle_ns=125
    logged 'FAULT violation' '166 ns'
}

@test "the test libusb fails a run that could harm a board" {
    local mistake careless=${LCDBUS%/*}/tests/usb-careless
    local -A wanted=([eeprom]=EEPROM [flash]='select the flash' [creset]='reset the FPGA'
        [miso]=MISO [dtr]=DTR [mpsse-on-b]='channel B' [wrong-edge]='opcode 0x10')
    for mistake in "${!wanted[@]}"; do
        run -99 over_test_usb "$careless" "$mistake"
        prints FAULT "${wanted[$mistake]}"
    done
}

@test "the test libusb treats libftdi's defaults as a real chip and kernel do" {
    run -0 over_test_usb "${LCDBUS%/*}/tests/usb-careless" none
    prints 'read 0'
    (($(logged_at_us exit) >= 16000))
    logged 'A baud 9600' 'A is left without ftdi_sio, in bit mode 2'
}
