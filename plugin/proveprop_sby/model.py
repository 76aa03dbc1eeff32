"""The model of one engine line, in the terms of SymbiYosys's own statements."""

from __future__ import annotations

from dataclasses import dataclass

from sby_core import SbyTask

from . import census
from .events import Census
from .ledger import Property


@dataclass(frozen=True)
class Model:
    # Whether the line's files are about BTOR2.
    is_btor: bool
    # All statements of the design, and those that are the model's properties.
    statements: list[Property]
    properties: list[Property]
    # Those that are its first constraints.
    assumptions: list[Property]
    # The registers on which none of them depends.
    outside: list[str]

    @staticmethod
    def of(task: SbyTask, found: Census) -> Model:
        statements = census.take(task, found.statements)
        properties = [statements[position] for position in found.properties]
        assumptions = [statements[position] for position in found.assumptions]
        return Model(found.form == "btor", statements, properties, assumptions, found.outside)
