"""Tells SymbiYosys about properties: in the log, the summary and the status database."""

from __future__ import annotations

import re
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from sby_core import SbyTask
from sby_design import SbyProperty, pretty_path

_KINDS = {"$cover": "cover statement", "$live": "liveness assertion", "$assume": "assumption"}


class _Step(int):
    """A step that is true even if it is 0, which SymbiYosys would take for no step."""

    def __bool__(self) -> bool:
        return True


@dataclass(frozen=True)
class Property:
    """A statement of the design, and its position among those that the binary found."""

    position: int
    statement: SbyProperty = field(compare=False)

    @property
    def is_cover(self) -> bool:
        return self.statement.celltype == "$cover"

    @property
    def place(self) -> str:
        """Its `file:line`. That of a statement in a flattened instance has several places."""
        places = re.findall(r"([^|]*:\d+)(?:\.\d+)?(?:-[\d.]+)?(?:\||$)", self.statement.location)
        return str(places[-1]) if places else ""

    @property
    def _instance(self) -> str | None:
        """Where it is, if its own name is one that a tool has made up."""
        scope, *made_up = re.split(r"\.\\?(?:_witness_|\$)", self.statement.hdlname, maxsplit=1)
        return scope if made_up and self.place else None

    @property
    def name(self) -> str:
        if self._instance is None:
            return self.statement.hdlname
        return f"{self.place} in {self._instance}" if "." in self._instance else self.place

    def __str__(self) -> str:
        kind = _KINDS.get(self.statement.celltype, "assertion")
        place = f" at {self.statement.location}" if self.statement.location else ""
        if self._instance is not None:
            return f"{kind}{place} in {self._instance}"
        return f"{kind} {self.statement.hdlname}{place}"


def is_called(statement: SbyProperty, name: str) -> bool:
    """Whether this is its name, with or without the top module, or its `file:line`."""
    for path in (statement.path, statement.path[1:]):
        # `read_slang` leaves one escaped name with dots in it.
        plain = ".".join(part.removeprefix("\\") for part in path)
        if name in (plain, pretty_path(path).rstrip()):
            return True
    return name in re.findall(r"([^|]*:\d+)\.\d+-", statement.location)


class Ledger:
    """The records of one engine line."""

    def __init__(self, task: SbyTask, engine_index: int) -> None:
        self.task = task
        self.engine_index = engine_index
        self.label = f"engine_{engine_index}"
        self._topics: dict[str, str] = {}
        self._next_progress = time.monotonic() + 1
        # The lines of the summary that explain failures.
        self._explained = 0
        # The lines of the summary that say no more than a table of all statements would.
        self.restated: set[str] = set()
        task.precise_prop_status = True

    def log(self, message: str) -> None:
        self.task.log_prefix(self.label, message)

    def announce(self, message: str, *, topic: str | None = None) -> None:
        """Logs something that must be in the summary too, in place of earlier news on its topic."""
        self.log(message)
        line = f"{self.label}: {message}"
        if topic is not None:
            self.retract(topic)
            self._topics[topic] = line
        self.task.summary.append(line)

    def restate(self, message: str) -> None:
        """Announces what the verdicts and the census already show."""
        self.restated.add(message)
        self.announce(message)

    def explain(self, subject: Property, lines: Sequence[str]) -> None:
        """Puts the lines under SymbiYosys's own on the failure, ahead of our other news."""
        shown = [f"  why {subject.name} fails:", *(f"    {line}" for line in lines)]
        self.task.summary.lines[self._explained : self._explained] = shown
        self._explained += len(shown)

    def retract(self, topic: str) -> None:
        if topic in self._topics:
            self.task.summary.lines.remove(self._topics.pop(topic))

    def warn(self, message: str) -> None:
        self.announce(f"Warning: {message}")

    def set_status(self, subject: Property, status: str, step: int | None = None) -> None:
        """Records a status at once, for `sby --status`."""
        subject.statement.status = status
        data: dict[str, object] = {"source": "proveprop", "engine": self.label}
        if step is not None:
            data["step"] = step
        self.task.status_db.set_task_property_status(subject.statement, data=data)

    def set_progress(self, subjects: Iterable[Property], steps: int) -> None:
        """Records, about once a second, that the open ones have been checked for so many steps."""
        if time.monotonic() < self._next_progress:
            return
        self._next_progress = time.monotonic() + 1
        for subject in subjects:
            if steps > 0 and subject.statement.status == "UNKNOWN":
                self.set_status(subject, "UNKNOWN", steps - 1)

    def note_trace_of_induction(self) -> None:
        """Keeps the summary from saying that there is no trace. This one is no counterexample."""
        summary, denial = self.task.summary, f"{self.label} did not produce any traces"
        lines = summary.summarize
        vars(summary)["summarize"] = lambda short: (one for one in lines(short) if one != denial)

    def add_trace(self, name: str, files: Sequence[str], hits: dict[Property, int]) -> None:
        """Records a trace, its files with the waveform last, and where it meets each property."""
        summary = self.task.summary
        for file in reversed(files):
            summary.add_event(engine_idx=self.engine_index, trace=name, path=file)
        for subject, step in hits.items():
            summary.add_event(
                engine_idx=self.engine_index,
                trace=name,
                path=files[-1],
                type=subject.statement.celltype,
                hdlname=subject.statement.hdlname,
                src=subject.statement.location,
                step=_Step(step),
                prop=subject.statement,
            )
