"""A design as a tree of text, which can be printed as a job and cut down piece by piece."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Union

SOURCE_FILE = "design.sv"
TOP = "top"


@dataclass(frozen=True)
class Term:
    """Verilog text with holes. Any other expression may stand in place of an inner term.

    So whatever keeps a value defined, such as the bound on an index, is plain text around a hole.
    """

    parts: tuple[Part, ...]

    def __str__(self) -> str:
        return "".join(map(str, self.parts))


Part = Union[str, Term]


def term(*parts: Part) -> Term:
    return Term(parts)


@dataclass(frozen=True)
class Item:
    """A declaration together with all that drives it, or one formal statement.

    An item stays as long as another mentions one of its `names`. A root stays anyway: it is a
    statement, or holds some. `stand_in` declares the same names without any logic.
    """

    names: tuple[str, ...]
    body: Term = Term(())
    port: str = ""
    is_root: bool = False
    stand_in: Item | None = None

    def __str__(self) -> str:
        return f"{self.port}\n{self.body}"


@dataclass(frozen=True)
class Module:
    name: str
    items: tuple[Item, ...]
    attributes: str = ""
    parameters: str = ""

    def __str__(self) -> str:
        ports = ", ".join(item.port for item in self.items if item.port)
        lines = [f"  {line}" for item in self.items for line in str(item.body).splitlines()]
        header = f"{self.attributes}module {self.name} {self.parameters}({ports});"
        return "\n".join([header, *lines, "endmodule", ""])


@dataclass(frozen=True)
class Design:
    """The modules, with the top one last, and how SymbiYosys is to check them.

    In a design that `is_simulable`, Verilog defines every value and nothing races, so a simulator
    must follow any trace.
    """

    modules: tuple[Module, ...]
    script: tuple[str, ...]
    mode: str
    depth: int
    is_multiclock: bool
    is_simulable: bool

    def source(self) -> str:
        return "".join(map(str, self.modules))

    def job(self, engines: Sequence[str]) -> str:
        """The .sby file that runs each engine line to its end, and writes the model of `smtbmc`."""
        options = [f"mode {self.mode}", f"depth {self.depth}", "wait on", "make_model smt2"]
        sections = {
            "options": options + ["multiclock on"] * self.is_multiclock,
            "engines": engines,
            "script": self.script,
            f"file {SOURCE_FILE}": self.source().splitlines(),
        }
        return "\n".join("\n".join([f"[{title}]", *lines, ""]) for title, lines in sections.items())
