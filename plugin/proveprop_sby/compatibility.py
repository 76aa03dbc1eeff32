"""Decides from its source, without running it, whether a SymbiYosys is one that the hooks fit.

SymbiYosys has no plugin interface and no dependable version number, so the test is for the
functions that are wrapped or called, and for the text that fixes what their results mean.
"""

from __future__ import annotations

from pathlib import Path

_DISPATCH = (
    "def run(task):",
    "for engine_idx, engine in task.engine_list():",
    'engine[0] == "none"',
    "Invalid engine",
)

NEEDS = {
    "sby_core.py": (
        "class SbyProc:",
        "def __init__(self, task, info, deps, cmdline, logfile=None, logstderr=True, silent=False",
        "def poll(self, force_unchecked=False):",
        "def terminate(self, force=False):",
        "self.job_lease = None",
        "def read_output(self):",
        "def register_exit_callback(self, callback):",
        "all_procs_running = []",
        "class SbyTask(",
        "def add_event(self, *args,",
        "def set_engine_status(self, engine_idx, status",
        "def engine_list(self):",
        "def summarize(self):",
        "self.lines.append(line)",
        "def make_model(self, model_name):",
        "def setup_procs(self, setupmode",
        "def update_status(self, new_status, step",
        "def summarize(self, short):",
        "def print_junit_result(self, f, junit_ts_name, junit_tc_name",
        'if engine[0] not in ["smtbmc", "btor"',
        'self.handle_bool_option("append_assume"',
        'self.handle_bool_option("cover_assert"',
        'self.handle_bool_option("multiclock"',
        "-ql ../model/design.log ../model/design.ys",
        "read_rtlil design.il",
        "write_rtlil ../model/design_prep.il",
    ),
    "sby_mode_bmc.py": _DISPATCH,
    "sby_mode_prove.py": _DISPATCH,
    "sby_mode_cover.py": _DISPATCH,
    "sby_mode_live.py": _DISPATCH,
    "sby_autotune.py": ("def build_candidates(self):", "def candidate(self, *engine):"),
    "sby_design.py": (
        "class SbyProperty:",
        "def __iter__(self):",
        "def pretty_path(",
        "tracefiles",
    ),
}


def problems(folder: Path) -> list[str]:
    """What the SymbiYosys in this folder lacks. Nothing, if the engine can be added."""
    found = []
    for name, needs in NEEDS.items():
        try:
            source = _squeeze((folder / name).read_text(encoding="utf-8", errors="replace"))
        except OSError as error:
            found.append(f"{name} cannot be read ({error.strerror})")
            continue
        found += [f"{name} has no `{need}`" for need in needs if _squeeze(need) not in source]
    return found


def refusal(folder: Path, found: list[str]) -> str:
    """The message for a SymbiYosys with these problems."""
    return f"proveprop does not understand the version of SymbiYosys in {folder}: {found[0]}"


def _squeeze(source: str) -> str:
    return "".join(source.split()).replace("'", '"')
