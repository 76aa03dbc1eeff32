//! SAT sweeping on demand: a signal is replaced by an earlier one that is proved to equal it.
//!
//! Simulation proposes the candidates. Operands are merged before their readers, so each proof is
//! small, and two copies of a check end as one gate even where synthesis shaped them differently.

use rustc_hash::FxHashMap;

use super::profile::{Profile, Signature};
use crate::circuit::{Lit, Node, Shape};
use crate::sat::{Focused, Formula, Stopped};

/// The work after which one candidate is given up.
const QUERY_BUDGET: u64 = 200_000;
/// How many different signals of one signature are kept as candidates.
const MOST_CANDIDATES: usize = 3;

#[derive(Default)]
pub(super) struct Twins {
    /// Signals are stored with the sign that makes them false in the first simulated lane.
    candidates: FxHashMap<Signature, Vec<Lit>>,
    settled: FxHashMap<Node, Lit>,
}

impl Twins {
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
        // Most wide AND gates look constant and are not. An XOR that looks so usually is.
        let tried: &[Lit] = match (signature == [0; 4], profile.shape(lit.node())) {
            (false, _) => candidates,
            (true, Shape::Xor(..)) => &[Lit::FALSE],
            (true, _) => &[],
        };
        let mut twin = None;
        for &other in tried {
            let differ = || Ok(formula.solve(&[own, !other])? || formula.solve(&[!own, other])?);
            if effort.within(QUERY_BUDGET, differ)? == Some(false) {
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
