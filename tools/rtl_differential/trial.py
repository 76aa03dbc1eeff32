"""Puts one design to every test, and says where an engine line disagrees with the outside tools."""

from __future__ import annotations

import re
import tempfile
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum
from pathlib import Path
from random import Random

from . import traces
from .design import Design
from .programs import Programs
from .reference import Reference, RefusedError, consult
from .shrink import edited
from .symbiyosys import Answer, Job, run_tasks

# A proof has no depth, so its traces may be longer than the solver can unroll in good time.
_MOST_STEPS = 24
# This line first runs on an edited design. All jobs of a batch share its folder.
WARM_LINE = "proveprop --cache ../cache"


class Kind(Enum):
    ERROR = "error"
    WRONG_STATUS = "wrong-status"
    NO_VERDICT = "no-verdict"
    MISSED_TRACE = "missed-trace"
    FALSE_TRACE = "false-trace"
    NO_TRACE_FILE = "no-trace-file"
    REPLAY_REFUSED = "replay-refused"
    REPLAY_MISSES = "replay-misses"
    BENCH_REFUSED = "bench-refused"
    BENCH_MISSES = "bench-misses"

    @property
    def needs_traces(self) -> bool:
        return self.value.startswith(("replay", "bench"))


@dataclass(frozen=True)
class Disagreement:
    """`lines` are the engine lines that it takes to see it."""

    kind: Kind
    lines: tuple[str, ...]
    detail: str


