#!/usr/bin/env python3
"""Usage: check_layout.py ROOT OBJECTS

Holds the source under ROOT to the layout in docs/architecture.md. OBJECTS is the folder that has
PATH.o for each PATH.c. Prints each fault, and exits 1 if there is one.
"""
import graphlib
import re
import subprocess
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

Graph = dict[Path, dict[Path, str]]  # what each file uses, and through which name

# What a folder may include, beside itself and whatever those folders may.
BENEATH = {
    "host/include": [],
    "host/base": ["host/include"],
    "host/lib/config": ["host/base"],
    "host/lib/transport": ["host/base"],
    "host/lib/link": ["host/lib/transport"],
    "host/lib/program": ["host/lib/link"],
    "host/lib/controllers": ["host/lib/program", "host/lib/config"],
    "host/lib/display": ["host/lib/controllers"],
    "host/lib/api": ["host/lib/display"],
    "host/cli": ["host/base", "sim/include"],
    "host/model": ["host/lib/controllers", "sim/include"],
    "sim/include": [],
    "sim/models": ["sim/include"],
    "sim/board": ["sim/include", "host/base"],
    "sim/hdl": ["sim/include"],
}
# These are users of the project: they see only its installed headers, and may name any panel.
USERS = ("host/examples", "host/python")
INSTALLED_HEADERS = ("lcdbus.h", "lcdbus_model.h")
FAMILY_FOLDERS = ("host/lib/controllers/families", "sim/models/families")
REGISTRIES = (Path("host/lib/controllers/registry.c"), Path("sim/models/registry.c"))
MOST_FILES = 22
PART_NUMBER = re.compile(r"[a-z]+\d{4,}")


def is_under(path: Path, folders: tuple[str, ...]) -> bool:
    return any(path.is_relative_to(folder) for folder in folders)


def may_include(folder: str, header: Path) -> bool:
    return header.is_relative_to(folder) or any(may_include(f, header) for f in BENEATH[folder])


def read_includes(texts: dict[Path, str]) -> Graph:
    graph: Graph = {path: {} for path in texts if path.suffix != ".v"}
    for path, used in graph.items():
        for name in re.findall(r'^\s*#\s*include\s*["<](.+?)[">]', texts[path], re.M):
            places = (path.parent, Path(), Path("host/include"), Path("sim/include"))
            plain = (Path("/", place, name).resolve().relative_to("/") for place in places)
            header = next((each for each in plain if each in texts), None)
            if header:
                used[header] = "#include"
    return graph


def check_order(includes: Graph) -> Iterator[str]:
    for path, headers in includes.items():
        folder = next((each for each in BENEATH if path.is_relative_to(each)), None)
        if folder is None and not is_under(path, USERS):
            yield f"{path} is in no folder of the layout"
            continue
        for header in headers:
            is_public = header.name in INSTALLED_HEADERS or header.parent == path.parent
            if not (may_include(folder, header) if folder else is_public):
                yield f"{path} may not include {header}"


def read_calls(sources: list[Path], objects: Path) -> Graph:
    built = {f"{objects / path.with_suffix('.o')}": path for path in sources}
    listing = subprocess.check_output(["nm", "--extern-only", "-A", "-P", *built], text=True)
    symbols = [(built[name], *rest.split()[:2])
               for name, rest in (line.split(": ") for line in listing.splitlines())]
    # The host and the simulator are linked apart, and each may have a symbol of one name.
    homes = {(path.parts[0], symbol): path for path, symbol, kind in symbols if kind != "U"}
    graph: Graph = {path: {} for path in sources}
    for path, symbol, kind in symbols:
        home = next((homes[top, symbol] for top in (path.parts[0], "host", "sim")
                     if (top, symbol) in homes), None)
        if kind == "U" and home:
            graph[path][home] = symbol
    return graph


def check_circles(graph: Graph) -> Iterator[str]:
    while True:
        try:
            graphlib.TopologicalSorter(graph).prepare()
            return
        except graphlib.CycleError as error:
            circle = error.args[1][::-1]
            steps = (f" -> ({graph[a][b]}) {b}" for a, b in zip(circle, circle[1:]))
            yield f"a circle: {circle[0]}{''.join(steps)}"
            del graph[circle[0]][circle[1]]


def check_sizes(texts: dict[Path, str]) -> Iterator[str]:
    counts = Counter(path.parent for path in texts if path.suffix != ".h")
    for folder, count in counts.items():
        if count > MOST_FILES:
            yield f"{folder} holds {count} source files; split it"


def check_family_names(root: Path, texts: dict[Path, str]) -> Iterator[str]:
    """A family's own files are named after one of its parts, or give a part's name as a string."""
    candidates = [path for path in texts if is_under(path, FAMILY_FOLDERS)]
    panels = "".join(path.read_text("utf-8") for path in root.glob("host/panels/*.ini"))
    named = re.findall(r"^controller *= *(\w+)", panels, re.M) + [path.stem for path in candidates]
    for part in sorted(set(PART_NUMBER.findall(" ".join(named)))):
        families = {path.stem.split("_")[0] for path in candidates
                    if part in path.stem or f'"{part}' in texts[path]}
        for path, text in texts.items():
            is_own = path in candidates and path.stem.split("_")[0] in families
            place = text.lower().find(part)
            if place >= 0 and not (is_own or path in REGISTRIES or is_under(path, USERS)):
                line = text.count("\n", 0, place) + 1
                yield f"{path}:{line} names {part} outside that family's own files"


def main(root: Path, objects: Path) -> int:
    everything = {path.relative_to(root): path.read_text("utf-8")
                  for top in ("host", "sim", "rtl", "tests") for path in sorted(root.glob(f"{top}/**/*"))
                  if path.suffix in (".c", ".h", ".cpp", ".v")}
    texts = {path: text for path, text in everything.items() if path.parts[0] != "tests"}
    includes = read_includes(texts)
    sources = [path for path in texts if path.suffix == ".c" and not is_under(path, USERS)]
    faults = [*check_order(includes), *check_circles(includes),
              *check_circles(read_calls(sources, objects)), *check_sizes(everything),
              *check_family_names(root, texts)]
    for fault in faults:
        print(fault)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), Path(sys.argv[2])))
