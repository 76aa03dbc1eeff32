//! Copies expressions from one graph to another, or within one, with some of their nodes replaced.

use rustc_hash::FxHashMap;

use super::graph::{Graph, NodeId, Op, Sort};

/// What has become of each node so far. `None` if it reads a variable that has no image.
pub(crate) type Images = FxHashMap<NodeId, Option<NodeId>>;

impl Graph {
    /// The expression of another graph in this one.
    pub(crate) fn import(
        &mut self,
        from: &Self,
        root: NodeId,
        images: &mut Images,
    ) -> Option<NodeId> {
        self.copy(root, images, |_, id| (from[id].op.clone(), from[id].sort), |_| None)
    }

    /// An expression of this graph with other nodes in the place of some. Other variables stay.
    pub(crate) fn substitute(&mut self, root: NodeId, images: &mut Images) -> NodeId {
        let node = |own: &Self, id: NodeId| (own[id].op.clone(), own[id].sort);
        self.copy(root, images, node, Some).unwrap_or(root)
    }

    fn copy(
        &mut self,
        root: NodeId,
        images: &mut Images,
        node: impl Fn(&Self, NodeId) -> (Op, Sort),
        variable: impl Fn(NodeId) -> Option<NodeId>,
    ) -> Option<NodeId> {
        let mut pending = vec![root];
        while let Some(&id) = pending.last() {
            if !images.contains_key(&id) {
                let (op, sort) = node(self, id);
                if let Some(missing) = op.operands().find(|own| !images.contains_key(own)) {
                    pending.push(missing);
                    continue;
                }
                let image = match op {
                    Op::Input(_) | Op::State(_) => variable(id),
                    _ if op.operands().any(|own| images[&own].is_none()) => None,
                    _ => Some(self.add(op.mapped(|own| images[&own].unwrap_or(own)), sort, 0)),
                };
                images.insert(id, image);
            }
            pending.pop();
        }
        images[&root]
    }

    /// The nodes that some expressions are made of within one step, down to those that are `whole`.
    pub(crate) fn parts(&self, roots: &[NodeId], whole: impl Fn(NodeId) -> bool) -> Vec<NodeId> {
        let (mut pending, mut seen) = (roots.to_vec(), rustc_hash::FxHashSet::default());
        while let Some(id) = pending.pop() {
            if seen.insert(id) && !whole(id) {
                pending.extend(self[id].op.operands());
            }
        }
        let mut parts = Vec::from_iter(seen);
        parts.sort_unstable();
        parts
    }
}
