"""Says in the summary why a task ends as it does, or does not end."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path

from .events import Conflict, Coverage, Facts, Helpers, NeverEnabled, Unneeded, Verdict
from .ledger import Ledger, Property
from .model import Model

# The most names in one line of the summary, and the most lines of one kind.
_MOST = 10
_MOST_FACTS = 30


def _listed(things: Iterable[object]) -> str:
    names = [str(thing) for thing in things]
    more = [f"and {len(names) - _MOST} more"] * (len(names) > _MOST)
    return ", ".join(names[:_MOST] + more) or "none"


def _names(subjects: Iterable[Property]) -> str:
    return _listed(subject.name for subject in subjects)


def tell_conflict(ledger: Ledger, model: Model, conflict: Conflict) -> None:
    """The model's constraints after the assumptions are those of clocks and the like."""
    for index in (part["index"] for part in conflict.constraints):
        if index < len(model.assumptions):
            ledger.announce(f"conflict in step {conflict.step}: {model.assumptions[index]}")


def tell_never_enabled(ledger: Ledger, model: Model, found: list[NeverEnabled]) -> None:
    for count, one in enumerate(found):
        reach = "" if one.verdict == "holds" else f" within {ledger.task.opt_depth} steps"
        line = f"Note: {model.properties[one.index]} is never enabled{reach}."
        (ledger.restate if count < _MOST else ledger.log)(line)
    if len(found) > _MOST:
        ledger.announce(f"Note: the log names {len(found) - _MOST} more that are never enabled.")


def tell_unneeded(ledger: Ledger, model: Model, unneeded: Unneeded) -> None:
    constraints = [part["index"] for part in unneeded.constraints]
    stated = [index for index in constraints if index < len(model.assumptions)]
    for index in stated:
        ledger.announce(f"no proof needs the {model.assumptions[index]}")
    if not stated:
        ledger.announce("no assumption was found to be unneeded.")
    names = [part["name"] for part in unneeded.registers if "name" in part]
    named = {name for name in names if "_witness_" not in name and "$" not in name}
    registers = ", ".join(sorted(named.union(model.outside))) or "none found"
    ledger.announce(f"registers that no proof needs: {registers}")


def tell_of_helpers(ledger: Ledger, file: str, found: Helpers) -> None:
    use = f"for induction over {found.steps} steps" if found.enough else "which is not enough"
    ledger.announce(
        f"helper assertions in {Path(ledger.task.workdir, file)}: {found.count}, {use}."
    )


def tell_facts(ledger: Ledger, found: Facts) -> None:
    ledger.announce(f"discovered, and proved from step {found.first_step} on: {len(found.facts)}")
    for count, fact in enumerate(found.facts):
        (ledger.announce if count < _MOST_FACTS else ledger.log)(f"  {fact}")


def tell_coverage(ledger: Ledger, found: Coverage) -> None:
    def places(grade: str) -> list[str]:
        return [f"{file}:{line}" for file, line, own in found.lines if own == grade]

    counted, assertions = found.assertions
    ledger.announce(
        f"coverage: {len(places('checked'))} of {len(found.lines)} lines are checked "
        f"by the {counted} of {assertions} assertions that hold."
    )
    for grade in ("unchecked", "never-runs", "undecided"):
        if lines := places(grade):
            ledger.announce(f"  {grade.replace('-', ' ')} ({len(lines)}): {_listed(lines)}")


def tell_what_is_open(
    ledger: Ledger, asked: Mapping[int, Property], verdicts: Mapping[int, Verdict], steps: int
) -> None:
    """For an engine that was stopped. No open property fails in the first `steps` steps."""
    known = {index: verdict.verdict for index, verdict in verdicts.items()}
    proved = [one for index, one in asked.items() if known.get(index) == "holds"]
    left = [one for index, one in asked.items() if known.get(index, "unknown") == "unknown"]
    is_cover = ledger.task.opt_mode == "cover"
    if proved:
        ledger.restate(f"{'unreachable' if is_cover else 'proved'}: {_names(proved)}")
    if left:
        ledger.restate(f"still open after {steps} steps: {_names(left)}")


def tell_what_is_trusted(ledger: Ledger, model: Model, verdicts: Mapping[int, Verdict]) -> None:
    """Says which verdicts were checked, and which were taken from an earlier run."""
    passes = [one for one in verdicts.values() if one.verdict in ("holds", "bounded")]
    certified = Counter(one.verdict for one in passes if one.certified)
    if certified:
        kinds = {"holds": "at any depth", "bounded": "within the depth"}
        counts = ", ".join(f"{count} {kinds[kind]}" for kind, count in certified.items())
        ledger.announce(f"certified: {counts}.")
    if resumed := [model.properties[one.index] for one in verdicts.values() if one.resumed]:
        ledger.announce(f"resumed from the earlier report, and not found again: {_names(resumed)}")
    if cached := [model.properties[one.index] for one in verdicts.values() if one.cached]:
        ledger.announce(f"from the cache: {_names(cached)}")
