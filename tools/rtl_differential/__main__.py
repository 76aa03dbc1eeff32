"""The command line: tries design after design, shrinks what disagrees, and prints a tally."""

from __future__ import annotations

import argparse
import itertools
import math
import os
import shlex
import sys
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from pathlib import Path

from . import programs, symbiyosys
from .design import Design
from .generate import generate
from .shrink import shrink
from .trial import WARM_LINE, Disagreement, Trial, run_trials

_COMMAND = "python -m tools.rtl_differential"
_LINES = ["proveprop --aiger", "proveprop --btor"]
# With this many designs for each SymbiYosys, its start is a twentieth of the cost.
_BATCH = 12
_ALWAYS_TALLIED = (
    "designs compared",
    "assertions passed",
    "assertions failed",
    "goals reached",
    "goals unreached",
    "traces replayed",
    "benches run",
)


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog=_COMMAND, description="Compares $PROVEPROP with smtbmc on random Verilog designs."
    )
    option = parser.add_argument
    option("--seed", type=int, default=0)
    option("--first", type=int, default=0, help="the number of the first design")
    option("--designs", type=int, help="how many to try (default: 100, or no limit with --seconds)")
    option("--seconds", type=float, help="start no more designs after this time")
    option("--jobs", type=int, default=os.cpu_count() or 1, help="designs at a time")
    option("--line", action="append", help=f"an engine line; may be repeated (default: {_LINES})")
    option("--edits", action="store_true", help="compare a cold run with one after a random edit")
    option("--traces", type=int, default=1, help="how many to replay for each line and design")
    option("--shrink", type=int, default=2, help="how many designs to shrink of each kind of fault")
    option("--tries", type=int, default=60, help="how many smaller designs to try in shrinking one")
    option("--output", type=Path, default=programs.ROOT / "target/rtl-differential")
    args = parser.parse_args()
    args.line = args.line or (["proveprop", WARM_LINE] if args.edits else _LINES)
    if args.designs is None and args.seconds is None:
        args.designs = 100
    return args


def trials(args: argparse.Namespace, found: programs.Programs) -> Iterator[tuple[int, Trial]]:
    """The finished trials with their numbers, a batch at a time."""
    started = time.monotonic()
    numbers = itertools.islice(itertools.count(args.first), args.designs)
    size = min(_BATCH, math.ceil(args.designs / args.jobs)) if args.designs else _BATCH
    running: dict[Future[None], dict[int, Trial]] = {}
    with ThreadPoolExecutor(args.jobs) as pool:
        while True:
            is_in_time = args.seconds is None or time.monotonic() - started < args.seconds
            while is_in_time and len(running) < args.jobs:
                batch = {
                    index: Trial(found, generate(args.seed, index), args.line, args.traces)
                    for index in itertools.islice(numbers, size)
                }
                if not batch:
                    break
                running[pool.submit(run_trials, found, list(batch.values()))] = batch
            if not running:
                return
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                future.result()
                yield from running.pop(future).items()


def shrunk(trial: Trial, fault: Disagreement, tries: int) -> tuple[Design, Disagreement]:
    """A smaller design with the same kind of fault, and the fault as it shows there."""
    faults = {trial.design: fault}

    def shows_fault(design: Design) -> bool:
        traces = sys.maxsize if fault.kind.needs_traces else 0
        smaller = Trial(trial.programs, design, fault.lines, traces)
        run_trials(trial.programs, [smaller])
        for other in smaller.disagreements:
            if other.kind == fault.kind:
                faults[design] = other
                return True
        return False

    design = shrink(trial.design, shows_fault, tries)
    return design, faults[design]


def report(args: argparse.Namespace, index: int, design: Design, fault: Disagreement) -> None:
    """Saves the job, and prints the fault with the command that finds it again."""
    again = [f"--seed={args.seed}", f"--first={index}", "--designs=1", f"--traces={args.traces}"]
    again += [f"--line={line}" for line in args.line if args.line != _LINES]
    what = f"{fault.kind.value} under `{'` with `'.join(fault.lines)}`: {fault.detail}"
    command = f"{_COMMAND} {shlex.join(again)}"
    job = design.job([symbiyosys.engine(line) for line in fault.lines])
    file = args.output / f"{args.seed}-{index}-{fault.kind.value}.sby"
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(f"# {what}\n# {command}\n{job}")
    print(f"design {index}: {what}\n  {os.path.relpath(file)}\n  {command}", flush=True)


def main() -> int:
    args = parse()
    found = programs.find()
    print(f"{found.proveprop} against {found.smtbmc} with {found.solver}", flush=True)
    tally = Counter(dict.fromkeys(_ALWAYS_TALLIED, 0))
    faults: Counter[str] = Counter()
    for index, trial in trials(args, found):
        tally.update(trial.tally)
        for kind, fault in {fault.kind.value: fault for fault in trial.disagreements}.items():
            faults[kind] += 1
            tries = args.tries if faults[kind] <= args.shrink else 0
            report(args, index, *shrunk(trial, fault, tries))
    for what in [*_ALWAYS_TALLIED, *sorted(tally.keys() - _ALWAYS_TALLIED)]:
        print(f"{tally[what]:7} {what}")
    for kind, count in sorted(faults.items()):
        print(f"{count:7} designs disagree: {kind}")
    if not faults:
        print("No disagreement." if tally["designs compared"] else "No design was compared.")
    return 1 if faults or not tally["designs compared"] else 0


if __name__ == "__main__":
    sys.exit(main())
