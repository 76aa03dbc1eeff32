//! The depth-first search for deep failures.
//!
//! A dive keeps concrete states and looks only a few steps beyond the last one, so a step costs the
//! same at any depth. It moves to a state in which its group of latches has a value that the dive
//! has not seen, the one nearest to a bad state first. Random inputs are tried before SAT. Where no
//! such state is near it takes any new state, and where there is none it backtracks.
//!
//! The first dives start in an initial state. Later ones also start from the state that ProveProp's
//! latest pushed clause excludes.

use std::collections::BTreeSet;
use std::hash::Hasher;

use fastrand::Rng;
use rustc_hash::{FxHashSet, FxHasher};

use super::steering::{BadCube, latch_groups, loaded_from_inputs};
use super::window::{Steps, Window};
use crate::circuit::{Lit, Simulation, System, Trace};
use crate::engine::states::{bit, broadcast, gather, lanes_of, pack, unpack, words_for};
use crate::sat::Stopped;
use crate::worker::{Answer, Context, Milestone, Outcome, Statistics};

/// How far a dive looks ahead. Doubling reaches a counter that moves only every few steps, with few
/// solvers.
const WINDOW_STEPS: [usize; 4] = [1, 2, 4, 8];
/// No window of several steps has more gates than this. A dive asks thousands of times, so each
/// query must stay cheap.
const MOST_WINDOW_GATES: usize = 60_000;
/// The work that a dive does before the next goes on, and that one query may take. It is a few
/// milliseconds, so that a group which leads nowhere holds up no other.
const BURST: u64 = 300_000;
/// How many moves without a new value end a dive of the first generation. It doubles in later ones,
/// so it can start low.
const FIRST_PATIENCE: usize = 16;
/// The memory of all dives together. A free-running counter would let one climb for ever.
const MOST_BYTES: usize = 100 << 20;

/// One path, and what it has seen.
struct Dive<'a> {
    group: &'a [usize],
    mask: Vec<u64>,
    /// The latches that make a state new: the group's, and all that hold no data.
    state_mask: Vec<u64>,
    /// Packed states, and the packed rows of inputs between them.
    states: Vec<u64>,
    inputs: Vec<u64>,
    seen_values: FxHashSet<u64>,
    seen_states: FxHashSet<u64>,
    /// Moves since the last new value, and steps since the last look ahead.
    idle: usize,
    unchecked: usize,
    /// The window that last led to a new value.
    window: usize,
    /// Recent moves that had a wide choice of new values, less those that had only one or two.
    breadth: i32,
}

/// What all dives share.
struct Diver<'a> {
    context: &'a Context<'a>,
    system: &'a System,
    onward: Lit,
    next: Vec<Lit>,
    goal: BadCube,
    data: BTreeSet<usize>,
    windows: Vec<Option<Window>>,
    simulation: Simulation,
    successors: Vec<u64>,
    random: Rng,
    state_words: usize,
    input_words: usize,
    moves: u64,
}

pub(crate) fn dive(context: &Context) -> Outcome {
    let (system, onward) = context.system.with_onward();
    let mut diver = Diver::new(context, &system, onward)?;
    let groups = latch_groups(context.system, context.bad);
    let watched = &groups[0];
    let is_watched =
        |dive: &Dive| dive.group.iter().any(|latch| watched.binary_search(latch).is_ok());
    for generation in 0usize.. {
        let patience = FIRST_PATIENCE << (generation / 2).min(16);
        let frontier = context.board.frontier().filter(|_| generation % 2 == 1);
        let mut dives: Vec<Dive> =
            groups.iter().map(|group| diver.start(group, frontier.as_deref())).collect();
        while !dives.is_empty() {
            for dive in &mut dives {
                let burst_end = context.effort.spent()
                    + BURST
                        / if dive.is_climbing() { 1 } else { 8 }
                        / if is_watched(dive) { 1 } else { 4 };
                while dive.idle < patience && context.effort.spent() < burst_end {
                    if let Some(trace) = diver.advance(dive)? {
                        return Ok(Answer::fails(
                            trace,
                            Statistics::from([("dive-moves", diver.moves)]),
                        ));
                    }
                }
            }
            let (deepest, bytes) = (
                dives.iter().map(|dive| diver.depth(dive)).max().unwrap_or(0),
                dives.iter().map(Dive::bytes).sum::<usize>(),
            );
            context.progress(format!("diving at step {deepest}"), bytes as u64)?;
            let climbs = |dive: &&Dive| generation == 0 && dive.is_climbing() && is_watched(dive);
            let depth = dives.iter().filter(climbs).map(|dive| diver.depth(dive)).max();
            context.reach(Milestone::Climb { depth: depth.unwrap_or(0) });
            let allowance = MOST_BYTES / dives.len();
            dives.retain(|dive| dive.idle < patience && dive.bytes() < allowance);
        }
    }
    Err(Stopped)
}

fn hash(words: impl Iterator<Item = u64>) -> u64 {
    let mut hasher = FxHasher::default();
    words.for_each(|word| hasher.write_u64(word));
    hasher.finish()
}

