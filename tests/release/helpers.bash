# shellcheck shell=bash
# For the tests of the release's promises. Load it after ../cli/helpers.

RELEASE=$ROOT/tests/release
STORED=$RELEASE/stored
# shellcheck disable=SC2034 # the tests use it
BUILT=${LCDBUS%/*}

# is_recording: this run makes the stored files, from a build of the release.
is_recording() { [[ -n ${RECORD_RELEASE:-} ]]; }

# as_released FILE: FILE equals the stored one of its name.
as_released() {
    ! is_recording || cp "$1" "$STORED/"
    diff -u "$STORED/${1##*/}" "$1"
}

# includes_released FILE: each line of the stored file of this name is in FILE.
includes_released() {
    ! is_recording || cp "$1" "$STORED/"
    [[ -s $STORED/${1##*/} ]] && ! grep -vxFf "$1" "$STORED/${1##*/}" | sed 's/^/lost: /' | grep .
}
