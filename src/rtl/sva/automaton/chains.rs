//! Long runs of like states, as a window or a repetition makes them, and when a counter will do for one.
//!
//! All tokens in a chain move together. If the oldest owes all that the younger ones do, or the
//! newest all that the older ones do, it is enough to know where that one is.

use rustc_hash::FxHashSet;

use super::tokens::{Automaton, Edge, START, StateId, Target};
use super::values::{Cube, Slot, Value, are_compatible};

/// A shorter chain is as good as a shift register, which lines up with a design's own pipeline.
const SHORTEST: usize = 16;
/// The pairs of states that a comparison may look at. The end of a chain has a few.
const MOST_PAIRS: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::rtl::sva) enum Keeps {
    Oldest,
    Newest,
}

/// Tokens enter at the first state, and those that advance from the last go to `exit`.
pub(in crate::rtl::sva) struct Chain {
    pub(in crate::rtl::sva) states: Vec<StateId>,
    pub(in crate::rtl::sva) exit: StateId,
    /// `None` if every token counts.
    pub(in crate::rtl::sva) keeps: Option<Keeps>,
}

/// An edge's target, seen from its state.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Move {
    Stay,
    Advance,
    Leave(Target),
}

type Pattern<'a> = Vec<(Move, &'a Cube, &'a [(Slot, Value)])>;

/// Unless `is_exact`, a counter may miss failures that follow the first.
pub(in crate::rtl::sva) fn chains(automaton: &Automaton, is_exact: bool) -> Vec<Chain> {
    let next = successors(automaton);
    let pattern = |state: StateId| pattern(&automaton.edges[state], state, next[state]?);
    let (mut chains, mut is_taken) = (Vec::new(), vec![false; next.len()]);
    // A state is found before the one that only it leads to.
    for state in START + 1..next.len() {
        let first = (!is_taken[state]).then(|| pattern(state)).flatten();
        let is_like = |&other: &StateId| first.is_some() && pattern(other) == first;
        let states = Vec::from_iter(
            std::iter::successors(Some(state), |&own| next[own]).take_while(is_like),
        );
        states.iter().for_each(|&own| is_taken[own] = true);
        if let Some((last, exit)) = states
            .last()
            .and_then(|&last| Some((last, next[last]?)))
            .filter(|_| states.len() >= SHORTEST)
        {
            let covers = |a, b| {
                Comparison { automaton, is_exact, assumed: FxHashSet::default(), left: MOST_PAIRS }
                    .covers(a, b)
            };
            let keeps = if covers(exit, last) {
                Some(Keeps::Oldest)
            } else {
                covers(last, exit).then_some(Keeps::Newest)
            };
            chains.push(Chain { states, exit, keeps });
        }
    }
    chains
}

/// For each state, a later one that no other leads to.
fn successors(automaton: &Automaton) -> Vec<Option<StateId>> {
    let mut sources = vec![FxHashSet::default(); automaton.edges.len()];
    for (from, edge) in automaton.all_edges() {
        edge.state()
            .into_iter()
            .filter(|&to| to != from)
            .for_each(|to| _ = sources[to].insert(from));
    }
    let private = |(from, edges): (StateId, &Vec<Edge>)| {
        edges.iter().filter_map(Edge::state).find(|&to| to > from && sources[to].len() == 1)
    };
    automaton.edges.iter().enumerate().map(private).collect()
}

/// `None` if a token could both stay and advance.
fn pattern(edges: &[Edge], state: StateId, next: StateId) -> Option<Pattern<'_>> {
    let relative = |edge: &Edge| match edge.state() {
        Some(to) if to == state => Move::Stay,
        Some(to) if to == next => Move::Advance,
        _ => Move::Leave(edge.to),
    };
    let mut pattern =
        Vec::from_iter(edges.iter().map(|edge| (relative(edge), &edge.cube, &edge.loads[..])));
    pattern.sort();
    let cubes = |wanted: Move| pattern.iter().filter(move |own| own.0 == wanted).map(|own| own.1);
    let forks = cubes(Move::Stay)
        .any(|stay| cubes(Move::Advance).any(|advance| are_compatible(stay, advance)));
    (!forks).then_some(pattern)
}

struct Comparison<'a> {
    automaton: &'a Automaton,
    is_exact: bool,
    /// The pairs that are being compared, or have been.
    assumed: FxHashSet<(StateId, StateId)>,
    /// How many more it may look at.
    left: usize,
}

impl Comparison<'_> {
    /// Whether a token in one state makes one in the other needless, by simulation.
    fn covers(&mut self, strong: StateId, weak: StateId) -> bool {
        if strong == weak || self.assumed.contains(&(strong, weak)) {
            return true;
        }
        let Some(left) = self.left.checked_sub(1) else { return false };
        self.left = left;
        let before = self.assumed.clone();
        self.assumed.insert((strong, weak));
        let edges = &self.automaton.edges;
        let holds = edges[weak]
            .iter()
            .all(|edge| edges[strong].iter().any(|other| self.answers(other, edge)));
        if !holds {
            self.assumed = before;
        }
        holds
    }

    fn answers(&mut self, strong: &Edge, weak: &Edge) -> bool {
        let is_taken_too =
            strong.cube.iter().all(|(atom, value)| weak.cube.get(atom) == Some(value));
        is_taken_too
            && weak.loads.is_empty()
            && match (strong.to, weak.to) {
                (Target::State(a), Target::State(b)) => self.covers(a, b),
                (a, b) => a == b || a == Target::Fail && !self.is_exact,
            }
    }
}
