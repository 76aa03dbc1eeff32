"""Times SymbiYosys jobs with proveprop and with a reference engine, Yosys included."""

from __future__ import annotations

import os
import re
import statistics
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

from .measure import measure, table

ANSWERS = ("PASS", "FAIL")


@dataclass(frozen=True)
class Run:
    status: str
    seconds: float

    def __str__(self) -> str:
        return f"{self.status} {self.seconds:.2f} s"


def _sby(job: Path, *arguments: str) -> str:
    command = [os.environ.get("PROVEPROP", "proveprop"), "sby", *arguments]
    return subprocess.run(
        command, cwd=job.parent, capture_output=True, text=True, check=True, timeout=60
    ).stdout


def with_engine(text: str, engine: str) -> str:
    """A job without tasks, in which only the engine lines are changed."""
    sections = re.split(r"(?m)^(?=\[)", text)
    others = [section for section in sections if not section.startswith("[engines]")]
    return f"[engines]\n{engine}\n" + "".join(others)


def _run(job: Path, text: str, engine: str, timeout: float) -> Run:
    with tempfile.TemporaryDirectory() as scratch:
        changed = Path(scratch, "job.sby")
        changed.write_text(with_engine(text, engine))
        # The reference gets plain SymbiYosys where there is one, and so none of our start-up.
        ours = [os.environ.get("PROVEPROP", "proveprop"), "sby"]
        sby = ours if engine.startswith("proveprop") else [os.environ.get("SBY", "sby")]
        # SymbiYosys ends its solvers on SIGTERM, which it cannot do when it is killed.
        command = ["timeout", str(timeout), *sby, "-d", f"{scratch}/work", str(changed)]
        measured = measure(command, timeout + 3, job.parent)
    statuses = ["ERROR", *re.findall(r"DONE \((\w+)", measured.output)]
    return Run("TIMEOUT" if measured.seconds >= timeout else statuses[-1], measured.seconds)


def summary(pairs: list[tuple[Run, Run]]) -> str:
    """The closing line, for pairs of the reference's run and ours."""
    ended = [sum(pair[side].status in ANSWERS for pair in pairs) for side in (0, 1)]
    both = [pair for pair in pairs if all(run.status in ANSWERS for run in pair)]
    differing = sum(theirs.status != ours.status for theirs, ours in both)
    ratios = [ours.seconds / theirs.seconds for theirs, ours in both]
    ratio = f"{statistics.geometric_mean(ratios):.2f}" if ratios else "-"
    return (
        f"{ended[1]} of {len(pairs)} ended (reference {ended[0]}), {differing} with another "
        f"status; time where both end: {ratio} of the reference's"
    )


def main(paths: list[Path], engines: tuple[str, str], only: str, timeout: float) -> int:
    """Runs every task of every job at or below the paths. Returns 1 if any two answers differ."""
    jobs = [job for path in paths for job in ([path] if path.is_file() else path.rglob("*.sby"))]
    pairs: list[tuple[Run, Run]] = []
    print(table(["Task", *(f"`{engine}`" for engine in engines)], []), end="")
    # SymbiYosys leaves a copy of the job in each work folder.
    for job in sorted(job for job in jobs if job.name != "config.sby"):
        try:
            tasks = _sby(job, "--dumptasks", job.name).split() or [""]
            named = {f"{job.stem} {task}".strip(): task for task in tasks}
            texts = {
                name: _sby(job, "--dumpcfg", job.name, *task.split())
                for name, task in named.items()
                if re.search(only, name)
            }
        except subprocess.SubprocessError:
            print(f"| {job.stem} | SymbiYosys cannot read it | |")
            continue
        for name, text in texts.items():
            theirs, ours = (_run(job, text, engine, timeout) for engine in engines)
            pairs.append((theirs, ours))
            print(f"| {name} | {theirs} | {ours} |", flush=True)
    print(f"\n{summary(pairs)}")
    return int(any({theirs.status, ours.status} == set(ANSWERS) for theirs, ours in pairs))
