"""Mends SymbiYosys's JUnit file, which pastes names into XML as they are and gives no steps."""

from __future__ import annotations

import io
import re
from collections.abc import Callable, Sequence
from typing import TextIO

from sby_core import SbyTask
from sby_design import SbyProperty

# `xml.sax.saxutils` would do this, but importing it costs a tenth of a small job.
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"})


def _attribute(text: str) -> str:
    return text.translate(_ENTITIES)


def write(task: SbyTask, out: TextIO, names: Sequence[str], original: Callable[..., None]) -> None:
    """Writes what `original(out, *names)` writes, with names escaped and failures explained."""
    statements = task.design.hierarchy.get_property_list() if task.design else []
    plain = [(one.name, one.location, one.hierarchy) for one in statements]
    buffer = io.StringIO()
    try:
        for one, texts in zip(statements, plain):
            one.name, one.location, one.hierarchy = map(_attribute, texts)
        original(buffer, *map(_attribute, names))
    finally:
        for one, texts in zip(statements, plain):
            one.name, one.location, one.hierarchy = texts

    # There is one such element for each failed statement, in order.
    failed = iter(one for one in statements if one.status == "FAIL")
    failure = r'(<failure type="(?:ASSERT|COVER|LIVE|FAIR)" message="[^"]*)'
    out.write(re.sub(failure, lambda at: at[1] + _detail(task, next(failed)), buffer.getvalue()))


def _detail(task: SbyTask, statement: SbyProperty) -> str:
    steps = [
        event.step
        for engine in task.summary.engine_summaries.values()
        for trace in engine.traces.values()
        for event in trace.events.get("$assert", {}).get(statement.hdlname, ())
        if event.step is not None
    ]
    return _attribute(f" ({statement.hdlname} fails in step {min(steps)})") if steps else ""
