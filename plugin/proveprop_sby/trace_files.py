"""Writes a replayed trace as a Yosys witness, and as constraints for `smtbmc`."""

from __future__ import annotations

import itertools
import json
import re
from dataclasses import dataclass

from .replay_model import ReplayModel
from .trace import Bit, NamePath, Trace
from .waveform import Values, word_address


@dataclass(frozen=True)
class Slice:
    """Neighbouring bits of one wire, with their value in step 0 or in each step."""

    path: NamePath
    offset: int
    values: list[str]

    @property
    def width(self) -> int:
        return len(self.values[0])


def _slices(bits: dict[Bit, str]) -> list[Slice]:
    """Joins the bits of the design's own wires into words."""
    ordered = sorted(bit for bit in bits if not bit[0][0].startswith("$"))
    slices = []
    for _, run in itertools.groupby(enumerate(ordered), lambda at: (at[1][0], at[1][1] - at[0])):
        word = [bit for _, bit in run]
        values = ["".join(value) for value in zip(*(bits[bit] for bit in reversed(word)))]
        slices.append(Slice(word[0][0], word[0][1], values))
    return slices


class TraceFiles:
    """The texts for one trace."""

    def __init__(self, model: ReplayModel, trace: Trace, values: Values) -> None:
        self._model, self._netlist = model, model.netlist
        self.steps = trace.steps
        self.every = _slices(trace.every)
        self.first = _slices({bit: v for bit, v in trace.first.items() if bit not in trace.every})
        sizes = {tuple(s["path"]): s["size"] for s in model.names["states"] if isinstance(s, dict)}
        for path, symbol in model.memories.items():
            for address, value in values.memories.get(symbol, {}).items():
                if int(address) < sizes[path] and not path[0].startswith("$"):
                    self.first.append(Slice((*path, f"\\[{int(address)}]"), 0, [value]))

    def yosys_witness(self) -> str:
        """The `.yw` file, which Yosys's `sim` and `smtbmc --yw` replay."""
        signals = [
            {"path": part.path, "width": part.width, "offset": part.offset, "init_only": init_only}
            for init_only, parts in ((False, self.every), (True, self.first))
            for part in parts
        ]
        steps = []
        for step in range(self.steps):
            parts = self.every if step else self.every + self.first
            steps.append({"bits": "".join(part.values[step] for part in reversed(parts))})
        witness = {
            "format": "Yosys Witness Trace",
            "generator": "proveprop",
            "clocks": self._model.names["clocks"],
            "signals": signals,
            "steps": steps,
        }
        return json.dumps(witness, indent=2, ensure_ascii=False) + "\n"

    def constraints(self) -> str:
        """The `.smtc` file, which makes `smtbmc` follow the trace."""
        lines = ["initial", *filter(None, (self._assumption(part, 0) for part in self.first))]
        for step in range(self.steps):
            lines += ["", f"state {step}"]
            lines += filter(None, (self._assumption(part, step) for part in self.every))
        return "\n".join(lines) + "\n"

    def _assumption(self, part: Slice, step: int) -> str | None:
        address, address_width = (
            word_address(part.path),
            self._netlist.address_width(part.path[:-1]),
        )
        path = part.path if address is None else part.path[:-1]
        if any(re.search(r"[\[\]]", name) for name in path):
            # The format ends a name at the first bracket, and has no way to escape one.
            return None
        signal = f"[{'.'.join(name[1:] for name in path)}]"
        width, value = self._netlist.width(part.path) or part.width, f"#b{part.values[step]}"
        if address is not None:
            signal = f"(select {signal} #b{address:0{address_width or 1}b})"
        elif width == 1:
            value = "true" if value == "#b1" else "false"
        if width != part.width:
            signal = f"((_ extract {part.offset + part.width - 1} {part.offset}) {signal})"
        return f"assume (= {signal} {value})"
