//! The digest of a property's cone, with all constraints.
//!
//! Nodes are numbered in the order in which a search from the roots meets them, and each is written
//! down with its operator, its sort and its operands' numbers. So equal digests mean equal cones, and
//! names and positions in the file count for nothing.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};
use sha2::{Digest, Sha256};

use crate::word::{Graph, NodeId, Op};

pub(super) struct Cone {
    digest: [u8; 32],
    /// Its inputs and states, in their order.
    variables: Vec<NodeId>,
}

impl Cone {
    /// That of its entry.
    pub(super) fn name(&self) -> String {
        format!("cones/{}", super::store::hexadecimal(&self.digest))
    }

    pub(super) fn numbered(&self) -> Vec<(u64, NodeId)> {
        (0..).zip(self.variables.iter().copied()).collect()
    }
}

#[derive(Clone, Default)]
struct Walk {
    digest: Sha256,
    numbers: FxHashMap<NodeId, u32>,
    variables: Vec<NodeId>,
}

/// The constraints are walked once for all properties.
pub(super) struct Cones<'a> {
    graph: &'a Graph,
    is_live: bool,
    shared: Walk,
}

/// The kind of a node, as text that says nothing of its operands.
fn kind(graph: &Graph, id: NodeId) -> String {
    let what = match &graph[id].op {
        Op::Input(_) => "input".to_owned(),
        Op::State(at) => format!(
            "state {} {}",
            graph.states[*at].init.is_some(),
            graph.states[*at].next.is_some()
        ),
        Op::Constant(value) => format!("const {value:x}"),
        Op::Unary(operator, _) => operator.keyword().to_owned(),
        Op::Binary(operator, ..) => operator.keyword().to_owned(),
        Op::Slice(_, lowest) => format!("slice {lowest}"),
        Op::Ite(..) => "ite".to_owned(),
        Op::Read(..) => "read".to_owned(),
        Op::Write(..) => "write".to_owned(),
        Op::SameArrays(..) => "same".to_owned(),
    };
    format!("{what} {} {};", graph.width(id), graph[id].sort.index_width().unwrap_or(0))
}

/// For each node, a hash of what it computes from some nodes with given hashes. A state's includes
/// that of its next value, some steps deep. Equal hashes prove nothing.
pub(super) fn shapes(graph: &Graph, given: impl Fn(NodeId) -> Option<u64>) -> Vec<u64> {
    let hash = |value: &dyn Fn(&mut FxHasher)| {
        let mut hasher = FxHasher::default();
        value(&mut hasher);
        hasher.finish()
    };
    let kinds = Vec::from_iter(graph.ids().map(|id| hash(&|hasher| kind(graph, id).hash(hasher))));
    let mut shapes = kinds.clone();
    for _ in 0..3 {
        let before = shapes.clone();
        for id in graph.ids() {
            let own = |hasher: &mut FxHasher| {
                (
                    kinds[id.index()],
                    graph.state(id).and_then(|own| Some(before[own.next?.index()])),
                )
                    .hash(hasher);
                graph[id].op.operands().for_each(|operand| shapes[operand.index()].hash(hasher));
            };
            shapes[id.index()] = given(id).unwrap_or_else(|| hash(&own));
        }
    }
    shapes
}

impl Walk {
    fn add(&mut self, graph: &Graph, role: &str, roots: &[NodeId]) {
        let mut pending = Vec::new();
        let mention = |this: &mut Self, pending: &mut Vec<NodeId>, id: NodeId| {
            let fresh = this.numbers.len() as u32;
            let number = *this.numbers.entry(id).or_insert(fresh);
            pending.extend((number == fresh).then_some(id));
            this.digest.update(number.to_le_bytes());
        };
        self.digest.update(format!("{role} {};", roots.len()));
        for &root in roots {
            mention(self, &mut pending, root);
            while let Some(id) = pending.pop() {
                self.digest.update(kind(graph, id));
                self.variables.extend(graph.is_variable(id).then_some(id));
                let updates =
                    graph.state(id).into_iter().flat_map(|own| [own.init, own.next]).flatten();
                graph[id]
                    .op
                    .operands()
                    .chain(updates)
                    .for_each(|own| mention(self, &mut pending, own));
            }
        }
    }
}

impl<'a> Cones<'a> {
    pub(super) fn new(graph: &'a Graph, is_live: bool, skip: usize) -> Self {
        let (shapes, mut shared) = (shapes(graph, |_| None), Walk::default());
        // The order of statements changes when they move, and their names with their lines.
        let sorted = |mut nodes: Vec<NodeId>| {
            nodes.sort_by_key(|id| shapes[id.index()]);
            nodes
        };
        shared.add(
            graph,
            &format!("skip {skip}, constraints"),
            &sorted(graph.constraints.iter().map(|own| own.node).collect()),
        );
        if is_live {
            shared.add(graph, "fairness", &sorted(graph.liveness.fairness.clone()));
        }
        Self { graph, is_live, shared }
    }

    pub(super) fn of(&self, property: usize) -> Cone {
        let mut walk = self.shared.clone();
        match self.is_live {
            true => walk.add(self.graph, "justice", &self.graph.liveness.justice[property]),
            false => walk.add(self.graph, "bad", &[self.graph.bads[property].node]),
        }
        Cone { digest: walk.digest.finalize().into(), variables: walk.variables }
    }
}
