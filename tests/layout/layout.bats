#!/usr/bin/env bats
# The layout check passes a small sound tree, and fails for each kind of fault.

load ../cli/helpers

# put PATH LINE...
put() {
    mkdir -p "${1%/*}"
    printf '%s\n' "${@:2}" >"$1"
}

setup() {
    cd "$BATS_TEST_TMPDIR" || return
    put host/include/lcdbus_tools.h ''
    put host/base/low.h '#include "lcdbus_tools.h"'
    put host/base/low.c 'void low(void) {}'
    put host/lib/link/link.h '#include "host/base/low.h"'
    put host/lib/controllers/families/xy1234.c '#include "host/lib/link/link.h"' 'char *alias = "zz9999";'
    put host/lib/controllers/registry.c '/* xy1234 */'
    put host/panels/one.ini 'controller = zz9999'
    put host/cli/top.c 'void low(void);' 'void top(void) { low(); }'
}

# check STATUS
check() {
    while read -r source; do
        cc -c -I. -Ihost/include "$source" -o "${source%.c}.o"
    done < <(find . -name '*.c')
    run "-$1" "$ROOT/tests/layout/check_layout.py" . .
}

@test "a sound tree passes" {
    check 0
}

@test "an include against the order fails, however it is spelled" {
    put host/cli/a.h '#include "host/lib/link/link.h"'
    put host/lib/config/b.h '#include "../link/link.h"'
    put sim/models/c.h '#include <lcdbus_tools.h>'
    put host/examples/d.h '#include <lcdbus_tools.h>'
    put host/lib/e.h ''
    check 1
    prints "a.h may not include host/lib/link/link.h" "b.h may not" "c.h may not" "d.h may not" \
        "e.h is in no folder"
}

@test "a circle of calls or of headers fails" {
    put host/base/low.c 'void mid(void);' 'void low(void) { mid(); }'
    put host/base/mid.c 'void top(void);' 'void mid(void) { top(); }'
    put host/cli/a.h '#include "b.h"'
    put host/cli/b.h '#include "a.h"'
    check 1
    prints "(mid) host/base/mid.c" "(top) host/cli/top.c" "(low) host/base/low.c" "(#include) host/cli/b.h"
}

@test "a crowded folder fails" {
    mkdir rtl
    touch rtl/{1..23}.v
    check 1
    prints "rtl holds 23"
}

@test "a family's name fails outside its own files, in another family's too" {
    put host/cli/a.h '' '#define IS_XY1234 1'
    put host/lib/controllers/families/ab5678.c '/* Like the ZZ9999. */'
    check 1
    prints "a.h:2 names xy1234" "ab5678.c:1 names zz9999"
}
