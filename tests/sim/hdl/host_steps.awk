# Turns the simulator's VCD into steps for played_back.v, leaving out what the panel drove. The
# wires' codes are A to O: D0 to D7, RS, R/W, E, the selects and reset.
function step(    wire, bits) {
    is_answer = level[8] != "z" && (is_answer || (was_free && has_strobed && level[10] == 1))
    for (wire = 15; wire > 0; wire--) bits = bits (is_answer && wire <= 8 ? "z" : level[wire])
    if (time != "") print time, bits
    was_free = level[8] == "z"
    has_strobed = 0
}
/^#/ { step(); time = substr($0, 2) }
/^[01xz][A-O]$/ { level[index("ABCDEFGHIJKLMNO", substr($0, 2))] = substr($0, 1, 1) }
/^[01][KO]$/ { has_strobed = 1 }
END { step() }
