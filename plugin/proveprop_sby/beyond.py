"""A short look past `depth`, after the task has its status, which nothing here changes.

A bounded pass may be a full proof, an unreached cover statement may be unreachable, and either may
be only a few steps short of a trace. The engines stop at the bound, so this asks them once more.
"""

from __future__ import annotations

import itertools
import time
from pathlib import Path

from sby_core import SbyTask

from . import census, threads
from .events import EventFile, Verdict
from .ledger import Ledger, Property
from .line import EngineLine
from .model import Model
from .process import Process

# Nobody asked for it, so with its own start and end it costs at most a tenth of the job, or 0.1 s.
_LEAST_SECONDS = 0.06
_SHARE_OF_THE_JOB = 0.06
# Keeps the command within the system's limit on the length of one argument.
_MOST_PROPERTIES = 4000


def all_assertions(task: SbyTask) -> str:
    """What a proof of every property of the model is a proof of."""
    return "all safety assertions" if census.listed(task, "$live") else "all assertions"


def full_proof(task: SbyTask, line: EngineLine) -> str:
    """The line for a bounded check in which every assertion was proved."""
    return f"this bounded pass is a full proof: {all_assertions(task)} hold {line.reach}."


def unreachable(goal: Property, line: EngineLine) -> str:
    """The line for a cover statement that was proved never to be met."""
    return f"{goal} is unreachable {line.reach}."


def look_beyond_depth(
    ledger: Ledger,
    model: Model,
    line: EngineLine,
    bounded: dict[int, Property],
    whole: bool,
) -> None:
    """Tries the `bounded` properties without a bound. `whole` says that no other one is open."""
    task = ledger.task
    seconds = line.look_beyond
    if seconds is None:
        seconds = max(
            _LEAST_SECONDS, _SHARE_OF_THE_JOB * (time.monotonic() - task.start_clock_time)
        )
    cannot_prove = {"bmc", "sim"}.intersection(name.lower() for name in line.values("--engine"))
    if not seconds or cannot_prove or hasattr(task, "autotune"):
        return

    file = f"{ledger.label}/events_beyond_depth.jsonl"
    events = EventFile(Path(task.workdir, file))
    arguments = ["plugin", "check", model.file, "--events", file, "--keep-going", "--quiet"]
    arguments += ["--timeout", f"{seconds:.3f}", "--skip", str(line.skip)]
    arguments += [f"--property={index}" for index in itertools.islice(bounded, _MOST_PROPERTIES)]
    arguments += line.search_options() + threads.options(task, line)

    def on_exit(_status: int) -> None:
        verdicts = [event for event in events.read() if isinstance(event, Verdict)]
        proved = [bounded[verdict.index] for verdict in verdicts if verdict.verdict == "holds"]
        if task.opt_mode == "cover":
            for subject in proved:
                ledger.announce(unreachable(subject, line))
        elif whole and len(proved) == len(bounded):
            ledger.announce(full_proof(task, line))
        for verdict in verdicts:
            if verdict.verdict == "fails":
                subject = bounded[verdict.index]
                met = "is reached" if subject.is_cover else "is broken"
                ledger.announce(f"Note: with depth {verdict.step + 1}, {subject} {met}.")

    process = Process(task, f"{ledger.label}.beyond", [], lambda: arguments, on_exit, statuses=None)
    process.output_callback = lambda _line: None
    if task.opt_timeout is not None:
        # Or the task's timeout would replace the status that it has already.
        process.deadline = task.start_clock_time + task.opt_timeout - 1
