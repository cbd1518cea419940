#!/usr/bin/env bats
# The wiring tables and drawings of docs/bring-up.md, held against the pin files and the connectors.

load helpers

check_page() { "$PYTHON" "$ROOT/tests/cli/wiring_tables.py" "$1" "$ROOT/constraints"; }

@test "the wiring tables agree with the pin files, the connectors and the modules" {
    check_page "$ROOT/docs/bring-up.md"
}

@test "a slip in any column of the wiring tables is caught" {
    local slip page=$BATS_TEST_TMPDIR/page.md
    for slip in 's/| N16 (/| N15 (/' 's/(J1.3)/(J1.4)/' 's/| 16 \/RST/| 17 \/RST/' '/| 18 \/CS3/d' \
        's/U2 A1, B1 | 8 A0/U2 A2, B2 | 8 A0/' '/U1 OE#/s/10 kΩ to 3.3 V/4.7 kΩ to GND/' '/U1 DIR |/d' \
        '/U2 A7, B7/s/4.7 kΩ to GND |$/|/'; do
        sed "$slip" "$ROOT/docs/bring-up.md" >"$page"
        run -1 check_page "$page"
        contains "$output" "wrong:"
    done
}

# drawings_match CONSTRAINTS
drawings_match() {
    local drawn
    "$PYTHON" -B "$ROOT/tests/cli/wiring_drawing.py" "$ROOT/docs/bring-up.md" "$1" "$BATS_TEST_TMPDIR"
    for drawn in "$BATS_TEST_TMPDIR"/wiring-*.svg; do
        cmp "$drawn" "$ROOT/docs/images/${drawn##*/}" || { echo 'run make wiring' && return 1; }
    done
}

@test "the wiring drawings are those of today's pin files" {
    drawings_match "$ROOT/constraints"
    cp -r "$ROOT/constraints" "$BATS_TEST_TMPDIR/moved"
    sed -i 's/lcd_fr 21/lcd_fr 19/' "$BATS_TEST_TMPDIR/moved/icebreaker.pcf"
    run -1 drawings_match "$BATS_TEST_TMPDIR/moved"
    contains "$(<"$BATS_TEST_TMPDIR/wiring-icebreaker.svg")" 'pin 19' 'PMOD 2.4'
}
