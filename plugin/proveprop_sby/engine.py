"""Runs one `proveprop` line of a task, and gives the task its status.

PASS needs the census, a verdict for every property of the model and the closing event, so an engine
that is stopped or dies at any point can only leave UNKNOWN or ERROR.
"""

from __future__ import annotations

import functools
from collections.abc import Callable
from pathlib import Path

from sby_core import SbyTask

from . import beyond, census, events, messages, record, settings, smtbmc, why
from .events import Verdict
from .job import Job, is_presat
from .ledger import Ledger, Property
from .line import EngineLine
from .model import Model
from .process import Process
from .stock import Stock
from .traces import Traces

_NOT_NEEDED = {
    "aigsmt": "traces are replayed without an SMT solver",
    "aigfolds": "assumptions are not folded into the model",
}

# The engines that have begun and not ended.
_running: list[Engine] = []


def tell_of_stopped(task: SbyTask | None = None) -> None:
    """Says how far the engines of a task have come, or of any, unless it has its answer."""
    for engine in [one for one in _running if task in (None, one.task)]:
        _running.remove(engine)
        if engine.task.status in ("UNKNOWN", "TIMEOUT", "CANCELLED"):
            why.tell_what_is_open(engine.ledger, engine.asked, engine.verdicts, engine.steps)
            if len(engine.asked) < len(engine.properties):
                left_out = len(engine.properties) - len(engine.asked)
                engine.ledger.announce(f"left out by the engine line, and not checked: {left_out}")
        if engine.task.status != "ERROR":
            why.tell_what_is_trusted(engine.ledger, engine.model, engine.verdicts)
            engine.write_record()


def start(task: SbyTask, index: int, words: list[str]) -> None:
    """Starts the engine of one line, or ends the task with the reason why it cannot run."""
    ledger = Ledger(task, index)
    ledger.log(" ".join(words))
    task.makedirs(f"{task.workdir}/{ledger.label}")
    try:
        written = EngineLine(smtbmc.options(words, task.opt_mode), task.opt_skip)
        flags = smtbmc.flags_of_the_model(words)
        _check_task(ledger)
        # The script may still make a settings file.
        line = functools.cache(lambda: settings.apply(ledger, written))
        Run(Job.prepare(ledger, flags), line)
    except (OSError, ValueError) as error:
        task.error(f"{ledger.label}: {error}")


def _check_task(ledger: Ledger) -> None:
    """Names the options that mean nothing to the engine."""
    task = ledger.task
    for option, reason in _NOT_NEEDED.items():
        if option in task.options:
            ledger.log(f"Option {option} has no effect on this engine: {reason}.")
    if task.opt_mode == "prove" and "depth" in task.options:
        ledger.log("Option depth does not limit this engine in mode prove: it is a hint.")


class Run:
    """One process of the binary. Its census makes the engine, which hears all that follows."""

    def __init__(self, job: Job, line: Callable[[], EngineLine]) -> None:
        self.job, self.line, self.ledger = job, line, job.ledger
        folder = Path(self.ledger.task.workdir, self.ledger.label)
        self.events = events.EventFile(folder / "news.jsonl")
        self.engine: Engine | None = None
        self.unmapped: events.Unmapped | None = None
        self.process = Process(
            self.ledger.task,
            self.ledger.label,
            job.after,
            lambda: job.command(line()),
            self._on_exit,
            on_poll=self._take_events,
            is_finishing=lambda: self.engine is not None and self.engine.give_way(),
            logfile=(folder / "logfile.txt").open("w", encoding="utf-8"),
        )

    def _take_events(self) -> None:
        task = self.ledger.task
        for event in self.events.read():
            if self.process.terminated:
                break
            if isinstance(event, events.Unmapped):
                self.unmapped = event
            elif isinstance(event, events.Census):
                for warning in event.warnings:
                    self.ledger.warn(warning)
                self.engine = Engine(self.ledger, self.line(), Model.of(task, event))
            elif self.engine is not None:
                if isinstance(event, events.Checked):
                    # What is left cannot change the status, nor may the task's timeout.
                    self.process.wait, self.process.checkretcode = True, False
                    if task.opt_timeout is not None and not self.engine.traces.awaited:
                        self.process.deadline = task.start_clock_time + task.opt_timeout - 1
                self.engine.hear(event)

    def _on_exit(self, status: int) -> None:
        if self.unmapped is not None:
            Run(self.job.mapped(self.unmapped.kinds), self.line)
        elif self.engine is not None and self.engine.is_checked:
            self.engine.traces.give_up(f"its process ended with status {status}")
            self.engine.judge_when_ready()
        else:
            raise ValueError("proveprop ended without an answer")


