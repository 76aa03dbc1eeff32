"""Runs folders of models through proveprop and its peers, one run at a time.

No right answers are needed: two tools that disagree on a model make the exit status 1.
"""

from __future__ import annotations

import json
import re
import shutil
import sys
from collections import Counter
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Callable, Optional

from .measure import abc, check, measure, table
from .plot import cactus

OURS = "proveprop"
OWN_ENGINES = ("proveprop", "proveprop-star")
MODEL_NAME = re.compile(r".*\.(aag|aig|btor2?)(\.gz)?")

PeerCommand = Callable[[Path], Optional[list[str]]]


def ric3(model: Path, engine: str) -> list[str] | None:
    is_usable = shutil.which("rIC3") and model.suffix != ".gz"
    return ["rIC3", "-e", engine, str(model)] if is_usable else None


PEERS: dict[str, PeerCommand] = {
    "ric3": lambda model: ric3(model, "ic3"),
    "ric3-portfolio": lambda model: ric3(model, "portfolio"),
    "abc-pdr": lambda model: abc(model, "pdr"),
}


@dataclass
class Run:
    folder: str
    model: str
    tool: str
    timeout: float
    verdict: str
    engine: str
    seconds: float
    megabytes: float

    @property
    def solved(self) -> bool:
        return self.verdict in ("holds", "fails") and self.seconds <= self.timeout


def tools(alone: list[str], peers: list[str] | None) -> list[str]:
    return [OURS, *(f"--engine {engine}" for engine in alone), *(PEERS if peers is None else peers)]


def run(folder: Path, model: Path, tool: str, timeout: float) -> Run | None:
    """Return None if the tool is not installed, or does not read this model."""
    engine = ""
    if tool in PEERS:
        command = PEERS[tool](model)
        if command is None:
            return None
        measured = measure(command, timeout)
        verdict = "unknown"
        if re.search(r"\bUNSAT$|Property proved", measured.output, re.MULTILINE):
            verdict = "holds"
        elif re.search(r"\bSAT$|asserted in frame", measured.output, re.MULTILINE):
            verdict = "fails"
    else:
        measured, report = check(model, [] if tool == OURS else tool.split(), timeout)
        verdict = report.get("verdict", "error")
        deciding = [p for p in report.get("properties", []) if p["verdict"] == verdict]
        if deciding:
            engine = max(deciding, key=lambda p: p.get("seconds", 0)).get("engine", "")
    place = folder.resolve().name, str(model.relative_to(folder))
    return Run(*place, tool, timeout, verdict, engine, measured.seconds, measured.megabytes)


def main(
    folders: list[Path], names: list[str], timeout: float, output: Path, reuse: str | None
) -> int:
    output.mkdir(parents=True, exist_ok=True)
    log = output / "runs.jsonl"
    lines = log.read_text().splitlines() if reuse and log.exists() else []
    earlier = [Run(**json.loads(line)) for line in lines]
    known = {
        (r.folder, r.model, r.tool, r.timeout): r
        for r in earlier
        if reuse == "all" or r.tool in PEERS
    }
    runs = []
    with log.open("a" if reuse else "w") as saved:
        for folder in folders:
            models = sorted(path for path in folder.rglob("*") if MODEL_NAME.fullmatch(path.name))
            if not models:
                sys.exit(f"{folder} holds no .aag, .aig, .btor or .btor2 file")
            for model, tool in ((model, tool) for model in models for tool in names):
                key = folder.resolve().name, str(model.relative_to(folder)), tool, timeout
                if result := known.get(key) or run(folder, model, tool, timeout):
                    runs.append(result)
                    if key not in known:
                        print(json.dumps(asdict(result)), file=saved, flush=True)
                    print(f"{model} {tool}: {result.verdict} {result.seconds:.2f}", file=sys.stderr)

    disputed = [name for name, own in by_model(runs).items() if is_disputed(own)]
    text = "\n".join([results(runs), deciders(runs), exclusives(runs)])
    text += "".join(f"\nTHE TOOLS DISAGREE on {name}.\n" for name in disputed)
    (output / "table.md").write_text(text)
    times = {tool: [r.seconds for r in runs if r.tool == tool and r.solved] for tool in names}
    used = {tool: times[tool] for tool in names if any(r.tool == tool for r in runs)}
    (output / "cactus.svg").write_text(cactus(used, timeout))
    print(text, end="")
    return 1 if disputed else 0


def grouped(runs: list[Run], key: Callable[[Run], str]) -> dict[str, list[Run]]:
    groups: dict[str, list[Run]] = {}
    for result in runs:
        groups.setdefault(key(result), []).append(result)
    return groups


def by_model(runs: list[Run]) -> dict[str, list[Run]]:
    return grouped(runs, lambda r: f"{r.folder}/{r.model}")


def is_disputed(runs: list[Run]) -> bool:
    return {"holds", "fails"} <= {r.verdict for r in runs}


def results(runs: list[Run]) -> str:
    rows = []
    for folder, in_folder in grouped(runs, lambda r: r.folder).items():
        for tool, own in grouped(in_folder, lambda r: r.tool).items():
            solved = f"{sum(r.solved for r in own)} of {len(own)}"
            par2 = sum(r.seconds if r.solved else 2 * r.timeout for r in own) / len(own)
            peak = max(r.megabytes for r in own)
            rows.append([folder, f"`{tool}`", solved, f"{par2:.2f}", f"{peak:.0f}"])
    return table(["Models", "Tool", "Solved", "PAR-2 (s)", "Peak memory (MB)"], rows)


def deciders(runs: list[Run]) -> str:
    """How many models each engine decided in the default run."""
    ours = [r for r in runs if r.tool == OURS and r.solved and r.engine]
    engines = sorted({r.engine for r in ours})
    rows = []
    for folder, own in grouped(ours, lambda r: r.folder).items():
        counts = Counter(r.engine for r in own)
        rows.append([folder, *(str(counts[engine]) for engine in engines)])
    return table(["Decided by", *(f"`{engine}`" for engine in engines)], rows)


def exclusives(runs: list[Run]) -> str:
    """The models that no other engine or tool of this benchmark solved."""
    names = []
    for name, own in by_model(runs).items():
        solvers = {r.engine for r in own if r.solved}
        has_rival = any(r.engine not in OWN_ENGINES for r in own)
        if has_rival and solvers and solvers <= set(OWN_ENGINES):
            names.append(f"`{name}`")
    listed = f": {', '.join(names)}" if names else ""
    return f"Solved only by ProveProp or ProveProp\\*, {len(names)} models{listed}.\n"
