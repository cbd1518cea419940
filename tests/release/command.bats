#!/usr/bin/env bats
# The command's flags, exit statuses and JSON keys, and the files that users keep for it.

load ../cli/helpers
load ../usb/helpers
load helpers

setup() {
    cd "$BATS_TEST_TMPDIR" || return
    cp "$STORED"/inputs/* .
    export LCDBUS_PANEL=mi12864p LCDBUS_DEVICE=sim
}

# note NAME: adds the last run's object to ./objects.
note() { printf '%s\t%s\n' "$1" "${output//$'\n'/ }" >>objects; }

# run_lines FILE: runs each line of a status and arguments. Keys are told apart by both the command
# and the status.
run_lines() {
    local words
    # shellcheck disable=SC2162 # a backslash keeps a space within a word
    while read -a words <&4; do
        [[ ${words[0]:-#} != \#* ]] || continue
        exits "${words[@]}" --json
        [[ $output =~ \"exit_status\":\ *${words[0]} ]]
        note "${words[1]} ${words[0]}"
    done 4<"$1"
}

@test "every command and flag is still listed, and takes a value only if it did" {
    exits 0 help --json
    note help
    "$PYTHON" "$RELEASE/json_keys.py" flags <objects >flags.txt
    includes_released flags.txt
}

@test "the stored command lines use every released flag" {
    while read -r command flag _; do
        grep -qE -- "^[0-3] ${command/\*/[a-z]+}( .*)?${flag:+ $flag}( |=|$)" "$STORED"/*-lines.txt ||
            { echo "no line has $command $flag" && false; }
    done <"$STORED/flags.txt"
}

@test "command lines keep their exit statuses and JSON keys" {
    cp "$(dpkg -L fonts-dejavu-core | grep /DejaVuSans.ttf)" font.ttf
    run_lines "$STORED/simulator-lines.txt"
    on_board mi12864p
    run_lines "$STORED/board-lines.txt"
    on_board mi12864p '' absent
    exits 3 clear -d ftdi --json
    note 'clear 3'
    "$PYTHON" "$RELEASE/json_keys.py" keys <objects >json-keys.txt
    includes_released json-keys.txt
}

@test "snapshots are written as they were" {
    exits 0 show plasma.pbm --snapshot again.pbm
    cmp plasma.pbm again.pbm
    exits 0 replay characters.trace -p hd44780-16x2 --snapshot again.txt
    cmp characters.txt again.txt
}

@test "a lost key or flag is caught, and a new one is not" {
    is_recording && skip
    { cat "$STORED/flags.txt" && echo 'show --new'; } >flags.txt
    includes_released flags.txt
    sed -i '/^show --fill$/d' flags.txt
    run ! includes_released flags.txt
    prints 'lost: show --fill'
}
