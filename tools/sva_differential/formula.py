"""Sequences and properties as trees, and as SystemVerilog with only the brackets that they need."""

from __future__ import annotations

from dataclasses import dataclass

# Table 16-3 of IEEE 1800: each operator's rank, and whether it groups to the right.
INFIX = {
    **dict.fromkeys(("|->", "|=>", "#-#", "#=#"), (1, True)),
    **dict.fromkeys(("until", "s_until", "until_with", "s_until_with", "implies"), (2, True)),
    "iff": (3, True),
    "or": (4, False),
    "and": (5, False),
    "intersect": (7, False),
    "within": (8, False),
    "throughout": (9, True),
    "##": (10, False),
}
_RANK_OF_NOT, _RANK_OF_REPETITION, _RANK_OF_OPERAND = 6, 11, 12


@dataclass(frozen=True, eq=False)
class Formula:
    """`signal` is a Boolean such as `a` or `!a`. `x` is a local variable, and `x == a` reads it."""

    operator: str
    parts: tuple[Formula, ...] = ()
    signal: str = ""
    least: int = 0
    most: int | None = None

    def has_local(self) -> bool:
        return self.operator == "assign" or any(part.has_local() for part in self.parts)

    def __str__(self) -> str:
        return self._text()[0]

    def _within(self, rank: int) -> str:
        text, own = self._text()
        return text if own >= rank else f"({text})"

    def _text(self) -> tuple[str, int]:
        operator, parts = self.operator, self.parts
        span = f"{self.least}:{'$' if self.most is None else self.most}"
        if operator == "test":
            return (f"({self.signal})" if " " in self.signal else self.signal), _RANK_OF_OPERAND
        if operator in INFIX:
            rank, to_the_right = INFIX[operator]
            left, right = rank + to_the_right, rank + (not to_the_right)
            word = f"##[{span}]" if operator == "##" else operator
            return f"{parts[0]._within(left)} {word} {parts[1]._within(right)}", rank
        if operator in ("*", "->", "="):
            return f"{parts[0]._within(_RANK_OF_OPERAND)} [{operator}{span}]", _RANK_OF_REPETITION
        if operator == "assign":
            return f"({parts[0]}, x = {self.signal})", _RANK_OF_OPERAND
        if operator in ("first_match", "strong", "weak"):
            return f"{operator}({parts[0]})", _RANK_OF_REPETITION
        if operator in ("not", "nexttime", "s_nexttime"):
            count = "" if operator == "not" else f" [{self.least}]"
            return f"{operator}{count} {parts[0]._within(_RANK_OF_NOT)}", _RANK_OF_NOT
        if operator == "if":
            arms = " else ".join(part._within(1) for part in parts)
            return f"if ({self.signal}) {arms}", 0
        if operator == "case":
            return f"case ({self.signal}) 1'b1: {parts[0]}; default: {parts[1]}; endcase", 0
        argument = f"({self.signal})" if operator.endswith("_on") else f"[{span}]"
        return f"{operator} {argument} {parts[0]}", 0
