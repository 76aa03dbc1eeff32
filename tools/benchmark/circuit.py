"""Builds an and-inverter graph and writes it as binary AIGER. Words have their low bit first."""

from __future__ import annotations

from functools import reduce

FALSE, TRUE = 0, 1
Word = list[int]


def constant(value: int, width: int) -> Word:
    return [value >> bit & 1 for bit in range(width)]


class Circuit:
    """Signals are AIGER literals, so `signal ^ 1` is the negation."""

    def __init__(self) -> None:
        self.variables = 0
        self.inputs: list[int] = []
        self.latches: dict[int, tuple[int, int]] = {}
        self.gates: dict[tuple[int, int], int] = {}
        self.assertions: list[tuple[str, int]] = []

    def _fresh(self) -> int:
        self.variables += 1
        return 2 * self.variables

    def input(self) -> int:
        self.inputs.append(self._fresh())
        return self.inputs[-1]

    def register(self, width: int, reset: int = 0) -> Word:
        word = [self._fresh() for _ in range(width)]
        self.latches.update((bit, (bit, start)) for bit, start in zip(word, constant(reset, width)))
        return word

    def load(self, register: Word, enable: int, value: Word) -> None:
        for bit, following in zip(register, self.choose(enable, value, register)):
            self.latches[bit] = following, self.latches[bit][1]

    def both(self, a: int, b: int) -> int:
        a, b = sorted((a, b))
        if a == FALSE or a == b ^ 1:
            return FALSE
        if a in (TRUE, b):
            return b
        if (a, b) not in self.gates:
            self.gates[a, b] = self._fresh()
        return self.gates[a, b]

    def all(self, bits: Word) -> int:
        return reduce(self.both, bits, TRUE)

    def mux(self, condition: int, then: int, otherwise: int) -> int:
        return (
            self.both(self.both(condition, then) ^ 1, self.both(condition ^ 1, otherwise) ^ 1) ^ 1
        )

    def xor(self, a: int, b: int) -> int:
        return self.mux(a, b ^ 1, b)

    def choose(self, condition: int, then: Word, otherwise: Word) -> Word:
        return [self.mux(condition, a, b) for a, b in zip(then, otherwise)]

    def add(self, left: Word, right: Word, carry: int = FALSE) -> Word:
        total = []
        for a, b in zip(left, right):
            differ = self.xor(a, b)
            total.append(self.xor(differ, carry))
            carry = self.mux(differ, carry, a)
        return total

    def plus(self, word: Word, amount: int) -> Word:
        return self.add(word, constant(amount, len(word)))

    def equal(self, left: Word, right: Word) -> int:
        return self.all([self.xor(a, b) ^ 1 for a, b in zip(left, right)])

    def has_value(self, word: Word, value: int) -> int:
        return self.equal(word, constant(value, len(word)))

    def to_bytes(self) -> bytes:
        renumbered = [0] * (self.variables + 1)
        for place, signal in enumerate([*self.inputs, *self.latches, *self.gates.values()], 1):
            renumbered[signal >> 1] = 2 * place

        def literal(signal: int) -> int:
            return renumbered[signal >> 1] | signal & 1

        sizes = len(self.inputs), len(self.latches), 0, len(self.gates), len(self.assertions)
        lines = [" ".join(map(str, ("aig", self.variables, *sizes)))]
        lines += [f"{literal(following)} {reset}" for following, reset in self.latches.values()]
        lines += [str(literal(holds) ^ 1) for _, holds in self.assertions]
        data = bytearray("\n".join([*lines, ""]).encode())
        for operands, gate in self.gates.items():
            low, high = sorted(map(literal, operands))
            for delta in (literal(gate) - high, high - low):
                while delta >= 0x80:
                    data.append(delta & 0x7F | 0x80)
                    delta >>= 7
                data.append(delta)
        names = (f"b{place} {name}\n" for place, (name, _) in enumerate(self.assertions))
        return bytes(data) + "".join(names).encode()
