"""Usage: wiring_tables.py PAGE CONSTRAINTS. Exits 1 if a wiring table of the page is wrong."""

import re
import sys
from pathlib import Path

# FPGA pins in the order of each connector, from the boards' schematics.
CONNECTORS = {
    "icebreaker": {
        "PMOD 1A": "4 2 47 45 - - 3 48 46 44",
        "PMOD 1B": "43 38 34 31 - - 42 36 32 28",
        "PMOD 2": "27 25 21 19 - - 26 23 20 18",
    },
    "hx8k": {
        "J2": "- - - R15 P16 P15 - - N16 M15 M16 L16 K15 K16 - - K14 J14 G14 F14 J15 H14 - - "
        "H16 G15 G16 F15 F16 E14 - - E16 D15 D16 D14 C16 B16",
    },
    "icestick": {
        "J1": "- - 112 113 114 115 116 117 118 119",
        "J2": "78 79 80 81 - - 87 88 90 91",
        "J3": "- - 62 61 60 56 48 47 45 44",
    },
}

# What each pin of a module takes, from pin 1, by its datasheet.
DATA = " ".join(f"d[{bit}]" for bit in range(8))
MODULES = {
    "mi12864p": f"- cs[0] res_n rs wr_rw rd_e {DATA}",
    "pacific-silk-12864": f"- cs[0] res_n rs wr_rw rd_e {DATA}",
    "gg1206": f"- fr - - cs[0] - res_n rs wr_rw rd_e {DATA}",
    "powerlight-19264": f"- - - rs wr_rw rd_e {DATA} cs[0] res_n cs[1] cs[2]",
    "jhd615": f"- - - rs wr_rw rd_e {DATA}",
    "st7920-12864": f"- - - rs wr_rw rd_e {DATA} - - res_n",
    "t6963c-24064": f"- - - - wr_rw rd_e cs[0] rs - res_n {DATA}",
    "ssd1306-12864": f"- - - - {' '.join(reversed(DATA.split()))} rd_e wr_rw rs res_n cs[0]",
    "ssd1322-25664": f"- - - {DATA} rd_e wr_rw rs res_n cs[0]",
}

# The levels that the engine drives until the host chooses a bus.
RESTING_HIGH = {"lcd_wr_rw", "lcd_cs[0]", "lcd_cs[1]", "lcd_cs[2]", "shifter_oe_n"}
RESTING_LOW = {"lcd_rs", "lcd_rd_e", "lcd_res_n", "shifter_dir", "backlight"}

Table = dict[str, dict[str, str]]


def expect(what: str, found: object, wanted: object) -> None:
    if found != wanted:
        sys.exit(f"wrong: {what} is {found}, not {wanted}")


def read_tables(page: Path) -> list[Table]:
    """Each table whose first column is the port, as columns of cells by port."""
    tables = []
    for text in re.findall(r"^\| Port .*\n(?:\|.*\n)+", page.read_text("utf-8"), re.MULTILINE):
        lines = text.splitlines()
        heads, _, *rows = ([cell.strip(" `") for cell in line.split("|")[1:-1]] for line in lines)
        tables.append({head: {row[0]: row[i] for row in rows} for i, head in enumerate(heads)})
    return tables


def places(pin_file: Path) -> dict[str, str]:
    """Where each port on the panel's side comes out, in the page's notation."""
    pattern = r"^set_io .*?((?:lcd_|shifter_|backlight)\S*) +(\S+)"
    positions = {
        pin: f"{pin} ({name}.{number})"
        for name, pins in CONNECTORS[pin_file.stem].items()
        for number, pin in enumerate(pins.split(), 1)
    }
    ports = re.findall(pattern, pin_file.read_text(), re.MULTILINE)
    return {port: positions.get(pin, f"{pin} (no connector)") for port, pin in ports}


def check_boards(table: Table, constraints: Path) -> None:
    pin_files = sorted(constraints.glob("*.pcf"))
    expect("the set of boards", {file.stem for file in pin_files}, set(CONNECTORS))
    for file in pin_files:
        expect(f"the column of {file.stem}", table[file.stem], places(file))
    expect("the number of shifter pins", len(set(table["Shifter"].values())), len(table["Port"]))
    on_u1 = {port for port, cell in table["Shifter"].items() if cell.startswith("U1 A")}
    on_u2 = {port for port, cell in table["Shifter"].items() if cell.startswith("U2 A")}
    for side, ending, wanted in (
        ("Side A", "to 3.3 V", RESTING_HIGH),
        ("Side A", "to GND", RESTING_LOW),
        ("Side B", "to 5 V", on_u1 | (on_u2 & RESTING_HIGH)),
        ("Side B", "to GND", on_u2 & RESTING_LOW),
    ):
        pulled = {port for port, cell in table[side].items() if cell.endswith(ending)}
        expect(f"the set pulled {ending} on {side}", pulled, wanted)


def check_module(name: str, table: Table, boards: Table) -> None:
    pins = enumerate(MODULES[name].split(), 1)
    wanted = {f"lcd_{line}": number for number, line in pins if line != "-"}
    expect(name, {port: int(cell.split()[0]) for port, cell in table[name].items()}, wanted)
    for column in {"icebreaker", "Shifter"} & table.keys():  # 3.3 V modules have no shifter
        expect(f"{name}'s {column}", table[column], {port: boards[column][port] for port in wanted})


def main(page: Path, constraints: Path) -> None:
    boards, *modules = read_tables(page)
    check_boards(boards, constraints)
    for name in MODULES:
        tables = [table for table in modules if name in table]
        expect(f"the number of tables for {name}", len(tables), 1)
        check_module(name, tables[0], boards)


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
