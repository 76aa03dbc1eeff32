//! One placeholder in its module: the nets behind its signals, clocks and evaluators.
//!
//! Without `multiclock`, a step is a tick of every clock, and a monitor reads the step's own values.
//! With it, a clock ticks in the step in which it has changed, and samples the step before.

use rustc_hash::FxHashMap;

use super::gates::{Bit, Gates, ONE, Pin, Register, Word, ZERO};
use crate::rtl::sva::automaton::{Atom, Built, Lowering, Slot, Value};
use crate::rtl::sva::skeleton::{Clock, ClockId, Edge, Event, Interface};

/// Copies of one expression with local variables.
const MOST_COPIES: usize = 256;

/// The registers of one state, or of all states if there is only one token.
pub(super) type Bank = usize;

/// One copy of an evaluator.
#[derive(Clone)]
struct Instance {
    /// The values that it reads are still to be driven.
    operands: Vec<Word>,
    result: Word,
}

pub(super) struct Ports<'a> {
    pub(super) interface: &'a Interface,
    pub(super) numbers: Vec<i64>,
    pub(super) signals: Word,
    /// The inputs after the evaluators' results.
    pub(super) operand: Word,
    /// The outputs after the evaluators' operands.
    pub(super) result: Word,
    /// For each clock, the first that ticks with it, or none if it ticks in every step.
    pub(super) clocks: Vec<Option<ClockId>>,
    pub(super) is_sampled: bool,
    pub(super) pin: Pin,
    /// The copies of each evaluator, and how many are wanted.
    instances: Vec<Vec<Instance>>,
    pub(super) wanted: Vec<usize>,
    computed: FxHashMap<(Bank, Value), Word>,
    pub(super) registers: std::collections::BTreeMap<(Bank, Slot), Register>,
    choices: FxHashMap<usize, Bit>,
}

impl<'a> Ports<'a> {
    pub(super) fn new(interface: &'a Interface, mut bits: Word) -> Built<Self> {
        let number = |bits: &[Bit]| {
            let shifted_in = |number: i64, bit: &Bit| match bit {
                &Bit::Constant(value) => Some(number << 1 | i64::from(value)),
                Bit::Net(_) => None,
            };
            bits.iter().rev().try_fold(0, shifted_in).ok_or("a bound is no number")
        };
        let mut inputs = bits.split_off(64 * interface.numbers);
        let numbers = bits.chunks(64).map(number).collect::<Result<Vec<_>, _>>()?;
        let outputs = inputs.split_off(inputs.len() - numbers[numbers.len() - 1] as usize);
        if !outputs.iter().all(|bit| matches!(bit, Bit::Net(name) if name.ends_with(']'))) {
            return Err(
                "the script gives undriven wires a value before it has elaborated the design"
                    .into(),
            );
        }
        let (mut inputs, mut outputs) = (inputs.into_iter(), outputs.into_iter());
        let signals = Word::from_iter(inputs.by_ref().take(interface.signals));
        let width = |variable: usize| numbers[interface.locals[variable].width] as usize;
        let mut instances = Vec::new();
        for evaluator in &interface.evaluators {
            let copy = |_| Instance {
                operands: evaluator
                    .reads
                    .iter()
                    .map(|&variable| outputs.by_ref().take(width(variable)).collect())
                    .collect(),
                result: inputs.by_ref().take(evaluator.assigns.map_or(1, width)).collect(),
            };
            instances.push(Vec::from_iter((0..evaluator.copies).map(copy)));
        }
        let (clocks, computed, registers, choices) = Default::default();
        let (operand, result, wanted) =
            (inputs.collect(), outputs.collect(), vec![0; instances.len()]);
        Ok(Self {
            interface,
            numbers,
            signals,
            operand,
            result,
            clocks,
            is_sampled: false,
            pin: None,
            instances,
            wanted,
            computed,
            registers,
            choices,
        })
    }

