//! The dynamic slice of a failure: the values that it came from, the nearest first.
//!
//! A multiplexer leads to the arm that it took, a gate to the operands that decide it, a comparison to
//! the bits that differ, and a read to the last write of its cell. Conditions count as farther than
//! data, those of the statement farthest, and the time for which a value stays where it is does not count.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use num_bigint::BigUint;
use rustc_hash::FxHashSet;

use super::history::History;
use crate::rtl::design::Statement;
use crate::rtl::design::netlist::{Bit, NodeId, Op};

const MOST_VISITS: usize = 50_000;
/// The distances to an operand, through a register that changes, to the condition of a choice, and to an
/// operand that does not decide a gate alone.
const DATA: usize = 1;
const CHANGE: usize = 2;
const CONTROL: usize = 4;
const SPARE: usize = 3;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Point {
    pub(super) step: usize,
    pub(super) node: NodeId,
    /// For an array, the cell that is meant.
    pub(super) cell: Option<BigUint>,
}

/// Each with the position of the one that led to it.
pub(super) fn slice(history: &History, statement: &Statement, step: usize) -> Vec<(Point, usize)> {
    let start = |(distance, bit)| {
        Some((
            Reverse(distance),
            Point { step, node: history.design.netlist.node_of(bit)?, cell: None },
            0,
        ))
    };
    let mut pending = BinaryHeap::from_iter(
        [(0, statement.condition), (3 * CONTROL, statement.signal)].into_iter().filter_map(start),
    );
    let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
    while let Some((Reverse(distance), point, from)) =
        pending.pop().filter(|_| found.len() < MOST_VISITS)
    {
        if seen.insert(point.clone()) {
            let mut causes = Causes { history, step: point.step, found: Vec::new() };
            causes.of(&point);
            pending.extend(
                causes
                    .found
                    .into_iter()
                    .map(|(more, own)| (Reverse(distance + more), own, found.len())),
            );
            found.push((point, from));
        }
    }
    found
}

/// Whether a point is a write to the cell that it is about.
pub(super) fn is_hit(history: &History, Point { step, node, cell }: &Point) -> bool {
    let node = &history.design.netlist[*node];
    let (Op::Write, [_, index, _, mask]) = (&node.op, &node.operands[..]) else { return false };
    history.word(index, *step) == *cell && history.word(mask, *step) != Some(BigUint::ZERO)
}

struct Causes<'a> {
    history: &'a History<'a>,
    step: usize,
    found: Vec<(usize, Point)>,
}

impl Causes<'_> {
    fn add(&mut self, bits: &[Bit], distance: usize, cell: Option<BigUint>) {
        let mut nodes =
            Vec::from_iter(bits.iter().filter_map(|&bit| self.history.design.netlist.node_of(bit)));
        nodes.dedup();
        self.found.extend(
            nodes
                .into_iter()
                .map(|node| (distance, Point { step: self.step, node, cell: cell.clone() })),
        );
    }

    fn of(&mut self, point: &Point) -> Option<()> {
        let (history, step) = (self.history, self.step);
        let (node, word) =
            (&history.design.netlist[point.node], |bits: &[Bit]| history.word(bits, step));
        match (&node.op, &node.operands[..]) {
            (Op::Register(_) | Op::Memory(_), [next]) => {
                self.step = step.checked_sub(1)?;
                let [now, before] =
                    [step, self.step].map(|at| history.node(point.node, at).map(|own| &own.word));
                self.add(next, if now == before { 0 } else { CHANGE }, point.cell.clone());
            }
            (Op::Read, [array, index]) => {
                self.add(array, 0, word(index));
                self.add(index, CONTROL / 2, None);
            }
            (Op::Write, [array, index, data, mask]) => {
                let is_hit = is_hit(history, point);
                if is_hit {
                    self.add(data, CHANGE, None);
                    self.add(index, CONTROL, None);
                }
                if !is_hit || word(mask)?.count_ones() < mask.len() as u64 {
                    self.add(array, 0, point.cell.clone());
                }
                self.add(mask, if is_hit { CONTROL } else { 2 * CONTROL }, None);
            }
            (Op::Operator("ite"), [test, then, otherwise]) => {
                self.add(if history.bit(test[0], step)? { then } else { otherwise }, 0, None);
                self.add(
                    test,
                    if word(then) == word(otherwise) { 4 * CONTROL } else { CONTROL },
                    None,
                );
            }
            (Op::Operator("eq" | "neq"), [a, b]) if word(a) != word(b) => {
                let differing = || {
                    a.iter()
                        .zip(b)
                        .filter(|own| history.bit(*own.0, step) != history.bit(*own.1, step))
                };
                self.add(
                    &Vec::from_iter(
                        differing().map(|own| *own.0).chain(differing().map(|own| *own.1)),
                    ),
                    DATA,
                    None,
                );
            }
            (Op::Operator(gate @ ("and" | "or" | "redand" | "redor")), operands)
                if node.width == 1 =>
            {
                let (bits, deciding) = (operands.concat(), gate.ends_with("or"));
                let own = Vec::from_iter(
                    bits.iter().copied().filter(|&bit| history.bit(bit, step) == Some(deciding)),
                );
                let distance = if own.len() > 1 && operands.len() > 1 { SPARE } else { DATA };
                self.add(if own.is_empty() { &bits } else { &own }, distance, None);
            }
            (_, operands) => self.add(&operands.concat(), DATA, None),
        }
        Some(())
    }
}
