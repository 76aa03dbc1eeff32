"""Puts the options of a settings file on the engine line, so that each means the same from both."""

from __future__ import annotations

import json
import subprocess

from sby_core import SbyTask

from . import tools
from .ledger import Ledger
from .line import EngineLine


def depth(task: SbyTask) -> int | None:
    """The number of steps that the task asks about, unless it asks about all."""
    return None if task.opt_mode in ("prove", "live") else task.opt_depth


def apply(ledger: Ledger, line: EngineLine) -> EngineLine:
    """The line with all that its `--config` says."""
    if line.has("--config"):
        return line.changed(first=_read(ledger, line), less=["--config"])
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
