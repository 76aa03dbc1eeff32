//! Replaces each placeholder of an elaborated design by its monitor, in the design's RTLIL.

mod checks;
mod gates;
mod machine;
mod nets;
mod ports;
mod samples;

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use self::checks::Check;
use self::gates::{Bit, Gates, Word, ZERO};
use self::nets::Nets;
use self::ports::Ports;
use self::samples::{History, triggered};
use super::automaton::Built;
use super::skeleton::{PLACEHOLDER, Placeholder, Purpose};
use super::translate::Copies;
use crate::rtl::design::Kind;
use crate::rtl::error::Result;
use crate::rtl::rtlil::{Cell, Chunk, Module, Text};

const CHANGED_EARLY: &str = "the script changes this statement before it has elaborated the design. \
                             Put `chformal` after `prep`";

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Mode {
    Bmc,
    Prove,
    Cover,
    Live,
}

pub(super) struct Setting {
    pub(super) mode: Mode,
    pub(super) is_multiclock: bool,
    /// Whether a failure in an early step may not count, so that no later one may be missed.
    pub(super) skips_steps: bool,
    /// Whether the rest of the script may turn an assertion into an assumption.
    pub(super) may_be_assumed: bool,
    /// Whether it may remove a statement, or change its kind in any way.
    pub(super) may_be_changed: bool,
    pub(super) starts_from_simulation: bool,
    pub(super) covers_antecedents: bool,
}

#[derive(Default)]
pub(super) struct Monitored {
    pub(super) rtlil: String,
    /// The evaluators that need more copies. If there are any, the design is of no use.
    pub(super) wanted: Copies,
    /// The statements that are in the design, by their placeholders.
    pub(super) present: BTreeSet<usize>,
    /// What verdicts in this mode leave out of them.
    pub(super) gaps: BTreeSet<(usize, &'static str)>,
}

struct Splicer<'a> {
    placeholders: &'a [Placeholder],
    setting: &'a Setting,
    nets: Nets<'a>,
    /// The module's statements, by the net that each reads.
    statements: FxHashMap<Bit, Vec<(&'a Cell<'a>, Kind)>>,
    /// The nets that gates and registers read.
    read_by_logic: FxHashSet<Bit>,
    names: FxHashSet<&'a str>,
    gates: Gates,
    history: History,
    /// The first lines of the cells that go.
    replaced: Vec<usize>,
}

pub(super) fn add_monitors(
    file: &str,
    rtlil: &str,
    placeholders: &[Placeholder],
    setting: &Setting,
) -> Result<Monitored> {
    let (text, mut all) = (Text::new(file, rtlil), Monitored::default());
    let (mut added, mut replaced) = (BTreeMap::new(), BTreeSet::new());
    for module in &text.modules()? {
        let id =
            |at: usize| Some((at, module.wires[at].attributes.get(PLACEHOLDER)?.number() as usize));
        let wires = Vec::from_iter((0..module.wires.len()).filter_map(id));
        if wires.is_empty() {
            continue;
        }
        let mut splicer = Splicer::new(module, placeholders, setting);
        for (at, id) in wires {
            let bits = splicer.nets.word(&[Chunk::Wire(at, 0..module.wires[at].width)]);
            splicer
                .replace(bits, id, &mut all)
                .map_err(|cause| placeholders[id].place.fault(cause))?;
        }
        replaced.extend(splicer.replaced);
        added.insert(module.last_line, splicer.gates.text);
    }
    all.rtlil = edited(rtlil, &added, &replaced);
    Ok(all)
}

/// Adds text before some lines, and takes out the cells that begin on others, with their attributes.
fn edited(rtlil: &str, added: &BTreeMap<usize, String>, replaced: &BTreeSet<usize>) -> String {
    let (mut text, mut attributes, mut is_skipping) = (String::new(), String::new(), false);
    for (number, line) in (1..).zip(rtlil.split_inclusive('\n')) {
        let word = line.split_ascii_whitespace().next();
        text.extend(added.get(&number).map(String::as_str));
        if is_skipping || replaced.contains(&number) {
            (attributes, is_skipping) = (String::new(), word != Some("end"));
        } else if word == Some("attribute") {
            attributes += line;
        } else {
            text.extend([&std::mem::take(&mut attributes), line]);
        }
    }
    text
}

