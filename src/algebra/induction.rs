//! Bounded checking and k-induction on words.

use rustc_hash::FxHashMap;

use super::problem::{Hypothesis, Problem};
use super::refute::is_refuted;
use super::steps::Start;
use super::terms::Terms;
use crate::circuit::PropertyId;
use crate::sat::Stopped;

impl Problem {
    /// Whether a property holds in a step, if the `assumed` ones hold in all steps before it.
    fn holds_in(
        &self,
        terms: &mut Terms,
        (start, step): (Start, usize),
        property: PropertyId,
        assumed: &[PropertyId],
    ) -> Result<bool, Stopped> {
        let (bad, mut hypotheses) = (self.bads[property.0], Vec::new());
        for step in 0..step {
            let holds =
                |own: &PropertyId| Hypothesis { step, node: self.bads[own.0].node, value: false };
            hypotheses.extend(
                self.constraints_in(step, None).into_iter().chain(assumed.iter().map(holds)),
            );
        }
        hypotheses.extend(self.constraints_in(step, Some(bad)));
        is_refuted((&self.graph, start), terms, (&[], &hypotheses), (step, bad.node))
    }

    /// Whether a property is shown to hold in this step from reset.
    pub(super) fn is_safe_in(
        &self,
        terms: &mut Terms,
        step: usize,
        property: PropertyId,
    ) -> Result<bool, Stopped> {
        self.holds_in(terms, (Start::Reset, step), property, &[])
    }

    /// The largest part of a set that is shown inductive over k steps, beside the `proved` ones.
    pub(super) fn inductive_part(
        &self,
        terms: &mut Terms,
        k: usize,
        mut set: Vec<PropertyId>,
        proved: &[PropertyId],
    ) -> Result<Vec<PropertyId>, Stopped> {
        let anywhere = FxHashMap::default();
        loop {
            let (assumed, mut kept) = ([&set, proved].concat(), Vec::new());
            for &property in &set {
                let holds =
                    self.holds_in(terms, (Start::Given(0, &anywhere), k), property, &assumed)?;
                kept.extend(holds.then_some(property));
            }
            if k == 0 || kept.len() == set.len() {
                return Ok(kept);
            }
            set = kept;
        }
    }
}
