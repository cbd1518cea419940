#!/usr/bin/env bats
# The simulator as users meet it: finding it, --vcd, sim.state and the fault settings.

load helpers

setup() {
    cd "$BATS_TEST_TMPDIR" || return
    export LCDBUS_PANEL=mi12864p
    noise_pbm picture.pbm 128 64
    MODULE=${LCDBUS%/*}/liblcdbus-sim.so
}

no_drafts() { [[ -z $(find . -name '.lcdbus-*') ]]; }

@test "the simulator is found beside the program, and where installations put it" {
    local prefix='odd [*] name'
    mkdir -p "$prefix/bin"
    cp "$LCDBUS" "$prefix/bin"
    ln -s "$prefix/bin/lcdbus" link
    for place in bin . lib/lcdbus lib/x86_64-linux-gnu/lcdbus; do
        mkdir -p "$prefix/$place"
        # Not a real module, so that the message shows which file was found.
        echo junk >"$prefix/$place/liblcdbus-sim.so"
        LCDBUS=./link exits 3 clear
        says 'cannot load the simulator' "$(realpath "$prefix/$place")/liblcdbus-sim.so"
        ln -sf "$MODULE" "$prefix/$place/liblcdbus-sim.so"
        LCDBUS=./link exits 0 clear
        rm "$prefix/$place/liblcdbus-sim.so"
    done
}

@test "a program with no simulator near it says so" {
    [[ -z $(find /usr/local/lib -maxdepth 3 -name liblcdbus-sim.so) ]] || skip 'one is installed'
    mkdir bin
    cp "$LCDBUS" bin
    LCDBUS=bin/lcdbus exits 3 clear
    says 'liblcdbus-sim.so, is not installed' SIMULATOR=no
}

@test "a simulator that is missing or from another version is refused" {
    LCDBUS_SIM_MODULE=absent.so exits 3 clear
    says 'no simulator at absent.so' LCDBUS_SIM_MODULE
    echo 'const char lcdbus_simulator[256] = "0.0.1";' | cc -shared -x c - -o old.so
    LCDBUS_SIM_MODULE=old.so exits 3 clear
    says old.so 'not the simulator of this lcdbus'
}

@test "the command loads the simulator only when it simulates" {
    LD_DEBUG=files exits 0 clear
    says liblcdbus-sim.so
    LD_DEBUG=files exits 0 panels
    # shellcheck disable=SC2154 # set by `exits`
    [[ $stderr != *liblcdbus-sim* ]]
}

@test "the waveform has the connector's wires, floats the data lines, and gives the picture again" {
    exits 0 show picture.pbm -p ks0108-12864 --vcd bus.vcd --snapshot shown.pbm
    [[ $(awk '$1 == "$scope" { print $3 } $1 == "$var" && $3 == 1 { print $5 }' bus.vcd | xargs) == \
        'panel d0 d1 d2 d3 d4 d5 d6 d7 rs wr_rw rd_e cs0 cs1 cs2 res_n fr' ]]
    [[ $(grep '^[zx]' bus.vcd | sort -u | xargs) == 'zA zB zC zD zE zF zG zH' ]]
    sed -n 's/^#//p' bus.vcd | sort -ncu
    exits 0 check bus.vcd -p ks0108-12864 --expect shown.pbm
    no_drafts
}

@test "the waveform shows FR at half the scan rate" {
    echo 'wait 100000' >pause.trace
    exits 0 replay pause.trace -p gg1206 --set sim.scan_hz=100 --vcd bus.vcd
    [[ $(awk '/^#/ { now = substr($0, 2) } /^[01]P$/ { gap = now - last; last = now }
        END { printf "%.0f", gap / 1e6 }' bus.vcd) == 10000 ]]
}

@test "a waveform that cannot be written is reported, and spoils no file" {
    exits 2 clear --vcd absent/bus.vcd
    says absent/bus.vcd 'No such file'
    exits 2 clear --vcd /dev/full
    says /dev/full 'No space left'
    echo precious >bus.vcd
    (
        trap '' XFSZ
        ulimit -f 8
        # The limit would cut a coverage build's own counts short too.
        GCOV_PREFIX=$BATS_SUITE_TMPDIR/counts exits 2 clear --vcd bus.vcd
        says bus.vcd 'free some space'
    )
    [[ $(<bus.vcd) == precious ]]
    no_drafts
}

@test "a run that is killed leaves the old waveform and the old board, and no draft" {
    exits 0 clear --vcd bus.vcd --set sim.state=board
    cat bus.vcd board >before
    "$LCDBUS" demo plasma --vcd bus.vcd --set sim.state=board 3>&- &
    local pid=$!
    eventually grep -qE '^wchar: [0-9]{6}' "/proc/$pid/io"
    kill -KILL "$pid"
    wait "$pid" || true
    cat bus.vcd board | cmp - before
    no_drafts
}

@test "a waveform keeps the link and the mode of the file that it replaces" {
    install -m 600 /dev/null real.vcd
    ln -s real.vcd link.vcd
    exits 0 clear --vcd link.vcd
    [[ -L link.vcd && -s real.vcd && $(stat -c %a real.vcd) == 600 ]]
}

@test "with sim.state the picture stays for the next command; without, the board is new" {
    exits 0 show picture.pbm --set sim.state=board --snapshot shown.pbm
    exits 0 dump dumped.pbm --set sim.state=board --expect shown.pbm
    cmp dumped.pbm shown.pbm
    exits 0 on --set sim.state=board --set sim.eye=yes --set sim.seed=9 --expect shown.pbm
    exits 1 on --expect shown.pbm
    no_drafts
}

@test "a state of another set-up or build, a damaged one and any other file are refused and kept" {
    exits 0 clear --set sim.state=board
    cp board saved
    for other in --panel=gg1206 --bus=6800 --link=spi --set=sim.board=hx8k; do
        exits 2 clear --set sim.state=board "$other"
        says 'board was saved with another' 'Delete it'
    done
    cmp board saved

    printf '\377\376' | dd of=board bs=1 seek=16 conv=notrunc status=none
    exits 2 clear --set sim.state=board
    says 'another build'
    cp saved board
    printf 'damage' | dd of=board bs=1 seek=5000 conv=notrunc status=none
    exits 2 clear --set sim.state=board
    says 'is damaged'
    head -c 9000 saved >board
    exits 2 clear --set sim.state=board
    says 'is damaged'

    cp picture.pbm saved
    exits 2 clear --set sim.state=picture.pbm
    says 'not a saved board'
    cmp picture.pbm saved
    mkfifo pipe
    exits 2 clear --set sim.state=pipe
    says 'not an ordinary file'
    no_drafts
}

@test "bad simulator settings are refused with a remedy" {
    for fault in d8-low d1-loose d1 d1-d1-swapped d1-low,d1-high d1-d2-swapped,d3-d4-swapped %n; do
        exits 2 clear --set "sim.fault=$fault"
        says "\"$fault\"" LINE-low
    done
    for skew in -1 201 4ns; do
        exits 2 clear --set "sim.skew_ns=$skew"
        says sim.skew_ns '0 to 200'
    done
    exits 2 clear --set sim.select=01,10
    says sim.select 'one for each'
    exits 2 clear --set sim.datasheet=nonesuch
    says nonesuch
    exits 2 clear --set sim.board=icestick --link spi
    says 'no SPI bitstream'
}

@test "a host that leaves out the shifter's skew is caught" {
    exits 0 clear -p gg1206 --set wiring.can_read=no
    exits 1 clear -p gg1206 --set wiring.can_read=no --set wiring.skew_ns=0
}

@test "the model's unconfirmed limits are its own settings" {
    exits 1 clear --set sim.reset_ns=20000000
    says 'reset pulse' 'at least 20 ms'
    local limit rules=()
    for limit in cycle clock_{high,low} {address,data,select}_{setup,hold}; do
        rules+=(--set "sim.serial.${limit}_ns=$((9001 + ${#rules[@]} / 2))")
    done
    lcdbus replay - -p gg1206 --bus serial --vcd serial.vcd <<<$'reset\ncmd 1 b0\ndata 1 55\nwait 9'
    exits 1 check serial.vcd -p gg1206 --bus serial --summary "${rules[@]}"
    local ns=1
    for limit in cycle\ time clock\ {high,low} {address,data,select}\ {setup,hold}; do
        grep -E "^$limit +(9\.00$ns us|900$ns ns)" <<<"$output"
        ns=$((ns + 1))
    done
}

@test "the manual lists every [sim] key" {
    local key count=0
    while read -r key; do
        grep -qF "\`$key\`" "$ROOT/docs/simulator.md" || { echo "$key is missing" && false; }
        count=$((count + 1))
    done < <(sed -n 's/^ *{[A-Z_]*("\?sim\.\([a-z0-9_.]*\).*/\1/p' "$ROOT/host/lib/config/sim_keys.c")
    ((count > 20))
}
