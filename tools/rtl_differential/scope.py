"""A module while it is being written: its signals, and random names, shapes and expressions."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from random import Random

from .design import Item, Part, Term, term

_ESCAPES = ("\\{}.x ", "\\{}[0] ", "\\7{} ", "\\{};b ", "\\{}+ ")
_OPERATORS = ("+", "-", "*", "&", "|", "^", "~^")


@dataclass(frozen=True)
class Shape:
    """A vector whose indices start at `first`. If it `rises`, the first is the top bit."""

    width: int
    first: int = 0
    rises: bool = False
    is_signed: bool = False

    @property
    def last(self) -> int:
        return self.first + self.width - 1

    def span(self, low: int, high: int) -> str:
        return f"[{low}:{high}]" if self.rises else f"[{high}:{low}]"

    def __str__(self) -> str:
        return "signed " * self.is_signed + self.span(self.first, self.last)


@dataclass(frozen=True)
class Signal:
    """`causes` are the operands that decide its value, with the one that picks the case first."""

    name: str
    shape: Shape
    causes: tuple[Signal, ...] = ()

    @property
    def term(self) -> Term:
        return term(self.name)


@dataclass(frozen=True)
class Style:
    """What all modules of a design share. A clock is an event, such as `posedge clk`."""

    mode: str
    depth: int
    clocks: tuple[str, ...]
    is_multiclock: bool
    is_simulable: bool
    has_odd_names: bool
    is_slang: bool


@dataclass
class Scope:
    random: Random
    style: Style
    numbers: Iterator[int]
    is_top: bool
    items: list[Item] = field(default_factory=list)
    inputs: list[Signal] = field(default_factory=list)
    signals: list[Signal] = field(default_factory=list)

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def risks(self, probability: float) -> bool:
        """Whether to write something that a simulator cannot follow."""
        return not self.style.is_simulable and self.chance(probability)

    def name(self, stem: str) -> str:
        plain = f"{stem}{next(self.numbers)}"
        is_odd = self.style.has_odd_names and self.chance(0.4)
        return self.random.choice(_ESCAPES).format(plain) if is_odd else plain

    def shape(self, widths: Sequence[int] = (1, 2, 3, 3, 4, 5)) -> Shape:
        first = self.random.choice((1, 2, 4, -1, -3)) if self.chance(0.25) else 0
        return Shape(self.random.choice(widths), first, self.chance(0.15), self.chance(0.3))

    def clock(self) -> str:
        return self.random.choice(self.style.clocks)

    def constant(self, width: int) -> str:
        """A literal that is often all zeros, all ones, or the least signed value."""
        edges = (0, (1 << width) - 1, 1 << (width - 1))
        value = self.random.choice(edges) if self.chance(0.5) else self.random.getrandbits(width)
        return f"{width}'d{value}"

    def pattern(self, width: int, digits: str) -> str:
        return f"{width}'b{''.join(self.random.choices(digits, k=width))}"

    def operand(self) -> Signal:
        """Mostly an input, which a statement can pin to any value."""
        if self.signals and self.chance(0.35):
            return self.random.choice(self.signals)
        return self.random.choice(self.inputs)

    def operands(self) -> tuple[Signal, Signal]:
        """Two different signals."""
        first = self.operand()
        while (second := self.operand()) == first:
            pass
        return first, second

    def bit(self, signal: Signal) -> Term:
        return term(f"{signal.name}[{self.random.randint(signal.shape.first, signal.shape.last)}]")

    def condition(self) -> Term:
        signal = self.operand()
        if self.chance(0.6):
            return self.bit(signal)
        relation = self.random.choice(("==", "!=", ">"))
        return term("(", signal.term, f" {relation} {self.constant(signal.shape.width)})")

    def expression(self, signal: Signal) -> Term:
        """A defined function of the signal, which often cannot take every value."""
        roll = self.random.random()
        if roll < 0.3:
            return signal.term
        if roll < 0.6:
            mask = self.pattern(signal.shape.width, "01")
            return term("(", signal.term, f" {self.random.choice('&|')} {mask})")
        if roll < 0.7:
            return term("{", self.bit(signal), f", {self.constant(1)}}}")
        other = self.operand().term
        if roll < 0.8:
            return term("(", self.condition(), " ? ", signal.term, " : (~", other, "))")
        return term("(", signal.term, f" {self.random.choice(_OPERATORS)} ", other, ")")

    def add_input(self, name: str, shape: Shape) -> Signal:
        self.items.append(Item((name,), port=f"input {shape} {name}"))
        self.inputs.append(Signal(name, shape))
        return self.inputs[-1]

    def add(self, signal: Signal, *body: Part, port: str = "", is_root: bool = False) -> Signal:
        """Adds the text that declares and drives a signal."""
        declared = f"{signal.shape} {signal.name}"
        if self.is_top:
            stand_in = Item((signal.name,), port=f"input {declared}")
        else:
            stand_in = Item((signal.name,), term(f"wire {declared} = 0;"))
        self.items.append(Item((signal.name,), term(*body), port, is_root, stand_in))
        self.signals.append(signal)
        return signal

    def add_wire(self, stem: str, shape: Shape, value: Term, *causes: Signal) -> Signal:
        signal = Signal(self.name(stem), shape, causes)
        keep = "(* keep *) " * self.chance(0.1)
        return self.add(signal, f"{keep}wire {shape} {signal.name} = ", value, ";")
