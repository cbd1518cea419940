"""Plants the faults of faults.txt one at a time, and runs the tests that should catch each.

Usage: mutate.py FOLDER [PART_OF_A_PATH...]   or   mutate.py --check
"""

import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
LIMIT_S = 1200


@dataclass
class Fault:
    path: str
    tests: list[str]
    old: str
    new: str

    def applied(self, text: str) -> str:
        if text.count(self.old) != 1:
            sys.exit(f"{self.path} must have {self.old!r} exactly once: mend faults.txt")
        return text.replace(self.old, self.new)


def read_faults() -> list[Fault]:
    text = (ROOT / "tests/mutate/faults.txt").read_text()
    lines = [line for line in text.splitlines() if line and not line.startswith("#")]
    return [
        Fault(head.split()[0], head.split()[1:], old[2:], new[2:])
        for head, old, new in zip(lines[::3], lines[1::3], lines[2::3], strict=True)
    ]


def run(tree: Path, *command: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        command, cwd=tree, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True,
        errors="replace", timeout=LIMIT_S, check=False, close_fds=False,
    )


def passes(tree: Path, tests: list[str]) -> bool:
    programs = [f"build/tests/{test}" for test in tests if test.startswith("test_")]
    if "transfers.bats" in tests:
        programs += ["build/tests/libusb-test.so", "build/tests/usb-absent"]
    if tests != ["formal.bats"]:
        built = run(tree, "make", "BUILD=build", "all", *programs)
        if built.returncode != 0:
            sys.exit(f"A fault that does not build proves nothing:\n{built.stdout}")
    files = [f"{test}.c" if test.startswith("test_") else test for test in tests]
    return run(tree, "tests/run", "build", *files).returncode == 0


def copy_tree(tree: Path) -> None:
    """Leaves unchanged files alone, so that a second run builds little."""
    for folder in "host", "rtl", "sim", "tests":
        for copy in (tree / folder).rglob("*"):
            if copy.is_file() and not (ROOT / copy.relative_to(tree)).exists():
                copy.unlink()
    for name in run(ROOT, "git", "ls-files", "-co", "--exclude-standard").stdout.splitlines():
        source, copy = ROOT / name, tree / name
        if source.is_file() and not (copy.is_file() and copy.read_bytes() == source.read_bytes()):
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(source.read_bytes())
            copy.chmod(source.stat().st_mode)


def is_caught(tree: Path, fault: Fault) -> bool:
    file = tree / fault.path
    original = file.read_text()
    file.write_text(fault.applied(original))
    try:
        return not passes(tree, fault.tests)
    finally:
        file.write_text(original)


def main(arguments: list[str]) -> int:
    faults = read_faults()
    for fault in faults:
        fault.applied((ROOT / fault.path).read_text())
    if arguments == ["--check"]:
        print(f"{len(faults)} faults apply")
        return 0

    tree = Path(arguments[0]).resolve()
    parts = arguments[1:] or [""]
    faults = [fault for fault in faults if any(part in fault.path for part in parts)]
    copy_tree(tree)
    if not passes(tree, sorted({test for fault in faults for test in fault.tests})):
        sys.exit("The tests fail without any fault: run `make check`.")
    missed = 0
    for fault in faults:
        caught = is_caught(tree, fault)
        missed += not caught
        verdict = "caught" if caught else "MISSED"
        print(f"{verdict} {fault.path}: {fault.old} => {fault.new}", flush=True)
    print(f"{len(faults) - missed} of {len(faults)} faults caught")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
