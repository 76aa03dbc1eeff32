"""Loads SymbiYosys's core module, and then the engine, whose modules import that core."""

from __future__ import annotations

import importlib.util
import sys
from pathlib import Path


def load_core(folder: Path) -> None:
    """Makes `sby_core.py` of this folder the module `sby_core`."""
    spec = importlib.util.spec_from_file_location("sby_core", folder / "sby_core.py")
    if spec is None or spec.loader is None:
        raise ImportError(f"cannot load {folder / 'sby_core.py'}")
    core = importlib.util.module_from_spec(spec)
    sys.modules["sby_core"] = core
    spec.loader.exec_module(core)


def add_engine(home: Path, prefer_own_tools: bool) -> None:
    """Adds the engine. `home` is the folder into which the binary unpacked this package."""
    from . import hooks, tools

    tools.remember_binary(home)
    tools.find_yowasp_tools(prefer_own_tools)
    hooks.attach()
