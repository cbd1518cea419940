#!/usr/bin/env bats
# lcdbus check: what is tolerated or harmless, what must not pass, the hints, and Saleae's CSV.
# shellcheck disable=SC2016,SC2154 # VCD keywords begin with a dollar sign; bats sets $stderr

load helpers

HD=(-p hd44780-16x2 --snapshot seen.txt)
ST=(-p st7565-12864 --snapshot seen.pbm)

setup() {
    cd "$BATS_TEST_TMPDIR" || return
}

# begin NAME[:WIDTH]...: starts w.vcd. A signal's code is its name, and all begin at z.
begin() {
    local signal
    now=0
    {
        echo '$timescale 1ns $end'
        for signal in "$@"; do
            [[ $signal == *:* ]] || signal+=:1
            echo "\$var wire ${signal#*:} ${signal%:*} ${signal%:*} \$end"
        done
        echo '$enddefinitions $end'
    } >w.vcd
}

# after NS NAME=BITS...
after() {
    local change
    now=$((now + $1))
    echo "#$now" >>w.vcd
    for change in "${@:2}"; do
        echo "b${change#*=} ${change%=*}"
    done >>w.vcd
}

bits() {
    local bit
    for ((bit = 7; bit >= 0; bit--)); do
        printf %d $((0x$1 >> bit & 1))
    done
}

begin_6800() {
    begin rs rw e "d:${1:-8}"
    after 0 rs=0 rw=0 e=0 d=0
}

# strobe GAP_NS RS RW BITS: the gap runs from the last trail to this lead.
strobe() {
    after $(($1 - 200)) "rs=$2" "rw=$3" "d=$4"
    after 200 e=1
    after 600 e=0
}

# put GAP_NS RS HEX...
put() {
    local byte
    for byte in "${@:3}"; do
        strobe "$1" "$2" 0 "$(bits "$byte")"
    done
}

# nibbles SHORT_NS LONG_NS RS HEX_DIGIT...: the gaps take turns, the short one first.
nibbles() {
    local digit gaps=("$1" "$2") count=0
    for digit in "${@:4}"; do
        strobe "${gaps[count++ % 2]}" "$3" 0 "$(bits "$digit" | cut -c5-)"
    done
}

# poll COUNT BITS
poll() {
    local count
    for ((count = 0; count < $1; count++)); do
        strobe 40000 0 1 "$2"
    done
}

begin_serial() {
    begin "${clock:=sck}" "${data:=mosi}" rs cs
    after 0 "$clock=0" "$data=0" rs=0 cs=1
}