@dataclass
class Trial:
    """`traces_per_line` limits how many traces are tried in `smtbmc` and in Icarus."""

    programs: Programs
    design: Design
    lines: Sequence[str]
    traces_per_line: int
    disagreements: list[Disagreement] = field(default_factory=list)
    tally: Counter[str] = field(default_factory=Counter)

    def conclude(self, together: Job, scratch: Path) -> None:
        """Judges the job in which all lines ran together."""
        try:
            if together.ended_well:
                self._judge(together, self._consult(together, [together]))
            else:
                self._judge_apart(together, scratch)
            self.tally["designs compared"] += 1
            if cached := together.process.text.count(", from the cache"):
                self.tally["verdicts from the cache"] += cached
        except RefusedError as refusal:
            reason = re.sub(r"\S*[\d$\\]\S*", "_", str(refusal).rpartition("ERROR: ")[2])
            self.tally[f"skipped designs, which the reference refuses: {reason[:60]}"] += 1

    def _judge_apart(self, together: Job, scratch: Path) -> None:
        """An error ends all lines, and may be the reference's own. So each now runs alone."""
        alone = [[line] for line in self.lines] if len(self.lines) > 1 else []
        tasks = [(self.design, lines) for lines in [[], *alone]]
        models, *jobs = run_tasks(self.programs, tasks, scratch)
        jobs = jobs or [together]
        reference = self._consult(models, jobs)
        for job in jobs:
            self._judge(job, reference)
        if not self.disagreements:
            self._report_error(together)

    def _consult(self, models: Job, jobs: list[Job]) -> Reference:
        """The reference, as deep as the task and as any trace that a line has found."""
        depth = self.design.depth
        if self.design.mode == "prove":
            answers = (answer for job in jobs for answer in job.answers)
            steps = [
                v.step or 0 for answer in answers for v in answer.verdicts.values() if v.is_met
            ]
            depth = max(depth, min(max(steps, default=0) + 1, _MOST_STEPS))
        reference = consult(self.programs, models, depth)
        is_cover = self.design.mode == "cover"
        words = (
            ("goals unreached", "goals reached")
            if is_cover
            else ("assertions passed", "assertions failed")
        )
        self.tally.update(words[bool(steps)] for steps in reference.values())
        return reference

    def _report(self, kind: Kind, answer: Answer, detail: str) -> None:
        self.disagreements.append(Disagreement(kind, (answer.line,), detail))

    def _report_error(self, job: Job) -> None:
        lines = tuple(answer.line for answer in job.answers)
        self.disagreements.append(Disagreement(Kind.ERROR, lines, job.process.complaint))

    def _judge(self, job: Job, reference: Reference) -> None:
        if not job.ended_well:
            self._report_error(job)
            return
        for answer in job.answers:
            confirmed = [name for name in reference if self._confirm(answer, name, reference)]
            self._judge_status(answer)
            Random(self.design.source() + answer.line).shuffle(confirmed)
            for name in confirmed[: self.traces_per_line]:
                self._try_trace(job, answer, name)

    def _confirm(self, answer: Answer, name: str, reference: Reference) -> bool:
        """Compares one verdict. True if it has a trace that the reference does not rule out."""
        verdict, steps = answer.verdicts.get(name), reference[name]
        truth = f"smtbmc meets it in steps {sorted(steps)}" if steps else "smtbmc never meets it"
        if verdict is None:
            is_passed = answer.status == "PASS" and self.design.mode != "cover"
            if is_passed and steps:
                self._report(Kind.MISSED_TRACE, answer, f"{name} passes unchecked; {truth}")
            elif not is_passed:
                self._report(Kind.NO_VERDICT, answer, f"{name} has no verdict; {truth}")
        elif not verdict.is_met:
            if steps:
                self._report(Kind.MISSED_TRACE, answer, f"{name} is never met; {truth}")
        elif verdict.step not in steps and not self._is_past_reference(verdict.step):
            self._report(Kind.FALSE_TRACE, answer, f"{name} is met in step {verdict.step}; {truth}")
        elif verdict.witness is None or not verdict.witness.exists():
            self._report(Kind.NO_TRACE_FILE, answer, f"{name} has no .yw file")
        else:
            return True
        return False

    def _is_past_reference(self, step: int | None) -> bool:
        return self.design.mode == "prove" and step is not None and step >= _MOST_STEPS

    def _judge_status(self, answer: Answer) -> None:
        """The line's status must follow from its verdicts, once those are right."""
        if any(answer.line in found.lines for found in self.disagreements):
            return
        met = [verdict.is_met for verdict in answer.verdicts.values()]
        passes = all(met) if self.design.mode == "cover" else not any(met)
        expected = "PASS" if passes else "FAIL"
        if answer.status != expected:
            self._report(Kind.WRONG_STATUS, answer, f"{answer.status} in place of {expected}")

    def _try_trace(self, job: Job, answer: Answer, name: str) -> None:
        witness, step = answer.verdicts[name].witness, answer.verdicts[name].step
        assert witness is not None and step is not None
        self._try_replay(job, answer, name, witness, step)
        if self.design.mode != "cover":
            self._try_bench(job, answer, name, witness.with_name(f"{witness.stem}_tb.v"))

    def _try_replay(self, job: Job, answer: Answer, name: str, witness: Path, step: int) -> None:
        replayed = traces.replay(self.programs, self.design, job, witness, step)
        if traces.has_lost_solver(replayed):
            self.tally["skipped replays: the solver crashed"] += 1
            return
        self.tally["traces replayed"] += 1
        if "Status: " not in replayed.text:
            self._report(Kind.REPLAY_REFUSED, answer, f"{name}: {replayed.complaint}")
        elif name not in traces.met_in(replayed):
            self._report(Kind.REPLAY_MISSES, answer, f"smtbmc does not meet {name} in step {step}")

    def _try_bench(self, job: Job, answer: Answer, name: str, bench: Path) -> None:
        if not bench.exists():
            self._report(Kind.NO_TRACE_FILE, answer, f"{name} has no test bench")
        elif not self.programs.has_icarus:
            self.tally["skipped benches: Icarus Verilog is not on PATH"] += 1
        elif (compiled := traces.compile_in_icarus(self.design, job, bench)).status != 0:
            if traces.compile_in_icarus(self.design, job, None).status != 0:
                self.tally["skipped benches: Icarus refuses the source"] += 1
            else:
                self._report(Kind.BENCH_REFUSED, answer, f"{name}: {compiled.complaint}")
        elif not self.design.is_simulable:
            self.tally["benches only compiled"] += 1
        else:
            self.tally["benches run"] += 1
            if not traces.has_failed(traces.simulate(job), job.properties[name]):
                self._report(Kind.BENCH_MISSES, answer, f"{name} does not fail in Icarus")


def run_trials(programs: Programs, trials: Sequence[Trial]) -> None:
    """Runs the trials in one SymbiYosys, and fills in their disagreements and tallies."""
    with tempfile.TemporaryDirectory(prefix="rtl-differential-") as scratch:
        warm = [trial.design for trial in trials if WARM_LINE in trial.lines]
        earlier = [(edited(design, Random(design.source())), [WARM_LINE]) for design in warm]
        run_tasks(programs, earlier, Path(scratch))
        tasks = [(trial.design, trial.lines) for trial in trials]
        for trial, job in zip(trials, run_tasks(programs, tasks, Path(scratch))):
            trial.conclude(job, Path(scratch))
