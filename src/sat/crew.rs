//! What the formulas share that work on one query from several cores.
//!
//! The lead builds the formula, and logs each node and each edit. A helper replays the log into a
//! solver of its own, which it keeps from one query to the next. Nodes have the same numbers in all.

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::cuts::Family;
use super::pieces::Pieces;
use crate::circuit::{Aig, Lit, Node};

/// A change to a formula. Those of a helper follow from the lead's, so their order does not matter.
#[derive(Clone)]
pub(super) enum Edit {
    Clause(Box<[Lit]>),
    Cut(Lit, Family),
    GiveUp(Family),
    Equate(Node, Lit),
}

#[derive(Default)]
pub(super) struct Log {
    /// The operands of each node after the constant.
    nodes: Vec<Option<[Lit; 2]>>,
    /// Each with the number of the member that made it.
    edits: Vec<(usize, Edit)>,
    members: usize,
    /// How many queries there have been. The pieces are those of the last.
    pub(super) queries: usize,
    pub(super) pieces: Pieces,
}

/// Clones share the log.
#[derive(Clone)]
pub(crate) struct Crew {
    log: Arc<Mutex<Log>>,
    pub(super) has_cuts: bool,
}

impl fmt::Debug for Crew {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad("Crew")
    }
}

impl Crew {
    pub(super) fn new(has_cuts: bool) -> Self {
        Self { log: Arc::default(), has_cuts }
    }

    pub(super) fn log(&self) -> MutexGuard<'_, Log> {
        self.log.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Whether a helper would have something to do.
    pub(crate) fn has_work(&self) -> bool {
        !self.log().pieces.is_empty()
    }
}

/// One formula's place in a crew.
pub(super) struct Member {
    pub(super) crew: Crew,
    number: usize,
    /// How many edits of the log it has seen.
    seen: usize,
    /// Its own edits that are not in the log yet.
    pub(super) news: Vec<Edit>,
}

impl Member {
    pub(super) fn of(crew: &Crew) -> Self {
        let mut log = crew.log();
        log.members += 1;
        Self { crew: crew.clone(), number: log.members, seen: 0, news: Vec::new() }
    }

    /// Brings the log and the graph up to date with each other. Returns the new edits of the others.
    pub(super) fn exchange(&mut self, log: &mut Log, aig: &mut Aig) -> Vec<Edit> {
        log.nodes.extend((log.nodes.len() + 1..aig.len()).map(|at| aig.operands(Node::new(at))));
        for &node in &log.nodes[aig.len() - 1..] {
            node.map(|[a, b]| aig.and(a, b)).unwrap_or_else(|| aig.leaf());
        }
        assert_eq!(aig.len(), log.nodes.len() + 1, "only the lead makes nodes");
        let others = log.edits[self.seen..].iter().filter(|(maker, _)| *maker != self.number);
        let others = others.map(|(_, edit)| edit.clone()).collect();
        log.edits.extend(self.news.drain(..).map(|edit| (self.number, edit)));
        self.seen = log.edits.len();
        others
    }
}
