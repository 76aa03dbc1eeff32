//! Finds the full adders among gates, however they are built.
//!
//! The sum and the carry of an adder are each no small polynomial of their own gates, but their
//! terms cancel if both are written over the adder's three inputs. Those are found as a cut over
//! which one node is a majority, and another an XOR.

use rustc_hash::FxHashSet;

use crate::circuit::{Aig, Lit, Node};

/// A node of an adder has about five cuts.
const MOST_CUTS: usize = 16;
/// The truth tables of the three leaves of a cut.
const LEAVES: [u8; 3] = [0xaa, 0xcc, 0xf0];
const PARITY: u8 = 0x96;

/// A node as a function of up to three others.
#[derive(Clone, Copy)]
pub(super) struct Cut {
    /// Falling, and filled up with the constant node.
    pub(super) leaves: [Node; 3],
    pub(super) table: u8,
}

#[derive(Default)]
pub(super) struct Cells {
    /// By node. Empty until it has been scanned.
    cuts: Vec<Box<[Cut]>>,
    majorities: FxHashSet<[Node; 3]>,
}

impl Cut {
    fn of_itself(node: Node) -> Self {
        Self { leaves: [node, Node::new(0), Node::new(0)], table: LEAVES[0] }
    }

    /// Its table over more leaves.
    fn over(self, leaves: [Node; 3]) -> u8 {
        let table_of = |leaf| leaves.iter().position(|&own| own == leaf).map_or(0, |at| LEAVES[at]);
        let tables = self.leaves.map(table_of);
        let row = |row: u8| (0..3).fold(0, |own, at| own | (tables[at] >> row & 1) << at);
        (0..8).fold(0, |table, at| table | (self.table >> row(at) & 1) << at)
    }

    pub(super) fn is_majority(self) -> bool {
        (0..8).any(|signs: u8| {
            let [a, b, c] = [0, 1, 2].map(|at| LEAVES[at] ^ 0u8.wrapping_sub(signs >> at & 1));
            self.table == a & b | a & c | b & c
        })
    }
}

fn union(a: [Node; 3], b: [Node; 3]) -> Option<[Node; 3]> {
    let mut all = [a[0], a[1], a[2], b[0], b[1], b[2]];
    all.sort_unstable_by(|a, b| b.cmp(a));
    let mut distinct = all.chunk_by(|a, b| a == b).map(|run| run[0]).filter(|own| own.index() > 0);
    let leaves = [(); 3].map(|()| distinct.next().unwrap_or(Node::new(0)));
    distinct.next().is_none().then_some(leaves)
}

impl Cells {
    /// Looks at the cones of these signals, and returns the number of nodes that were new.
    pub(super) fn scan(&mut self, aig: &Aig, roots: &[Lit]) -> usize {
        self.cuts.resize(aig.len(), Box::default());
        let (mut pending, mut count) = (Vec::from_iter(roots.iter().map(|lit| lit.node())), 0);
        while let Some(&node) = pending.last() {
            let operands = aig.operands(node);
            let is_new = |lit: &Lit| self.cuts[lit.index()].is_empty();
            if let Some(missing) = operands.into_iter().flatten().find(is_new) {
                pending.push(missing.node());
                continue;
            }
            pending.pop();
            if is_new(&node.lit()) {
                let mut cuts = vec![Cut::of_itself(node)];
                operands.into_iter().for_each(|operands| self.join(operands, &mut cuts));
                let found = cuts.iter().filter(|cut| cut.is_majority());
                self.majorities.extend(found.map(|cut| cut.leaves));
                self.cuts[node.index()] = cuts.into();
                count += 1;
            }
        }
        count
    }

    fn join(&self, [a, b]: [Lit; 2], cuts: &mut Vec<Cut>) {
        let signed = |table: u8, lit: Lit| if lit.is_negated() { !table } else { table };
        for left in &self.cuts[a.index()] {
            for right in &self.cuts[b.index()] {
                if let Some(leaves) = union(left.leaves, right.leaves)
                    && cuts.len() < MOST_CUTS
                    && cuts.iter().all(|cut| cut.leaves != leaves)
                {
                    let table = signed(left.over(leaves), a) & signed(right.over(leaves), b);
                    cuts.push(Cut { leaves, table });
                }
            }
        }
    }

    /// The inputs of the full adder of which a scanned node is the sum or the carry.
    pub(super) fn adder(&self, node: Node) -> Option<Cut> {
        let is_sum = |cut: &Cut| {
            [PARITY, !PARITY].contains(&cut.table) && self.majorities.contains(&cut.leaves)
        };
        self.cuts.get(node.index())?.iter().copied().find(|cut| cut.is_majority() || is_sum(cut))
    }
}