impl<'a> Splicer<'a> {
    fn new(module: &'a Module<'a>, placeholders: &'a [Placeholder], setting: &'a Setting) -> Self {
        let (nets, mut statements) = (Nets::of(module), FxHashMap::<_, Vec<_>>::default());
        for (cell, kind) in module.cells.iter().filter_map(|cell| Some((cell, Kind::of(cell)?))) {
            statements
                .entry(nets.port(cell, "A").pop().unwrap_or(ZERO))
                .or_default()
                .push((cell, kind));
        }
        let logic = module.cells.iter().filter(|cell| {
            cell.kind.ends_with("ff") || matches!(cell.kind, "$mux" | "$not" | "$and" | "$or")
        });
        let read_by_logic = logic
            .flat_map(|cell| ["A", "B", "D", "S"].map(|port| nets.port(cell, port)))
            .filter(|word| word.len() == 1)
            .flatten()
            .collect();
        let names = module
            .cells
            .iter()
            .map(|own| own.name)
            .chain(module.wires.iter().chain(&module.memories).map(|own| own.name))
            .collect();
        Self {
            placeholders,
            setting,
            nets,
            statements,
            read_by_logic,
            names,
            gates: Gates::default(),
            history: History::default(),
            replaced: Vec::new(),
        }
    }

    fn replace(&mut self, bits: Word, id: usize, all: &mut Monitored) -> Built<()> {
        let Placeholder { place, purpose, interface } = &self.placeholders[id];
        let (nets, gates) = (&self.nets, &mut self.gates);
        let mut ports = Ports::new(interface, bits)?;
        gates.span = format!("{place}.{0}-{1}.{0}", place.column, place.line);
        let value = match purpose {
            &Purpose::Sampled { function, ticks, gate } => {
                Some(self.history.sampled((function, ticks, gate), &mut ports, nets, gates)?)
            }
            Purpose::Triggered(sequence) => Some(triggered(sequence, &mut ports, gates)?),
            &Purpose::Free { is_constant } => {
                gates.cell(
                    if is_constant { "$anyconst" } else { "$anyseq" },
                    &[("WIDTH", ports.result.len())],
                    &[("Y", &ports.result)],
                );
                None
            }
            Purpose::FirstStep => {
                gates.cell("$initstate", &[], &[("Y", &ports.result)]);
                None
            }
            Purpose::Statement(statement) => {
                gates.span.clone_from(&statement.span);
                let output = ports.result[0].clone();
                for (cell, kind) in self.statements.remove(&output).into_iter().flatten() {
                    let (is_enabled, is_taken) =
                        (nets.port(cell, "EN").remove(0), &|name: &str| self.names.contains(name));
                    let check = Check {
                        id,
                        statement,
                        cell,
                        kind,
                        is_enabled,
                        setting: self.setting,
                        ports: &mut ports,
                        gates,
                        is_taken,
                    };
                    all.gaps.extend(check.build()?.map(|gap| (id, gap)));
                    all.present.insert(id);
                    self.replaced.push(cell.line);
                }
                if self.read_by_logic.contains(&output) {
                    return Err(CHANGED_EARLY.into());
                }
                None
            }
        };
        value.iter().for_each(|value| gates.connect(&ports.result, value));
        ports.finish(gates);
        for (at, &copies) in ports
            .wanted
            .iter()
            .enumerate()
            .filter(|&(at, &copies)| copies > interface.evaluators[at].copies)
        {
            let most = all.wanted.entry((id, at)).or_default();
            *most = copies.max(*most);
        }
        Ok(())
    }
}