impl Dive<'_> {
    fn value(&self, state: &[u64]) -> u64 {
        hash(state.iter().zip(&self.mask).map(|(word, mask)| word & mask))
    }

    fn identity(&self, state: &[u64]) -> u64 {
        hash(state.iter().zip(&self.state_mask).map(|(word, mask)| word & mask))
    }

    fn state(&self) -> &[u64] {
        &self.states[self.states.len() - self.mask.len()..]
    }

    fn enter(&mut self, state: &[u64]) {
        self.states.extend(state);
        self.seen_states.insert(self.identity(state));
        self.idle = if self.seen_values.insert(self.value(state)) { 0 } else { self.idle + 1 };
        self.unchecked += 1;
    }

    /// Whether new values come steadily and one at a time, as those of a counter do. A wide choice
    /// means data, for which depth is no progress.
    fn is_climbing(&self) -> bool {
        self.idle == 0 && self.breadth <= 0
    }

    fn bytes(&self) -> usize {
        8 * (self.states.len() + self.inputs.len())
            + 16 * (self.seen_values.len() + self.seen_states.len())
    }
}

impl<'a> Diver<'a> {
    fn new(context: &'a Context<'a>, system: &'a System, onward: Lit) -> Result<Self, Stopped> {
        let affordable = WINDOW_STEPS
            .iter()
            .filter(|&&steps| steps == 1 || steps * system.aig.len() <= MOST_WINDOW_GATES);
        Ok(Self {
            context,
            system,
            onward,
            next: system.next_state().collect(),
            goal: BadCube::find(system, context.bad, &context.effort)?.ok_or(Stopped)?,
            data: loaded_from_inputs(system),
            windows: affordable.map(|_| None).collect(),
            simulation: Simulation::new(&system.aig),
            successors: Vec::new(),
            random: Rng::with_seed(context.settings.seed),
            state_words: words_for(system.latches.len()),
            input_words: words_for(system.inputs.len()),
            moves: 0,
        })
    }

