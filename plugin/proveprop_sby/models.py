"""The models that Yosys writes for the engine.

`prove` and `bmc` check SymbiYosys's own AIGER and BTOR2 models. For `cover`, each goal becomes an
assertion that it is never met. Traces are replayed on a third kind, a BTOR2 model that is not
optimised and so keeps every wire; it is made only when there is a trace.
"""

from __future__ import annotations

import shlex
from dataclasses import dataclass
from pathlib import Path

from sby_core import SbyProc, SbyTask

_COVER_MAP_FILE = "proveprop_cover_map.il"
_COVER_MAP = r"""attribute \techmap_celltype "$cover"
module \cover_as_assertion
  wire input 1 \A
  wire input 2 \EN
  wire $missed
  cell $_NOT_ $invert
    connect \A \A
    connect \Y $missed
  end
  cell $assert \_TECHMAP_REPLACE_
    connect \A $missed
    connect \EN \EN
  end
end
"""

_READ = "read_rtlil design_prep.il; hierarchy -simcheck; delete */t:$print; formalff -assume"
_GOALS = f"techmap -map {_COVER_MAP_FILE} t:$cover"
_FLATTEN = "flatten; setundef -undriven -anyseq"
_ONLY_GOALS = f"{_READ}; chformal -assert -remove; {_GOALS}; {_FLATTEN}; delete -output"
_MEMORIES_TO_REGISTERS = "memory_map -formal; formalff -clk2ff -ff2anyinit"
_CELLS_THAT_BTOR_LACKS = "t:$divfloor t:$pow t:$alu t:$fa t:$lcu t:$macc* t:$lut t:$sop"
_WRITE_BTOR = (
    f"techmap {_CELLS_THAT_BTOR_LACKS}; dffunmap; write_btor -ywmap {{stem}}.ywb {{stem}}.btor"
)
_HIERARCHY = "memory_collect; write_json {stem}_hierarchy.json"
# Cells whose undefined results must be those of the AIGER model.
_TO_GATES = "techmap t:$div t:$mod t:$modfloor t:$shiftx t:$bwmux"
# A loop through words that is none through bits may appear only once the hierarchy is gone.
_WRITE_REPLAY = (
    f"{_FLATTEN}; scc -select; simplemap; select -clear; {_WRITE_BTOR}; "
    "write_json {stem}.json; tee -q -o {stem}_sim.txt help sim"
)

SCRIPTS = {
    "proveprop_cover_aig": (
        f"{_ONLY_GOALS}; setattr -unset keep w:*; opt -full; techmap; opt -fast; "
        f"{_MEMORIES_TO_REGISTERS}; simplemap; dffunmap; aigmap; opt_clean; "
        "write_aiger -I -B -zinit -no-startoffset {symbols} -ywmap {stem}.ywa {stem}.aig"
    ),
    "proveprop_cover_btor": f"{_ONLY_GOALS}; opt -fast; {_WRITE_BTOR}",
    "proveprop_replay_aig": (
        f"{_READ}; {_GOALS}; {_HIERARCHY}; {_MEMORIES_TO_REGISTERS}; {_TO_GATES}; {_WRITE_REPLAY}"
    ),
    "proveprop_replay_btor": f"{_READ}; {_GOALS}; {_HIERARCHY}; {_WRITE_REPLAY}",
}


@dataclass(frozen=True)
class Model:
    """A model by its name in SymbiYosys, and its files relative to the task's folder."""

    name: str
    is_btor: bool

    @property
    def stem(self) -> str:
        return f"model/design_{'aiger' if self.name == 'aig' else self.name}"

    @property
    def file(self) -> str:
        return self.stem + (".btor" if self.is_btor else ".aig")

    @property
    def map_file(self) -> str:
        """The file that gives the design's names for the model's signals and properties."""
        return self.stem + (".ywb" if self.is_btor else ".ywa")


def to_check(mode: str, btor: bool) -> Model:
    """The model that the engine decides."""
    kind = "btor" if btor else "aig"
    return Model(f"proveprop_cover_{kind}" if mode == "cover" else kind, btor)


def to_replay(checked: Model) -> Model:
    """The model on which the traces of `checked` are replayed."""
    return Model(f"proveprop_replay_{'btor' if checked.is_btor else 'aig'}", is_btor=True)


def widen_btor_script(task: SbyTask) -> None:
    """Has SymbiYosys's own BTOR2 script turn into gates the cells on which it would stop."""
    script = Path(task.workdir, "model/design_btor.ys")
    mapped = f"\ntechmap {_CELLS_THAT_BTOR_LACKS}\ndffunmap\n"
    script.write_bytes(script.read_bytes().replace(b"\ndffunmap\n", mapped.encode()))


def make(task: SbyTask, name: str) -> list[SbyProc]:
    """Starts Yosys on one of `SCRIPTS`."""
    folder = Path(task.workdir, "model")
    folder.mkdir(exist_ok=True)
    stem = f"design_{name}"
    symbols = f"{'-vmap' if task.opt_aigvmap else '-map'} {stem}.aim"
    symbols += " -symbols" if task.opt_aigsyms else ""
    script = SCRIPTS[name].format(stem=stem, symbols=symbols).replace("; ", "\n")
    (folder / f"{stem}.ys").write_text(script + "\n", encoding="utf-8")
    if not (folder / _COVER_MAP_FILE).exists():
        (folder / _COVER_MAP_FILE).write_text(_COVER_MAP, encoding="utf-8")
    yosys = f"{task.exe_paths['yosys']} -ql {stem}.log {stem}.ys"
    proc = SbyProc(task, name, task.model("prep"), f"cd {shlex.quote(f'{folder}/')} && {yosys}")
    proc.checkretcode = True
    # A trace that has been found is written out even if another engine ends the task.
    proc.wait = "replay" in name
    return [proc]