class Engine:
    """One check, from the model to the status."""

    def __init__(self, ledger: Ledger, line: EngineLine, made: Model) -> None:
        self.ledger, self.line, self.task, self.model = ledger, line, ledger.task, made
        self.cover = self.task.opt_mode == "cover"
        self.live = self.task.opt_mode == "live"
        self.depth = settings.depth(self.task)
        self.traces = Traces(ledger, made, line)
        self.stock = Stock(ledger, line, made.is_btor)
        self.properties = made.properties
        self.asked: dict[int, Property] = dict(enumerate(made.properties))
        self.verdicts: dict[int, Verdict] = {}
        self.is_presat = is_presat(self.task, line)
        # With `--presat`, the passes that wait until the assumptions are known to allow a trace.
        self.held_back: list[Verdict] = []
        self.never_enabled: list[events.NeverEnabled] = []
        self.steps = 0
        self.end: events.End | None = None
        self.induction: events.Induction | None = None
        self.is_checked = False
        # Whether it has given its status, or another engine has ended the task first.
        self.is_over = False
        self._tell_what_is_left_out()
        self.stock.put()
        _running.append(self)

    def give_way(self) -> bool:
        """Hears that the task has ended, and says whether a trace is still being written."""
        self.is_over = True
        return bool(self.traces.awaited)

    def write_record(self) -> None:
        never_enabled = {one.index for one in self.never_enabled}
        entries = [
            record.entry(
                subject,
                self.verdicts.get(index) or Verdict(index, "unknown", steps_checked=self.steps),
                self.traces.found.get(index),
                index in never_enabled,
            )
            for index, subject in enumerate(self.properties)
        ]
        record.write(self.ledger, entries, self._is_vacuous(), self.line.skip)

    def _is_vacuous(self) -> bool:
        return self.end is not None and (self.end.dead_end is not None or self.end.no_fair_run)

    def _tell_what_is_left_out(self) -> None:
        if self.depth == 0:
            self.ledger.warn("depth is 0, so no step is checked.")
        if self.line.skip:
            self.ledger.warn(f"skip leaves steps 0 to {self.line.skip - 1} unchecked.")
        if self.live and (assumed := census.listed(self.task, "$assert")):
            self.ledger.restate(
                f"Note: mode live assumes the safety assertions ({len(assumed)}). "
                "Check them in mode prove."
            )
        for one in [] if self.cover or self.live else census.listed(self.task, "$live"):
            self.ledger.restate(
                f"Warning: the {Property(0, one)} is not checked: that needs mode live."
            )

    def hear(self, event: object) -> None:
        ledger, model = self.ledger, self.model
        if isinstance(event, events.FalseTrace):
            raise ValueError(event.cause)
        if isinstance(event, events.Trace) and not event.is_of_induction:
            self.traces.add(event)
        elif isinstance(event, events.Trace) and self.task.status not in ("PASS", "FAIL"):
            self.traces.add_induction(event, self.induction)
        elif isinstance(event, events.Checked):
            self.is_checked = True
        elif isinstance(event, events.Beyond):
            proved = sum(one.verdict == "holds" for one in self.verdicts.values())
            beyond.tell(ledger, model, self.line, event, proved)
        elif isinstance(event, events.EnoughDepth):
            beyond.tell_enough_depth(ledger, event)
        elif not self.is_over:
            self._hear_of_check(event)
        self.judge_when_ready()

    def _hear_of_check(self, event: object) -> None:
        if isinstance(event, Verdict):
            self.verdicts[event.index] = event
            if self.is_presat and event.verdict in ("holds", "bounded"):
                self.held_back.append(event)
            else:
                self._take_verdict(event)
        elif isinstance(event, events.Asked):
            self.asked = {index: self.properties[index] for index in event.properties}
        elif isinstance(event, events.Steps):
            self.steps = event.steps
            self.ledger.set_progress(self.asked.values(), event.steps)
        elif isinstance(event, events.Induction):
            self.induction = event
        elif isinstance(event, events.Conflict):
            why.tell_conflict(self.ledger, self.model, event)
        elif isinstance(event, events.NeverEnabled):
            self.never_enabled.append(event)
        elif isinstance(event, events.Unneeded):
            why.tell_unneeded(self.ledger, self.model, event)
        elif isinstance(event, events.Helpers):
            why.tell_of_helpers(self.ledger, self.line.values("--helpers")[-1], event)
        elif isinstance(event, events.Facts):
            why.tell_facts(self.ledger, event)
        elif isinstance(event, events.Coverage):
            why.tell_coverage(self.ledger, event)
        elif isinstance(event, events.NoCoverage):
            self.ledger.warn(f"no coverage could be measured: {event.cause}")
        elif isinstance(event, events.End):
            self.end = event

    def _take_verdict(self, verdict: Verdict) -> None:
        subject = self.properties[verdict.index]
        finder = verdict.finder
        unmet = "FAIL" if self.cover else "PASS"
        if verdict.verdict == "fails":
            met = "Reached" if self.cover else "Failed"
            if verdict.loop_start is None:
                self.ledger.log(f"{met} {subject} in step {verdict.step} (found by {finder}).")
            else:
                self.ledger.announce(
                    f"{subject} fails: the loop starts in step {verdict.loop_start} and ends in "
                    f"step {verdict.step} (found by {finder})."
                )
            self.ledger.set_status(subject, "PASS" if self.cover else "FAIL", verdict.step)
            if not self.cover and (message := messages.of(self.task.workdir, subject)):
                self.ledger.announce(f"{subject.name} says: {message}")
            self.traces.awaited[verdict.index] = verdict
        elif verdict.verdict == "holds":
            if self.cover:
                self.ledger.announce(beyond.unreachable(subject, self.line))
            else:
                how = ": ".join(filter(None, (finder, verdict.reason)))
                reach = f" {self.line.reach}" if self.line.skip else ""
                self.ledger.log(f"Proved {subject}{reach} (by {how}).")
            self.ledger.set_status(subject, unmet)
        elif self._is_settled(verdict):
            if self.cover:
                self.ledger.log(f"Unreached {subject} within {verdict.steps_checked} steps.")
            self.ledger.set_status(subject, unmet, max(verdict.steps_checked - 1, 0))
        elif verdict.reason:
            self.ledger.log(f"Left {subject} undecided: {verdict.reason}.")

    def _is_settled(self, verdict: Verdict) -> bool:
        """Whether the verdict answers the task's question, which `--depth` may fall short of."""
        if verdict.verdict == "bounded":
            return self.depth is not None and verdict.steps_checked >= self.depth
        return verdict.verdict in ("holds", "fails")

    def judge_when_ready(self) -> None:
        # An assertion may yet fail on a cover trace.
        if self.is_over or not self.is_checked or (self.cover and self.traces.awaited):
            return
        self.is_over = True
        if self.properties or (self.end is not None and self.end.stopped):
            self._judge()
        else:
            kind = "cover statement" if self.cover else "liveness " * self.live + "assertion"
            self.ledger.restate(
                f"Warning: nothing to check: the design has no {kind}, so PASS says nothing."
            )
            self._conclude("PASS")

    def _judge(self) -> None:
        if self.end is not None and not self.end.stopped:
            for verdict in self.held_back:
                self._take_verdict(verdict)
        settled = [verdict for verdict in self.verdicts.values() if self._is_settled(verdict)]
        failed = any((verdict.verdict == "fails") != self.cover for verdict in settled)
        self._warn_of_dead_end()
        why.tell_never_enabled(self.ledger, self.model, self.never_enabled)
        if failed or self.traces.spoiled:
            self._conclude("FAIL")
        elif self.traces.in_doubt:
            self.ledger.announce("assertions and appended steps cannot be checked on every trace.")
            self._conclude("UNKNOWN")
        elif self.end is not None and self.end.stopped and self.is_presat:
            self.ledger.announce(
                f"gave up ({self.end.stopped}) before the assumptions were checked."
            )
            self._conclude("UNKNOWN")
        elif len(settled) == len(self.properties):
            self._conclude("PASS")
        elif self.end is not None and (self.end.stopped or self.induction):
            cause = self.end.stopped or "induction fails"
            self.ledger.restate(f"gave up ({cause}) with properties still open.")
            self._conclude("UNKNOWN")
        else:
            self._conclude_partly(settled)
        if all(verdict.verdict == "holds" for verdict in self.verdicts.values()):
            for file in self.line.values("--certificate")[-1:]:
                self.stock.find_certificate(file)
        if not self._is_vacuous() and (self.cover or not failed):
            self._tell_of_proofs(settled)

    def _tell_of_proofs(self, settled: list[Verdict]) -> None:
        """Says what holds at any depth, if no look past the depth is needed for that."""
        if len(settled) < len(self.properties) or any(one.verdict == "bounded" for one in settled):
            return
        if self.live:
            self.ledger.restate("all liveness assertions are proved.")
        elif self.depth is None:
            proved = beyond.all_assertions(self.task)
            self.ledger.restate(f"{proved} are proved {self.line.reach}.")
        elif not self.cover:
            self.ledger.announce(beyond.full_proof(self.task, self.line))

    def _conclude_partly(self, settled: list[Verdict]) -> None:
        """Ends a run in which the engine line left out some properties or some steps."""
        if not settled or len(settled) < len(self.verdicts):
            self.ledger.announce("the engine line's options leave the task's question open.")
            self._conclude("UNKNOWN")
            return
        self.ledger.warn(f"only {len(settled)} of {len(self.properties)} properties were checked.")
        if len(self.task.engine_list()) > 1:
            # The other engines may answer for the whole design.
            self._conclude("UNKNOWN")
        else:
            # Not `update_status`, which would mark the unchecked assertions as passed too.
            self.task.summary.set_engine_status(self.ledger.engine_index, "PASS")
            self.task.status_db.set_task_status("PASS")
            self.task.status = "PASS"
            self._keep_status()

    def _warn_of_dead_end(self) -> None:
        step = None if self.end is None else self.end.dead_end
        if step == 0:
            self.ledger.warn(
                "the assumptions contradict each other: there is no trace at all, "
                "so the result is vacuous."
            )
        elif step is not None:
            self.ledger.warn(
                f"the assumptions leave no trace past step {step - 1}, "
                f"so the result is vacuous from step {step} on."
            )
        elif self.end is not None and self.end.no_fair_run:
            self.ledger.warn(
                "the assumptions allow no infinite run that is fair, so the result is vacuous."
            )

    def _conclude(self, status: str) -> None:
        self.task.summary.set_engine_status(self.ledger.engine_index, status)
        if status != "UNKNOWN":
            self.ledger.retract("induction")
            self.ledger.retract("cause")
            self.task.update_status(status)
            self._keep_status()
            self.task.terminate()
        elif self.task.status == "UNKNOWN":
            self.task.update_status(status)

    def _keep_status(self) -> None:
        """What still runs is no reason to cancel the task, unless it waits for other engines."""
        if not (self.task.opt_wait and len(self.task.engine_list()) > 1):
            self.task.cancelledby = []
