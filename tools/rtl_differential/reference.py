"""What a design means to `smtbmc`: the steps in which each property can be met.

The solver gets the model that SymbiYosys writes for `smtbmc`, unrolled as `smtbmc` unrolls it. It
is asked about each property in each step alone, so no verdict hides another, and assumptions that
conflict from some step on only leave nothing to meet there.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator

from .design import TOP
from .programs import Programs, run
from .symbiyosys import Job, plain_name

MODEL = "model/design_smt2.smt2"


class RefusedError(Exception):
    """The reference gives the design no meaning."""


Reference = dict[str, frozenset[int]]


def consult(programs: Programs, job: Job, depth: int) -> Reference:
    if not job.ended_well:
        raise RefusedError(job.process.complaint)
    model = (job.folder / MODEL).read_text()
    conditions = dict(_conditions(model))
    if conditions.keys() != job.properties.keys():
        raise RefusedError("its model has merged or dropped a statement")
    return _solve(programs, job, model, conditions, depth)


def _conditions(model: str) -> Iterator[tuple[str, str]]:
    """The name of each property, and the formula that says it is met in the state `state`."""
    notes: dict[str, list[list[str]]] = defaultdict(list)
    current = ""
    for note in re.findall(r"(?m)^; yosys-smt2-((?:module|cell|assert|cover) .*)$", model):
        words = note.split()
        if words[0] == "module":
            current = words[1]
        else:
            notes[current].append(words[:3])

    def walk(module: str, path: str, state: str) -> Iterator[tuple[str, str]]:
        for kind, which, name in notes[module]:
            if kind == "cell":
                yield from walk(which, f"{path}.{name}", f"(|{module}_h {name}| {state})")
            elif kind == "cover":
                yield plain_name(f"{path}.{name}"), f"(|{module}_c {which}| {state})"
            else:
                yield plain_name(f"{path}.{name}"), f"(not (|{module}_a {which}| {state}))"

    return walk(TOP, TOP, "state")


def _solve(
    programs: Programs, job: Job, model: str, conditions: dict[str, str], depth: int
) -> Reference:
    script = ["(set-logic QF_AUFBV)", model]
    for step in range(depth):
        state = f"s{step}"
        script.append(f"(declare-fun {state} () |{TOP}_s|)")
        facts = [f"(|{TOP}_u| {state})", f"(|{TOP}_h| {state})"]
        if step == 0:
            facts += [f"(|{TOP}_i| {state})", f"(|{TOP}_is| {state})"]
        else:
            facts += [f"(|{TOP}_t| s{step - 1} {state})", f"(not (|{TOP}_is| {state}))"]
        script += [f"(assert {fact})" for fact in facts]
        script += [
            f"(push 1) (assert (let ((state {state})) {condition})) (check-sat) (pop 1)"
            for condition in conditions.values()
        ]
    solver = run(programs.solver_command, job.folder, "\n".join([*script, "(exit)\n"]))
    replies = solver.text.split()
    if len(replies) != depth * len(conditions) or not set(replies) <= {"sat", "unsat"}:
        raise RefusedError(solver.complaint)
    return {
        name: frozenset(
            step for step, reply in enumerate(replies[index :: len(conditions)]) if reply == "sat"
        )
        for index, name in enumerate(conditions)
    }
