"""Writes a replayed trace as a Verilog test bench, with a step every 10 time units.

Inputs change by non-blocking assignment at the active clock edge, as a register's outputs would.
"""

from __future__ import annotations

import re

from .netlist import Instance
from .replay_model import ReplayModel
from .trace_files import Slice, TraceFiles
from .waveform import Values, word_address

_DUMP = """    if ($value$plusargs("vcd=%s", vcdfile)) begin
      $dumpfile(vcdfile);
      $dumpvars(0, testbench);
    end"""


def text(model: ReplayModel, instance: Instance, trace: TraceFiles, values: Values) -> str:
    """The test bench that drives this instance through the trace."""
    driven: dict[str, list[str]] = {}
    connections = []
    for port in instance.inputs:
        path, signal = (*instance.path, f"\\{port}"), _identifier(f"PI_{port}")
        if edge := model.netlist.clock_edge(path):
            signal = "clock" if edge == "posedge" else "!clock"
        elif path in model.wires:
            driven[signal] = values.signals[model.wires[path]]
        else:
            continue
        connections.append(f"    .{_identifier(port)}({signal})")

    start = []
    for number, (name, steps) in enumerate(_inside(model, instance, trace.every).items()):
        driven[f"free_{number}"] = steps
        start.append(f"    force {name} = free_{number};")
    for name, steps in _inside(model, instance, trace.first).items():
        start.append(f"    {name} <= {_literal(steps[0])};")

    lines = ["// A trace found by proveprop. Run with +vcd=FILE for a waveform."]
    lines += ["module testbench;", "  reg [4095:0] vcdfile;", "  reg clock = 0;", "  integer step;"]
    lines += [f"  reg [{len(steps[0]) - 1}:0] {name};" for name, steps in driven.items()]
    lines += [f"  {_identifier(instance.module)} UUT (", ",\n".join(connections), "  );"]
    lines += ["  initial begin", _DUMP, *start]
    for step in range(trace.steps):
        lines += ["    #5 clock = 0;", "    #5 clock = 1;"] if step else []
        lines.append(f"    step <= {step};")
        lines += [f"    {name} <= {_literal(steps[step])};" for name, steps in driven.items()]
    return "\n".join([*lines, "    #10 $finish;", "  end", "endmodule", ""])


def _identifier(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z_][\w$]*", name, re.ASCII) else f"\\{name} "


def _scope(name: str) -> str:
    """Like `_identifier`, but `lane[0]` is one round of a generate loop."""
    return name if re.fullmatch(r"[A-Za-z_]\w*\[\d+\]", name, re.ASCII) else _identifier(name)


def _literal(bits: str) -> str:
    return f"{len(bits)}'b{bits}"


def _inside(model: ReplayModel, instance: Instance, parts: list[Slice]) -> dict[str, list[str]]:
    """The values of the parts within the instance, by their hierarchical Verilog names."""
    found = {}
    for part in parts:
        names = [name[1:] for name in part.path[len(instance.path) :]]
        is_port = len(names) == 1 and names[0] in instance.inputs
        # What Yosys has named under `_witness_` has no name in the source.
        if part.path[: len(instance.path)] != instance.path or is_port or "_witness_" in names:
            continue
        select = names.pop() if word_address(part.path) is not None else ""
        if (model.netlist.width(part.path) or part.width) != part.width:
            select += f"[{part.offset + part.width - 1}:{part.offset}]"
        dotted = (piece for name in names for piece in name.split("."))
        found[f"UUT.{'.'.join(map(_scope, dotted))}{select}"] = part.values
    return found
