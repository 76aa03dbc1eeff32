//! The system seen through its checks: a small system in which each check is one latch.
//!
//! In normal form the property is control logic over checks such as "entry 3 has odd parity". Each
//! is the data part of the states from which some sequence fails. One step earlier, a check is
//! again control logic over checks, and the set is closed under that. The data latches then become
//! free inputs, so the small system can do all that the real one can. Its invariants, with each
//! check put back for its latch, are invariants of the real system.

use rustc_hash::{FxHashMap, FxHashSet};

use super::cases::Normaliser;
use crate::circuit::{Latch, Lit, Node, Shape, Substitution, System};
use crate::sat::Stopped;
use crate::worker::Context;

/// A function of data whose tree has fewer leaves than this is not worth a latch. Clauses over its
/// bits are few enough.
const LEAST_CHECK_LEAVES: u8 = 6;

/// What a node of a normal form is computed from.
#[derive(Clone, Copy)]
struct Kind {
    only_data: bool,
    /// It is an XOR of data latches.
    is_linear: bool,
    /// It reads data only through parities, which then serve better as checks than it does.
    through_parities: bool,
    leaves: u8,
}

/// The search for a closed set of checks. It can be stopped and resumed.
pub(super) struct Checks<'a> {
    context: &'a Context<'a>,
    /// Its graph starts as the system's, so the system's literals keep their meaning.
    pub(super) normaliser: Normaliser,
    is_data: Vec<bool>,
    is_latch: Vec<bool>,
    kinds: Vec<Kind>,
    ahead: FxHashMap<Node, Lit>,
    /// The normal forms of the bad signal and then of the constraints, as far as they are known.
    roots: Vec<Lit>,
    /// The checks and control latches met so far, and the next values of the first of them.
    state: Vec<Lit>,
    next: Vec<Lit>,
    seen: FxHashSet<Node>,
}

/// The small system. Its first inputs are the real system's.
pub(super) struct View {
    pub(super) system: System,
    /// For each of its latches, the check or control latch that it stands for.
    pub(super) meanings: FxHashMap<Node, Lit>,
}

impl<'a> Checks<'a> {
    pub(super) fn new(context: &'a Context<'a>, is_data: Vec<bool>) -> Self {
        let system = context.system;
        Self {
            context,
            normaliser: Normaliser::new(system.aig.clone(), context.settings.seed, &context.effort),
            is_data,
            is_latch: system.latch_places().iter().map(Option::is_some).collect(),
            kinds: Vec::new(),
            ahead: system.latches.iter().map(|latch| (latch.lit.node(), latch.next)).collect(),
            roots: Vec::new(),
            state: Vec::new(),
            next: Vec::new(),
            seen: FxHashSet::default(),
        }
    }

    pub(super) fn is_check(&self, signal: Lit) -> bool {
        self.normaliser.formula.aig.operands(signal.node()).is_some()
    }

    pub(super) fn count(&self) -> usize {
        self.state.iter().filter(|&&signal| self.is_check(signal)).count()
    }

    /// How many checks are still to be stepped back.
    pub(super) fn pending(&self) -> usize {
        self.state[self.next.len()..].iter().filter(|&&signal| self.is_check(signal)).count()
    }

    /// The small system, unless there are no checks, or so many that nothing is gained.
    pub(super) fn close(&mut self, most_bytes: u64) -> Result<Option<View>, Stopped> {
        let Context { system, bad, .. } = self.context;
        for &root in [bad].into_iter().chain(&system.constraints).skip(self.roots.len()) {
            let normal = self.normaliser.normalise(root)?;
            self.collect(normal);
            self.roots.push(normal);
        }
        let most_checks = self.is_data.iter().filter(|&&is_data| is_data).count() / 2;
        while let Some(&signal) = self.state.get(self.next.len()) {
            if self.count() > most_checks || self.normaliser.bytes() > most_bytes {
                return Ok(None);
            }
            let next = self.normaliser.substitute(signal, &mut self.ahead)?;
            let next = self.normaliser.normalise(next)?;
            self.collect(next);
            self.next.push(next);
        }
        (self.count() > 0).then(|| self.view()).transpose()
    }

    /// Notes the checks and the control latches that a normal form reads.
    fn collect(&mut self, root: Lit) {
        self.classify();
        let mut pending = vec![root.node()];
        while let Some(node) = pending.pop() {
            if !self.seen.insert(node) {
                continue;
            }
            let (kind, shape) = (self.kinds[node.index()], self.normaliser.profile.shape(node));
            let is_state = match shape {
                Shape::Leaf => self.is_latch[node.index()] && !self.is_data[node.index()],
                _ if kind.is_linear => kind.through_parities,
                _ => kind.only_data && !kind.through_parities && kind.leaves >= LEAST_CHECK_LEAVES,
            };
            if is_state {
                self.state.push(node.lit());
            } else {
                pending.extend(shape.operands().map(Lit::node));
            }
        }
    }

    fn classify(&mut self) {
        let Normaliser { formula, profile, .. } = &mut self.normaliser;
        profile.update(&formula.aig);
        for node in (self.kinds.len()..formula.aig.len()).map(Node::new) {
            let shape = profile.shape(node);
            let operands = || shape.operands().map(|lit| self.kinds[lit.index()]);
            let kind = if shape == Shape::Leaf {
                let data = self.is_data[node.index()];
                Kind { only_data: data, is_linear: data, through_parities: !data, leaves: 1 }
            } else {
                let is_linear =
                    matches!(shape, Shape::Xor(..)) && operands().all(|it| it.is_linear);
                Kind {
                    only_data: operands().all(|it| it.only_data),
                    is_linear,
                    through_parities: is_linear && profile.is_parity(node)
                        || operands().all(|it| it.through_parities),
                    leaves: operands().fold(0, |leaves, it| it.leaves.saturating_add(leaves)),
                }
            };
            self.kinds.push(kind);
        }
    }

    fn view(&mut self) -> Result<View, Stopped> {
        let real = self.context.system;
        let resets = real.latches.iter().filter_map(|latch| Some((latch.lit.node(), latch.reset?)));
        let mut at_reset = resets.collect();
        let mut resets = Vec::new();
        for &signal in &self.state {
            let reset = self.normaliser.substitute(signal, &mut at_reset)?;
            resets.push(reset.is_constant().then_some(reset));
        }

        let aig = &self.normaliser.formula.aig;
        let (mut system, mut map) = (System::default(), Substitution::new(aig));
        let data = real.state().filter(|latch| self.is_data[latch.index()]);
        real.inputs.iter().copied().chain(data).for_each(|leaf| map.set(leaf, system.add_input()));
        let latches = system.aig.leaves(self.state.len());
        map.set_all(self.state.iter().copied(), &latches);
        for ((&lit, &next), reset) in latches.iter().zip(&self.next).zip(resets) {
            let next = map.copy(aig, &mut system.aig, next);
            system.latches.push(Latch { lit, next, reset });
        }
        system.bads = map.copy_all(aig, &mut system.aig, self.roots.iter().copied());
        system.constraints = system.bads.split_off(1);
        let meanings = latches.iter().map(|latch| latch.node()).zip(self.state.clone()).collect();
        Ok(View { system, meanings })
    }
}
