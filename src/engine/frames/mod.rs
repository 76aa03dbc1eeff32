//! Frames: for each level i, clauses that hold in every state reachable within i steps.
//!
//! These are IC3's frames, the paper's formulas R_i, and the clauses by which ProveProp* shrinks
//! its initial states. Level 0 is the initial states. A lemma of level i belongs to every frame up
//! to i, and no step from frame i - 1 breaks it. So when a level has no lemmas of its own, the
//! frame above it is an inductive invariant. The property is never assumed.
//!
//! A step counts only if the state that it reaches meets the constraints that read only latches,
//! since no trace includes any other. The top frame's solver alone leaves that out: a failure there
//! ends its trace.
//!
//! A lemma is kept as the cube of states that it excludes.
//!
//! IC3 is from Bradley, "SAT-Based Model Checking without Unrolling". Its terms are here:
//!
//! | Term | Where |
//! |---|---|
//! | The main loop | [`Frames::round`] |
//! | Counterexample to induction (CTI), proof obligation | [`block`] |
//! | Minimal inductive clause (MIC), counterexample to generalisation (CTG) | [`generalise`] |
//! | Propagation, counterexample to propagation (CTP) | [`propagate`] |
//! | The SAT queries | [`query`] |
//! | Lifting | [`model`] |

mod block;
mod cube;
mod generalise;
mod lemmas;
mod model;
mod obligation;
mod propagate;
mod query;
mod style;
mod turns;

use std::collections::BinaryHeap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use self::cube::{Ctp, Cube, Lemma, negated};
use self::model::Transition;
use self::obligation::ProofObligation;
pub(crate) use self::style::{Generalisation, Signals, Style};
use self::turns::{Sought, Turns};
use crate::circuit::{Lit, System, Trace};
use crate::sat::{Care, Effort, Focused, SatLit, Solver, Stopped};
use crate::worker::Statistics;

/// Beyond this many bytes of solvers, those used longest ago are dropped and rebuilt on demand.
/// Each level has a copy of the step, so a deep search would otherwise fill the memory.
const SOLVER_MEMORY: u64 = 150 << 20;

/// How one round of IC3's main loop ended.
pub(crate) enum Round {
    Fails(Trace),
    /// These clauses are inductive, and exclude every bad state.
    Closed(Vec<Vec<Lit>>),
    /// The frame below the top has no bad state.
    Open,
}

#[derive(Default)]
struct Level {
    lemmas: Vec<Lemma>,
    solver: Option<Box<Focused>>,
    /// Clauses of the solver that a stronger lemma has made useless.
    stale: usize,
    last_used: u64,
    /// The CTP of each lemma that could not be raised from this level.
    ctps: FxHashMap<Cube, Ctp>,
    /// What this frame has excluded since those CTPs were found.
    excluded_since: Vec<Rc<[SatLit]>>,
}

/// The frames of one system, whose resets must be constant or free.
pub(crate) struct Frames<'a> {
    model: Transition<'a>,
    style: Style,
    effort: Effort,
    levels: Vec<Level>,
    /// Lemmas of every level: together they are inductive.
    invariants: Vec<Lemma>,
    /// The lowest level that gained a lemma since the last propagation.
    lowest_changed: usize,
    /// For each variable, how often it has been in lemmas lately.
    activity: Vec<f32>,
    activity_step: f32,
    obligations: BinaryHeap<ProofObligation>,
    turns: Turns,
    /// The assumptions that fraiging needed, if that refuted the last query.
    fraiged_core: Option<Vec<SatLit>>,
    random: fastrand::Rng,
    queries: u64,
    learnt: u64,
}

impl<'a> Frames<'a> {
    /// Frames with level 0 alone, for states in which `bad` can be true.
    pub(crate) fn new(
        system: &'a System,
        bad: Lit,
        style: Style,
        effort: &Effort,
    ) -> Result<Self, Stopped> {
        let model = Transition::new(system, bad, style, effort)?;
        Ok(Self {
            activity: model.initial_activity(),
            model,
            style,
            effort: effort.clone(),
            levels: vec![Level::default()],
            invariants: Vec::new(),
            lowest_changed: 1,
            activity_step: 1.0,
            obligations: BinaryHeap::new(),
            turns: Turns::new(),
            fraiged_core: None,
            random: fastrand::Rng::with_seed(style.seed),
            queries: 0,
            learnt: 0,
        })
    }

    /// The highest level.
    pub(crate) fn top(&self) -> usize {
        self.levels.len() - 1
    }

    /// One round of IC3's main loop: clears the top frame of bad states, adds a frame, and
    /// propagates. If it is stopped it may be called again, and keeps the lemmas found so far.
    pub(crate) fn round(&mut self) -> Result<Round, Stopped> {
        if let Some(trace) = self.block_bad_states(self.top(), &[])? {
            return Ok(Round::Fails(trace));
        }
        self.extend();
        Ok(self.propagate()?.map_or(Round::Open, |level| Round::Closed(self.clauses(level))))
    }

