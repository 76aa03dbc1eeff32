//! What a proof can do without.

use crate::format::Unneeded;
use crate::model::Model;

/// Constraints that can be left out, and registers that can take any value in each step, all at
/// once, while the properties still hold.
///
/// `holds` is asked about such weaker models, and must say true only after a proof. It may give up
/// at will, and more is then taken to be needed. Where either of two will do, the later is kept.
pub fn unneeded(model: &Model, mut holds: impl FnMut(&Model) -> bool) -> Unneeded {
    let (constraints, registers) = (model.constraints(), model.registers());
    let dropped = droppable(constraints.len(), |tried| holds(&model.without(tried, &[])));
    let freed = droppable(registers.len(), |tried| holds(&model.without(&dropped, tried)));
    Unneeded {
        constraints: dropped.iter().map(|&at| constraints[at].clone()).collect(),
        registers: freed.iter().map(|&at| registers[at].clone()).collect(),
    }
}

/// Tries groups of the numbers below `count`, and halves each that cannot join those found so far.
fn droppable(count: usize, mut can_drop: impl FnMut(&[usize]) -> bool) -> Vec<usize> {
    let (mut groups, mut found) = (Vec::from_iter((count > 0).then_some(0..count)), Vec::new());
    while let Some(group) = groups.pop() {
        let tried: Vec<usize> = found.iter().copied().chain(group.clone()).collect();
        let middle = group.start.midpoint(group.end);
        if can_drop(&tried) {
            found = tried;
        } else if group.len() > 1 {
            groups.extend([middle..group.end, group.start..middle]);
        }
    }
    found
}
