"""Puts the options of a settings file on the engine line, so that each means the same from both."""

from __future__ import annotations

import json
import re
import subprocess
from pathlib import Path

from sby_core import SbyTask

from . import stock, tools
from .ledger import Ledger
from .line import EngineLine

# The path of the model, which a report in YAML or JSON gives before any other.
_MODEL_OF_A_REPORT = re.compile(rb"""\bpath"?: *["']?([^\s"']+)""")


def depth(task: SbyTask) -> int | None:
    """The number of steps that the task asks about, unless it asks about all."""
    return None if task.opt_mode in ("prove", "live") else task.opt_depth


def apply(ledger: Ledger, line: EngineLine) -> EngineLine:
    """The line with all that its `--config` says, and less a report that cannot be resumed."""
    if line.has("--config"):
        line = line.changed(first=_read(ledger, line), less=["--config"])
    for report in line.values("--resume")[-1:]:
        if _is_about_a_model_of_yosys(Path(ledger.task.workdir, report)):
            ledger.warn(
                f"{report} is about a model that Yosys wrote, which may differ from the design. "
                "Everything is checked again."
            )
            line = line.changed(less=["--resume"])
    return line


def _read(ledger: Ledger, line: EngineLine) -> list[str]:
    """The settings that neither the line nor the task overrules."""
    task = ledger.task
    fixed = ["--events=-"] + [f"--skip={line.skip}"] * (line.skip > 0)
    fixed += [] if depth(task) is None else [f"--depth={depth(task)}"]
    command = [tools.binary(), "plugin", "settings", "model", *fixed]
    command += line.without("--look-beyond")
    answer = subprocess.run(command, cwd=task.workdir, capture_output=True, check=False)
    if answer.returncode:
        said = answer.stderr.decode(errors="replace").strip().split("\n")[0]
        raise ValueError(said.removeprefix("error: "))
    words: list[str] = json.loads(answer.stdout)
    return words


def _is_about_a_model_of_yosys(report: Path) -> bool:
    found = _MODEL_OF_A_REPORT.search(report.read_bytes()) if report.is_file() else None
    return found is not None and stock.is_model(found[1].decode(errors="replace"))
