"""The command line: runs job after job through SymbiYosys, and prints what disagrees."""

from __future__ import annotations

import argparse
import os
import re
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from random import Random

from .cases import KINDS, Job, job

_ROOT = Path(__file__).parents[2]
_PROVEPROP = Path(os.environ.get("PROVEPROP", _ROOT / "target/debug/proveprop")).resolve()
_OUTPUT = _ROOT / "target/sva-differential"
_SCRIPTS = ("read -formal cases.sv", "read_slang -j 1 cases.sv --top top")
_CASES = 20
_MET = re.compile(
    r"(?:Failed|Reached|liveness) [a-z ]+ top\.\\?c(\d+)\.(\w+) at \S+ (?:in step (\d+)|fails)"
)
_BEGAN = re.compile(r"the attempt of top\.c(\d+)\.p that fails began in step (\d+)")
_TOO_LARGE = re.compile(r"cases\.sv:(\d+): (its monitor would|it would follow|one attempt would)")


def run(text: str) -> str:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "job.sby").write_text(text, encoding="utf-8")
        command = ["timeout", "-k", "2", "300", str(_PROVEPROP), "sby", "job.sby"]
        return subprocess.run(
            command, cwd=folder, capture_output=True, text=True, check=False
        ).stdout


def disagreements(made: Job, log: str) -> list[str]:
    if not re.search(r"DONE \((PASS|FAIL)", log):
        return [f"no verdict: {' '.join(re.findall(r'(?im)error.*$', log)[:1])}"]
    met = {(int(case), label): int(step or 0) for case, label, step in _MET.findall(log)}
    began = {int(case): int(step) for case, step in _BEGAN.findall(log)}
    found = []
    for number, case in enumerate(made.cases):
        got = {label: met.get((number, label)) for label in case.expected}
        if got != case.expected:
            found.append(f"case{number}: {got}, expected {case.expected}: {case.formula}")
        elif case.beginnings and began.get(number) not in case.beginnings:
            found.append(f"case{number}: no attempt of step {began.get(number)}: {case.formula}")
    return found


def trial(seed: int, index: int) -> tuple[Counter[str], list[str]]:
    """A property whose monitor is refused for its size is counted, and left out."""
    kind, turn = KINDS[index % len(KINDS)], index // len(KINDS)
    made, tally = job(kind, Random(f"{seed} {index}"), _CASES), Counter[str]()
    # `read_slang` knows no global clock.
    script = _SCRIPTS[0 if kind == "multiclock" else turn % 2]
    while large := _TOO_LARGE.search(log := run(made.text(script))):
        before = made.text(script).partition("[file cases.sv]\n")[2].splitlines()[: int(large[1])]
        del made.cases[before.count("endmodule")]
        tally["refused as too large"] += 1
    for case in made.cases:
        is_met = case.expected.get("p", None if len(case.expected) < 2 else 0) is not None
        tally[f"{kind}, {'with' if is_met else 'without'} a failure or match"] += 1
    found = disagreements(made, log)
    if found:
        _OUTPUT.mkdir(parents=True, exist_ok=True)
        (_OUTPUT / f"{seed}-{index}.sby").write_text(made.text(script), encoding="utf-8")
    return tally, [f"{os.path.relpath(_OUTPUT)}/{seed}-{index}.sby ({kind}) {own}" for own in found]


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="python -m tools.sva_differential",
        description="Compares $PROVEPROP with Annex F on random concurrent assertions.",
    )
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--first", type=int, default=0, help="the number of the first job")
    parser.add_argument(
        "--jobs", type=int, default=2 * len(KINDS), help=f"of {_CASES} properties each"
    )
    args = parser.parse_args()
    tally, faults = Counter[str](), 0
    with ProcessPoolExecutor() as pool:
        for own, found in pool.map(
            trial, [args.seed] * args.jobs, range(args.first, args.first + args.jobs)
        ):
            tally.update(own)
            faults += len(found)
            for line in found:
                print(line, flush=True)
    for what, count in sorted(tally.items()):
        print(f"{count:7} {what}")
    print(f"{faults} disagree." if faults else "No disagreement.")
    return 1 if faults or not tally else 0


if __name__ == "__main__":
    sys.exit(main())
