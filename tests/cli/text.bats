#!/usr/bin/env bats
# lcdbus text, judged on the models' glass.

load helpers

FONT=/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf

setup() { cd "$BATS_TEST_TMPDIR" || return; }

rows() { sed 's/ *$//' "$1" | paste -sd '|'; }

# dots FILE LEFT TOP WIDTH HEIGHT: a part of a snapshot, as rows of # and . with spaces between.
dots() {
    "$PYTHON" -c 'import sys
from PIL import Image
picture, (left, top, width, height) = Image.open(sys.argv[1]), map(int, sys.argv[2:])
print(*("".join(".#"[not picture.getpixel((left + x, top + y))] for x in range(width))
        for y in range(height)))' "$@"
}

@test "the degree sign is one character, on both ROMs" {
    local rom
    for rom in A00 A02; do
        exits 0 text '21°C ä ñ' 'µ ÷ Ω →' -p jhd615 --set panel.rom=$rom --snapshot rows.txt
        [[ $(rows rows.txt) == '21°C ä ñ|'[µμ]' ÷ Ω →||' ]]
    done
}

@test "Polish letters take the user glyphs, and then lose their accents" {
    printf '%s\n' '⓪①②③④⑤⑥⑦zL?' '' '' '' >rows.txt
    exits 0 text 'łóżąćęńśźŁ漢' -p jhd615 --expect rows.txt --snapshot glass.pbm --json
    [ "$(dots glass.pbm 6 0 5 8)" = '...#. ..#.. .###. #...# #...# #...# .###. .....' ]
    json 'j["replaced"] == 3 and not j["cut"]'
    says "3 characters" "U+017A"
}

@test "the English/Russian ROM shows Russian without a user glyph" {
    exits 0 text 'Съешь же ещё этих' 'мягких французских' 'булок да выпей чаю' '«ДЦЩ» №1' -p jhd615 \
        --set panel.rom=RU --snapshot rows.txt --json
    json 'j["replaced"] == 0'
    # Letters that look Latin are the Latin ones.
    [ "$(rows rows.txt | sed 'y/Caeopcyx/Саеорсух/')" = \
        'Съешь же ещё этих|мягких французских|булок да выпей чаю|«ДЦЩ» №1' ]
}

@test "long text runs down the rows in order on every character panel" {
    local panel width height text
    text=$(seq -s '' 100 160)
    for panel in "jhd615 20 4" "hd44780-16x4 16 4" "hd44780-16x2 16 2" "hd44780-40x4 40 4"; do
        read -r panel width height <<<"$panel"
        exits 0 text "$text" -p "$panel" --snapshot rows.txt
        says "cut"
        fold -w "$width" <<<"$text" | head -n "$height" | cmp - rows.txt
    done
}

@test "every way of saving a text gives the same glass" {
    local panel file
    printf 'Crème brûlée\nÅ 5°\n' >plain
    printf '\xef\xbb\xbfCre\xcc\x80me bru\xcc\x82le\xcc\x81e\r\nA\xcc\x8a 5°' >decomposed
    sed 's/$/\r/' plain | iconv -t UTF-16 >notepad
    for panel in jhd615 mi12864p "mi12864p --font $FONT"; do
        read -ra panel <<<"$panel"
        exits 0 text 'Crème brûlée' 'Å 5°' -p "${panel[@]}" --snapshot wanted.pbm
        [ "$(lit wanted.pbm)" -gt 100 ]
        for file in decomposed notepad; do
            exits 0 text -p "${panel[@]}" --expect wanted.pbm <$file
        done
    done
}

@test "text stays text" {
    # shellcheck disable=SC2016
    exits 0 text -p jhd615 --snapshot rows.txt -- '%s%n $(id)' '--help'
    # shellcheck disable=SC2016
    [ "$(rows rows.txt)" = '%s%n $(id)|--help||' ]
}

@test "what tput, clear and ls send to a terminal is dropped" {
    exits 0 text $'\e[1mok\e(B\e[m \e]0;title\a\e]8;;file:///a\e\\link\e]8;;\e\\' $'\ec\e7x\e]open' \
        $'y\e' -p jhd615 --snapshot rows.txt
    [ "$(rows rows.txt)" = 'ok link|x|y|' ]
}

@test "the built-in font crosses chips, and scales" {
    exits 0 text '          H' -p powerlight-19264 --snapshot glass.pbm
    [ "$(dots glass.pbm 60 2 6 3)" = '#...#. #####. #...#.' ]
    [ "$(lit glass.pbm)" -eq 17 ]
    exits 0 text H -p gg1206 --font-size 24 --snapshot glass.pbm
    [ "$(lit glass.pbm)" -eq $((17 * 9)) ]
}

