#!/usr/bin/env bats
# clear, on, off, contrast, status, dump, pattern and set, over runs that share one simulated board.

load helpers

setup() { cd "$BATS_TEST_TMPDIR" || return; }

# board PANEL [OPTION...]: what the calls of `does` that follow run on.
board() {
    rm -f board.state
    BOARD=(-p "$@" --set sim.state=board.state)
}
does() { exits 0 "$@" "${BOARD[@]}"; }

# is_picture FILE SOURCE EXPRESSION: FILE is a Pillow expression of `p`, the picture in SOURCE.
is_picture() {
    "$PYTHON" -c 'import sys
from PIL import Image, ImageChops
p = Image.open(sys.argv[2]).convert("L")
sys.exit(Image.open(sys.argv[1]).convert("L").tobytes() != eval(sys.argv[3]).tobytes())' "$@"
}

@test "pattern has a whole border, a mark at the top left and a different label on each chip" {
    exits 0 pattern -p powerlight-19264 --snapshot pattern.pbm
    "$PYTHON" -c 'from PIL import Image
p = Image.open("pattern.pbm").convert("L")
is_lit = lambda *box: p.crop(box).getextrema() == (0, 0)
assert is_lit(0, 0, 192, 1) and is_lit(0, 63, 192, 64) and is_lit(0, 0, 1, 64) and is_lit(191, 0, 192, 64)
assert is_lit(2, 2, 7, 7) and not is_lit(185, 2, 190, 7) and not is_lit(2, 57, 7, 62)
assert len({p.crop((x + 4, 20, x + 60, 32)).tobytes() for x in (0, 64, 128)}) == 3'
}

@test "pattern shortens a label that is wider than its chip" {
    local module
    for module in "32 10" "96 10,01"; do
        exits 0 pattern -p ks0108-12864 --set "panel.width=${module% *}" --set "select.chips=${module#* }" \
            --snapshot pattern.pbm
        "$PYTHON" -c 'from PIL import Image
p = Image.open("pattern.pbm").convert("L")
chip = p.crop((p.width - 32, 16, p.width, 48))
is_blank = lambda left, right: chip.crop((left, 0, right, 32)).getextrema() == (255, 255)
assert is_blank(1, 3) and is_blank(29, 30) and not is_blank(13, 19)'
    done
}

@test "pattern labels each row and chip of a character panel" {
    exits 0 pattern -p hd44780-40x4 --snapshot rows.txt
    contains "$(<rows.txt)" "⓪-------------row 0 chip 0-------------+" \
        "|             row 2 chip 1             |"
    exits 0 pattern -p jhd615 --set panel.width=8 --set panel.height=1 --snapshot rows.txt
    [[ $(<rows.txt) == "⓪row 0 +" ]]
}

@test "off, on, status, dump and set keep the picture, and clear blanks it" {
    for panel in mi12864p ks0108-12864 jhd615; do
        board "$panel"
        does pattern --snapshot pattern.pbm
        does off --snapshot off.pbm
        (($(lit pattern.pbm) > 200 && $(lit off.pbm) == 0))
        does on --expect pattern.pbm
        does status --expect pattern.pbm
        does dump dump.png --expect pattern.pbm
        does set backlight 40 --expect pattern.pbm
        does clear --expect off.pbm
    done
}

@test "on wakes from standby and sleep with the picture, and from power-down with none" {
    board gg1206
    does pattern --snapshot pattern.pbm
    does off --standby --snapshot off.pbm
    (($(lit off.pbm) == 0))
    does on --expect pattern.pbm
    does off --sleep --expect off.pbm
    does on --expect pattern.pbm
    does off --power-down --expect off.pbm
    says "supply can now be removed"
    does on --expect off.pbm
    does status --json
    json 'j["chips"][0]["on"]'
}

@test "off refuses two depths, and a depth that the controller lacks" {
    exits 2 off --sleep --standby -p gg1206
    says "only one"
    exits 2 off --sleep -p jhd615
    says "no sleep mode"
    exits 0 off --power-down -p jhd615
}

