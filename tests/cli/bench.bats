#!/usr/bin/env bats

load helpers
load ../usb/helpers

@test "bench reports the rate, its limit and the costs, with every frame verified" {
    exits 0 bench -p mi12864p --workload stored --frames 9 --json
    json 'j["frames"] == j["frames_verified"] == 10 and j["limit"] == "bus"'
    json '5600 < j["fps"] < 5748 and 0.99 < j["share"] < 1.001 and j["bus_cycles_per_frame"] == 1048'
    exits 0 bench -p jhd615 --workload video --frames 3
    prints "fps:" "busy" "link bytes" "latency" "3 frames on the model" "simulated time"
    exits 0 bench -p hd44780-16x2 --workload sprite --frames 3
    exits 0 bench -p gg1206 --frames 2 --set panel.rotate=180 --set panel.invert=yes
}

@test "the limit is the datasheet's, whatever the driver's settings" {
    # 8 pages of 3 addresses and 128 bytes, at 200 ns and at 166 ns.
    exits 0 bench -p gg1206 --workload stored --frames 4 --json
    json 'round(j["limit_fps"]) == 4771 and round(j["share"], 2) == 0.87'
    json 'j["stats"]["torn_scans"] <= j["stats"]["scans"]'
    exits 0 bench -p mi12864p --workload stored --frames 2 --set timing.cycle_ns=2000 --json
    json 'round(j["limit_fps"]) == 5748 and j["share"] < 0.09'
    # 80 characters, each 10 periods of 270 kHz and a strobe of 450 ns.
    exits 0 bench -p jhd615 --frames 2 --set busy.mode=timed --set busy.time_ns=100000 --json
    json 'j["limit"] == "busy" and round(j["limit_fps"], 1) == 333.4 and j["share"] < 0.4'
    exits 0 bench -p hd44780-16x2 --workload stored --frames 2 --json
    json 'round(j["limit_fps"]) == 785'
}

@test "timed waits at the character controller's own speed beat 38 us a byte, and break no rule" {
    exits 0 bench -p jhd615 --frames 4 --set busy.mode=timed --set busy.time_ns=37038 --json
    json 'j["fps"] > 1e6 / (80 * 38) and j["violations"] == []'
}

@test "a run that takes over a board counts no more torn scans than scans" {
    for _ in 1 2 3; do
        exits 0 bench -p st7565-12864 --frames 2 --set "sim.state=$BATS_TEST_TMPDIR/board" --json
        json 'j["stats"]["torn_scans"] <= j["stats"]["scans"]'
    done
}

@test "the limit of an SPI link is that of the clock that the FTDI chip makes" {
    # 15 MHz is the next below 30, and a frame is 8,192 bits.
    exits 0 bench -p mi12864p --link spi --set link.spi_hz=29000000 --frames 10 --json
    json 'j["limit"] == "link" and round(j["limit_fps"]) == 1831 and j["share"] > 0.9'
}

@test "frames that change nothing are verified too, and a run of nothing else is refused" {
    local tiny=(-p hd44780-16x2 --set panel.height=1 --set sim.usb_round_trip_us=0)
    exits 0 bench "${tiny[@]}" --set panel.width=8 --workload video --frames 100 --json
    json 'j["frames_verified"] == 100 and 0.5 < j["share"] < 1.05'
    exits 2 bench "${tiny[@]}" --set panel.width=1 --workload sprite
    says "too few of these frames change"
}

@test "bench fails on a violation, on a wrong picture and on bad options" {
    exits 1 bench -p mi12864p --frames 2 --set timing.cycle_ns=125
    says "166 ns"
    exits 1 bench -p mi12864p --frames 2 --set sim.first_segment=4
    says "only 0 of 2 frames"
    exits 2 bench -p mi12864p --workload fast
    says noise stored sprite video
    exits 2 bench -p mi12864p --frames 1
    exits 2 bench -p mi12864p --workload noise16
    says "for colour panels"
}

@test "both links keep their rate through the real libftdi1, on the test board's clock" {
    on_board mi12864p
    exits 0 bench -d ftdi -p mi12864p --frames 60 --json
    json '1050 < j["fps"] < 1172 and not j["simulated"]'
    exits 0 bench -d ftdi -p mi12864p --frames 2 --json
    json '1048 < j["link_bytes_per_frame"] < 1200'
    on_board mi12864p link.mode=spi
    exits 0 bench -d ftdi -p mi12864p --link spi --frames 200 --json
    json '3000 < j["fps"] < 3662'
}
