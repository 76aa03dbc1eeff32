"""Writes an engine line's `summary.json`, from which `proveprop summary` makes its overview."""

from __future__ import annotations

import json
import time
from collections.abc import Collection, Mapping
from pathlib import Path

from . import census
from .events import Trace, Verdict
from .ledger import Ledger, Property

_VERSION = 1


def entry(
    subject: Property, verdict: Verdict, trace: Trace | None, is_never_enabled: bool
) -> dict[str, object]:
    files = [] if trace is None else trace.written
    return {
        "name": subject.name,
        "kind": subject.statement.celltype.removeprefix("$"),
        "place": subject.place,
        "verdict": verdict.verdict,
        "step": verdict.step,
        "steps_checked": verdict.steps_checked,
        "finder": verdict.finder if verdict.verdict in ("holds", "fails") else "",
        "certified": verdict.certified,
        "is_never_enabled": is_never_enabled,
        "waveform": next((file for file in files if file.endswith((".vcd", ".fst"))), None),
        "explanation": None if trace is None else trace.explanation,
    }


def write(
    ledger: Ledger, entries: Collection[Mapping[str, object]], is_vacuous: bool, skip: int
) -> None:
    task, start = ledger.task, f"{ledger.label}: "
    kinds = ("assert", "cover", "live")
    notes = [
        line.removeprefix(start)
        for line in task.summary.lines
        if line.startswith((start, "Warning: "))
    ]
    record = {
        "version": _VERSION,
        "seconds": round(time.monotonic() - task.start_clock_time, 2),
        "is_vacuous": is_vacuous,
        "skip": skip,
        "properties": entries,
        "statements": {kind: len(census.listed(task, f"${kind}")) for kind in kinds},
        "notes": notes,
        "remarks": [note for note in notes if note not in ledger.restated],
    }
    draft = Path(task.workdir, ledger.label, "summary.draft")
    text = json.dumps(record, ensure_ascii=False)
    draft.write_text(text, encoding="utf-8", errors="replace")
    draft.replace(draft.with_suffix(".json"))
