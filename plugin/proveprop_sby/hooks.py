"""Wraps the places where SymbiYosys tests an engine's name against a fixed list.

A task with no `proveprop` line and no concurrent assertion runs as it would without the plugin.
"""

from __future__ import annotations

import atexit
import shlex
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any, TextIO

from sby_core import SbyProc, SbyTask

from . import census, engine, junit, process, sva
from .smtbmc import NAME, is_ours

Engines = list[tuple[int, list[str]]]

# The engine lines of each task that uses proveprop, as they were written.
_engines: dict[SbyTask, Engines] = {}
# The tasks whose models `--autotune` shares among its candidates.
_tuned: set[SbyTask] = set()


def attach() -> None:
    """Makes the loaded SymbiYosys know the engine."""
    _wrap(SbyTask, "setup_procs", _setup_procs)
    _wrap(SbyTask, "make_model", _make_model)
    _wrap(SbyTask, "print_junit_result", _print_junit_result)
    _wrap(SbyTask, "summarize", _summarize)
    _wrap(SbyProc, "__init__", _create_process)
    _wrap(SbyProc, "terminate", _terminate_process)
    _wrap(import_module("sby_autotune").SbyAutotune, "build_candidates", _build_candidates)
    for mode in ("bmc", "prove", "cover", "live"):
        _wrap(import_module(f"sby_mode_{mode}"), "run", _run_mode)
    atexit.register(process.end_all)
    # On a signal, SymbiYosys exits with no summary.
    atexit.register(engine.tell_of_stopped)


def _wrap(owner: object, name: str, wrapper: Callable[..., object]) -> None:
    """Replaces a function by `wrapper`, which gets the original as its first argument."""
    original = getattr(owner, name)
    setattr(owner, name, lambda *args, **options: wrapper(original, *args, **options))


@contextmanager
def _listing(task: SbyTask, engines: Callable[[], Engines]) -> Iterator[None]:
    """Lets the task list other engines for a while."""
    outer = vars(task).get("engine_list")
    vars(task)["engine_list"] = engines
    try:
        yield
    finally:
        del vars(task)["engine_list"]
        if outer is not None:
            vars(task)["engine_list"] = outer


def _setup_procs(original: Callable[..., None], task: SbyTask, *args: Any) -> None:
    """Passes our lines off as `btor`, for which SymbiYosys allows `skip` and refuses `smtc`."""
    written = task.engine_list

    def disguised() -> Engines:
        engines = written()
        if any(is_ours(words) for _, words in engines):
            _engines[task] = engines
        return [(index, ["btor"] if is_ours(words) else words) for index, words in engines]

    with _listing(task, disguised):
        original(task, *args)


def _run_mode(original: Callable[[SbyTask], None], task: SbyTask) -> None:
    """Lets SymbiYosys start its own engines, and then starts ours."""
    task.engine_list()
    if task not in _engines:
        return original(task)
    with _listing(task, lambda: [line for line in _engines[task] if not is_ours(line[1])]):
        original(task)
    for index, words in _engines[task]:
        if is_ours(words):
            engine.start(task, index, words)


def _make_model(original: Callable[..., list[SbyProc]], task: SbyTask, name: str) -> list[SbyProc]:
    procs = original(task, name)
    if name == "prep" and (task in _engines or task in _tuned):
        census.keep_twins(task)
    elif name == "base":
        sva.take_over(task, procs[0])
    return procs


def _summarize(original: Callable[[SbyTask], None], task: SbyTask) -> None:
    engine.tell_of_stopped(task)
    original(task)


def _terminate_process(original: Callable[..., None], proc: SbyProc, force: bool = False) -> None:
    """Gives back the job slot of an ended process, or its place in the queue for one.

    SymbiYosys does not always, and then the processes that write our traces never start.
    """
    original(proc, force)
    if proc.terminated and proc.job_lease is not None and proc.task in _engines:
        proc.job_lease.done()
        proc.job_lease = None
        proc.task.taskloop.poll_now = True


def _print_junit_result(
    original: Callable[..., None], task: SbyTask, out: TextIO, *names: str, **options: bool
) -> None:
    if task in _engines:
        junit.write(task, out, names, lambda *args: original(task, *args, **options))
    else:
        original(task, out, *names, **options)


def _create_process(
    original: Callable[..., None],
    proc: SbyProc,
    task: SbyTask,
    info: str,
    deps: list[SbyProc],
    cmdline: str,
    *args: Any,
    **options: Any,
) -> None:
    """Quotes the work folder, which SymbiYosys pastes into its own commands as it is."""
    unquoted = f"cd {task.workdir}"
    if task in _engines and cmdline.startswith(unquoted):
        cmdline = f"cd {shlex.quote(task.workdir)}{cmdline[len(unquoted) :]}"
    original(proc, task, info, deps, cmdline, *args, **options)


def _build_candidates(original: Callable[[Any], None], autotune: Any) -> None:
    """Enters proveprop for `--autotune`, ahead of the engines that may take long."""
    config = autotune.config
    if config.forall or config.presat or autotune.task.opt_smtc:
        autotune.log('disabling engine "proveprop": no forall, presat or smtc')
    else:
        _tuned.add(autotune.task)
        autotune.candidate(NAME)
    original(autotune)
