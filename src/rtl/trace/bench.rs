//! A trace as a Verilog test bench, with a step every 10 time units.
//!
//! Clocks change first. Other inputs follow by non-blocking assignment, as a register's outputs
//! would. What the source leaves `x` is set before time passes, so that no assertion sees it.

use std::fmt::Write;
use std::ops::Range;
use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Trace;
use super::replay::part_of;
use super::run::{binary, digit};
use super::source::Source;
use super::witness::runs;
use crate::rtl::design::netlist::{Bit, Netlist, NodeId, Op};
use crate::rtl::design::{Design, Direction, Edge, NamePath, Wire, dotted};

const DUMP: &str = r#"    if ($value$plusargs("vcd=%s", vcdfile)) begin
      $dumpfile(vcdfile);
      $dumpvars(0, testbench);
    end
"#;

/// Where a test bench stands.
pub(crate) struct Setting<'a> {
    /// The design as the user's script left it, which still has the source's registers and clocks.
    pub(crate) original: &'a Design,
    /// The position of the instance to drive.
    pub(crate) instance: usize,
    /// The user's script, which may set parameters of the top module.
    pub(crate) script: &'a str,
    /// The folder that the names of source files start from.
    pub(crate) folder: &'a Path,
}

/// A variable of the bench, and its value in each step.
struct Driver {
    name: String,
    values: Vec<String>,
    is_clock: bool,
}

/// A first value. An enum takes none by plain assignment.
#[derive(Clone)]
struct Assignment {
    target: String,
    value: String,
    is_enum: bool,
}

struct Bench<'a> {
    trace: &'a Trace<'a>,
    design: &'a Design,
    setting: &'a Setting<'a>,
    source: Source,
    /// The path of the instance.
    root: &'a [String],
    drivers: Vec<Driver>,
    declarations: Vec<String>,
    forces: Vec<String>,
}

impl Trace<'_> {
    pub(crate) fn test_bench(&self, setting: &Setting) -> String {
        let design = self.replay.design;
        let source = Source::read(setting.folder, &setting.original.sources);
        let root = &design.instances[setting.instance].path;
        let (drivers, declarations, forces) = Default::default();
        Bench { trace: self, design, setting, source, root, drivers, declarations, forces }.text()
    }
}

fn literal(bits: &str) -> String {
    format!("{}'b{bits}", bits.len())
}

/// The select of some bits of a wire, in the source's own numbering.
fn select(wire: &Wire, bits: &Range<usize>) -> String {
    let width = wire.bits.len();
    let index = |at: usize| wire.offset + if wire.ascends { width - 1 - at } else { at } as i64;
    match bits.len() == width {
        true => String::new(),
        false => format!("[{}:{}]", index(bits.end - 1), index(bits.start)),
    }
}

