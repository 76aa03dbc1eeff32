//! A system compiled for simulation in many lanes.
//!
//! Every gate is one multiplexer, and a value's place is used again once its last reader has run.
//! That keeps a processor within the cache.

use super::lanes::Lanes;
use crate::circuit::{Lit, Node, Shape, System};

/// A signal whose value lasts until the next evaluation.
#[derive(Clone, Copy)]
pub(super) struct Wire {
    place: u32,
    is_negated: bool,
}

struct Gate {
    place: u32,
    condition: u32,
    then: u32,
    otherwise: Wire,
}

pub(super) struct Tape {
    gates: Vec<Gate>,
    /// The constant false, the inputs, the latches, and the gates' places.
    values: Vec<Lanes>,
    inputs: usize,
    /// By node. Only those of leaves, roots and `controls` stay valid.
    wires: Vec<Wire>,
    next: Vec<Wire>,
    next_values: Vec<Lanes>,
    /// The latches' next values, and the gates that steer several others.
    pub(super) controls: Vec<Wire>,
}

const FALSE: Wire = Wire { place: 0, is_negated: false };
/// Stands for the last reader of a value that must last.
const FOR_GOOD: Node = Node::new(0);

impl Wire {
    pub(super) fn negate_if(self, negate: bool) -> Self {
        Self { is_negated: self.is_negated != negate, ..self }
    }
}

/// Condition, value if it holds, value otherwise.
fn as_multiplexer(shape: Shape) -> Option<[Lit; 3]> {
    match shape {
        Shape::Leaf => None,
        Shape::And(a, b) => Some([a, b, Lit::FALSE]),
        Shape::Xor(a, b) => Some([a, !b, b]),
        Shape::Mux(condition, then, otherwise) => Some([condition, then, otherwise]),
    }
}

impl Tape {
    /// Computes the next state, the bad signals, the constraints and `extra`.
    pub(super) fn new(system: &System, extra: Lit) -> Self {
        let aig = &system.aig;
        let leaves = || system.inputs.iter().copied().chain(system.state());
        let roots = system.bads.iter().chain(&system.constraints).copied();
        let mut last_readers: Vec<Option<Node>> = vec![None; aig.len()];
        for lit in roots.chain(system.next_state()).chain(leaves()).chain([extra, Lit::FALSE]) {
            last_readers[lit.index()] = Some(FOR_GOOD);
        }
        let (steered, mut needed) =
            (aig.steering(&[&system.roots()[..], &[extra]].concat(), 2), Vec::new());
        for (gate, _) in aig.gates().rev() {
            let Some(shape) = last_readers[gate.index()].map(|_| aig.shape(gate)) else { continue };
            shape.operands().for_each(|lit| _ = last_readers[lit.index()].get_or_insert(gate));
            needed.extend(as_multiplexer(shape).map(|operands| (gate, operands)));
        }
        let steering = needed.iter().map(|(gate, _)| gate.lit());
        let controls: Vec<Lit> =
            system.next_state().chain(steering.filter(|gate| steered[gate.index()] > 1)).collect();
        controls.iter().for_each(|lit| last_readers[lit.index()] = Some(FOR_GOOD));

        let mut tape = Self {
            gates: Vec::new(),
            values: vec![Lanes::NONE],
            inputs: system.inputs.len(),
            wires: vec![FALSE; aig.len()],
            next: Vec::new(),
            next_values: Vec::new(),
            controls: Vec::new(),
        };
        for leaf in leaves() {
            tape.wires[leaf.index()].place = tape.new_place();
        }
        let mut free = Vec::new();
        for (gate, operands) in needed.into_iter().rev() {
            for operand in operands {
                if last_readers[operand.index()].take_if(|last| *last == gate).is_some() {
                    free.push(tape.wire(operand).place);
                }
            }
            let place = free.pop().unwrap_or_else(|| tape.new_place());
            tape.wires[gate.index()] = tape.add_gate(place, operands);
        }
        tape.next = system.next_state().map(|next| tape.wire(next)).collect();
        tape.controls = controls.into_iter().map(|lit| tape.wire(lit)).collect();
        tape
    }

    fn new_place(&mut self) -> u32 {
        self.values.push(Lanes::NONE);
        self.values.len() as u32 - 1
    }

    /// Two of the three negations are moved out of the gate: into the order of its operands, and
    /// to its readers.
    fn add_gate(&mut self, place: u32, operands: [Lit; 3]) -> Wire {
        let [condition, a, b] = operands.map(|lit| self.wire(lit));
        let (then, otherwise) = if condition.is_negated { (b, a) } else { (a, b) };
        let otherwise = otherwise.negate_if(then.is_negated);
        self.gates.push(Gate { place, condition: condition.place, then: then.place, otherwise });
        Wire { place, is_negated: then.is_negated }
    }

    pub(super) fn wire(&self, lit: Lit) -> Wire {
        self.wires[lit.index()].negate_if(lit.is_negated())
    }

    pub(super) fn lanes(&self, wire: Wire) -> Lanes {
        self.values[wire.place as usize] ^ Lanes::every(wire.is_negated)
    }

    /// The lanes in which all the roots are true.
    pub(super) fn all(&self, roots: &[Lit]) -> Lanes {
        roots.iter().fold(Lanes::ALL, |lanes, &root| lanes & self.lanes(self.wire(root)))
    }

    pub(super) fn inputs(&mut self) -> &mut [Lanes] {
        &mut self.values[1..][..self.inputs]
    }

    pub(super) fn state(&mut self) -> &mut [Lanes] {
        &mut self.values[1 + self.inputs..][..self.next.len()]
    }

    pub(super) fn evaluate(&mut self) {
        let values = &mut self.values[..];
        for &Gate { place, condition, then, otherwise } in &self.gates {
            let otherwise = values[otherwise.place as usize] ^ Lanes::every(otherwise.is_negated);
            values[place as usize] =
                values[condition as usize].select(values[then as usize], otherwise);
        }
    }

    /// Finds the state after the evaluated step, which only these lanes take.
    pub(super) fn compute_next(&mut self, moving: Lanes) {
        let mut next = std::mem::take(&mut self.next_values);
        let state = &self.values[1 + self.inputs..];
        next.clear();
        next.extend(
            self.next.iter().zip(state).map(|(&wire, &now)| moving.select(self.lanes(wire), now)),
        );
        self.next_values = next;
    }

    pub(super) fn next_state(&self) -> &[Lanes] {
        &self.next_values
    }

    /// Moves to that state. The gates are stale until the next evaluation.
    pub(super) fn advance(&mut self) {
        self.values[1 + self.inputs..][..self.next.len()].copy_from_slice(&self.next_values);
    }

    /// The work of one step.
    pub(super) fn work(&self) -> u64 {
        (20 + self.gates.len() / 4 + self.next.len() / 3 + self.inputs) as u64
    }
}
