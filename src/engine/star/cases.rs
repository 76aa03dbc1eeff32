//! A normal form in which data checks that are the same function become the same gate.
//!
//! A check on a selected word, `check(select ? a : b)`, is hard for SAT and shares nothing with
//! `check(a)`. So a signal is split into cases on its widely read control signals, as far as those
//! cases can occur, and the XORs in each case are put in one canonical order. What is left for the
//! solver is mostly control.

use rustc_hash::FxHashMap;

use super::parity::Parities;
use crate::circuit::{Aig, Lit, Node, Shape};
use crate::sat::{Focused, Formula, Stopped};

/// A signal that steers at least this many gates is split on.
const LEAST_READERS: u32 = 8;
/// The most cases for one signal, and the most conditions for one case.
const MOST_CASES: usize = 600;
const MOST_CONDITIONS: usize = 64;
/// The work that one question about a case's conditions may take.
const CONDITION_BUDGET: u64 = 100_000;

#[derive(Default)]
pub(super) struct Normaliser {
    parities: Parities,
    cases_left: usize,
    conditions: Vec<Lit>,
}

impl Normaliser {
    /// A signal that equals `root` for all values of the leaves.
    pub(super) fn normalise(
        &mut self,
        formula: &mut Formula<Focused>,
        root: Lit,
    ) -> Result<Lit, Stopped> {
        self.cases_left = MOST_CASES;
        self.conditions.clear();
        self.split(formula, root)
    }

    /// A signal that equals `root` wherever the conditions hold.
    fn split(&mut self, formula: &mut Formula<Focused>, root: Lit) -> Result<Lit, Stopped> {
        let (select, size) = most_read(&formula.aig, root);
        formula.effort().spend(15 * size as u64)?;
        let Some(select) =
            select.filter(|_| self.cases_left > 0 && self.conditions.len() < MOST_CONDITIONS)
        else {
            return Ok(self.parities.canonical(&mut formula.aig, root));
        };
        self.cases_left -= 1;
        let mut cases = [None; 2];
        for (case, value) in cases.iter_mut().zip([false, true]) {
            self.conditions.push(select.lit().equals(value));
            let effort = formula.effort().clone();
            if effort.within(CONDITION_BUDGET, || formula.solve(&self.conditions))? != Some(false) {
                let cofactor = formula
                    .aig
                    .substitute(root, &mut FxHashMap::from_iter([(select, Lit::constant(value))]));
                *case = Some(self.split(formula, cofactor)?);
            }
            self.conditions.pop();
        }
        Ok(match cases {
            [Some(otherwise), Some(then)] => formula.aig.mux(select.lit(), then, otherwise),
            [otherwise, then] => otherwise.or(then).unwrap_or(Lit::FALSE),
        })
    }
}

/// The node in the cone that steers the most gates, if it steers enough, and the size of the cone.
fn most_read(aig: &Aig, root: Lit) -> (Option<Node>, usize) {
    let mut readers: FxHashMap<Node, u32> = FxHashMap::default();
    let mut pending = vec![root.node()];
    while let Some(node) = pending.pop() {
        let reads: &[(Lit, u32)] = match aig.shape(node) {
            Shape::Leaf => &[],
            Shape::And(a, b) => &[(a, 1), (b, 1)],
            Shape::Xor(a, b) => &[(a, 0), (b, 0)],
            Shape::Mux(select, a, b) => &[(select, 1), (a, 0), (b, 0)],
        };
        for &(lit, steers) in reads {
            *readers.entry(lit.node()).or_insert_with(|| {
                pending.push(lit.node());
                0
            }) += steers;
        }
    }
    let best = readers
        .iter()
        .filter(|&(_, &count)| count >= LEAST_READERS)
        .max_by_key(|&(&node, &count)| (count, node));
    (best.map(|(&node, _)| node), readers.len())
}
