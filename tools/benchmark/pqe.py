"""`proveprop pqe` beside the plain loop of `tools/plain_pqe.rs`, on unrollings of circuits.

A circuit is unrolled from its initial states, and the free variables are its last state. One clause
of the last step is taken out: in turn one that has a free variable, and any one.
"""

from __future__ import annotations

import os
import random
import subprocess
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

from .measure import measure, table

STEPS = 5
TRUE = 1


@dataclass
class Unrolling:
    variables: int = TRUE
    clauses: list[tuple[int, ...]] = field(default_factory=lambda: [(TRUE,)])
    last_step: int = 0
    """The place of the last step's first clause."""
    free: int = 0
    """So many variables are free. They come last, and each has two of the last clauses."""

    def fresh(self) -> int:
        self.variables += 1
        return self.variables

    def both(self, a: int, b: int) -> int:
        if -TRUE in (a, b) or a == -b:
            return -TRUE
        if TRUE in (a, b) or a == b:
            return b if a == TRUE else a
        gate = self.fresh()
        self.clauses += [(-gate, a), (-gate, b), (gate, -a, -b)]
        return gate

    def to_dimacs(self) -> str:
        quantified = " ".join(map(str, range(1, self.variables - self.free + 1)))
        lines = [f"p cnf {self.variables} {len(self.clauses)}", f"e {quantified} 0"]
        return "\n".join(lines + [f"{' '.join(map(str, clause))} 0" for clause in self.clauses])


def unroll(aiger: str) -> Unrolling:
    """The unrolling of ASCII AIGER as `proveprop export` writes it, without its constraints."""
    header, *lines = aiger.splitlines()
    inputs, latches, outputs, gates, *others = map(int, header.split()[2:])
    rows = [list(map(int, line.split())) for line in lines if line[:1].isdigit()]
    latch_rows = rows[inputs : inputs + latches]
    gate_rows = rows[inputs + latches + outputs + sum(others) :][:gates]
    cnf, signals = Unrolling(), {0: -TRUE}

    def signal(literal: int) -> int:
        return -signals[literal - 1] if literal % 2 else signals[literal]

    state = [
        signal(reset) if reset < 2 else cnf.fresh()
        for _, _, reset, *_ in ([*row, 0] for row in latch_rows)
    ]
    for _ in range(STEPS):
        cnf.last_step = len(cnf.clauses)
        signals.update((row[0], cnf.fresh()) for row in rows[:inputs])
        signals.update((row[0], value) for row, value in zip(latch_rows, state))
        for gate, a, b in gate_rows:
            signals[gate] = cnf.both(signal(a), signal(b))
        state = [signal(row[1]) for row in latch_rows]
    for value in state:
        free = cnf.fresh()
        cnf.clauses += [(-free, value), (free, -value)]
    cnf.free = latches
    return cnf


def main(models: list[Path], problems: int, timeout: float) -> int:
    ours = os.environ.get("PROVEPROP", "proveprop")
    plain = str(Path(ours).parent / "examples/plain_pqe")
    runs: list[list[float | None]] = []
    for model in models:
        export = subprocess.run([ours, "export", model, "-"], capture_output=True, check=True)
        cnf, choices = unroll(export.stdout.decode()), random.Random(model.name)
        with tempfile.NamedTemporaryFile("w", suffix=".cnf") as file:
            print(cnf.to_dimacs(), file=file, flush=True)
            for problem in range(problems):
                first = cnf.last_step if problem % 2 else len(cnf.clauses) - 2 * cnf.free
                clause = str(choices.randrange(first, len(cnf.clauses)) + 1)
                commands = (
                    [ours, "pqe", file.name, "--take-out", clause],
                    [plain, file.name, clause],
                )
                both = [measure(command, timeout) for command in commands]
                runs.append(
                    [run.seconds if run.output.startswith("p cnf") else None for run in both]
                )
                seconds = " ".join("     -" if own is None else f"{own:6.2f}" for own in runs[-1])
                print(f"{model.name:24} {len(cnf.clauses):8} {clause:>8} {seconds}", flush=True)
    rows = []
    for place, name in enumerate(["proveprop pqe", "The plain loop"]):
        finished = sum(run[place] is not None for run in runs)
        total = sum(run[place] or timeout for run in runs)
        shared = sum(run[place] or 0 for run in runs if None not in run)
        rows.append([name, f"{finished} of {len(runs)}", f"{total:.1f} s", f"{shared:.1f} s"])
    print(table(["Solver", "Finished", "Total", "Where both finish"], rows))
    return 0
