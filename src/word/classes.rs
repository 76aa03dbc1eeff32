//! Classes of words that hold the same kind of thing: one moves into another, or they are compared.

use petgraph::unionfind::UnionFind;

use super::graph::{Graph, NodeId, Op};
use super::operator::{Binary, Unary};

pub(crate) struct Classes {
    /// By node.
    classes: Vec<usize>,
    /// By class: whether some member is added to, or ordered.
    is_number: Vec<bool>,
    /// The constants that members are compared with or take, each with that member.
    pub(crate) constants: Vec<(NodeId, NodeId)>,
}

impl Classes {
    pub(crate) fn of(graph: &Graph) -> Self {
        use Binary::*;
        let (mut joined, mut numbers) = (UnionFind::new(graph.nodes.len()), Vec::new());
        let mut constants = Vec::new();
        for id in graph.ids() {
            let (mut together, is_number) = match graph[id].op {
                Op::State(at) => {
                    let state = graph.states[at];
                    (
                        Vec::from_iter([Some(id), state.init, state.next].into_iter().flatten()),
                        false,
                    )
                }
                Op::Ite(_, a, b) | Op::Write(a, _, b) => (vec![id, a, b], false),
                Op::Read(a, _) | Op::Slice(a, 0) | Op::Unary(Unary::Uext | Unary::Sext, a) => {
                    (vec![id, a], false)
                }
                Op::Unary(Unary::Inc | Unary::Dec, a) => (vec![id, a], true),
                Op::Binary(Add | Sub, a, b) => (vec![id, a, b], true),
                Op::Binary(Eq | Neq, a, b) => (vec![a, b], false),
                Op::Binary(Ult | Ulte | Ugt | Ugte | Slt | Slte | Sgt | Sgte, a, b) => {
                    (vec![a, b], true)
                }
                _ => continue,
            };
            together.retain(|&own| graph.width(bare(graph, own)) > 1);
            let (fixed, words): (Vec<_>, Vec<_>) =
                together.into_iter().partition(|&own| graph.number(own).is_some());
            let Some(&first) = words.first() else { continue };
            words.iter().for_each(|word| _ = joined.union(first.index(), word.index()));
            constants.extend(fixed.into_iter().map(|constant| (constant, first)));
            numbers.extend(is_number.then_some(first));
        }
        let (classes, mut is_number) = (joined.into_labeling(), vec![false; graph.nodes.len()]);
        numbers.iter().for_each(|word| is_number[classes[word.index()]] = true);
        Self { classes, is_number, constants }
    }

    /// The node must be one that the graph had.
    pub(crate) fn class(&self, id: NodeId) -> usize {
        self.classes[id.index()]
    }

    pub(crate) fn is_number(&self, id: NodeId) -> bool {
        self.is_number[self.class(id)]
    }
}

/// A word less its extension. That of one bit, which many counters add, joins nothing.
fn bare(graph: &Graph, id: NodeId) -> NodeId {
    if let Op::Unary(Unary::Uext, a) = graph[id].op { a } else { id }
}
