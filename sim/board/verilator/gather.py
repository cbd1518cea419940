"""Prints a Verilated model as one C++ file, with a quicker way of delaying its assignments.

Usage: gather.py FOLDER/MODEL

Verilator copies each register into a local, assigns to that, and copies it back when nothing needs
the old value any more. A hundred locals do not fit the processor's registers, so this is a quarter
of a clock's instructions. Instead, all the old values are copied at once and read from there, and
the new ones are written in place. A register that does not fit the pattern is left as it is.
"""

import re
import sys
from pathlib import Path


def write_in_place(body: str, name: str) -> str:
    local, member = rf"__Vdly__{name}\b", rf"vlSelf->{name}\b"
    copied = re.search(rf"\n    {local}\s+= {member};", body)
    copied_back = re.search(rf"\n    {member}\s+= {local};", body)
    if copied is None or copied_back is None:
        return body
    before, after = body[:copied.start()], body[copied_back.end():]
    during = body[copied.end():copied_back.start()]
    if (re.search(rf"{member}\s+=[^=]", before + during) or re.search(local, after)
            or "goto " in during or "(vlSelf)" in during):
        return body
    return before + re.sub(local, f"vlSelf->{name}", re.sub(member, f"old->{name}", during)) + after


def shorten(function: re.Match[str]) -> str:
    head, root, body = function.groups()
    for name in re.findall(r"^    [CSIQ]Data/\S+ __Vdly__(\w+);", body, re.M):
        body = write_in_place(body, name)
    if body.count("old->") < 50:  # not worth the copy
        return function[0]
    return f"""{head}
    alignas({root}) unsigned char old_bytes[REGISTERS_END];
    // Not memcpy(), which AddressSanitizer would check at every clock.
    mempcpy(old_bytes, vlSelf, sizeof old_bytes);
    const auto *old = reinterpret_cast<const {root} *>(old_bytes);{body}"""


def gather(model: Path) -> str:
    root = f"{model.name}___024root"
    first_memory = re.findall(r"VlUnpacked.* (\w+);", (model.parent / f"{root}.h").read_text())[0]
    paths = [model.with_suffix(".cpp"), *sorted(model.parent.glob(f"{model.name}_*.cpp"))]
    code = "".join(path.read_text() for path in paths)
    sequential = r"^(VL_INLINE_OPT void (\w+)___nba_sequent\w+\([^\n]*\{)$(.*?^\})"
    return (f"#define REGISTERS_END offsetof({root}, {first_memory})\n"
            + re.sub(sequential, shorten, code, flags=re.S | re.M))


if __name__ == "__main__":
    print(gather(Path(sys.argv[1])))
