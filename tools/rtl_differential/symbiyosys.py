"""Runs designs through SymbiYosys, and reads what each engine line said of each property.

Starting SymbiYosys costs more than a design does, so several are the tasks of one file.
"""

from __future__ import annotations

import json
import re
import sqlite3
import tempfile
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

from .design import Design
from .programs import SECONDS, Programs, Run, run

_SECONDS_FOR_EACH_TASK = 10
# The tasks share this heading, since only a heading ends the list of tasks.
_FIRST_SECTION = "[options]\n"
_PROPERTIES = """
    SELECT hdlname, src FROM task_property JOIN task ON task.id = task_property.task
    WHERE task.name = ? AND kind = ?
"""
_STATUSES = """
    SELECT hdlname, status, data, path FROM task_property_status AS record
    JOIN task_property ON task_property.id = record.task_property
    LEFT JOIN task_trace ON task_trace.id = record.task_trace
    JOIN task ON task.id = task_property.task
    WHERE task.name = ? AND status != 'UNKNOWN' ORDER BY record.id
"""


def plain_name(name: str) -> str:
    """A hierarchical name without its escapes, which each tool writes in its own way."""
    return ".".join(re.findall(r"\w+", name))


@dataclass
class Verdict:
    """A property is met if it is an assertion that fails, or a goal that is reached."""

    is_met: bool
    step: int | None
    witness: Path | None = None


@dataclass
class Answer:
    """What one engine line said: its status, if it gave one, and its verdicts by property."""

    line: str
    status: str | None
    verdicts: dict[str, Verdict] = field(default_factory=dict)


@dataclass
class Job:
    """A finished job. `properties` gives the source location of each one that the mode checks."""

    folder: Path
    process: Run
    properties: dict[str, str]
    answers: list[Answer]

    @property
    def ended_well(self) -> bool:
        text = self.process.text
        return bool(re.search(r"DONE \((PASS|FAIL|UNKNOWN)", text)) and "Traceback" not in text


def engine(line: str) -> str:
    return f"{line} --keep-going --jobs 1"


Task = tuple[Design, Sequence[str]]


def run_tasks(programs: Programs, tasks: Sequence[Task], scratch: Path) -> list[Job]:
    """Runs each design under its engine lines. With no lines, it only writes the models."""
    if not tasks:
        return []
    folder = Path(tempfile.mkdtemp(dir=scratch))
    names = [f"task{index}" for index in range(len(tasks))]
    text = "\n".join(["[tasks]", *names, _FIRST_SECTION])
    for name, (design, lines) in zip(names, tasks):
        job = design.job([engine(line) for line in lines] or ["none"])
        text += f"{name}:\n{job.removeprefix(_FIRST_SECTION)}--\n"
    (folder / "job.sby").write_text(text)
    command = [programs.proveprop, "sby", "--sequential", "job.sby"]
    process = run(command, folder, seconds=SECONDS + _SECONDS_FOR_EACH_TASK * len(tasks))
    *logs, rest = re.split(r"(?<=\bDONE )(\(.*\n)", process.text)
    runs = [Run(0, log + end) for log, end in zip(logs[::2], logs[1::2])]
    if len(runs) < len(tasks) or process.status is None or "Traceback" in rest:
        # SymbiYosys crashed or hung in one task, and never began those after it.
        runs[len(tasks) - 1 :] = []
        runs.append(Run(process.status, rest))
    jobs = [_read(folder, *finished) for finished in zip(names, tasks, runs)]
    return jobs + run_tasks(programs, tasks[len(jobs) :], scratch)


def _read(folder: Path, name: str, task: Task, process: Run) -> Job:
    design, lines = task
    statuses = dict(re.findall(r"(engine_\d+): Status returned by engine: (\w+)", process.text))
    labels = (f"engine_{index}" for index in range(len(lines)))
    answers = {label: Answer(line, statuses.get(label)) for label, line in zip(labels, lines)}
    job = Job(folder / f"job_{name}", process, {}, list(answers.values()))
    if not job.ended_well:
        return job
    is_cover = design.mode == "cover"
    with closing(sqlite3.connect(folder / "job/status.sqlite")) as database:
        properties = database.execute(_PROPERTIES, [name, "COVER" if is_cover else "ASSERT"])
        job.properties = {plain_name(subject): location for subject, location in properties}
        for subject, status, text, trace in database.execute(_STATUSES, [name]):
            data = json.loads(text)
            if answer := answers.get(data.get("engine")):
                is_met = (status == "PASS") == is_cover
                witness = (job.folder / trace).with_suffix(".yw") if trace else None
                answer.verdicts[plain_name(subject)] = Verdict(is_met, data.get("step"), witness)
    return job
