"""Has the binary turn each witness into the files that `smtbmc` would leave.

A witness that does not replay on the design makes the task an ERROR. If the files cannot be made
for any other reason, the verdict stands, with a warning: `check` has replayed it on the model.
"""

from __future__ import annotations

import contextlib
import json
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from . import yosys_sim
from .events import Induction, Verdict
from .ledger import Ledger, Property
from .line import EngineLine
from .model import Model
from .process import Process
from .stock import Stock

# The exit status of `plugin trace` for a witness that does not replay.
_FATAL = 1


@dataclass(frozen=True)
class _Findings:
    """What `plugin trace` gives back."""

    warnings: list[str]
    is_replayed: bool = False
    is_stuck: bool = False
    first_broken_assumption: int | None = None
    # The position of each assertion that fails on the trace, with the step.
    failures: list[tuple[int, int]] = field(default_factory=list)
    written: list[str] = field(default_factory=list)


class Replayer:
    """Replays the traces of one engine line."""

    def __init__(self, ledger: Ledger, model: Model, line: EngineLine) -> None:
        self._ledger, self._task, self._model, self._line = ledger, ledger.task, model, line
        self._count = self._busy = 0
        self._on_idle: Callable[[], None] | None = None
        self._several = self._task.opt_mode == "cover" or line.has("--keep-going")
        # A plain line leaves a witness for AIGER, whichever model it checks.
        self._converts = model.is_btor and line.form is None
        self._stock = Stock(ledger, line, is_btor=line.form == "--btor")
        # Whether a cover trace broke an assertion or could not be made longer: the task fails.
        self.spoiled = False
        # Whether that is not known of some cover trace.
        self.in_doubt = False
        self.has_induction = self._is_inducing = False

    def add(self, subject: Property, verdict: Verdict) -> None:
        """Starts on the witness of a verdict."""
        task, label = self._task, self._ledger.label
        name = f"trace{self._count}" if self._several or self._count else "trace"
        stem, makes_aiger = f"{label}/{name}", self._converts and not self._count
        self._count += 1
        self._busy += 1
        own = f"{stem}.wit" if self._model.is_btor else f"{stem}.aiw"
        Path(task.workdir, own).write_text(verdict.witness, encoding="utf-8")
        plan: dict[str, object] = {
            "form": "btor" if self._model.is_btor else "aiger",
            "loop_start": verdict.loop_start,
            "inputs_that_matter": verdict.inputs_that_matter,
            "aiw": self._converts,
            "aiger_stem": self._model.stem if makes_aiger else None,
        }
        if verdict.loop_start is None:
            plan["append"] = {"steps": task.opt_append, "assume": task.opt_append_assume}

        def on_end(findings: _Findings | None) -> None:
            if findings is None:
                raise ValueError(f"the trace for {subject} is an error")
            is_converted = f"{stem}.aiw" in findings.written
            if is_converted and makes_aiger:
                self._stock.put(self._model.stem)
            if is_converted or not self._converts:
                usual = f"{stem}.aiw" if is_converted else own
                self._stock.find_witness(subject, verdict.step, usual)
            self._finish(name, own, {subject: verdict.step}, findings)

        self._replay(name, subject, verdict, plan, on_end)

    def add_induction(self, subject: Property, trace: Induction) -> None:
        """Starts on a trace that breaks induction. It replaces the one before."""
        self.has_induction = True
        if self._is_inducing:
            return
        self._is_inducing = True

        def on_end(findings: _Findings | None) -> None:
            self._is_inducing = False
            if findings is not None and findings.written:
                file = Path(self._task.workdir, findings.written[-1])
                line = f"{subject} breaks induction over {trace.step} steps: see {file}"
                self._ledger.announce(line, topic="induction")
                self._ledger.note_trace_of_induction()

        plan = {"form": "btor", "starts_anywhere": True}
        self._replay("trace_induct", subject, trace, plan, on_end)

    def _replay(
        self,
        name: str,
        subject: Property,
        trace: Verdict | Induction,
        particulars: Mapping[str, object],
        on_end: Callable[[_Findings | None], None],
    ) -> None:
        """Runs `plugin trace`. There are no findings if the witness does not replay."""
        task, stem = self._task, f"{self._ledger.label}/{name}"
        plan = {
            "design": self._model.design,
            "kind": subject.statement.celltype.removeprefix("$"),
            "property": trace.index,
            "witness": trace.witness,
            "step": trace.step,
            "starts_anywhere": False,
            "inputs_that_matter": [],
            "skip": self._line.skip,
            "append": {"steps": 0, "assume": False},
            "stem": stem,
            "vcd": task.opt_vcd,
            "fst": task.opt_fst,
            "period": task.opt_cycle_width,
            "tbtop": task.opt_tbtop,
            "aiw": False,
            **particulars,
        }
        file = Path(task.workdir, f"{stem}_plan.json")
        file.write_text(json.dumps(plan), encoding="utf-8")

        def on_exit(status: int) -> None:
            if status == _FATAL:
                return on_end(None)
            died = _Findings([f"cannot be replayed: its process ended with status {status}"])
            findings = died if status else _Findings(**json.loads(file.read_bytes()))
            file.unlink()
            on_end(findings)

        arguments, label = ["plugin", "trace", f"{stem}_plan.json"], f"{self._ledger.label}.{name}"
        process = Process(task, label, [], lambda: arguments, on_exit, statuses=None)
        # A trace that has been found is written out even if another engine ends the task.
        process.wait = True

    def when_idle(self, action: Callable[[], None]) -> None:
        """Calls `action` once all traces are written."""
        self._on_idle = action
        if not self._busy:
            action()

    def _finish(self, name: str, own: str, hits: dict[Property, int], findings: _Findings) -> None:
        (subject,) = hits
        for warning in findings.warnings:
            self._ledger.warn(f"{name} {warning}.")
        if findings.is_stuck:
            self._ledger.warn(f"cannot append steps to {name} without breaking assumptions.")
        if (step := findings.first_broken_assumption) is not None:
            self._ledger.warn(f"{name} breaks an assumption in appended step {step}.")
        if subject.is_cover or not (self._several or self._line.has("--property")):
            for position, step in findings.failures:
                other = self._model.statements[position]
                if other != subject:
                    self._ledger.log(f"Failed {other} in step {step} of {name}.")
                    hits[other] = step
        if subject.is_cover:
            self.spoiled |= findings.is_stuck or bool(findings.failures)
            needs_replay = self._task.opt_cover_assert or self._task.opt_append > 0
            self.in_doubt |= needs_replay and not findings.is_replayed

        shown = [file for file in findings.written if file.endswith((".yw", ".vcd", ".fst"))]
        self._ledger.log(f"Wrote {', '.join(shown or [own])}.")
        self._ledger.add_trace(name, shown or [own], hits)
        if self._several:
            self._link_by_name(subject, shown)
        # Yosys's waveform would not show the loop.
        if shown and shown[0].endswith(".yw") and self._task.opt_mode != "live":
            yosys_sim.rewrite_waveforms(self._ledger, shown[0].removesuffix(".yw"), subject)
        self._busy -= 1
        if not self._busy and self._on_idle is not None:
            self._on_idle()

    def _link_by_name(self, subject: Property, files: list[str]) -> None:
        folder = Path(self._task.workdir, self._ledger.label, "by_name")
        name = re.sub(r"[^\w.-]", "_", subject.statement.hdlname)[-200:]
        # Not every file system has links, and two names may come out alike.
        with contextlib.suppress(OSError):
            folder.mkdir(exist_ok=True)
            for file in map(Path, files):
                (folder / f"{name}{file.suffix}").symlink_to(f"../{file.name}")
