"""An engine line: `proveprop [--btor] [any options of proveprop check]`.

Only the options that change what a verdict means for the task are looked at. The binary judges all.
"""

from __future__ import annotations

from collections.abc import Sequence

_OUTPUTS = ("--witness", "--vcd", "--certificate", "--report", "--events", "--explain")


class EngineLine:
    """The words after `proveprop`."""

    def __init__(self, words: Sequence[str]) -> None:
        self.btor = "--btor" in words
        self._words: list[str] = []
        for word in words:
            if word != "--btor":
                self._words += word.split("=", 1) if word.startswith("--") else [word]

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
        flags = ("--keep-going", "--cover", "--quiet", "-q", "--verbose", "-v")
        return [word for word in self.without(*_OUTPUTS, *goals) if word not in flags]
