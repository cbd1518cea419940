#!/usr/bin/env bats
# The Verilog module lcdbus_panel in both simulators, from an installed copy.
# shellcheck disable=SC2154 # bats sets stderr

load ../../cli/helpers

setup_file() {
    export BENCHES=$BATS_TEST_DIRNAME STAGE=$BATS_FILE_TMPDIR/stage SANITIZER
    make -s -C "$ROOT" -o all BUILD="${LCDBUS%/*}" install DESTDIR="$STAGE" PREFIX=/opt
    # AddressSanitizer insists on being loaded first.
    SANITIZER=$(ldd "$LCDBUS" | awk '/libasan/ { print $1 }')
}

setup() {
    cd "$BATS_TEST_TMPDIR" || return
    BUILT=$LCDBUS
    LCDBUS=$STAGE/opt/bin/lcdbus
    printf '%s\n' '[panel]' 'format = 1' 'extends = hd44780-16x2' >mine.ini
    printf '%-16s\n' timed '' >timed.txt
}

preloaded() { timeout 120 env LD_PRELOAD="$SANITIZER" ASAN_OPTIONS=exitcode=99:detect_leaks=0 "$@"; }

# icarus ARGS...
icarus() {
    [[ -v ICARUS ]] || read -ra ICARUS < <(lcdbus hdl icarus)
    preloaded iverilog "${ICARUS[@]}" -y "$BENCHES" "$@"
    SIMULATION=(vvp a.out)
}

# ends STATUS [PLUSARG...]: runs the simulation that was built last.
ends() {
    run --separate-stderr preloaded "${SIMULATION[@]}" "${@:2}"
    ((status == $1)) || contains "$output$stderr" "exit status $1, not $status"
}

