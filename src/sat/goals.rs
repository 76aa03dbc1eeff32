//! Queries about many goals: all at once if that is easy, and else in [pieces](super::pieces), with
//! which a [crew](super::crew) may help.

use super::crew::{Crew, Member};
use super::pieces::{Piece, Pieces};
use super::{Effort, Formula, Solver, Stopped};
use crate::circuit::{Lit, Node};
use crate::stress::{self, Mechanism, shrunk};

/// The least work after which a query about several goals is split into one for each. Below it, the
/// many calls would cost more than they save.
const JOINT_QUERY_BUDGET: u64 = 3_000_000;
/// What a query of its own costs an easy goal. Goals stay together only for as long as that would take.
const WORK_PER_CALL_AND_VARIABLE: u64 = 10;
/// A query about many goals takes time in the square of their number, since each that is refuted
/// makes the solver start over. So hundreds are asked about in batches of this size.
const BATCH: usize = 32;

/// The work of following one bit of a comparison through a multiplexer.
const WORK_PER_BIT: u64 = 20;

/// Others who may be asking about the same goals, which are named by position.
pub(crate) trait Peers {
    fn is_open(&self, _goal: usize) -> bool {
        true
    }

    fn tell_refuted(&self, _goal: usize) {}
}

/// Nobody.
impl Peers for () {}

impl<P: Peers> Peers for Option<P> {
    fn is_open(&self, goal: usize) -> bool {
        self.as_ref().is_none_or(|peers| peers.is_open(goal))
    }

    fn tell_refuted(&self, goal: usize) {
        self.iter().for_each(|peers| peers.tell_refuted(goal));
    }
}

impl<S: Solver> Formula<S> {
    /// Whether any of the open goals can be true together with the assumption. If that is hard,
    /// they are asked about one by one, and each that is refuted helps with the rest.
    pub(crate) fn solve_any(
        &mut self,
        assumption: Lit,
        goals: &[Lit],
        peers: &impl Peers,
    ) -> Result<bool, Stopped> {
        let open: Vec<usize> = (0..goals.len()).filter(|&at| goals[at] != Lit::FALSE).collect();
        if open.len() <= 8 * shrunk(BATCH) {
            return self.solve_batch(assumption, goals, &open, peers);
        }
        for batch in open.chunks(shrunk(BATCH)) {
            if self.solve_batch(assumption, goals, batch, peers)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn solve_batch(
        &mut self,
        assumption: Lit,
        goals: &[Lit],
        open: &[usize],
        peers: &impl Peers,
    ) -> Result<bool, Stopped> {
        let (any, effort) = (self.aig.any(open.iter().map(|&at| goals[at])), self.effort().clone());
        let budget = shrunk(JOINT_QUERY_BUDGET).max(effort.spent() / 4);
        let calls = WORK_PER_CALL_AND_VARIABLE * (open.len() * self.variables()) as u64;
        let joint = budget.min(shrunk(JOINT_QUERY_BUDGET).max(calls));
        if let Some(answer) = effort.within(joint, || self.solve(&[assumption, any]))? {
            return Ok(answer);
        }
        stress::note(Mechanism::SplitQuery);
        let crew = self.member.as_ref().map_or_else(|| Crew::new(false), |own| own.crew.clone());
        let mut cubes = Vec::new();
        for &at in open {
            let (goal, bits) = self.any_bit.of_goal(&mut self.aig, goals[at]);
            effort.spend(WORK_PER_BIT * bits as u64)?;
            cubes.push((at, vec![assumption, goal.unwrap_or(goals[at])]));
        }
        let mut log = crew.log();
        // In one go, so that no helper has a piece before it has all that the piece is about.
        let edits = self.exchange(&mut log);
        (log.queries, log.pieces) = (log.queries + 1, Pieces::new(cubes, budget));
        drop(log);

        let answer = self.replay(edits).and_then(|()| self.lead(&crew, assumption, goals, peers));

        crew.log().pieces.remove(|_| true);
        answer
    }

    /// Works on the crew's pieces until the query has its answer.
    fn lead(
        &mut self,
        crew: &Crew,
        assumption: Lit,
        goals: &[Lit],
        peers: &impl Peers,
    ) -> Result<bool, Stopped> {
        loop {
            let mut log = crew.log();
            let (edits, piece) = (self.exchange(&mut log), log.pieces.take(&self.aig));
            let refuted = std::mem::take(&mut log.pieces.refuted);
            let (solution, query) = (log.pieces.solution.take(), log.queries);
            drop(log);
            for goal in refuted {
                self.add_clause(&[!assumption, !goals[goal]]);
                peers.tell_refuted(goal);
            }
            self.replay(edits)?;
            if let Some(solution) = solution {
                assert!(self.solve(&solution)?, "a helper's solution meets the lead's formula");
                return Ok(true);
            }
            let Some(piece) = piece else { return Ok(false) };
            if !peers.is_open(piece.goal) {
                crew.log().pieces.remove(|own| own.goal == piece.goal);
            } else if self.attempt(crew, query, &piece)? {
                return Ok(true);
            }
        }
    }

    /// Spends a piece's budget on it, and says whether it has found a solution.
    fn attempt(&mut self, crew: &Crew, query: usize, piece: &Piece) -> Result<bool, Stopped> {
        let (effort, gone) = (self.effort().clone(), piece.gone.clone());
        let solve = || effort.within(piece.budget, || self.solve(&piece.cube));
        let answer = effort.unless(move || gone.is_cancelled(), solve)?.flatten();
        if answer == Some(false) {
            self.add_clause(&Vec::from_iter(piece.cube.iter().map(|&lit| !lit)));
        }
        let mut log = crew.log();
        match answer {
            _ if log.queries != query => {}
            Some(true) => return Ok(true),
            Some(false) => log.pieces.refute(piece),
            None => log.pieces.put_back(piece, &self.aig),
        }
        Ok(false)
    }
}

/// Works on a crew's queries until it is stopped. `wait` is called whenever there is none.
pub(crate) fn help(crew: &Crew, effort: &Effort, wait: impl Fn() -> bool) -> Result<(), Stopped> {
    let mut formula: Formula =
        if crew.has_cuts { Formula::with_cuts(effort) } else { Formula::for_assertions(effort) };
    formula.member = Some(Member::of(crew));
    loop {
        let mut log = crew.log();
        let edits = formula.exchange(&mut log);
        // A piece is not held while the formula catches up, which may take long.
        let piece = edits.is_empty().then(|| log.pieces.take(&formula.aig));
        let query = log.queries;
        drop(log);
        formula.replay(edits)?;
        match piece {
            Some(Some(piece)) if formula.attempt(crew, query, &piece)? => {
                stress::note(Mechanism::HelperFindsSolution);
                let nodes = (1..formula.aig.len()).map(Node::new);
                let leaves = nodes.filter(|&node| formula.aig.operands(node).is_none());
                let leaves = leaves.map(|leaf| leaf.lit().equals(formula.value(leaf.lit())));
                let (leaves, mut log) = (leaves.collect(), crew.log());
                if log.queries == query {
                    log.pieces.solve(&piece, leaves);
                }
            }
            Some(Some(_)) => stress::note(Mechanism::Helper),
            Some(None) if !wait() => return Err(Stopped),
            _ => {}
        }
    }
}