@test "a font file wraps between words, and grows with its size" {
    exits 0 text 'wrapping between words' -p mi12864p --font "$FONT" --snapshot wrapped.pbm
    exits 0 text 'wrapping between' words -p mi12864p --font "$FONT" --expect wrapped.pbm
    exits 0 text 8 -p mi12864p --font "$FONT" --snapshot small.pbm
    exits 0 text 8 -p mi12864p --font "$FONT" --font-size 60 --snapshot large.pbm --json
    json 'not j["cut"]'
    [ "$(lit large.pbm)" -gt $((10 * $(lit small.pbm))) ]
    exits 0 text 漢 2 3 4 5 6 7 -p mi12864p --font "$FONT" --json
    json 'j["cut"] and j["replaced"] == 1'
}

save_bdf() {
    printf '%s\n' 'STARTFONT 2.1' 'FONT test' 'SIZE 3 75 75' 'FONTBOUNDINGBOX 3 3 0 0' \
        'STARTPROPERTIES 2' 'FONT_ASCENT 3' 'FONT_DESCENT 0' ENDPROPERTIES 'CHARS 1' 'STARTCHAR a' \
        'ENCODING 97' 'SWIDTH 1000 0' 'DWIDTH 4 0' 'BBX 3 3 0 0' BITMAP E0 80 40 ENDCHAR ENDFONT >a.bdf
}

@test "a bitmap font is drawn dot for dot" {
    save_bdf
    exits 0 text aa -p mi12864p --font a.bdf --snapshot glass.pbm
    [ "$(dots glass.pbm 0 0 8 3)" = '###.###. #...#... .#...#..' ]
}

@test "a bitmap font keeps its size and says so, and may lack its CHARS line" {
    save_bdf
    exits 0 text aa -p mi12864p --font a.bdf --snapshot wanted.pbm
    if says bitmap; then false; fi
    exits 0 text aa -p mi12864p --font a.bdf --font-size 20 --expect wanted.pbm
    says "cannot take --font-size 20" "3 pixels"
    sed '/^CHARS/d; s/$/\r/' a.bdf >edited.bdf
    exits 0 text aa -p mi12864p --font edited.bdf --expect wanted.pbm
    sed '/^SIZE/d' a.bdf >edited.bdf
    exits 2 text aa -p mi12864p --font edited.bdf
    says "lacks a SIZE line"
}

@test "a bitmap font in an older charset gives the letter that was typed" {
    local registry encoding code letter other
    save_bdf
    lcdbus text a -p mi12864p --font a.bdf --snapshot wanted.pbm
    while read -r registry encoding code letter other; do
        sed "s/^ENCODING 97/ENCODING $code/
             s/^STARTPROP.*/STARTPROPERTIES 4\nCHARSET_REGISTRY \"$registry\"\nCHARSET_ENCODING \"$encoding\"/" \
            a.bdf >old.bdf
        exits 0 text "$letter" -p mi12864p --font old.bdf --expect wanted.pbm
        if says replaced; then false; fi
        exits 0 text "$other" -p mi12864p --font old.bdf
        says "replaced, first $other"
    done <<'END'
KOI8 R 233 И é
ISO8859 2 179 ł ³
microsoft cp1251 198 Ж Æ
JISX0208.1983 0 12354 安 あ
Own FontSpecific 233 é И
END
}

# draws_as TEXT LETTERS: the text looks like these letters, forced into a row from the left.
draws_as() {
    lcdbus text "$1" -p mi12864p --font "$FONT" --font-size 16 --snapshot text.pbm
    lcdbus text $'\u200e\u202d'"$2" -p mi12864p --font "$FONT" --font-size 16 --snapshot letters.pbm
    "$PYTHON" -c 'from PIL import Image, ImageOps
text, letters = (ImageOps.invert(Image.open(f"{name}.pbm").convert("L")) for name in ("text", "letters"))
assert text.getbbox()[2] > 124 and letters.getbbox()[0] < 4
assert text.crop(text.getbbox()) == letters.crop(letters.getbbox())'
}

@test "Hebrew and Arabic run from the right edge, and Arabic letters join" {
    draws_as $'\u05e9\u05dc\u05d5\u05dd (21)' $'(21) \u05dd\u05d5\u05dc\u05e9'
    draws_as $'\u0633\u0644\u0627\u0645' $'\ufee1\ufefc\ufeb3'
    draws_as $'\u0628\u200c\u0628' $'\ufe8f\ufe8f'
    exits 0 text 'אחת שתיים שלוש ארבע חמש שש' -p mi12864p --font "$FONT" --snapshot wrapped.pbm
    exits 0 text 'אחת שתיים שלוש ארבע' 'חמש שש' -p mi12864p --font "$FONT" --expect wrapped.pbm
}