@test "status decodes each chip, and fails for one that is not ready" {
    board mi12864p
    does set rotate 180 display off
    does status
    [[ $output == "chip 0: status 20, ready, display off, rotated" ]]
    board hd44780-40x4
    does set position 6,4
    does status --json
    json '[chip["address"] for chip in j["chips"]] == [0, 0x45]'
    exits 1 status -p powerlight-19264 --set busy.mode=timed --set sim.stuck_busy=4
    prints "chip 1: status 00, ready, display on"
    says "chip 2 is not ready"
}

@test "dump gives back the picture, whichever way up it is shown" {
    noise_pbm noise.pbm 128 64
    for panel in pacific-silk-12864 ks0108-12864; do
        board "$panel"
        does show noise.pbm
        does set rotate 180
        does dump dump.pbm
        cmp noise.pbm dump.pbm
    done
}

@test "dump gives a character panel's text as a snapshot does" {
    board jhd615 --bus 6800-4bit
    does text $'21.5°C\nżółw' --snapshot rows.txt
    does dump dump.txt
    cmp rows.txt dump.txt
    does dump --snapshot glass.pbm
    prints "21.5°C"
    does dump dump.pbm
    [[ $(head -n 2 dump.pbm) == $(head -n 2 glass.pbm) ]]
}

@test "dump and status refuse write-only wiring and bad names before they open the device" {
    exits 2 status -p gg1206 --bus serial -d ftdi
    says "serial bus is write-only"
    exits 2 dump out.pbm -p jhd615 --set wiring.can_read=false -d ftdi
    says "R/W"
    exits 2 dump out.txt -p mi12864p -d ftdi
    says out.txt ".pbm or .png"
    exits 2 dump -p mi12864p -d ftdi
    exits 2 dump missing/out.pbm -p mi12864p -d ftdi
    [[ ! -e out.pbm && ! -e out.txt ]]
}

@test "contrast takes a volume or a voltage, and keeps the picture" {
    board mi12864p
    does pattern --snapshot pattern.pbm
    does contrast 40 --expect pattern.pbm
    [[ $output == "volume 40" ]]
    does contrast 8.9V --ratio 5 --bias 1/9
    [[ $output == "bias 1/9, ratio 5, volume 26: 8.91 V" ]]
    does contrast --volts 8.9 --json
    json '(j["ratio"], j["volume"]) == (4, 38)'
    exits 0 contrast -p gg1206 -d ftdi
    [[ $output == "bias 1/9, ratio 4, volume 37: 8.81 V" ]]
}

@test "a contrast sweep prints each value, on a pattern if the panel is blank" {
    board gg1206
    does contrast --sweep --step 21 --dwell 100 --ratio 5 --json --snapshot swept.pbm
    json '[step["volume"] for step in j["sweep"]] == [0, 21, 42, 63] and j["volume"] == 37'
    json 'j["sweep"][3]["volts"] == 11.55 and j["stats"]["elapsed_ns"] > 400e6'
    (($(lit swept.pbm) > 200))
    does text kept --snapshot text.pbm
    does contrast --sweep --step 63 --dwell 0 --expect text.pbm
    prints "volume 63: 10.50 V" "left at bias 1/9, ratio 4, volume 37"
}

@test "Ctrl-C leaves a sweep at the volume last printed" {
    "$LCDBUS" contrast --sweep --step 1 --dwell 60000 -p gg1206 >sweep.txt 3>&- &
    eventually grep -q "volume 0" sweep.txt
    kill -TERM $!
    wait $!
    [[ $(tail -n 1 sweep.txt) == "left at $(tail -n 2 sweep.txt | head -n 1)" ]]
    [[ $(<sweep.txt) != *"volume 63"* ]]
}

