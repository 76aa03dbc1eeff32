"""Jobs of real size: many properties in one run, and a million gates."""

from __future__ import annotations

import re
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

from .measure import abc, check, measure, table


def generated(folder: str, name: str, *options: str) -> Path:
    # Another process makes it, because a child's peak memory starts from its parent's.
    path = Path(folder, f"{name}.aig")
    subprocess.run(
        [sys.executable, "-B", "-m", "benchmark", "generate", path, *options], check=True
    )
    return path


def tally(report: dict[str, Any]) -> str:
    counts = Counter(entry["verdict"] for entry in report["properties"])
    return f"{counts['holds']} / {counts['fails']} / {counts['unknown']}"


def properties(models: list[Path], timeout: float) -> int:
    """Return 1 if some property has another verdict alone than among all."""
    rows, differences = [], 0
    with tempfile.TemporaryDirectory() as folder:
        for model in models or [
            generated(folder, f"assertions-{n}", f"--assertions={n}") for n in (100, 1000)
        ]:
            together, report = check(model, ["--keep-going"], timeout)
            if not report:
                sys.exit(together.output)
            apart = 0.0
            for entry in report["properties"]:
                alone, own = check(model, ["--property", str(entry["index"])], timeout)
                apart += alone.seconds
                if own.get("verdict") != entry["verdict"]:
                    differences += 1
                    print(f"{model.name}: {own.get('verdict')} alone, but among all {entry}")
            times = [f"{together.seconds:.2f}", f"{apart:.2f}", f"{apart / together.seconds:.1f}"]
            rows.append([model.name, tally(report), *times, *abc_on_all(model, timeout)])
    header = ["Design", "Hold / fail / open", "One run (s)", "One run each (s)", "Ratio"]
    print(table([*header, "ABC `pdr -a`: hold / fail / open", "ABC (s)"], rows), end="")
    return 1 if differences else 0


def abc_on_all(model: Path, timeout: float) -> list[str]:
    command = abc(model, f"pdr -a -T {timeout:.0f}")
    if command is None:
        return ["", ""]
    measured = measure(command, 2 * timeout)
    counts = re.search(r"Proved = (\d+)\. Disproved = (\d+)\. Undecided = (\d+)", measured.output)
    return [" / ".join(counts.groups()) if counts else "no answer", f"{measured.seconds:.2f}"]


def size() -> int:
    """Return 1 if some property is left open."""
    rows, is_decided = [], True
    with tempfile.TemporaryDirectory() as folder:
        for gates in (100_000, 1_000_000):
            options = f"--gates={gates}", f"--assertions={gates // 5000}", "--easy"
            model = generated(folder, str(gates), *options)
            with model.open("rb") as file:
                _, _, _, latches, _, ands, *_ = file.readline().decode().split()
            measured, report = check(model, ["--keep-going"], 60)
            is_decided &= all(entry["verdict"] != "unknown" for entry in report["properties"])
            cost = f"{measured.seconds:.2f}", f"{measured.megabytes:.0f}"
            rows.append([ands, latches, tally(report), *cost])
    header = ["Gates", "Latches", "Hold / fail / open", "Time (s)", "Peak memory (MB)"]
    print(table(header, rows), end="")
    return 0 if is_decided else 1