impl Bench<'_> {
    fn text(mut self) -> String {
        let connections = self.drive_ports().join(",\n");
        self.force_free_values();
        self.force_global_clocks();
        let first_values = [self.registers(), self.memory_words()].concat();
        let is_taken = self.source.has_module("testbench")
            || self.design.instances.iter().any(|instance| instance.module == "testbench");
        let name = if is_taken { "proveprop_testbench" } else { "testbench" };
        let module = self.source.identifier(&self.design.instances[self.setting.instance].module);

        let mut text =
            "// A trace found by proveprop. Run with +vcd=FILE for a waveform.\n".to_owned();
        let _ = writeln!(text, "module {name};\n  reg [4095:0] vcdfile;");
        text += "  reg clock = 0;\n  integer step;\n";
        for Driver { name, values, .. } in &self.drivers {
            let _ = writeln!(
                text,
                "  reg [{}:0] {name} = {};",
                values[0].len() - 1,
                literal(&values[0])
            );
        }
        text.extend(self.declarations.iter().map(|line| format!("  {line}\n")));
        let _ = writeln!(text, "  {module}{} UUT (\n{connections}\n  );", self.parameters());
        text += "  initial begin\n";
        text += &DUMP.replace("testbench", name);
        text.extend(self.forces.iter().map(|line| format!("    {line}\n")));
        // Once at the start of time, and once after any `initial` block or reset of the design.
        for operator in ["=", "<="] {
            for Assignment { target, value, is_enum } in &first_values {
                let _ = match is_enum {
                    true if operator == "=" => writeln!(text, "    $deposit({target}, {value});"),
                    true => Ok(()),
                    false => writeln!(text, "    {target} {operator} {value};"),
                };
            }
        }
        for step in 0..self.trace.steps() {
            text += if step > 0 { "    #5 clock = 0;\n    #5 clock = 1;\n" } else { "" };
            let _ = writeln!(text, "    step <= {step};");
            for Driver { name, values, is_clock } in &self.drivers {
                let operator = if *is_clock { "=" } else { "<=" };
                let _ = writeln!(text, "    {name} {operator} {};", literal(&values[step]));
            }
        }
        text + "    #10 $finish;\n  end\nendmodule\n"
    }

    /// The name of something within the instance, as the bench sees it.
    fn reference(&self, path: &[String]) -> Option<String> {
        Some(format!("UUT.{}", self.source.reference(path.strip_prefix(self.root)?)?))
    }

    fn drive(&mut self, name: String, wire: &Wire, is_clock: bool) -> Option<String> {
        let signal = self.trace.replay.signal(&wire.bits)?;
        let values = (0..self.trace.steps()).map(|step| signal.value(step).to_owned()).collect();
        self.drivers.push(Driver { name: name.clone(), values, is_clock });
        Some(name)
    }

    /// The overrides of the instance's parameters. The top module needs those that the script names.
    fn parameters(&self) -> String {
        let is_separator = |c: char| !c.is_alphanumeric() && c != '_';
        let words: FxHashSet<&str> = self.setting.script.split(is_separator).collect();
        let is_set = |name: &str| {
            self.setting.instance != 0
                || words.contains(name)
                || words.contains(&*format!("G{name}"))
        };
        let all = self.design.instances[self.setting.instance].parameters.iter();
        let set = all.filter(|(name, _)| is_set(name));
        let set = Vec::from_iter(
            set.map(|(n, value)| format!(".{}({value})", self.source.identifier(n))),
        );
        if set.is_empty() { String::new() } else { format!(" #({})", set.join(", ")) }
    }

    fn drive_ports(&mut self) -> Vec<String> {
        let (design, clocks) = (self.design, clock_wires(self.setting.original));
        let mut connections = Vec::new();
        for wire in design.inputs_of(self.setting.instance) {
            let port = dotted(&wire.path[self.root.len()..]);
            let name = self.source.identifier(&format!("PI_{port}"));
            let edges: Vec<Option<Edge>> =
                wire.bits.iter().map(|&bit| design.edge_of(bit)).collect();
            let clock = |edge| if edge == Edge::Posedge { "clock" } else { "!clock" }.to_owned();
            let mut signal = match edges[..] {
                [Some(edge)] => clock(edge),
                _ => {
                    let is_clock = design.clocks.is_empty() && clocks.contains(&wire.path);
                    let Some(name) = self.drive(name, wire, is_clock) else {
                        continue;
                    };
                    let bit = |(at, edge): (usize, &Option<Edge>)| {
                        edge.map_or(format!("{name}[{at}]"), clock)
                    };
                    let bits = Vec::from_iter(edges.iter().enumerate().rev().map(bit));
                    if edges.iter().all(Option::is_none) {
                        name
                    } else {
                        format!("{{{}}}", bits.join(", "))
                    }
                }
            };
            if wire.direction == Some(Direction::Inout) {
                let net = self.source.identifier(&format!("PIO_{port}"));
                self.declarations.push(format!("wire [{}:0] {net} = {signal};", edges.len() - 1));
                signal = net;
            }
            connections.push(format!("    .{}({signal})", self.source.identifier(&port)));
        }
        connections
    }

    /// Forces the wires that carry an `anyconst`, an `anyseq`, or what nothing drives. Simulators
    /// force neither a part of a wire nor a word of an array.
    fn force_free_values(&mut self) {
        let (design, netlist) = (self.design, &self.design.netlist);
        let ports = design.inputs_of(self.setting.instance).flat_map(|wire| &wire.bits);
        let ports: FxHashSet<Bit> = ports.map(|&bit| netlist.resolve(bit)).collect();
        let chosen: Vec<bool> = netlist.ids().map(|id| is_chosen(netlist, id)).collect();
        let stored = stored_bits(self.setting.original);
        for wire in &design.wires {
            let stored = stored.get(&wire.path);
            let is_free = |(at, &bit): (usize, &Bit)| {
                netlist.node_of(bit).is_some_and(|id| chosen[id.index()])
                    && !ports.contains(&netlist.resolve(bit))
                    && stored.and_then(|bits| *bits.get(at)?).is_none()
            };
            if wire.bits.iter().enumerate().any(is_free)
                && let Some(target) = self.reference(&wire.path).filter(|name| !name.ends_with(']'))
                && let Some(name) = self.drive(format!("free_{}", self.forces.len()), wire, false)
            {
                self.forces.push(format!("force {target} = {name};"));
            }
        }
    }

    fn force_global_clocks(&mut self) {
        for instance in &self.design.instances {
            for name in self.source.global_clocks(&instance.module) {
                let path = [instance.path.as_slice(), &[format!("\\{name}")]].concat();
                self.forces.extend(self.reference(&path).map(|to| format!("force {to} = clock;")));
            }
        }
    }

    /// The registers that would not have their value of step 0: those with no initial value, and
    /// those under an asynchronous reset, for which a simulator needs an edge.
    fn registers(&self) -> Vec<Assignment> {
        let (original, mut found) = (self.setting.original, Vec::new());
        let stored = stored_bits(original);
        for wire in &self.design.wires {
            let Some(bits) = stored.get(&wire.path).filter(|bits| bits.len() == wire.bits.len())
            else {
                continue;
            };
            let (Some(target), Some(signal)) =
                (self.reference(&wire.path), self.trace.replay.signal(&wire.bits))
            else {
                continue;
            };
            for ((), part) in runs(&Vec::from_iter(bits.iter().map(|bit| bit.map(drop)))) {
                let value = part_of(signal.value(0), &part);
                let initial = bits[part.clone()].iter().rev().flatten();
                let initial = initial.map(|bit| original.initial.get(bit).copied().map(digit));
                if initial.ne(value.chars().map(Some)) {
                    let (target, value) = (target.clone() + &select(wire, &part), literal(value));
                    found.push(Assignment { target, value, is_enum: wire.is_enum });
                }
            }
        }
        found
    }

    fn memory_words(&self) -> Vec<Assignment> {
        let (replay, mut found) = (&self.trace.replay, Vec::new());
        for memory in &self.design.memories {
            let Some(target) = self.reference(&memory.path) else { continue };
            let name = dotted(&memory.path[memory.path.len() - 1..]);
            for cell in replay.cells(memory).into_keys() {
                let (first, free) =
                    (memory.first_values(cell), replay.run.first(self.design, memory.node, cell));
                let indices = memory.address_of(cell).and_then(|at| self.source.select(&name, at));
                if let Some(indices) = indices.filter(|_| first.contains(&None)) {
                    let word = Vec::from_iter(
                        first.iter().zip(free).map(|(bit, free)| bit.unwrap_or(free)),
                    );
                    let (target, value) = (target.clone() + &indices, literal(&binary(&word)));
                    found.push(Assignment { target, value, is_enum: false });
                }
            }
        }
        found
    }
}

