//! Rebuilding a system: merged signals replaced, gates hashed and rewritten, the rest dropped.
//!
//! In the result all inputs and latches come before all gates, so the first member of a class of
//! equal signals is a latch whenever the class has one.

use crate::circuit::{Latch, LemmaKind, Lit, Node, Proof, Shape, Substitution, System};

/// Which latches survive.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Keep {
    /// The cone of influence (COI): those that a bad signal or a constraint depends on (Clarke,
    /// Grumberg and Peled, "Model Checking").
    Coi,
    /// All that were not merged.
    Latches,
}

/// For each node, itself or an earlier signal that it equals in every reachable step.
#[derive(Clone)]
pub(super) struct Merges(pub(super) Vec<Lit>);

impl Merges {
    pub(super) fn none(system: &System) -> Self {
        Self((0..system.aig.len()).map(|index| Node::new(index).lit()).collect())
    }

    /// The earlier signal that replaces this node.
    pub(super) fn get(&self, node: Node) -> Option<Lit> {
        Some(self.0[node.index()]).filter(|lit| lit.node() != node)
    }

    /// The equalities as lemmas, earlier gates first.
    pub(super) fn as_proof(&self, system: &System) -> Proof {
        let mut proof = Proof::over(system);
        for node in (0..system.aig.len()).map(Node::new) {
            if let Some(earlier) = self.get(node) {
                let holds = proof.aig.equal(node.lit(), earlier);
                let is_gate = system.aig.operands(node).is_some();
                proof.add(holds, if is_gate { LemmaKind::Circuit } else { LemmaKind::Equivalence });
            }
        }
        proof
    }
}

pub(super) fn rebuild(
    old: &System,
    bads: &[Lit],
    constraints: &[Lit],
    merges: &Merges,
    keep: Keep,
) -> Pass {
    let mut roots = [bads, constraints, &old.arrays.signals()].concat();
    if keep == Keep::Latches {
        roots.extend(old.state());
    }
    let needed = needed_nodes(old, roots, merges);
    let survives = |lit: Lit| needed[lit.index()] && merges.get(lit.node()).is_none();
    let input_origins: Vec<usize> =
        (0..old.inputs.len()).filter(|&at| survives(old.inputs[at])).collect();
    let latch_origins: Vec<usize> =
        (0..old.latches.len()).filter(|&at| survives(old.latches[at].lit)).collect();

    let mut system = System::default();
    let mut map = Substitution::new(&old.aig);
    input_origins.iter().for_each(|&at| map.set(old.inputs[at], system.add_input()));
    latch_origins.iter().for_each(|&at| map.set(old.latches[at].lit, system.aig.leaf()));
    let image = |map: &Substitution, lit: Lit| map.get(lit).expect("operands come first");
    for node in (0..old.aig.len()).map(Node::new).filter(|node| needed[node.index()]) {
        let new = |lit| image(&map, lit);
        let copy = match (merges.get(node), shape(old, merges, node)) {
            (Some(earlier), _) => new(earlier),
            (None, Shape::Leaf) => continue,
            (None, Shape::And(a, b)) => system.aig.and_rewriting(new(a), new(b)),
            (None, Shape::Xor(a, b)) => system.aig.xor(new(a), new(b)),
            (None, Shape::Mux(a, b, c)) => system.aig.mux(new(a), new(b), new(c)),
        };
        map.set(node.lit(), copy);
    }

    let new = |lit| image(&map, lit);
    for &Latch { lit, next, reset } in latch_origins.iter().map(|&at| &old.latches[at]) {
        system.latches.push(Latch { lit: new(lit), next: new(next), reset: reset.map(new) });
    }
    system.bads = bads.iter().copied().map(new).collect();
    system.constraints =
        constraints.iter().copied().map(new).filter(|&lit| lit != Lit::TRUE).collect();
    system.constraints.sort_unstable();
    system.constraints.dedup();
    let merged = |lit: Lit| map.get(merges.get(lit.node())?.negate_if(lit.is_negated()));
    let image = |lit| map.get(lit).or_else(|| merged(lit));
    let system = system.in_place_of(old, image);
    Pass { system, input_origins, latch_origins: latch_origins.into_iter().map(Some).collect() }
}

/// The node's shape, unless that would look through a gate that is being merged away.
fn shape(system: &System, merges: &Merges, node: Node) -> Shape {
    match system.aig.operands(node) {
        Some([a, b]) if merges.get(a.node()).or(merges.get(b.node())).is_some() => Shape::And(a, b),
        _ => system.aig.shape(node),
    }
}

fn needed_nodes(system: &System, mut pending: Vec<Lit>, merges: &Merges) -> Vec<bool> {
    let latches = system.latch_table();
    let mut needed = vec![false; system.aig.len()];
    while let Some(lit) = pending.pop() {
        if std::mem::replace(&mut needed[lit.index()], true) {
            continue;
        }
        match (merges.get(lit.node()), shape(system, merges, lit.node())) {
            (Some(earlier), _) => pending.push(earlier),
            (None, Shape::And(a, b) | Shape::Xor(a, b)) => pending.extend([a, b]),
            (None, Shape::Mux(a, b, c)) => pending.extend([a, b, c]),
            (None, Shape::Leaf) => {
                pending.extend(
                    latches[lit.index()]
                        .iter()
                        .flat_map(|latch| latch.reset.into_iter().chain([latch.next])),
                );
            }
        }
    }
    needed
}

/// The result of one pass.
pub(super) struct Pass {
    pub(super) system: System,
    pub(super) input_origins: Vec<usize>,
    pub(super) latch_origins: Vec<Option<usize>>,
}
