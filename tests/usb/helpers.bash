# shellcheck shell=bash
# Runs programs over the test libusb (see rig.h). Load it after ../cli/helpers.

# on_board PANEL [SETTINGS [SCENE]]: from now on, `lcdbus` finds this board and no real one.
on_board() {
    export TEST_USB_PANEL=$1 TEST_USB_SET=${2:-} TEST_USB_SCENE=${3:-} TEST_USB_OUT=$BATS_TEST_TMPDIR
    # shellcheck disable=SC2317 # called through `exits`
    lcdbus() { over_test_usb "$LCDBUS" "$@"; }
}

# over_test_usb PROGRAM ARGS...
over_test_usb() {
    local libusb=${LCDBUS%/*}/tests/libusb-test.so sanitizer
    # The loader would only warn, and let the program reach real devices.
    [[ -f $libusb ]] || { echo "$libusb is missing: make test-programs" >&2 && return 98; }
    # AddressSanitizer insists on being first. The loader splits paths at spaces, so go by name.
    sanitizer=$(ldd "$1" | awk '/libasan/ { print $1 }')
    timeout 120 env LD_LIBRARY_PATH="${libusb%/*}" LD_PRELOAD="$sanitizer ${libusb##*/}" "$@"
}

# logged PART... and never_logged PART: look in the last run's log.
logged() { contains "$(<"$TEST_USB_OUT/log")" "$@"; }
never_logged() { [[ -s $TEST_USB_OUT/log ]] && ! grep -F -- "$1" "$TEST_USB_OUT/log" >&2; }

# logged_at_us EVENT
logged_at_us() { sed -n "s/ us: $1\$//p" "$TEST_USB_OUT/log"; }

glass_is() { cmp "$TEST_USB_OUT/glass.pbm" "$1"; }
