"""Puts constructs and statements together as modules and a job. The seed decides everything."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from random import Random

from . import logic, statements, storage
from .design import SOURCE_FILE, TOP, Design, Item, Module, Part, term
from .scope import Scope, Shape, Signal, Style

_CLOCKS = ("clk", "other_clk")
_CONTROLS = (*_CLOCKS, storage.RESET)
_PARAMETER = "KEY"
_SCRIPTS = (
    (f"prep -top {TOP}",),
    (f"prep -top {TOP}",),
    (f"prep -flatten -top {TOP}",),
    (f"hierarchy -top {TOP}", "proc"),
)


def generate(seed: int, index: int) -> Design:
    random = Random(f"{seed}/{index}")
    style = _style(random)
    modules: list[Module] = []
    top = Scope(random, style, itertools.count(1), is_top=True)
    _fill(top, modules, levels=2)
    modules.append(Module(TOP, tuple(top.items), parameters=_parameters(top)))
    script = _reading(top) + list(random.choice(_SCRIPTS))
    return Design(
        tuple(modules),
        tuple(script),
        style.mode,
        style.depth,
        style.is_multiclock,
        style.is_simulable,
    )


def _reading(top: Scope) -> list[str]:
    """The commands that read the source through either front end, and perhaps set the parameter."""
    values = [top.random.randrange(8)] * top.chance(0.3)
    if top.style.is_slang:
        given = "".join(f" -G {_PARAMETER}={value}" for value in values)
        return [f"read_slang -j 1 {SOURCE_FILE} --top {TOP}{given}"]
    given_later = [f"chparam -set {_PARAMETER} {value} {TOP}" for value in values]
    return [f"read -formal {SOURCE_FILE}", *given_later]


def _style(random: Random) -> Style:
    mode = random.choice(("bmc", "bmc", "cover", "prove"))
    # Only a failed assertion has its test bench run.
    is_simulable = mode != "cover" and random.random() < 0.45
    is_multiclock = random.random() < 0.2
    edges = ("posedge", "posedge", "posedge", "negedge")
    used = _CLOCKS if is_multiclock or random.random() < 0.1 else _CLOCKS[:1]
    clocks = [f"{random.choice(edges)} {clock}" for clock in used]
    if is_multiclock and random.random() < 0.3:
        clocks.append(f"negedge {_CLOCKS[0]}")
    depth = 8 if mode == "prove" else random.randint(2, 4) + 2 * is_multiclock
    is_odd, is_slang = random.random() < 0.2, random.random() < 0.3
    return Style(mode, depth, tuple(clocks), is_multiclock, is_simulable, is_odd, is_slang)


def _parameters(scope: Scope) -> str:
    return f"#(parameter [2:0] {_PARAMETER} = {scope.random.randrange(8)}) "


def _keyed(scope: Scope) -> Signal:
    """A value that hangs on the module's parameter."""
    operand = scope.operand()
    value = term("(", operand.term, f" {scope.random.choice('^+&')} {_PARAMETER})")
    return scope.add_wire("keyed", Shape(3), value, operand)


def _lanes(scope: Scope) -> Signal:
    """A generate loop with a register and a statement in each round."""
    count = scope.random.randint(1, 2)
    result = Signal(scope.name("lanes"), Shape(count))
    number = next(scope.numbers)
    round_, held = f"round{number}", Signal(f"held{number}", Shape(2))
    initial = f" = {round_}" * scope.chance(0.6)
    keep = "(* keep *) " * (not initial and not scope.risks(0.8))
    body: list[Part] = [
        f"wire {result.shape} {result.name};\ngenvar {round_};\n",
        f"for ({round_} = 0; {round_} < {count}; {round_} = {round_} + 1) begin : lane{number}\n",
        f"  {keep}reg {held.shape} {held.name}{initial};\n",
        f"  always @({scope.clock()}) {held.name} <= ",
        scope.expression(scope.operand()),
        f" << {round_};\n  assign {result.name}[{round_}] = ^{held.name};\n",
    ]
    # Yosys refuses a label that stands in several rounds.
    for check in statements.checks(scope, held, labelled=count == 1):
        body += ["  ", *check.parts, "\n"]
    return scope.add(result, *body, "end", is_root=True)


