//! A trace as a Verilog test bench, with a step every 10 time units.
//!
//! Clocks change first. Other inputs follow by non-blocking assignment, as a register's outputs
//! would. What the source leaves `x` is set before time passes, so that no assertion sees it.

use std::fmt::Write;
use std::path::Path;
use std::{fs, io};

use rustc_hash::FxHashSet;

use super::confirm::Trace;
use super::first_values::{Assignment, Targets, literal, stored_bits};
use super::packed::Packed;
use super::replay::Shown;
use super::script::Script;
use super::source::Source;
use crate::rtl::design::netlist::{Bit, Netlist, NodeId, Op};
use crate::rtl::design::{Design, Direction, Edge, NamePath, Wire, dotted};
use crate::rtl::error::Result;
use crate::rtl::text;

const DUMP: &str = r#"    if ($value$plusargs("vcd=%s", vcdfile)) begin
      $dumpfile(vcdfile);
      $dumpvars(0, testbench);
    end
"#;

/// Where the test benches of a design stand.
pub struct Setting {
    /// The design as the user's script left it, which still has the source's registers and clocks.
    original: Design,
    /// The position of the instance to drive.
    instance: usize,
    /// The user's script, which may set parameters of the top module.
    script: Script,
    source: Source,
}

/// A variable of the bench, which follows a signal.
struct Driver {
    name: String,
    signal: Shown,
    is_clock: bool,
}

struct Bench<'a> {
    trace: &'a Trace<'a>,
    design: &'a Design,
    setting: &'a Setting,
    source: &'a Source,
    script: &'a Script,
    /// Whether some declaration may name a parameter of the module.
    names_parameters: bool,
    /// The path of the instance.
    root: &'a [String],
    drivers: Vec<Driver>,
    declarations: Vec<String>,
    forces: Vec<String>,
}

impl Setting {
    /// Reads the files that SymbiYosys keeps in a job's folder, to drive the instance at this position.
    pub fn read(folder: &Path, instance: usize) -> Result<Self> {
        let original = Design::read(&folder.join("model/design.il"))?;
        // A job with concurrent assertions may have gone through another front end.
        let scripts = ["model/design.ys", "model/sva/elaborate.ys"].map(|own| folder.join(own));
        let scripts = scripts.map(|path| fs::read(path).unwrap_or_default());
        let script = Script::new(&text::from_bytes(&scripts.concat()));
        let source = Source::read(&folder.join("src"), &original.sources, original.top());
        Ok(Self { original, instance, script, source })
    }
}

impl Trace<'_> {
    pub fn write_test_bench(&self, setting: &Setting, out: &mut dyn io::Write) -> io::Result<()> {
        let (design, source) = (self.replay.design, &setting.source);
        let (script, names_parameters) = (&setting.script, false);
        let root = &design.instances[setting.instance].path;
        let (drivers, declarations, forces) = Default::default();
        let mut bench = Bench {
            trace: self,
            design,
            setting,
            source,
            script,
            names_parameters,
            root,
            drivers,
            declarations,
            forces,
        };
        out.write_all(&text::to_bytes(&bench.beginning()))?;
        let signals = Vec::from_iter(bench.drivers.iter().map(|driver| driver.signal));
        self.replay.play(&signals, |step, values| {
            let edges = if step > 0 { "    #5 clock = 0;\n    #5 clock = 1;\n" } else { "" };
            let mut lines = format!("{edges}    step <= {step};\n");
            for (Driver { name, is_clock, .. }, value) in bench.drivers.iter().zip(values) {
                let operator = if *is_clock { "=" } else { "<=" };
                let _ = writeln!(lines, "    {name} {operator} {};", literal(value));
            }
            out.write_all(&text::to_bytes(&lines))
        })?;
        out.write_all(b"    #10 $finish;\n  end\nendmodule\n")
    }
}

