"""Jobs of many small modules, each with one property, and what Annex F expects of them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from random import Random

from .annex_f import Meaning, Step, Word
from .formula import Formula
from .generate import Generator

KINDS = ("assert", "long", "assume", "cover", "free", "live", "fair", "multiclock")
_SIGNALS = ("go", "a", "b", "c", "r")
_FREE_STEPS = 5


@dataclass
class Case:
    formula: Formula
    lines: list[str] = field(default_factory=list)
    # By label, the step of the failure or of the match. That of a lasso is 0.
    expected: dict[str, int | None] = field(default_factory=dict)
    # The steps in which an attempt of `p` may have begun that fails then.
    beginnings: set[int] = field(default_factory=set)


@dataclass
class Job:
    options: list[str]
    cases: list[Case]

    def text(self, script: str) -> str:
        lines = []
        for number, case in enumerate(self.cases):
            lines += [
                f"module case{number}(input clock, input [1:0] free, input is_chosen);",
                *case.lines,
                "endmodule",
            ]
        lines += ["module top(input clock, input [1:0] free);", "(* anyconst *) reg [7:0] chosen;"]
        lines += [f"case{at} c{at}(clock, free, chosen == {at});" for at in range(len(self.cases))]
        shortest = " --shortest" * ("mode live" not in self.options)
        sections = {
            "options": self.options,
            "engines": [f"proveprop --keep-going --look-beyond 0 --jobs 1{shortest}"],
            "script": [script, "prep -top top"],
            "file cases.sv": [*lines, "endmodule"],
        }
        return "".join(f"[{title}]\n" + "\n".join([*body, ""]) for title, body in sections.items())


def job(kind: str, random: Random, size: int) -> Job:
    is_long = kind == "long" or (
        kind in ("assume", "cover", "multiclock") and random.random() < 0.4
    )
    steps = (
        _FREE_STEPS if kind == "free" else 6 if kind in ("live", "fair") else 44 if is_long else 12
    )
    mode = {"cover": "cover", "live": "live", "fair": "live"}.get(kind, "bmc")
    options = [f"mode {mode}", "vcd off"] + [f"depth {steps * (1 + (kind == 'multiclock'))}"] * (
        mode != "live"
    )
    generator = Generator(
        random, "ab" if kind == "free" else "abc", is_long=is_long, is_endless=mode == "live"
    )
    cases = [
        _free(generator) if kind == "free" else _fixed(kind, generator, steps) for _ in range(size)
    ]
    return Job(options + ["multiclock on"] * (kind == "multiclock"), cases)


def _declared(formula: Formula, attempt: str) -> str:
    local = "logic x; " * formula.has_local()
    return f"property own; {local}@(posedge clk) disable iff (r) {attempt} ({formula}); endproperty"


def _trace(random: Random, length: int, *, has_resets: bool) -> list[Step]:
    odds = {name: random.choice((0.03, 0.5, 0.5, 0.8, 0.97)) for name in _SIGNALS}
    odds |= {"go": random.choice((0.1, 0.3, 1.0)), "r": random.choice((0, 0.08)) * has_resets}
    return [{name: random.random() < odds[name] for name in _SIGNALS} for _ in range(length)]


def _player(steps: Sequence[Step], loop: int, *, is_multiclock: bool) -> Iterator[str]:
    """Its own clock has an edge in each odd step, where all signals but `r` are inverted."""
    event = "$global_clock" if is_multiclock else "posedge clock"
    yield f"reg [5:0] t = 0; reg is_odd = 0; wire clk = {'is_odd' if is_multiclock else 'clock'};"
    yield f"wire [5:0] next = t == {len(steps) - 1} ? {loop} : t + 1;"
    yield f"always @({event}) is_odd <= {'!is_odd' if is_multiclock else 0};"
    yield f"always @({event}) if (is_odd == {int(is_multiclock)}) t <= next;"
    for name in _SIGNALS:
        bits = "".join(str(int(step[name])) for step in reversed(steps))
        yield f"wire [63:0] {name}_bits = 64'b{bits};"
        yield f"wire {name} = {name}_bits[t] {'& !' if name == 'r' else '^ '}is_odd;"


def _fixed(kind: str, generator: Generator, length: int) -> Case:
    random, is_endless = generator.random, kind in ("live", "fair")
    steps, loop = _trace(random, length, has_resets=not is_endless), random.randrange(length)
    meaning = Meaning(steps, 90 if generator.is_long else 36, loop)
    if kind == "cover":
        formula = generator.sequence(2 if generator.is_long else 3)
    elif not is_endless and random.random() < 0.2:
        formula = generator.with_local(is_fixed=kind == "assume")
    else:
        formula = generator.property(1 if generator.is_long else random.choice((1, 2, 2, 3)))
    case = Case(formula, list(_player(steps, loop, is_multiclock=kind == "multiclock")))
    starts = [at for at in range(length) if steps[at]["go"]]
    if is_endless:
        holds = all(meaning.holds(formula, Word(length, "loop"), at) for at in starts)
        return _endless(case, holds=holds, is_assumed=kind == "fair")
    find = meaning.first_match if kind == "cover" else meaning.first_failure
    found = {at: step for at in starts if (step := find(formula, at)) is not None}
    first = min(found.values(), default=None)
    if kind == "assume":
        last = length if first is None else first
        case.lines += [_declared(formula, "go && is_chosen |->"), "assume property (own);"]
        for at in (own for own in (last - 1, last) if 0 <= own < length):
            case.lines.append(f"always @* at{at}: assert (!(is_chosen && t == {at}));")
            case.expected[f"at{at}"] = at if at < last else None
        return case
    verb, attempt = ("cover", "go ##0") if kind == "cover" else ("assert", "go |->")
    case.lines += [_declared(formula, attempt), f"p: {verb} property (own);"]
    scale, shift = (2, 1) if kind == "multiclock" else (1, 0)
    case.expected["p"] = None if first is None else scale * first + shift
    case.beginnings = {
        scale * at + shift for at, step in found.items() if step == first and kind != "cover"
    }
    return case


def _endless(case: Case, *, holds: bool, is_assumed: bool) -> Case:
    """An assertion that no run meets fails exactly if the assumption allows the lasso."""
    if is_assumed:
        case.lines += [_declared(case.formula, "go && is_chosen |->"), "assume property (own);"]
        case.lines.append("p: assert property (@(posedge clk) is_chosen |-> s_eventually 0);")
    else:
        case.lines += [_declared(case.formula, "go |-> strong(1) and"), "p: assert property (own);"]
    case.expected["p"] = 0 if holds == is_assumed else None
    return case


def _free(generator: Generator) -> Case:
    """An attempt begins in every step, so the first is among those that can fail soonest."""
    formula = (
        generator.with_local(is_fixed=False)
        if generator.random.random() < 0.2
        else generator.property(2)
    )
    letters = [{"a": a, "b": b, "r": False} for a in (False, True) for b in (False, True)]
    traces: list[list[Step]] = [[]]
    lines = [
        "wire clk = clock, r = 0, a = free[0], b = free[1];",
        _declared(formula, ""),
        "p: assert property (own);",
    ]
    for step in range(_FREE_STEPS):
        traces = [[*trace, letter] for trace in traces for letter in letters]
        meanings = [Meaning(trace, 24) for trace in traces]
        if not all(own.holds(formula, Word(step + 1, "top"), 0) for own in meanings):
            return Case(formula, lines, {"p": step}, set(range(step + 1)))
    return Case(formula, lines, {"p": None})
