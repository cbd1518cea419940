#!/usr/bin/env bats
# lcdbus check, on waveforms from Icarus Verilog, Verilator, sigrok-cli and lcdbus itself.
# shellcheck disable=SC2016 # VCD keywords begin with a dollar sign

load helpers

setup_file() {
    cd "$BATS_FILE_TMPDIR" || return
    iverilog -o driver "$ROOT/tests/capture/panel_driver.v"
    vvp driver
    "$PYTHON" -c 'import sys
dots = "".join(str((x + y // 8) >> y % 8 & 1) for y in range(64) for x in range(128))
sys.stdout.buffer.write(b"P4\n128 64\n" + int(dots, 2).to_bytes(1024, "big"))' >ramp.pbm
}

setup() {
    cd "$BATS_TEST_TMPDIR" || return
    cp "$BATS_FILE_TMPDIR"/{driver,driver.vcd,ramp.pbm} .
}

SED=(-p mi12864p --bus 8080)

# analyse TEXT PULSE_NS: has sigrok-cli write analyser.vcd.
analyse() {
    "$PYTHON" "$ROOT/tests/capture/analyser_samples.py" "$1" "$2" >samples.bin
    sigrok-cli -I binary:numchannels=8:samplerate=8000000 -i samples.bin -O vcd >analyser.vcd
}

# tiny TIMESCALE CHANGE...: writes tiny.vcd, of an 8080 bus with a (data), b (A0) and c (/WR).
tiny() {
    printf '%s\n' "\$timescale $1 \$end" '$var wire 8 a d [7:0] $end' '$var wire 1 b rs $end' \
        '$var wire 1 c wr $end' '$enddefinitions $end' '#0 b0 a 0b 1c' "${@:2}" >tiny.vcd
}

@test "Icarus Verilog: the commands are decoded and the picture is right" {
    exits 0 check driver.vcd "${SED[@]}" --expect ramp.pbm --snapshot seen.pbm
    cmp seen.pbm ramp.pbm
    prints 'd7=panel_driver.lcd_db[7]' res_n=panel_driver.lcd_res_n 'C8    COM reversed' \
        'write page 7, column 0, and 127 more' \
        'Writes: 1051, reads: 1, violations: 0'
    [[ $output =~ 'cycle time'\ +'166 ns'\ +'166 ns'\ +'0 ns  met' ]]
    noise_pbm other.pbm 128 64
    exits 1 check driver.vcd "${SED[@]}" --expect other.pbm
}

@test "names as datasheets and Verilog write them, and a hint at the other bus" {
    tiny 1ns '#100 b10101111 a 1c' '#200 0c' '#300 1c'
    sed -i 's| rs | D/I |; s| wr | WR# |' tiny.vcd
    exits 0 check tiny.vcd "${SED[@]}"
    prints rs=D/I 'wr_rw=WR#' 'Writes: 1'
    sed -i 's| WR# | \\we! |' tiny.vcd
    exits 1 check tiny.vcd "${SED[@]}" --map 'wr=\we!,rd=0'
    says 'add --bus 6800'
}

@test "a cycle 10 ps short is a violation, against the module's own limit" {
    vvp driver +idle=135.99
    exits 1 check driver.vcd "${SED[@]}" --summary --set timing.cycle_ns=100
    prints 'VIOLATION cycle time: measured 165.99 ns, needs at least 166 ns, at 4165.99 ns' \
        '1050 broken'
    says '1050 violations'
    exits 1 check driver.vcd -p pacific-silk-12864 --bus 8080 --json --summary
    json 'j["violation_count"] == 1050 and len(j["violations"]) == 100 and not j["ok"]'
    json '[(r["limit_ns"], r["margin_ns"]) for r in j["rules"]][0] == (186, -20.01)'
    exits 0 check driver.vcd "${SED[@]}" --ignore 'cycle time' --json
    json 'j["transfers"][1]["byte"] == 0x2F and j["wires"]["rs"] == "panel_driver.lcd_a0"'
    exits 0 check driver.vcd "${SED[@]}" --sample-period 1GHz
    prints '1050 unsure'
}

@test "Verilator: the same design gives the same picture" {
    verilator --binary --trace --timing -Wno-fatal -MAKEFLAGS 'OPT_FAST=-O0 OPT_GLOBAL=-O0' \
        "$ROOT/tests/capture/panel_driver.v" >build.log 2>&1
    rm driver.vcd
    obj_dir/Vpanel_driver
    grep -q Verilated driver.vcd
    exits 0 check driver.vcd "${SED[@]}" --map oe=driving --expect ramp.pbm
    prints 'Writes: 1051, reads: 1, violations: 0'
}

@test "sigrok-cli: a running display with R/W tied, at the file's sample period" {
    analyse Hello 450
    sed -i -E 's/^(\$var wire 1 .) ([0-9]) /\1 D\2 /' analyser.vcd
    local wires=(-p jhd615 --bus 6800-4bit --map 'd4=D0,d5=D1, d6 = D2,d7=D3' --map 'rs=D4,e=D5')
    exits 0 check analyser.vcd "${wires[@]}" --snapshot seen.txt
    [[ $(sed -n 2p seen.txt) == '  Hello'* ]]
    prints 'Times are good to 125 ns' "write DDRAM 0x42 'H'" unsure
    says 'wr_rw, so it is taken as tied to 0' 'sample faster'
    exits 1 check analyser.vcd "${wires[@]}" --sample-period 0
    says 'write pulse: measured 375 ns'
    exits 1 check analyser.vcd "${wires[@]}" --power-up
    says 'power-up time'
    exits 1 check analyser.vcd "${wires[@]}" --set sim.oscillator_hz=150000
    says 'busy time' sim.oscillator_hz
    exits 2 check analyser.vcd -p jhd615 --bus 6800-4bit --map rs=D4,e=D5
    says 'no signal for d4, d5'
}

@test "sigrok-cli: channels named by number, and a pulse that sampling cannot excuse" {
    analyse Hi 250
    exits 1 check analyser.vcd -p jhd615 --bus 6800-4bit --map d4=0,d5=1,d6=2,d7=3,rs=4,e=5,rw=low
    says 'write pulse: measured 250 ns, needs at least 450 ns'
    prints 'd5=libsigrok.1' 'wr_rw=0' "write DDRAM 0x43 'i'"
}

@test "the simulator's own waveform passes, and gives its picture" {
    local panel
    while read -ra panel; do
        exits 0 text 'Hello, 123' -p "${panel[@]}" --vcd own.vcd --snapshot own.pbm
        exits 0 check own.vcd -p "${panel[@]}" --expect own.pbm --summary
        exits 0 check own.vcd -p "${panel[@]}" --expect own.pbm --summary --power-up
    done <<END
mi12864p
gg1206 --bus serial
powerlight-19264
jhd615 --bus 6800-4bit
hd44780-40x4
END
}

@test "any timescale gives the same times" {
    local scale
    for scale in '1 fs:1000000' '10ps:100' '1 ns:1' '0.5 ns:2'; do
        tiny "${scale%:*}" "#$((100 * ${scale#*:})) 0c" "#$((129 * ${scale#*:})) 1c"
        exits 1 check tiny.vcd "${SED[@]}"
        says 'write pulse: measured 29 ns, needs at least 30 ns, at 129 ns'
    done
    tiny '100 s' '#1 0c' '#2 1c'
    exits 0 check tiny.vcd "${SED[@]}"
    prints 'in 200 s'
}

@test "x and z are reported where a level is needed" {
    tiny 1ns '#100 0c bz1 a' '#200 1c'
    exits 1 check tiny.vcd "${SED[@]}"
    says 'undriven data: data lines 0xFE'
    tiny 1ns '#50 xb' '#100 0c' '#200 1c'
    exits 1 check tiny.vcd "${SED[@]}"
    says 'unknown level: rs is x or z'
    tiny 1ns '#100 zc'
    exits 1 check tiny.vcd "${SED[@]}"
    says 'unknown level: wr_rw'
    tiny 1ns '#50 xb bx a' '#100 0c Lb bH0LLLL1 a' '#200 1c Ub' '#210 bz a'
    exits 0 check tiny.vcd "${SED[@]}" --json
    json 'j["transfers"][0]["meaning"] == "start line 1"'
    json '[r["worst_ns"] for r in j["rules"] if r["rule"].startswith("address")] == [0, 0]'
}

@test "--map takes slices, bit order, inversion and tied wires" {
    tiny 1ns '#100 0c b10000010 a' '#200 1c'
    exits 0 check tiny.vcd "${SED[@]}" --map 'd=d[0:7]'
    prints 'start line 1'
    exits 0 check tiny.vcd "${SED[@]}" --map 'D=!d,d0=0'
    prints '7C    start line 60'
    exits 0 check tiny.vcd -p mi12864p --bus 6800 --map 'e=!wr,rw=0,a0=!rs'
    prints 'data     82'
    exits 2 check tiny.vcd "${SED[@]}" --map cs0=1
    says 'no transfer'
}

@test "oe shows a fight on the data lines" {
    exits 1 check driver.vcd "${SED[@]}" --map d=data,oe=1
    says 'bus contention'
}

@test "a gap in the dump ends the check, and --from starts after it" {
    vvp driver +off
    exits 0 check driver.vcd "${SED[@]}" --json
    json 'j["writes"] == 133 and not j["complete"]'
    says '$dumpoff'
    exits 0 check driver.vcd "${SED[@]}" --from 40us --all
    prints 'Writes: 787,' 'write page 7, column 127' 'status: ready, display on'
}

@test "files as Windows saves them, from a pipe, or cut short" {
    sed 's/$/\r/' driver.vcd | iconv -t UTF-16 >wide.vcd
    exits 0 check wide.vcd "${SED[@]}" --expect ramp.pbm
    { printf '\xef\xbb\xbf' && cat driver.vcd; } | lcdbus check - "${SED[@]}" --expect ramp.pbm
    tiny 1ns '#100 0c' '#200 1c'
    printf '#3' >>tiny.vcd
    exits 0 check tiny.vcd "${SED[@]}"
    says 'cut short'
}

# refuses PART ARGS...
refuses() {
    exits 2 check "${@:2}" "${SED[@]}"
    says "$1"
}

@test "bad files are refused with the place and the cause" {
    refuses 'cannot open absent.vcd' absent.vcd
    refuses 'cannot read .: Is a directory' .
    refuses 'empty or cut short' /dev/null
    refuses 'not a VCD declaration' ramp.pbm
    gzip -k driver.vcd
    refuses gunzip driver.vcd.gz
    head -c 2000000 /dev/zero | tr '\0' x >long.vcd
    refuses 'limit of 1 MiB' long.vcd
    yes '$scope module m $end' | head -300 >deep.vcd
    refuses 'deep.vcd:257: scopes go past the limit' deep.vcd
    tiny 1ns '#9' '#8'
    refuses 'tiny.vcd:8: time goes back' tiny.vcd
    tiny 1ns 'b12 a'
    refuses 'not a binary value' tiny.vcd
    tiny 1s '#99999999'
    refuses '30 days' tiny.vcd
    tiny fast
    refuses 'timescale "fast"' tiny.vcd
    sed -i 1d tiny.vcd
    refuses 'the times have no unit' tiny.vcd
}

@test "bad options are refused with the remedy" {
    refuses 'record does not apply' absent.vcd --record glass.gif
    refuses 'no signal "strobe"' driver.vcd --map wr=strobe
    says lcd_wr_n
    refuses 'WIRE=SIGNAL' driver.vcd --map strobe=lcd_wr_n
    refuses 'has 8 bits, not 1' driver.vcd --map rs=lcd_db
    refuses 'has no bit 8' driver.vcd --map 'rs=lcd_db[8]'
    refuses '10ns or 24MHz' driver.vcd --sample-period 10
    refuses 'the rules are: cycle time' driver.vcd --ignore speed
    tiny 1ns
    sed -i '3a $var wire 1 z dc $end' tiny.vcd
    sed -i 's/ rs / a0 /' tiny.vcd
    refuses 'rs could be a0 or dc' tiny.vcd
}