# clock_in RS BITS: one select.
clock_in() {
    local bit
    after 200 cs=0 "rs=$1"
    for ((bit = 0; bit < ${#2}; bit++)); do
        after 200 "$clock=0" "$data=${2:bit:1}"
        after 200 "$clock=1"
    done
    after 200 cs=1
}

# serial RS HEX...
serial() {
    local byte
    for byte in "${@:2}"; do
        clock_in "$1" "$(bits "$byte")"
    done
}

# shows ROW ROW
shows() {
    [[ $(sed 's/ *$//' seen.txt) == "$(printf '%s\n' "$@")" ]]
}

# corner_is WIDTH HEIGHT: of seen.pbm, whose other dots are off.
corner_is() {
    "$PYTHON" -c 'import sys
width, height = map(int, sys.argv[1:])
dots = "".join("01"[x < width and y < height] for y in range(64) for x in range(128))
assert open("seen.pbm", "rb").read()[-1024:] == int(dots, 2).to_bytes(1024, "big")' "$@"
}

@test "a column set in read-modify-write takes effect, and fails unless lenient" {
    begin_serial
    serial 0 E0
    serial 1 FF FF
    serial 0 B1 10 00
    serial 1 FF FF
    exits 1 check w.vcd "${ST[@]}" --bus serial
    corner_is 2 16
    says --lenient
    [[ $(grep -c VIOLATION <<<"$output") == 1 ]]
    exits 0 check w.vcd "${ST[@]}" --bus serial --lenient --json
    json 'j["violations"] == [] and [(f["verdict"], f["count"]) for f in j["findings"]] == [("tolerated", 2)]'
    serial 0 F1
    exits 1 check w.vcd "${ST[@]}" --bus serial --lenient
    says '1 violation; the first is forbidden command: 0xF1'
}

@test "replay groups repeats, and is lenient by its option or the setting" {
    printf 'cmd 1 E0 10 00 10 00 EE\n' >rmw.trace
    exits 1 replay rmw.trace -p st7565-12864
    says 'violation: forbidden command: column command 0x10' 'the first of 4'
    exits 0 replay rmw.trace -p st7565-12864 --lenient
    says 'note: forbidden command' tolerated
    exits 0 replay rmw.trace -p st7565-12864 --set sim.lenient=yes --json
    json 'j["stats"]["violations"] == 0 and j["findings"][0]["count"] == 4'
}

@test "an HD44780 tolerates 37 us and address 0x28, but not 30 us" {
    begin_6800
    put 37000 1 61 62
    put 37000 0 A8
    put 37000 1 63 64
    exits 1 check w.vcd "${HD[@]}"
    shows ab cd
    exits 0 check w.vcd "${HD[@]}" --lenient
    prints '4 tolerated' '1 tolerated'
    put 30000 1 65
    exits 1 check w.vcd "${HD[@]}" --lenient
    shows ab cd
    says sim.oscillator_hz
}

@test "serial bytes that are cut short fail, but a capture may begin inside one" {
    begin_serial
    clock_in 0 1
    serial 0 B0
    exits 0 check w.vcd "${ST[@]}" --bus serial
    clock_in 1 1111111
    clock_in 1 1
    exits 1 check w.vcd "${ST[@]}" --bus serial --lenient --sample-period 50ns
    says '2 violations' 'after 7 of' 'missed clocks'
    begin_serial
    serial 0 B0 B0
    exits 0 check w.vcd "${ST[@]}" --bus serial --from 1500ns
}

@test "a driver that is stuck polling fails, and is told to answer its reads" {
    local answer
    for answer in 11111111 z; do
        begin_6800
        poll 2 "$answer"
        exits 1 check w.vcd "${HD[@]}" --lenient
        says 'nothing was written' 'must answer reads'
        begin_6800
        put 50000 1 61
        poll 6 "$answer"
        exits 0 check w.vcd "${HD[@]}"
        poll 8 "$answer"
        exits 1 check w.vcd "${HD[@]}"
        says 'stuck polling: the last 14'
        poll 1 0zzzzzzz
        exits 0 check w.vcd "${HD[@]}"
    done
}

@test "undriven polls are named, and the oscillator is not blamed" {
    begin_6800
    put 50000 1 61
    strobe 1000 0 1 z
    put 20000 1 62
    exits 1 check w.vcd "${HD[@]}" --json
    json 'j["undriven_reads"] == 1'
    says undriven
    [[ $stderr != *oscillator* ]]
}

# write_8080 PULSE_NS HEX
write_8080() {
    after 1000 cs=0 rs=0 "d=$(bits "$2")"
    after 1000 wr=0
    after "$1" wr=1
}

pins_come_up() {
    begin rs wr cs res d:8
    after 0 res=z
    after 1000 cs=0
    after 1000 wr=0
    after 1000 rs=1
    after 1000 wr=1
}

pulse_reset() {
    after 1000 res=0
    after 5000 res=1
    after 5000
}

@test "pins that come up one by one are harmless only before a clean reset" {
    pins_come_up
    pulse_reset
    write_8080 500 AF
    exits 0 check w.vcd "${ST[@]}" --power-up
    says harmless
    [[ $output != *VIOLATION* ]]
    pins_come_up
    after 1000 res=1
    write_8080 500 AF
    exits 1 check w.vcd "${ST[@]}"
    prints 'VIOLATION unknown level'
}

@test "a reset excuses neither a strobe that is too quick nor a write that it swallows" {
    begin rs wr cs res d:8
    after 0 rs=0 wr=1 cs=1 res=1 d=0
    write_8080 20 AF
    pulse_reset
    exits 1 check w.vcd "${ST[@]}"
    says 'write pulse'
    begin rs wr cs res d:8
    after 0 rs=0 wr=1 cs=1 res=0 d=0
    write_8080 500 AF
    pulse_reset
    exits 1 check w.vcd "${ST[@]}"
    says 'access in reset'
}

@test "a stray strobe is harmless before an HD44780's restart, whose waits are still judged" {
    begin rs rw e d:8
    after 0 rs=1 rw=0 e=0 d=11111111
    after 20000000 e=1
    after 1000 rs=0
    after 9000 e=0
    exits 1 check w.vcd "${HD[@]}" --power-up
    put 5000000 0 38 38
    exits 0 check w.vcd "${HD[@]}" --power-up
    says harmless
    put 50000 0 38
    exits 1 check w.vcd "${HD[@]}" --power-up
    says '1 violation; the first is start-up wait'
    exits 0 check w.vcd "${HD[@]}" --power-up --lenient
}

@test "an ignored rule does not leave the glass blank" {
    begin_6800
    put 50000 0 38 0C
    put 50000 1 61
    exits 0 check w.vcd "${HD[@]}" --power-up --ignore 'power-up time'
    shows a
    begin_serial
    serial 0 2F AF A5
    exits 0 check w.vcd "${ST[@]}" --bus serial --power-up --ignore 'never reset'
    corner_is 128 64
    exits 0 check w.vcd "${ST[@]}" --bus serial --power-up --map res=low --ignore 'access in reset'
    corner_is 128 64
}

@test "four data wires mean the 4-bit bus, whose phase is found" {
    begin_6800 4
    nibbles 50000 1000 1 6 1 6 2 6 3
    exits 0 check w.vcd "${HD[@]}"
    shows abc
    says 4-bit
    exits 2 check w.vcd "${HD[@]}" --bus 6800
    local short_ns
    for short_ns in 1000 45000; do
        begin_6800 4
        nibbles "$short_ns" 50000 1 1 6 2 6 3 6 4
        exits 0 check w.vcd "${HD[@]}"
        shows bcd
        says 'between the two nibbles'
    done
}

@test "a start-up that is too quick is not taken for half a byte" {
    begin_6800 4
    nibbles 5000000 1000 0 3 3
    nibbles 5000000 5000000 0 3 2
    nibbles 50000 1000 0 2 8 0 C
    exits 1 check w.vcd "${HD[@]}"
    [[ $stderr != *nibbles* ]]
}

@test "serial signals are found by their usual names, and a design's own clock comes last" {
    local names
    for names in clk:dat lcd_clk:sid spi_sck:spi_mosi sclk:din; do
        clock=${names%:*} data=${names#*:}
        begin_serial
        serial 1 0F
        [[ $clock == clk ]] || sed -i '1a $var wire 1 ! clk $end' w.vcd
        exits 0 check w.vcd "${ST[@]}" --bus serial
        corner_is 1 4
    done
}

@test "the glass follows [glass], unless [sim] says otherwise" {
    local mirrored=(--bus serial --set glass.adc_reversed=true --set glass.com_reversed=false)
    begin_serial
    serial 0 A1 C0
    serial 1 0F 0F
    exits 0 check w.vcd "${ST[@]}" "${mirrored[@]}"
    corner_is 2 4
    exits 0 check w.vcd "${ST[@]}" "${mirrored[@]}" --set sim.first_segment=0
    corner_is 0 0
    local panel
    for panel in st7565-12864 ks0108-12864; do
        exits 0 pattern -p "$panel" --snapshot upright.pbm
        exits 0 pattern -p "$panel" --set glass.start_line=8 --set glass.column_offset=3 \
            --set glass.adc_reversed=true --expect upright.pbm
    done
}

# csv SEPARATOR HEADING TIME_FORMAT FIRST_US: writes w.csv, in which "A" goes to a 4-bit bus.
csv() {
    "$PYTHON" -c 'import sys
separator, heading, form, first = sys.argv[1:]
print(separator.join([heading, "RS", "E", "D4", "D5", "D6", "Channel 7"]))
for step, levels in enumerate("100010 110010 100010 101000 111000 101000".split()):
    print(separator.join([form % ((int(first) + step) / 1e6), *levels]))' "$@" >w.csv
}

reads_csv() {
    exits 0 check "$1" "${HD[@]}" --map 'd7=Channel 7' --json
    json 'j["transfers"][0]["byte"] == 0x41 and j["duration_ps"] == 5000000'
    says --sample-period
}

@test "Saleae's CSV, from Logic 1 and 2, with dates, or as a spreadsheet saves it" {
    csv , 'Time [s]' %.9f 0
    reads_csv w.csv
    sed 's/$/\r/' w.csv | iconv -t UTF-16 >wide.csv
    reads_csv wide.csv
    csv ', ' 'Time[s]' %.15f -3
    reads_csv w.csv
    csv , 'Time [s]' 2024-02-29T23:59:%012.9f+00:00 1000
    reads_csv w.csv
    csv ';' '"Time [s]"' %E 0
    tr . , <w.csv >comma.csv
    reads_csv comma.csv
    printf ';;;\n0.1;1' >>w.csv
    reads_csv w.csv
    says 'cut short'
}

@test "a CSV that cannot be read rightly is refused with the place and the remedy" {
    local row cause
    csv , Sample %d 0
    exits 2 check w.csv "${HD[@]}"
    says 'w.csv:1: the first column is "Sample"' 'with time stamps'
    while IFS='|' read -r row cause; do
        csv , 'Time [s]' %.9f 0
        echo "$row" >>w.csv
        exits 2 check w.csv "${HD[@]}" --map 'd7=Channel 7'
        says "w.csv:8: $cause"
    done <<'END'
0,1,0,0,0,0,0|time goes back
nan,1,0,0,0,0,0|"nan" is not a time
1e9,1,0,0,0,0,0|1e9 is past the limit
1,3.3,0,0,0,0,0|RS is "3.3"
1,1,0|the row has fewer
1,1,0,0,0,0,0,1|the row has more
END
}

@test "captures of real modules pass, and show their text" {
    local folder=$ROOT/../shared/captures name panel row
    [[ -d $folder ]] || skip 'the captures are not there'
    while IFS='|' read -r name panel row; do
        zcat "$folder/hd44780-$name.vcd.gz" >real.vcd
        exits 0 check real.vcd -p "$panel" --summary --lenient --snapshot seen.txt
        [[ $(head -1 seen.txt | sed 's/ *$//') == "$row" ]]
    done <<'END'
blink|hd44780-16x2|hello, world!
customcharacter|hd44780-16x2|I ⓪ Arduino! ①
power|hd44780-16x2|
test_204|jhd615|0123456789!'"$%&/()=
reset-init-hello|hd44780-16x2|Hello LCD
END
}

@test "a driver that is told ready again and again, and never writes, does not pass" {
    begin_6800
    poll 15 00000000
    exits 0 check w.vcd "${HD[@]}"
    poll 1 00000000
    exits 1 check w.vcd "${HD[@]}"
    says 'nothing was written after 16 reads'
}

@test "a stray strobe before an ST7920's Function Set is harmless, but an early one is not" {
    begin_6800
    put 1000 0 00
    put 50000000 0 30 30
    exits 0 check w.vcd -p st7920-12864 --power-up
    says harmless
    begin_6800
    put 1000 0 30
    put 50000000 0 30 30
    exits 1 check w.vcd -p st7920-12864 --power-up
    says 'power-up time'
}
