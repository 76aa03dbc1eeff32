"""Keeps a line's witnesses and certificate in step with the model under SymbiYosys's usual name.

Scripts check `trace.aiw` and certificates against `model/design_aiger.aig`, and `trace.wit` against
`model/design_btor.btor`. Our model is put there, unless SymbiYosys writes its own for another
engine or for `make_model`. Then such a file is made again for that model, after the verdict.
"""

from __future__ import annotations

import json
import os
import shutil
from collections.abc import Callable
from pathlib import Path

from . import threads
from .ledger import Ledger, Property
from .line import EngineLine
from .process import Process

# For BTOR2 or not: SymbiYosys's name for the model, that in its files' names, and their endings.
_KINDS = {True: ("btor", "btor", ".btor", ".ywb"), False: ("aig", "aiger", ".aig", ".ywa")}


class Stock:
    """The usual place of the AIGER or of the BTOR2 model."""

    def __init__(self, ledger: Ledger, line: EngineLine, is_btor: bool) -> None:
        self._ledger, self._task, self._line = ledger, ledger.task, line
        self._name, stem, *self._endings = _KINDS[is_btor]
        if self._task.opt_mode == "cover":
            self._name = stem = f"proveprop_cover_{self._name}"
        self._stem = f"model/design_{stem}"
        self._is_taken = self._name in self._task.models

    def put(self) -> None:
        """Puts our model and its map file there, if the place is free."""
        if self._is_taken or hasattr(self._task, "autotune"):
            return
        stem = f"{self._ledger.label}/model"
        for ending in self._endings:
            ours, usual = (Path(self._task.workdir, name + ending) for name in (stem, self._stem))
            partial = Path(f"{ours}.copy")
            shutil.copyfile(ours, partial)
            os.replace(partial, usual)

    def find_witness(self, subject: Property, step: int, file: str) -> None:
        """Replaces a witness by one for SymbiYosys's model, if the place is taken."""

        def options() -> list[str]:
            if self._task.opt_mode == "live":
                return [f"--witness={file}"]
            names = json.loads(Path(self._task.workdir, self._stem + self._endings[1]).read_bytes())
            paths = [tuple(path) for path in names.get("asserts", ())]
            # One that Yosys has merged with a twin has no property of its own.
            own = [at for at, path in enumerate(paths) if path == subject.statement.path[1:]]
            chosen = [f"--property={at}" for at in own]
            return [*chosen, f"--skip={step}", f"--depth={step + 1}", f"--witness={file}"]

        self._check_again(file, options, expected=10)

    def find_certificate(self, file: str) -> None:
        """Replaces a certificate by one for SymbiYosys's model, if the place is taken."""
        self._check_again(file, lambda: [f"--certificate={file}"], expected=20)

    def _check_again(self, file: str, options: Callable[[], list[str]], expected: int) -> None:
        if not self._is_taken:
            return
        model, after = self._stem + self._endings[0], self._task.model(self._name)
        if any(process.terminated for process in after):
            return

        def arguments() -> list[str]:
            words = ["plugin", "check", model, "--quiet", *options()]
            words += ["--live"] * (self._task.opt_mode == "live")
            return words + self._line.search_options() + threads.options(self._task, self._line)

        def on_exit(status: int) -> None:
            if status != expected:
                self._ledger.warn(
                    f"{file} is for the model in {self._ledger.label}/: SymbiYosys's {model} "
                    "does not give the same verdict."
                )

        label = f"{self._ledger.label}.{self._name}"
        again = Process(self._task, label, after, arguments, on_exit, statuses=None)
        again.output_callback = lambda _line: None
        for process in (*after, again):
            process.wait = True
