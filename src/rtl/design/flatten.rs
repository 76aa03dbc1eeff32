//! Walks the hierarchy from the top module, and makes one netlist of all its instances.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::netlist::{Bit, Op, Origin, Word};
use super::nets::Nets;
use super::{ATTEMPTS, Attempts, Design, Edge, Instance, NamePath, Part, Wire, dotted, is_public};
use crate::rtl::error::{Error, Result};
use crate::rtl::rtlil::{self, Cell, Chunk, Constant, Module, Table};

/// A design with more bits of wires than this is refused before it takes the memory.
const MOST_NETS: usize = 1 << 30;

/// A design that is being put together.
pub(super) struct Flattener<'a> {
    file: &'a str,
    pub(super) design: Design,
    pub(super) nets: Nets,
    /// The bits that some wire's `init` attribute gives a value.
    first_values: Vec<(Bit, bool)>,
}

/// The instance whose cells are being read.
pub(super) struct Scope<'a> {
    pub(super) module: &'a Module<'a>,
    pub(super) instance: usize,
    pub(super) is_kept: bool,
    path: NamePath,
    first_net: u32,
    /// For each wire of the module, its position among the design's, if it has a name there.
    wires: Vec<Option<usize>>,
    /// How many instances it is within.
    depth: usize,
}

pub(super) fn flatten(file: &str, modules: &[Module]) -> Result<Design> {
    let fault = |cause: &str| Error::Design(format!("{file}: {cause}"));
    let by_name: FxHashMap<&str, &Module> = modules.iter().map(|m| (m.name, m)).collect();
    let top = modules.iter().find(|module| module.attributes.is_set("top"));
    let top =
        top.ok_or_else(|| fault("no module is the top one: add `prep -top` to the script"))?;
    let mut flattener =
        Flattener { file, design: Design::default(), nets: Nets::new(), first_values: Vec::new() };
    let mut pending = VecDeque::from([flattener.enter(top, NamePath::new())?]);
    while let Some(scope) = pending.pop_front() {
        flattener.design.netlist.origin = Origin { instance: scope.instance, source: None };
        for [left, right] in &scope.module.connections {
            flattener.join(&scope.word(left), &scope.word(right));
        }
        flattener.mark_clocks(&scope);
        flattener.declared_memories(&scope)?;
        for cell in &scope.module.cells {
            flattener.design.netlist.origin.source = cell.attributes.text("src").map(Into::into);
            match by_name.get(cell.kind) {
                None => flattener.cell(&scope, cell)?,
                Some(_) if scope.depth >= modules.len() => {
                    return Err(fault(&format!("module {} contains itself", cell.kind)));
                }
                Some(module) => pending.extend(flattener.instance(&scope, cell, module)?),
            }
        }
    }
    flattener.finish()
}

impl Scope<'_> {
    /// The bits of a signal. An `x` or a `z` that is still there is 0, as for `smtbmc`.
    pub(super) fn word(&self, signal: &[Chunk]) -> Word {
        let mut word = Word::new();
        for chunk in signal {
            match chunk {
                Chunk::Constant(value) => {
                    word.extend(value.bits().iter().map(|&bit| Bit::Constant(bit == Some(true))));
                }
                Chunk::Wire(wire, bits) => {
                    let start = self.first_net as usize + self.module.wires[*wire].start;
                    word.extend(bits.clone().map(|bit| Bit::Net((start + bit) as u32)));
                }
            }
        }
        word
    }

    /// The bits at a cell's port, or none if it has no such port.
    pub(super) fn port(&self, cell: &Cell, name: &str) -> Word {
        cell.port(name).map(|signal| self.word(signal)).unwrap_or_default()
    }

    /// The named wires at a cell's port, each with its position in the port.
    pub(super) fn parts(&self, cell: &Cell, name: &str) -> Vec<(usize, Part)> {
        let (mut parts, mut at) = (Vec::new(), 0);
        for chunk in cell.port(name).into_iter().flatten() {
            if let Chunk::Wire(wire, bits) = chunk {
                parts.extend(self.wires[*wire].map(|wire| (at, Part { wire, bits: bits.clone() })));
            }
            at += self.word(std::slice::from_ref(chunk)).len();
        }
        parts
    }

    /// The path of a wire, a cell or a memory. Flattening leaves the old one in `hdlname`.
    pub(super) fn path_of(&self, name: &str, attributes: &Table) -> NamePath {
        let mut path = self.path.clone();
        let earlier = attributes.text("hdlname").unwrap_or_default();
        path.extend(earlier.split_ascii_whitespace().map(|part| format!("\\{part}")));
        if path.len() == self.path.len() {
            path.push(name.to_owned());
        }
        path
    }

    fn whole(&self, wire: usize) -> Word {
        self.word(&[Chunk::Wire(wire, 0..self.module.wires[wire].width)])
    }
}

