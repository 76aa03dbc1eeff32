//! Which bits of a module are one net, and which nets have a first value.

use rustc_hash::FxHashMap;

use super::gates::{Bit, Word};
use crate::rtl::rtlil::{Cell, Chunk, Module};

/// Cells that may stand between a placeholder and what reads it, and pass bits on as they are if
/// they have as many outputs.
const BUFFERS: [&str; 6] =
    ["$buf", "$pos", "$barrier", "$reduce_bool", "$reduce_or", "$reduce_and"];

/// A bit among those of all the module's wires, or else a constant, with none for `x` and `z`.
type Position = Result<usize, Option<bool>>;

pub(super) struct Nets<'a> {
    module: &'a Module<'a>,
    drivers: FxHashMap<usize, Position>,
    first_values: FxHashMap<Bit, bool>,
}

impl<'a> Nets<'a> {
    pub(super) fn of(module: &'a Module<'a>) -> Self {
        let mut this =
            Self { module, drivers: FxHashMap::default(), first_values: FxHashMap::default() };
        let buffers = module.cells.iter().filter(|cell| BUFFERS.contains(&cell.kind));
        let buffers = buffers.filter_map(|cell| Some([cell.port("Y")?, cell.port("A")?]));
        let is_as_wide =
            |[a, b]: &[&Vec<Chunk>; 2]| this.positions(a).len() == this.positions(b).len();
        let buffers = Vec::from_iter(buffers.filter(is_as_wide));
        for [driven, driver] in module.connections.iter().map(<[_; 2]>::each_ref).chain(buffers) {
            let pairs = this.positions(driven).into_iter().zip(this.positions(driver));
            this.drivers.extend(pairs.filter_map(|(driven, driver)| Some((driven.ok()?, driver))));
        }
        for wire in &module.wires {
            let first = wire.attributes.get("init").map(|own| own.bits()).unwrap_or_default();
            let given = (wire.start..).zip(first).take(wire.width);
            let given =
                Vec::from_iter(given.filter_map(|(at, value)| Some((this.net(Ok(at)), value?))));
            this.first_values.extend(given);
        }
        this
    }

    fn positions(&self, signal: &[Chunk]) -> Vec<Position> {
        let of_chunk = |chunk: &Chunk| match chunk {
            Chunk::Constant(value) => Vec::from_iter(value.bits().into_iter().map(Err)),
            Chunk::Wire(wire, bits) => {
                Vec::from_iter(bits.clone().map(|bit| Ok(self.module.wires[*wire].start + bit)))
            }
        };
        signal.iter().flat_map(of_chunk).collect()
    }

    /// A net goes by its bit that no connection drives.
    fn net(&self, position: Position) -> Bit {
        let way =
            std::iter::successors(Some(position), |own| self.drivers.get(&own.ok()?).copied());
        match way.take(self.drivers.len() + 1).last().unwrap_or(position) {
            Ok(at) => {
                let wires = &self.module.wires;
                let wire = &wires[wires.partition_point(|wire| wire.start <= at) - 1];
                Bit::Net(format!("{} [{}]", wire.name, at - wire.start).into())
            }
            Err(value) => value.map_or(Bit::Net("1'x".into()), Bit::Constant),
        }
    }

    pub(super) fn word(&self, signal: &[Chunk]) -> Word {
        self.positions(signal).into_iter().map(|position| self.net(position)).collect()
    }

    pub(super) fn port(&self, cell: &Cell, name: &str) -> Word {
        self.word(cell.port(name).map_or(&[], Vec::as_slice))
    }

    pub(super) fn first_value(&self, bit: &Bit) -> Option<bool> {
        match bit {
            &Bit::Constant(value) => Some(value),
            Bit::Net(_) => self.first_values.get(bit).copied(),
        }
    }
}