    /// Adds a level with no lemmas.
    pub(crate) fn extend(&mut self) {
        if let Some(solver) = self.levels.last_mut().and_then(|level| level.solver.as_mut()) {
            self.model.require_onward(solver);
        }
        self.levels.push(Level::default());
    }

    /// The clauses of a frame above level 0, over the system's signals.
    pub(crate) fn clauses(&self, level: usize) -> Vec<Vec<Lit>> {
        self.lemmas_from(level).map(|lemma| self.model.system_clause(&lemma.cube)).collect()
    }

    /// How many lemmas have been learnt, whether or not they are still kept.
    pub(crate) fn learnt(&self) -> u64 {
        self.learnt
    }

    pub(crate) fn statistics(&self) -> Statistics {
        let lemmas = self.lemmas_from(1).count() as u64;
        Statistics::from([
            ("frames", self.top() as u64),
            ("lemmas", lemmas),
            ("sat-queries", self.queries),
        ])
    }

    /// Roughly the memory that the solvers take.
    pub(crate) fn bytes(&self) -> u64 {
        self.levels
            .iter()
            .filter_map(|level| level.solver.as_ref())
            .map(|solver| solver.bytes())
            .sum()
    }

    fn lemmas_from(&self, level: usize) -> impl Iterator<Item = &Lemma> {
        self.levels.iter().skip(level).flat_map(|level| &level.lemmas).chain(&self.invariants)
    }

    /// The solver that holds a frame and one step from it.
    fn solver(&mut self, level: usize) -> &mut Focused {
        if self.levels[level].solver.is_none() {
            self.evict();
            let mut solver = Box::new(self.model.stepper.clone());
            if level < self.top() {
                self.model.require_onward(&mut solver);
            }
            match level {
                0 => self.model.initial_cube().for_each(|lit| solver.add_clause(&[lit])),
                _ => self
                    .lemmas_from(level)
                    .for_each(|lemma| solver.add_clause(&negated(&lemma.cube))),
            }
            self.levels[level].solver = Some(solver);
            self.levels[level].stale = 0;
        }
        let level = &mut self.levels[level];
        level.last_used = self.queries;
        level.solver.as_mut().expect("just built")
    }

    fn evict(&mut self) {
        let mut live: Vec<&mut Level> =
            self.levels.iter_mut().filter(|level| level.solver.is_some()).collect();
        let kept = (SOLVER_MEMORY / self.model.stepper.bytes()).max(4) as usize;
        if live.len() > kept {
            live.sort_by_key(|level| level.last_used);
            live[..kept / 4].iter_mut().for_each(|level| level.solver = None);
        }
    }

    /// Relative induction: whether no step from frame `level - 1` enters the cube from outside it.
    /// The cube's order is the order of preference for the core.
    fn is_inductive(&mut self, level: usize, cube: &[SatLit], care: Care) -> Result<bool, Stopped> {
        self.focus(level, cube);
        self.is_inductive_in_focus(level, cube, care)
    }

    fn focus(&mut self, level: usize, cube: &[SatLit]) {
        let next = self.model.primed(cube);
        self.solver(level - 1).focus(next.into_iter().chain(cube.iter().copied()));
    }

    fn is_inductive_in_focus(
        &mut self,
        level: usize,
        cube: &[SatLit],
        care: Care,
    ) -> Result<bool, Stopped> {
        Ok(!self.can_meet(level - 1, Sought::Enters(cube), care)?)
    }

    /// After `is_inductive`: the part of the cube that is inductive too, and has no initial state.
    fn core(&self, level: usize, cube: &[SatLit]) -> Cube {
        let solver = self.levels[level - 1].solver.as_ref().expect("it has just answered");
        let needed = |lit: SatLit| match &self.fraiged_core {
            Some(core) => core.contains(&self.model.next(lit)),
            None => solver.needed(self.model.next(lit)),
        };
        let outside = |lit: &SatLit| self.model.is_false_initially(*lit);
        let anchor = cube.iter().copied().filter(outside).max_by_key(|&lit| needed(lit));
        cube.iter().copied().filter(|&lit| needed(lit) || Some(lit) == anchor).collect()
    }

    /// The inputs and the state of the last solution at this level.
    fn assignment(&self, level: usize) -> (Vec<SatLit>, Cube) {
        self.model.assignment(self.levels[level].solver.as_ref().expect("it has just answered"))
    }

    /// Puts the literals that have been in most lemmas first.
    fn sort_by_activity(&self, cube: &mut [SatLit]) {
        cube.sort_by(|a, b| self.activity[b.index()].total_cmp(&self.activity[a.index()]));
    }
}
