"""Computes the time on many cores from a record of the tasks of a run on one.

The tasks of a target share its cores as they shared the one core, and none takes more than one. A
target is done when its last task that answered has had its recorded time. Variants are left out,
as are cores that compete for memory. What no task did counts as serial.
"""

from __future__ import annotations

import os
import re
import subprocess
import time
from dataclasses import dataclass, field
from pathlib import Path

from .measure import table

CORES = (1, 2, 4, 16, 64)
_LINE = re.compile(r"\[ *[\d.]+\] (\S+)(?: @(\d+))?(?: of @(\d+))?[^:]*: (.*)")


@dataclass
class Phase:
    """The tasks of one target, up to the point where it starts again on a simpler system."""

    seconds: dict[str, float] = field(default_factory=dict)
    needed: set[str] = field(default_factory=set)

    def duration(self, cores: float) -> float:
        """Its time on so many cores, which may be a fraction."""
        works = sorted(self.seconds.values(), reverse=True)
        # The greediest tasks have a core each, and the others share the rest.
        while works and cores >= 1 and works[0] * cores >= sum(works):
            works, cores = works[1:], cores - 1
        shared = sum(works) / cores if works and cores > 0 else 0.0
        needed = [self.seconds.get(task, 0.0) for task in self.needed] or self.seconds.values()
        return max([shared, *needed, 1e-9])


@dataclass
class Target:
    parent: str | None
    phases: list[Phase] = field(default_factory=lambda: [Phase()])


def parse(log: str) -> dict[str, Target]:
    """The targets in what `-vv` prints."""
    targets: dict[str, Target] = {}
    for match in filter(None, map(_LINE.fullmatch, log.splitlines())):
        task, name, parent, doing = match.groups()
        ended = re.fullmatch(r"ends after ([\d.]+) s", doing)
        if task in ("encode", "refine", "certify"):
            continue
        phases = targets.setdefault(name or "", Target(parent)).phases
        if doing == "begins" and task in phases[-1].seconds and "simplify" in phases[-1].needed:
            phases.append(Phase())
        if doing == "answers" or (task == "simplify" and doing.endswith("gates")):
            phases[-1].needed.add(task)
        if doing == "begins" or ended:
            seconds = phases[-1].seconds
            seconds[task] = seconds.get(task, 0.0) + (float(ended[1]) if ended else 0.0)
    return targets


def replay(targets: dict[str, Target], cores: int) -> float:
    """The time until every target that answered is done."""
    left = {name: [1.0] * len(target.phases) for name, target in targets.items()}
    wanted = {name for name, own in targets.items() if any(phase.needed for phase in own.phases)}
    clock = 0.0
    while any(left[name] for name in wanted):

        def is_ready(name: str) -> bool:
            parent = targets[name].parent
            return parent not in targets or len(left[parent]) < len(targets[parent].phases)

        active = [name for name in targets if left[name] and is_ready(name)][:cores]
        phases = {name: targets[name].phases[-len(left[name])] for name in active}
        times = {name: phase.duration(cores / len(active)) for name, phase in phases.items()}
        step = min(left[name][0] * times[name] for name in active)
        clock += step
        for name in active:
            left[name][0] -= step / times[name]
            left[name] = left[name][left[name][0] < 1e-9 :]
    return clock


def _record(model: Path, timeout: float) -> tuple[str, float] | None:
    """A run that decides all. A job server without tokens keeps it to one core, on the clock."""
    reader, writer = os.pipe()
    command = [os.environ.get("PROVEPROP", "proveprop"), "check", str(model), "-k", "-vv"]
    start = time.monotonic()
    run = subprocess.run(
        [*command, "--timeout", str(timeout)],
        env={**os.environ, "MAKEFLAGS": f"-j2 --jobserver-auth={reader},{writer}"},
        pass_fds=(reader, writer),
        capture_output=True,
        text=True,
        check=False,
    )
    seconds = time.monotonic() - start
    os.close(reader)
    os.close(writer)
    return (run.stderr, seconds) if run.returncode in (10, 20) else None


def main(models: list[Path], timeout: float) -> int:
    totals, decided = [0.0] * len(CORES), 0
    for log, seconds in filter(None, (_record(model, timeout) for model in models)):
        targets = parse(log)
        phases = [phase for target in targets.values() for phase in target.phases]
        serial = max(0.0, seconds - sum(sum(phase.seconds.values()) for phase in phases))
        totals = [total + serial + replay(targets, n) for total, n in zip(totals, CORES)]
        decided += 1
    row = [f"{decided} of {len(models)}", *(f"{total:.2f} s" for total in totals)]
    print(table(["Decided on one core", *map(str, CORES)], [row]), end="")
    return 0