@test "--follow shows a line while the input is open, and without it the command says why not" {
    local follower
    mkfifo input
    "$LCDBUS" text --follow -p hd44780-16x2 --snapshot rows.txt <input 2>log 3>&- &
    follower=$!
    exec 4>input
    printf 'one\r' >&4
    sleep 0.1
    printf '\ntwo \xff\nthree, unfinished' >&4
    eventually grep -q "U+FFFD.*not UTF-8" log
    sleep 0.5
    kill -TERM "$follower"
    wait "$follower"
    exec 4>&-
    [ "$(rows rows.txt)" = 'one|two ?' ]

    "$LCDBUS" text -p hd44780-16x2 --snapshot rows.txt <input 2>log 3>&- &
    follower=$!
    exec 4>input
    echo late >&4
    eventually grep -q -- --follow log
    exec 4>&-
    wait "$follower"
    [ "$(rows rows.txt)" = 'late|' ]
}

@test "--follow scrolls by rows, on either kind of panel and in a font" {
    { seq 3000 && printf 'gy\n%s\n\nend' 0123456789abcdefghijKL; } >lines
    exits 0 text --follow -p jhd615 --snapshot rows.txt --json <lines
    [ "$(rows rows.txt)" = '0123456789abcdefghij|KL||end' ]
    json 'not j["cut"] and j["stats"]["frames_submitted"] < 10'
    exits 0 text 2998 2999 3000 gy 0123456789abcdefghijKL '' end -p mi12864p --snapshot wanted.pbm
    exits 0 text --follow -p mi12864p --expect wanted.pbm <lines
    exits 0 text 0123456789abcdefghijKL '' end -p mi12864p --font "$FONT" --snapshot wanted.pbm
    exits 0 text --follow -p mi12864p --font "$FONT" --expect wanted.pbm <lines
    "$PYTHON" -c 'print("x" + "ä" * 4998 + "y")' >long
    exits 0 text --follow -p hd44780-16x2 --snapshot rows.txt <long
    [ "$(rows rows.txt)" = 'ääääääääääääääää|äääääääy' ]
    iconv -t UTF-16 lines >notepad
    exits 2 text --follow -p jhd615 <notepad
    says UTF-16
    exits 2 text --follow log.txt -p jhd615
    says "tail -f"
}

@test "the cursor follows the text, or stands where it is told" {
    exits 0 text ab -p jhd615 --cursor --snapshot glass.pbm
    [ "$(dots glass.pbm 6 7 11 1)" = '......#####' ]
    exits 0 text '' -p hd44780-40x4 --cursor-at 2,4 --snapshot glass.pbm
    [ "$(dots glass.pbm 6 34 5 1)" = '#####' ]
    [ "$(lit glass.pbm)" -eq 5 ]
    exits 0 text '' -p jhd615 --blink --vcd blink.vcd
    exits 0 check blink.vcd -p jhd615
    prints "blink on"
}

@test "--keep replaces the text and the cursor of an earlier run without clearing the panel" {
    local board=(-p jhd615 --set sim.state=board.state)
    exits 0 text 'first text' 'and more' --cursor "${board[@]}"
    exits 0 text H --keep "${board[@]}" --snapshot glass.pbm --vcd bus.vcd
    [ "$(lit glass.pbm)" -eq 17 ]
    run lcdbus check bus.vcd -p jhd615
    [[ ${output,,} == *ddram* && ${output,,} != *clear* ]]
}

@test "bad input exits 2 before the device is touched" {
    printf 'fine\n21\xb0C' >legacy
    exits 2 text -p jhd615 --vcd bus.vcd <legacy
    says "line 2" "B0" iconv
    exits 2 text -p jhd615 </dev/zero
    says "limit"
    exits 2 text x -p mi12864p --vcd bus.vcd --font legacy
    says "legacy is not a font"
    exits 2 text x -p mi12864p --font Arial
    says Arial "No such file"
    exits 2 text x -p mi12864p --font-size 10
    says "multiples of 8"
    exits 2 text x -p jhd615 --font "$FONT"
    says "graphic panels"
    exits 2 text x -p mi12864p --cursor
    says "character panels"
    exits 2 text x -p jhd615 --cursor-at 21,1
    says "1,1 to 20,4"
    [ ! -e bus.vcd ]
}

@test "text is UTF-8 in the C locale too" {
    LC_ALL=C exits 0 text '21°C' -p jhd615 --snapshot "$BATS_TEST_TMPDIR/rows.txt"
    contains "$(<"$BATS_TEST_TMPDIR/rows.txt")" '21°C '
}
