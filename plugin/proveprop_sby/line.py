"""A line `proveprop [ENGINE] [--aiger | --btor] [--look-beyond SECONDS] [options of check]`.

Only the options that change what a verdict means for the task are looked at. The binary judges all.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

_FORMS = ("--aiger", "--btor")
_OUTPUTS = ("--witness", "--vcd", "--certificate", "--report", "--events", "--proof")
_BESIDES = (
    "--helpers",
    "--coverage",
    "--cache",
    "--cache-size",
    "--discover-about",
    "--induction-trace",
)
_WHY = ("--induction-only", "--presat", "--never-enabled", "--unneeded", "--still-inputs")
_SHORT_FLAGS = {"k": "--keep-going", "q": "--quiet", "v": "--verbose"}
_SHORT_OPTIONS = {"d": "--depth", "e": "--engine", "j": "--jobs", "p": "--property"}


def _spelled_out(word: str) -> list[str]:
    """A word as long options and values, one to a word: `-kp3` is `--keep-going --property 3`."""
    if word.startswith("--"):
        return word.split("=", 1)
    letter, rest = word[1:2], word[2:]
    if word.startswith("-") and letter in _SHORT_FLAGS:
        return [_SHORT_FLAGS[letter], *(_spelled_out(f"-{rest}") if rest else [])]
    if word.startswith("-") and letter in _SHORT_OPTIONS:
        return [_SHORT_OPTIONS[letter], *([rest.removeprefix("=")] if rest else [])]
    return [word]


class EngineLine:
    """The words after `proveprop`."""

    def __init__(self, words: Sequence[str], skip: int | None) -> None:
        forms = {word for word in words if word in _FORMS}
        if len(forms) > 1:
            raise ValueError("--aiger and --btor rule each other out")
        # The option that forces a kind of model.
        self.form = forms.pop() if forms else None
        words = [word for word in words if word not in _FORMS]
        # A first word that is no option is an engine's name.
        words = ["--engine", *words] if words and not words[0].startswith("-") else words
        self._words = [part for word in words for part in _spelled_out(word)]
        # The first step that counts: the line's own, or else the task's.
        first = [str(skip or 0), *self.values("--skip")][-1]
        if not first.isdecimal():
            raise ValueError(f"--skip needs a number of steps, not `{first}`")
        self.skip = int(first)
        # The seconds for the look past the depth, if the line says.
        self.look_beyond: float | None = None
        for seconds in self.values("--look-beyond"):
            if not re.fullmatch(r"[0-9]{1,6}(\.[0-9]+)?", seconds):
                raise ValueError(f"--look-beyond needs seconds, such as 5 or 0, not `{seconds}`")
            self.look_beyond = float(seconds)

    @property
    def reach(self) -> str:
        """The steps of which a proof speaks."""
        return f"from step {self.skip} on" if self.skip else "at any depth"

    def changed(self, *, first: Sequence[str] = (), less: Sequence[str] = ()) -> EngineLine:
        """The line with more words before its own, and without some options."""
        form = [self.form] if self.form else []
        return EngineLine([*form, *first, *self.without(*less)], self.skip)

    def has(self, option: str) -> bool:
        return option in self._words

    def values(self, option: str) -> list[str]:
        """The word after each use of the option."""
        if self._words[-1:] == [option]:
            raise ValueError(f"{option} needs a value")
        return [value for word, value in zip(self._words, self._words[1:]) if word == option]

    def without(self, *options: str) -> list[str]:
        """The words for `proveprop check`, less these options and their values."""
        before = ["", *self._words]
        return [
            word
            for previous, word in zip(before, self._words)
            if word not in options and previous not in options
        ]

    def search_options(self) -> list[str]:
        """The words that say how to search, but not for what, how long, or where to write."""
        goals = ("--property", "--depth", "--skip", "--timeout", "--shard", "--resume")
        flags = ("--keep-going", "--cover", "--live", "--shortest", "--quiet", "--verbose", *_WHY)
        return [
            word
            for word in self.without(*_OUTPUTS, *goals, "--look-beyond", *_BESIDES)
            if word not in (*flags, "--discover")
        ]
