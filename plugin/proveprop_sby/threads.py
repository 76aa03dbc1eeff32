"""Keeps an engine's threads within SymbiYosys's `-j`, which counts processes only."""

from __future__ import annotations

import os

from sby_core import SbyTask

from .line import EngineLine


def options(task: SbyTask, line: EngineLine) -> list[str]:
    """`--jobs` with this engine's share of the job slots, if the binary would take more."""
    make = os.environ.get("MAKEFLAGS", "")
    client = task.taskloop.jobclient
    # The binary can itself ask a job server that has a name.
    if line.has("--jobs") or "--jobserver-auth=fifo:" in make:
        return []
    # Autotuning runs an engine on each core, and an unnamed job server does not reach the binary.
    if client is None or "--jobserver-" in make:
        return ["--jobs=1"]
    engines = sum(len(other.engine_list()) for other in task.taskloop.tasks)
    share = max(1, client.jobcount // max(1, engines))
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return [f"--jobs={share}"] if cores is None or share < cores else []
