"""Usage: wiring_drawing.py PAGE CONSTRAINTS FOLDER. Draws wiring-BOARD.svg for each pin file.

The FPGA's pins come from the pin file; the shifters' pins and the resistors from the page's first
wiring table."""

import re
import sys
from pathlib import Path

from wiring_tables import Table, places, read_tables

MODULE_PINS = {
    **{f"lcd_d[{bit}]": f"D{bit}" for bit in range(8)},
    "lcd_rs": "RS or A0",
    "lcd_wr_rw": "/WR or R/W",
    "lcd_rd_e": "/RD or E",
    "lcd_cs[0]": "First select",
    "lcd_cs[1]": "Second select",
    "lcd_cs[2]": "Third select",
    "lcd_res_n": "/RES",
    "backlight": "Backlight's MOSFET",
    "lcd_fr": "FR, if it has one",
}
SHIFTERS = {
    "U1": ("SN74LVC8T245", ""),
    "U2": ("SN74LVC8T245", "DIR to 3.3 V, OE# to GND"),
    "U3": ("SN74LVC1T45", "DIR to GND"),
}

# In pixels. The boxes are given by their left and right edges.
BOARD, SHIFTER, MODULE = (10, 200), (470, 650), (850, 1010)
TOP, ROW, SHIFTER_HEAD, GAP = 10, 32, 62, 14
LOW_SIDE, HIGH_SIDE = "#1a5fb4", "#b5251d"


def text(x: int, y: int, words: str, anchor: str = "start", weight: str = "normal") -> str:
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}" font-weight="{weight}">{words}</text>'


def box(edges: tuple[int, int], top: int, bottom: int, title: str, *notes: str) -> list[str]:
    left, right = edges
    middle = (left + right) // 2
    return [
        f'<rect x="{left}" y="{top}" width="{right - left}" height="{bottom - top}" rx="4" '
        'fill="#f4f4f0" stroke="black"/>',
        text(middle, top + 18, title, "middle", "bold"),
        *(text(middle, top + 34 + 16 * i, note, "middle") for i, note in enumerate(notes) if note),
    ]


def wire(left: int, right: int, y: int, colour: str, resistor: str) -> list[str]:
    parts = [f'<path d="M{left} {y}H{right}" stroke="{colour}" stroke-width="2"/>']
    if resistor:
        x = right - 170
        parts += [
            f'<circle cx="{x}" cy="{y}" r="3.5" fill="{colour}"/>',
            f'<path d="M{x} {y}v14h10m0 -5h26v10h-26zm26 5h10m0 -6v12" fill="none" '
            f'stroke="{colour}"/>',
            text(x + 52, y + 18, resistor),
        ]
    return parts


def row(port: str, place: str, table: Table, y: int) -> list[str]:
    pin, connector = place.removesuffix(")").split(" (")
    side_a, *side_b = re.split(", | ", table["Shifter"][port])[1:]
    parts = [
        text(BOARD[0] + 10, y + 4, f"pin {pin}"),
        text(BOARD[1] - 8, y + 4, connector, "end"),
        text(BOARD[1] + 8, y - 5, port),
        *wire(BOARD[1], SHIFTER[0], y, LOW_SIDE, table["Side A"][port]),
        text(SHIFTER[0] + 8, y + 4, side_a),
    ]
    if side_b:
        parts += [
            text(SHIFTER[1] - 8, y + 4, side_b[0], "end"),
            *wire(SHIFTER[1], MODULE[0], y, HIGH_SIDE, table["Side B"][port]),
            text(MODULE[0] + 8, y + 4, MODULE_PINS[port]),
        ]
    return parts


def draw(pin_file: Path, table: Table) -> str:
    ports = places(pin_file)
    boxes: list[str] = []
    rows: list[str] = []
    y = TOP
    for name, (part, straps) in SHIFTERS.items():
        top = y
        y += SHIFTER_HEAD
        for port, cell in table["Shifter"].items():
            if cell.startswith(name):
                rows += row(port, ports[port], table, y + 8)
                y += ROW
        boxes += box(SHIFTER, top, y, f"{name} {part}", "VCCA 3.3 V, VCCB 5 V", straps)
        y += GAP
    boxes += box(BOARD, TOP, y - GAP, pin_file.stem, "FPGA pin, connector pin")
    boxes += box(MODULE, TOP, y - GAP, "5 V module")
    legend = "Blue wires carry 3.3 V and red wires 5 V. Join all grounds. Never wire a 3.3 V module this way."
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {MODULE[1] + 10} {y + 22}" '
        'font-family="sans-serif" font-size="13">',
        f"<title>Wiring of the {pin_file.stem} to a 5 V module</title>",
        '<rect width="100%" height="100%" fill="white"/>',
        *boxes,
        *rows,
        text(BOARD[0], y + 10, legend),
        "</svg>",
    ]
    return "\n".join(lines) + "\n"


def main(page: Path, constraints: Path, folder: Path) -> None:
    table = read_tables(page)[0]
    for pin_file in sorted(constraints.glob("*.pcf")):
        (folder / f"wiring-{pin_file.stem}.svg").write_text(draw(pin_file, table), "utf-8")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
