#!/usr/bin/env bats
# A program compiled against the released header: its calls, its settings and its panel files.

load ../cli/helpers
load helpers

setup() { cd "$STORED/panels" || return; }

# transcript NAME ARGS...: the program prints what it printed with the release.
transcript() {
    timeout 120 "$BUILT/tests/released-program" "${@:2}" >"$BATS_TEST_TMPDIR/$1"
    as_released "$BATS_TEST_TMPDIR/$1"
}

@test "every call gives the released result" {
    transcript calls.txt calls
}

@test "every key takes its released words and both ends of its range" {
    "$BUILT/tests/released-program" takes <"$STORED/keys.txt"
    run -1 "$BUILT/tests/released-program" takes <<<'drive.volume|63|64'
}

@test "every key keeps its default, and the released panel files their values" {
    transcript values.txt values bare-sed1565.ini ./*.ini <"$STORED/keys.txt"
}

@test "the released panel files give the same pictures" {
    transcript file-pictures.txt picture ./*.ini
}

@test "the built-in panels keep their names, sizes and pictures" {
    cd "$BATS_TEST_TMPDIR"
    transcript built-in-pictures.txt picture gg1206 hd44780-{16x2,16x4,40x4} jhd615 ks0108-12864 \
        mi12864p pacific-silk-12864 powerlight-19264 st7565-12864
}
