"""Adds the `proveprop` engine to SymbiYosys. `proveprop plugin uninstall` removes this folder.

This file is installed as `sby_core/__init__.py`. Python prefers that package to `sby_core.py`
beside it, so it runs first, loads the real module in its own place, and adds the engine. No file
of SymbiYosys is changed.
"""

import sys
from pathlib import Path


def main() -> None:
    home = Path(__file__).parent
    sys.path.append(str(home))
    from proveprop_sby import compatibility, loader

    loader.load_core(home.parent)
    # SymbiYosys may have been upgraded since. It must go on working, if without the engine.
    if problems := compatibility.problems(home.parent):
        print(f"warning: {compatibility.refusal(home.parent, problems)}", file=sys.stderr)
    else:
        loader.add_engine(home, prefer_own_tools=False)


main()
