"""Combinational constructs. Each adds one to a module, and returns the signal that shows it."""

from __future__ import annotations

from .design import Part, term
from .scope import Scope, Shape, Signal


def _index(scope: Scope, index: Signal, first: int, last: int) -> tuple[Part, ...]:
    """An index that stays within the bounds only if the design must be simulable."""
    if scope.risks(0.85):
        offset = scope.random.choice(("", "", "", " + 1", " - 2", " - 2'sd1"))
        return (index.term, offset)
    return ("$signed({1'b0, {", index.term, f"}} % 4'd{last - first + 1}}}) + ({first})")


def select(scope: Scope) -> Signal:
    """A bit or a part of a vector, at a variable index."""
    vector, index = scope.operands()
    first, last = vector.shape.first, vector.shape.last
    width = scope.random.randint(1, min(3, vector.shape.width))
    if width == 1:
        place = _index(scope, index, first, last)
    elif scope.chance(0.5):
        place = (*_index(scope, index, first, last - width + 1), f" +: {width}")
    else:
        place = (*_index(scope, index, first + width - 1, last), f" -: {width}")
    value = term(f"{vector.name}[", *place, "]")
    return scope.add_wire("select", Shape(width), value, index, vector)


def update(scope: Scope) -> Signal:
    """A vector with one bit replaced, at a variable index."""
    base, index = scope.operands()
    shape = scope.shape((3, 4, 5))
    result = Signal(scope.name("update"), shape, (index, base))
    place = _index(scope, index, shape.first, shape.last)
    start = (f"reg {shape} {result.name};\nalways_comb begin {result.name} = ", base.term)
    return scope.add(
        result, *start, f"; {result.name}[", *place, "] = ", scope.condition(), "; end"
    )


def shift(scope: Scope) -> Signal:
    value, amount = scope.operands()
    operator = scope.random.choice(("<<", ">>", ">>>", ">>>", "<<<"))
    # Here `write_smt2` would shift a sign in, where Verilog shifts zeros in.
    cast = "$unsigned" * (operator == ">>" and amount.shape.width > value.shape.width)
    shifted = term(f"({cast}(", value.term, f") {operator} ", amount.term, ")")
    return scope.add_wire("shift", scope.shape(), shifted, amount, value)


def division(scope: Scope) -> Signal:
    dividend, divisor = scope.operands()
    cast = scope.random.choice(("", "$signed", "$signed", "$unsigned"))
    never_zero = "" if scope.risks(0.9) else " | 2'sd1"
    operator = scope.random.choice("/%")
    parts = (f"({cast}(", dividend.term, f") {operator} ({cast}(", divisor.term, f"){never_zero}))")
    return scope.add_wire("divide", scope.shape(), term(*parts), divisor, dividend)


def comparison(scope: Scope) -> Signal:
    left, right = scope.operands()
    relation = scope.random.choice(("<", "<=", ">", ">=", "==", "!=", "===", "!=="))
    cast = scope.random.choice(("", "", "$signed"))
    value = term(f"({cast}(", left.term, f") {relation} {cast}(", right.term, "))")
    return scope.add_wire("compare", Shape(1), value, left, right)


def arithmetic(scope: Scope) -> Signal:
    left, right = scope.operands()
    unary = scope.random.choice(("", "", "-", "~", "^", "&", "|", "!"))
    operator = scope.random.choice(("+", "-", "*", "&&", "^"))
    value = term(f"(({unary}", left.term, f") {operator} ", scope.expression(right), ")")
    return scope.add_wire("value", scope.shape(), value, left, right)


def case(scope: Scope) -> Signal:
    """A case statement whose arms may overlap, or leave values out."""
    subject, data = scope.operands()
    width = subject.shape.width
    result = Signal(scope.name("choice"), scope.shape((2, 3, 4)), (subject, data))
    kind = scope.random.choice(("case", "casez", "bits", "table"))
    head = f"case ({subject.name})"
    if kind == "casez":
        head = f"casez ({subject.name})"
        labels = [scope.pattern(width, "01??") for _ in range(3)]
    elif kind == "bits":
        head = "case (1'b1)"
        labels = [str(scope.bit(subject)) for _ in range(3)]
    elif kind == "table":
        labels = [f"{width}'d{value}" for value in range(min(1 << width, 12))]
    else:
        labels = [scope.constant(width) for _ in range(3)]
    promise = scope.random.choice(("parallel_case", "parallel_case", "parallel_case, full_case"))
    body: list[Part] = [f"reg {result.shape} {result.name};\nalways_comb "]
    body.append(f"(* {promise} *) " * scope.risks(0.6) + f"{head}\n")
    for label in labels:
        is_constant = kind == "table" or scope.chance(0.7)
        value = term(scope.constant(result.shape.width)) if is_constant else data.term
        body += [f"  {label}: {result.name} = ", value, ";\n"]
    otherwise = scope.pattern(result.shape.width, "01xx" if scope.risks(0.4) else "01")
    return scope.add(result, *body, f"  default: {result.name} = {otherwise};\nendcase")


def word_loop(scope: Scope) -> Signal:
    """A carry chain: the word depends on itself, and no bit does."""
    carry, mask = scope.operands()
    width = scope.random.randint(2, 4)
    chain = Signal(scope.name("chain"), Shape(width), (mask, carry))
    start = f"wire {chain.shape} {chain.name};\nassign {chain.name} = {{{chain.name}[{width - 2}:0]"
    operator = scope.random.choice("&|^")
    return scope.add(chain, start, ", |{", scope.bit(carry), f"}}}} {operator} ", mask.term, ";")


def unknown(scope: Scope) -> Signal:
    """A constant with x or z bits, as an operand or as one side of a choice."""
    other, chooser = scope.operands()
    shape = scope.shape((1, 2, 3))
    constant = term(scope.pattern(shape.width, scope.random.choice(("01x", "01z", "x", "z"))))
    if scope.chance(0.5):
        value = term("(", scope.bit(chooser), " ? ", constant, " : ", other.term, ")")
        return scope.add_wire("unknown", shape, value, chooser, other)
    operator = scope.random.choice(("&", "|", "^", "+", "==", "===", "!==", "<", ">>"))
    value = term("(", other.term, f" {operator} ", constant, ")")
    return scope.add_wire("unknown", shape, value, other)


def undriven(scope: Scope) -> Signal:
    """A wire of which at most one bit is driven."""
    wire = Signal(scope.name("open"), scope.shape((1, 2, 3)))
    driver = (f"\nassign {scope.bit(wire)} = ", scope.condition(), ";") * scope.chance(0.5)
    return scope.add(wire, f"wire {wire.shape} {wire.name};", *driver)


def free_value(scope: Scope) -> Signal:
    """An anyconst or an anyseq, seen beside its last value so that the two kinds differ."""
    free = Signal(scope.name("free"), scope.shape((1, 2, 3)))
    attributes = scope.random.choice(("anyconst", "anyseq")) + ", keep" * (not scope.risks(0.8))
    kind = scope.random.choice(("wire", "reg"))
    scope.add(free, f"(* {attributes} *) {kind} {free.shape} {free.name};")
    scope.inputs.append(free)
    last = Signal(scope.name("last"), free.shape)
    start = f"reg {last.shape} {last.name} = 0;\nalways @({scope.clock()}) {last.name} <= "
    scope.add(last, start, free.term, ";")
    change = term("(", free.term, " ^ ", last.term, ")")
    return scope.add_wire("change", free.shape, change, last, free)
