"""Reads the C++ that Verilator made of an engine, and prints a header that describes it to the shim.

Usage: describe.py FOLDER/MODEL

The header gives the model's state as bytes, its clock edges, its timers, and how long the timers can
run before any logic could tell. The last two are worked out from every statement of the model, so
no list is kept by hand. A use of a timer that is not understood counts as seeing each of its steps.
"""

import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

CASTS = ("(IData)", "(QData)")
COMPARISONS = {"==": "equal_to", "!=": "not_equal_to", "<": "less", "<=": "less_equal",
               ">": "greater", ">=": "greater_equal"}
TOKEN = re.compile(r'"(?:\\.|[^"\\])*"|\([IQ]Data\)|(?:vlSelf->)?\w+|[=!<>]=|<<|>>|&&|\|\||->|\S')
MEMBER = "vlSelf->"


@dataclass(frozen=True)
class Node:
    """A token, or the parts between brackets. Verilator brackets every operation."""

    text: str
    parts: tuple["Node", ...] = ()

    @property
    def operator(self) -> str:
        """Of `a + b` or `a ? b : c`."""
        if len(self.parts) == 3 or (len(self.parts) == 5 and self.parts[1].text == "?"):
            return self.parts[1].text
        return ""

    @property
    def number(self) -> int | None:
        found = re.fullmatch(r"(0x[0-9a-f]+|\d+)U(LL)?", self.text)
        return int(found[1], 0) if found else None

    def names(self) -> set[str]:
        return set(re.findall(r"(?:vlSelf->)?\b[A-Za-z_]\w*", self.text)) - {"IData", "QData"}

    def bare(self) -> "Node":
        """Without casts and outer brackets."""
        if len(self.parts) == 1 or (len(self.parts) == 2 and self.parts[0].text in CASTS):
            return self.parts[-1].bare()
        return self


def join(parts: list[Node], brackets: str = "()") -> Node:
    return Node(brackets[0] + " ".join(part.text for part in parts) + brackets[1], tuple(parts))


def parse(tokens: Iterator[str], closer: str = "") -> list[Node]:
    parts: list[Node] = []
    for token in tokens:
        if token == closer:
            break
        brackets = {"(": "()", "[": "[]", "{": "{}"}.get(token)
        part = join(parse(tokens, brackets[1]), brackets) if brackets else Node(token)
        while parts and parts[-1].text in CASTS and token not in CASTS:
            part = join([parts.pop(), part])
        parts.append(part)
    return parts


@dataclass(frozen=True)
class Guard:
    """A condition, and the number of the statement that tests it."""

    condition: Node
    place: int

    def negated(self) -> "Guard":
        return Guard(join([Node("!"), self.condition]), self.place)


Guards = tuple[Guard, ...]
Limits = Iterator[tuple[Guards, str]]  # a number of clocks, in C++, that applies if the guards hold


@dataclass(frozen=True)
class Statement:
    guards: Guards
    target: str  # the variable assigned, if there is one
    value: Node  # or the whole statement, if it is no plain assignment


def flatten(block: Node, guards: Guards, statements: list[Statement]) -> list[Statement]:
    pending: list[Node] = []
    otherwise = guards  # the guards of an `else` that may follow
    for part in block.parts:
        if part.text.startswith("{"):
            if pending and pending[0].text == "else":
                del pending[0]
            else:
                otherwise = guards
            inner = otherwise
            if pending:
                guard = Guard(pending[-1], len(statements))
                statements.append(Statement(inner, "", guard.condition))
                if pending[-2].text == "if":
                    inner, otherwise = (*inner, guard), (*inner, guard.negated())
            flatten(part, inner, statements)
            pending = []
        elif part.text == ";":
            words = [each.text for each in pending]
            if re.fullmatch("[CSIQ]Data", words[0]) or words[1:] == ["=", "0"]:
                pass  # declares a local, or clears it before its first use
            elif words[1:2] == ["="]:
                statements.append(Statement(guards, words[0], join(pending[2:]).bare()))
            else:
                statements.append(Statement(guards, "", join(pending)))
            pending = []
        else:
            pending.append(part)
    return statements


def variable(name: str) -> str:
    """A register's next value is gathered under a second name."""
    return name.removeprefix(MEMBER).removeprefix("__Vdly__")


@dataclass(frozen=True)
class Field:
    """(timer >> shift) & mask"""

    timer: str
    shift: int
    mask: int


