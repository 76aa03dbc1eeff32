"""Assertions, cover statements and assumptions, each on a line of its own.

A statement pins the operands of a construct, often to the values at its edges, and then asks about
the result. So its verdict hangs on what the construct gives in that very case.
"""

from __future__ import annotations

from .design import Item, Part, Term, term
from .scope import Scope, Signal

AGE = "age"


def age_counter(scope: Scope) -> Item:
    """Counts clock edges, so that a statement can ask about one step."""
    process = f"always @({scope.clock()}) if ({AGE} != 3) {AGE} <= {AGE} + 1;"
    return Item((AGE,), term(f"reg [1:0] {AGE} = 0;\n{process}"))


def _guard(scope: Scope, subject: Signal) -> list[Part]:
    pins = [
        term("(", cause.term, f" == {scope.constant(cause.shape.width)})")
        for cause, likelihood in zip(subject.causes, (0.9, 0.7))
        if scope.chance(likelihood)
    ]
    if scope.chance(0.25 if len(subject.causes) == 2 else 0.6):
        pins.append(term(f"({AGE} == 2'd{scope.random.choice((0, 0, 1, 1, 2))})"))
    return [part for pin in pins for part in ("if (", pin, ") ")]


def _near_identity(scope: Scope, subject: Signal) -> Term:
    """True at any width and sign, or else off by one somewhere."""
    x, factor = subject.term, scope.random.randint(2, 6)
    other = factor + scope.random.choice((0, 0, 1, -1))
    return scope.random.choice(
        (
            term("(", x, f" * {factor} + ", x, " == ", x, f" * {other + 1})"),
            term("(", x, f" / {factor} * {factor} + ", x, f" % {other} == ", x, ")"),
            term("((", x, f" << {factor}) - ", x, " == ", x, f" * {2**other - 1})"),
        )
    )


def _claim(scope: Scope, subject: Signal) -> Term:
    roll = scope.random.random()
    if roll < 0.04:
        return term(scope.constant(1))
    if roll < 0.1:
        return _near_identity(scope, subject)
    if roll < 0.45:
        return term(scope.random.choice(("(", "(!")), scope.bit(subject), ")")
    if roll < 0.55 and subject.causes:
        return term("(", subject.term, " == ", subject.causes[-1].term, ")")
    relation = scope.random.choice(("==", "!=", "!=", "!=", "<=", ">="))
    return term("(", subject.term, f" {relation} {scope.constant(subject.shape.width)})")


def _trigger(scope: Scope) -> str:
    # Unlike `always @*`, `always_comb` runs at time 0 in a simulator.
    combinational = "always @* " if scope.risks(0.5) else "always_comb "
    return f"always @({scope.clock()}) " if scope.chance(0.25) else combinational


def _label(scope: Scope, likelihood: float) -> str:
    # Yosys takes no escaped name as a label.
    return f"check{next(scope.numbers)}: " if scope.chance(likelihood) else ""


def checks(scope: Scope, subject: Signal, labelled: float = 0.85) -> list[Term]:
    """A statement about the signal, and at times a twin with the same condition."""
    start, claim = (_trigger(scope), *_guard(scope, subject)), _claim(scope, subject)
    # A few are of the kind that the mode leaves out.
    is_cover = (scope.style.mode == "cover") != scope.chance(0.04)
    opening = "cover (!" if is_cover else "assert ("
    count = 2 if scope.chance(0.08) else 1
    return [term(*start, _label(scope, labelled), opening, claim, ");") for _ in range(count)]


def assumption(scope: Scope) -> Term:
    """Mostly narrows an input. One on another signal may leave no trace past some step."""
    subject = scope.operand()
    guard = ("if (", scope.condition(), ") ") * scope.chance(0.3)
    relation = scope.random.choice(("!=", "!=", "<=", ">=", "=="))
    claim = term("(", subject.term, f" {relation} {scope.constant(subject.shape.width)})")
    return term(_trigger(scope), *guard, _label(scope, 0.5), "assume (", claim, ");")
