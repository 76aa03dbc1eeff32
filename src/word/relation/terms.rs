//! New nodes for a graph, folded as far as the solving of a relation needs.

use num_bigint::BigUint;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::word::{Binary, Graph, NodeId, Op, Sort, Unary};

const BOOLEAN: Sort = Sort::Bits(1);
/// The steps of work for each node of the original. Cases that share no result can take any number.
const WORK_PER_NODE: usize = 500;

/// A node of one bit, and the value that it is to have.
pub(super) type Condition = (NodeId, bool);

/// Solving the relation takes too much work.
pub(super) struct TooLarge;

/// What a goal asks of its parts.
pub(super) enum Shape {
    Both(Condition, Condition),
    Either(Condition, Condition),
    Equal(NodeId, NodeId),
    Other,
}

pub(super) struct Terms {
    pub(super) model: Graph,
    work_left: usize,
}

impl Terms {
    pub(super) fn new(model: &Graph) -> Self {
        let work_left = WORK_PER_NODE * model.nodes.len();
        Self { model: model.clone(), work_left }
    }

    pub(super) fn finish(mut self) -> Graph {
        self.model.arrange().expect("no `init` has changed");
        self.model
    }

    pub(super) fn spend(&mut self, work: usize) -> Result<(), TooLarge> {
        self.work_left = self.work_left.checked_sub(work).ok_or(TooLarge)?;
        Ok(())
    }

    pub(super) fn input(&mut self) -> NodeId {
        self.model.add_input(BOOLEAN, None)
    }

    pub(super) fn constant(&mut self, value: bool) -> NodeId {
        self.make(Op::Constant(value.into()), BOOLEAN, 0)
    }

    /// Whether a constant is other than zero.
    pub(super) fn truth(&self, id: NodeId) -> Option<bool> {
        match &self.model[id].op {
            Op::Constant(value) => Some(*value != BigUint::ZERO),
            _ => None,
        }
    }

    /// The node that is true when this one has the given value.
    pub(super) fn equals(&mut self, id: NodeId, value: bool) -> NodeId {
        if value { id } else { self.make(Op::Unary(Unary::Not, id), BOOLEAN, 0) }
    }

    pub(super) fn all(&mut self, ids: impl IntoIterator<Item = NodeId>) -> NodeId {
        let yes = self.constant(true);
        ids.into_iter().fold(yes, |all, id| self.make(Op::Binary(Binary::And, all, id), BOOLEAN, 0))
    }

    pub(super) fn any(&mut self, ids: impl IntoIterator<Item = NodeId>) -> NodeId {
        let no = self.constant(false);
        ids.into_iter().fold(no, |any, id| self.make(Op::Binary(Binary::Or, any, id), BOOLEAN, 0))
    }

    pub(super) fn choose(&mut self, condition: NodeId, then: NodeId, otherwise: NodeId) -> NodeId {
        let (sort, line) = (self.model[then].sort, self.model[then].line);
        self.make(Op::Ite(condition, then, otherwise), sort, line)
    }

    fn make(&mut self, op: Op, sort: Sort, line: usize) -> NodeId {
        let truth = |id: NodeId| self.truth(id).filter(|_| self.model[id].sort == BOOLEAN);
        match op {
            Op::Ite(_, a, b) if a == b => return a,
            Op::Ite(condition, a, b) => {
                if let Some(holds) = truth(condition) {
                    return if holds { a } else { b };
                }
            }
            Op::Unary(Unary::Not, a) => match (truth(a), &self.model[a].op) {
                (Some(value), _) => return self.constant(!value),
                (_, &Op::Unary(Unary::Not, inner)) => return inner,
                _ => {}
            },
            Op::Binary(operator @ (Binary::And | Binary::Or), a, b) => {
                for (known, other) in [(a, b), (b, a)] {
                    if let Some(value) = truth(known) {
                        return if value == (operator == Binary::And) { other } else { known };
                    }
                }
            }
            Op::Binary(Binary::Implies, a, b) => {
                let unless = self.equals(a, false);
                return self.any([unless, b]);
            }
            Op::Binary(Binary::Eq, a, b) | Op::SameArrays(a, b) if a == b => {
                return self.constant(true);
            }
            Op::Binary(Binary::Eq, a, b) => {
                if let (Op::Constant(a), Op::Constant(b)) = (&self.model[a].op, &self.model[b].op) {
                    return self.constant(a == b);
                }
            }
            _ => {}
        }
        self.model.add(op, sort, line)
    }

