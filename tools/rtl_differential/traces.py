"""Tries the files of a trace in outside tools: the witness in `smtbmc`, and the bench in Icarus."""

from __future__ import annotations

import re
from pathlib import Path

from .design import SOURCE_FILE, Design
from .programs import Programs, Run, run
from .reference import MODEL
from .symbiyosys import Job, plain_name

_STATEMENT = re.compile(r"(?m)(?:\w+: )?\b(assert|assume|cover) \((.*)\);$")
_MET = re.compile(r"(?:Assert failed in|Reached cover statement in step \d+ at) (.*?): (.*)")


def replay(programs: Programs, design: Design, job: Job, witness: Path, step: int) -> Run:
    """Has `smtbmc` follow the witness, and check all properties in this one step."""
    command = [programs.smtbmc, "-s", programs.solver, "--noprogress", "--keep-going"]
    command += ["-c"] * (design.mode == "cover")
    command += ["-t", f"{step}:{step + 1}", "--yw", str(witness.relative_to(job.folder))]
    return run([*command, MODEL], job.folder)


def has_lost_solver(replayed: Run) -> bool:
    """Whether the solver died when asked for a value, as Yices may with a memory."""
    return re.search(r'smtio\.py", line \d+, in get\b', replayed.text) is not None


def met_in(replayed: Run) -> set[str]:
    """The properties that `smtbmc` reported."""
    names = set()
    for path, description in _MET.findall(replayed.text):
        # A statement without a label is reported as `LOCATION (NAME)`.
        name = re.sub(r".* \((.*)\)", r"\1", description.removesuffix(" [failed before]"))
        names.add(plain_name(f"{path}.{name}"))
    return names


def simulable_source(design: Design) -> str:
    """The source, line for line, as Icarus takes it.

    An assertion fails only on a plain 0, since otherwise a bench that set nothing would fail all.
    """

    def rewrite(statement: re.Match[str]) -> str:
        return (
            f"assert ((|({statement[2]})) !== 1'b0);" if statement[1] == "assert" else "begin end"
        )

    return _STATEMENT.sub(rewrite, re.sub(r"\(\* parallel_case.*?\*\) ", "", design.source()))


def compile_in_icarus(design: Design, job: Job, bench: Path | None) -> Run:
    """Compiles the source, beside the bench if there is one."""
    (job.folder / SOURCE_FILE).write_text(simulable_source(design))
    command = ["iverilog", "-g2012", "-o", "bench", SOURCE_FILE]
    command += ["-s", "testbench", str(bench.relative_to(job.folder))] if bench else []
    return run(command, job.folder)


def simulate(job: Job) -> Run:
    """Runs what was compiled last."""
    return run(["vvp", "-n", "bench", "+vcd=bench.vcd"], job.folder)


def has_failed(simulated: Run, location: str) -> bool:
    """Whether the assertion at this location, as Yosys gives it, failed in the simulation."""
    failed = re.findall(rf"ERROR: {re.escape(SOURCE_FILE)}:(\d+):", simulated.text)
    # After flattening, a location also has the lines of instances, where no assertion stands.
    return not set(failed).isdisjoint(re.findall(r"-(\d+)\.\d+", location))
