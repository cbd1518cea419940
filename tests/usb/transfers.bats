#!/usr/bin/env bats
# Transfers that are slow to complete, or that fail, over the real libftdi1.

load ../cli/helpers
load helpers

setup_file() {
    cd "$BATS_FILE_TMPDIR" || return
    for seed in {1..8}; do noise_pbm "$seed.pbm" 128 64 "$seed"; done
    lcdbus show 8.pbm -p mi12864p -d sim --snapshot last.pbm
}

setup() {
    cd "$BATS_FILE_TMPDIR" || return
    export LCDBUS_PANEL=mi12864p LCDBUS_DEVICE=ftdi
}

# plays STATUS LINK SCENE [SETTINGS]
plays() {
    on_board mi12864p "link.mode=$2 ${4:-}" "$3"
    exits "$1" play {1..8}.pbm --fps 1000 --set frames.lead_ms=1 --link "$2"
}

# The test libusb's clock is simulated, so these are counts and not timings of this machine.
@test "with 1 ms a completion, sprite and noise keep 90% of their rates on both links" {
    local row link workload frames fps
    for row in 'uart sprite 400 17267' 'uart noise 25 1108' 'spi sprite 1000 51650' 'spi noise 70 3320'; do
        read -r link workload frames fps <<<"$row"
        on_board mi12864p "link.mode=$link sim.usb_transfer_us=1000"
        exits 0 bench --link "$link" --workload "$workload" --frames "$frames" --json
        json "j['fps'] >= 0.9 * $fps"
    done
}

@test "a lone frame waits for no completion on its way out, and for one on its way back" {
    on_board mi12864p 'link.mode=spi sim.usb_transfer_us=5000'
    exits 0 bench --link spi --workload sprite --frames 2 --json
    json "5 < j['latency_ms'] < 11"
}

@test "frames go out although the program makes no further call" {
    for link in uart spi; do
        on_board mi12864p "link.mode=$link sim.usb_transfer_us=1000"
        run -0 over_test_usb "${LCDBUS%/*}/tests/usb-absent" "$link"
        (($(lit "$TEST_USB_OUT/glass.pbm") == 128 * 64))
    done
}

@test "failed reads and writes are survived, and the MPSSE never takes data for an opcode" {
    for link in uart spi; do
        for scene in bad-read=2 bad-write=7 'bad-read=3 bad-write=11 halts'; do
            plays 0 "$link" "$scene" sim.usb_transfer_us=250
            logged 'lost a packet'
            glass_is last.pbm
        done
    done
}

@test "a kernel with room for few transfers loses no byte" {
    on_board mi12864p '' most-transfers=3
    exits 0 bench --workload sprite --frames 50 --json
    json "j['link_bytes_per_frame'] < 80"
}

@test "a chip whose every read fails, or that takes no more bytes, is given up within two seconds" {
    for scene in bad-read=1 wedge-ms=8; do
        plays 3 spi "$scene"
        (($(logged_at_us exit) < 2000000))
    done
}

@test "a stray byte from the MPSSE is not taken for the pins' levels" {
    plays 3 spi 'late-byte unconfigured'
    says 'CDONE is low'
    plays 0 spi late-byte
    glass_is last.pbm
}
