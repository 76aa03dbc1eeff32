"""Runs one `proveprop` line of a task, and gives the task its status.

PASS needs the census, a verdict for every property of the model and the closing event, so an engine
that is stopped or dies at any point can only leave UNKNOWN or ERROR.
"""

from __future__ import annotations

import functools
import re
from pathlib import Path

from sby_core import SbyTask

from . import census, messages, model, settings, smtbmc, threads, why
from .beyond import all_assertions, full_proof, look_beyond_depth, tell_enough_depth, unreachable
from .events import (
    ANSWERS,
    Asked,
    Conflict,
    End,
    EventFile,
    Induction,
    NeverEnabled,
    Progress,
    Unneeded,
    Verdict,
)
from .ledger import Ledger, Property
from .line import EngineLine
from .model import Model
from .process import Process
from .replay import Replayer
from .stock import Stock

_NOT_NEEDED = {
    "aigsmt": "traces are replayed without an SMT solver",
    "aigfolds": "assumptions are not folded into the model",
}

# Lines of the binary that are logged from its events instead, in the design's own terms.
_SAID_ALREADY = re.compile(
    r"(property|goal) [bj]\d+ |and \d+ more$|unneeded "
    r"|warning: (the constraints|the fairness|the depth|the model has no|property [bj])"
)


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
        model.make(ledger, line, flags, lambda made: Engine(ledger, line(), made).start())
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


