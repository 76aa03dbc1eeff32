//! How each wire and memory of a design is written at the end of its top module.

use std::fs;
use std::path::Path;

use rustc_hash::FxHashMap;

use super::source::Source;
use crate::rtl::design::{Design, dotted};
use crate::rtl::model::symbol;
use crate::word::Spelling;

/// The scripts that may have read the design, within a job's folder.
const SCRIPTS: [&str; 2] = ["model/design.ys", "model/sva/elaborate.ys"];

impl Design {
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
        let mut spellings = FxHashMap::default();
        for wire in &self.wires {
            let Some(spelling) = spell(&wire.path, 0) else { continue };
            let name = dotted(&wire.path);
            let spelling = if wire.path.len() == 1 || knows_hierarchy {
                Spelling { offset: wire.offset, ascends: wire.ascends, ..spelling }
            } else {
                // `read_verilog` takes a name with a dot for a new wire, unless `flatten` connects it.
                let declaration =
                    format!("(* hierconn *) wire [{}:0] \\{name} ;", wire.bits.len() - 1);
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
