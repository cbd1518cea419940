#!/usr/bin/env bats
# The shared library's binary interface, and the numbers in its header.

load ../cli/helpers
load helpers

setup() {
    cd "$BATS_TEST_TMPDIR" || return
    [[ $(getconf LONG_BIT) == 64 ]] || skip "the stored description is of a 64-bit build"
}

# describe LIBRARY HEADER_FOLDER
describe() {
    abidw --headers-dir "$2" --drop-private-types --exported-interfaces-only --drop-undefined-syms \
        --no-architecture --no-corpus-path --no-comp-dir-path --no-elf-needed --no-show-locs \
        --short-locs "$1"
}

# keeps_abi LIBRARY HEADER_FOLDER
keeps_abi() {
    describe "$1" "$2" >now.abi
    grep -q "<function-decl name='lcdbus_new'" now.abi || { echo "build with -g" && return 1; }
    abidiff --no-default-suppression --no-added-syms --suppressions "$RELEASE/abi.suppress" \
        "$STORED/liblcdbus.abi" now.abi
}

# numbers HEADER_FOLDER: that header's values for the released constants and members.
numbers() {
    {
        echo '#include <lcdbus.h>'
        echo '#include <stdio.h>'
        echo 'int main(void) {'
        sed -nE 's/^(    |#define )(LCDBUS_[A-Z_]+)( = 0| [0-9]+U|,| *\/\*|$).*/\2/p' \
            "$STORED/lcdbus.h" | sed '/^LCDBUS_\(H\|API\)$/d; s/.*/printf("& %d\\n", (int)&);/'
        awk '/^typedef struct .* {/ { type = $3 }
            /^    uint.*;/ { sub(/;.*/, ""); printf "printf(\"%s.%s %%zu %%d\\n\", offsetof(%s, %s), " \
                "_Generic((%s){0}.%s, %s: 1, default: 0));\n", type, $2, type, $2, type, $2, $1 }' \
            "$STORED/lcdbus.h"
        echo '}'
    } >numbers.c
    cc -I "$1" numbers.c -o numbers && ./numbers
}

keeps_numbers() { numbers "$STORED" >released && numbers "$1" >now && diff released now; }

# edited SED_SCRIPT: builds edited/lib.so, of empty functions, from the released header so edited.
edited() {
    mkdir -p edited
    sed -E "$1" "$STORED/lcdbus.h" >edited/lcdbus.h
    run ! cmp -s edited/lcdbus.h "$STORED/lcdbus.h"
    {
        echo '#include "lcdbus.h"'
        sed -n '/^LCDBUS_API/{:more; /;$/!{N; b more}; s/;$/ {}/p}' edited/lcdbus.h
    } >lib.c
    cc -w -g -shared -fPIC -I edited -Wl,-soname,liblcdbus.so.0 lib.c -o edited/lib.so
}

@test "abidiff finds the released interface in the library" {
    ! is_recording || describe "$BUILT/liblcdbus.so" "$ROOT/host/include" >"$STORED/liblcdbus.abi"
    keeps_abi "$BUILT/liblcdbus.so" "$ROOT/host/include"
}

@test "the header's constants keep their values, and its members their places and types" {
    keeps_numbers "$ROOT/host/include"
    [[ $(wc -l <now) == 74 ]]
}

@test "new calls, and growth at the end of structs and enums, pass" {
    edited 's/^(.*memory_bytes;|.*torn_scans;)/\1 uint64_t added;/
        s/^    LCDBUS_(CHARACTERS|CLEAR|ERROR_INTERRUPTED)\b/&, LCDBUS_AFTER_\1/
        s/^LCDBUS_API.*lcdbus_reset.*/&\nLCDBUS_API void lcdbus_added(void);/'
    keeps_abi edited/lib.so edited
    keeps_numbers edited
}

@test "any other change is caught" {
    for edit in '/^LCDBUS_API.*lcdbus_reset/d' 's/uint32_t passes/uint64_t passes/' \
        's/uint32_t passes/&, int more/' 's/^    LCDBUS_PAGES,/LCDBUS_NEW, &/' \
        's/uint64_t time_ns, void/uint32_t time_ns, void/'; do
        edited "$edit"
        run ! keeps_abi edited/lib.so edited
        prints 'changes summary'
    done
    for edit in 's/uint32_t chips;/uint32_t added; &/' 's/uint64_t retries/int64_t retries/' \
        's/INIT_KEEP 1U/INIT_KEEP 4U/' 's/^    LCDBUS_SLEEP,/LCDBUS_NEW, &/'; do
        edited "$edit"
        run ! keeps_numbers edited
        prints '> '
    done
}
