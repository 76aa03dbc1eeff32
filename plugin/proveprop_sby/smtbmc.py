"""The engine line `smtbmc [FLAGS] proveprop`, which flows such as riscv-formal write."""

from __future__ import annotations

import getopt

NAME = "proveprop"

# How `smtbmc` talks to a solver, and which half of a proof it does. We always do both.
_IGNORED = ("nomem", "syn", "stbv", "stdt", "unroll", "nounroll", "dumpsmt2", "progress")
_HALVES = ("basecase", "induction")
_FLAGS = [*_IGNORED, *_HALVES, "presat", "nopresat", "keep-going", "seed="]


def is_ours(words: list[str]) -> bool:
    """Whether an engine line runs proveprop, in either form."""
    return words[0] == NAME or (words[0] == "smtbmc" and NAME in words[1:])


def options(words: list[str], mode: str) -> list[str]:
    """The words of our own engine line that mean the same."""
    if words[0] == NAME:
        return words[1:]
    if mode == "live":
        raise ValueError("smtbmc has no mode live. Write the engine line `proveprop`")
    try:
        flags, (solver, *rest) = getopt.getopt(words[1:], "", _FLAGS)
    except (getopt.GetoptError, ValueError) as error:
        raise ValueError(f"smtbmc {NAME}: {error}") from None
    if solver != NAME:
        raise ValueError(f"smtbmc {NAME}: `{solver}` stands where the solver belongs")
    presat = [name for name, _ in flags if name in ("--presat", "--nopresat")][-1:]
    own = ["--induction-only"] * (mode == "prove")
    own += ["--presat"] * (mode != "cover" and presat != ["--nopresat"])
    own += [f"--seed={value}" for name, value in flags if name == "--seed"]
    own += ["--keep-going"] * any(name == "--keep-going" for name, _ in flags)
    return own + [word for word in rest if word != "--"]
