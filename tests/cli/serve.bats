#!/usr/bin/env bats
# lcdbus serve, with Debian's own LCDd and lcd4linux set up as docs/text.md has them.

load helpers
load ../usb/helpers

setup() {
    cd "$BATS_TEST_TMPDIR" || return
    port=$PWD/lcd.tty
    server='' client=''
}

teardown() {
    local process
    for process in $client $server; do
        kill -KILL "$process" 2>/dev/null || true
        wait "$process" 2>/dev/null || true
    done
}

start_server() {
    "$LCDBUS" serve "$port" --print --seconds 120 "$@" >screens 2>server.log 3>&- &
    server=$!
    eventually grep -sq serving server.log
}

stop_server() {
    kill -TERM "$server"
    wait "$server" || { cat server.log && false; }
    server=''
}

# stop_at PATTERN: ends the server once it has shown such a row.
stop_at() {
    eventually grep -sqE "$1" screens || { tail screens ./*.log && false; }
    stop_server
}

# from_manual FILE: saves the manual's example of that name, with this test's port.
from_manual() {
    sed -n "/^\`\`\`.* file=$1/,/^\`\`\`\$/{/^\`/d;s|/run/lcdbus.tty|$port|;p}" "$ROOT/docs/text.md" >"$1"
    chmod 600 "$1"
}

# lit_in FILE LEFT TOP WIDTH HEIGHT
lit_in() {
    "$PYTHON" -c 'import sys
from PIL import Image
left, top, width, height = map(int, sys.argv[2:])
print(Image.open(sys.argv[1]).crop((left, top, left + width, top + height)).histogram()[0])' "$@"
}

# run_lcdd BAR_KIND BAR_PLACE [SED_OPTION...]: shows a line of text and a bar.
run_lcdd() {
    local bar_kind=$1 bar_place=$2 tcp_port drivers=(/usr/lib/*/lcdproc/)
    shift 2
    tcp_port=$("$PYTHON" -c 'import socket
print(socket.create_server(("127.0.0.1", 0)).getsockname()[1])')
    from_manual LCDd.conf
    sed -i -e "s|^DriverPath=.*|DriverPath=${drivers[0]}\nHeartbeat=off|" "$@" LCDd.conf
    /usr/sbin/LCDd -c LCDd.conf -f -a 127.0.0.1 -p "$tcp_port" -u "$(id -un)" -s 0 -r 3 \
        >LCDd.log 2>&1 3>&- &
    client=$!
    eventually grep -sq "Listening.*127.0.0.1:$tcp_port" LCDd.log
    exec {socket}<>"/dev/tcp/127.0.0.1/$tcp_port"
    printf '%s\n' hello 'screen_add s' 'screen_set s -priority foreground' \
        "widget_add s bar $bar_kind" "widget_set s bar $bar_place" \
        'widget_add s line string' 'widget_set s line 1 1 "Hello from LCDd"' >&"$socket"
}

@test "LCDd's text and bar appear on a character panel" {
    printf '%s\n' 'Hello from LCDd' '████③' '' '' >rows.txt
    start_server -p jhd615 --expect rows.txt --snapshot glass.pbm
    run_lcdd hbar '1 2 23'
    stop_at 'Hello from LCDd'
    [ "$(lit_in glass.pbm 0 12 119 1)" -eq 23 ]
    run ! grep unknown server.log
}

@test "the manual's recipe gives LCDd's letters and its icons" {
    local recipe icon column=0
    read -ra recipe < <(sed -n 's|^\$ lcdbus serve /run/lcdbus.tty \(.*\) -d ftdi &.*|\1|p' "$ROOT/docs/text.md")
    printf '%s\n' 'Hello from LCDd' 'Schön 21°C' '←→█①④' 'Caf⓪' >rows.txt
    start_server "${recipe[@]}" --expect rows.txt
    run_lcdd string $'1 2 "Sch\xf6n 21\xb0C"'
    for icon in ARROW_LEFT ARROW_RIGHT BLOCK_FILLED ARROW_UP CHECKBOX_ON; do
        printf '%s\n' "widget_add s $icon icon" "widget_set s $icon $((++column)) 3 $icon" >&"$socket"
    done
    printf '%s\n' 'widget_add s last string' $'widget_set s last 1 4 Caf\xe9' >&"$socket"
    stop_at Café
    run ! grep -E 'beyond|UTF-8' server.log
}

@test "it says so, once, when a client sends UTF-8" {
    start_server -p jhd615 --lcdd
    printf 'Schön 21°C' >"$port"
    stop_at 21
    [ "$(grep -c 'UTF-8.*Latin-1' server.log)" -eq 1 ]
}

@test "it says so, once, when LCDd is set up for a larger screen" {
    start_server -p hd44780-16x2
    run_lcdd string '1 4 below'
    stop_at below
    [ "$(grep -c 'beyond the 16x2.*Size=16x2' server.log)" -eq 1 ]
}

@test "LCDd set up for a keypad model draws the same on a graphic panel as lcdbus text" {
    start_server -p mi12864p --size 21x8 --snapshot glass.pbm
    run_lcdd vbar '21 8 11' -e 's/Type=lcd/Type=lkd/; s/20x4/21x8/'
    stop_at 'Hello from LCDd'
    lcdbus text 'Hello from LCDd' -p mi12864p --snapshot text.pbm
    [ "$(lit_in glass.pbm 1 0 127 8)" -eq "$(lit text.pbm)" ]
    [ "$(lit_in glass.pbm 121 8 1 56)" -eq 11 ]
    [ "$(lit glass.pbm)" -eq $(($(lit text.pbm) + 11 * 5)) ]
}

run_lcd4linux() {
    from_manual lcd4linux.conf
    /usr/sbin/lcd4linux -F -q -f lcd4linux.conf >lcd4linux.log 2>&1 3>&- &
    client=$!
    stop_at 'Disk [^ ]{5} '
    kill -TERM "$client" # so that it removes its lock file
    wait "$client" || true
    client=''
}

@test "lcd4linux's text and bar appear on a character panel whose ROM has no block" {
    printf '%s\n' 'Disk ①①①①⓪' '' '' '' >rows.txt
    start_server -p jhd615 --set panel.rom=A02 --expect rows.txt --snapshot glass.pbm
    run_lcd4linux
    [ "$(lit_in glass.pbm 30 3 89 1)" -eq 22 ]
}

@test "lcd4linux's text and bar appear on a graphic panel, in tall letters" {
    start_server -p powerlight-19264 --snapshot glass.pbm
    run_lcd4linux
    lcdbus text Disk -p powerlight-19264 --snapshot text.pbm
    [ "$(lit_in glass.pbm 36 0 30 16)" -eq $((2 * $(lit text.pbm))) ]
    [ "$(lit_in glass.pbm 66 6 126 1)" -eq 22 ]
}

@test "clients come and go, and the last bytes, the cursor and the backlight are served" {
    printf '%s\n' 21°C ok >rows.txt
    start_server -p hd44780-16x2 --expect rows.txt --snapshot glass.pbm --json
    printf '21\xdfC\xfe7' >"$port"
    [ "$(timeout 60 head -c 1 "$port" | od -An -tx1)" = ' 05' ]
    printf '\xfe\x99\x40\xfeG\x01\x02ok\xfeJ' >"$port"
    stop_server
    [ "$(lit_in glass.pbm 12 16 5 1)" -eq 5 ]
    output=$(<screens)
    json 'j["backlight"] == 64 and j["bytes"] == 17'
    [ ! -L "$port" ]
}

child_of() { xargs <"/proc/$1/task/$1/children"; }

# The server runs below a subshell and its time limit.
serve_to_board() {
    lcdbus serve "$port" -p hd44780-16x2 -d ftdi --print >screens 2>server.log 3>&- &
    eventually grep -sq serving server.log
    server=$(child_of "$(child_of $!)")
    printf '%s' "$1" >"$port"
    eventually grep -q "$1" screens
    kill -TERM "$server"
    wait $!
    server=''
}

@test "it serves a board too, through libftdi" {
    lcdbus text 'on a board' -p hd44780-16x2 --snapshot wanted.pbm
    on_board hd44780-16x2
    serve_to_board 'on a board'
    glass_is wanted.pbm
}

@test "a flood of noise, and half a command, leave it serving" {
    start_server -p gg1206
    noise_pbm noise 4096 1024
    timeout 60 cp noise "$port"
    printf '\xfeN' >"$port"
    greet() { sleep 1.2 && printf '\xfeXhello' >"$port" && sleep 0.1 && grep -q '^|hello ' screens; }
    eventually greet
    stop_server
    grep -q "unknown commands" server.log
}

@test "the picture comes back after the cable was pulled" {
    start_server -p jhd615 --set sim.unplug_at_ms=300 --set sim.unplug_for_ms=100 \
        --set frames.refresh_ms=100 --snapshot rows.txt
    printf 'before' >"$port"
    eventually grep -sq "the device is back" server.log
    printf ' after' >"$port"
    stop_server
    [ "$(head -n 1 rows.txt)" = 'before after        ' ]
}

@test "it takes over a dead server's link, and neither a live one's nor a file" {
    start_server -p jhd615
    exits 2 serve "$port" -p jhd615
    says "served already"
    kill -KILL "$server"
    wait "$server" || true
    [ -L "$port" ]
    exits 0 serve "$port" -p jhd615 --seconds 0.05
    echo precious >"$port"
    exits 2 serve "$port" -p jhd615
    says "File exists"
    [ "$(<"$port")" = precious ]
    XDG_RUNTIME_DIR=$PWD exits 0 serve -p jhd615 --seconds 0.05
    says "$PWD/lcdbus.tty"
    exits 2 serve "$port" -p mi12864p --size 40x4
    says "21x8"
}