/// Whether a node is an input, or a register that keeps a free first value.
fn is_chosen(netlist: &Netlist, id: NodeId) -> bool {
    match &netlist[id].op {
        Op::Register(first) => {
            let next = netlist[id].operands[0].iter().map(|&bit| netlist.resolve(bit));
            first.contains(&None) && next.eq(netlist.result(id))
        }
        op => *op == Op::Input,
    }
}

/// For each wire that is a register of the source, those of its bits that are, resolved.
fn stored_bits(original: &Design) -> FxHashMap<&NamePath, Vec<Option<Bit>>> {
    let mut stored: FxHashMap<&NamePath, Vec<Option<Bit>>> = FxHashMap::default();
    for part in &original.registers {
        let wire = &original.wires[part.wire];
        let bits = stored.entry(&wire.path).or_insert_with(|| vec![None; wire.bits.len()]);
        for at in part.bits.clone() {
            bits[at] = Some(original.netlist.resolve(wire.bits[at]));
        }
    }
    stored
}

/// The wires from which a clock pin is reached within a step.
fn clock_wires(original: &Design) -> FxHashSet<&NamePath> {
    let netlist = &original.netlist;
    let mut pending =
        Vec::from_iter(original.clock_pins.iter().filter_map(|&(bit, _)| netlist.node_of(bit)));
    let mut reached: FxHashSet<NodeId> = FxHashSet::default();
    while let Some(id) = pending.pop() {
        if reached.insert(id) && !netlist[id].is_state() {
            pending.extend(netlist.fanin(id));
        }
    }
    let is_reached = |&bit: &Bit| netlist.node_of(bit).is_some_and(|id| reached.contains(&id));
    original
        .wires
        .iter()
        .filter(|wire| wire.bits.iter().any(is_reached))
        .map(|wire| &wire.path)
        .collect()
}
