//! Shapes of a model that allow a smaller encoding with the same failures.

use std::collections::{BTreeMap, BTreeSet};

use num_bigint::BigUint;

use super::{Binary, Graph, NodeId, Op, Unary};

/// The inputs that the constraints hold at one value, which they have in every step of a failure.
pub(crate) fn pinned_inputs(model: &Graph) -> BTreeMap<NodeId, BigUint> {
    let mut pending = Vec::from_iter(model.constraints.iter().map(|root| (root.node, true)));
    let (mut seen, mut pinned) = (BTreeSet::new(), BTreeMap::new());
    while let Some((id, value)) = pending.pop() {
        match (&model[id].op, value) {
            _ if !seen.insert(id) => {}
            (Op::Input(_), _) => _ = pinned.insert(id, value.into()),
            (&Op::Unary(Unary::Not, a), _) => pending.push((a, !value)),
            (&Op::Binary(Binary::And, a, b), true) | (&Op::Binary(Binary::Or, a, b), false) => {
                pending.extend([(a, value), (b, value)]);
            }
            (&Op::Binary(Binary::Eq, a, b), true) | (&Op::Binary(Binary::Neq, a, b), false) => {
                for (input, other) in [(a, b), (b, a)] {
                    if let (Op::Input(_), Op::Constant(word)) = (&model[input].op, &model[other].op)
                    {
                        pinned.insert(input, word.clone());
                    }
                }
            }
            _ => {}
        }
    }
    pinned
}

/// Yosys spells a memory's initial content as writes at constant addresses to an array that is
/// free in every step and has no other use. This gives, for each such array, the memory's state.
pub(crate) fn blank_arrays(model: &Graph) -> BTreeMap<NodeId, NodeId> {
    let mut uses = vec![0usize; model.nodes.len()];
    let updates = model.states.iter().flat_map(|state| [state.init, state.next]).flatten();
    for operand in model.nodes.iter().flat_map(|node| node.op.operands()).chain(updates) {
        uses[operand.index()] += 1;
    }
    let blank = |mut array: NodeId| loop {
        match model[array].op {
            _ if uses[array.index()] > 1 || !model[array].sort.is_array() => return None,
            Op::Write(base, address, _) if matches!(model[address].op, Op::Constant(_)) => {
                array = base
            }
            _ => return model.state(array).filter(|s| s.init.or(s.next).is_none()).map(|_| array),
        }
    };
    let carried = model.states.iter().filter(|state| state.next.is_some());
    carried.filter_map(|state| Some((blank(state.init?)?, state.node))).collect()
}

/// For each node, whether it is a word that never changes in a run and needs no memory.
pub(crate) fn rigid_nodes(model: &Graph) -> Vec<bool> {
    let mut rigid = vec![false; model.nodes.len()];
    for &id in &model.order {
        let node = &model[id];
        rigid[id.index()] = match node.op {
            _ if node.sort.is_array() => false,
            Op::Input(_) => false,
            Op::State(position) => {
                let state = model.states[position];
                state.next == Some(id) && state.init.is_none_or(|init| rigid[init.index()])
            }
            Op::Binary(operator, ..) if operator.is_costly() => false,
            _ => node.op.operands().all(|operand| rigid[operand.index()]),
        };
    }
    rigid
}
