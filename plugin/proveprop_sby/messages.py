"""The text after an assertion's `else`, where Yosys's front end or a monitor has kept it."""

from __future__ import annotations

import functools
import json
import re
from pathlib import Path
from typing import Any

from . import sva
from .ledger import Property

# Yosys spells a value that is to be printed like `{4:> du}`.
_VALUE = re.compile(r"\{\d+:[^}]*\}")


def of(workdir: str, subject: Property) -> str:
    """The message, if there is one, with `?` for each value, since the waveform has those."""
    text = _all(workdir).get((subject.statement.name, subject.statement.location), "")
    return " ".join(_VALUE.sub("?", text).split())


@functools.cache
def _all(workdir: str) -> dict[tuple[str, str], str]:
    """By name and place, from the file in which SymbiYosys found the statements."""
    modules = json.loads(Path(workdir, "model/design.json").read_bytes())["modules"]
    cells = [cell for module in modules for sort in module["cell_sorts"] for cell in sort["cells"]]
    of_monitors = sva.census(workdir).get("messages", {})

    def message(cell: dict[str, Any]) -> object:
        own = of_monitors.get(cell["attributes"].get("proveprop_statement"))
        return own or cell["parameters"].get("FORMAT")

    return {
        (cell["name"], cell["attributes"].get("src", "")): text
        for cell in cells
        # An empty text is written as `true`.
        if isinstance(text := message(cell), str)
    }
