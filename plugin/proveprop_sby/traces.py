"""Tells SymbiYosys of the traces that the binary writes.

If the files of one cannot be made, the verdict stands, with a warning: the check has replayed it on
the model.
"""

from __future__ import annotations

import contextlib
import re
from pathlib import Path

from . import yosys_sim
from .events import Induction, Trace, Verdict
from .job import has_several_traces
from .ledger import Ledger, Property
from .line import EngineLine
from .model import Model
from .stock import Stock

# SymbiYosys's summary names no more traces than this.
_EXPLAINED = 5


class Traces:
    """The traces of one engine line."""

    def __init__(self, ledger: Ledger, model: Model, line: EngineLine) -> None:
        self._ledger, self._task, self._model, self._line = ledger, ledger.task, model, line
        self._several = has_several_traces(self._task, line)
        # A plain line leaves a witness for AIGER, whichever model its other files are about.
        self._usual_ending = ".wit" if line.form == "--btor" else ".aiw"
        self._stock = Stock(ledger, line, is_btor=line.form == "--btor")
        self._lacks_stock = model.is_btor and line.form is None
        # The failures whose traces are still to come, by property.
        self.awaited: dict[int, Verdict] = {}
        self.found: dict[int, Trace] = {}
        # Whether a cover trace broke an assertion or could not be made longer: the task fails.
        self.spoiled = False
        # Whether that is not known of some cover trace.
        self.in_doubt = False

    def add_induction(self, trace: Trace, found: Induction | None) -> None:
        """It replaces the one before."""
        if trace.written and found is not None:
            file = Path(self._task.workdir, trace.written[-1])
            subject = self._model.properties[trace.index]
            line = f"{subject} breaks induction over {found.depth} steps: see {file}"
            self._ledger.announce(line, topic="induction")
            self._ledger.retract("cause")
            if values := ", ".join(f"{name} = {value}" for name, value in found.cause.items()):
                line = f"if it holds, these cannot be so together, as in step 0 there: {values}"
                self._ledger.announce(line, topic="cause")
            self._ledger.note_trace_of_induction()

    def give_up(self, cause: str) -> None:
        """Does without those that are still to come."""
        for verdict in list(self.awaited.values()):
            self.add(Trace("trace", verdict.index, verdict.step, [f"cannot be replayed: {cause}"]))

    def add(self, findings: Trace) -> None:
        if self.awaited.pop(findings.index, None) is None:
            return
        name, subject = findings.name, self._model.properties[findings.index]
        hits = {subject: findings.step}
        self.found[findings.index] = findings
        if (lines := (findings.explanation or {}).get("lines")) and len(self.found) <= _EXPLAINED:
            self._ledger.explain(subject, lines)
        for file in (one for one in findings.written if one.endswith(self._usual_ending)):
            if self._lacks_stock:
                self._lacks_stock = False
                self._stock.put()
            self._stock.find_witness(subject, findings.step, file)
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
        for position, step in findings.attempts:
            if (failed := self._model.statements[position]) in hits:
                self._ledger.announce(
                    f"the attempt of {failed.name} that fails began in step {step}."
                )
        if subject.is_cover:
            self.spoiled |= findings.is_stuck or bool(findings.failures)
            needs_replay = self._task.opt_cover_assert or self._task.opt_append > 0
            self.in_doubt |= needs_replay and not findings.is_replayed

        shown = [file for file in findings.written if file.endswith((".yw", ".vcd", ".fst"))]
        if files := shown or findings.written[:1]:
            self._ledger.log(f"Wrote {', '.join(files)}.")
            self._ledger.add_trace(name, files, hits)
        if self._several:
            self._link_by_name(subject, shown)
        # Yosys's waveform would not show the loop.
        if shown and shown[0].endswith(".yw") and self._task.opt_mode != "live":
            yosys_sim.rewrite_waveforms(self._ledger, shown[0].removesuffix(".yw"), subject)

    def _link_by_name(self, subject: Property, files: list[str]) -> None:
        folder = Path(self._task.workdir, self._ledger.label, "by_name")
        name = re.sub(r"[^\w.-]", "_", subject.statement.hdlname)[-200:]
        # Not every file system has links, and two names may come out alike.
        with contextlib.suppress(OSError):
            folder.mkdir(exist_ok=True)
            for file in map(Path, files):
                (folder / f"{name}{file.suffix}").symlink_to(f"../{file.name}")