class Analysis:
    """Lists what must hold for a clock that moved nothing but timers to repeat itself."""

    def __init__(self, statements: list[Statement], widths: dict[str, int]) -> None:
        self.statements = statements
        self.assigned_at: dict[str, list[int]] = {}
        for place, statement in enumerate(statements):
            self.assigned_at.setdefault(statement.target, []).append(place)
        self.timers = {
            name: (1 << widths[name]) - 1
            for statement in statements
            if 8 < widths.get(name := variable(statement.target), 0) <= 32
            and re.search(rf"{name}\)* [-+] |\+ [(IData) ]*{MEMBER}{name}\b", statement.value.text)
        }
        # A port's value that is made from a timer matters only where it is used.
        self.ports = {
            statement.target: statement.value
            for statement in statements
            if "__Vcellinp__" in statement.target and not statement.guards
            and len(self.assigned_at[statement.target]) == 1
            and any(variable(name) in self.timers for name in statement.value.names())
        }
        self.place = 0  # of the statement in hand

    def moves(self, node: Node) -> bool:
        return any(variable(name) in self.timers or name in self.ports for name in node.names())

    def is_known(self, node: Node, place: int) -> bool:
        """Whether it has the same value in that statement as between two clocks."""
        for name in node.names():
            places = self.assigned_at.get(name, [-1])
            if not name.startswith(MEMBER) or "__Vdly" in name or places[0] < place <= places[-1]:
                return False
        return True

    def field(self, node: Node) -> Field | None:
        node = node.bare()
        if variable(node.text) in self.timers:
            return Field(variable(node.text), 0, self.timers[variable(node.text)])
        if node.operator == ">>" and (by := node.parts[2].number) is not None:
            inner = self.field(node.parts[0])
            return inner and Field(inner.timer, inner.shift + by, inner.mask >> by)
        if node.operator == "&" and (mask := node.parts[0].number) is not None:
            inner = self.field(node.parts[2])
            return inner and Field(inner.timer, inner.shift, inner.mask & mask)
        return None

    def timer(self, name: str) -> str:
        return f"timers[{list(self.timers).index(name)}]"

    def operand(self, node: Node) -> str | None:
        """As a comparison takes it."""
        if not self.moves(node):
            return f"steady_field({node.text})" if self.is_known(node, self.place) else None
        field = self.field(node)
        if field is None or field.mask & (field.mask + 1) != 0:
            return None
        return f"Field{{{self.timer(field.timer)}, {field.shift}, {field.mask:#x}}}"

    def is_one_bit(self, node: Node) -> bool:
        node = node.bare()
        if node.operator == "&":
            return self.is_one_bit(node.parts[0]) or self.is_one_bit(node.parts[2])
        return node.operator in COMPARISONS or node.number == 1

    def hold(self, node: Node, guards: Guards) -> Limits:
        """The limits within which this expression keeps its value."""
        node = node.bare()
        if not self.moves(node):
            return
        if node.text in self.ports:
            yield from self.hold(self.ports[node.text], guards)
        elif field := self.field(node):
            if field.mask != 0:
                lowest = field.shift + (field.mask & -field.mask).bit_length() - 1
                yield guards, f"until_carry({self.timer(field.timer)}, {lowest})"
        elif node.operator == "?":
            condition, _, if_true, _, if_false = node.parts
            guard = Guard(condition, self.place)
            yield from self.hold(condition, guards)
            yield from self.hold(if_true, (*guards, guard))
            yield from self.hold(if_false, (*guards, guard.negated()))
        elif node.operator in COMPARISONS and all(sides := list(map(self.operand, node.parts[::2]))):
            test = f"std::{COMPARISONS[node.operator]}<>()"
            yield guards, f"until_comparison_changes({sides[0]}, {sides[1]}, {test})"
        elif node.operator in ("&", "|") and not all(map(self.moves, node.parts[::2])):
            steady, moving = sorted(node.parts[::2], key=self.moves)
            if node.operator == "&":
                guards = (*guards, Guard(steady, self.place))
            elif self.is_one_bit(moving):
                low_bit = join([Node("1U"), Node("&"), steady])
                guards = (*guards, Guard(low_bit, self.place).negated())
            yield from self.hold(moving, guards)
        else:
            for part in node.parts:
                yield from self.hold(part, guards)

    def count(self, timer: str, node: Node, guards: Guards) -> Limits:
        """The limits within which this value for a timer is the timer plus a steady amount."""
        node = node.bare()
        sides = [variable(part.bare().text) for part in node.parts[::2]]
        if variable(node.text) == timer:
            return
        if node.operator == "&" and node.parts[0].number == self.timers[timer]:
            yield from self.count(timer, node.parts[2], guards)
        elif node.operator == "?":
            condition, _, if_true, _, if_false = node.parts
            guard = Guard(condition, self.place)
            yield from self.hold(condition, guards)
            yield from self.count(timer, if_true, (*guards, guard))
            yield from self.count(timer, if_false, (*guards, guard.negated()))
        elif node.operator in ("+", "-") and sides[0] == timer:
            yield from self.hold(node.parts[2], guards)
        elif node.operator == "+" and sides[1] == timer:
            yield from self.hold(node.parts[0], guards)
        else:  # A load, which may have looked like a step.
            yield guards, f"until_carry({self.timer(timer)}, 0)"
            yield from self.hold(node, guards)

    def limits(self, statement: Statement) -> Limits:
        guards, value = statement.guards, statement.value
        if variable(statement.target) in self.timers:
            yield from self.count(variable(statement.target), value, guards)
        elif statement.target not in self.ports:
            yield from self.hold(value, guards)
        # Memories are too big to compare, so no clock that writes one is repeated.
        if "__Vdlyvset__" in statement.target and value.number != 0:
            yield guards, "0"
        elif re.match(rf"\({MEMBER}\w+ \[.* = ", value.text):
            if not any("__Vdlyvset__" in guard.condition.text for guard in guards):
                yield guards, "0"

    def lines(self) -> Iterator[str]:
        for self.place, statement in enumerate(self.statements):
            for guards, limit in self.limits(statement):
                known = [each.condition.text for each in guards if self.is_known(each.condition, each.place)]
                yield f"if ({' && '.join(known) or 'true'}) clocks = least(clocks, {limit});"


