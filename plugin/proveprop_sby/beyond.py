"""A short look past `depth`, after the task has its status, which nothing here changes.

A bounded pass may be a full proof, an unreached cover statement may be unreachable, and either may
be only a few steps short of a trace. The engines stop at the bound, so this asks them once more.
"""

from __future__ import annotations

import itertools
import re
import time
from collections.abc import Callable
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
# The diameter of a small controller takes milliseconds, and that of a larger model is not cheap.
_DIAMETER_SECONDS = 0.03
_MOST_BYTES_FOR_DIAMETER = 8000
_MOST_GATES_FOR_DIAMETER = 20000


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

    _start(task, f"{ledger.label}.beyond", arguments, on_exit, lambda _line: None)


def tell_enough_depth(ledger: Ledger, model: Model, line: EngineLine) -> None:
    """Says which depth reaches every state of the assertions' cones, if that shows at once."""
    task = ledger.task
    is_small = Path(task.workdir, model.file).stat().st_size <= _MOST_BYTES_FOR_DIAMETER
    if not is_small or line.skip or line.look_beyond == 0 or hasattr(task, "autotune"):
        return
    seconds = line.look_beyond or _DIAMETER_SECONDS
    arguments = ["diameter", model.file, "--jobs=1", f"--timeout={seconds:.3f}"]
    arguments += [f"--max-gates={_MOST_GATES_FOR_DIAMETER}"]
    arguments += [f"--property={index}" for index in range(len(model.properties))]

    def on_line(text: str) -> None:
        if found := re.search(r"so depth (\d+) makes a bounded check a full proof", text):
            ledger.announce(
                f"Note: depth {found[1]} is enough to reach every state that the "
                "assertions depend on."
            )

    _start(task, f"{ledger.label}.diameter", arguments, lambda _status: None, on_line)


def _start(
    task: SbyTask,
    label: str,
    arguments: list[str],
    on_exit: Callable[[int], None],
    on_line: Callable[[str], None],
) -> None:
    process = Process(task, label, [], lambda: arguments, on_exit, statuses=None)
    process.output_callback = on_line
    if task.opt_timeout is not None:
        # Or the task's timeout would replace the status that it has already.
        process.deadline = task.start_clock_time + task.opt_timeout - 1
