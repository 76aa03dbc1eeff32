"""Writes a replayed trace as a Yosys witness, as constraints for `smtbmc`, and as a test bench."""

from __future__ import annotations

import itertools
import json
import re
from dataclasses import dataclass

from .netlist import Instance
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


def _identifier(name: str) -> str:
    plain = re.fullmatch(r"[A-Za-z_][\w$]*(\[\d+\])?", name, re.ASCII)
    return name if plain else f"\\{name} "


class TraceFiles:
    """The texts for one trace."""

    def __init__(self, model: ReplayModel, trace: Trace, values: Values) -> None:
        self._model, self._netlist, self._values = model, model.netlist, values
        self._steps = trace.steps
        self._every = _slices(trace.every)
        self._first = _slices({bit: v for bit, v in trace.first.items() if bit not in trace.every})
        sizes = {tuple(s["path"]): s["size"] for s in model.names["states"] if isinstance(s, dict)}
        for path, symbol in model.memories.items():
            for address, value in values.memories.get(symbol, {}).items():
                if int(address) < sizes[path] and not path[0].startswith("$"):
                    self._first.append(Slice((*path, f"\\[{int(address)}]"), 0, [value]))

    def yosys_witness(self) -> str:
        """The `.yw` file, which Yosys's `sim` and `smtbmc --yw` replay."""
        signals = [
            {"path": part.path, "width": part.width, "offset": part.offset, "init_only": init_only}
            for init_only, parts in ((False, self._every), (True, self._first))
            for part in parts
        ]
        steps = []
        for step in range(self._steps):
            parts = self._every if step else self._every + self._first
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
        lines = ["initial", *filter(None, (self._assumption(part, 0) for part in self._first))]
        for step in range(self._steps):
            lines += ["", f"state {step}"]
            lines += filter(None, (self._assumption(part, step) for part in self._every))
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

    def test_bench(self, instance: Instance) -> str:
        """The `_tb.v` file, which drives the instance through the trace, a step each 10 units."""
        lines = ["// A trace found by proveprop. Run with +vcd=FILE for a waveform."]
        lines += ["module testbench;", "  reg [4095:0] vcdfile;", "  reg clock = 1;"]
        lines.append("  integer step = 0;")
        driven: dict[str, list[str]] = {}
        connections = []
        for port, width in instance.inputs.items():
            path, signal = (*instance.path, f"\\{port}"), self._port(f"PI_{port}")
            if edge := self._netlist.clock_edge(path):
                signal = "clock" if edge == "posedge" else "!clock"
            elif path in self._model.wires:
                lines.append(f"  reg [{width - 1}:0] {signal};")
                driven[signal] = self._values.signals[self._model.wires[path]]
            else:
                continue
            connections.append(f"    .{self._port(port)}({signal})")
        lines += [f"  {self._port(instance.module)} UUT (", ",\n".join(connections), "  );"]
        lines += ["  initial begin", '    if ($value$plusargs("vcd=%s", vcdfile)) begin']
        lines += ["      $dumpfile(vcdfile);", "      $dumpvars(0, testbench);", "    end"]
        inside = self._inside(instance, self._every)
        for step in range(self._steps):
            if step:
                lines.append("    #5 clock = 0;\n    #5 clock = 1;")
            lines.append(f"    step <= {step};")
            lines += [f"    {name} <= {len(v[step])}'b{v[step]};" for name, v in driven.items()]
            # After the edge has been taken: a forced value would otherwise race with it.
            forced = [f"force {name} = {len(v[step])}'b{v[step]};" for name, v in inside.items()]
            if step == 0:
                first = self._inside(instance, self._first).items()
                lines += [f"    {name} <= {len(v[0])}'b{v[0]};" for name, v in first]
            if forced:
                lines.append(f"    fork #1 begin {' '.join(forced)} end join_none")
        lines += ["    #10 $finish;", "  end", "endmodule"]
        return "\n".join(lines) + "\n"

    @staticmethod
    def _port(name: str) -> str:
        return _identifier(name) if "[" not in name else f"\\{name} "

    def _inside(self, instance: Instance, parts: list[Slice]) -> dict[str, list[str]]:
        """The values of the parts within the instance, by their hierarchical Verilog names."""
        found = {}
        for part in parts:
            names = [name[1:] for name in part.path[len(instance.path) :]]
            is_port = len(names) == 1 and names[0] in instance.inputs
            if part.path[: len(instance.path)] != instance.path or is_port or "_witness_" in names:
                continue
            select = names.pop() if word_address(part.path) is not None else ""
            if (self._netlist.width(part.path) or part.width) != part.width:
                select += f"[{part.offset + part.width - 1}:{part.offset}]"
            dotted = (piece for name in names for piece in name.split("."))
            found[f"UUT.{'.'.join(map(_identifier, dotted))}{select}"] = part.values
        return found
