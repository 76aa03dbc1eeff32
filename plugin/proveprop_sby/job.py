"""What one engine line asks of the binary: a plan, and the arguments of its check.

Yosys runs again only for a design with cells that `smtbmc` lacks too, such as `$alu`, and for the
flags of an `smtbmc` line that change the model.
"""

from __future__ import annotations

import json
import os
import sys
import time
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

from sby_core import SbyProc, SbyTask

from . import census, settings, sva, threads
from .ledger import Ledger, is_called
from .line import EngineLine
from .process import yosys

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
class Job:
    """`design` is there once all of `after` have finished. Paths start at the task's folder."""

    ledger: Ledger
    flags: set[str]
    design: str = "model/design_prep.il"
    after: list[SbyProc] = field(default_factory=list)
    is_mapped: bool = False

    @staticmethod
    def prepare(ledger: Ledger, flags: set[str]) -> Job:
        job = Job(ledger, flags, after=ledger.task.model("prep"))
        commands = [one for flag, own in _FOR_FLAGS.items() if flag in flags for one in own]
        return job._rewritten("flagged", commands) if commands else job

    def mapped(self, kinds: Iterable[str]) -> Job:
        """The same with the cells of these kinds as gates."""
        commands = ["techmap " + " ".join(f"t:{kind}" for kind in kinds)] * _LEVELS_OF_MAPPING
        return replace(self._rewritten("design", commands), is_mapped=True)

    def _rewritten(self, name: str, commands: list[str]) -> Job:
        label = self.ledger.label
        script = [f"read_rtlil {self.design}", *commands, f"write_rtlil {label}/{name}.il"]
        run = yosys(self.ledger.task, f"{label}.{name}", f"{label}/{name}", script, self.after)
        run.checkretcode = True
        return replace(self, design=f"{label}/{name}.il", after=[run])

    def command(self, line: EngineLine) -> list[str]:
        """Writes the plan, and returns the binary's arguments."""
        task, label = self.ledger.task, self.ledger.label
        names = [name for names in line.values("--property") for name in names.split(",")]
        seconds = time.monotonic() - task.start_clock_time
        plan = {
            "design": self.design,
            "folder": label,
            "kind": _kind(task),
            "is_mapped": self.is_mapped,
            "refuses_hidden_words": "stbv" in self.flags,
            "aiger_up_to": _aiger_up_to(line),
            "properties": [choice for name in names for choice in _find(task, name)],
            "explains": not hasattr(task, "autotune"),
            "depth": settings.depth(task),
            "look_beyond": line.look_beyond,
            "seconds_before": seconds,
            "seconds_left": None if task.opt_timeout is None else task.opt_timeout - seconds - 1,
            "coverage": _coverage(task, line),
            "traces": {
                "are_numbered": has_several_traces(task, line),
                "converts": line.form is None,
                "append": _append(task),
                "vcd": task.opt_vcd,
                "fst": task.opt_fst,
                "period": task.opt_cycle_width,
                "tbtop": task.opt_tbtop,
            },
        }
        Path(task.workdir, label, "plan.json").write_text(json.dumps(plan), encoding="utf-8")
        return ["plugin", "job", f"{label}/plan.json", f"{label}/model.btor", *self._options(line)]

    def _options(self, line: EngineLine) -> list[str]:
        task, depth = self.ledger.task, settings.depth(self.ledger.task)
        for mode in ("cover", "live"):
            if line.has(f"--{mode}") and task.opt_mode != mode:
                raise ValueError(f"--{mode} needs `mode {mode}` under [options]")
        if "-" in line.values("--events")[-1:]:
            raise ValueError("--events needs a file here: SymbiYosys shows no standard output")
        # As for `smtbmc`, assertions are checked on a trace that meets its goal as early as can be.
        is_cover = task.opt_mode == "cover"
        has_assertions = is_cover and task.opt_cover_assert and census.listed(task, "$assert")
        usual = {
            "--events": [f"{self.ledger.label}/events.jsonl"],
            "--depth": None if depth is None else [str(depth)],
            "--induction-depth": [str(task.opt_depth)] if task.opt_mode == "prove" else None,
            f"--{task.opt_mode}": [] if task.opt_mode in ("cover", "live") else None,
            "--shortest": [] if has_assertions else None,
        }
        options = ["--skip", str(line.skip)] * (line.skip > 0) + threads.options(task, line)
        for option, value in usual.items():
            options += [] if value is None or line.has(option) else [option, *value]
        # It must outlast the work folder, from which other paths start.
        for folder in [os.environ.get("PROVEPROP_CACHE", ""), *line.values("--cache")][-1:]:
            options += [f"--cache={Path(folder).absolute()}" if folder else "--cache="]
        own = line.without("--property", "--skip", "--look-beyond", "--cache", "--coverage")
        return options + [word for word in own if word != "--presat" or is_presat(task, line)]


def is_presat(task: SbyTask, line: EngineLine) -> bool:
    """`smtbmc` looks at the assumptions alone in no `cover` task."""
    return line.has("--presat") and task.opt_mode != "cover"


def has_several_traces(task: SbyTask, line: EngineLine) -> bool:
    return task.opt_mode == "cover" or line.has("--keep-going")


def _append(task: SbyTask) -> dict[str, object]:
    """SymbiYosys has these options in every mode but `live`."""
    if task.opt_mode == "live":
        return {"steps": 0, "assume": False}
    return {"steps": task.opt_append, "assume": task.opt_append_assume}


def _coverage(task: SbyTask, line: EngineLine) -> dict[str, object] | None:
    if not line.has("--coverage"):
        return None
    if task.opt_mode not in ("bmc", "prove") or line.has("--property") or line.has("--shard"):
        raise ValueError("--coverage is about all assertions, and needs mode bmc or prove")
    return {
        "file": line.values("--coverage")[-1],
        "yosys": task.exe_paths["yosys"],
        "sva": sva.options(task),
        "origins": {
            str(copy): str(Path(os.path.expandvars(origin)).expanduser().resolve())
            for copy, origin in task.files.items()
        },
    }


def _kind(task: SbyTask) -> str:
    return task.opt_mode if task.opt_mode in ("cover", "live") else "assert"


def _aiger_up_to(line: EngineLine) -> int | None:
    if line.form is not None:
        return sys.maxsize if line.form == "--aiger" else None
    return max((bits for option, bits in _AIGER_UP_TO.items() if line.has(option)), default=None)


def _find(task: SbyTask, name: str) -> list[tuple[str, ...] | int]:
    """The paths of the statements that `--property NAME` means, or else its position."""
    listed = census.listed(task, f"${_kind(task)}")
    found: list[tuple[str, ...] | int] = [one.path[1:] for one in listed if is_called(one, name)]
    letter = "j" if task.opt_mode == "live" else "b"
    found = found or [at for at in range(len(listed)) if name in (str(at), f"{letter}{at}")]
    if not found:
        some = ", ".join(sorted(one.hdlname for one in listed)[:10])
        raise ValueError(f"--property {name}: no such property. The design has: {some}")
    return found
