# shellcheck shell=bash
# Reads the command's --help, so that the man page and the completion cannot go stale.

# entries HEADING: prints "TERM<tab>DESCRIPTION" for each entry under that heading on standard input.
entries() {
    awk -v heading="$1:" '
        function flush() { if (term != "") print term "\t" text; term = "" }
        /^[^ ]/ { flush(); inside = ($0 == heading); next }
        !inside || /^$/ { next }
        /^  [^ ]/ {
            flush()
            term = substr($0, 3)
            text = ""
            if (match(term, /  +/)) {
                text = substr(term, RSTART + RLENGTH)
                term = substr(term, 1, RSTART - 1)
            }
            next
        }
        { sub(/^ +/, ""); text = text (text == "" ? "" : " ") $0 }
        END { flush() }'
}

# command_names PROGRAM
command_names() { "$1" --help | entries Commands | cut -f1; }
