"""Accounts for every statement of the design in the model, so that a PASS leaves none out.

SymbiYosys lists the statements right after the user's script. The binary lists those that it found
in the prepared design. The two lists must hold the same, but for what the mode does not check.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from sby_core import SbyTask
from sby_design import SbyProperty, pretty_path

from .ledger import Property

# `opt` merges statements that have one condition, unless they are marked.
_KEEP_STATEMENTS = "setattr -set keep 1 t:$check t:$assert t:$assume t:$cover t:$live t:$fair"


def keep_twins(task: SbyTask) -> None:
    """Changes the script that prepares the design, so that it keeps every statement."""
    script, read = Path(task.workdir, "model/design_prep.ys"), b"\nread_rtlil design.il\n"
    script.write_bytes(script.read_bytes().replace(read, read + f"{_KEEP_STATEMENTS}\n".encode()))


def take(task: SbyTask, found: Iterable[Mapping[str, Any]]) -> list[Property]:
    """SymbiYosys's statement for each that the binary found. Raises unless all are there."""
    unmatched: dict[tuple[str, str], list[SbyProperty]] = defaultdict(list)
    for statement in task.design.hierarchy:
        unmatched[_prepared_kind(task, statement), _key(statement.path[1:])].append(statement)
    matched = []
    for position, entry in enumerate(found):
        path = tuple(entry["path"])
        namesakes = unmatched[f"${entry['kind']}", _key(path)]
        if not namesakes:
            raise ValueError(f"SymbiYosys does not list the statement {pretty_path(path)}")
        matched.append(Property(position, namesakes.pop(0)))
    needed = _needed_kinds(task)
    for missing in (one for rest in unmatched.values() for one in rest if one.celltype in needed):
        raise ValueError(
            f"the statement {missing.hdlname} at {missing.location} is missing from the design "
            "that SymbiYosys prepared, so no verdict can be given"
        )
    return matched


def listed(task: SbyTask, kind: str) -> list[SbyProperty]:
    """The statements of one kind, such as `$live`, that the user's script leaves."""
    return [statement for statement in task.design.hierarchy if statement.celltype == kind]


def _prepared_kind(task: SbyTask, statement: SbyProperty) -> str:
    is_assumed = task.opt_mode == "live" and statement.celltype == "$assert"
    return "$assume" if is_assumed else statement.celltype


def _needed_kinds(task: SbyTask) -> tuple[str, ...]:
    if task.opt_mode == "live":
        return "$assume", "$assert", "$live", "$fair"
    if task.opt_mode != "cover":
        return "$assume", "$assert"
    return ("$assume", "$cover", "$assert") if task.opt_cover_assert else ("$assume", "$cover")


def _key(path: tuple[str, ...]) -> str:
    """A path less the backslashes that SymbiYosys doubles before a digit or a backslash.

    Before `$` it has none or two, by the version of Yosys.
    """
    return " ".join(re.sub(r"^\\{1,2}(?=\$)|^\\(?=\\[\\0-9])", "", name) for name in path)