    fn start<'g>(&mut self, group: &'g [usize], prefix: Option<&Trace>) -> Dive<'g> {
        let mut mask = vec![false; self.next.len()];
        group.iter().for_each(|&latch| mask[latch] = true);
        let matters: Vec<bool> =
            (0..mask.len()).map(|latch| mask[latch] || !self.data.contains(&latch)).collect();
        let (states, inputs, seen_values, seen_states) = Default::default();
        let mut dive = Dive {
            group,
            mask: pack(&mask),
            state_mask: pack(&matters),
            states,
            inputs,
            seen_values,
            seen_states,
            idle: 0,
            unchecked: 0,
            window: 0,
            breadth: 0,
        };
        let initial = self.system.latches.iter().map(|latch| {
            latch.reset.map_or_else(|| self.random.bool(), |reset| reset == Lit::TRUE)
        });
        dive.enter(&pack(&prefix.map_or_else(|| initial.collect(), |prefix| prefix.start.clone())));
        self.follow(
            &mut dive,
            prefix.iter().flat_map(|prefix| &prefix.inputs).map(|row| pack(row)).collect(),
        );
        dive.idle = 0;
        dive
    }

    fn depth(&self, dive: &Dive) -> usize {
        dive.inputs.len() / self.input_words
    }

    /// Makes one move, forwards or back, and returns a failing trace if it sees one.
    fn advance(&mut self, dive: &mut Dive) -> Result<Option<Trace>, Stopped> {
        self.moves += 1;
        let allowed = self.try_inputs(dive)?;
        if let Some(lane) = lanes_of(allowed & self.simulation.lanes(self.context.bad)).next() {
            return Ok(Some(self.trace(dive, &[self.row(lane)])));
        }
        let may_go_on = self.depth(dive) + 1 < self.context.depth();
        let allowed = if may_go_on { allowed & self.simulation.lanes(self.onward) } else { 0 };
        let (novel, values) = self.novel_lanes(dive, allowed);
        dive.breadth = (dive.breadth + if values > 2 { 1 } else { -1 }).clamp(-8, 8);
        let promising = self.best_lane(novel, |_| true);
        let escape =
            if promising.is_none() && may_go_on { self.escape(dive, allowed)? } else { None };

        let widest = self.windows.len() - 1;
        let is_due = dive.unchecked >= WINDOW_STEPS[widest];
        if is_due || promising.is_none() && escape.is_none() {
            dive.unchecked *= usize::from(!is_due);
            if let Some(steps) =
                self.ask(if is_due { widest } else { 0 }, |window| window.failure(dive.state()))?
                && self.depth(dive) + steps.len() <= self.context.depth()
            {
                return Ok(Some(self.trace(dive, &steps)));
            }
        }

        let is_new = |state: &[u64]| !dive.seen_states.contains(&dive.identity(state));
        if let Some(steps) = escape {
            self.follow(dive, steps);
        } else if let Some(lane) = promising.or_else(|| self.best_lane(allowed, is_new)) {
            dive.inputs.extend(self.row(lane));
            dive.enter(self.successor(lane));
        } else {
            dive.idle += 1;
            dive.inputs.truncate(dive.inputs.len().saturating_sub(self.input_words));
            dive.states.truncate((self.depth(dive) + 1) * self.state_words);
        }
        Ok(None)
    }

    /// Simulates 64 inputs from the dive's state, and returns the lanes that meet the constraints.
    /// Half are random, and half are near the last inputs taken, which often work again.
    fn try_inputs(&mut self, dive: &Dive) -> Result<u64, Stopped> {
        let system = self.system;
        self.context.effort.spend((200 + system.aig.len() / 4 + 2 * self.next.len()) as u64)?;
        broadcast(&mut self.simulation, system.state(), dive.state());
        let last = dive.inputs.rchunks(self.input_words).next();
        for (place, &input) in system.inputs.iter().enumerate() {
            let flips = self.random.u64(..) << 32
                | (self.random.u64(..) & self.random.u64(..) & self.random.u64(..)) >> 33 << 1;
            self.simulation.set_lanes(
                input,
                if last.is_some_and(|row| bit(row, place)) { !flips } else { flips },
            );
        }
        self.simulation.evaluate(&system.aig);
        gather(&self.simulation, &self.next, &mut self.successors);
        Ok(self.simulation.all(&system.constraints))
    }

    fn successor(&self, lane: usize) -> &[u64] {
        &self.successors[lane * self.state_words..][..self.state_words]
    }

    fn row(&self, lane: usize) -> Vec<u64> {
        pack(&self.simulation.lane(self.system.inputs.iter().copied(), lane as u32))
    }

    /// The lanes that lead to a new value of the dive's group, and roughly how many values those
    /// are.
    fn novel_lanes(&self, dive: &Dive, allowed: u64) -> (u64, u32) {
        let (mut lanes, mut values) = (0, 0u64);
        for lane in lanes_of(allowed) {
            let value = dive.value(self.successor(lane));
            if !dive.seen_values.contains(&value) {
                lanes |= 1 << lane;
                values |= 1 << (value % 64);
            }
        }
        (lanes, values.count_ones())
    }

    fn best_lane(&self, allowed: u64, accepts: impl Fn(&[u64]) -> bool) -> Option<usize> {
        lanes_of(allowed)
            .filter(|&lane| accepts(self.successor(lane)))
            .min_by_key(|&lane| self.goal.distance(self.successor(lane)))
    }

    /// Steps to a new value of the dive's group, by SAT. The window that worked last goes first.
    fn escape(&mut self, dive: &mut Dive, allowed: u64) -> Result<Option<Steps>, Stopped> {
        let mut values = FxHashSet::default();
        let known: Vec<Vec<u64>> = lanes_of(allowed)
            .map(|lane| self.successor(lane))
            .filter(|state| values.insert(dive.value(state)))
            .map(<[u64]>::to_vec)
            .collect();
        let first = dive.window;
        // Backtracking is cheaper than the other windows, so it gets a few moves first.
        let others = if dive.idle % 4 == 3 { 0..self.windows.len() } else { 0..0 };
        for window in [first].into_iter().chain(others.filter(|&window| window != first)) {
            let is_new = |state: &[u64]| !dive.seen_values.contains(&dive.value(state));
            let fits = self.depth(dive) + WINDOW_STEPS[window] < self.context.depth();
            let search = |window: &mut Window| {
                window.escape(dive.state(), dive.group, known.iter().map(Vec::as_slice), is_new)
            };
            if fits && let Some(steps) = self.ask(window, search)? {
                dive.window = window;
                return Ok(Some(steps));
            }
        }
        Ok(None)
    }

    /// Puts a question to a window, which is built when first needed. A hard one gets no answer.
    fn ask(
        &mut self,
        window: usize,
        question: impl FnOnce(&mut Window) -> Result<Option<Steps>, Stopped>,
    ) -> Result<Option<Steps>, Stopped> {
        let Context { system, bad, effort, .. } = self.context;
        let window = match &mut self.windows[window] {
            Some(built) => built,
            empty => empty.insert(Window::new(system, *bad, WINDOW_STEPS[window], effort)?),
        };
        Ok(effort.within(BURST, || question(window))?.flatten())
    }

    fn follow(&mut self, dive: &mut Dive, steps: Steps) {
        for row in steps {
            broadcast(&mut self.simulation, self.system.state(), dive.state());
            broadcast(&mut self.simulation, self.system.inputs.iter().copied(), &row);
            self.simulation.evaluate(&self.system.aig);
            dive.inputs.extend(row);
            dive.enter(&pack(&self.simulation.lane(self.next.iter().copied(), 0)));
        }
    }

    fn trace(&self, dive: &Dive, ending: &[Vec<u64>]) -> Trace {
        let rows = dive.inputs.chunks(self.input_words).chain(ending.iter().map(Vec::as_slice));
        Trace {
            start: unpack(&dive.states, self.next.len()),
            inputs: rows.map(|row| unpack(row, self.system.inputs.len())).collect(),
        }
    }
}
