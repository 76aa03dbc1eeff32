//! Which values the control signals have seldom had, and for each a run that got there.

use std::rc::Rc;

use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::lanes::{LANES, Lanes, Row};
use super::tape::{Tape, Wire};

/// A point that has been hit n times takes the new run in place of its old one with a chance of
/// this many in n. So the runs move on, and gather what earlier steps have left in the registers.
const RENEWAL: u32 = 10;
/// Copying a state out of the lanes costs a tenth of a step. Other points wait for a later hit.
const MOST_CHECKPOINTS_IN_A_STEP: usize = 8;

/// The steps of a run.
pub(super) enum History {
    Start(Box<Row>),
    /// The rows of inputs of one or more steps.
    After(Rc<History>, Vec<u64>),
}

/// A reachable state, from which runs can go on.
pub(super) struct Checkpoint {
    pub(super) state: Box<Row>,
    pub(super) history: Rc<History>,
    pub(super) steps: usize,
}

impl Checkpoint {
    /// The rows of inputs since the checkpoint before it.
    pub(super) fn latest_inputs(&self) -> &[u64] {
        match &*self.history {
            History::Start(_) => &[],
            History::After(_, inputs) => inputs,
        }
    }
}

/// A control signal with one of its values.
struct Point {
    wire: Wire,
    hits: u32,
    checkpoint: Option<Rc<Checkpoint>>,
}

pub(super) struct Coverage {
    rare: Vec<Point>,
    /// After so many hits a point is common, and forgotten.
    most_hits: u32,
}

impl Coverage {
    pub(super) fn new(tape: &Tape, most_hits: u32) -> Self {
        let wires = tape.controls.iter().flat_map(|&wire| [wire, wire.negate_if(true)]);
        let rare = wires.map(|wire| Point { wire, hits: 0, checkpoint: None }).collect();
        Self { rare, most_hits }
    }

    /// The work of one step.
    pub(super) fn work(&self) -> u64 {
        self.rare.len() as u64 / 3
    }

    /// Counts the hits of a step in some lanes, and says whether a point had its first. `save`
    /// makes the checkpoint of a lane.
    pub(super) fn note(
        &mut self,
        tape: &Tape,
        lanes: Lanes,
        random: &mut Rng,
        save: impl Fn(usize) -> Checkpoint,
    ) -> bool {
        let mut saved: Vec<(usize, Rc<Checkpoint>)> = Vec::new();
        let mut is_news = false;
        self.rare.retain_mut(|point| {
            let hitting = tape.lanes(point.wire) & lanes;
            if hitting == Lanes::NONE {
                return true;
            }
            is_news |= point.hits == 0;
            point.hits += hitting.count();
            if point.hits > self.most_hits {
                return false;
            }
            if point.checkpoint.is_none() || random.u32(..point.hits) < RENEWAL {
                let has_none = saved.iter().all(|&(lane, _)| !hitting.has(lane));
                if has_none && saved.len() < MOST_CHECKPOINTS_IN_A_STEP {
                    let lane = hitting.first_from(random.usize(..LANES));
                    saved.extend(lane.map(|lane| (lane, Rc::new(save(lane)))));
                }
                if let Some((_, checkpoint)) = saved.iter().find(|&&(lane, _)| hitting.has(lane)) {
                    point.checkpoint = Some(Rc::clone(checkpoint));
                }
            }
            true
        });
        is_news
    }

    /// The checkpoints of the points that are still rare, each once.
    pub(super) fn corpus(&self) -> Vec<Rc<Checkpoint>> {
        let mut seen = FxHashSet::default();
        let all = self.rare.iter().filter_map(|point| point.checkpoint.as_ref());
        all.filter(|checkpoint| seen.insert(Rc::as_ptr(checkpoint))).cloned().collect()
    }
}