impl<'a> Flattener<'a> {
    pub(super) fn join(&mut self, left: &[Bit], right: &[Bit]) {
        self.nets.join(left, right);
    }

    /// A message about a cell, at its place in the source if that is known.
    pub(super) fn about(&self, cell: &Cell, cause: &str) -> String {
        let place = cell.attributes.text("src");
        format!("{}: {cause}", place.unwrap_or_else(|| format!("{}:{}", self.file, cell.line)))
    }

    /// Makes the wires of a new instance.
    fn enter(&mut self, module: &'a Module<'a>, path: NamePath) -> Result<Scope<'a>> {
        if let Some(line) = module.process.filter(|_| !module.attributes.is_set("blackbox")) {
            let cause = "the design has processes: add `prep` to the script";
            return Err(Error::Design(format!("{}:{line}: {cause}", self.file)));
        }
        if self.nets.count() + module.bits > MOST_NETS {
            let cause = format!("the design's wires have more than {MOST_NETS} bits");
            return Err(Error::Design(format!("{}: {cause}", self.file)));
        }
        let (instance, first_net) = (self.design.instances.len(), self.nets.add(module.bits));
        let mut scope =
            Scope { module, instance, is_kept: false, path, first_net, wires: vec![], depth: 0 };
        self.note_source(&module.attributes);
        for (position, wire) in module.wires.iter().enumerate() {
            let first = wire.attributes.get("init").map(Constant::bits).unwrap_or_default();
            if !first.is_empty() {
                let given = scope.whole(position).into_iter().zip(first);
                self.first_values.extend(given.filter_map(|(bit, value)| Some((bit, value?))));
            }
            if let Some(table) = wire.attributes.text(ATTEMPTS) {
                self.design.attempts.extend(Attempts::new(&table, &scope.whole(position)));
            }
            let is_named = wire.name.starts_with('\\') && wire.width > 0 && is_public(&scope.path);
            scope.wires.push(is_named.then_some(self.design.wires.len()));
            if is_named {
                self.note_source(&wire.attributes);
                self.design.wires.push(named_wire(&scope, position, wire));
            }
        }
        let name = module.attributes.text("hdlname").unwrap_or_else(|| module.name.to_owned());
        let parameters = module.parameters.0.iter();
        self.design.instances.push(Instance {
            path: scope.path.clone(),
            module: dotted(&[name]),
            parameters: parameters.map(|&(name, value)| (name.into(), verilog(value))).collect(),
        });
        Ok(scope)
    }

    fn note_source(&mut self, attributes: &Table) {
        let places = attributes.text("src").unwrap_or_default();
        let files = places.split('|').filter_map(|place| place.rsplit_once(':'));
        self.design.sources.extend(files.map(|(file, _)| file.to_owned()));
    }

    /// Connects a cell's ports to a new instance, whose own cells are still to be read.
    fn instance(
        &mut self,
        outer: &Scope,
        cell: &Cell,
        module: &'a Module<'a>,
    ) -> Result<Option<Scope<'a>>> {
        let mut inner = self.enter(module, outer.path_of(cell.name, &cell.attributes))?;
        let is_kept = [&cell.attributes, &module.attributes].map(|a| a.is_set("keep_hierarchy"));
        (inner.is_kept, inner.depth) = (outer.is_kept || is_kept.contains(&true), outer.depth + 1);
        let is_blackbox = module.attributes.is_set("blackbox");
        for (port, signal) in &cell.connections {
            let Some(&wire) = module.wires_by_name.get(port) else {
                let cause = format!("module {} has no port {port}", module.name);
                return Err(Error::Design(self.about(cell, &cause)));
            };
            let bits = inner.whole(wire);
            self.nets.join_at_port(&outer.word(signal), &bits);
            if is_blackbox && module.wires[wire].direction == Some(rtlil::Direction::Output) {
                let cause = format!("module {} is a black box: it needs smtbmc", module.name);
                let opaque = Op::Opaque(self.about(cell, &cause));
                let output = self.design.netlist.add(opaque, bits.len(), Vec::new());
                self.join(&bits, &output);
            }
        }
        Ok((!is_blackbox).then_some(inner))
    }

    /// Holds each clock that the steps stand for between its edges, as `formalff -assume` does.
    fn mark_clocks(&mut self, scope: &Scope) {
        for (position, wire) in scope.module.wires.iter().enumerate() {
            if wire.attributes.get("replaced_by_gclk").is_some()
                && let Some(&clock) = scope.whole(position).first()
            {
                let rises = wire.attributes.is_set("replaced_by_gclk");
                let is_idle = if rises { self.design.netlist.not(clock) } else { clock };
                self.design.side_conditions.push(is_idle);
                self.design.clocks.insert(clock, if rises { Edge::Posedge } else { Edge::Negedge });
            }
        }
    }

    fn finish(self) -> Result<Design> {
        let Self { file, mut design, nets, first_values } = self;
        let (ports, others): (Vec<&Wire>, Vec<&Wire>) =
            design.wires.iter().partition(|wire| wire.instance == 0 && wire.direction.is_some());
        let entering = ports.iter().filter(|wire| wire.direction != Some(rtlil::Direction::Output));
        let entering = Vec::from_iter(entering.flat_map(|wire| &wire.bits).copied());
        let words = ports.into_iter().chain(others).map(|wire| wire.bits.as_slice());
        if let Some(driver) = nets.close(words, &entering, &mut design.netlist) {
            let wire = design.wire_with(|bit| bit == driver).unwrap_or_else(|| "a wire".into());
            return Err(Error::Design(format!("{file}: {wire} has two drivers")));
        }
        for (bit, value) in first_values {
            start_with(&mut design, bit, value);
        }
        design.warnings.sort();
        design.warnings.dedup();
        Ok(design)
    }
}

