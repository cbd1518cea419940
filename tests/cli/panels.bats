#!/usr/bin/env bats
# lcdbus panels, and panel files as people save them.

load helpers

setup() { cd "$BATS_TEST_TMPDIR" || return; }

@test "panels lists every built-in panel" {
    exits 0 panels
    prints mi12864p pacific-silk-12864 gg1206 powerlight-19264 jhd615 st7565-12864 ks0108-12864 \
        hd44780-16x2 hd44780-16x4 hd44780-40x4
    exits 0 panels --json
    json '[p["width"] for p in j["panels"] if p["name"] == "powerlight-19264"] == [192]'
}

@test "a printed panel drives the glass as the built-in one does, short or in full" {
    lcdbus text Hello -p ks0108-12864 --snapshot built-in.pbm
    lcdbus panels ks0108-12864 >short.ini
    cmp short.ini "$ROOT/host/panels/ks0108-12864.ini"
    lcdbus panels ks0108-12864 --all >full.ini
    exits 0 text Hello -p short.ini --expect built-in.pbm
    exits 0 text Hello -p full.ini --expect built-in.pbm
    lcdbus panels full.ini | cmp - full.ini
}

@test "panels -p saves a panel with its overrides, which a bare name never drops" {
    lcdbus panels -p gg1206 --bus serial --set drive.volume=41 --set timing.cycle_ns=900 >mine.ini
    exits 0 panels mine.ini --json
    json '[j["settings"][k] for k in ("panel.bus", "drive.volume", "timing.cycle_ns")] == ["serial", "41", "900"]'
    exits 2 panels gg1206 --set drive.volume=41
    says "name it with -p"
}

@test "a file from Notepad, in capitals and without a last newline, says the same" {
    mkdir notepad
    lcdbus panels gg1206 >mine.ini
    printf '%s' "$(sed -E '/^(description|datasheet)/!s/.*/\U&/; s/.*/  & \r/' mine.ini)" |
        iconv -t UTF-16 >notepad/mine.ini
    lcdbus panels mine.ini >plain.out
    lcdbus panels notepad/mine.ini | cmp - plain.out
}

@test "a bad file exits 2 with its line and the remedy, whichever command reads it" {
    printf '[panel]\r\nextends = mi12864p\r\n\r\n[timing]\r\ncycle_sn = 200\r\n' >typo.ini
    exits 2 text x -p typo.ini
    says "typo.ini:5" "did you mean timing.cycle_ns?"
    printf '[panel]\nextends = mi12864p\nbus = serial\n' >impossible.ini
    exits 2 panels impossible.ini
    says "impossible.ini:3" "8080, 6800"
    exits 0 text x -p impossible.ini --bus 6800
    exits 2 panels absent.ini
    says absent.ini "No such file"
    exits 2 panels nokia
    says "built-in panels are" jhd615
}

@test "a file of three keys drives each family without a violation" {
    local shape controller width height
    for shape in "sed1565 132 32" "st7565 128 48" "ks0108 64 64" "ks0108 256 64" "hd44780 8 2"; do
        read -r controller width height <<<"$shape"
        printf '[panel]\ncontroller=%s\nwidth=%s\nheight=%s\n' "$controller" "$width" "$height" >new.ini
        exits 0 text H -p new.ini --snapshot new.pbm
        [ "$(lit new.pbm)" -eq 17 ]
    done
}

@test "an override of the common timing beats the bus's own, and the model catches it" {
    exits 0 text x -p gg1206 --bus serial
    exits 1 text x -p gg1206 --bus 8080 --set timing.write_active_ns=0 --set wiring.skew_ns=0 \
        --set timing.data_setup_ns=0
    says "30 ns"
}
