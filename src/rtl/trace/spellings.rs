//! How each wire and memory of a design is written at the end of its top module.

use std::fs;
use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use super::source::Source;
use crate::rtl::design::netlist::{Bit, Op};
use crate::rtl::design::{Design, Wire, dotted};
use crate::rtl::model::symbol;
use crate::word::Spelling;

/// The scripts that may have read the design, within a job's folder.
const SCRIPTS: [&str; 2] = ["model/design.ys", "model/sva/elaborate.ys"];

impl Design {
    /// A wire that `flatten` connects replaces the instance's, whose initial value would be lost.
    fn init_attribute(&self, wire: &Wire, named: &FxHashSet<Bit>) -> String {
        let first = |&bit: &Bit| {
            let Bit::Of(id, at) = self.netlist.resolve(bit) else { return None };
            // With an asynchronous reset, the name is that of a multiplexer after the register.
            let node = &self.netlist[id];
            let arms = node
                .operands
                .iter()
                .skip(1)
                .filter(|_| node.op == Op::Operator("ite"))
                .map(|arm| arm[at as usize]);
            let mut registers = [Bit::Of(id, at)].into_iter().chain(
                arms.map(|own| self.netlist.resolve(own)).filter(|own| !named.contains(own)),
            );
            registers.find_map(|own| self.initial.get(&own))
        };
        let digits = String::from_iter(
            wire.bits
                .iter()
                .rev()
                .map(|bit| first(bit).map_or('x', |&own| if own { '1' } else { '0' })),
        );
        if digits.contains(['0', '1']) {
            format!(", init = {}'b{digits}", digits.len())
        } else {
            String::new()
        }
    }

    /// Lets its models write conditions as its sources would. Those are in a job's folder.
    pub fn learn_spellings(&mut self, job: &Path) {
        let source = Source::read(&job.join("src"), &self.sources, self.top());
        let mut scripts =
            SCRIPTS.iter().filter_map(|script| fs::read_to_string(job.join(script)).ok());
        let knows_hierarchy =
            scripts.any(|script| script.contains("read_slang") || script.contains("verific -"));
        let spell = |path: &[String], dimensions: usize| {
            let (declaration, is_element) = source.declaration(path)?;
            let is_plain = declaration.is_vector || source.declarations.is_enum(declaration);
            let spelling = Spelling {
                text: source.reference(path, 0)?,
                is_signed: declaration.is_signed() || !is_plain,
                has_parts: !is_plain,
                ..Spelling::default()
            };
            (is_element || declaration.ranges.len() == dimensions).then_some(spelling)
        };
        let named = self.wires.iter().filter(|own| own.is_in_source()).flat_map(|own| &own.bits);
        let named = FxHashSet::from_iter(named.map(|&bit| self.netlist.resolve(bit)));
        let mut spellings = FxHashMap::default();
        for wire in &self.wires {
            let Some(spelling) = spell(&wire.path, 0) else { continue };
            let name = dotted(&wire.path);
            let spelling = if wire.path.len() == 1 || knows_hierarchy {
                Spelling { offset: wire.offset, ascends: wire.ascends, ..spelling }
            } else {
                // `read_verilog` takes a name with a dot for a new wire, unless `flatten` connects it.
                let declaration = format!(
                    "(* hierconn{} *) wire [{}:0] \\{name} ;",
                    self.init_attribute(wire, &named),
                    wire.bits.len() - 1
                );
                Spelling {
                    text: format!("\\{name} "),
                    declaration: Some(declaration),
                    ..Spelling::default()
                }
            };
            spellings.extend(symbol(&name).map(|symbol| (symbol, spelling)));
        }
        for memory in self.memories.iter().filter(|own| own.path.len() == 1 || knows_hierarchy) {
            spellings.extend(symbol(&dotted(&memory.path)).zip(spell(&memory.path, 1)));
        }
        self.spellings = Some(spellings.into());
    }
}
