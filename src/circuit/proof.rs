//! A proof of safety, as a circuit beside the system.
//!
//! The lemmas together hold in step 0, and are kept by every step that obeys the constraints. They
//! may read the system's inputs and latches, and latches of the proof's own that record history.
//! The proof's [`Span`] says how the properties follow from them.

use super::{Aig, Latch, Lit, PropertyId, Substitution, System};

/// Where a lemma comes from, for people who read the proof.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum LemmaKind {
    /// A disjunction of signals.
    Clause,
    /// Two signals are equal, or one is constant.
    Equivalence,
    /// These inputs do not lead to a failure. Each row is one step, and lists the inputs that it
    /// sets to one; the others are zero.
    Sequence(Vec<Vec<Lit>>),
    /// A statement about the history latches, or another fact with no short reading.
    Circuit,
}

/// One conjunct of an inductive invariant.
#[derive(Clone, Debug)]
pub(crate) struct Lemma {
    pub(crate) holds: Lit,
    pub(crate) kind: LemmaKind,
}

/// The steps over which a proof argues for its properties. A certificate has room only for the first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Span {
    /// They are inductive together with the lemmas.
    #[default]
    Step,
    /// They hold in the model's first k steps. Given the lemmas, any k good steps are followed by
    /// another.
    Induction(usize),
    /// They hold in the model before this step, which no trace reaches.
    DeadEnd(usize),
}

/// Lemmas about a system, in a graph of their own.
#[derive(Clone, Debug, Default)]
pub(crate) struct Proof {
    pub(crate) aig: Aig,
    /// The leaves that stand for the system's inputs, in order.
    pub(crate) inputs: Vec<Lit>,
    /// The leaves that stand for the system's latches, in order.
    pub(crate) latches: Vec<Lit>,
    pub(crate) history: Vec<Latch>,
    pub(crate) lemmas: Vec<Lemma>,
    pub(crate) span: Span,
    /// For a property about loops: signals of the state that never fall while the lemmas hold, and
    /// of which one rises after each step in which the bad signal is true.
    pub(crate) ranks: Vec<Lit>,
}

impl Proof {
    /// A proof with no lemmas yet, in which every literal of the system keeps its meaning.
    pub(crate) fn over(system: &System) -> Self {
        Self {
            aig: system.aig.clone(),
            inputs: system.inputs.clone(),
            latches: system.state().collect(),
            ..Self::default()
        }
    }

    /// A proof with no lemmas yet, and nothing in its graph but the system's inputs and latches.
    pub(crate) fn beside(system: &System) -> Self {
        let mut aig = Aig::default();
        let (inputs, latches) = (aig.leaves(system.inputs.len()), aig.leaves(system.latches.len()));
        Self { aig, inputs, latches, ..Self::default() }
    }

    /// A proof whose lemmas are these clauses over the system's signals.
    pub(crate) fn of_clauses(system: &System, clauses: &[Vec<Lit>]) -> Self {
        let mut proof = Self::over(system);
        for clause in clauses {
            let holds = proof.aig.any(clause.iter().copied());
            proof.add(holds, LemmaKind::Clause);
        }
        proof
    }

    pub(crate) fn add(&mut self, holds: Lit, kind: LemmaKind) {
        if holds != Lit::TRUE {
            self.lemmas.push(Lemma { holds, kind });
        }
    }

    /// Adds the history, the lemmas and the span of `other`, whose inputs and latches are the given
    /// signals. Returns the map from its graph to this one.
    pub(crate) fn absorb(&mut self, other: &Self, inputs: &[Lit], latches: &[Lit]) -> Substitution {
        self.span = self.span.max(other.span);
        let mut map = Substitution::new(&other.aig);
        map.set_all(other.inputs.iter().copied(), inputs);
        map.set_all(other.latches.iter().copied(), latches);
        let leaves = self.aig.leaves(other.history.len());
        map.set_all(other.history.iter().map(|latch| latch.lit), &leaves);
        let mut copy = |lit| map.copy(&other.aig, &mut self.aig, lit);
        for (latch, lit) in other.history.iter().zip(leaves) {
            let (next, reset) = (copy(latch.next), latch.reset.map(&mut copy));
            self.history.push(Latch { lit, next, reset });
        }
        self.ranks.extend(other.ranks.iter().map(|&rank| copy(rank)));
        for lemma in &other.lemmas {
            let kind = match &lemma.kind {
                LemmaKind::Sequence(rows) => LemmaKind::Sequence(
                    rows.iter().map(|row| row.iter().map(|&lit| copy(lit)).collect()).collect(),
                ),
                kind => kind.clone(),
            };
            self.lemmas.push(Lemma { holds: copy(lemma.holds), kind });
        }
        map
    }

    /// The witness circuit in Certifaiger's sense: the system's inputs, latches and constraints in
    /// their order, then the history latches, with one bad signal that is inductively false.
    pub(crate) fn witness_circuit(&self, system: &System, proved: &[PropertyId]) -> System {
        let mut joined = Self::over(system);
        joined.absorb(self, &system.inputs, &system.state().collect::<Vec<_>>());
        joined.into_witness_circuit(system, proved)
    }

    /// The same of a proof [`over`](Self::over) the system. Its literals keep their meaning.
    pub(crate) fn into_witness_circuit(mut self, system: &System, proved: &[PropertyId]) -> System {
        let lemmas = self.lemmas.iter().map(|lemma| lemma.holds);
        let good = self.aig.all(lemmas.chain(proved.iter().map(|&id| !system.bad(id))));
        System {
            aig: self.aig,
            inputs: self.inputs,
            latches: system.latches.iter().copied().chain(self.history).collect(),
            bads: vec![!good],
            constraints: system.constraints.clone(),
            ..System::default()
        }
    }
}
