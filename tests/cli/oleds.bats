#!/usr/bin/env bats
# The commands on panels whose dots give light, or have greys of their own.

load helpers

setup() { cd "$BATS_TEST_TMPDIR" || return; }

@test "the valley uses all 16 greys of an SSD1322, and passes through show and dump unchanged" {
    exits 0 demo valley -p ssd1322-25664 --frames 2 --snapshot valley.pgm
    [[ $(tail -c 16384 valley.pgm | od -An -v -tu1 -w1 | sort -u | wc -l) == 16 ]]
    exits 0 show valley.pgm -p ssd1322-25664 --set sim.state=board --expect valley.pgm
    exits 0 dump ram.pgm -p ssd1322-25664 --set sim.state=board
    cmp valley.pgm ram.pgm
}

@test "white is on in a plain PNG that an OLED is expected to show" {
    exits 0 pattern -p ssd1306-12832 --snapshot lit.pgm
    "$PYTHON" -c 'from PIL import Image; Image.open("lit.pgm").save("lit.png")'
    exits 0 pattern -p ssd1306-12832 --expect lit.png
    exits 1 pattern -p ssd1306-12832 --set panel.light_is_on=no --expect lit.png
}
