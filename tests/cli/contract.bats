#!/usr/bin/env bats
# What every command shares: options, exit statuses, JSON, snapshots and output files.

load helpers
load pictures

@test "help lists every command and option within 80 columns" {
    exits 0 --help
    prints --panel --device --bus --link --set --snapshot --expect --record --vcd --json
    for source in "$ROOT"/host/cli/commands/*.c; do
        name=${source##*/}
        prints "  ${name%.c} "
        grep -q "\`${name%.c}[ \`]" "$ROOT/docs/command.md"
    done
    [[ $(wc -L <<<"$output") -le 80 ]]
    exits 0 play --help
    prints "Usage: lcdbus play" --fps --loop --panel
    exits 0 help play --json
    json '"fps" in [option["name"] for option in j["commands"][0]["options"]]'
    exits 0 --version
    [[ $output =~ ^lcdbus\ [0-9]+\.[0-9]+\.[0-9]+$ ]]
}

@test "bad usage exits 2, names the cause and does not open the device" {
    noise_pbm a.pbm 128 64
    while IFS='|' read -r words cause; do
        read -ra words <<<"$words"
        exits 2 "${words[@]}"
        says "$cause"
        left_device_alone
    done <<'END'
|no command
shwo|unknown command 'shwo'
show|argument is missing
show a.pbm b.pbm|unexpected argument 'b.pbm'
show a.pbm --frob|unknown option --frob
show a.pbm --gray 4|did you mean --grey?
--fps 5 play a.pbm|put it after
play a.pbm --loop -1|--loop takes a whole number
show a.pbm --snapshot ./a.pbm|would replace the input
show a.pbm --snapshot --quiet|--snapshot needs a value
show a.pbm --invert=1|takes no value
show a.pbm --set cycle|SECTION.KEY=VALUE
show a.pbm --link usb|--link
show a.pbm --rotate 45|not '45'
show a.pbm --fit --fill|choose one
show a.pbm --snapshot a.jpg|a.jpg: end the name
show a.pbm --snapshot a.txt|character panel
show a.pbm --record a.avi|.gif
show a.pbm --record a.gif --record a.mp4|give it once
show a.pbm --snapshot no/a.pbm|make its folder
show a.pbm --vcd no/a.vcd|make its folder
show a.pbm --expect gone.pbm|gone.pbm: No such file
show a.pbm -d s:0x0403:0x6010:absent --snapshot b.pbm|only in the simulator
show a.pbm -p jhd615|character panel
play a.pbm --fps nan|--fps takes a number
play a.pbm --frames 0|--frames takes a whole number
END
    LCDBUS_PANEL='' exits 2 show a.pbm
    says "no panel given"
}

@test "options go before or after the arguments, in every spelling" {
    noise_pbm ./-a.pbm 128 64
    exits 0 -pgg1206 show --snapshot=b.pbm --bus 8080 --link spi -- -a.pbm
    says "this is the simulator"
    cmp ./-a.pbm b.pbm
    exits 0 show ./-a.pbm -q -d sim
    [[ -z ${stderr-unset}$output ]]
    exits 1 show ./-a.pbm -d SIM --set timing.write_active_ns=1 --set wiring.skew_ns=0 --snapshot b.pbm
    says "this is the simulator" violation
}

@test "--json gives one object, with the statistics, on failure too" {
    noise_pbm a.pbm 128 64
    exits 0 show a.pbm --json
    json 'j["ok"] and j["simulated"] and j["violations"] == [] and j["stats"]["frames_presented"] == 1'
    exits 2 show $'a"\\\xff\n.png' --json
    json 'not j["ok"] and j["exit_status"] == 2 and j["error"].startswith("a\"\\\ufffd\n.png")'
    exits 2 show --frob --json
    json '"--frob" in j["error"]'
}

@test "a violation exits 1 and names the limit, and the snapshot is still made" {
    noise_pbm a.pbm 128 64
    exits 1 show a.pbm --set timing.cycle_ns=125 --json --snapshot b.pbm
    says 166
    json 'j["stats"]["violations"] > 0 and any("166" in line for line in j["violations"])'
    [[ -s b.pbm ]]
}

@test "a chip that stays busy exits 3, and leaves no snapshot or recording" {
    noise_pbm a.pbm 192 64
    mkdir out
    exits 3 show a.pbm -p powerlight-19264 --set sim.stuck_busy=2 --snapshot out/b.pbm --record out/b.gif
    says busy
    [[ -z $(ls -A out) ]]
}

