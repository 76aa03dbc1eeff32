//! Makes a design smaller while it still shows a fault.

use crate::design::{Design, Kind, Wire, mask};

/// Takes the first smaller design that is still `faulty`, until none is.
pub fn shrink(design: &Design, mut faulty: impl FnMut(&Design) -> bool) -> Design {
    let mut design = design.clone();
    loop {
        let found = smaller(&design).find(&mut faulty);
        match found {
            Some(smaller) => design = smaller,
            None => return design,
        }
    }
}

/// The designs that differ from this one by one step towards nothing.
pub fn smaller(design: &Design) -> impl Iterator<Item = Design> {
    let edited = |edit: &dyn Fn(&mut Design)| {
        let mut copy = design.clone();
        edit(&mut copy);
        copy
    };
    let bads = (0..design.bads.len()).filter(|_| design.bads.len() > 1);
    let fewer_bads = bads.map(move |place| edited(&|copy| _ = copy.bads.remove(place)));
    let fewer_constraints = (0..design.constraints.len())
        .map(move |place| edited(&|copy| _ = copy.constraints.remove(place)));
    let justice = (0..design.justice.len()).filter(|_| design.justice.len() > 1);
    let fewer_justice = justice.map(move |place| edited(&|copy| _ = copy.justice.remove(place)));
    let fewer_fair = (0..design.fairness.len())
        .map(move |place| edited(&|copy| _ = copy.fairness.remove(place)));
    let simpler_nodes = (0..design.nodes.len()).rev().flat_map(move |place| {
        let node = &design.nodes[place];
        let is_replaceable = !node.sort.is_array() && !matches!(node.kind, Kind::Constant(_));
        let constants = [0, mask(node.sort.width)].into_iter().filter(move |_| is_replaceable);
        let operands = if let Kind::Gate(_, operands) = &node.kind { &operands[..] } else { &[] };
        let operands = operands.iter().filter(|&&operand| design.sort(operand) == node.sort);
        constants
            .map(move |value| edited(&|copy| copy.nodes[place].kind = Kind::Constant(value)))
            .chain(operands.map(move |&operand| edited(&|copy| bypass(copy, place, operand))))
    });
    let tidied = std::iter::once(without_unread_nodes(design));
    let fewer = fewer_bads.chain(fewer_constraints).chain(fewer_justice).chain(fewer_fair);
    let all = tidied.chain(fewer).chain(simpler_nodes);
    all.filter(move |candidate| candidate != design)
}

fn wires_mut(design: &mut Design) -> impl Iterator<Item = &mut Wire> {
    let roots = design.bads.iter_mut().chain(&mut design.constraints);
    let roots = roots.chain(design.justice.iter_mut().flatten()).chain(&mut design.fairness);
    roots.chain(design.nodes.iter_mut().flat_map(|node| node.wires_mut()))
}

/// Makes every reader of a node read `replacement` instead.
fn bypass(design: &mut Design, node: usize, replacement: Wire) {
    for wire in wires_mut(design).filter(|wire| wire.node == node) {
        *wire = Wire { node: replacement.node, negated: wire.negated != replacement.negated };
    }
}

/// Keeps the states, which count for the diameter, and what they or the properties read.
fn without_unread_nodes(design: &Design) -> Design {
    let mut copy = design.clone();
    let mut is_read: Vec<bool> =
        copy.nodes.iter().map(|n| matches!(n.kind, Kind::State { .. })).collect();
    wires_mut(&mut copy).for_each(|wire| is_read[wire.node] = true);
    let mut keep = is_read.iter();
    copy.nodes.retain(|_| keep.next() == Some(&true));
    for wire in wires_mut(&mut copy) {
        wire.node = is_read[..wire.node].iter().filter(|&&kept| kept).count();
    }
    copy
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::generate::generate;
    use crate::oracle::Oracle;

    #[test]
    fn a_design_that_fails_late_shrinks_to_a_few_nodes_that_still_do() {
        let fails_late = |design: &Design| Oracle::new(design).first_failure(0, 0) >= Some(2);
        let designs = (0..).map(|seed| generate(&mut fastrand::Rng::with_seed(seed), false, false));
        for design in designs.filter(|d| d.nodes.len() > 30 && fails_late(d)).take(5) {
            let small = shrink(&design, fails_late);
            assert!(fails_late(&small));
            assert!(small.nodes.len() <= design.nodes.len() / 2, "{}", small.text());
        }
    }
}
