//! A few steps from a concrete state, as a small SAT problem that a dive asks again and again.

use super::path::Path;
use crate::circuit::{Aig, Lit, System};
use crate::engine::states::{bit, pack};
use crate::sat::{Care, Effort, Focused, SatLit, Sink, Solver, Stopped, encode_compactly};

/// The solver is made anew after this many searches, so that what they leave behind stays small.
const SEARCHES_PER_SOLVER: usize = 64;
/// How many successors a search looks at before it gives up. Each one that is not new costs a query
/// and a clause.
const MOST_SUCCESSORS: usize = 24;

/// Packed rows of inputs.
pub(super) type Steps = Vec<Vec<u64>>;

pub(super) struct Window {
    fresh: Focused,
    solver: Focused,
    searches: usize,
    start: Vec<SatLit>,
    inputs: Vec<Vec<SatLit>>,
    end: Vec<SatLit>,
    /// The constraints hold in every step.
    allowed: SatLit,
    /// For each step, whether a property fails in it, with the constraints holding so far.
    fails: Vec<SatLit>,
    fails_anywhere: SatLit,
}

impl Window {
    pub(super) fn new(
        system: &System,
        bad: Lit,
        steps: usize,
        effort: &Effort,
    ) -> Result<Self, Stopped> {
        let mut aig = Aig::default();
        let mut path = Path::starting_in(aig.leaves(system.latches.len()));
        let (mut allowed, mut fails) = (Lit::TRUE, Vec::new());
        for step in 0..steps {
            let row = aig.leaves(system.inputs.len());
            let bad = system.bind(path.end(), &row).copy(&system.aig, &mut aig, bad);
            path.step(system, &mut aig, row);
            allowed = aig.and(allowed, path.allowed[step]);
            fails.push(aig.and(allowed, bad));
        }
        let summary = [allowed, aig.any(fails.iter().copied())];
        let groups = [&path.states[0], &path.inputs.concat(), path.end(), &fails, &summary];
        let mut fresh = Focused::new(effort);
        let mut encoded = encode_compactly(&aig, &groups.concat(), &mut fresh, effort)?.into_iter();
        let [start, inputs, end, fails, summary] =
            groups.map(|group| encoded.by_ref().take(group.len()).collect::<Vec<_>>());
        let width = system.inputs.len();
        let inputs = (0..steps).map(|step| inputs[step * width..][..width].to_vec()).collect();
        Ok(Self {
            solver: fresh.clone(),
            fresh,
            searches: 0,
            start,
            inputs,
            end,
            allowed: summary[0],
            fails,
            fails_anywhere: summary[1],
        })
    }

    /// The fewest steps with which a property fails within the window from this state.
    pub(super) fn failure(&mut self, state: &[u64]) -> Result<Option<Steps>, Stopped> {
        if !self.solver.solve(&self.starting_in(state, &[self.fails_anywhere]))? {
            return Ok(None);
        }
        for last in 0..self.fails.len() {
            if self.solver.solve(&self.starting_in(state, &[self.fails[last]]))? {
                return Ok(Some(self.steps(last + 1)));
            }
        }
        Ok(None)
    }

    /// Inputs that lead from `state` to one that `is_new` accepts, going by the given latches
    /// alone. It does not accept the states of `known`.
    pub(super) fn escape<'s>(
        &mut self,
        state: &[u64],
        latches: &[usize],
        known: impl Iterator<Item = &'s [u64]>,
        is_new: impl Fn(&[u64]) -> bool,
    ) -> Result<Option<Steps>, Stopped> {
        self.searches += 1;
        if self.searches.is_multiple_of(SEARCHES_PER_SOLVER) {
            self.solver = self.fresh.clone();
        }
        let search = self.solver.new_variable();
        known.for_each(|state| self.exclude(search, latches, state));
        let assumptions = self.starting_in(state, &[self.allowed, search]);
        self.solver
            .focus(assumptions.iter().copied().chain(latches.iter().map(|&latch| self.end[latch])));
        let mut found = None;
        for _ in 0..MOST_SUCCESSORS {
            if !self.solver.solve_in_focus(&assumptions, None, Care::Exact)? {
                break;
            }
            let end = self.packed(&self.end);
            if is_new(&end) {
                found = Some(self.steps(self.inputs.len()));
                break;
            }
            self.exclude(search, latches, &end);
        }
        self.solver.add_clause(&[!search]);
        Ok(found)
    }

    fn exclude(&mut self, search: SatLit, latches: &[usize], state: &[u64]) {
        let differs = latches.iter().map(|&latch| self.end[latch].equals(!bit(state, latch)));
        self.solver.add_clause(&differs.chain([!search]).collect::<Vec<_>>());
    }

    fn starting_in(&self, state: &[u64], goals: &[SatLit]) -> Vec<SatLit> {
        self.start
            .iter()
            .enumerate()
            .map(|(place, lit)| lit.equals(bit(state, place)))
            .chain(goals.iter().copied())
            .collect()
    }

    fn packed(&self, lits: &[SatLit]) -> Vec<u64> {
        pack(&lits.iter().map(|&lit| self.solver.value(lit) == Some(true)).collect::<Vec<_>>())
    }

    fn steps(&self, count: usize) -> Steps {
        self.inputs[..count].iter().map(|row| self.packed(row)).collect()
    }
}
