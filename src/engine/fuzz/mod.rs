//! Coverage-guided fuzzing. It finds failures, and never proves anything.
//!
//! A run that gives a control signal a rare value becomes a checkpoint. Later runs go on from
//! checkpoints, with mixtures of the inputs that led to them. So a processor is fed instructions
//! and a FIFO is filled, where random simulation would trap or reset it.

mod coverage;
mod lanes;
mod mutate;
mod tape;
#[cfg(test)]
mod tests;
mod trim;

use std::rc::Rc;

use fastrand::Rng;

use self::coverage::{Checkpoint, Coverage, History};
use self::lanes::{LANES, Lanes, Row, row_of};
use self::mutate::{Copies, Habit, Samples};
use self::tape::Tape;
pub(crate) use self::trim::Trimmer;
use crate::circuit::{Lit, System, Trace};
use crate::engine::states::{unpack, words_for};
use crate::sat::Stopped;
use crate::worker::{Answer, Context, Milestone, Outcome, Standing, Statistics};

// These were tuned on HWMCC'20's mutated processors, where luck matters more than any of them.
const STEPS_IN_A_ROUND: usize = 40;
/// One lane in this many starts a round from an initial state.
const FRESH_LANES: usize = 16;
/// A campaign ends after this many steps, and twice as many as it took to hit its last new point.
const LEAST_CAMPAIGN: u64 = 2048;
/// The hits that make a point common, for one campaign after another.
const MOST_HITS: [u32; 2] = [2_000, 20_000];
const STEPS_BETWEEN_REPORTS: u64 = 256;
/// No checkpoint is farther from its initial state, which bounds the memory of its history.
const LONGEST_RUN: usize = 1000;

struct Fuzzer<'a> {
    context: &'a Context<'a>,
    system: &'a System,
    onward: Lit,
    initial: InitialStates,
    tape: Tape,
    copies: Copies,

    random: Rng,
    /// How often all lanes have been simulated.
    steps: u64,
}

/// The latches that start true, and those that may start with either value.
struct InitialStates {
    ones: Box<Row>,
    free: Box<Row>,
}

impl InitialStates {
    fn of(system: &System) -> Self {
        let those_with = |reset| {
            let latches = system.latches.iter().map(|latch| Lanes::every(latch.reset == reset));
            row_of(&latches.collect::<Vec<_>>(), 0)
        };
        Self { ones: those_with(Some(Lit::TRUE)), free: those_with(None) }
    }

    fn draw(&self, random: &mut Rng) -> Box<Row> {
        self.ones.iter().zip(&self.free).map(|(one, free)| one | free & random.u64(..)).collect()
    }
}

/// What one lane has done in the present round.
struct Run {
    before: Rc<History>,
    /// The rows of the steps that it could take.
    inputs: Vec<u64>,
    steps: usize,
    habit: Habit,
}

pub(crate) fn fuzz(context: &Context) -> Outcome {
    context.reach(Milestone::Fuzzing { steps: 0, corpus: None });
    let (system, onward) = context.system.with_onward();
    context.effort.spend(4 * system.aig.len() as u64)?;
    let mut fuzzer = Fuzzer {
        context,
        system: &system,
        onward,
        initial: InitialStates::of(&system),
        tape: Tape::new(&system, onward),
        copies: Copies::of(&system),
        random: Rng::with_seed(context.settings.seed),
        steps: 0,
    };
    MOST_HITS.into_iter().cycle().try_for_each(|most_hits| fuzzer.campaign(most_hits))?;
    Err(Stopped)
}