_Construct = Callable[[Scope], Signal]
_WEIGHTS: dict[_Construct, int] = {
    logic.select: 5,
    logic.update: 1,
    logic.shift: 2,
    logic.division: 3,
    logic.comparison: 1,
    logic.arithmetic: 1,
    logic.case: 3,
    logic.word_loop: 1,
    logic.free_value: 2,
    storage.register: 5,
    storage.memory: 6,
    _keyed: 2,
    _lanes: 1,
}
_UNSIMULABLE_WEIGHTS: dict[_Construct, int] = {
    logic.unknown: 3,
    logic.undriven: 1,
    storage.latch: 2,
}


def _fill(scope: Scope, modules: list[Module], levels: int) -> None:
    """Writes the inputs and the body of a module, with at most `levels` of modules below it."""
    scope.items += [Item((name,), port=f"input {name}") for name in _CONTROLS]
    for _ in range(4 if scope.is_top else 2):
        scope.add_input(scope.name("in"), scope.shape((2, 3, 3, 4, 5)))
    scope.items.append(statements.age_counter(scope))
    weights = _WEIGHTS if scope.style.is_simulable else {**_WEIGHTS, **_UNSIMULABLE_WEIGHTS}
    count = scope.random.randint(2, 4) if scope.is_top else 1
    constructs = scope.random.choices(list(weights), list(weights.values()), k=count)
    subjects = [construct(scope) for construct in constructs]
    if levels and scope.chance(0.35 if scope.is_top else 0.2):
        subjects += _instances(scope, modules, levels - 1)
    written = [
        check
        for subject in subjects
        for _ in range(scope.random.randint(1, 2 + (len(subjects) == 2)))
        for check in statements.checks(scope, subject)
    ]
    # With few statements the whole task may pass, or hang on those of an inner module alone.
    if scope.is_top and scope.chance(0.12):
        written = scope.random.sample(written, 0 if modules else 1)
    if scope.chance(0.3):
        written.append(statements.assumption(scope))
    scope.items += [Item((), statement, is_root=True) for statement in written]


def _instances(outer: Scope, modules: list[Module], levels: int) -> list[Signal]:
    """Writes a module, and one or two instances of it. Returns their outputs."""
    inner = Scope(outer.random, outer.style, outer.numbers, is_top=False)
    _fill(inner, modules, levels)
    shown = inner.signals[-1]
    output = term("assign out = ", shown.term, ";")
    inner.items.append(Item(("out",), output, port=f"output {shown.shape} out"))
    attributes = ("", "", "(* keep_hierarchy *) ", "(* keep *) ")
    name = f"part{next(outer.numbers)}"
    modules.append(
        Module(name, tuple(inner.items), outer.random.choice(attributes), _parameters(inner))
    )
    outputs = []
    for _ in range(outer.random.choice((1, 1, 2))):
        causes = outer.operands()
        result = Signal(outer.name("result"), shown.shape, causes)
        override = f"#({outer.random.randrange(8)}) " * outer.chance(0.4)
        body: list[Part] = [
            f"wire {result.shape} {result.name};\n{outer.random.choice(attributes)}",
            f"{name} {override}{outer.name('unit')} (.out({result.name})",
            *(f", .{control}({control})" for control in _CONTROLS),
        ]
        for port, cause in zip(inner.inputs, causes):
            if not outer.risks(0.05):
                # Yosys and Icarus extend a port differently, so the width is made to fit.
                body += [f", .{port.name}({port.shape.width}'(", cause.term, "))"]
        outputs.append(outer.add(result, *body, ");", is_root=True))
    return outputs
