"""Random formulas."""

from __future__ import annotations

from random import Random

from .formula import Formula

_UNTILS = ("until", "s_until", "until_with", "s_until_with")
_ABORTS = ("accept_on", "reject_on", "sync_accept_on", "sync_reject_on")


class Generator:
    """With `is_long`, half the ranges are long enough for a monitor to count them."""

    def __init__(self, random: Random, signals: str, *, is_long: bool, is_endless: bool) -> None:
        self.random, self.signals = random, signals
        self.is_long, self.is_endless = is_long, is_endless

    def test(self) -> Formula:
        return Formula(
            "test", signal=self.random.choice(("", "", "!")) + self.random.choice(self.signals)
        )

    def ranged(
        self, operator: str, *parts: Formula, lowest: int = 0, may_be_open: bool = True
    ) -> Formula:
        pick = self.random.choice
        least, more = lowest + pick((0, 0, 1, 1, 2)), pick((0, 0, 1, 2))
        if self.is_long and pick((False, True)):
            least, more = pick(((least, pick((18, 21))), (pick((18, 20)), more)))
        is_open = may_be_open and self.random.random() < 0.2
        return Formula(operator, parts, least=least, most=None if is_open else least + more)

    def sequence(self, depth: int) -> Formula:
        kinds = (
            "test",
            "##",
            "##",
            "##",
            "*",
            "*",
            "->",
            "=",
            "and",
            "or",
            "intersect",
            "within",
            "throughout",
            "first_match",
        )
        kind = self.random.choice(kinds) if depth else "test"
        if kind == "test":
            return self.test()
        if kind in ("->", "="):
            return self.ranged(kind, self.test())
        first = self.test() if kind == "throughout" else self.sequence(depth - 1)
        if kind in ("*", "first_match"):
            return self.ranged(kind, first)
        return self.ranged(kind, first, self.sequence(depth - 1))

    def property(self, depth: int) -> Formula:
        kinds = [
            "sequence",
            "sequence",
            "|->",
            "|=>",
            "#-#",
            "#=#",
            "not",
            "and",
            "or",
            "implies",
            "iff",
            "if",
            "case",
        ]
        kinds += [
            "nexttime",
            "s_nexttime",
            "always",
            "s_always",
            "eventually",
            "s_eventually",
            "strong",
            "weak",
            *_UNTILS,
        ]
        kinds += ["always", "s_eventually"] * 3 if self.is_endless else _ABORTS
        kind = self.random.choice(kinds) if depth else "sequence"
        size = self.random.choice((0, 1, 1 if self.is_long else 2))
        if kind == "sequence":
            return self.sequence(size)
        if kind in ("strong", "weak"):
            return Formula(kind, (self.sequence(size),))
        first = self.sequence(size) if kind[0] in "|#" else self.property(depth - 1)
        if kind in ("always", "s_eventually") and self.random.random() < 0.6:
            return Formula(kind, (first,))
        if kind.endswith(("always", "eventually", "nexttime")):
            return self.ranged(kind, first, may_be_open=kind in ("always", "s_eventually"))
        signal = self.random.choice(self.signals)
        if kind in ("not", *_ABORTS) or (kind == "if" and self.random.random() < 0.5):
            return Formula(kind, (first,), signal)
        return Formula(kind, (first, self.property(depth - 1)), signal)

    def with_local(self, *, is_fixed: bool) -> Formula:
        """It assigns `x` in its antecedent, or in a choice of steps of its consequent."""
        pick = self.random.choice
        assign = Formula("assign", (self.test(),), pick(self.signals))
        read = Formula("test", signal=f"x == {pick(self.signals)}")
        one = Formula("test", signal="1")
        later = self.ranged("##", one, read, may_be_open=not is_fixed)
        if is_fixed:
            return Formula("|->", (assign, later))
        return pick(
            (
                Formula("|->", (self.ranged("##", self.test(), assign), later)),
                Formula("|=>", (assign, Formula(pick(_UNTILS), (read, self.test())))),
                Formula(
                    "##", (self.ranged("##", one, assign, may_be_open=False), read), least=2, most=2
                ),
            )
        )
