"""Traces under the design's own names, read from AIGER and BTOR2 witnesses.

A trace holds only what the solver chose: inputs, `anyseq` values, and first values of what has no
initial value. Yosys's map files (`.ywa`, `.ywb`) say which bit of a model is which.
"""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

# Instances and then a name, each with RTLIL's leading backslash. A memory word ends in `\[3]`.
NamePath = tuple[str, ...]
# A wire and a position in it, from the least significant bit.
Bit = tuple[NamePath, int]
Json = dict[str, Any]


@dataclass
class Trace:
    """Values as the characters 0 and 1."""

    steps: int
    first: dict[Bit, str] = field(default_factory=dict)
    # One character for each step.
    every: dict[Bit, str] = field(default_factory=dict)
    # The first contents of a memory, as BTOR2 witnesses write them: `[address] value`.
    memories: dict[NamePath, list[str]] = field(default_factory=dict)


def read_map(file: Path) -> Json:
    names: Json = json.loads(file.read_text(encoding="utf-8", errors="replace"))
    return names


def property_paths(names: Json) -> list[NamePath]:
    """The assertion cell behind each bad signal of the model."""
    if "asserts" not in names:
        raise ValueError("this Yosys is too old: its map files do not name the assertions")
    return [tuple(path) for path in names["asserts"]]


def bits_of(chunks: list[Json]) -> Iterator[Bit]:
    """The bits of an input or a state in a `.ywb` file, least significant first."""
    for chunk in chunks:
        for offset in range(chunk["offset"], chunk["offset"] + chunk["width"]):
            yield tuple(chunk["path"]), offset


def memory_of(states: list[Any], position: int) -> NamePath:
    """The memory of an array state. One with no name is what the next memory starts from."""
    return next(tuple(state["path"]) for state in states[position:] if isinstance(state, dict))


def from_aiger_witness(witness: str, names: Json) -> Trace:
    """Reads a witness of a model written with `-zinit`, whose first values are inputs."""
    lines = witness.splitlines()
    rows = [row.replace("x", "0") for row in lines[3 : lines.index(".")]]
    columns = ["".join(column) for column in zip(*rows)]
    trace = Trace(len(rows))
    for bit in names["inputs"] + names["seqs"]:
        trace.every[tuple(bit["path"]), bit["offset"]] = columns[bit["input"]]
    for bit in names["inits"]:
        trace.first[tuple(bit["path"]), bit["offset"]] = columns[bit["input"]][0]
    return trace


def from_btor_witness(witness: str, names: Json) -> Trace:
    """Reads a witness. States beyond those of the map file are passed over."""
    frames: dict[tuple[str, int], dict[int, str]] = {}
    trace = Trace(0)
    kind, step = "", 0
    for line in witness.splitlines()[2:-1]:
        if line[0] in "#@":
            kind, step = "states" if line[0] == "#" else "inputs", int(line[1:])
            trace.steps = step + 1
            continue
        number, *values = line.split()
        if int(number) >= len(names[kind]):
            continue
        if isinstance(names[kind][int(number)], list):
            frames.setdefault((kind, int(number)), {})[step] = values[0]
        elif step == 0:
            memory = memory_of(names[kind], int(number))
            trace.memories.setdefault(memory, []).append(" ".join(values[:2]))
    for (kind, position), given in frames.items():
        bits = list(bits_of(names[kind][position]))[::-1]
        if kind == "states":
            trace.first.update(zip(bits, given.get(0, "")))
        if kind == "inputs" or max(given) > 0:
            words = [given.get(step, "0" * len(bits)) for step in range(trace.steps)]
            trace.every.update(zip(bits, map("".join, zip(*words))))
    return trace
