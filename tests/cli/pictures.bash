# shellcheck shell=bash
# For the tests of pictures, after helpers: each runs in its own folder, on a black and white panel.

setup() {
    cd "$BATS_TEST_TMPDIR" || return
    printf '[panel]\nextends = mi12864p\ncolour_on = 0x000000\ncolour_off = 0xffffff\n' >plain.ini
    export LCDBUS_PANEL=$PWD/plain.ini
}

# pillow CODE: runs Python with everything in pictures.py at hand.
pillow() { PYTHONPATH=$ROOT/tests/cli "$PYTHON" -B -c "from pictures import *"$'\n'"$1"; }

encode() { ffmpeg -nostdin -loglevel error -y "$@"; }

# cut_short FILE COPY: the first three fifths.
cut_short() { head -c "$(($(stat -c %s "$1") * 3 / 5))" "$1" >"$2"; }

# start ARGS...: runs lcdbus in the background, with its messages in ./log. Sets $started.
start() {
    "$LCDBUS" "$@" >out 2>log 3>&- &
    started=$!
}

interrupt() { kill -INT "$started"; }

# ends_with STATUS: waits for what start began.
ends_with() {
    local status=0
    wait "$started" || status=$?
    started=
    ((status == $1)) || { cat log >&2 && return 1; }
}

teardown() { [[ -z ${started:-} ]] || kill -KILL "$started"; }
