# The part of SymbiYosys's `sby_sim` that the plugin uses, for the type checker.

from sby_core import SbyProc, SbyTask

def sim_witness_trace(
    prefix: str, task: SbyTask, engine_idx: int, witness_file: str, *, append: int
) -> SbyProc: ...