impl Fuzzer<'_> {
    /// A search that knows nothing of the earlier ones, since a corpus grows narrow with time.
    fn campaign(&mut self, most_hits: u32) -> Result<(), Stopped> {
        let (mut coverage, mut corpus) = (Coverage::new(&self.tape, most_hits), Vec::new());
        let (first, mut last_news) = (self.steps, 0);
        while self.steps - first < LEAST_CAMPAIGN + 2 * last_news {
            let before = self.steps;
            if self.round(&corpus, &mut coverage)? {
                last_news = self.steps - first;
            }
            corpus = Some(coverage.corpus()).filter(|rare| !rare.is_empty()).unwrap_or(corpus);
            if self.steps / STEPS_BETWEEN_REPORTS > before / STEPS_BETWEEN_REPORTS {
                self.context
                    .reach(Milestone::Fuzzing { steps: self.steps, corpus: Some(corpus.len()) });
                let words = |own: &Rc<Checkpoint>| own.state.len() + 2 * own.latest_inputs().len();
                let bytes = 8 * corpus.iter().map(words).sum::<usize>() as u64;
                let doing = format!("{} steps simulated, {} checkpoints", self.all(), corpus.len());
                self.context.progress(doing, bytes)?;
            }
        }
        Ok(())
    }

    /// The steps of all lanes together.
    fn all(&self) -> u64 {
        self.steps * LANES as u64
    }

    /// Runs every lane for a while, and says whether a point had its first hit.
    fn round(
        &mut self,
        corpus: &[Rc<Checkpoint>],
        coverage: &mut Coverage,
    ) -> Result<bool, Stopped> {
        let (context, system) = (self.context, self.system);
        let length = words_for(system.inputs.len());
        let (samples, (mut runs, mut rows)) = (Samples::of(corpus, length), self.begin(corpus));
        let open = context.board.those(Standing::Open);
        let open: Vec<Lit> = open.into_iter().map(|own| system.bad(own)).collect();
        let work = self.tape.work() + (LANES * (4 + length) / 2 + open.len() / 4) as u64;
        let (mut moving, mut is_news) = (Lanes::ALL, false);
        for _ in 0..STEPS_IN_A_ROUND {
            context.effort.spend(work + coverage.work())?;
            self.steps += 1;
            for (lane, (row, run)) in rows.chunks_mut(length).zip(&runs).enumerate() {
                samples.redraw(row, run.habit, !moving.has(lane), &mut self.random);
                if run.habit.reuses || !moving.has(lane) {
                    self.copies.reuse(row, |lit| self.tape.all(&[lit]).has(lane), &mut self.random);
                }
            }
            lanes::load(self.tape.inputs(), &rows);
            self.tape.evaluate();
            let in_depth = Lanes::those(|lane| runs[lane].steps < context.depth());
            let allowed = in_depth & self.tape.all(&system.constraints);
            let failing = |&bad: &Lit| (self.tape.all(&[bad]) & allowed).first_from(0);
            if let Some(lane) = open.iter().find_map(failing) {
                let trace = self.trace(&runs[lane], &rows[lane * length..][..length]);
                context.report(Answer::fails(
                    trace,
                    Statistics::from([("steps-simulated", self.all())]),
                ))?;
                return Ok(is_news);
            }
            moving = allowed & self.tape.all(&[self.onward]);
            for (lane, (row, run)) in rows.chunks(length).zip(&mut runs).enumerate() {
                if moving.has(lane) {
                    run.inputs.extend(row);
                    run.steps += 1;
                }
            }
            let farthest = LONGEST_RUN.min(context.depth());
            let going_on = moving & Lanes::those(|lane| runs[lane].steps < farthest);
            self.tape.compute_next(moving);
            let save = |lane: usize| {
                let Run { before, inputs, steps, .. } = &runs[lane];
                let history = Rc::new(History::After(Rc::clone(before), inputs.clone()));
                Checkpoint { state: row_of(self.tape.next_state(), lane), history, steps: *steps }
            };
            is_news |= coverage.note(&self.tape, going_on, &mut self.random, save);
            self.tape.advance();
        }
        Ok(is_news)
    }

    /// Puts each lane into a checkpoint or an initial state. Also returns their last inputs.
    fn begin(&mut self, corpus: &[Rc<Checkpoint>]) -> (Vec<Run>, Vec<u64>) {
        let Self { system, initial, random, .. } = self;
        let length = words_for(system.inputs.len());
        let (mut runs, mut states, mut rows) = (Vec::new(), Vec::<u64>::new(), Vec::new());
        for _ in 0..LANES {
            let (before, steps) = if corpus.is_empty() || random.usize(..FRESH_LANES) == 0 {
                let start = initial.draw(random);
                states.extend(&start);
                rows.extend((0..length).map(|_| random.u64(..)));
                (Rc::new(History::Start(start)), 0)
            } else {
                let checkpoint = &corpus[random.usize(..corpus.len())];
                states.extend(&checkpoint.state);
                rows.extend(checkpoint.latest_inputs().rchunks(length).take(1).flatten());
                (Rc::clone(&checkpoint.history), checkpoint.steps)
            };
            let inputs = Vec::with_capacity(STEPS_IN_A_ROUND * length);
            runs.push(Run { before, inputs, steps, habit: Habit::new(random) });
        }
        lanes::load(self.tape.state(), &states);
        (runs, rows)
    }

    /// The whole of a run, and one more step.
    fn trace(&self, run: &Run, last: &[u64]) -> Trace {
        let (mut parts, mut history) = (vec![last, &run.inputs], &*run.before);
        let start = loop {
            match history {
                History::Start(state) => break unpack(state, self.system.latches.len()),
                History::After(before, inputs) => {
                    parts.push(inputs);
                    history = before;
                }
            }
        };
        let rows = parts.into_iter().rev().flat_map(|part| part.chunks(last.len()));
        Trace { start, inputs: rows.map(|row| unpack(row, self.system.inputs.len())).collect() }
    }
}
