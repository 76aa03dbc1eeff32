"""Runs one command, measures it, and leaves none of its processes behind."""

from __future__ import annotations

import contextlib
import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

GRACE_SECONDS = 2
# Without this, ABC takes uninitialised latches as 0 and ignores constraints.
ABC_SETUP = "logic; undc; strash; zero; fold"


@dataclass
class Measured:
    output: str
    seconds: float
    megabytes: float
    """The peak resident memory of the largest process."""


def measure(command: list[str], timeout: float, folder: Path | None = None) -> Measured:
    with tempfile.TemporaryFile() as output:
        start = time.monotonic()
        child = subprocess.Popen(
            command,
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )

        def kill() -> None:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(child.pid, signal.SIGKILL)

        timer = threading.Timer(timeout, kill)
        timer.start()
        try:
            _, child.returncode, usage = os.wait4(child.pid, 0)
            seconds = time.monotonic() - start
        finally:
            timer.cancel()
            kill()
        output.seek(0)
        megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        return Measured(output.read().decode(errors="replace"), seconds, megabytes)


def check(model: Path, options: list[str], timeout: float) -> tuple[Measured, dict[str, Any]]:
    """Run `proveprop check`. The report is empty if it wrote none."""
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder, "report.json")
        command = [os.environ.get("PROVEPROP", "proveprop"), "check", str(model), *options]
        command += ["--timeout", str(timeout), "--report", str(report)]
        measured = measure(command, timeout + GRACE_SECONDS)
        return measured, json.loads(report.read_text()) if report.exists() else {}


def abc(model: Path, engine: str) -> list[str] | None:
    """The command that runs an engine of ABC, if ABC is installed and reads this model."""
    program = shutil.which("berkeley-abc") or shutil.which("yosys-abc") or shutil.which("abc")
    if program is None or model.suffix != ".aig" or '"' in str(model):
        return None
    return [program, "-c", f'read "{model}"; {ABC_SETUP}; {engine}']


def table(header: list[str], rows: list[list[str]]) -> str:
    """A Markdown table."""
    lines = [header, ["---"] * len(header), *rows]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)
