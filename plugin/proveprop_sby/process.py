"""Processes in SymbiYosys's own loop, which gives them job slots and ends them with the task."""

from __future__ import annotations

import contextlib
import math
import os
import shlex
import signal
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TextIO

from sby_core import SbyProc, SbyTask, all_procs_running

from . import tools


class Process(SbyProc):
    """A run of the proveprop binary in the task's folder.

    The arguments are asked for only when all of `after` have finished, since they depend on what
    Yosys wrote. `on_poll` is called about once a second and before `on_exit`. An exit status
    outside `statuses` makes the task an ERROR, and `on_exit` is not called. If the task ends while
    the process `is_finishing`, it only gets SIGINT, and is waited for.
    """

    # When the process is dropped, started or not, with no effect on the task.
    deadline = math.inf

    def __init__(
        self,
        task: SbyTask,
        label: str,
        after: Sequence[SbyProc],
        arguments: Callable[[], Sequence[str]],
        on_exit: Callable[[int], None],
        *,
        statuses: Sequence[int] | None = (0,),
        on_poll: Callable[[], None] = lambda: None,
        is_finishing: Callable[[], bool] = lambda: False,
        logfile: TextIO | None = None,
    ) -> None:
        self.arguments = arguments
        self.on_poll = on_poll
        self.is_finishing = is_finishing
        super().__init__(task, label, list(after), "", logfile=logfile)
        self.checkretcode = statuses is not None
        self.retcodes = list(statuses or ())
        self.register_exit_callback(on_exit)
        task.taskloop.poll_now = True

    def poll(self, force_unchecked: bool = False) -> None:
        if self.task.task_local_abort and not force_unchecked:
            # Comes back here, inside SymbiYosys's handler for errors that end one task only.
            return super().poll(False)
        if time.monotonic() > self.deadline and not (self.terminated or self.finished):
            self.terminate(True)
        try:
            if not self.cmdline and not self.terminated and all(dep.finished for dep in self.deps):
                command = shlex.join([tools.binary(), *self.arguments()])
                # Answers are read from files, and only the lines for people are logged.
                self.cmdline = f"cd {_folder(self.task)} && exec {command} >/dev/null"
            super().poll(True)
        except (OSError, ValueError) as error:
            self.task.error(f"{self.info}: {error}")

    def terminate(self, force: bool = False) -> None:
        if self.running and not (force or self.wait or self.task.opt_wait) and self.is_finishing():
            self.wait = True
            os.killpg(self.p.pid, signal.SIGINT)
        super().terminate(force)

    def read_output(self) -> None:
        super().read_output()
        self.on_poll()


def yosys(
    task: SbyTask, label: str, stem: str, script: Sequence[str], after: Sequence[SbyProc] = ()
) -> SbyProc:
    """A run of Yosys in the task's folder, whose script and log start with `stem`."""
    Path(task.workdir, f"{stem}.ys").write_text("\n".join([*script, ""]), encoding="utf-8")
    command = f"cd {_folder(task)} && {task.exe_paths['yosys']} -ql {stem}.log {stem}.ys"
    task.taskloop.poll_now = True
    return SbyProc(task, label, list(after), command)


def _folder(task: SbyTask) -> str:
    return shlex.quote(os.path.join(".", task.workdir))


def end_all() -> None:
    """Ends our processes when SymbiYosys exits: on a signal, it spares those it would wait for."""
    for proc in all_procs_running:
        if isinstance(proc, Process) or proc.info.endswith(".sim"):
            with contextlib.suppress(OSError):
                os.killpg(proc.p.pid, signal.SIGTERM)
