//! The names of a module's source, with the values that they have in one of its instances.

use std::cell::Cell;

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::history::History;
use crate::format::verilog::literal;
use crate::rtl::design::{Design, Instance, Memory, Wire, dotted};
use crate::rtl::outline::{Expression, Module, Number, Outline, Values};

/// A constant may be defined by so many others in a row, and by no more. Some are defined by themselves.
const DEEPEST: usize = 300;

pub(super) struct Names<'a> {
    wires: FxHashMap<String, &'a Wire>,
    memories: FxHashMap<String, &'a Memory>,
    instances: FxHashMap<String, &'a Instance>,
}

impl<'a> Names<'a> {
    pub(super) fn of(design: &'a Design) -> Self {
        let wires = design.wires.iter().map(|own| (dotted(&own.path), own)).collect();
        let instances = design.instances.iter().map(|own| (dotted(&own.path), own)).collect();
        Self {
            wires,
            instances,
            memories: design.memories.iter().map(|own| (dotted(&own.path), own)).collect(),
        }
    }
}

pub(super) struct Scope<'a, 's> {
    pub(super) history: &'a History<'a>,
    pub(super) names: &'a Names<'a>,
    pub(super) outline: &'a Outline,
    pub(super) module: &'a Module,
    /// The whole name of something that is declared in it.
    pub(super) beside: &'s str,
    pub(super) lookups: Cell<usize>,
}

impl<'a> Scope<'a, '_> {
    /// What the name could be in full, from the innermost block outwards.
    fn whole_names(&self, name: &str) -> impl Iterator<Item = String> {
        let ends = self.beside.rmatch_indices('.').map(|own| own.0 + 1).chain([0]);
        ends.map(move |end| format!("{}{name}", &self.beside[..end]))
    }

    pub(super) fn wire(&self, name: &str) -> Option<&'a Wire> {
        let is_own = |wire: &&Wire| {
            name.contains('.') || wire.source.as_ref().is_none_or(|own| self.module.has(own))
        };
        self.whole_names(name).filter_map(|own| self.names.wires.get(&own).copied()).find(is_own)
    }

    fn constant(&self, name: &str) -> Option<Number> {
        let instance = self
            .whole_names("")
            .find_map(|own| self.names.instances.get(own.trim_end_matches('.')));
        let given = instance
            .into_iter()
            .flat_map(|own| &own.parameters)
            .find(|own| own.0.trim_start_matches('\\') == name);
        let given = given.map(|own| Expression::literal(&own.1));
        let definition = given
            .as_ref()
            .or(self.module.constants.get(name))
            .or(self.outline.constants.get(name))?;
        let depth = self.lookups.replace(self.lookups.get() + 1);
        let value = (depth < DEEPEST).then(|| definition.value(self, 0))?;
        // After a definition that has no end, the count stays, and ends all that is under way.
        self.lookups.set(if depth == 0 || value.is_some() { depth } else { self.lookups.get() });
        value
    }

    /// The value of a signal as Verilog spells it. A constant has none.
    pub(super) fn spell(&self, signal: &Expression, step: usize) -> Option<String> {
        if let Expression::Name(name) = signal {
            let bits = &self.wire(name)?.bits;
            return Some(literal(&self.history.word(bits, step)?, bits.len()));
        }
        signal.value(self, step).map(|own| literal(&own.value.into(), own.width))
    }
}

impl Values for Scope<'_, '_> {
    fn name(&self, name: &str, step: usize) -> Option<(Number, Option<i64>)> {
        let Some(wire) = self.wire(name) else { return Some((self.constant(name)?, Some(0))) };
        let value = self.history.word(&wire.bits, step)?.try_into().ok()?;
        Some((Number::new(value, wire.bits.len())?, (!wire.ascends).then_some(wire.offset)))
    }

    fn element(&self, name: &str, address: u128, step: usize) -> Option<Number> {
        let Some(memory) = self.whole_names(name).find_map(|own| self.names.memories.get(&own))
        else {
            return Some(self.name(&format!("{name}[{address}]"), step)?.0);
        };
        let array =
            self.history.node(self.history.design.netlist.node_of(memory.visible)?, step)?;
        Number::new(
            array.read(&BigUint::from(address % memory.cells() as u128)).try_into().ok()?,
            memory.width,
        )
    }
}
