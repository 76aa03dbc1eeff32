"""Says what holds at any depth, and what the look past `depth` has found."""

from __future__ import annotations

from sby_core import SbyTask

from . import census
from .events import Beyond, EnoughDepth
from .ledger import Ledger, Property
from .line import EngineLine
from .model import Model


def all_assertions(task: SbyTask) -> str:
    """What a proof of every property of the model is a proof of."""
    return "all safety assertions" if census.listed(task, "$live") else "all assertions"


def full_proof(task: SbyTask, line: EngineLine) -> str:
    """The line for a bounded check in which every assertion was proved."""
    return f"this bounded pass is a full proof: {all_assertions(task)} hold {line.reach}."


def unreachable(goal: Property, line: EngineLine) -> str:
    """The line for a cover statement that was proved never to be met."""
    return f"{goal} is unreachable {line.reach}."


def tell(ledger: Ledger, model: Model, line: EngineLine, found: Beyond, proved_before: int) -> None:
    if ledger.task.opt_mode == "cover":
        for index in found.proved:
            ledger.announce(unreachable(model.properties[index], line))
    elif proved_before + len(found.proved) == len(model.properties):
        ledger.announce(full_proof(ledger.task, line))
    for index, step in found.failures:
        subject = model.properties[index]
        met = "is reached" if subject.is_cover else "is broken"
        ledger.announce(f"Note: with depth {step + 1}, {subject} {met}.")


def tell_enough_depth(ledger: Ledger, found: EnoughDepth) -> None:
    ledger.announce(
        f"Note: depth {found.depth} is enough to reach every state that the assertions depend on."
    )
