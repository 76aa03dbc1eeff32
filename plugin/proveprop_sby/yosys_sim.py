"""Lets Yosys's `sim` write the waveforms that the options `fst` and `vcd_sim` ask of it.

Its files take the place of ours only if they show the same failure or goal. They may not: some
builds of Yosys have no `sim`, and it gives `x` where a value is undefined.
"""

from __future__ import annotations

import json
import os
from pathlib import Path

from .ledger import Ledger, Property
from .process import yosys


def rewrite_waveforms(ledger: Ledger, stem: str, subject: Property) -> None:
    """Simulates the Yosys witness of the trace whose files start with `stem`."""
    task = ledger.task
    asked = {"vcd": task.opt_vcd and task.opt_vcd_sim, "fst": task.opt_fst}
    kinds = [kind for kind, is_asked in asked.items() if is_asked]
    if not kinds:
        return
    options = [f"-{kind} {stem}_sim.{kind}" for kind in kinds]
    options += [f"-width {task.opt_cycle_width}"] * (task.opt_cycle_width != 10)
    simulate = f"sim -hdlname -summary {stem}.json -r {stem}.yw {' '.join(options)}"

    def shows_subject() -> bool:
        summary = json.loads(Path(task.workdir, f"{stem}.json").read_bytes())
        paths = [tuple(event["path"]) for event in summary["assertions"]]
        return subject.statement.path[1:] in paths

    def on_exit(status: int) -> None:
        is_faithful = status == 0 and shows_subject()
        if not is_faithful:
            ledger.log(f"Yosys's `sim` is missing or does not show {stem}: the waveform is ours.")
        for kind in kinds:
            theirs = Path(task.workdir, f"{stem}_sim.{kind}")
            if is_faithful:
                os.replace(theirs, Path(task.workdir, f"{stem}.{kind}"))
            theirs.unlink(missing_ok=True)

    process = yosys(
        task, stem.replace("/", ".") + ".sim", stem, ["read_rtlil model/design_prep.il", simulate]
    )
    process.output_callback = lambda _line: None
    process.register_exit_callback(on_exit)
    process.wait = True
