"""Annex F of IEEE 1800, read word for word: matches are sets of positions, with no automaton.

A word is some steps of a trace and then an endless tail: of tops, which make every Boolean true,
of bottoms, which make none true, or of the trace's own loop. Endless means up to a horizon here.
"""

from __future__ import annotations

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from .formula import Formula

Step = Mapping[str, bool]
# The position after a match's last, with the local variable's value there.
Ends = frozenset[tuple[int, bool]]


@dataclass(frozen=True)
class Word:
    length: int
    tail: str

    def dual(self) -> Word:
        return Word(self.length, {"top": "bottom", "bottom": "top", "loop": "loop"}[self.tail])


class Meaning:
    """What formulas mean on the prefixes of one trace, and on its lasso."""

    def __init__(self, steps: Sequence[Step], horizon: int, loop: int = 0) -> None:
        self.steps, self.horizon, self.loop = steps, horizon, loop
        self.ends = functools.cache(self._ends)
        self._holds_cached = functools.cache(self._holds)

    def _first_alike(self, word: Word, at: int) -> int:
        if at < word.length or word.tail != "loop":
            return min(at, word.length)
        return self.loop + (at - self.loop) % (word.length - self.loop)

    def is_true(self, signal: str, word: Word, at: int, x: bool) -> bool:
        if at >= word.length and word.tail != "loop":
            return word.tail == "top"
        step = self.steps[self._first_alike(word, at)]
        if signal.startswith("x == "):
            return x == step[signal[-1]]
        return signal == "1" or step[signal.lstrip("!")] != signal.startswith("!")

    def _ends(self, formula: Formula, word: Word, at: int, x: bool) -> Ends:
        operator, parts, least, most = formula.operator, formula.parts, formula.least, formula.most
        last = word.length + self.horizon
        if operator == "test":
            is_met = at < last and self.is_true(formula.signal, word, at, x)
            return frozenset([(at + 1, x)] * is_met)
        if operator in ("*", "->", "="):
            return self._repeated(formula, word, at, x)
        first = self.ends(parts[0], word, at, x)
        if operator == "assign":
            return frozenset(
                (end, self.is_true(formula.signal, word, end - 1, x)) for end, _ in first
            )
        if operator == "first_match":
            return frozenset(own for own in first if own[0] == min(first)[0])
        if operator == "##":
            starts = {
                (end + gap - 1, value, gap > 0)
                for end, value in first
                for gap in range(least, last - end + 2 if most is None else most + 1)
                if (gap > 0 or end > at) and self._ticks(word, end, end + gap - 1)
            }
            return frozenset(
                second
                for start, value, may_be_empty in starts
                for second in self.ends(parts[1], word, start, value)
                if may_be_empty or second[0] > start
            )
        return self._together(formula, first, word, at, x)

    def _ticks(self, word: Word, start: int, end: int) -> bool:
        """Whether `1` matches at each of these positions."""
        return end <= start or (end <= word.length + self.horizon * (word.tail != "bottom"))

    def _together(self, formula: Formula, first: Ends, word: Word, at: int, x: bool) -> Ends:
        operator, (left, right) = formula.operator, formula.parts
        second = self.ends(right, word, at, x)
        if operator == "or":
            return first | second
        if operator == "and":
            return frozenset((max(a, b), x) for a, _ in first for b, _ in second)
        if operator == "intersect":
            return first & second
        if operator == "throughout":
            inside = [
                all(self.ends(left, word, own, x) for own in range(at, end)) for end, _ in second
            ]
            return frozenset(own for own, is_inside in zip(second, inside) if is_inside)
        return frozenset(
            (end, value)
            for end, value in second
            if any(
                own <= end
                for start in range(at, end + 1)
                for own, _ in self.ends(left, word, start, x)
            )
        )

    def _repeated(self, formula: Formula, word: Word, at: int, x: bool) -> Ends:
        body, last = formula.parts[0], word.length + self.horizon

        def waiting(ends: Ends) -> Ends:
            other = body.signal[1:] if body.signal.startswith("!") else f"!{body.signal}"
            found = set(ends)
            for end, value in ends:
                while end < last and self.is_true(other, word, end, value):
                    if (end + 1, value) in found:
                        break
                    end += 1
                    found.add((end, value))
            return frozenset(found)

        reached, found = frozenset([(at, x)]), frozenset[tuple[int, bool]]()
        for count in range(last + formula.least + 1 if formula.most is None else formula.most + 1):
            if count >= formula.least:
                if reached <= found:
                    break
                found |= reached
            starts = reached if formula.operator == "*" else waiting(reached)
            reached = frozenset(
                own for end, value in starts for own in self.ends(body, word, end, value)
            )
        return waiting(found) if formula.operator == "=" else found

    def matches(self, sequence: Formula, word: Word, at: int, x: bool = False) -> Ends:
        """Those that are not empty."""
        return frozenset(own for own in self.ends(sequence, word, at, x) if own[0] > at)

    def holds(self, formula: Formula, word: Word, at: int, x: bool = False) -> bool:
        return self._holds_cached(formula, word, self._first_alike(word, at), x)

    def _prefixes(self, word: Word, at: int) -> range:
        """The lengths of the prefixes that have this position and no tail."""
        return range(at + 1, word.length + 1)

    def _weakly(self, sequence: Formula, word: Word, at: int, x: bool) -> bool:
        if word.tail == "loop":
            steps = [
                self.steps[self._first_alike(word, own)] for own in range(at, at + self.horizon)
            ]
            unrolled = Meaning(steps, self.horizon)
            return unrolled._weakly(sequence, Word(len(steps), "top"), 0, x)
        words = [Word(length, "top") for length in self._prefixes(word, at)] + [word]
        return all(self.matches(sequence, own, at, x) for own in words)

    def _holds(self, formula: Formula, word: Word, at: int, x: bool) -> bool:
        operator, parts, least, most = formula.operator, formula.parts, formula.least, formula.most
        # Every position that differs from the others is among these.
        future = range(at, at + word.length + 2)

        def part(number: int, position: int = at) -> bool:
            return self.holds(parts[number], word, position, x)

        if operator == "strong":
            return bool(self.matches(parts[0], word, at, x))
        if is_sequence(formula) or operator == "weak":
            return self._weakly(parts[0] if operator == "weak" else formula, word, at, x)
        if operator == "not":
            return not self.holds(parts[0], word.dual(), at, x)
        if operator in ("and", "or"):
            return (part(0) and part(1)) if operator == "and" else (part(0) or part(1))
        if operator in ("implies", "iff"):
            ways = [(0, 1), (1, 0)][: 1 + (operator == "iff")]
            return all(not self.holds(parts[a], word.dual(), at, x) or part(b) for a, b in ways)
        if operator in ("|->", "|=>", "#-#", "#=#"):
            return self._suffix(formula, word, at, x)
        if operator in ("if", "case"):
            arms = zip((formula.signal, f"!{formula.signal}"), range(len(parts)))
            return all(
                not self.is_true(test, word.dual(), at, x) or part(arm) for test, arm in arms
            )
        if operator.endswith("nexttime"):
            return part(0, at + least)
        if operator.endswith(("always", "eventually")):
            span = range(least, least + len(future) if most is None else most + 1)
            return (all if operator.endswith("always") else any)(part(0, at + own) for own in span)
        if "until" in operator:
            for own in future:
                if part(1, own) and (part(0, own) or not operator.endswith("_with")):
                    return True
                if not part(0, own):
                    return False
            return not operator.startswith("s_")
        return self._aborted(formula, word, at, x)

    def _suffix(self, formula: Formula, word: Word, at: int, x: bool) -> bool:
        is_all, (first, then) = formula.operator.startswith("|"), formula.parts
        read = word.dual() if is_all else word
        if "-" in formula.operator:
            starts = [(end - 1, value) for end, value in self.matches(first, read, at, x)]
        else:
            starts = [
                own
                for own in self.ends(first, read, at, x)
                if self._ticks(read, own[0], own[0] + 1)
            ]
        return (all if is_all else any)(self.holds(then, word, *own) for own in starts)

    def _aborted(self, formula: Formula, word: Word, at: int, x: bool) -> bool:
        """Only for words with no loop. On a tail that strikes, the prefix is the word itself."""
        tail = "top" if "accept" in formula.operator else "bottom"
        strikes = [
            own for own in range(at, word.length) if self.is_true(formula.signal, word, own, x)
        ]
        return self.holds(formula.parts[0], Word(strikes[0], tail) if strikes else word, at, x)

    def first_failure(self, formula: Formula, at: int) -> int | None:
        """The step after which nothing satisfies the attempt, unless `r` disables it first."""
        for step in range(at, len(self.steps)):
            if self.steps[step]["r"]:
                return None
            if not self.holds(formula, Word(step + 1, "top"), at):
                return step
        return None

    def first_match(self, sequence: Formula, at: int) -> int | None:
        ends = self.matches(sequence, Word(len(self.steps), "bottom"), at)
        end = min(ends)[0] if ends else None
        return None if end is None or any(own["r"] for own in self.steps[at:end]) else end - 1


def is_sequence(formula: Formula) -> bool:
    if formula.operator in ("and", "or"):
        return all(map(is_sequence, formula.parts))
    of_sequences = ("test", "##", "*", "->", "=", "assign", "first_match")
    return formula.operator in (*of_sequences, "intersect", "within", "throughout")