@test "a PNG snapshot is drawn in the module's colours, with gaps" {
    pillow 'noise(1).save("a.pbm")'
    exits 0 show a.pbm --snapshot b.png --set panel.colour_on=0x102030 --set panel.colour_off=0xc0e0a0
    pillow 'b = Image.open("b.png").convert("RGB")
assert same(dots(b), noise(1))
assert b.getpixel((0, 0)) == b.getpixel((MARGIN + 3, MARGIN)) == (0xc0, 0xe0, 0xa0)
assert (0x10, 0x20, 0x30) in [colour for _, colour in b.getcolors()]'
}

@test "--expect passes on its own snapshots, and shows where one dot differs" {
    pillow 'a = marked(0); a.save("a.pbm"); a.putpixel((100, 40), 0); a.save("b.pbm")'
    exits 0 show a.pbm --snapshot a.png --snapshot c.pbm --expect a.pbm
    cmp a.pbm c.pbm
    exits 0 show a.pbm --expect a.png --expect c.pbm
    [[ ! -e a.diff.png ]]
    exits 1 show b.pbm --expect a.png --expect b.pbm
    says "in 1 dot, within x 100 to 100 and y 40 to 40" a.diff.png
    exits 1 show a.pbm --expect b.pbm --diff d.png
    pillow 'spot = (MARGIN + 400, MARGIN + 160)
assert Image.open("a.diff.png").convert("RGB").getpixel(spot) == (255, 0, 0)
assert Image.open("d.png").convert("RGB").getpixel(spot) == (0, 0x50, 255)
assert Image.open("d.png").convert("RGB").getpixel((0, 0)) == (255, 255, 255)'
    exits 1 show a.pbm -p powerlight-19264 --expect a.pbm
    says "is 128x64, but the glass is 192x64"
}

@test "--expect reads the file before --snapshot replaces it" {
    noise_pbm a.pbm 128 64 1
    noise_pbm b.pbm 128 64 2
    exits 1 show a.pbm --snapshot b.pbm --expect b.pbm
    cmp a.pbm b.pbm
}

@test "--expect takes text as editors save it, and shows the row that differs" {
    exits 0 text $'Hi\nk\xc3\xa4se' -p hd44780-16x2 --snapshot a.txt
    printf '%-16s\nk\xc3\xa4se%12s\n' Hi '' | cmp - a.txt
    printf 'Hi\r\nka\xcc\x88se' | iconv -f UTF-8 -t UTF-16 >b.txt
    exits 0 text $'Hi\nk\xc3\xa4se' -p hd44780-16x2 --expect b.txt
    exits 1 text $'Hi\nkase' -p hd44780-16x2 --expect b.txt
    says "row 2, from column 2" "found    |kase"
    [[ -s b.diff.png ]]
}

@test "a full disk is reported, and the old file stays" {
    noise_pbm a.pbm 128 64
    mkdir out
    for option in --snapshot=out/b.pbm --snapshot=out/b.png --record=out/b.gif --record=out/b.mp4; do
        echo old >"${option#*=}"
        # The limit would cut a coverage build's own counts short too.
        GCOV_PREFIX=$BATS_SUITE_TMPDIR/counts run -2 prlimit --fsize=1000 "$LCDBUS" show a.pbm "$option"
        prints "cannot write ${option#*=}" "free some space"
        [[ $(<"${option#*=}") == old ]]
    done
    [[ $(find out -type f | wc -l) == 4 ]]
    to_full_disk() { lcdbus "$@" >/dev/full; }
    run -2 to_full_disk --version
    prints "cannot write standard output: No space left"
}

@test "an output file keeps its mode and its symbolic link" {
    noise_pbm a.pbm 128 64
    install -m 600 /dev/null real.pbm
    ln -s real.pbm link.pbm
    exits 0 show a.pbm --snapshot link.pbm
    cmp a.pbm real.pbm
    [[ -L link.pbm && $(stat -c %a real.pbm) == 600 ]]
    mkdir folder
    ln -s ../new.pbm folder/early.pbm
    exits 0 show a.pbm --snapshot folder/early.pbm
    cmp a.pbm new.pbm
    [[ -L folder/early.pbm ]]
}
