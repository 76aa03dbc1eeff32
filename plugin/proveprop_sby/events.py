"""Follows the file that `proveprop check --events` writes, one JSON object a line."""

from __future__ import annotations

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Union

# The exit statuses of `proveprop check` that come with an answer.
ANSWERS = (0, 10, 20, 30)


@dataclass(frozen=True)
class Verdict:
    """What is known of one property: `holds`, `fails`, `bounded` or `unknown`."""

    index: int
    verdict: str
    step: int
    loop_start: int | None
    steps_checked: int
    worker: str
    reason: str
    witness: str
    inputs_that_matter: list[int]
    is_certified: bool
    is_resumed: bool


@dataclass(frozen=True)
class Asked:
    """The properties that the engine line leaves in."""

    properties: list[int]


@dataclass(frozen=True)
class Induction:
    """A run from any state, for the BTOR2 model, in which a property fails in its last step."""

    index: int
    step: int
    witness: str


@dataclass(frozen=True)
class Conflict:
    """The positions of the constraints that together leave no trace that includes this step."""

    step: int
    constraints: list[int]


@dataclass(frozen=True)
class NeverEnabled:
    """That is proved of this property, or else it holds within the depth."""

    index: int
    is_proved: bool


@dataclass(frozen=True)
class Unneeded:
    """What the proofs can do without: constraints by position, and registers by name."""

    constraints: list[int]
    registers: list[str]


@dataclass(frozen=True)
class Progress:
    """No open property fails within this many steps."""

    steps: int


@dataclass(frozen=True)
class End:
    """The last event. The assumptions allow no trace that includes step `dead_end`."""

    stopped: str | None
    dead_end: int | None
    # Whether they allow no infinite one that is fair.
    is_unfair: bool


Event = Union[Asked, Verdict, Induction, Conflict, NeverEnabled, Unneeded, Progress, End]


class EventFile:
    """Gives each complete line once."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._position = 0
        # The events of an earlier run must never be taken for those of this one.
        path.unlink(missing_ok=True)

    def read(self) -> list[Event]:
        """The events since the last call."""
        try:
            with self._path.open("rb") as file:
                file.seek(self._position)
                complete, newline, _ = file.read().rpartition(b"\n")
        except FileNotFoundError:
            return []
        self._position += len(complete + newline)
        return [event for line in complete.splitlines() if (event := _parse(line))]


def _parse(line: bytes) -> Event | None:
    fields = json.loads(line)
    if fields["event"] == "verdict":
        return Verdict(
            index=fields["index"],
            verdict=fields["verdict"],
            step=fields.get("step") or 0,
            loop_start=fields.get("loop_start"),
            steps_checked=fields.get("steps_checked") or 0,
            worker=fields.get("worker") or fields.get("engine") or "simplification",
            reason=fields.get("reason") or "",
            witness=fields.get("witness") or "",
            inputs_that_matter=fields.get("inputs_that_matter") or [],
            is_certified=bool(fields.get("certified")),
            is_resumed=bool(fields.get("resumed")),
        )
    if fields["event"] == "asked":
        return Asked(fields["properties"])
    if fields["event"] == "induction":
        return Induction(fields["index"], fields["step"], fields["witness"])
    if fields["event"] == "conflict":
        return Conflict(fields["step"], [part["index"] for part in fields["constraints"]])
    if fields["event"] == "never-enabled":
        return NeverEnabled(fields["index"], fields["verdict"] == "holds")
    if fields["event"] == "unneeded":
        named = [part["name"] for part in fields["registers"] if "name" in part]
        return Unneeded([part["index"] for part in fields["constraints"]], named)
    if fields["event"] == "steps":
        return Progress(fields["steps"])
    if fields["event"] == "end":
        return End(fields.get("stopped"), fields.get("dead_end"), bool(fields.get("no_fair_run")))
    return None
