"""Usage: json_keys.py keys|flags < LINES, where each line is a name, a tab and a JSON object.

keys:  each name, with the path and the type of every value in its object.
flags: the commands and options in the object of `lcdbus help --json`.
"""

import json
import sys
from collections.abc import Iterator
from typing import Any

TYPES = {bool: "boolean", int: "number", float: "number", str: "text", list: "list"}


def keys(path: str, value: Any) -> Iterator[str]:
    if isinstance(value, dict):
        for key, member in value.items():
            yield from keys(f"{path}.{key}", member)
    elif value is not None:
        yield f"{path} {TYPES[type(value)]}"
        for member in value if isinstance(value, list) else []:
            yield from keys(f"{path}[]", member)


def flags(overview: dict[str, Any]) -> Iterator[str]:
    for command in [{"name": "*", "options": overview["options"]}, *overview["commands"]]:
        yield command["name"]
        for option in command["options"]:
            value = option["value"] or ""
            kind = "" if not value else " [VALUE]" if value.startswith("[") else " VALUE"
            yield f"{command['name']} --{option['name']}{kind}"
            if option["letter"]:
                yield f"{command['name']} -{option['letter']}{kind}"


def main() -> None:
    found: set[str] = set()
    for line in sys.stdin:
        name, text = line.split("\t", 1)
        value = json.loads(text)
        found.update(flags(value) if sys.argv[1] == "flags" else keys(f"{name} ", value))
    print("\n".join(sorted(found)))


main()
