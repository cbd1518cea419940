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

@test "bench fails on a violation, on a wrong picture and on bad options" {
    exits 1 bench -p mi12864p --frames 2 --set timing.cycle_ns=125
    says "166 ns"
    exits 1 bench -p mi12864p --frames 2 --set sim.first_segment=4
    says "only 0 of 2 frames"
    exits 2 bench -p mi12864p --workload fast
    says noise stored sprite video
    exits 2 bench -p mi12864p --frames 1
}

@test "both links keep their rate through the real libftdi1, on the test board's clock" {
    on_board mi12864p
    exits 0 bench -d ftdi -p mi12864p --frames 60 --json
    json '1050 < j["fps"] < 1172 and not j["simulated"]'
    on_board mi12864p link.mode=spi
    exits 0 bench -d ftdi -p mi12864p --link spi --frames 200 --json
    json '3000 < j["fps"] < 3662'
}