fn named_wire(scope: &Scope, position: usize, wire: &rtlil::Wire) -> Wire {
    Wire {
        path: scope.path_of(wire.name, &wire.attributes),
        instance: scope.instance,
        bits: scope.whole(position),
        offset: wire.offset,
        ascends: wire.ascends,
        direction: wire.direction,
        source: wire.attributes.text("src"),
        is_enum: wire.attributes.get("enum_type").is_some(),
    }
}

/// A constant as Verilog spells it.
fn verilog(value: Constant) -> String {
    match value.spelling().split_once('\'').filter(|_| !value.is_text()) {
        None => value.spelling().to_owned(),
        Some((width, digits)) => match digits.strip_prefix('s') {
            Some(digits) => format!("{width}'sb{digits}"),
            None => format!("{width}'b{digits}"),
        },
    }
}

/// Gives a bit its value in step 0. `smtbmc` requires that of any wire, register or not.
fn start_with(design: &mut Design, bit: Bit, value: bool) {
    let netlist = &mut design.netlist;
    design.initial.insert(netlist.resolve(bit), value);
    let is_settled = match netlist.resolve(bit) {
        Bit::Of(id, at) => match &mut netlist[id].op {
            Op::Register(first) => *first[at as usize].get_or_insert(value) == value,
            _ => false,
        },
        constant => constant == Bit::Constant(value),
    };
    if !is_settled {
        let (is_first, has_it) =
            (netlist.first_step(), netlist.gate("xnor", bit, Bit::Constant(value)));
        design.side_conditions.push(netlist.gate("implies", is_first, has_it));
    }
}
