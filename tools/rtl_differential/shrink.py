"""Cuts a design down while it still shows a fault. Every cut leaves each used name declared."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice
from random import Random

from .design import TOP, Design, Item, Module, Term, term

_ZERO = term("1'b0")
_MOST_EDITS = 400


def shrink(design: Design, shows_fault: Callable[[Design], bool], tries: int) -> Design:
    """The smallest design that shows the fault, among at most `tries` that are looked at."""
    seen = {design}
    for cuts in (_without_roots, _with_stand_ins, _with_plainer_job, _with_smaller_terms) * 2:
        has_shrunk = True
        while has_shrunk:
            has_shrunk = False
            for candidate in map(_without_unused, cuts(design)):
                if candidate in seen:
                    continue
                if len(seen) > tries:
                    return design
                seen.add(candidate)
                if has_shrunk := shows_fault(candidate):
                    design = candidate
                    break
    return design


def edited(design: Design, random: Random) -> Design:
    """The design with one term or some statements cut, or now and then as it is."""
    cuts = random.choice([_with_smaller_terms, _with_smaller_terms, _without_roots])
    return random.choice(list(islice(cuts(design), _MOST_EDITS)) or [design])


def _mentions(text: str, name: str) -> bool:
    return re.search(rf"(?<!\w){re.escape(name.rstrip())}(?!\w)", text) is not None


def _without_unused(design: Design) -> Design:
    """Drops the items and the modules that no statement needs."""
    kept: list[Module] = []
    for module in reversed(design.modules):
        is_top = module.name == TOP
        if not is_top and not any(_mentions(str(user), module.name) for user in kept):
            continue
        # Instances connect every port, so only the top module can lose one.
        items = [item for item in module.items if item.is_root or (item.port and not is_top)]
        for item in items:
            items += [
                other
                for other in module.items
                if other not in items and any(_mentions(str(item), name) for name in other.names)
            ]
        kept.append(replace(module, items=tuple(item for item in module.items if item in items)))
    return replace(design, modules=tuple(reversed(kept)))


def _items(design: Design) -> list[Item]:
    return [item for module in reversed(design.modules) for item in reversed(module.items)]


def _with(design: Design, changes: dict[int, Item | None]) -> Design:
    """The design with some items, given by their identity, replaced or removed."""

    def changed(module: Module) -> Module:
        items = (changes.get(id(item), item) for item in module.items)
        return replace(module, items=tuple(item for item in items if item))

    return replace(design, modules=tuple(map(changed, design.modules)))


def _without_roots(design: Design) -> Iterator[Design]:
    """Drops statements and instances: half of them at once, then a quarter, and so on."""
    yield design
    roots = [item for item in _items(design) if item.is_root]
    size = len(roots)
    while size > 1:
        size = (size + 1) // 2
        for start in range(0, len(roots), size):
            yield _with(design, {id(item): item.stand_in for item in roots[start : start + size]})


def _with_stand_ins(design: Design) -> Iterator[Design]:
    for item in _items(design):
        if item.stand_in:
            yield _with(design, {id(item): item.stand_in})


def _with_plainer_job(design: Design) -> Iterator[Design]:
    yield replace(design, script=(f"prep -top {TOP}",))
    # With both edges of one clock, a simulator follows only a multiclock trace.
    if not design.is_simulable:
        yield replace(design, is_multiclock=False)
    yield replace(design, modules=tuple(replace(m, attributes="") for m in design.modules))


def _with_smaller_terms(design: Design) -> Iterator[Design]:
    for item in _items(design):
        for body in _smaller(item.body):
            yield _with(design, {id(item): replace(item, body=body)})


def _smaller(whole: Term) -> Iterator[Term]:
    """The term with one inner term replaced by 0, by one of its operands, or by a smaller one."""
    for index, part in enumerate(whole.parts):
        if isinstance(part, Term) and part != _ZERO:
            operands = (inner for inner in part.parts if isinstance(inner, Term))
            for other in (_ZERO, *operands, *_smaller(part)):
                yield term(*whole.parts[:index], other, *whole.parts[index + 1 :])
