//! For tests: random circuits, and what truth tables and explicit search say about them.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::{Aig, Lit, System};

/// Adds gates of every shape over `signals`, and adds them to it.
pub(crate) fn random_gates(aig: &mut Aig, signals: &mut Vec<Lit>, count: usize, random: &mut Rng) {
    for _ in 0..count {
        let [a, b, c] = [(); 3].map(|()| pick(signals, random));
        signals.push(match random.u8(..4) {
            0 => aig.xor(a, b),
            1 => aig.mux(a, b, c),
            _ => aig.and(a, b),
        });
    }
}

pub(crate) fn pick(signals: &[Lit], random: &mut Rng) -> Lit {
    signals[random.usize(..signals.len())].negate_if(random.bool())
}

/// The value of every literal, when bit k of `bits` is the value of leaf k.
pub(crate) fn evaluate(aig: &Aig, leaves: &[Lit], bits: usize) -> impl Fn(Lit) -> bool + use<> {
    let mut values = vec![false; aig.len()];
    leaves
        .iter()
        .enumerate()
        .for_each(|(place, leaf)| values[leaf.index()] = bits >> place & 1 == 1);
    for (gate, operands) in aig.gates() {
        values[gate.index()] = operands.iter().all(|lit| values[lit.index()] != lit.is_negated());
    }
    move |lit| values[lit.index()] != lit.is_negated()
}

/// A small system with every kind of reset, some twin and stuck latches, and maybe a constraint.
pub(crate) fn random_system(seed: u64) -> System {
    let random = &mut Rng::with_seed(seed);
    let mut system = System::default();
    let mut signals = Vec::new();
    for _ in 0..random.usize(1..=6) {
        let reset = match random.u8(..10) {
            0 => None,
            1 if !signals.is_empty() => Some(pick(&signals, random)),
            kind => Some(Lit::constant(kind == 2)),
        };
        signals.push(system.add_latch(reset));
    }
    signals.extend((0..random.usize(..=2)).map(|_| system.add_input()));
    random_gates(&mut system.aig, &mut signals, random.usize(4..24), random);
    for place in 0..system.latches.len() {
        let is_twin = place > 0 && random.u8(..6) == 0;
        system.latches[place].next =
            if is_twin { system.latches[place - 1].next } else { pick(&signals, random) };
    }
    for _ in 0..random.usize(1..=3) {
        system.bads.push(system.aig.all([(); 3].map(|()| pick(&signals, random))));
    }
    if random.u8(..3) == 0 {
        system.constraints.push(system.aig.any([(); 2].map(|()| pick(&signals, random))));
    }
    system
}

/// What explicit search finds.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Truth {
    pub(crate) diameter: usize,
    /// For each property, the first step in which it can fail.
    pub(crate) failures: Vec<Option<usize>>,
}

/// Searches the states breadth first. No reset may read an input.
pub(crate) fn search(system: &System) -> Truth {
    let leaves: Vec<Lit> = system.state().chain(system.inputs.iter().copied()).collect();
    let width = system.latches.len();
    let is_initial = |&state: &usize| {
        let value = evaluate(&system.aig, &leaves, state);
        system
            .latches
            .iter()
            .all(|latch| latch.reset.is_none_or(|reset| value(reset) == value(latch.lit)))
    };
    let mut seen: BTreeSet<usize> = (0..1 << width).filter(is_initial).collect();
    let mut level = seen.clone();
    let mut truth = Truth { diameter: 0, failures: vec![None; system.bads.len()] };
    loop {
        let mut next = BTreeSet::new();
        for bits in level.iter().flat_map(|state| {
            (0..1 << system.inputs.len()).map(move |inputs| inputs << width | state)
        }) {
            let value = evaluate(&system.aig, &leaves, bits);
            if system.constraints.iter().all(|&constraint| value(constraint)) {
                for (failure, _) in
                    truth.failures.iter_mut().zip(&system.bads).filter(|&(_, &bad)| value(bad))
                {
                    failure.get_or_insert(truth.diameter);
                }
                next.insert(
                    system
                        .next_state()
                        .enumerate()
                        .map(|(place, lit)| usize::from(value(lit)) << place)
                        .sum(),
                );
            }
        }
        level = next.into_iter().filter(|&state| seen.insert(state)).collect();
        if level.is_empty() {
            return truth;
        }
        truth.diameter += 1;
    }
}

/// The product of two words, twice as wide as they are. Copies of it are hard for SAT to compare.
pub(crate) fn product(aig: &mut Aig, left: &[Lit], right: &[Lit]) -> Vec<Lit> {
    let mut sum = vec![Lit::FALSE; left.len() + right.len()];
    for (shift, &factor) in right.iter().enumerate() {
        let mut carry = Lit::FALSE;
        for (place, &bit) in (shift..).zip(left) {
            let term = aig.and(bit, factor);
            let half = aig.xor(sum[place], term);
            (sum[place], carry) = (aig.xor(half, carry), aig.mux(half, carry, term));
        }
        sum[shift + left.len()] = carry;
    }
    sum
}
