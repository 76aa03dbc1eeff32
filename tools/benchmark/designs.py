"""A generated design with many assertions: queues, arbiters and timers behind one stall signal.

The same arguments give the same design. An assertion fails if and only if its name ends in
`_fails`. Those of the units named `hard` belong to deep queues, and take far longer to prove.
"""

from __future__ import annotations

from random import Random

from .circuit import FALSE, TRUE, Circuit

Assertions = list[tuple[str, int]]
HARD_UNITS = 2
HARD_ADDRESS_BITS = 7
GATES_FOR_EACH_LATCH = 20
DATA_BITS = 32


def queue(circuit: Circuit, running: int, address_bits: int) -> Assertions:
    """The control of a FIFO, which keeps both its pointers and a count."""
    head, tail = circuit.register(address_bits), circuit.register(address_bits)
    count = circuit.register(address_bits + 1)
    empty, full = circuit.has_value(count, 0), count[-1]
    push = circuit.all([running, circuit.input(), full ^ 1])
    pop = circuit.all([running, circuit.input(), empty ^ 1])
    circuit.load(tail, push, circuit.plus(tail, 1))
    circuit.load(head, pop, circuit.plus(head, 1))
    changed = circuit.choose(push, circuit.plus(count, 1), circuit.plus(count, -1))
    circuit.load(count, circuit.xor(push, pop), changed)
    apart = circuit.equal(head, tail) ^ 1
    return [
        ("no_overflow", circuit.both(full, circuit.has_value(count[:-1], 0) ^ 1) ^ 1),
        ("empty_pointers_meet", circuit.both(empty, apart) ^ 1),
        ("full_pointers_meet", circuit.both(full, apart) ^ 1),
    ]


def arbiter(circuit: Circuit, running: int, clients: int) -> Assertions:
    """A token ring. A client that asks while it has the token is granted in the next step."""
    token, grants = circuit.register(clients, reset=1), circuit.register(clients)
    circuit.load(token, running, token[-1:] + token[:-1])
    circuit.load(grants, running, [circuit.both(own, circuit.input()) for own in token])
    assertions = [("token_is_kept", circuit.has_value(token, 0) ^ 1)]
    for client, grant in enumerate(grants):
        shared = circuit.has_value(grants[:client] + grants[client + 1 :], 0) ^ 1
        assertions.append((f"grant{client}_is_alone", circuit.both(grant, shared) ^ 1))
    return assertions


def timer(circuit: Circuit, running: int, period: int) -> Assertions:
    """A counter that wraps, with a bug: an abort in its last step leaves it busy."""
    count, busy = circuit.register(period.bit_length() + 1), circuit.register(1)
    last, tick = circuit.has_value(count, period - 1), circuit.both(running, circuit.input())
    circuit.load(count, tick, circuit.choose(last, [FALSE] * len(count), circuit.plus(count, 1)))
    circuit.load(busy, tick, [circuit.mux(last, circuit.input(), TRUE)])
    return [
        ("wraps", circuit.has_value(count, period) ^ 1),
        ("top_bit_is_unused", count[-1] ^ 1),
        ("idle_at_zero_fails", circuit.both(busy[0], circuit.has_value(count, 0)) ^ 1),
    ]


def datapath(circuit: Circuit, running: int, gates: int, random: Random) -> None:
    """A pipeline that no assertion reads, as in a chip of which one checks the control."""
    stages = [[circuit.input() for _ in range(DATA_BITS)]]
    while len(circuit.gates) < gates:
        value = stages[-1]
        while len(circuit.gates) < GATES_FOR_EACH_LATCH * (len(circuit.latches) - DATA_BITS):
            value = circuit.add(value, random.sample(random.choice(stages), DATA_BITS))
        stages.append(circuit.register(DATA_BITS))
        circuit.load(stages[-1], running, value)


def design(assertions: int, gates: int, easy: bool) -> Circuit:
    circuit, random = Circuit(), Random(1)
    stalls = circuit.register(3)
    circuit.load(stalls, TRUE, [circuit.input(), *stalls[:-1]])
    running = circuit.all(stalls) ^ 1
    unit = 0
    while len(circuit.assertions) < assertions:
        kind = ["queue", "arbiter", "timer"][unit % 3]
        if kind == "queue" and not easy and unit < 3 * HARD_UNITS:
            kind, own = "hard", queue(circuit, running, HARD_ADDRESS_BITS - unit // 3)
        elif kind == "queue":
            own = queue(circuit, running, random.randint(2, 4))
        elif kind == "arbiter":
            own = arbiter(circuit, running, random.randint(3, 8))
        else:
            own = timer(circuit, running, random.randint(5, 40))
        circuit.assertions += [(f"{kind}{unit}.{name}", holds) for name, holds in own]
        unit += 1
    del circuit.assertions[assertions:]
    if gates:
        datapath(circuit, running, gates, random)
    return circuit
