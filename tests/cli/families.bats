#!/usr/bin/env bats
# The OLED, TFT, ST7920 and T6963C models, under other people's traffic and under lcdbus check.
# shellcheck disable=SC2016,SC2154 # VCD keywords begin with a dollar sign; bats sets $stderr

load helpers

setup() {
    cd "$BATS_TEST_TMPDIR" || return
}

# serial_vcd 'CLOCK DATA SELECT RS' SELECTED_LEVEL BYTE...: an analyser's view of a serial bus, with
# 80 us between bytes. A byte is two hex digits, after a + if RS is high.
serial_vcd() {
    "$PYTHON" -c 'import sys
print("$timescale 1ns $end")
for code, name in zip("cdsr", sys.argv[1].split()):
    print(f"$var wire 1 {code} {name} $end")
print(f"$enddefinitions $end #0 0c 0d 0r {1 - int(sys.argv[2])}s #1000 {sys.argv[2]}s")
for index, byte in enumerate(sys.argv[3:]):
    for bit in range(8):
        now = 80000 * (index + 1) + 1000 * bit
        print(f"#{now} {int(byte, 16) >> 7 - bit & 1}d {int(len(byte) == 3)}r")
        print(f"#{now + 250} 1c #{now + 750} 0c")' "$@" >w.vcd
}

@test "traffic recorded from u8g2 and Adafruit's drivers gives their pictures" {
    needs_shared traces
    local file name picture count=0
    for file in "$SHARED"/traces/{ssd,sh1106,st7920,t6963c,ili9341,st7789}*.trace*; do
        name=${file##*/}
        picture=$(echo "${file%.trace*}".p?m*)
        name=${name%%.*}
        gzip -dcf "$file" >test.trace
        picture=${picture%.gz}
        gzip -dcf "$picture"* >"wanted.${picture##*.}"
        exits 0 replay test.trace -p "$name" --lenient --expect "wanted.${picture##*.}"
        count=$((count + 1))
    done
    [ "$count" -ge 10 ]
}

@test "check reads each family's waveform, whole and from the middle of the pixels" {
    local panel bus width height middle_ns
    while read -r panel bus width height; do
        noise_pbm noise.pbm "$width" "$height"
        exits 0 show noise.pbm -p "$panel" --bus "$bus" --vcd bus.vcd
        exits 0 check bus.vcd -p "$panel" --bus "$bus" --power-up --expect noise.pbm --json
        middle_ns=$("$PYTHON" -c 'import json, sys
runs = [t for t in json.load(sys.stdin)["transfers"] if t["count"] > 8]
print(runs[len(runs) // 2]["time_ps"] // 1000 + 3000)' <<<"$output")
        exits 0 check bus.vcd -p "$panel" --bus "$bus" --from "${middle_ns}ns" --json
        json 'any(t["count"] > 8 for t in j["transfers"])'
    done <<-END
	ssd1306-12832 serial 128 32
	ssd1309-12864 6800 128 64
	ssd1322-25664 8080 256 64
	st7920-12864 serial 128 64
	t6963c-24064 8080 240 64
	END
}

@test "a serial SSD1306 is found by the names on its module or its die" {
    local names
    for names in 'CLK MOSI CS DC' 'D0 D1 CS DC' 'SCK SDA CS DC'; do
        serial_vcd "$names" 0 b2 10 05 +ff +81
        exits 0 check w.vcd -p ssd1306-12864 --bus serial --snapshot seen.pbm
        [ "$(lit seen.pbm)" -eq 10 ]
        exits 0 check w.vcd -p ssd1306-12864 --expect seen.pbm
        says 'taken as serial'
    done
    serial_vcd 'D0 D1 D4 D5' 0 b2 10 05 +ff +81
    exits 0 check w.vcd -p ssd1306-12864 --map sck=D0,mosi=D1,cs=D4,dc=D5 --expect seen.pbm
    serial_vcd 'one two CS DC' 0 b2
    exits 2 check w.vcd -p ssd1306-12864 --bus serial
    says 'no signal for sck, mosi;'
}

@test "a serial ST7920 is found by either set of names, and its text is read" {
    local names
    for names in 'E RW RS unused' 'SCLK SID CS unused'; do
        serial_vcd "$names" 1 f8 80 10 fa 40 80 60 90
        exits 0 check w.vcd -p st7920-12864 --bus serial --snapshot seen.txt
        [ "$(head -n 1 seen.txt)" = '  Hi            ' ]
    done
    exits 0 check w.vcd -p st7920-12864 --expect seen.txt
    sed s/Hi/Ho/ seen.txt >wrong.txt
    exits 1 check w.vcd -p st7920-12864 --bus serial --expect wrong.txt
    says 'row 1, from column 4'
}

@test "a TFT's status says whether it shows a picture" {
    local board=(-p st7789-135240 --set panel.width=8 --set panel.height=8 --set sim.state=state)
    exits 0 status "${board[@]}"
    prints 'display on'
    exits 0 off --sleep "${board[@]}"
    exits 0 status "${board[@]}"
    prints 'display off'
}

@test "just after a TFT's reset, a NOP is tolerated and any other command is not" {
    local byte
    for byte in 00000000:0 00101001:1; do
        printf '%s\n' '$timescale 1us $end $var wire 8 d d $end $var wire 1 r rs $end' \
            '$var wire 1 w wr $end $var wire 1 n res $end $enddefinitions $end' \
            "#0 b${byte%:*} d 0r 1w 0n #2000 1n #2010 0w #2011 1w #2020" >w.vcd
        exits "${byte#*:}" check w.vcd -p st7789-135240 --lenient
        says 'reset recovery'
    done
}