# bench OPTIONS STATEMENTS [TIMESCALE]: builds a bench round an HD44780 whose data lines say "A".
bench() {
    cat >tb.v <<END
\`timescale ${3:-1ns/1ps}
module tb;
    reg e = 0, rs = 1, rw = 0;
    wire [7:0] d = rw ? 8'bz : "A";
    lcdbus_panel #(.PANEL("jhd615"), .OPTIONS("$1")) lcd (.d(d), .rs(rs), .wr_rw(rw), .rd_e(e));
    initial begin $2 end
endmodule
END
    icarus tb.v
}

judges_two_drivers() {
    ends 0 "$@"
    prints "first: Writes: 8, reads: 225, violations: 0" "second: Writes: 8, reads: 0, violations: 0" \
        "first: write pulse               450 ns         500 ns          50 ns  met"
    [[ $(<'polled rows.txt') == "Hello "* && $(head -c 6 polled.gif) == GIF89a ]]
    ends 1 +hasty "$@"
    prints "first: Writes: 8, reads: 225, violations: 0"
    [[ $output == *"second: VIOLATION busy time: measured 9500 ns, needs at least 37.037037 us, at 10.15 us"*"the bench is done"* ]]
    says "second: the simulation has" timed.txt
}

judges_reads() {
    ends 0 +starve
    prints "good: 0 1 1 0" "FR: 20000 us" "Writes: 1, reads: 1, violations: 0"
    ends 1 +starve +fight
    prints "VIOLATION bus contention"
    ends 1 +starve +early
    prints "VIOLATION bus release: measured 49.999 ns, needs at least 50 ns, at 1149.999 ns"
}

# plays_back PANEL OPTION...: the live panel makes the same of our own driver's waveform as check
# does. A large panel's is cut short.
plays_back() {
    exits 0 text Hi -p "$@" --vcd whole.vcd
    awk 'NR > 12000 && /^#/ { exit } { print }' whole.vcd >sent.vcd
    exits 0 check sent.vcd -p "$@" --power-up --summary --snapshot sent.ppm
    local counts=${output##*Writes:}
    awk -f "$BENCHES/host_steps.awk" sent.vcd >steps.txt
    icarus "$BENCHES/played_back.v" -Pplayed_back.PANEL="\"$1\"" \
        -Pplayed_back.OPTIONS="\"${*:2} --power-up --summary --expect sent.ppm\""
    ends 0
    prints "Writes:${counts%in *}"
}

@test "Icarus: a driver that polls and one that waits, however the bench ends" {
    icarus "$BENCHES/two_drivers.v"
    judges_two_drivers
    judges_two_drivers +starve
}

@test "Icarus: reads keep the datasheet's times, and fights, x and z are seen" {
    icarus "$BENCHES/read_times.v"
    judges_reads
    ends 1 +unknown
    prints "VIOLATION unknown level: rs is x or z"
    ends 1 +undriven
    prints "VIOLATION undriven data"
}

@test "Icarus, from the checkout: open ports rest, and a bench without a timescale counts in ns" {
    LCDBUS=$BUILT icarus "$BENCHES/open_ports.v"
    ends 0
    prints "display on" "write pulse                30 ns          30 ns"
    says "nothing drives rd_e, so it is taken as tied to 1" "cs0" "res_n"
    exits 0 hdl icarus --json
    json "j['arguments'][-1] == '$(realpath "$STAGE")/opt/lib/lcdbus/hdl/lcdbus.vpi'"
    exits 2 hdl modelsim
    says "icarus or verilator"
}

# Verilator's run-time library is slow to compile, so it is one unit, and one program holds all
# three benches. Version 5.006 takes an inlined module's delays in its parent's time unit.
@test "Verilator: the same benches, each with its own timescale, get the same verdicts" {
    local arguments
    read -ra arguments < <(lcdbus hdl verilator)
    echo 'module tb; open_ports a (); read_times b (); two_drivers c (); endmodule' >tb.v
    printf '#include "verilated%s.cpp"\n' '' _dpi _threads _timing >runtime.cpp
    verilator --binary -fno-inline "${arguments[@]}" tb.v "$BENCHES"/{open_ports,read_times,two_drivers}.v \
        -y "$BENCHES" "$PWD/runtime.cpp" -MAKEFLAGS 'OPT_FAST= VM_GLOBAL_FAST=' \
        -LDFLAGS -Wl,--allow-shlib-undefined >build.log
    SIMULATION=(obj_dir/Vtb)
    judges_two_drivers
    judges_two_drivers +starve
    judges_reads
    prints "tb.a.lcd: write pulse                30 ns          30 ns"
    rm mine.ini
    ends 2
    says "tb.c.second: " mine.ini
}

@test "a limit is met exactly and broken just short of it, in any timescale" {
    local scale wait met broken
    while read -r scale wait met broken; do
        bench "" "#$wait e = 1; #$met e = 0; #$wait e = 1; #$broken e = 0; \$finish;" "$scale"
        ends 1
        prints "Writes: 2, reads: 0, violations: 1" "VIOLATION write pulse"
    done <<'END'
1s/1ns 1 450e-9 449e-9
10ns/10ns 5000 45 44
1fs/1fs 5e10 450000000 449999000
END
}

@test "the options are those of check" {
    local hurried="#100 e = 1; #450 e = 0; #36000 e = 1; #450 e = 0;"
    bench "" "$hurried"
    ends 1
    bench "--lenient --json" "$hurried"
    ends 0
    json 'j["instance"] == "tb.lcd" and j["writes"] == 2 and j["findings"][0]["verdict"] == "tolerated"'
    bench "--set sim.oscillator_hz=350000" "$hurried"
    ends 0
    bench "--power-up" "$hurried"
    ends 1
    prints "VIOLATION power-up time"
    bench "--from 1us --ignore 'write pulse'" "$hurried #50000 e = 1; #1 e = 0;"
    ends 0
    prints "Writes: 2,"
}

@test "the 4-bit bus is taken when only D4 to D7 are driven, unless --bus says otherwise" {
    local nibbles="force d = 8'h4z; #100 e = 1; #450 e = 0; #100 force d = 8'h2z; #450 e = 1; #450 e = 0;"
    bench "" "$nibbles"
    ends 0
    prints "write DDRAM 0x00 'B'" "Writes: 1,"
    says "taken as 4-bit"
    bench "--bus 6800" "$nibbles"
    ends 1
    prints "VIOLATION undriven data"
}

@test "a recording has a frame for each letter" {
    bench "--record a.gif" "repeat (3) begin #100 e = 1; #0.001 e = 0; end #100;" 1ms/1us
    ends 0
    "$PYTHON" -c 'from PIL import Image, ImageSequence
times = [frame.info["duration"] for frame in ImageSequence.Iterator(Image.open("a.gif"))]
assert times == [100, 100, 90], times'
}

@test "bad options stop the simulation at once, and name the cause" {
    local options cause
    while IFS='|' read -r options cause; do
        bench "$options" "#1 \$display(\"went on\");"
        ends 2
        says "tb.lcd: " "$cause"
        [[ $output != *"went on"* ]]
    done <<'END'
--snapshop a.txt|did you mean --snapshot?
--snapshot my rows.txt|'rows.txt' in OPTIONS is no option
--snapshot 'a.txt|closing '
--map rs=a|does not apply
--record no/a.gif|make its folder
END
}

@test "a panel that is never reached or only polled fails, and so does a bench that fails itself" {
    bench "" "#1000;"
    ends 2
    says "no transfer reached this panel"
    bench "" "{rs, rw} = 1; repeat (16) begin #550 e = 1; #450 e = 0; end"
    ends 1
    says "stuck polling"
    bench "" "#100 e = 1; #450 e = 0; \$fatal;"
    ends 1
    prints "violations: 0"
}

@test "every controller and every bus works live" {
    local panel
    exits 0 panels --json
    for panel in $("$PYTHON" -c 'import json, sys
print(*{each["controller"]: each["name"] for each in json.loads(sys.argv[1])["panels"]}.values())' "$output"); do
        plays_back "$panel"
    done
    plays_back hd44780-40x4 --bus 6800-4bit
    plays_back gg1206 --bus serial
}
