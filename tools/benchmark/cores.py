"""Computes the time on many cores from a run whose threads all share one.

The system gives each thread that can run an equal share of that core, so they advance as they would
on cores of their own. A loop that always runs beside them is the clock: its processor time is
the time of the run. Competition for caches and memory is left out.
"""

from __future__ import annotations

import os
import subprocess
from collections.abc import Sequence
from pathlib import Path

from .measure import table


def computed_seconds(command: Sequence[str], timeout: float) -> tuple[float, int | None]:
    """With the command's exit status, or None if it outlasts so many real seconds."""
    usual = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(usual)})
    clock = subprocess.Popen(["sh", "-c", "while :; do :; done"])
    try:
        status = subprocess.run(command, capture_output=True, timeout=timeout).returncode
    except subprocess.TimeoutExpired:
        status = None
    finally:
        clock.kill()
        _, clock.returncode, usage = os.wait4(clock.pid, 0)
        os.sched_setaffinity(0, usual)
    return usage.ru_utime + usage.ru_stime, status


def main(models: list[Path], options: list[str], cores: list[int], timeout: float) -> int:
    def cell(model: Path, count: int) -> str:
        command = [os.environ.get("PROVEPROP", "proveprop"), "check", str(model), "--keep-going"]
        command += [*options, "--jobs", str(count)]
        seconds, status = computed_seconds(command, timeout * (count + 1))
        return f"{seconds:.2f} s" if status in (0, 10, 20) else "open"

    rows = [[model.name, *(cell(model, count) for count in cores)] for model in models]
    print(table(["Computed for cores", *map(str, cores)], rows), end="")
    return 0