def read_functions(model: Path) -> dict[str, Node]:
    """Those that run after start-up, by the end of their names."""
    functions = {}
    for path in sorted(model.parent.glob(f"{model.name}___024root__DepSet_*[0-9].cpp")):
        code = re.sub(r"#ifdef VL_DEBUG.*?#endif|/\*.*?\*/|//[^\n]*", "", path.read_text(), flags=re.S)
        for name, body in re.findall(r"^\w[^\n;]*root___(\w+)\([^\n;]*\) (\{$.*?^\})", code, re.S | re.M):
            functions[name] = parse(iter(TOKEN.findall(body)))[0]
    return functions


def rising_edge(pin: str, functions: dict[str, Node]) -> list[str]:
    """The functions that a rising edge runs. Verilator's loops around them take a tenth of the
    time, and are needed only if logic hangs directly on an input, or on another kind of edge."""
    triggers = re.findall(r"at \((\d+)U\) = ([^;]*);", functions["eval_triggers__act"].text)
    rise = r"vlSelf->(clk|spi_sck|spi_cs_n)&~vlSelf->__Vtrigrprev__TOP__\1"
    if "eval_ico" in functions or any(
        re.sub(rise, "", re.sub(r"IData|[() ]", "", cause)).strip("|") for _, cause in triggers
    ):
        return [f"vlSelf->{pin} = 0;", "RUN(eval);", f"vlSelf->{pin} = 1;", "RUN(eval);"]
    fired = {index for index, cause in triggers if f"{MEMBER}{pin})" in cause}
    return [
        f"RUN({call[1]});"
        for statement in flatten(functions["eval_nba"], (), [])
        if (call := re.search(r"root___(nba_\w+)", statement.value.text))
        and fired & set(re.findall(r"at \((\d+)U\)", statement.guards[0].condition.text))
    ]


def describe(model: Path) -> str:
    root = f"{model.name}___024root"
    members = (model.parent / f"{root}.h").read_text().partition("VlTriggerVec")[0]
    registers, _, memories = members.partition("VlUnpacked")
    if re.search(r"^ *(?:[CSIQ]Data|VlWide|VL_)", memories, re.M):
        sys.exit(f"{root}.h has a register among its memories")
    first_memory = re.findall(r"(\w+);", memories)[0]
    widths = {name: int(top) + 1 for top, name in re.findall(r"Data/\*(\d+):0\*/ ((?!__V)\w+);", registers)}
    functions = read_functions(model)
    analysis = Analysis(flatten(join(list(functions.values())), (), []), widths)
    first_timer = next(name for name in widths if name in analysis.timers)

    def method(head: str, body: list[str]) -> list[str]:
        return [f"    {head}", "    {", *(f"        {line}" for line in body), "    }"]

    lines = [
        f'#include "{model.name}.h"',
        f'#include "{root}.h"',
        *(f"void {root}___{name}({root} *);" for name in functions),
        f"#define RUN(name) {root}___##name(vlSelf)",
        f"struct {model.name}_parts {{",
        f"    using Model = {model.name};",
        f"    using Root = {root};",
        f"    static constexpr size_t TIMER_COUNT = {len(analysis.timers)};",
        "    static constexpr size_t STATE_BEGIN = sizeof(VerilatedModule);",
        f"    static constexpr size_t TIMERS_BEGIN = offsetof(Root, {first_timer});",
        f"    static constexpr size_t REGISTERS_END = offsetof(Root, {first_memory});",
        "    static constexpr size_t STATE_END = offsetof(Root, vlSymsp);",
        *method("static Root &root(Model &model)", ["return *model.rootp;"]),
        *method("template <class Visitor> static void each_timer(Root &root, Visitor visit)",
                [f"visit({index}, root.{name}, {mask:#x}U);"
                 for index, (name, mask) in enumerate(analysis.timers.items())]),
        *method("static uint64_t until_seen(const Root *vlSelf, const Timer *timers)",
                ["uint64_t clocks = FOREVER;", *dict.fromkeys(analysis.lines()), "return clocks;"]),
    ]
    for pin in ("clk", "spi_sck", "spi_cs_n"):
        lines += method(f"static void raise_{pin}(Root *vlSelf)", rising_edge(pin, functions))
    return "\n".join([*lines, "};", "#undef RUN"])


if __name__ == "__main__":
    print(describe(Path(sys.argv[1])))
