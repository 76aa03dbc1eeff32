//! What is worked out from a whole graph once it is made: an order of evaluation, and its memories.

use super::graph::{Graph, NodeId};

impl Graph {
    /// Works out `order` and `memories`, or gives a state on a cycle of `init`s.
    pub(crate) fn arrange(&mut self) -> Result<(), NodeId> {
        self.order = evaluation_order(self)?;
        self.memories = memories(self);
        Ok(())
    }
}

/// Every node after its operands and its `init`, or a state on a cycle of `init`s.
fn evaluation_order(model: &Graph) -> Result<Vec<NodeId>, NodeId> {
    let mut order = Vec::with_capacity(model.nodes.len());
    let (mut entered, mut done) = (vec![false; model.nodes.len()], vec![false; model.nodes.len()]);
    let mut path = Vec::new();
    for root in model.ids() {
        path.extend((!done[root.index()]).then_some(root));
        while let Some(&id) = path.last() {
            entered[id.index()] = true;
            let init = model.state(id).and_then(|state| state.init);
            match model[id].op.operands().chain(init).find(|operand| !done[operand.index()]) {
                Some(operand) if entered[operand.index()] => {
                    return Err(path
                        .into_iter()
                        .rfind(|&id| model.state(id).is_some())
                        .unwrap_or(id));
                }
                Some(operand) => path.push(operand),
                None => {
                    done[id.index()] = true;
                    order.push(id);
                    path.pop();
                }
            }
        }
    }
    Ok(order)
}

/// For each node, the first of the arrays connected with it, found by union-find.
fn memories(model: &Graph) -> Vec<NodeId> {
    fn find(parents: &mut [NodeId], mut id: NodeId) -> NodeId {
        while parents[id.index()] != id {
            parents[id.index()] = parents[parents[id.index()].index()];
            id = parents[id.index()];
        }
        id
    }
    let mut parents: Vec<NodeId> = model.ids().collect();
    for id in model.ids() {
        let updates = model.state(id).into_iter().flat_map(|state| [state.init, state.next]);
        let neighbours = model[id].op.operands().chain(updates.flatten()).chain([id]);
        let mut arrays = neighbours.filter(|&neighbour| model[neighbour].sort.is_array());
        let Some(first) = arrays.next() else { continue };
        for other in arrays {
            let (a, b) = (find(&mut parents, first), find(&mut parents, other));
            parents[a.max(b).index()] = a.min(b);
        }
    }
    model.ids().map(|id| find(&mut parents, id)).collect()
}
