"""The engine line `smtbmc [FLAGS] proveprop`, which flows such as riscv-formal write."""

from __future__ import annotations

import getopt

NAME = "proveprop"

# How `smtbmc` talks to a solver, and which half of a proof it does. We always do both.
_IGNORED = ("stdt", "unroll", "nounroll", "dumpsmt2", "progress")
_HALVES = ("basecase", "induction")
# These change the model, and with it what an undefined value is.
_OF_THE_MODEL = ("nomem", "syn", "stbv")
_FLAGS = [*_IGNORED, *_HALVES, *_OF_THE_MODEL, "presat", "nopresat", "keep-going", "seed="]

# The options of `yosys-smtbmc` itself, which follow `--`. These bear on no verdict, or are
# overruled by SymbiYosys's own. Those that end in `=` take a value.
_HARMLESS = """
    --track-assumes --minimize-assumes --noinfo --binary --detect-loops --dump-all --smtc-init
    --noprogress --nocomments --unroll --noincr -S= --logic= --info= --smt2-option= --dump-smt2=
    --smtc-top= --vlogtb-top= --dump-vcd= --dump-yw= --dump-vlogtb= --dump-smtc= -t= --append=
""".split()
# These ask another question.
_REFUSED = """
    -g -i -c -m -s --noinit --final-only --assume-skipped --smtc --cex --aig --aig-noheader --yw
    --btorwit --check-witness --incremental --dummy
""".split()


def is_ours(words: list[str]) -> bool:
    """Whether an engine line runs proveprop, in either form."""
    return words[0] == NAME or (words[0] == "smtbmc" and NAME in words[1:])


def options(words: list[str], mode: str) -> list[str]:
    """The words of our own engine line that mean the same."""
    if words[0] == NAME:
        return words[1:]
    if mode == "live":
        raise ValueError("smtbmc has no mode live. Write the engine line `proveprop`")
    flags, rest = _parse(words)
    presat = [name for name, _ in flags if name in ("--presat", "--nopresat")][-1:]
    own = ["--induction-only"] * (mode == "prove")
    own += ["--presat"] * (mode != "cover" and presat != ["--nopresat"])
    own += [f"--seed={value}" for name, value in flags if name == "--seed"]
    own += ["--keep-going"] * any(name == "--keep-going" for name, _ in flags)
    passed = _less_those_of_smtbmc(rest)
    return [word for word in own if word not in passed] + passed


def flags_of_the_model(words: list[str]) -> set[str]:
    """Those of `nomem`, `syn` and `stbv` that the line has."""
    flags = [] if words[0] == NAME else _parse(words)[0]
    return {name.removeprefix("--") for name, _ in flags}.intersection(_OF_THE_MODEL)


def _parse(words: list[str]) -> tuple[list[tuple[str, str]], list[str]]:
    """The flags before the solver's name, and the words after it."""
    try:
        flags, (solver, *rest) = getopt.getopt(words[1:], "", _FLAGS)
    except (getopt.GetoptError, ValueError) as error:
        raise ValueError(f"smtbmc {NAME}: {error}") from None
    if solver != NAME:
        raise ValueError(f"smtbmc {NAME}: `{solver}` stands where the solver belongs")
    return flags, rest


def _less_those_of_smtbmc(words: list[str]) -> list[str]:
    """The words that are options of ours, which `--presat` and `--keep-going` are too."""
    own, rest = [], iter(words)
    for word in rest:
        name, has_value, _ = word.partition("=")
        if name in _REFUSED:
            raise ValueError(f"smtbmc {NAME}: {name} changes what is checked, and needs smtbmc")
        if f"{name}=" in _HARMLESS:
            if not has_value:
                next(rest, None)
        elif word not in ("--", *_HARMLESS):
            own.append(word)
    return own