@test "contrast says what to do about a bad value or a potentiometer" {
    exits 2 contrast 30 -p jhd615 -d ftdi
    says potentiometer V0
    exits 2 contrast --sweep -p powerlight-19264 -d ftdi
    says potentiometer
    exits 2 contrast 12V -p mi12864p -d ftdi
    says "ratio 4 gives 6.42 to 10.50 V"
    for bad in 64 -1 8.9 9.0 nan dark ""; do
        exits 2 contrast "$bad" -p mi12864p -d ftdi
        says "0 to 63"
    done
    exits 2 contrast 30 --volts 9 -p mi12864p -d ftdi
    exits 2 contrast --step 2 -p mi12864p -d ftdi
    says "--sweep"
}

@test "set rotates, inverts and scrolls the picture that is there, and undoes each" {
    noise_pbm noise.pbm 128 64
    for panel in st7565-12864 ks0108-12864; do
        board "$panel"
        does show noise.pbm
        does set scroll -5 --snapshot now.pbm
        is_picture now.pbm noise.pbm 'ImageChops.offset(p, 0, 5)'
        does set Rotate=180 invert on --snapshot now.pbm
        is_picture now.pbm noise.pbm 'ImageChops.invert(ImageChops.offset(p, 0, 5).rotate(180))'
        does set invert off
        does set rotate 0 scroll 0 --expect noise.pbm
    done
}

@test "set reaches the rest of the SED1565's commands" {
    board mi12864p
    does set toggle 1,126,0xff,3 indicator fast icons 0,5 reset --snapshot two.pbm
    (($(lit two.pbm) == 10))
    does set all-points yes --snapshot now.pbm
    (($(lit now.pbm) == 128 * 64))
    does set all-points off icons none --expect two.pbm
    does set power-circuits 0 --snapshot now.pbm
    (($(lit now.pbm) == 0))
}

@test "pattern and text turn and invert, on top of the panel's settings" {
    exits 0 pattern -p mi12864p --snapshot upright.pbm
    exits 0 pattern -p mi12864p --rotate 180 --snapshot turned.pbm
    is_picture turned.pbm upright.pbm 'p.rotate(180)'
    exits 0 pattern -p mi12864p --rotate 180 --set panel.rotate=180 --expect upright.pbm
    exits 0 text H -p mi12864p --invert --snapshot inverse.pbm
    (($(lit inverse.pbm) == 128 * 64 - 17))
    exits 2 text H -p jhd615 --invert
    says "for graphic panels"
}

@test "set places a cursor and shifts a character panel" {
    board hd44780-16x2
    does set cursor on position 5,2 move -2 entry right --snapshot cursor.pbm
    (($(lit cursor.pbm) == 5))
    does off
    does on --expect cursor.pbm
    does status
    prints "address 42"
    does text "abcdef"
    does set scroll 2 --snapshot rows.txt
    [[ $(<rows.txt) == cdef* ]]
    does set home --snapshot rows.txt
    [[ $(<rows.txt) == abcdef* ]]
}

@test "set lists a panel's controls, and checks them all before it opens the device" {
    exits 0 set -p jhd615 -d ftdi
    prints "position COLUMN,ROW"
    [[ $output != *rotate* ]]
    refuses() {
        exits 2 set display on "${@:3}" -p "$1" -d ftdi
        says "$2"
    }
    refuses mi12864p "no control 'cursor'" cursor on
    refuses mi12864p "go after --set" drive.ratio=5
    refuses mi12864p "0 or 180" rotate 90
    refuses mi12864p "needs a value" scroll
    refuses mi12864p "off|on" invert maybe
    refuses mi12864p "takes no value" reset=1
    refuses mi12864p "cannot be '99999999999'" scroll 99999999999
    refuses mi12864p "0 to 127" icons 3,128
    refuses mi12864p "last column" toggle 0,127,1,1
    refuses jhd615 "1,1 to 20,4" position 4,0
    refuses jhd615 "1,1 to 20,4" position 4,5
    refuses jhd615 "COLUMN,ROW" position 4
}
