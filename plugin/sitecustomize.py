"""How `proveprop sby` gets into SymbiYosys without changing a file of it.

The binary unpacks the plugin into a temporary folder and puts that first on PYTHONPATH, so Python
runs this module at start-up, behind whatever wrapper script starts SymbiYosys. When SymbiYosys
imports `sby_core`, the engine is added, and the folder and the variable are taken away again.
"""

from __future__ import annotations

import importlib.machinery
import importlib.util
import json
import os
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path
from types import ModuleType

HOME = Path(__file__).parent
OTHER_FOLDERS = [folder for folder in sys.path if Path(folder) != HOME]


class CoreImporter:
    """Finds and loads `sby_core`, and nothing else."""

    folder = Path()

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> importlib.machinery.ModuleSpec | None:
        found = importlib.machinery.PathFinder.find_spec(name) if name == "sby_core" else None
        if found is None or found.origin is None:
            return None
        origin = Path(found.origin).resolve()
        # An installed plugin is a package `sby_core` beside SymbiYosys's module of that name.
        self.folder = origin.parents[1 if found.submodule_search_locations else 0]
        return importlib.util.spec_from_loader(name, self)  # type: ignore[arg-type]

    def create_module(self, spec: importlib.machinery.ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        from proveprop_sby import compatibility, loader

        sys.meta_path.remove(self)
        problems = compatibility.problems(self.folder)
        if answer := os.environ.get("PROVEPROP_SBY_PROBE"):
            found = {"folder": str(self.folder), "problems": problems}
            Path(answer).write_text(json.dumps(found), encoding="utf-8")
            sys.exit(0)
        try:
            if problems:
                sys.exit(f"error: {compatibility.refusal(self.folder, problems)}")
            loader.load_core(self.folder)
            loader.add_engine(HOME, prefer_own_tools=True)
        finally:
            leave()


def leave() -> None:
    """Removes the temporary folder, which the processes that SymbiYosys starts do not need."""
    sys.path[:] = [folder for folder in sys.path if Path(folder) != HOME]
    folders = os.environ.pop("PYTHONPATH", "").split(os.pathsep)
    if others := os.pathsep.join(folder for folder in folders if Path(folder) != HOME):
        os.environ["PYTHONPATH"] = others
    if os.environ.pop("PROVEPROP_SBY_TEMPORARY", None) == str(HOME):
        shutil.rmtree(HOME, ignore_errors=True)


def run_hidden_customization() -> None:
    """Runs the `sitecustomize` of this Python, which this one hides."""
    spec = importlib.machinery.PathFinder.find_spec("sitecustomize", OTHER_FOLDERS)
    if spec is not None and spec.loader is not None:
        spec.loader.exec_module(importlib.util.module_from_spec(spec))


sys.dont_write_bytecode = True
sys.meta_path.insert(0, CoreImporter())
run_hidden_customization()
