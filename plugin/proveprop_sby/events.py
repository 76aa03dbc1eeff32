"""Follows the news that the binary's job writes to a file, one JSON object a line."""

from __future__ import annotations

import dataclasses
import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Unmapped:
    """Yosys must first map the cells of these kinds."""

    kinds: list[str]


@dataclass(frozen=True)
class Census:
    """The statements of the design, with the positions of the properties and the assumptions."""

    form: str
    statements: list[dict[str, Any]]
    properties: list[int]
    assumptions: list[int]
    outside: list[str]
    warnings: list[str]


@dataclass(frozen=True)
class Asked:
    """The properties that the engine line leaves in."""

    properties: list[int]


@dataclass(frozen=True)
class Verdict:
    """What is known of one property: `holds`, `fails`, `bounded` or `unknown`."""

    index: int
    verdict: str
    step: int = 0
    loop_start: int | None = None
    steps_checked: int = 0
    worker: str = ""
    engine: str = "simplification"
    reason: str = ""
    certified: bool = False
    resumed: bool = False
    cached: bool = False

    @property
    def finder(self) -> str:
        return (self.worker or self.engine) + ", from the cache" * self.cached


@dataclass(frozen=True)
class Steps:
    """No open property fails within this many steps."""

    steps: int


@dataclass(frozen=True)
class Induction:
    """A trace breaks induction over so many steps. `cause` has the values of a few registers."""

    depth: int
    cause: dict[str, str]


@dataclass(frozen=True)
class Helpers:
    """The file has so many, which may be `enough` for induction over so many steps."""

    count: int
    enough: bool
    steps: int


@dataclass(frozen=True)
class Facts:
    """What has been discovered. It holds from this step on."""

    facts: list[str]
    first_step: int


@dataclass(frozen=True)
class Conflict:
    """The constraints, each with its `index`, that leave no trace that includes this step."""

    step: int
    constraints: list[dict[str, Any]]


@dataclass(frozen=True)
class NeverEnabled:
    """That `holds` of this property, or is `bounded` by the depth."""

    index: int
    verdict: str


@dataclass(frozen=True)
class Unneeded:
    """What the proofs can do without, each with its `index` and perhaps a `name`."""

    constraints: list[dict[str, Any]]
    registers: list[dict[str, Any]]


@dataclass(frozen=True)
class End:
    """The check's last event. The assumptions allow no trace that includes step `dead_end`."""

    stopped: str | None = None
    dead_end: int | None = None
    no_fair_run: bool = False


@dataclass(frozen=True)
class Checked:
    """The check has ended with no error. Traces and the look past the depth may follow."""


@dataclass(frozen=True)
class Trace:
    """What became of the witness in which a property is met in this step."""

    name: str
    index: int
    step: int
    warnings: list[str]
    is_of_induction: bool = False
    is_replayed: bool = False
    is_stuck: bool = False
    first_broken_assumption: int | None = None
    # The position of each assertion that fails on the trace, with the step.
    failures: list[tuple[int, int]] = field(default_factory=list)
    # The same for the concurrent ones, with the step in which the attempt began.
    attempts: list[tuple[int, int]] = field(default_factory=list)
    written: list[str] = field(default_factory=list)
    # Its `lines` for people, and the waveform of the signals that those name.
    explanation: dict[str, Any] | None = None


@dataclass(frozen=True)
class Coverage:
    """How many assertions count, and of how many. Each line has a file, a number and a grade."""

    assertions: tuple[int, int]
    lines: list[tuple[str, int, str]]


@dataclass(frozen=True)
class NoCoverage:
    cause: str


@dataclass(frozen=True)
class FalseTrace:
    """A witness does not replay on the design."""

    cause: str


@dataclass(frozen=True)
class Beyond:
    """Of the bounded properties, those that hold at any depth, and those that fail in a step."""

    proved: list[int]
    failures: list[tuple[int, int]]


@dataclass(frozen=True)
class EnoughDepth:
    """This depth reaches every state that the properties depend on."""

    depth: int


_KINDS: dict[str, Any] = {
    kind.__name__.lower(): kind
    for kind in (
        *(Unmapped, Census, Asked, Verdict, Steps, Induction, Conflict, NeverEnabled, Unneeded),
        *(End, Checked, Trace, FalseTrace, Beyond, EnoughDepth, Helpers, Facts),
        *(Coverage, NoCoverage),
    )
}


class EventFile:
    """Gives each complete line once."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._position = 0
        # The events of an earlier run must never be taken for those of this one.
        path.unlink(missing_ok=True)

    def read(self) -> list[object]:
        """The events since the last call."""
        try:
            with self._path.open("rb") as file:
                file.seek(self._position)
                complete, newline, _ = file.read().rpartition(b"\n")
        except FileNotFoundError:
            return []
        self._position += len(complete + newline)
        return [event for line in complete.splitlines() if (event := _parse(line))]


def _parse(line: bytes) -> object | None:
    given = json.loads(line)
    if (kind := _KINDS.get(given["event"].replace("-", ""))) is None:
        return None
    names = (one.name for one in dataclasses.fields(kind))
    event: object = kind(**{name: given[name] for name in names if given.get(name) is not None})
    return event
