"""Writes what an 8-channel logic analyser at 8 MHz would record of a running HD44780.

Usage: analyser_samples.py TEXT PULSE_NS. The bus has 4 bits and R/W is grounded. Channels 0 to 3
are DB4 to DB7, channel 4 is RS and channel 5 is E. A sample is a byte on standard output.
"""

import sys

SAMPLE_NS = 125


def levels(text: str, pulse_ns: int) -> list[tuple[int, int]]:
    """The levels of the channels, each with its duration in ns."""
    steps = []
    for rs, byte in [(0, 0xC2)] + [(1, code) for code in text.encode("ascii")]:
        for nibble in (byte >> 4, byte & 15):
            pins = rs << 4 | nibble
            steps += [(pins, 510), (pins | 1 << 5, pulse_ns), (pins, 1010)]
        steps.append((steps[-1][0], 50_000))
    return steps


def main() -> None:
    samples = bytearray()
    time_ns = 0
    for pins, duration_ns in levels(sys.argv[1], int(sys.argv[2])):
        time_ns += duration_ns
        while len(samples) * SAMPLE_NS < time_ns:
            samples.append(pins)
    sys.stdout.buffer.write(samples)


main()