    /// A copy of `root` with the nodes in `images` replaced. The map also remembers the copies.
    pub(super) fn substitute(
        &mut self,
        root: NodeId,
        images: &mut FxHashMap<NodeId, NodeId>,
    ) -> Result<NodeId, TooLarge> {
        self.substitute_where(root, images, |_| true)
    }

    /// The same, where a node that is not `affected` stays as it is.
    pub(super) fn substitute_where(
        &mut self,
        root: NodeId,
        images: &mut FxHashMap<NodeId, NodeId>,
        affected: impl Fn(NodeId) -> bool,
    ) -> Result<NodeId, TooLarge> {
        let mut pending = vec![root];
        while let Some(&id) = pending.last() {
            self.spend(1)?;
            let node = &self.model[id];
            if images.contains_key(&id) {
                pending.pop();
            } else if matches!(node.op, Op::Input(_) | Op::State(_)) || !affected(id) {
                images.insert(id, id);
            } else if let Some(missing) = node.op.operands().find(|id| !images.contains_key(id)) {
                pending.push(missing);
            } else {
                let copy = self.make(node.op.mapped(|id| images[&id]), node.sort, node.line);
                images.insert(id, copy);
            }
        }
        Ok(images[&root])
    }

    /// The same goal, of a node that is no negation.
    pub(super) fn plain(&self, (mut id, mut value): Condition) -> Condition {
        while let Op::Unary(Unary::Not, inner) = self.model[id].op {
            (id, value) = (inner, !value);
        }
        (id, value)
    }

    pub(super) fn shape(&self, (id, value): Condition) -> Shape {
        match self.model[id].op {
            Op::Binary(operator @ (Binary::And | Binary::Or), a, b) => {
                let (a, b) = (self.plain((a, value)), self.plain((b, value)));
                if value == (operator == Binary::And) {
                    Shape::Both(a, b)
                } else {
                    Shape::Either(a, b)
                }
            }
            Op::Binary(Binary::Eq | Binary::Iff, a, b) | Op::SameArrays(a, b) if value => {
                Shape::Equal(a, b)
            }
            Op::Binary(Binary::Neq, a, b) if !value => Shape::Equal(a, b),
            _ => Shape::Other,
        }
    }

    /// The goals that must all be met for this one, none of which is a conjunction.
    pub(super) fn conjuncts(&self, goal: Condition) -> Vec<Condition> {
        self.flatten(goal, |shape| if let Shape::Both(a, b) = shape { Some([b, a]) } else { None })
    }

    pub(super) fn disjuncts(&self, goal: Condition) -> Vec<Condition> {
        self.flatten(
            goal,
            |shape| if let Shape::Either(a, b) = shape { Some([b, a]) } else { None },
        )
    }

    fn flatten(
        &self,
        goal: Condition,
        parts: impl Fn(Shape) -> Option<[Condition; 2]>,
    ) -> Vec<Condition> {
        let (mut pending, mut seen, mut flat) =
            (vec![self.plain(goal)], FxHashSet::default(), Vec::new());
        while let Some(goal) = pending.pop() {
            match parts(self.shape(goal)) {
                _ if !seen.insert(goal) => {}
                Some(parts) => pending.extend(parts),
                None => flat.push(goal),
            }
        }
        flat
    }
}
