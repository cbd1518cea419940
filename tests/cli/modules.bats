#!/usr/bin/env bats
# Modules beyond the built-in panels: other makers' chips, and other shapes of KS0108 glass.

load helpers

setup() { cd "$BATS_TEST_TMPDIR" || return; }

# ks0108 WIDTH HEIGHT SELECTS: saves my.ini.
ks0108() {
    printf '[panel]\nextends = ks0108-12864\nwidth = %s\nheight = %s\n[select]\nchips = %s\n' "$@" >my.ini
}

# shellcheck disable=SC2016 # the backquotes are Markdown
@test "every chip that the manual names is driven as the manual says" {
    local names driven_as name count=0
    local -A panels=([sed1565]=mi12864p [ks0108]=ks0108-12864 [hd44780]=jhd615)
    while IFS='|' read -r _ names driven_as _; do
        read -r driven_as <<<"$driven_as"
        for name in ${names//,/}; do
            exits 0 panels -p "${panels[$driven_as]:-st7565-12864}" --set "panel.controller=${name^^}"
            prints "controller = $driven_as"
            count=$((count + 1))
        done
    done < <(sed -n '/^## Compatible/,/^## Built-in/{/^| `/s/`//gp}' "$ROOT/docs/controllers.md")
    [ "$count" -ge 25 ]
}

@test "a chip without the booster command is never sent it" {
    lcdbus pattern -p st7565-12864 --set panel.controller=st7567 --snapshot wanted.pbm --vcd with.vcd
    exits 0 pattern -p st7565-12864 --set panel.controller=nt7534 --expect wanted.pbm --vcd without.vcd
    exits 0 check with.vcd -p st7565-12864
    prints "booster setting"
    exits 0 check without.vcd -p st7565-12864
    if prints "booster setting"; then false; fi
}

@test "a 240x64 and a 128x128 KS0108 pass the doctor, and keep their picture from run to run" {
    local width height board=(-p my.ini --set sim.state=board.state)
    while read -r width height; do
        ks0108 "$width" "$height" '00, 10, 01, 11'
        exits 0 doctor -p my.ini
        prints "4 chips"
        noise_pbm noise.pbm "$width" "$height"
        rm -f board.state
        exits 0 show noise.pbm "${board[@]}" --expect noise.pbm
        exits 0 set scroll 21 "${board[@]}"
        exits 0 set rotate 180 "${board[@]}"
        exits 0 dump ram.pbm "${board[@]}"
        cmp noise.pbm ram.pbm
        exits 0 set scroll 0 rotate 0 "${board[@]}" --expect noise.pbm
    done <<<$'240 64\n128 128'
}

@test "a later run knows how far a 128x128 KS0108 is scrolled, or refuses to guess" {
    local board=(-p my.ini --set sim.state=board.state)
    ks0108 128 128 '00, 10, 01, 11'
    noise_pbm noise.pbm 128 128
    exits 0 show noise.pbm "${board[@]}"
    exits 0 set scroll 100 "${board[@]}"
    exits 0 set scroll 0 "${board[@]}" --expect noise.pbm
    exits 0 set invert on scroll 64 "${board[@]}"
    exits 2 set scroll 0 "${board[@]}"
    says "send the picture again"
    exits 0 show noise.pbm --keep "${board[@]}" --expect noise.pbm
}

@test "the pattern labels each chip in its own place" {
    ks0108 128 128 '00, 10, 01, 11'
    exits 0 pattern -p my.ini --snapshot pattern.pbm
    exits 0 text 'CHIP 3' -p my.ini --snapshot label.pbm
    "$PYTHON" -c 'from PIL import Image
assert Image.open("pattern.pbm").crop((78, 87, 114, 95)) == Image.open("label.pbm").crop((0, 0, 36, 8))'
}

@test "shapes that need more pins or chips are refused with the remedy" {
    ks0108 256 64 '0111, 1011, 1101, 1110'
    exits 2 pattern -p my.ini
    says my.ini:6 "4 select pins" "has 3" decoder "00, 10, 01, 11"
    ks0108 192 128 '00, 10, 01, 11'
    exits 2 pattern -p my.ini
    says "needs 6 KS0108 chips"
}
