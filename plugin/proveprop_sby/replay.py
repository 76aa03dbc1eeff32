"""Turns each witness into the files that `smtbmc` would leave, by simulation.

The simulation runs on a model that Yosys did not optimise, and must meet the property in the same
step. A solver runs again in two cases only: the appended steps, which repeat the last inputs, break
an assumption; or the trace hangs on an undefined value that has no name in the checked model.
"""

from __future__ import annotations

import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from sby_sim import sim_witness_trace

from . import models, threads, trace, verilog_bench, waveform
from .events import ANSWERS, EventFile, Verdict
from .ledger import Ledger, Property
from .line import EngineLine
from .process import Process
from .replay_model import ReplayModel
from .trace import Json, Trace
from .trace_files import TraceFiles
from .waveform import Values


@dataclass
class _Job:
    """One trace on its way to the files."""

    name: str
    subject: Property
    step: int
    witness: str
    append: int
    trace: Trace | None = None
    searched: bool = False


class Replayer:
    """Replays the traces of one engine line."""

    def __init__(self, ledger: Ledger, checked: models.Model, line: EngineLine) -> None:
        self._ledger, self._task, self._checked, self._line = ledger, ledger.task, checked, line
        self._replayed = models.to_replay(checked)
        self._folder = Path(self._task.workdir)
        self._count = self._busy = 0
        self._on_idle: Callable[[], None] | None = None
        self._several = self._task.opt_mode == "cover" or line.has("--keep-going")
        # Whether a cover trace broke an assertion or could not be made longer: the task fails.
        self.spoiled = False

    def add(self, subject: Property, verdict: Verdict) -> None:
        """Starts on the witness of a verdict."""
        name = f"trace{self._count}" if self._several or self._count else "trace"
        self._count += 1
        self._busy += 1
        job = _Job(name, subject, verdict.step, verdict.witness, self._task.opt_append)
        self._write(self._file(job, ".wit" if self._checked.is_btor else ".aiw"), job.witness)
        self._simulate(job)

    def when_idle(self, action: Callable[[], None]) -> None:
        """Calls `action` once all traces are written."""
        self._on_idle = action
        if not self._busy:
            action()

    @cached_property
    def _model(self) -> ReplayModel:
        model = ReplayModel(self._folder, self._replayed)
        self._write(f"{self._ledger.label}/replay.btor", model.text())
        return model

    @cached_property
    def _checked_names(self) -> Json:
        return trace.read_map(self._folder / self._checked.map_file)

    @cached_property
    def _uses_yosys_sim(self) -> bool:
        """Whether Yosys writes the waveforms that the options give to its `sim` command."""
        if not (self._task.opt_fst or (self._task.opt_vcd and self._task.opt_vcd_sim)):
            return False
        if "-summary" in (self._folder / f"{self._replayed.stem}_sim.txt").read_text("utf-8"):
            return True
        self._ledger.log(
            "This Yosys has no `sim` command: proveprop simulates for fst and vcd_sim."
        )
        return False

    def _waveforms(self, job: _Job) -> dict[str, str]:
        """The files that our own simulation writes, by their kind."""
        vcd = self._task.opt_vcd and not (self._task.opt_vcd_sim and self._uses_yosys_sim)
        kinds = {"vcd": vcd, "fst": self._task.opt_fst and not self._uses_yosys_sim}
        return {kind: self._file(job, f".{kind}") for kind, wanted in kinds.items() if wanted}

    def _file(self, job: _Job, ending: str) -> str:
        return f"{self._ledger.label}/{job.name}{ending}"

    def _write(self, file: str, text: str) -> None:
        (self._folder / file).write_text(text, encoding="utf-8")

    def _run(
        self, job: _Job, arguments: Callable[[], list[str]], on_exit: Callable[[], None]
    ) -> Process:
        label = f"{self._ledger.label}.{job.name}"
        after = self._task.model(self._replayed.name)
        process = Process(
            self._task, label, after, arguments, lambda _: on_exit(), statuses=ANSWERS
        )
        # A trace that has been found is written out even if another engine ends the task.
        process.wait = True
        return process

    def _simulate(self, job: _Job) -> None:
        plan_file, values_file = self._file(job, "_plan.json"), self._file(job, "_values.json")

        def arguments() -> list[str]:
            read = trace.from_btor_witness if self._checked.is_btor else trace.from_aiger_witness
            found = job.trace or read(job.witness, self._checked_names)
            job.trace = self._model.adopt(found, job.step + 1 + job.append)
            plan = {
                "model": f"{self._ledger.label}/replay.btor",
                "witness": self._model.witness(job.trace),
                "period": self._task.opt_cycle_width,
                "values": values_file,
                **self._waveforms(job),
                **waveform.plan(self._model, self._model.netlist.instance(self._task.opt_tbtop)),
            }
            self._write(plan_file, json.dumps(plan))
            return ["plugin", "simulate", plan_file]

        def on_exit() -> None:
            values = Values.read(self._folder / values_file)
            for file in (plan_file, values_file):
                (self._folder / file).unlink()
            self._examine(job, values)

        self._run(job, arguments, on_exit)

    def _examine(self, job: _Job, values: Values) -> None:
        broken = [values.signals[symbol] for symbol in self._model.assumptions]
        first_broken = min((steps.index("0") for steps in broken if "0" in steps), default=None)
        met = values.signals[self._model.properties[job.subject.path]][job.step] == "1"
        faithful = met and (first_broken is None or first_broken > job.step)
        must_mend = first_broken is not None and self._task.opt_append_assume
        if not job.searched and (not faithful or must_mend):
            return self._search(job, faithful)
        if not faithful:
            self._ledger.warn(
                f"{job.name} does not show {job.subject} in step {job.step}. The result hangs on "
                "an undefined value, such as a division by zero, on which Yosys's models differ."
            )
        elif first_broken is not None:
            self._ledger.warn(f"{job.name} breaks an assumption in appended step {first_broken}.")
        hits = {job.subject: job.step}
        if faithful:
            hits.update(self._other_failures(job, values, first_broken))
        self._finish(job, values, hits)

    def _search(self, job: _Job, faithful: bool) -> None:
        """Looks for the same failure on the replay model, with assumptions that go on holding."""
        job.searched = True
        delay = job.append if self._task.opt_append_assume else 0
        model_file, events_file = self._file(job, "_search.btor"), self._file(job, "_search.jsonl")
        self._write(model_file, self._model.search_text(job.subject.path, delay))
        events = EventFile(self._folder / events_file)
        arguments = ["plugin", "check", model_file, "--events", events_file, "--quiet"]
        arguments += ["--skip", str(job.step + delay), "--depth", str(job.step + delay + 1)]
        arguments += threads.options(self._task, self._line)

        def on_exit() -> None:
            verdicts = [event for event in events.read() if isinstance(event, Verdict)]
            if verdicts and verdicts[0].verdict == "fails":
                job.trace = trace.from_btor_witness(verdicts[0].witness, self._model.names)
            elif faithful and job.trace is not None:
                self._ledger.warn(
                    f"cannot append steps to {job.name} without breaking assumptions."
                )
                self.spoiled = self.spoiled or job.subject.is_cover
                job.append = 0
            self._simulate(job)

        self._run(job, lambda: arguments, on_exit).output_callback = lambda _line: None

    def _other_failures(self, job: _Job, values: Values, end: int | None) -> dict[Property, int]:
        """The other assertions that the trace breaks, each with its first step."""
        if job.subject.is_cover:
            steps = range(job.step + 1 + job.append if end is None else end)
        elif self._several or self._line.has("--property"):
            return {}
        else:
            steps = range(self._line.skip, job.step + 1)
        failures = {}
        for subject in self._ledger.properties(list(self._model.properties)):
            signal = values.signals[self._model.properties[subject.path]]
            step = next((step for step in steps if signal[step] == "1"), None)
            if step is not None and not subject.is_cover and subject != job.subject:
                self._ledger.log(f"Failed {subject} in step {step} of {job.name}.")
                self.spoiled = self.spoiled or job.subject.is_cover
                failures[subject] = step
        return failures

    def _finish(self, job: _Job, values: Values, hits: dict[Property, int]) -> None:
        assert job.trace is not None
        files = TraceFiles(self._model, job.trace, values)
        instance = self._model.netlist.instance(self._task.opt_tbtop)
        witness = self._file(job, ".yw")
        self._write(witness, files.yosys_witness())
        self._write(self._file(job, ".smtc"), files.constraints())
        self._write(
            self._file(job, "_tb.v"), verilog_bench.text(self._model, instance, files, values)
        )
        written = [witness, *self._waveforms(job).values()]
        self._ledger.log(f"Wrote {', '.join(written)}.")
        self._ledger.add_trace(job.name, written, hits)
        if self._uses_yosys_sim:
            label, index = self._ledger.label, self._ledger.engine_index
            sim_witness_trace(label, self._task, index, witness, append=0).wait = True
        self._busy -= 1
        if not self._busy and self._on_idle is not None:
            self._on_idle()
