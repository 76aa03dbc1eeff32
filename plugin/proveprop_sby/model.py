"""The model of one engine line, which the binary writes from the design that SymbiYosys prepared.

Yosys runs again only for a design with cells that `smtbmc` lacks too, such as `$alu`, and for the
flags of an `smtbmc` line that change the model.
"""

from __future__ import annotations

import json
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from sby_core import SbyProc

from . import census
from .ledger import Ledger, Property
from .line import EngineLine
from .process import Process, yosys

_PREPARED = "model/design_prep.il"
# A `$macc` becomes an `$alu`, that an `$lcu`, and that gates.
_LEVELS_OF_MAPPING = 3
# What SymbiYosys does to the model of `smtbmc` for a flag, as far as that can change a verdict.
_FOR_FLAGS = {
    "nomem": ["memory_map -formal", "formalff -setundef -clk2ff -ff2anyinit"],
    "syn": ["techmap", "opt -fast"],
}

# These options name files whose format is the model's, and so AIGER for a plain line. That holds
# while the memories have no more bits than this: as many as AIGER can take, or as cost nothing.
_AIGER_UP_TO = {
    "--certificate": 1 << 20,
    "--witness": 1 << 20,
    "--report": 1 << 12,
    "--resume": 1 << 12,
    "--events": 1 << 12,
}


@dataclass(frozen=True)
class Model:
    """Paths are relative to the task's folder."""

    design: str
    stem: str
    is_btor: bool
    # All statements of the design, and those that are the model's properties.
    statements: list[Property]
    properties: list[Property]
    # Those that are its first constraints.
    assumptions: list[Property]
    # The registers on which none of them depends.
    outside: list[str]

    @property
    def words(self) -> str:
        """The file of the BTOR2 model, which is written in any case."""
        return f"{self.stem}.btor"

    @property
    def file(self) -> str:
        return self.stem + (".btor" if self.is_btor else ".aig")


def make(
    ledger: Ledger,
    read_line: Callable[[], EngineLine],
    flags: set[str],
    then: Callable[[Model], None],
) -> None:
    """Makes the model once the design is prepared, and passes it on."""
    task, stem = ledger.task, f"{ledger.label}/model"

    def write(design: str, after: list[SbyProc]) -> None:
        def arguments() -> list[str]:
            words = ["plugin", "model", design, stem, *_form(read_line())]
            words += [f"--{task.opt_mode}"] * (task.opt_mode in ("cover", "live"))
            return words + ["--mapped"] * is_mapped

        def on_exit(_status: int) -> None:
            found = json.loads(Path(task.workdir, f"{stem}.json").read_bytes())
            if "unmapped" in found:
                cells = " ".join(f"t:{kind}" for kind in found["unmapped"])
                return rewrite(design, "design", [f"techmap {cells}"] * _LEVELS_OF_MAPPING, [])
            if "stbv" in flags and found["has_hidden_words"]:
                raise ValueError(
                    "--stbv changes what an address past a memory's last word means, and this "
                    "design has such addresses. Leave the flag out"
                )
            for warning in found["warnings"]:
                ledger.warn(warning)
            statements = census.take(task, found["statements"])
            properties = [statements[position] for position in found["properties"]]
            assumptions = [statements[position] for position in found["assumptions"]]
            is_btor = found["form"] == "btor"
            then(
                Model(design, stem, is_btor, statements, properties, assumptions, found["outside"])
            )

        is_mapped = design == f"{ledger.label}/design.il"
        Process(task, f"{ledger.label}.model", after, arguments, on_exit)

    def rewrite(design: str, name: str, commands: list[str], after: list[SbyProc]) -> None:
        result = f"{ledger.label}/{name}"
        script = [f"read_rtlil {design}", *commands, f"write_rtlil {result}.il"]
        run = yosys(task, f"{ledger.label}.{name}", result, script, after)
        run.checkretcode = True
        write(f"{result}.il", [run])

    if commands := [one for flag, own in _FOR_FLAGS.items() if flag in flags for one in own]:
        rewrite(_PREPARED, "flagged", commands, task.model("prep"))
    else:
        write(_PREPARED, task.model("prep"))


def _form(line: EngineLine) -> list[str]:
    """Words and memories stay what they are, unless the line needs AIGER."""
    limits = [bits for option, bits in _AIGER_UP_TO.items() if line.has(option)]
    if line.form == "--btor" or not (limits or line.form):
        return []
    return [f"--aiger-up-to={sys.maxsize if line.form else max(limits)}"]