    pub(super) fn lowering(&self, is_strong: bool) -> Lowering<'_> {
        Lowering {
            interface: self.interface,
            numbers: &self.numbers,
            clocks: &self.clocks,
            is_strong,
        }
    }

    fn nets(&self, clock: ClockId) -> Clock<Bit> {
        let event = |own: &Event<usize>| Event {
            edge: own.edge,
            signal: self.signals[own.signal].clone(),
            gate: own.gate.map(|gate| self.signals[gate].clone()),
        };
        self.interface.clocks[clock].iter().map(event).collect()
    }

    /// Settles how these clocks tick. `refusal` says why there may be only one, of one edge.
    pub(super) fn use_clocks(
        &mut self,
        used: &[ClockId],
        is_multiclock: bool,
        refusal: &str,
    ) -> Built<()> {
        let nets = Vec::from_iter((0..self.interface.clocks.len()).map(|clock| self.nets(clock)));
        self.is_sampled = is_multiclock && used.iter().any(|&clock| !nets[clock].is_empty());
        if !self.is_sampled {
            let mut events = Vec::from_iter(
                used.iter()
                    .flat_map(|&clock| &nets[clock])
                    .map(|own| (own.edge, own.signal.clone())),
            );
            events.dedup();
            self.pin = match &events[..] {
                [] => None,
                [(edge, signal)] if *edge != Edge::Either => {
                    Some((signal.clone(), *edge == Edge::Rising))
                }
                _ => return Err(refusal.to_owned()),
            };
        }
        let needs_tick = |clock: &Clock<Bit>| {
            !clock.is_empty() && (self.is_sampled || clock.iter().all(|own| own.gate.is_some()))
        };
        self.clocks = nets
            .iter()
            .map(|clock| nets.iter().position(|other| other == clock).filter(|_| needs_tick(clock)))
            .collect();
        Ok(())
    }

    /// A value as a tick in this step sees it.
    pub(super) fn sample(&self, word: &[Bit], gates: &mut Gates) -> Word {
        let is_constant = word.iter().all(|bit| matches!(bit, Bit::Constant(_)));
        if self.is_sampled && !is_constant { gates.before(word, false) } else { word.to_vec() }
    }

    pub(super) fn signal(&self, signal: usize, gates: &mut Gates) -> Bit {
        self.sample(&self.signals[signal..=signal], gates).remove(0)
    }

    pub(super) fn tick(&self, clock: ClockId, gates: &mut Gates) -> Bit {
        let Some(clock) = self.clocks[clock] else { return ONE };
        let event = |own: &Event<usize>| {
            let mut changes_to = |level: bool| {
                let now = &self.signals[own.signal..=own.signal];
                let before = gates.before(now, level).remove(0);
                if level {
                    gates.but_not(&now[0], &before)
                } else {
                    gates.but_not(&before, &now[0])
                }
            };
            let edges = match own.edge {
                _ if !self.is_sampled => vec![ONE],
                Edge::Either => vec![changes_to(true), changes_to(false)],
                edge => vec![changes_to(edge == Edge::Rising)],
            };
            let both = [gates.any(edges), own.gate.map_or(ONE, |gate| self.signal(gate, gates))];
            gates.all(both)
        };
        let events = Word::from_iter(self.interface.clocks[clock].iter().map(event));
        gates.any(events)
    }

    pub(super) fn atom(&mut self, atom: &Atom, bank: Bank, gates: &mut Gates) -> Built<Bit> {
        Ok(match atom {
            &Atom::Tick(clock) => self.tick(clock, gates),
            &Atom::Signal(signal) => self.signal(signal, gates),
            Atom::Computed(value) => self.value(value, bank, gates)?.remove(0),
            &Atom::Choice(choice) => {
                self.choices.entry(choice).or_insert_with(|| gates.free()).clone()
            }
        })
    }

    pub(super) fn register(&mut self, bank: Bank, slot: Slot, gates: &mut Gates) -> &Register {
        let width = self.numbers[self.interface.locals[slot.0].width] as usize;
        self.registers.entry((bank, slot)).or_insert_with(|| gates.cleared(&self.pin, width))
    }

    pub(super) fn value(&mut self, value: &Value, bank: Bank, gates: &mut Gates) -> Built<Word> {
        if let &Value::Held(slot) = value {
            return Ok(self.register(bank, slot, gates).now.clone());
        }
        let result = self.before_sampling(value, bank, gates)?;
        Ok(self.sample(&result, gates))
    }

    /// An evaluator whose result is sampled runs a step early, on what the registers are about to hold.
    fn before_sampling(&mut self, value: &Value, bank: Bank, gates: &mut Gates) -> Built<Word> {
        let (evaluator, operands) = match value {
            &Value::Held(slot) => {
                let Register { now, next } = self.register(bank, slot, gates).clone();
                return Ok(if self.is_sampled { next } else { now });
            }
            Value::Computed(evaluator, operands) => (*evaluator, operands),
        };
        let key = (if operands.is_empty() { 0 } else { bank }, value.clone());
        if let Some(known) = self.computed.get(&key) {
            return Ok(known.clone());
        }
        let operands = operands
            .iter()
            .map(|own| self.before_sampling(own, bank, gates))
            .collect::<Built<Vec<_>>>()?;
        self.wanted[evaluator] += 1;
        if self.wanted[evaluator] > MOST_COPIES {
            return Err(format!(
                "it would follow more than {MOST_COPIES} values of a local variable at once"
            ));
        }
        // If the copies run out, the design is elaborated again, and this monitor is not used.
        let copies = &self.instances[evaluator];
        let copy = &copies[(self.wanted[evaluator] - 1).min(copies.len() - 1)];
        copy.operands
            .iter()
            .zip(&operands)
            .for_each(|(port, operand)| gates.connect(port, operand));
        self.computed.insert(key, copy.result.clone());
        Ok(copy.result.clone())
    }

    /// Drives the copies that nothing has used.
    pub(super) fn finish(&self, gates: &mut Gates) {
        let unused = self
            .instances
            .iter()
            .zip(&self.wanted)
            .flat_map(|(copies, &used)| copies.iter().skip(used));
        unused
            .flat_map(|copy| &copy.operands)
            .for_each(|port| gates.connect(port, &vec![ZERO; port.len()]));
    }
}
