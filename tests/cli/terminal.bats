#!/usr/bin/env bats
# The live view, in a real terminal emulator.

load helpers
load pictures

pane() { tmux -u -S "$BATS_TEST_TMPDIR/tmux" -f /dev/null "$@"; }
screen() { pane capture-pane -p; }
shows() { screen | grep -q "$1"; }
teardown() { pane kill-server 2>/dev/null || true; }

# in_terminal COLUMNS ROWS ARGS...: runs lcdbus between two marks, and notes the terminal's modes.
# Once in a test: tmux stops in the background, and a new session can reach the dying server.
in_terminal() {
    cat >script <<'END'
trap : INT
echo before
stty -g >modes.before
"$LCDBUS" "$@"
status=$?
stty -g >modes.after
echo "exit $status"
read -r
END
    pane new-session -d -x "$1" -y "$2" bash script "${@:3}"
}

@test "a wide terminal shows every dot" {
    noise_pbm a.pbm 128 64
    in_terminal 130 40 show a.pbm
    eventually shows "exit 0"
    screen >screen.txt
    pillow 'rows = Path("screen.txt").read_text("utf-8").split("\n")[2:34]
halves = [[255 * (cell not in lit) for cell in row.ljust(128)] for row in rows for lit in ("▀█", "▄█")]
assert same(Image.frombytes("L", SIZE, bytes(sum(halves, []))), Image.open("a.pbm"))'
}

@test "80 columns show every dot in braille" {
    noise_pbm a.pbm 128 64
    in_terminal 80 24 show a.pbm
    eventually shows "exit 0"
    screen >screen.txt
    pillow 'rows = Path("screen.txt").read_text("utf-8").split("\n")[2:18]
bits = [(0, 3), (1, 4), (2, 5), (6, 7)]
values = [255 * (~ord(rows[y // 4][x // 2]) >> bits[y % 4][x % 2] & 1) for y in range(64) for x in range(128)]
assert same(Image.frombytes("L", SIZE, bytes(values)), Image.open("a.pbm"))'
}

@test "the widest panel plays in place in 80 columns, and Ctrl-C restores the terminal" {
    in_terminal 80 24 demo starfield -p powerlight-19264 --fps 10 --record a.gif
    eventually shows "frame [1-9][0-9].* fps, 0 late"
    [[ $(pane display -p '#{cursor_flag}') == 0 ]]
    pane send-keys typed Enter C-c
    eventually shows "exit 0"
    [[ $(screen | head -1) == before && $(screen) != *typed* ]]
    [[ $(pane display -p '#{cursor_flag}#{wrap_flag}') == 11 ]]
    cmp modes.before modes.after
    pillow 'assert Image.open("a.gif").n_frames >= 10'
}

# No machine simulates 2,000 frames of noise a second in real time.
@test "the live view drops frames when it falls behind, says so, and ends on the last one" {
    pillow 'frames = [noise(seed).convert("L") for seed in range(7)]
frames[0].save("a.gif", save_all=True, append_images=frames[1:]); noise(5).save("last.pbm")'
    in_terminal 200 40 play a.gif --link spi --loop --fps 2000 --frames 1000 --expect last.pbm
    eventually shows "exit"
    contains "$(screen)" "exit 0" "could not keep up, so the live view dropped"
}

@test "a demo whose frames are dropped ends on the same picture" {
    exits 0 demo scroller --fps 5000 --frames 900 --snapshot last.pbm
    in_terminal 200 40 demo scroller --fps 5000 --frames 900 --expect last.pbm
    eventually shows "exit"
    contains "$(screen)" "exit 0" "live view dropped"
}

@test "a recording drops no frame, however far the live view falls behind" {
    in_terminal 200 40 demo scroller --fps 5000 --frames 900 --record a.gif
    eventually shows "exit"
    contains "$(screen)" "exit 0" "900 shown"
}

@test "messages are not drawn over" {
    noise_pbm a.pbm 128 64
    in_terminal 200 80 show a.pbm --set timing.cycle_ns=125
    eventually shows "exit 1"
    contains "$(screen)" before "this is the simulator" 166
}

@test "nothing is drawn when the output is not a terminal" {
    exits 0 demo --frames 2
    [[ -z $output && ${stderr:?} != *$'\e'* ]]
}
