#!/usr/bin/env bats
# The wire protocol: the released host's bytes on today's engine, and today's host on the released
# engine.

load ../cli/helpers
load ../usb/helpers
load helpers

setup() {
    cd "$BATS_TEST_TMPDIR" || return
    cp "$STORED"/inputs/* .
}

field() { sed -n "s/^$1 //p" "$2"; }

# still_served RECORDING: the replies and the glass are as they were, and no rule is broken.
still_served() {
    local link glass
    echo "$1"
    link=$(field link "$1")
    on_board "$STORED/panels/$(field panel "$1")" "link.mode=$link $(field board "$1")"
    over_test_usb "$BUILT/tests/send-traffic" "$link" <"$1" >replies || return
    glass=$(cksum <"$TEST_USB_OUT/glass.pbm")
    ! is_recording || { sed -i '/^<\|^glass /d' "$1" && echo "glass $glass" | cat - replies >>"$1"; }
    "$PYTHON" "$RELEASE/compare_replies.py" "$1" replies "$(field slack_us "$1")" || return
    [[ $glass == "$(field glass "$1")" ]] || { echo "the glass differs" && false; }
}

on_released_engine() { LCDBUS_SIM_MODULE=$BUILT/tests/released-sim.so "$@"; }

@test "the released host's traffic drives today's engine" {
    for recording in "$STORED"/traffic/*.txt; do
        still_served "$recording"
    done
}

@test "a lost packet, another picture or another pace is caught" {
    is_recording && skip
    awk '!/^>/ || ++count != 5' "$STORED/traffic/paced-8080.txt" >changed.txt
    run ! still_served changed.txt
    prints 'and is now'
    sed 's/^glass /&1/' "$STORED/traffic/paced-8080.txt" >changed.txt
    run ! still_served changed.txt
    prints 'the glass differs'
    awk '/^</ { $2 *= 2 } 1' "$STORED/traffic/paced-8080.txt" >changed.txt
    run ! still_served changed.txt
    prints 'the engine is at'
}

@test "today's host makes every call on the released engine" {
    on_released_engine timeout 120 "$BUILT/tests/released-program" calls >calls.txt
    diff -u "$STORED/calls.txt" calls.txt
}

@test "today's host drives each family and bus on the released engines" {
    local board panel options
    for board in link.mode=uart link.mode=spi sim.board=icestick; do
        for panel in mi12864p 'gg1206 --bus 6800' ks0108-12864 'ks0108-12864 --set busy.mode=timed'; do
            read -ra options <<<"-p $panel --set $board"
            on_released_engine exits 0 play turned.pbm plasma.pbm --as-listed --fps 200 \
                --set frames.lead_ms=1 --expect plasma.pbm "${options[@]}"
        done
    done
    for panel in ssd1306-12864 st7920-12864; do
        on_released_engine exits 0 show plasma.pbm -p "$panel" --expect plasma.pbm
    done
    on_released_engine exits 0 show plasma.pbm -p st7565-12864 --bus serial --expect plasma.pbm
    on_released_engine exits 0 show plasma.pbm -p gg1206 --grey 4 --view ideal --expect plasma.pbm
    on_released_engine exits 0 replay characters.trace -p hd44780-16x2 --expect characters.txt
    for panel in 'hd44780-16x2 --bus 6800-4bit' 'hd44780-40x4 --set wiring.can_read=no'; do
        read -ra options <<<"-p $panel"
        exits 0 text 'Käse' '' 'Łódź' --snapshot rows.txt "${options[@]}"
        on_released_engine exits 0 text 'Käse' '' 'Łódź' --expect rows.txt "${options[@]}"
    done
}

@test "it is the released engine that runs, and what it cannot do is refused" {
    on_released_engine exits 2 clear -p mi12864p --set sim.board=hx8k
    on_released_engine exits 2 clear -p st7565-12864 --bus serial --set sim.board=icestick
    says serial
    on_released_engine exits 2 clear -p t6963c-24064
    says 'make flash'
    on_released_engine exits 3 show plasma.pbm -p ks0108-12864 --set sim.stuck_busy=2
    says busy
}
