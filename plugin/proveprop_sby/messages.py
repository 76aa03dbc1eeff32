"""The text after an assertion's `else`, where Yosys's front end has kept it."""

from __future__ import annotations

import functools
import re
from pathlib import Path

from .ledger import Property

_CHECK = re.compile(r"^ *cell \$check (\S+)\n((?: +parameter .*\n)*)", re.MULTILINE)
_FORMAT = re.compile(r'\\FORMAT "(.+)"')
# Yosys spells a value that is to be printed like `{4:> du}`.
_VALUE = re.compile(r"\{\d+:[^}]*\}")


def of(workdir: str, subject: Property) -> str | None:
    """The message, with `?` for each value, since the waveform has those."""
    texts = _all(workdir).get(subject.statement.path[-1], set())
    # Namesakes in other modules leave it in doubt.
    return next(iter(texts)) or None if len(texts) == 1 else None


@functools.cache
def _all(workdir: str) -> dict[str, set[str]]:
    design = Path(workdir, "model/design.il").read_text(encoding="utf-8", errors="replace")
    texts: dict[str, set[str]] = {}
    for name, parameters in _CHECK.findall(design):
        text = "".join(_FORMAT.findall(parameters)).replace("\\n", " ").replace('\\"', '"')
        texts.setdefault(name, set()).add(_VALUE.sub("?", text).strip())
    return texts
