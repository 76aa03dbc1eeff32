"""Constructs with state. Each adds one to a module, and returns the signal that shows it.

Yosys drops the bits that no statement reads, and a simulator would leave those x. So in a simulable
design, state without an initial value is kept, or is an output.
"""

from __future__ import annotations

from dataclasses import dataclass

from .design import Item, Part, Term, term
from .scope import Scope, Shape, Signal

RESET = "rst"


def _add_register(scope: Scope, register: Signal, *process: Part) -> Signal:
    """Declares a register with a full or a partial initial value, or none."""
    name, shape = register.name, register.shape
    roll = scope.random.random()
    if roll < 0.5:
        return scope.add(
            register, f"reg {shape} {name} = {scope.constant(shape.width)};\n", *process
        )
    initial = f"initial {scope.bit(register)} = {scope.constant(1)};\n" if roll < 0.7 else ""
    if scope.is_top and scope.chance(0.5):
        return scope.add(register, initial, *process, port=f"output reg {shape} {name}")
    keep = "(* keep *) " * (not scope.risks(0.8))
    return scope.add(register, f"{keep}reg {shape} {name};\n{initial}", *process)


def register(scope: Scope) -> Signal:
    """A register, perhaps with an enable, and with a reset of either kind and level."""
    result = Signal(scope.name("state"), scope.shape((1, 2, 3, 4)))
    value = scope.expression(result if scope.chance(0.4) else scope.operand())
    enable = ("if (", scope.condition(), ") ") * scope.chance(0.5)
    edge, level = scope.random.choice((("posedge", ""), ("negedge", "!")))
    reset = f"if ({level}{RESET}) {result.name} <= {scope.constant(result.shape.width)}; else "
    start = scope.random.choice((") ", ") ", f") {reset}", *[f" or {edge} {RESET}) {reset}"] * 2))
    if RESET in start:
        result = Signal(result.name, result.shape, (Signal(RESET, Shape(1)),))
    process = (f"always @({scope.clock()}{start}", *enable, f"{result.name} <= ", value, ";")
    return _add_register(scope, result, *process)


def latch(scope: Scope) -> Signal:
    enable, data = scope.operands()
    result = Signal(scope.name("latch"), scope.shape((1, 2, 3)), (enable,))
    gate = ("always @* if (", scope.bit(enable), f") {result.name} = ")
    return _add_register(scope, result, *gate, scope.expression(data), ";")


@dataclass(frozen=True)
class _Memory:
    name: str
    first: int
    size: int
    word: Shape

    @property
    def may_be_initialised(self) -> bool:
        """`write_smt2` misplaces the initial contents of any other memory."""
        return self.first % (1 << max(self.size - 1, 1).bit_length()) == 0

    def at(self, scope: Scope, address: Signal) -> tuple[Part, ...]:
        if scope.risks(0.85):
            return (f"{self.name}[", address.term, "]")
        # The outer braces keep the divider narrow.
        return (self.name, "[{{", address.term, f"}} % 4'd{self.size}}} + 5'd{self.first}]")


def _contents(scope: Scope, memory: _Memory, share: float) -> str:
    """Initial values for about this share of the words: all alike, or each its own."""
    words = [memory.first + index for index in range(memory.size) if scope.chance(share)]
    uniform = scope.constant(memory.word.width) if scope.chance(0.4) else ""
    values = (uniform or scope.constant(memory.word.width) for _ in words)
    settings = " ".join(f"{memory.name}[{word}] = {value};" for word, value in zip(words, values))
    return f"initial begin {settings} end\n" if words else ""


def _write(scope: Scope, memory: _Memory) -> list[Part]:
    """One write port: of whole words, or with an enable for each of two lanes."""
    address, data = scope.operands()
    word = memory.word
    lanes = [""]
    if word.width > 1 and scope.chance(0.3):
        middle = word.first + word.width // 2
        lanes = [word.span(word.first, middle - 1), word.span(middle, word.last)]
    target = memory.at(scope, address)
    parts: list[Part] = []
    for lane in lanes:
        parts += ["  if (", scope.condition(), ") ", *target, f"{lane} <= "]
        parts += [scope.expression(data), ";\n"]
    return parts


def memory(scope: Scope) -> Signal:
    """A memory with up to two write ports, and what is read from it."""
    size = scope.random.choice((1, 2, 3, 3, 4, 5, 6, 8))
    first = scope.random.choice((0, 0, 0, 0, 1, 2, 3, 4, 8))
    array = _Memory(scope.name("memory"), first, size, scope.shape((1, 2, 3, 4)))
    span = Shape(size, first, rises=scope.chance(0.8))
    body: list[Part] = [f"reg {array.word} {array.name} {span};\n"]
    share = scope.random.choice((0, 0.6, 1, 1)) if array.may_be_initialised else 0
    body.append(_contents(scope, array, share))
    ports = [_write(scope, array) for _ in range(scope.random.choice((0, 1, 1, 1, 2)))]
    if len(ports) == 2 and not scope.risks(0.3):
        ports = [ports[0] + ports[1]]
    for port in ports:
        body += [f"always @({scope.clock()}) begin\n", *port, "end\n"]
    scope.items.append(Item((array.name,), term(*body)))

    address = scope.operand()
    result = Signal(scope.name("word"), array.word, (address,))
    word = Term(array.at(scope, address))
    if scope.chance(0.3):
        return _add_register(
            scope, result, f"always @({scope.clock()}) {result.name} <= ", word, ";"
        )
    keep = "(* keep *) " * (share < 1 and not scope.risks(0.8))
    return scope.add(result, f"{keep}wire {result.shape} {result.name} = ", word, ";")