class Engine:
    """One run of `proveprop check`, from the model to the status."""

    def __init__(self, ledger: Ledger, line: EngineLine, made: Model) -> None:
        self.ledger, self.line, self.task, self.model = ledger, line, ledger.task, made
        self.cover = self.task.opt_mode == "cover"
        self.live = self.task.opt_mode == "live"
        for mode in ("cover", "live"):
            if line.has(f"--{mode}") and self.task.opt_mode != mode:
                raise ValueError(f"--{mode} needs `mode {mode}` under [options]")
        self.depth = settings.depth(self.task)
        self.events_file = (line.values("--events") or [f"{ledger.label}/events.jsonl"])[-1]
        if self.events_file == "-":
            raise ValueError(
                "--events needs a file here, since SymbiYosys shows no standard output"
            )
        self.events = EventFile(Path(self.task.workdir, self.events_file))
        self.replayer = Replayer(ledger, made, line)
        self.stock = Stock(ledger, line, made.is_btor)
        self.properties = made.properties
        self.asked: dict[int, Property] = dict(enumerate(made.properties))
        self.verdicts: dict[int, Verdict] = {}
        # `smtbmc` looks at the assumptions alone in no `cover` task.
        self.is_presat = line.has("--presat") and not self.cover
        # With `--presat`, the passes that wait until the assumptions are known to allow a trace.
        self.held_back: list[Verdict] = []
        self.never_enabled: list[NeverEnabled] = []
        self.steps = 0
        self.end: End | None = None

    def start(self) -> None:
        self._tell_what_is_left_out()
        self.stock.put(self.model.stem)
        arguments = self._arguments()
        logfile = Path(self.task.workdir, self.ledger.label, "logfile.txt")
        process = Process(
            self.task,
            self.ledger.label,
            [],
            lambda: arguments,
            self._on_exit,
            statuses=ANSWERS,
            on_poll=self._take_events,
            logfile=logfile.open("w", encoding="utf-8"),
        )
        _running.append(self)
        process.output_callback = lambda line: None if _SAID_ALREADY.match(line) else line

    def _tell_what_is_left_out(self) -> None:
        if self.depth == 0:
            self.ledger.warn("depth is 0, so no step is checked.")
        if self.line.skip:
            self.ledger.warn(f"skip leaves steps 0 to {self.line.skip - 1} unchecked.")
        if self.live and (assumed := census.listed(self.task, "$assert")):
            self.ledger.announce(
                f"Note: mode live assumes the safety assertions ({len(assumed)}). "
                "Check them in mode prove."
            )
        for one in [] if self.cover or self.live else census.listed(self.task, "$live"):
            self.ledger.warn(
                f"the liveness assertion {one.hdlname} at {one.location} is not checked: "
                "that needs mode live."
            )

    def _arguments(self) -> list[str]:
        names = [name for names in self.line.values("--property") for name in names.split(",")]
        chosen = [index for name in names for index in self._find(name)]
        if not self.properties and not (self.is_presat and self.model.assumptions):
            return ["--version"]
        arguments = ["plugin", "check", self.model.file, "--events", self.events_file]
        if not hasattr(self.task, "autotune"):
            arguments += ["--explain-on", self.model.words]
        if self.depth is not None and not self.line.has("--depth"):
            arguments += ["--depth", str(self.depth)]
        if self.task.opt_mode == "prove" and not self.line.has("--induction-depth"):
            arguments += ["--induction-depth", str(self.task.opt_depth)]
        if self.line.skip:
            arguments += ["--skip", str(self.line.skip)]
        if (self.cover or self.live) and not self.line.has(f"--{self.task.opt_mode}"):
            arguments.append(f"--{self.task.opt_mode}")
        arguments += [f"--property={index}" for index in dict.fromkeys(chosen)]
        arguments += threads.options(self.task, self.line)
        # As for `smtbmc`, assertions are checked on a trace that meets its goal as early as can be.
        has_assertions = (
            self.cover and self.task.opt_cover_assert and census.listed(self.task, "$assert")
        )
        if has_assertions and not self.line.has("--shortest"):
            arguments.append("--shortest")
        own = self.line.without("--events", "--property", "--skip", "--look-beyond")
        return arguments + [word for word in own if word != "--presat" or self.is_presat]

    def _find(self, name: str) -> list[int]:
        """The positions in the model of the properties that `--property NAME` means."""
        found = [index for index, one in enumerate(self.properties) if one.is_called(name)]
        numbered = range(len(self.properties))
        letter = "j" if self.live else "b"
        found = found or [index for index in numbered if name in (str(index), f"{letter}{index}")]
        if not found:
            some = ", ".join(subject.statement.hdlname for subject in self.properties[:10])
            raise ValueError(f"--property {name}: no such property. The design has: {some}")
        return found

    def _take_events(self) -> None:
        progress = None
        for event in self.events.read():
            if isinstance(event, Verdict):
                self.verdicts[event.index] = event
                if self.is_presat and event.verdict in ("holds", "bounded"):
                    self.held_back.append(event)
                else:
                    self._take_verdict(event)
            elif isinstance(event, Asked):
                self.asked = {index: self.properties[index] for index in event.properties}
            elif isinstance(event, Progress):
                progress, self.steps = event, event.steps
            elif isinstance(event, Induction):
                self.replayer.add_induction(self.properties[event.index], event)
            elif isinstance(event, Conflict):
                why.tell_conflict(self.ledger, self.model, event)
            elif isinstance(event, NeverEnabled):
                self.never_enabled.append(event)
            elif isinstance(event, Unneeded):
                why.tell_unneeded(self.ledger, self.model, event)
            else:
                self.end = event
        if progress is not None and self.end is None:
            self.ledger.set_progress(self.asked.values(), progress.steps)

    def _take_verdict(self, verdict: Verdict) -> None:
        subject = self.properties[verdict.index]
        unmet = "FAIL" if self.cover else "PASS"
        if verdict.verdict == "fails":
            met = "Reached" if self.cover else "Failed"
            if verdict.loop_start is None:
                self.ledger.log(
                    f"{met} {subject} in step {verdict.step} (found by {verdict.worker})."
                )
            else:
                self.ledger.announce(
                    f"{subject} fails: the loop starts in step {verdict.loop_start} and ends in "
                    f"step {verdict.step} (found by {verdict.worker})."
                )
            self.ledger.set_status(subject, "PASS" if self.cover else "FAIL", verdict.step)
            if not self.cover and (message := messages.of(self.task.workdir, subject)):
                self.ledger.announce(f"{subject.statement.hdlname} says: {message}")
            self.replayer.add(subject, verdict)
        elif verdict.verdict == "holds":
            if self.cover:
                self.ledger.announce(unreachable(subject, self.line))
            else:
                how = ": ".join(filter(None, (verdict.worker, verdict.reason)))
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

    def _on_exit(self, _status: int) -> None:
        if not self.properties and self.end is not None and self.end.stopped:
            self._judge()
        elif not self.properties:
            kind = "cover statement" if self.cover else "liveness " * self.live + "assertion"
            self.ledger.warn(f"nothing to check: the design has no {kind}, so PASS says nothing.")
            self._conclude("PASS")
        elif self.end is None:
            raise ValueError("proveprop ended without an answer")
        elif self.cover:
            # An assertion may yet fail on a cover trace.
            self.replayer.when_idle(self._judge)
        else:
            self._judge()

    def _judge(self) -> None:
        if self.end is not None and not self.end.stopped:
            for verdict in self.held_back:
                self._take_verdict(verdict)
        settled = [verdict for verdict in self.verdicts.values() if self._is_settled(verdict)]
        failed = any((verdict.verdict == "fails") != self.cover for verdict in settled)
        self._warn_of_dead_end()
        why.tell_never_enabled(self.ledger, self.model, self.never_enabled)
        if failed or self.replayer.spoiled:
            self._conclude("FAIL")
        elif self.replayer.in_doubt:
            self.ledger.announce("assertions and appended steps cannot be checked on every trace.")
            self._conclude("UNKNOWN")
        elif self.end is not None and self.end.stopped and self.is_presat:
            self.ledger.announce(
                f"gave up ({self.end.stopped}) before the assumptions were checked."
            )
            self._conclude("UNKNOWN")
        elif len(settled) == len(self.properties):
            self._conclude("PASS")
        elif self.end is not None and (self.end.stopped or self.replayer.has_induction):
            cause = self.end.stopped or "induction fails"
            self.ledger.announce(f"gave up ({cause}) with properties still open.")
            self._conclude("UNKNOWN")
        else:
            self._conclude_partly(settled)
        if all(verdict.verdict == "holds" for verdict in self.verdicts.values()):
            for file in self.line.values("--certificate")[-1:]:
                self.stock.find_certificate(file)
        vacuous = self.end is not None and (self.end.dead_end is not None or self.end.is_unfair)
        if not vacuous and (self.cover or not failed):
            self._tell_of_proofs(settled)

    def _tell_of_proofs(self, settled: list[Verdict]) -> None:
        """Says what holds at any depth, after a look past the depth if some verdict is bounded."""
        whole = len(settled) == len(self.properties)
        bounded = {v.index: self.properties[v.index] for v in settled if v.verdict == "bounded"}
        if whole and self.task.opt_mode == "bmc":
            tell_enough_depth(self.ledger, self.model, self.line)
        if bounded:
            look_beyond_depth(self.ledger, self.model, self.line, bounded, whole)
        elif whole and self.live:
            self.ledger.announce("all liveness assertions are proved.")
        elif whole and self.depth is None:
            self.ledger.announce(f"{all_assertions(self.task)} are proved {self.line.reach}.")
        elif whole and not self.cover:
            self.ledger.announce(full_proof(self.task, self.line))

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
        elif self.end is not None and self.end.is_unfair:
            self.ledger.warn(
                "the assumptions allow no infinite run that is fair, so the result is vacuous."
            )

    def _conclude(self, status: str) -> None:
        self.task.summary.set_engine_status(self.ledger.engine_index, status)
        if status != "UNKNOWN":
            self.ledger.retract("induction")
            self.task.update_status(status)
            self._keep_status()
            self.task.terminate()
        elif self.task.status == "UNKNOWN":
            self.task.update_status(status)

    def _keep_status(self) -> None:
        """What still runs is no reason to cancel the task, unless it waits for other engines."""
        if not (self.task.opt_wait and len(self.task.engine_list()) > 1):
            self.task.cancelledby = []
