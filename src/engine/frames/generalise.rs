//! Generalisation: turns a blocked cube into a short lemma, at the highest level where it holds.
//!
//! Literals are dropped one by one, the least active first, towards a minimal inductive clause
//! (MIC; Bradley and Manna, "Checking Safety by Inductive Generalization of Counterexamples to
//! Induction"). A state that makes a drop fail is a counterexample to generalisation (CTG), and may
//! itself be blocked (Hassan, Bradley and Somenzi, "Better Generalization in IC3").
//! How hard that is tried grows with the difficulty of the obligation (Su et al., "Extended CTG
//! Generalization and Dynamic Adjustment of Generalization Strategies in IC3").
//!
//! Most queries here fail, and a false failure costs only a longer lemma. So they are hasty, and a
//! CTG is lifted without regard to the constraints.

use super::Generalisation;
use super::cube::Lemma;
use super::{Cube, Frames};
use crate::sat::{Care, SatLit, Solver, Stopped};

/// How much may go into blocking CTGs.
#[derive(Clone, Copy)]
struct CtgLimits {
    /// How many in a row for one drop.
    count: u32,
    /// How many queries each may take, for its own predecessors too.
    queries: u32,
}

const NO_CTGS: CtgLimits = CtgLimits { count: 0, queries: 0 };

impl Frames<'_> {
    /// Adds a lemma for a cube that `is_inductive` has just accepted, and returns its level.
    pub(super) fn learn(
        &mut self,
        level: usize,
        cube: &[SatLit],
        difficulty: u32,
    ) -> Result<usize, Stopped> {
        // Three CTGs in a row is the choice of Hassan et al., and the steps follow Su et al.
        let limits = match (self.style.generalisation, difficulty) {
            (Generalisation::Thorough, _) => CtgLimits { count: 3, queries: 1 },
            (_, ..10) => NO_CTGS,
            (_, ..40) => CtgLimits { count: difficulty / 10 + 1, queries: 1 },
            _ => CtgLimits { count: 5, queries: 5 + 2 * (difficulty - 40).isqrt().isqrt() },
        };
        let level = self.learn_with(level, cube, limits)?;
        self.drop_stale_solvers();
        Ok(level)
    }

    fn learn_with(
        &mut self,
        mut level: usize,
        cube: &[SatLit],
        limits: CtgLimits,
    ) -> Result<usize, Stopped> {
        let mut cube = self.mic(level, self.core(level, cube), limits)?;
        self.reward(&cube);
        while level < self.top() && self.is_inductive(level + 1, &cube, Care::Exact)? {
            level += 1;
            cube = self.core(level, &cube);
        }
        self.add_lemma(level, cube);
        Ok(level)
    }

    /// `MIC`: drops every literal that it can from a cube that is inductive at this level.
    fn mic(&mut self, level: usize, mut cube: Cube, limits: CtgLimits) -> Result<Cube, Stopped> {
        self.order_for_dropping(level, &mut cube);
        let mut kept: Vec<SatLit> = Vec::new();
        self.focus(level, &cube);
        while let Some(place) = cube.iter().rposition(|lit| !kept.contains(lit)) {
            let mut candidate = cube.clone();
            let dropped = candidate.remove(place);
            match self.ctg_down(level, candidate, &cube, &kept, limits)? {
                Some(smaller) => {
                    cube = smaller;
                    self.focus(level, &cube);
                }
                None => kept.push(dropped),
            }
        }
        Ok(cube)
    }

    /// Puts last what should go first. A lemma of the level below that is within the cube is tried
    /// last, since repeating it brings the two frames closer to being equal.
    fn order_for_dropping(&mut self, level: usize, cube: &mut Cube) {
        if self.style.seed != 0 {
            self.random.shuffle(cube);
        }
        self.sort_by_activity(cube);
        let whole = Lemma::new(cube.clone());
        if let Some(parent) =
            self.levels[level - 1].lemmas.iter().find(|lemma| lemma.subsumes(&whole))
        {
            cube.sort_by_key(|lit| parent.cube.binary_search(lit).is_err());
        }
    }

    /// `ctgDown`: an inductive cube within `candidate` that has all of `kept`. `whole` is in focus.
    fn ctg_down(
        &mut self,
        level: usize,
        mut candidate: Cube,
        whole: &[SatLit],
        kept: &[SatLit],
        limits: CtgLimits,
    ) -> Result<Option<Cube>, Stopped> {
        let mut ctgs = 0;
        while !self.model.has_initial_state(&candidate) {
            // A CTG that agrees with the kept literals lets the search go on.
            let solver = self.solver(level - 1);
            kept.iter().for_each(|&lit| solver.prefer(lit));
            if self.is_inductive_in_focus(level, &candidate, Care::Hasty)? {
                return Ok(Some(self.core(level, &candidate)));
            }
            let solver = self.solver(level - 1);
            let shared: Cube =
                candidate.iter().copied().filter(|&lit| solver.value(lit) != Some(false)).collect();
            if candidate.iter().any(|lit| kept.contains(lit) && !shared.contains(lit)) {
                break;
            }
            if ctgs < limits.count && level > 1 {
                let (_, ctg) = self.lifted_solution(level - 1, &self.model.primed(&candidate))?;
                let blocked = self.block_ctg(level - 1, ctg, &mut { limits.queries })?;
                self.focus(level, whole);
                if blocked {
                    ctgs += 1;
                    continue;
                }
            }
            (candidate, ctgs) = (shared, 0);
        }
        Ok(None)
    }

    /// Blocks a CTG and its predecessors (EXCTG), if that takes no more than `queries` tries.
    fn block_ctg(
        &mut self,
        level: usize,
        mut cube: Cube,
        queries: &mut u32,
    ) -> Result<bool, Stopped> {
        if level == 0 || *queries == 0 || self.model.has_initial_state(&cube) {
            return Ok(false);
        }
        *queries -= 1;
        self.sort_by_activity(&mut cube);
        let care = |queries: u32| if queries == 0 { Care::Hasty } else { Care::Exact };
        while !self.is_inductive(level, &cube, care(*queries))? {
            if *queries == 0 {
                return Ok(false);
            }
            let (_, predecessor) = self.lifted_solution(level - 1, &self.model.primed(&cube))?;
            if !self.block_ctg(level - 1, predecessor, queries)? {
                return Ok(false);
            }
        }
        self.learn_with(level, &cube, NO_CTGS)?;
        Ok(true)
    }
}
