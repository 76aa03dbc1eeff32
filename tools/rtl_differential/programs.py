"""Finds the outside programs, and runs them under a time limit."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]

# Far more than any program needs for one design.
SECONDS = 60
_SECONDS_TO_STOP = 5
_SOLVERS = {"yices": ("yices-smt2", "--incremental"), "z3": ("z3", "-smt2", "-in")}


@dataclass(frozen=True)
class Programs:
    proveprop: str
    smtbmc: str
    solver: str
    has_icarus: bool

    @property
    def solver_command(self) -> Sequence[str]:
        return _SOLVERS[self.solver]


def find() -> Programs:
    """A native Yosys and Yices if there are any. Ends the process if a program is missing."""
    proveprop = Path(os.environ.get("PROVEPROP", ROOT / "target/debug/proveprop")).resolve()
    if not proveprop.is_file():
        raise SystemExit(f"there is no {proveprop}: build it, or set PROVEPROP")
    prefix = "" if shutil.which("sby") and shutil.which("yosys") else "yowasp-"
    solver = "yices" if shutil.which(_SOLVERS["yices"][0]) else "z3"
    yosys, smtbmc = f"{prefix}yosys", f"{prefix}yosys-smtbmc"
    for needed in (yosys, smtbmc, _SOLVERS[solver][0]):
        if not shutil.which(needed):
            raise SystemExit(f"{needed} is not on PATH: scripts/test sets it up")
    has_icarus = bool(shutil.which("iverilog") and shutil.which("vvp"))
    return Programs(str(proveprop), smtbmc, solver, has_icarus)


@dataclass(frozen=True)
class Run:
    """The exit status is None if the time ran out. The text has both output streams."""

    status: int | None
    text: str

    @property
    def complaint(self) -> str:
        """The line that best says what went wrong."""
        if self.status is None:
            return "it hangs"
        lines = self.text.splitlines() or ["no output"]
        if "Traceback" in self.text:
            return lines[-1].strip()
        errors = (
            line for line in lines if re.search(r"(?i)(?<!\$)error|sorry: (?!constant)", line)
        )
        return re.sub(r"^SBY [^]]*\] ", "", next(errors, lines[-1])).strip()


def run(
    command: Sequence[str], folder: Path, standard_input: str = "", seconds: int = SECONDS
) -> Run:
    with subprocess.Popen(
        command,
        cwd=folder,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
    ) as process:
        try:
            text, _ = process.communicate(standard_input, timeout=seconds)
            return Run(process.returncode, text)
        except subprocess.TimeoutExpired as expiry:
            # On SIGTERM, SymbiYosys ends the programs that it has started.
            process.terminate()
            try:
                process.wait(_SECONDS_TO_STOP)
            except subprocess.TimeoutExpired:
                process.kill()
            return Run(None, (expiry.output or b"").decode(errors="replace"))