impl Bench<'_> {
    /// All that comes before the steps.
    fn beginning(&mut self) -> String {
        let connections = self.drive_ports().join(",\n");
        self.force_free_values();
        self.force_global_clocks();
        let first_values = self.first_values();
        let is_taken = self.source.has_module("testbench")
            || self.design.instances.iter().any(|instance| instance.module == "testbench");
        let name = if is_taken { "proveprop_testbench" } else { "testbench" };
        let module = self.source.identifier(&self.design.instances[self.setting.instance].module);

        let mut text =
            "// A trace found by proveprop. Run with +vcd=FILE for a waveform.\n".to_owned();
        let _ = writeln!(text, "module {name}{};\n  reg [4095:0] vcdfile;", self.own_parameters());
        text += "  reg clock = 0;\n  integer step;\n";
        // A clock must have no edge at time 0. Other inputs must change, to wake each `always @*`.
        let first = |signal: &Shown| literal(&self.trace.replay.first(*signal));
        for Driver { name, signal, is_clock } in &self.drivers {
            let value = if *is_clock { format!(" = {}", first(signal)) } else { String::new() };
            let _ = writeln!(text, "  reg [{}:0] {name}{value};", signal.width - 1);
        }
        text.extend(self.declarations.iter().map(|line| format!("  {line}\n")));
        let _ = writeln!(text, "  {module}{} UUT (\n{connections}\n  );", self.parameters());
        text += "  initial begin\n";
        text += &DUMP.replace("testbench", name);
        for Driver { name, signal, .. } in self.drivers.iter().filter(|own| !own.is_clock) {
            let _ = writeln!(text, "    {name} = {};", first(signal));
        }
        text.extend(self.forces.iter().map(|line| format!("    {line}\n")));
        // Once at the start of time, and once after any `initial` block or reset of the design.
        let statements = first_values.iter().flat_map(Assignment::at_once);
        let statements = statements.chain(first_values.iter().filter_map(Assignment::again));
        text.extend(statements.map(|line| format!("    {line}\n")));
        text
    }

    /// The name of something within the instance, as the bench sees it.
    fn reference(&self, path: &[String]) -> Option<String> {
        path.starts_with(self.root).then_some(())?;
        Some(format!("UUT.{}", self.source.reference(path, self.root.len())?))
    }

    fn drive(&mut self, name: String, wire: &Wire, is_clock: bool) -> Option<String> {
        let signal = self.trace.replay.shown(&wire.bits)?;
        self.drivers.push(Driver { name: name.clone(), signal, is_clock });
        Some(name)
    }

    /// The overrides of the instance's parameters. The top module needs those that the script names.
    fn overrides(&self) -> Vec<(&str, &str)> {
        let (words, is_top) = (self.script.words(), self.setting.instance == 0);
        let all = self.design.instances[self.setting.instance].parameters.iter();
        let set = all.filter(|(name, _)| !is_top || words.contains(&name[..]));
        let of_slang = self.script.slang_parameters().into_iter().filter(|_| is_top);
        set.map(|(name, value)| (&name[..], &value[..])).chain(of_slang).collect()
    }

    fn parameters(&self) -> String {
        let set = |(name, value)| format!(".{}({value})", self.source.identifier(name));
        let set = Vec::from_iter(self.overrides().into_iter().map(set));
        if set.is_empty() { String::new() } else { format!(" #({})", set.join(", ")) }
    }

    /// The module's parameters as the bench's own, for the ranges of ports that name them.
    fn own_parameters(&self) -> String {
        let module =
            self.source.declarations.module(&self.design.instances[self.setting.instance].module);
        let overrides = self.overrides();
        let declare = |(head, default): &(String, String)| {
            let name = head.rsplit(|c: char| c.is_whitespace() || c == ']').next();
            match overrides.iter().rfind(|(own, _)| Some(*own) == name) {
                Some((_, value)) => format!("{head} = {value}"),
                None => format!("{head} {default}"),
            }
        };
        let all =
            module.filter(|_| self.names_parameters).into_iter().flat_map(|own| &own.parameters);
        let all = Vec::from_iter(all.map(declare));
        if all.is_empty() { String::new() } else { format!(" #({})", all.join(", ")) }
    }

    fn drive_ports(&mut self) -> Vec<String> {
        let (design, clocks) = (self.design, clock_wires(&self.setting.original));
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
            let declared = self.source.declaration(&wire.path).filter(|_| self.script.uses_slang());
            if let Some((array, false)) = declared.filter(|(own, _)| !own.ranges.is_empty()) {
                let net = self.source.identifier(&format!("PA_{port}"));
                let packed = Packed { ranges: &array.ranges, width: edges.len() };
                self.names_parameters |= packed.elements().is_none();
                self.declarations.extend(packed.net(&net, &signal));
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
        let stored = stored_bits(&self.setting.original);
        for wire in &design.wires {
            let stored = stored.get(&wire.path);
            let is_free = |(at, &bit): (usize, &Bit)| {
                netlist.node_of(bit).is_some_and(|id| chosen[id.index()])
                    && !ports.contains(&netlist.resolve(bit))
                    && stored.and_then(|bits| *bits.get(at)?).is_none()
            };
            if wire.bits.iter().enumerate().any(is_free)
                && let Some(target) = self.reference(&wire.path).filter(|name| !name.ends_with(']'))
                && self.source.declaration(&wire.path).is_none_or(|(own, _)| own.ranges.is_empty())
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

    fn first_values(&self) -> Vec<Assignment> {
        let (trace, original, source) = (self.trace, &self.setting.original, self.source);
        let (is_packed, reference) =
            (self.script.uses_slang(), &|path: &[String]| self.reference(path));
        let targets = Targets { trace, original, source, is_packed, reference };
        let (fails_at_once, clocks) = (!trace.failures(0..1).is_empty(), clock_wires(original));
        let mut found = targets.registers(|wire| fails_at_once && !clocks.contains(&wire.path));
        found.extend(targets.memory_words());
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
