//! Opens combinational loops, so that every value of a step can be computed from earlier ones.
//!
//! A loop through words is often none through bits, as in a carry chain. Its operators are split
//! into bits. A loop that remains is an error within a module. If it crosses a port, or passes a
//! memory that is written within the step, `smtbmc` assumes that it settles. There its values become
//! inputs that are assumed to equal their drivers.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::Design;
use super::netlist::{Netlist, Node, NodeId, Op, Word};

pub(super) fn open(design: &mut Design) {
    let through_words = loops(&design.netlist, Netlist::fanin);
    if through_words.is_empty() {
        return;
    }
    through_words.into_iter().flatten().for_each(|id| split(&mut design.netlist, id));
    for nodes in loops(&design.netlist, Netlist::fanin_within) {
        let module = &design.instances[design.netlist[nodes[0]].origin.instance].module;
        let cause = format!("module {module} has a combinational loop{}", through(design, &nodes));
        for id in nodes {
            let node = &mut design.netlist[id];
            (node.op, node.operands) = (Op::Opaque(cause.clone()), Vec::new());
        }
    }
    for nodes in loops(&design.netlist, Netlist::fanin) {
        design.warnings.push(format!(
            "there is a combinational loop{}. As smtbmc does, the check assumes that it settles.",
            through(design, &nodes)
        ));
        nodes.into_iter().for_each(|id| cut(design, id));
    }
}

/// Names a wire on a loop, if one has a name.
fn through(design: &Design, nodes: &[NodeId]) -> String {
    let is_inside =
        |bit| design.netlist.node_of(bit).is_some_and(|id| nodes.binary_search(&id).is_ok());
    design.wire_with(is_inside).map(|name| format!(" through {name}")).unwrap_or_default()
}

/// The sets of nodes that depend on each other within a step, each in rising order.
fn loops(netlist: &Netlist, fanin: fn(&Netlist, NodeId) -> Vec<NodeId>) -> Vec<Vec<NodeId>> {
    let mut graph = DiGraph::<NodeId, ()>::new();
    netlist.ids().for_each(|id| _ = graph.add_node(id));
    let place = |id: NodeId| NodeIndex::new(id.index());
    for id in netlist.ids().filter(|&id| !netlist[id].is_state() && netlist[id].op != Op::Alias) {
        for from in fanin(netlist, id) {
            graph.add_edge(place(id), place(from), ());
        }
    }
    let mut components = kosaraju_scc(&graph);
    components.retain(|nodes| nodes.len() > 1 || graph.contains_edge(nodes[0], nodes[0]));
    components.iter_mut().for_each(|nodes| nodes.sort_unstable());
    components.iter().map(|nodes| nodes.iter().map(|&at| graph[at]).collect()).collect()
}

/// Replaces a node by one for each bit, which reads only the bits that it depends on.
fn split(netlist: &mut Netlist, id: NodeId) {
    let Node { op: Op::Operator(operator), width: width @ 2.., operands, origin } =
        netlist[id].clone()
    else {
        return;
    };
    let carries = match operator {
        "not" | "and" | "or" | "xor" | "xnor" | "ite" => false,
        "neg" | "add" | "sub" | "mul" => true,
        _ => return,
    };
    netlist.origin = origin;
    let bit = |at: usize| {
        let needed = if carries { 0..at + 1 } else { at..at + 1 };
        // The condition of a choice is the only operand of one bit.
        let parts = operands.iter().map(|w| if w.len() == 1 { &w[..] } else { &w[needed.clone()] });
        netlist.apply(operator, &parts.collect::<Vec<_>>())[needed.len() - 1]
    };
    let bits = (0..width).map(bit).collect();
    replace(netlist, id, bits);
}

fn cut(design: &mut Design, id: NodeId) {
    let netlist = &mut design.netlist;
    let Node { op, width, operands, .. } = netlist[id].clone();
    // A loop through an array also passes a read.
    if op != Op::Write {
        let (driver, guess) =
            (netlist.add(op, width, operands), netlist.add(Op::Input, width, vec![]));
        design.side_conditions.push(netlist.test("eq", &[&driver, &guess]));
        replace(netlist, id, guess);
    }
}

fn replace(netlist: &mut Netlist, id: NodeId, bits: Word) {
    (netlist[id].op, netlist[id].operands) = (Op::Alias, vec![bits]);
}
