"""Asks the binary to simulate a trace and write its waveform, laid out as `smtbmc` lays it out."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path

from .netlist import Instance
from .replay_model import ReplayModel
from .trace import Json, NamePath, read_map


@dataclass(frozen=True)
class Values:
    """What a simulation gives back, by the symbols of the replay model."""

    # One value for each step.
    signals: dict[str, list[str]]
    # The first value of each word that the trace touches, by its address in decimal.
    memories: dict[str, dict[str, str]]

    @staticmethod
    def read(file: Path) -> Values:
        values = read_map(file)
        return Values(values["signals"], values["memories"])


def word_address(path: NamePath) -> int | None:
    """The address, if the path is that of a memory word."""
    match = re.fullmatch(r"\\\[(\d+)\]", path[-1])
    return int(match[1]) if match and len(path) > 1 else None


def plan(model: ReplayModel, instance: Instance) -> Json:
    """The signals to show, and those whose values the trace files and the verdict need."""
    shown = [
        {
            "symbol": symbol,
            "path": _display(model, path),
            "clock": model.netlist.clock_edge(path),
            "digits": _address_digits(model, path),
        }
        for path, symbol in [*model.wires.items(), *model.memories.items()]
        if not any(part.startswith("$") for part in path)
    ]
    ports = [model.wires.get((*instance.path, f"\\{port}")) for port in instance.inputs]
    wanted = [*model.properties.values(), *model.assumptions, *filter(None, ports)]
    return {"shown": shown, "wanted": wanted}


def _address_digits(model: ReplayModel, memory: NamePath) -> int:
    return ((model.netlist.address_width(memory) or 1) + 3) // 4


def _display(model: ReplayModel, path: NamePath) -> list[str]:
    """Scopes and a name. Viewers take square brackets for a bit range, so they become `<>`."""
    names = [model.netlist.top, *(part[1:] for part in path)]
    if (address := word_address(path)) is not None:
        names[-2:] = [f"{names[-2]}<{address:0{_address_digits(model, path[:-1])}x}>"]
    parts = []
    for name in names:
        # A dot separates the name of a generate block.
        parts += name.split(".") if all(name.split(".")) else [name]
    parts = [part.replace("[", "<").replace("]", ">") for part in parts]
    return [f"\\{part}" if part.startswith("$") or ":" in part else part for part in parts]
