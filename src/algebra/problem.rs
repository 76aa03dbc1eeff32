//! The model as the proofs see it, with its sampled statements taken one step earlier.
//!
//! Yosys puts a register behind each clocked assertion and assumption. Its value is no control, and
//! cases on it would be many. So the statement is looked at where that register is loaded.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::stress::shrunk;
use crate::word::{Binary, Graph, NodeId, Op, Unary};

/// A byte is data.
const WIDE: usize = 8;
/// A memory of more bits is left out: each read of it is free.
const MOST_BITS_OF_A_MEMORY: usize = 1 << 14;
/// So is a wider product or quotient, whose gates grow with the square of the width.
const WIDEST_PRODUCT: usize = 256;

/// A signal of the model, and whether it speaks of the step after the one in which it is read.
#[derive(Clone, Copy)]
pub(super) struct Statement {
    pub(super) node: NodeId,
    pub(super) is_ahead: bool,
}

pub(super) struct Problem {
    pub(super) graph: Graph,
    /// By property. One that is ahead cannot fail in step 0.
    pub(super) bads: Vec<Statement>,
    pub(super) constraints: Vec<Statement>,
}

pub(super) fn wide() -> usize {
    shrunk(WIDE).max(2)
}

/// The bits of a value, unless it is a memory that is left out.
pub(super) fn bits(graph: &Graph, id: NodeId) -> Option<usize> {
    let Some(index) = graph[id].sort.index_width() else { return Some(graph.width(id)) };
    let bits = graph.width(id).checked_mul(1usize.checked_shl(index.try_into().ok()?)?);
    bits.filter(|&bits| bits <= MOST_BITS_OF_A_MEMORY)
}

/// Whether a word is taken to be free in every step.
pub(super) fn is_free(graph: &Graph, id: NodeId) -> bool {
    match graph[id].op {
        Op::Input(_) | Op::SameArrays(..) => true,
        Op::Read(array, _) => bits(graph, array).is_none(),
        Op::Binary(operator, a, _) => {
            (operator.is_costly() || matches!(operator, Binary::Umulo | Binary::Smulo))
                && graph.width(a) > WIDEST_PRODUCT
        }
        _ => false,
    }
}

/// Whether a node is a product or a quotient of data, or with `sums` also a sum of two variables.
pub(super) fn is_arithmetic(graph: &Graph, id: NodeId, sums: bool) -> bool {
    let Op::Binary(operator, a, b) = graph[id].op else { return false };
    let varies = |id: NodeId| !matches!(graph[id].op, Op::Constant(_));
    let is_sum = sums && matches!(operator, Binary::Add | Binary::Sub) && varies(a) && varies(b);
    graph.width(id) >= wide() && (operator.is_costly() || is_sum)
}

/// Whether a model has anything that this module could help with.
pub(super) fn has_arithmetic(graph: &Graph) -> bool {
    graph.ids().any(|id| is_arithmetic(graph, id, true))
}

/// The value in step 0 of a signal of one bit, as far as the first values of registers show it at sight.
fn first_value(graph: &Graph, id: NodeId, levels: usize) -> Option<bool> {
    let of = |id| first_value(graph, id, levels.checked_sub(1)?);
    match graph[id].op {
        Op::Constant(ref value) => Some(value.bit(0)),
        Op::State(position) => of(graph.states[position].init?),
        Op::Unary(Unary::Not, a) => of(a).map(|value| !value),
        Op::Binary(Binary::And, a, b) => [of(a), of(b)].contains(&Some(false)).then_some(false),
        _ => None,
    }
}

impl Problem {
    pub(super) fn new(model: &Graph) -> Self {
        let mut this = Self { graph: model.clone(), bads: Vec::new(), constraints: Vec::new() };
        let mut images = FxHashMap::default();
        for bad in model.bads.iter().map(|root| root.node) {
            let is_safe_at_first = first_value(model, bad, 4) == Some(false);
            let ahead = is_safe_at_first.then(|| this.ahead(bad, 4, &mut images)).flatten();
            this.bads.push(Statement { node: ahead.unwrap_or(bad), is_ahead: ahead.is_some() });
        }
        for node in model.constraints.iter().map(|root| root.node) {
            let ahead =
                this.ahead(node, 4, &mut images).map(|node| Statement { node, is_ahead: true });
            this.constraints.extend([Statement { node, is_ahead: false }].into_iter().chain(ahead));
        }
        this
    }

    /// What a few gates over registers of one bit will be in the next step.
    fn ahead(
        &mut self,
        id: NodeId,
        levels: usize,
        images: &mut FxHashMap<NodeId, NodeId>,
    ) -> Option<NodeId> {
        let (op, sort) = (self.graph[id].op.clone(), self.graph[id].sort);
        match op {
            _ if sort.width() > 1 || sort.is_array() || matches!(op, Op::Input(_)) => None,
            Op::State(position) => self.graph.states[position].next,
            _ => {
                for operand in op.operands() {
                    let image = self.ahead(operand, levels.checked_sub(1)?, images)?;
                    images.insert(operand, image);
                }
                Some(self.graph.add(op.mapped(|own| images[&own]), sort, 0))
            }
        }
    }

    /// The nodes that some signals and the constraints depend on, as far as `follows` lets them.
    pub(super) fn cone(&self, roots: &[NodeId], follows: impl Fn(NodeId) -> bool) -> Vec<NodeId> {
        let mut pending = Vec::from_iter(self.constraints.iter().map(|own| own.node));
        pending.extend(roots);
        let mut seen = FxHashSet::default();
        while let Some(id) = pending.pop() {
            if follows(id) && seen.insert(id) && !is_free(&self.graph, id) {
                let updates = self.graph.state(id).into_iter().flat_map(|own| [own.init, own.next]);
                pending.extend(self.graph[id].op.operands().chain(updates.flatten()));
            }
        }
        let mut nodes = Vec::from_iter(seen);
        nodes.sort_unstable();
        nodes
    }

    /// What is true in a step of a run that goes on, or that ends there with a statement.
    pub(super) fn constraints_in(&self, step: usize, last: Option<Statement>) -> Vec<Hypothesis> {
        let goes_on = last.is_none_or(|own| own.is_ahead);
        let binding = self.constraints.iter().filter(|own| goes_on || !own.is_ahead);
        binding.map(|own| Hypothesis { step, node: own.node, value: true }).collect()
    }
}

/// That a signal has a value in a step.
#[derive(Clone, Copy)]
pub(super) struct Hypothesis {
    pub(super) step: usize,
    pub(super) node: NodeId,
    pub(super) value: bool,
}
