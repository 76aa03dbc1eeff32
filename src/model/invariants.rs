//! Invariants that the engines found in some encodings of a model, for use in another.

use std::fmt;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Encoding, Model};
use crate::circuit::{LatchClause, Lit, Proof};
use crate::word::{Facts, Graph, Names, NodeId};

/// Facts about the registers of a model that hold in every reachable state.
#[derive(Clone, Default)]
pub struct Invariants {
    clauses: Vec<(Arc<Encoding>, Vec<LatchClause>)>,
    /// The lemmas of proofs. Those of a reduced encoding need not hold in the model.
    proofs: Vec<(Arc<Encoding>, Arc<Proof>)>,
    /// Each with the digest of its model.
    words: Vec<([u8; 32], Arc<Facts>)>,
}

/// The node of a bit of a state.
fn bit_of(graph: &mut Graph, (position, bit): (usize, usize)) -> Option<NodeId> {
    let mut word = graph.states.get(position)?.node;
    let (width, index_width) = (graph.width(word), graph[word].sort.index_width());
    if let Some(index_width) = index_width {
        let address = graph.constant(bit / width, index_width);
        word = graph.read(word, address);
    }
    Some(graph.bit(word, bit % width))
}

impl Invariants {
    pub(crate) fn of(encoding: &Arc<Encoding>, clauses: Vec<LatchClause>) -> Self {
        Self { clauses: vec![(Arc::clone(encoding), clauses)], ..Self::default() }
    }

    pub(crate) fn of_proof(encoding: &Arc<Encoding>, proof: Proof) -> Self {
        Self { proofs: vec![(Arc::clone(encoding), proof.into())], ..Self::default() }
    }

    pub(crate) fn of_words(model: &Model, facts: &Arc<Facts>) -> Self {
        Self { words: vec![(model.digest, Arc::clone(facts))], ..Self::default() }
    }

    /// Adds more facts about the same model.
    pub fn add(&mut self, more: &Self) {
        for (encoding, clauses) in &more.clauses {
            match self.clauses.iter_mut().find(|(known, _)| Arc::ptr_eq(known, encoding)) {
                Some((_, known)) => known.extend_from_slice(clauses),
                None => self.clauses.push((Arc::clone(encoding), clauses.clone())),
            }
        }
        self.proofs.extend_from_slice(&more.proofs);
        self.words.extend_from_slice(&more.words);
    }

    /// Those whose latches are all in this encoding too. There are none if it is of another model.
    pub(crate) fn clauses_in(&self, target: &Encoding) -> Vec<Vec<Lit>> {
        let mut found = Vec::new();
        for (encoding, clauses) in &self.clauses {
            let latches = encoding.latches_in(target);
            let lit = |&(place, value): &(usize, bool)| Some((*latches.get(place)?)?.equals(value));
            found.extend(clauses.iter().filter_map(|clause| clause.iter().map(lit).collect()));
        }
        found
    }

    /// The lemmas about words, each once.
    pub(crate) fn lemmas(&self, model: &Model) -> Facts {
        if self.words.is_empty() { Facts::default() } else { self.gathered(model, |_| Vec::new()) }
    }

    /// All that can be said of the model's states, each once. They are to be proved again.
    pub(crate) fn candidates(&self, model: &Model) -> Facts {
        self.gathered(model, |graph| {
            let mut found = Vec::new();
            for (encoding, clauses) in self.clauses.iter().filter(|own| own.0.is_of(model)) {
                let places = model.places(encoding);
                for clause in clauses {
                    let literal = |&(at, value): &(usize, bool)| {
                        Some((bit_of(graph, (*places.get(at)?)?)?, !value))
                    };
                    let cube: Option<Vec<_>> = clause.iter().map(literal).collect();
                    found.extend(cube.map(|cube| graph.never(&cube)));
                }
            }
            for (encoding, proof) in self.proofs.iter().filter(|own| own.0.is_of(model)) {
                let roots = proof.aig.cone(proof.lemmas.iter().map(|lemma| lemma.holds));
                let mut images = vec![None; proof.aig.len()];
                for (latch, place) in proof.latches.iter().zip(model.places(encoding)) {
                    images[latch.index()] =
                        place.filter(|_| roots[latch.index()]).and_then(|own| bit_of(graph, own));
                }
                for lemma in &proof.lemmas {
                    let mut cube = proof.aig.conjuncts(!lemma.holds, &mut FxHashSet::default());
                    cube.sort_unstable();
                    let literal = |lit: &Lit| {
                        Some((
                            graph.add_gates(&proof.aig, lit.positive(), &mut images)?,
                            !lit.is_negated(),
                        ))
                    };
                    let cube: Option<Vec<_>> = cube.iter().map(literal).collect();
                    found.extend(cube.map(|cube| graph.never(&cube)));
                }
            }
            found
        })
    }

    fn gathered(&self, model: &Model, more: impl FnOnce(&mut Graph) -> Vec<NodeId>) -> Facts {
        let (mut graph, mut seen) = (Graph::clone(model.graph()), FxHashSet::default());
        let words = self.words.iter().filter(|own| own.0 == model.digest);
        let mut found = Vec::from_iter(words.flat_map(|(_, facts)| facts.add_to(&mut graph)));
        found.extend(more(&mut graph));
        found.retain(|&id| seen.insert(id));
        Facts::of(&graph, &Names::of(model.graph()), &found)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.clauses.is_empty() && self.proofs.is_empty() && self.words.is_empty()
    }
}

impl fmt::Debug for Invariants {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let clauses: usize = self.clauses.iter().map(|(_, clauses)| clauses.len()).sum();
        let words: usize = self.words.iter().map(|(_, facts)| facts.len()).sum();
        f.debug_struct("Invariants").field("clauses", &clauses).field("words", &words).finish()
    }
}
