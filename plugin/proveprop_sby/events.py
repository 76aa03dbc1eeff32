"""Follows the file that `proveprop check --events` writes, one JSON object a line."""

from __future__ import annotations

import json
from dataclasses import dataclass
from pathlib import Path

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


class EventFile:
    """Gives each complete line once."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._position = 0
        # The events of an earlier run must never be taken for those of this one.
        path.unlink(missing_ok=True)

    def read(self) -> list[Verdict | Progress | End]:
        """The events since the last call."""
        try:
            with self._path.open("rb") as file:
                file.seek(self._position)
                complete, newline, _ = file.read().rpartition(b"\n")
        except FileNotFoundError:
            return []
        self._position += len(complete + newline)
        return [event for line in complete.splitlines() if (event := _parse(line))]


def _parse(line: bytes) -> Verdict | Progress | End | None:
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
        )
    if fields["event"] == "steps":
        return Progress(fields["steps"])
    if fields["event"] == "end":
        return End(fields.get("stopped"), fields.get("dead_end"), bool(fields.get("no_fair_run")))
    return None
