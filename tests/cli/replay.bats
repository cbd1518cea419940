#!/usr/bin/env bats
# lcdbus replay.

load helpers

setup() { cd "$BATS_TEST_TMPDIR" || return; }

trace() { printf '%s\n' "$@" >test.trace; }

@test "traffic recorded from u8g2 gives u8g2's pictures" {
    needs_shared traces
    local file name count=0
    for file in "$SHARED"/traces/{ks0108,mi12864p,powerlight,st7565}*.trace; do
        name=${file##*/}
        exits 0 replay "$file" -p "${name%%.*}" --expect "${file%.trace}.pbm" --json
        json 'j["bare"] and j["violations"] == []'
        count=$((count + 1))
    done
    [ "$count" -ge 5 ]
}

@test "a trace that starts the controller is all that is sent" {
    trace reset 'cmd 3 3f c0 b8 40' 'data 2 55'
    exits 0 replay test.trace -p ks0108-12864 --vcd bus.vcd --json
    json 'j["bare"] and j["stats"]["bus_cycles"] <= 9'
    trace 'wait 20000' 'cmd 1 30' 'wait 4200' 'cmd 1 30' 'wait 110' 'cmd 1 30 38 08 01 06 0c' 'data 1 48 69'
    exits 0 replay test.trace -p jhd615 --snapshot rows.txt --json
    json 'j["bare"] and j["stats"]["bus_cycles"] == 10'
    [ "$(head -c 3 rows.txt)" = 'Hi ' ]
}

@test "any other trace finds the panel started, unless --bare is given" {
    trace 'cmd 1 b0 10 00' 'data 1 ff 81 ff'
    exits 0 replay test.trace -p mi12864p --snapshot glass.pbm
    [ "$(lit glass.pbm)" -eq 18 ]
    run lcdbus replay test.trace -p mi12864p --bare --snapshot bare.pbm
    [ "$(lit bare.pbm)" -eq 0 ]
    trace 'cmd 1 01 c0' 'data 1 48 69'
    exits 0 replay - -p hd44780-16x2 --bus 6800-4bit --snapshot rows.txt <test.trace
    [ "$(tail -n 1 rows.txt)" = 'Hi              ' ]
}

@test "reads are printed and checked" {
    trace 'cmd 4 b9 40' 'data 4 12 34' 'cmd 4 40' 'read 4 ?? 12 3f/f0' 'wait 20' 'status 2'
    exits 0 replay test.trace -p powerlight-19264
    prints '12 34  # line 4' 'status 2 00  # line 6'
    sed -i 's/?? 12/?? 13/' test.trace
    exits 1 replay test.trace -p powerlight-19264 --json
    says 'test.trace:4: byte 2 read as 12, not 13'
    json 'j["mismatches"] == 1 and j["reads"][0]["bytes"][1:] == [0x12, 0x34]'
}

@test "a wait is timed by the engine" {
    trace reset 'wait 2500000' 'cmd 1 e3'
    exits 0 replay test.trace -p mi12864p --json
    json '2.5e9 < j["stats"]["elapsed_ns"] < 2.6e9'
}

@test "a forbidden command is sent, and reported" {
    trace 'cmd 1 f0'
    exits 1 replay test.trace -p mi12864p
    says violation
}

@test "a trace from Notepad, with comments and C bytes, gives the same glass" {
    trace 'cmd 1 b1 10 0a' 'data 1 ff 0f a5'
    exits 0 replay test.trace -p gg1206 --snapshot wanted.pbm
    printf '# 8 µs\r\n\r\n  CMD\t1 0xB1, 0x10, 0xA, // page\r\nData 1  FF 0F a5 ; last' |
        iconv -t UTF-16 >notepad.trace
    exits 0 replay notepad.trace -p gg1206 --expect wanted.pbm
}

@test "a bad line exits 2 with its number, before the device is touched" {
    local line remedy
    while IFS='|' read -r line remedy; do
        trace reset 'cmd 1 3f' "$line"
        exits 2 replay test.trace -p ks0108-12864 --vcd bus.vcd
        says test.trace:3 "$remedy"
    done <<'END'
write 1 00|cmd, data
cmd 4 3f|1 to 3
cmd 0 3f|1 to 3
cmd af|before the bytes
data 1|nothing to write
data 1 ff f|two hex digits
data 1 100|two hex digits
data 1 ??|two hex digits
read 1 00/|BYTE/MASK
read 3|a line of its own
wait 5 ms|microseconds
wait 3600000001|up to 3600000000
reset 10|nothing more
END
    trace 'status 1'
    exits 2 replay test.trace -p gg1206 --bus serial --vcd bus.vcd
    says "serial bus cannot read"
    trace '# nothing'
    exits 2 replay test.trace -p gg1206
    says "no steps"
    exits 2 replay "$LCDBUS" -p gg1206
    says "not text"
    [ ! -e bus.vcd ]
}
