# shellcheck shell=bash
# shellcheck disable=SC2154 # bats sets status, output and stderr
# For every test of the command: `load helpers`. Scratch files belong in $BATS_TEST_TMPDIR.

bats_require_minimum_version 1.5.0

ROOT=$(realpath "${BASH_SOURCE[0]%/*}/../..")
LCDBUS=${BUILD:-$ROOT/build}/lcdbus
# Debian's own interpreter, which has Pillow.
PYTHON=/usr/bin/python3
# A sanitizer's report must not pass for one of the command's exit statuses.
export ROOT LCDBUS PYTHON ASAN_OPTIONS=exitcode=99 UBSAN_OPTIONS=exitcode=99
# The tests' own tools must read UTF-8, whatever the machine's locale.
export LC_ALL=C.UTF-8

lcdbus() { timeout 120 "$LCDBUS" "$@"; }

# exits STATUS ARGS...: runs lcdbus and checks its exit status. Sets $output and $stderr.
exits() {
    local wanted=$1
    shift
    run --separate-stderr lcdbus "$@"
    ((status == wanted)) && return
    printf 'lcdbus %s\nexited with %s, not %s:\n%s\n' "$*" "$status" "$wanted" "$stderr" >&2
    return 1
}

# contains TEXT PART...
contains() {
    local text=$1 part
    shift
    for part in "$@"; do
        [[ $text == *"$part"* ]] && continue
        printf '"%s" is missing from:\n%s\n' "$part" "$text" >&2
        return 1
    done
}

# says PART... and prints PART...: look in the last run's standard error and standard output.
says() { contains "$stderr" "$@"; }
prints() { contains "$output" "$@"; }

# json EXPRESSION: checks a Python expression about `j`, the object that the last run printed.
json() {
    "$PYTHON" -c 'import json, sys
j = json.loads(sys.argv[1])
sys.exit(0 if eval(f"({sys.argv[2]})") else f"not true: {sys.argv[2]}\n{j}")' "$output" "$1"
}

# noise_pbm FILE WIDTH HEIGHT [SEED]: a random 1-bit picture; the width is a multiple of 8.
noise_pbm() {
    "$PYTHON" -c 'import random, sys
width, height, seed = map(int, sys.argv[1:])
bits = random.Random(seed).randbytes(width * height // 8)
sys.stdout.buffer.write(b"P4\n%d %d\n" % (width, height) + bits)' "$2" "$3" "${4:-1}" >"$1"
}

# lit FILE: prints how many dots of a .pbm snapshot are on.
lit() {
    "$PYTHON" -c 'import sys
print(int.from_bytes(sys.stdin.buffer.read().split(b"\n", 2)[2], "big").bit_count())' <"$1"
}

# eventually COMMAND...: repeats the command until it succeeds, for up to 60 s.
eventually() {
    local deadline=$((SECONDS + 60))
    until "$@"; do
        ((SECONDS < deadline)) || return 1
        sleep 0.05
    done
}

# needs_shared PATH: skips the test unless the reference file is there. Sets $SHARED.
needs_shared() {
    SHARED=$ROOT/../shared
    [[ -e $SHARED/$1 ]] || skip "the reference files are absent"
}

# left_device_alone: the last run ended before it opened the simulator.
left_device_alone() { [[ $stderr != *"is the simulator"* ]]; }
