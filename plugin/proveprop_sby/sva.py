"""Lets the binary take the place of the first run of Yosys, in a job with concurrent assertions.

That goes for every engine. Any other job runs as it is.
"""

from __future__ import annotations

import json
import shlex
import subprocess
from pathlib import Path
from typing import Any

from sby_core import SbyProc, SbyTask

from . import tools


def take_over(task: SbyTask, base: SbyProc) -> None:
    """`base` is the process that runs the user's script, and has not started."""
    sources = Path(task.workdir, "src")
    if not sources.is_dir() or not _has_sva(task, sources):
        return
    words = [tools.binary(), "plugin", "elaborate", task.exe_paths["yosys"], options(task)]
    base.cmdline = f"cd {shlex.quote(str(Path('.', sources)))} && exec {shlex.join(words)}"
    base.register_exit_callback(lambda _status: _tell(task))


def options(task: SbyTask) -> str:
    """Those of `plugin elaborate`."""
    chosen = {
        "mode": task.opt_mode if task.opt_mode in ("bmc", "cover", "live") else "prove",
        "is_multiclock": task.opt_multiclock,
        "skips_steps": _skips_steps(task),
    }
    return json.dumps(chosen)


def census(workdir: str) -> dict[str, Any]:
    """What the binary has said of the statements, if it has read any."""
    file = Path(workdir, "model/sva/census.json")
    found: dict[str, Any] = json.loads(file.read_bytes()) if file.exists() else {}
    return found


def _has_sva(task: SbyTask, sources: Path) -> bool:
    command = [tools.binary(), "plugin", "has-sva"]
    try:
        answer = subprocess.run(command, cwd=sources, capture_output=True, check=False)
    except OSError as error:
        # An installed plugin may have outlived its binary, and SymbiYosys must go on working.
        task.log(f"Warning: proveprop cannot look for concurrent assertions: {error}")
        return False
    if answer.returncode:
        task.error(answer.stderr.decode(errors="replace").strip() or "proveprop has crashed")
    return answer.stdout == b"true"


def _skips_steps(task: SbyTask) -> bool:
    """A settings file may say so too."""
    # The hooks may be letting this task list other engines.
    words = [word for _, line in SbyTask.engine_list(task) for word in line]
    return bool(task.opt_skip) or any(word.startswith(("--skip", "--config")) for word in words)


def _tell(task: SbyTask) -> None:
    found = census(task.workdir)
    for note in found.get("notes", ()):
        task.log_prefix("base", note)
    for warning in found.get("warnings", ()):
        task.log_prefix("base", f"Warning: {warning}")
        task.summary.append(f"Warning: {warning}")
