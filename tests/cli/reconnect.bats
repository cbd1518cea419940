#!/usr/bin/env bats
# --reconnect: a command outlasts an unplugging.

load helpers
load ../usb/helpers

setup() {
    cd "$BATS_TEST_TMPDIR" || return
    export LCDBUS_PANEL=mi12864p LCDBUS_DEVICE=sim
    for seed in {1..4}; do noise_pbm "$seed.pbm" 128 64 "$seed"; done
}

# unplugged_at MS STATUS ARGS...
unplugged_at() { exits "${@:2}" --set "sim.unplug_at_ms=$1" --set sim.unplug_for_ms=50; }

@test "play goes on to its last frame, whether it was submitting or waiting for the end" {
    for at_ms in 60 500; do
        unplugged_at "$at_ms" 0 play {1..4}.pbm --fps 5 --reconnect --expect 4.pbm --json
        says unplugged 'the device is back'
        json "'error' not in j and j['frames'] == 4"
    done
}

@test "a demo ends on the picture that it would have without the unplugging" {
    exits 0 demo scroller --frames 8 --snapshot wanted.pbm
    unplugged_at 100 3 demo scroller --frames 8
    unplugged_at 100 0 demo scroller --frames 8 --reconnect --expect wanted.pbm
    says 'the device is back'
}

@test "show --follow finds a replugged board through libftdi1, and restores its picture" {
    exits 0 show 1.pbm --snapshot wanted.pbm
    on_board mi12864p 'sim.unplug_at_ms=40 sim.unplug_for_ms=50' interrupt-ms=400
    run --separate-stderr lcdbus show 1.pbm -d ftdi --follow --reconnect
    says 'the device is back'
    glass_is wanted.pbm
}

@test "text --follow keeps the lines that came before the unplugging" {
    exits 0 text one two -p jhd615 --snapshot wanted.txt
    mkfifo lines
    lcdbus text --follow -p jhd615 --reconnect --expect wanted.txt --set sim.unplug_at_ms=200 \
        --set sim.unplug_for_ms=50 <lines 2>notes 3>&- &
    { echo one && eventually grep -q 'the device is back' notes && echo two; } >lines
    wait $!
    contains "$(<notes)" 'the device is back'
}

@test "a board that stays away ends the command once the time is up" {
    exits 3 demo --frames 50 --reconnect 1 --set sim.unplug_at_ms=60
    says 'trying again for 1 s' 'still unplugged'
}

@test "a bad time and a stored clip are refused before the device is touched" {
    exits 2 demo --reconnect=soon
    left_device_alone
    exits 2 play 1.pbm --store --reconnect
    says 'forgets its clip'
}
