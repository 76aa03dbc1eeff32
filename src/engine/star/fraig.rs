//! Fraiging on demand: a signal is replaced by an earlier one that is proved to equal it
//! (Mishchenko et al., "FRAIGs: A Unifying Representation for Logic Synthesis and Verification").
//!
//! Simulation proposes the candidates. Operands are merged before their readers, so each proof is
//! small, and two copies of a check end as one gate even where synthesis shaped them differently.

use rustc_hash::{FxHashMap, FxHashSet};

use super::profile::{Profile, Signature};
use crate::circuit::{Aig, Lit, Node, Shape};
use crate::sat::{Effort, Focused, Formula, Stopped};

/// The work after which one candidate is given up. A missed merge costs only sharing.
const QUERY_BUDGET: u64 = 3_000_000;
/// The numbers of gates around a pair that are tried before its whole cones. A merge deep in a
/// residue chain is local, but the solver loses its way in the whole cone.
const WINDOWS: [usize; 2] = [30, 120];
/// How many different signals of one signature are kept as candidates. Signals that are rarely true
/// all simulate alike, and each candidate costs a query.
const MOST_CANDIDATES: usize = 3;

#[derive(Default)]
pub(super) struct Fraig {
    /// Signals are stored with the sign that makes them false in the first simulated lane.
    candidates: FxHashMap<Signature, Vec<Lit>>,
    settled: FxHashMap<Node, Lit>,
}

impl Fraig {
    /// The first signal met that is known to equal `lit` for all values of the leaves.
    pub(super) fn representative(
        &mut self,
        formula: &mut Formula<Focused>,
        profile: &mut Profile,
        lit: Lit,
    ) -> Result<Lit, Stopped> {
        if let Some(known) = self.settled.get(&lit.node()) {
            return Ok(known.negate_if(lit.is_negated()));
        }
        let effort = formula.effort().clone();
        effort.spend(10 + profile.update(&formula.aig))?;
        let flipped = profile.signature(lit)[0] & 1 == 1;
        let own = lit.negate_if(flipped);
        let signature = profile.signature(own);
        let candidates = self.candidates.entry(signature).or_default();
        let looks_constant = signature == [0; 4];
        // Most wide AND gates look constant and are not. An XOR that looks so usually is.
        let is_likely = !looks_constant || matches!(profile.shape(lit.node()), Shape::Xor(..));
        let mut twin = None;
        for &other in if looks_constant { &[Lit::FALSE][..] } else { &candidates[..] } {
            let agree = || {
                for &gates in &WINDOWS[..if is_likely { WINDOWS.len() } else { 1 }] {
                    let (mut near, pair) = window(&formula.aig, [own, other], gates, &effort)?;
                    if are_equal(&mut near, pair)? {
                        return Ok(true);
                    }
                }
                Ok(is_likely && are_equal(formula, [own, other])?)
            };
            if effort.within(QUERY_BUDGET, agree)? == Some(true) {
                twin = Some(other);
                break;
            }
        }
        if twin.is_none() && candidates.len() < MOST_CANDIDATES {
            candidates.push(own);
        }
        let result = twin.unwrap_or(own).negate_if(flipped);
        self.settled.insert(lit.node(), result.negate_if(lit.is_negated()));
        Ok(result)
    }
}

fn are_equal(formula: &mut Formula<Focused>, [a, b]: [Lit; 2]) -> Result<bool, Stopped> {
    Ok(!formula.solve(&[a, !b])? && !formula.solve(&[!a, b])?)
}

/// A copy of the gates nearest to two signals, with everything further away left free. What is
/// equal there is equal in the whole graph, and the solver cannot lose its way in a deep cone.
fn window(
    aig: &Aig,
    pair: [Lit; 2],
    gates: usize,
    effort: &Effort,
) -> Result<(Formula<Focused>, [Lit; 2]), Stopped> {
    let mut nodes: Vec<Node> = pair.map(Lit::node).to_vec();
    let mut seen: FxHashSet<Node> = nodes.iter().copied().collect();
    let mut inner = 0;
    while inner < nodes.len().min(gates) {
        let operands = aig.shape(nodes[inner]).operands().map(Lit::node);
        nodes.extend(operands.filter(|&node| seen.insert(node)));
        inner += 1;
    }
    effort.spend(200 + 30 * nodes.len() as u64)?;
    let mut near = Formula::new(effort);
    let mut images: FxHashMap<Node, Lit> =
        nodes.drain(inner..).map(|node| (node, near.aig.leaf())).collect();
    let image =
        |images: &FxHashMap<Node, Lit>, lit: Lit| images[&lit.node()].negate_if(lit.is_negated());
    nodes.sort_unstable();
    for node in nodes {
        let new = |lit| image(&images, lit);
        let copy = match aig.shape(node) {
            Shape::Leaf if node.lit().is_constant() => Lit::FALSE,
            Shape::Leaf => near.aig.leaf(),
            Shape::And(a, b) => near.aig.and(new(a), new(b)),
            Shape::Xor(a, b) => near.aig.xor(new(a), new(b)),
            Shape::Mux(select, a, b) => near.aig.mux(new(select), new(a), new(b)),
        };
        images.insert(node, copy);
    }
    Ok((near, pair.map(|lit| image(&images, lit))))
}
