"""The BTOR2 model on which traces are replayed, which keeps every wire of the design.

Its symbols are replaced by `n` and the node's number, so that no name of the design, however odd,
has to pass through BTOR2.
"""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from . import trace
from .models import Model
from .netlist import Netlist
from .trace import Bit, Json, NamePath, Trace

# For the operators that Yosys gives a wire's name, the number of words before the name.
_NAMED = {"input": 3, "state": 3, "output": 3, "uext": 5}


@dataclass
class Choice:
    """A value that is not computed, but chosen by the solver."""

    bits: list[Bit]
    # `@` for an input or `#` for a state, and its position among them.
    frame: str
    position: int
    in_every_step: bool


class ReplayModel:
    """The model, with the design's path for each of its symbols."""

    def __init__(self, folder: Path, model: Model) -> None:
        self.names: Json = trace.read_map(folder / model.map_file)
        self.netlist = Netlist(
            folder / f"{model.stem}.json", folder / f"{model.stem}_hierarchy.json"
        )
        self.wires: dict[NamePath, str] = {}
        self.memories: dict[NamePath, str] = {}
        self.assumptions: list[str] = []
        self._lines: list[str] = []
        self._bads: list[str] = []
        self._states: list[str] = []
        self._bound: dict[str, set[str]] = {"init": set(), "next": set()}
        self._last = 0
        text = (folder / model.file).read_text(encoding="utf-8", errors="replace")
        for line in text.splitlines():
            if line[:1].isdigit():
                self._take(line.split())
        self._bit = self._add(self._lines, "sort bitvec 1")
        self._constraints = self.assumptions
        self.assumptions = [self._name(node) for node in self._constraints]
        paths = trace.property_paths(self.names)
        self.properties = dict(zip(paths, map(self._name, self._bads)))
        self.choices = self._find_choices()

    def _take(self, words: list[str]) -> None:
        node, operator = words[:2]
        self._last = int(node)
        if operator in ("bad", "constraint"):
            (self._bads if operator == "bad" else self.assumptions).append(words[2])
        elif operator in self._bound:
            self._bound[operator].add(words[3])
            self._lines.append(" ".join(words[:5]))
        elif operator in _NAMED:
            length = _NAMED[operator]
            self._lines.append(" ".join([*words[:length], f"n{node}"]))
            if wire := self.netlist.wires.get("".join(words[length : length + 1])):
                self.wires[wire.path] = f"n{node}"
            if operator == "state":
                state = self.names["states"][len(self._states)]
                if isinstance(state, dict):
                    self.memories[tuple(state["path"])] = f"n{node}"
                self._states.append(node)
        else:
            self._lines.append(" ".join(words[: words.index(";")] if ";" in words else words))

    def _add(self, lines: list[str], definition: str) -> str:
        self._last += 1
        lines.append(f"{self._last} {definition}")
        return str(self._last)

    def _name(self, node: str) -> str:
        symbol = f"n{self._last + 1}"
        self._add(self._lines, f"uext {self._bit} {node} 0 {symbol}")
        return symbol

    def _find_choices(self) -> list[Choice]:
        choices = [
            Choice(list(trace.bits_of(chunks)), "@", position, in_every_step=True)
            for position, chunks in enumerate(self.names["inputs"])
        ]
        for position, chunks in enumerate(self.names["states"]):
            node = self._states[position]
            if isinstance(chunks, list) and node not in self._bound["init"]:
                free = node not in self._bound["next"]
                choices.append(Choice(list(trace.bits_of(chunks)), "#", position, free))
        return choices

    def text(self) -> str:
        """The model to simulate. Its one property is always false, and nothing is assumed."""
        lines = list(self._lines)
        self._add(lines, f"bad {self._add(lines, f'one {self._bit}')}")
        return "\n".join(lines) + "\n"

    def search_text(self, path: NamePath, delay: int) -> str:
        """A model that fails `delay` steps after the property, under the design's assumptions."""
        lines = list(self._lines)
        for node in self._constraints:
            self._add(lines, f"constraint {node}")
        zero = self._add(lines, f"zero {self._bit}")
        signal = self.properties[path][1:]
        for _ in range(delay):
            register = self._add(lines, f"state {self._bit}")
            self._add(lines, f"init {self._bit} {register} {zero}")
            self._add(lines, f"next {self._bit} {register} {signal}")
            signal = register
        self._add(lines, f"bad {signal}")
        return "\n".join(lines) + "\n"

    def adopt(self, other: Trace, steps: int) -> Trace:
        """A trace of another model of the design, under this model's names.

        What the other leaves out is 0, and its last step is repeated up to `steps`.
        """
        net = self.netlist.net
        first = {net(bit): value for bit, value in other.first.items()}
        every = {net(bit): values for bit, values in other.every.items()}
        adopted = Trace(steps, memories=other.memories)
        for choice in self.choices:
            for bit in choice.bits:
                if choice.in_every_step:
                    values = every.get(net(bit)) or first.get(net(bit), "0")
                    adopted.every[bit] = values[:steps].ljust(steps, values[-1])
                else:
                    adopted.first[bit] = first.get(net(bit), "0")
        return adopted

    def witness(self, adopted: Trace) -> str:
        """An adopted trace as a witness for `text`."""
        frames: dict[str, list[list[str]]] = {
            frame: [[] for _ in range(adopted.steps)] for frame in "#@"
        }
        for choice in self.choices:
            source = adopted.every if choice.in_every_step else adopted.first
            for step, word in enumerate(zip(*(source[bit] for bit in reversed(choice.bits)))):
                frames[choice.frame][step].append(f"{choice.position} {''.join(word)}")
        for position, state in enumerate(self.names["states"]):
            if not isinstance(state, list) and self._states[position] not in self._bound["init"]:
                words = adopted.memories.get(trace.memory_of(self.names["states"], position), [])
                frames["#"][0] += [f"{position} {word}" for word in words]
        lines = ["sat", "b0"]
        for step in range(adopted.steps):
            if frames["#"][step]:
                lines += [f"#{step}", *frames["#"][step]]
            lines += [f"@{step}", *frames["@"][step]]
        return "\n".join([*lines, ".", ""])
