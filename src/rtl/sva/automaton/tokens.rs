//! An automaton, and how many tokens it can have.

use petgraph::graph::DiGraph;

use super::values::{Atom, Cube, Slot, Value, are_compatible};

pub(in crate::rtl::sva) type StateId = usize;
/// It has a token in each step in which an attempt begins, and no edge leads to it.
pub(in crate::rtl::sva) const START: StateId = 0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::rtl::sva) enum Target {
    Fail,
    /// The attempt is not vacuous.
    Enabled,
    State(StateId),
}

/// A token takes every edge whose cube holds. With none, it is served.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::rtl::sva) struct Edge {
    pub(in crate::rtl::sva) cube: Cube,
    pub(in crate::rtl::sva) to: Target,
    /// What the target's registers get.
    pub(in crate::rtl::sva) loads: Vec<(Slot, Value)>,
}

impl Edge {
    pub(in crate::rtl::sva) fn state(&self) -> Option<StateId> {
        if let Target::State(state) = self.to { Some(state) } else { None }
    }
}

#[derive(Clone, Default)]
pub(in crate::rtl::sva) struct Automaton {
    /// By the state that they leave.
    pub(in crate::rtl::sva) edges: Vec<Vec<Edge>>,
    /// For each state, whether a token may not stay among its like for ever.
    pub(super) is_strong: Vec<bool>,
    /// How many free inputs its cubes name.
    pub(super) choices: usize,
}

impl Automaton {
    pub(in crate::rtl::sva) fn all_edges(&self) -> impl Iterator<Item = (StateId, &Edge)> {
        self.edges
            .iter()
            .enumerate()
            .flat_map(|(from, edges)| edges.iter().map(move |edge| (from, edge)))
    }

    pub(in crate::rtl::sva) fn can_fail(&self) -> bool {
        self.all_edges().any(|(_, edge)| edge.to == Target::Fail)
    }

    pub(in crate::rtl::sva) fn has_values(&self) -> bool {
        self.all_edges().any(|(_, edge)| !edge.loads.is_empty())
    }

    /// For each state, whether it is strong and on a cycle.
    pub(in crate::rtl::sva) fn must_be_left(&self) -> Vec<bool> {
        let arcs =
            self.all_edges().filter_map(|(from, edge)| Some((from as u32, edge.state()? as u32)));
        let graph = DiGraph::<(), ()>::from_edges(arcs);
        let mut found = vec![false; self.edges.len()];
        for component in petgraph::algo::kosaraju_scc(&graph) {
            if component.len() > 1 || graph.contains_edge(component[0], component[0]) {
                component
                    .iter()
                    .for_each(|state| found[state.index()] = self.is_strong[state.index()]);
            }
        }
        found
    }

    /// Whether two tokens with different values might enter one state at once.
    pub(in crate::rtl::sva) fn may_collide(&self, has_one_attempt: bool) -> bool {
        let forks = |edges: &Vec<Edge>| {
            let onward = Vec::from_iter(edges.iter().filter(|edge| edge.state().is_some()));
            (0..onward.len()).any(|at| {
                onward[..at].iter().any(|other| are_compatible(&other.cube, &onward[at].cube))
            })
        };
        if has_one_attempt && !self.edges.iter().any(forks) {
            return false;
        }
        let mut entries = vec![Vec::<(StateId, &Edge)>::new(); self.edges.len()];
        for (from, edge) in self.all_edges().filter(|(_, edge)| !edge.loads.is_empty()) {
            let Some(to) = edge.state() else { continue };
            let excludes = |&(other, earlier): &(StateId, &Edge)| {
                other == from
                    && (earlier.loads == edge.loads || !are_compatible(&earlier.cube, &edge.cube))
            };
            if !entries[to].iter().all(excludes) {
                return true;
            }
            entries[to].push((from, edge));
        }
        false
    }

    /// The automaton that keeps one token, which free inputs choose. It can still follow any way to a failure.
    pub(in crate::rtl::sva) fn with_one_token(mut self) -> Self {
        let ranks = Vec::from_iter(self.edges.iter().map(|edges| ranks(edges)));
        let bits =
            usize::BITS - ranks.iter().flatten().flatten().max().unwrap_or(&0).leading_zeros();
        for (from, (edges, ranks)) in self.edges.iter_mut().zip(ranks).enumerate() {
            for (edge, rank) in edges.iter_mut().zip(ranks) {
                let Some(code) = rank.map(|rank| rank << 1 | usize::from(from == START)) else {
                    continue;
                };
                edge.cube.extend(
                    (0..=bits as usize)
                        .map(|bit| (Atom::Choice(self.choices + bit), code >> bit & 1 == 1)),
                );
            }
        }
        self.choices += 1 + bits as usize;
        self
    }
}

/// A number for each edge to a state, which differs from that of each other that can be taken with it.
fn ranks(edges: &[Edge]) -> Vec<Option<usize>> {
    let mut ranks = Vec::new();
    for edge in edges {
        let rivals =
            edges.iter().zip(&ranks).filter(|(other, _)| are_compatible(&other.cube, &edge.cube));
        let taken = Vec::from_iter(rivals.filter_map(|(_, &rank)| rank));
        ranks.push(edge.state().and_then(|_| (0..).find(|rank| !taken.contains(rank))));
    }
    ranks
}
