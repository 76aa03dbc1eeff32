//! Why a statement fails, in the words of the sources: what it read, and where that came from.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::fmt;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use super::confirm::Trace;
use super::history::History;
use super::scope::{Names, Scope};
use super::slice::{Point, is_hit, slice};
use crate::format::verilog::literal;
use crate::rtl::design::netlist::{Bit, NodeId, Op};
use crate::rtl::design::{Freedom, Memory, Statement, Wire, dotted};
use crate::rtl::outline::{Assignment, Expression, Guard, Module, Outline, Quote, Timing};
use crate::rtl::text::legible;

const MOST_READS: usize = 12;
const MOST_ASSIGNMENTS: usize = 6;
/// Of so many named values of the slice, the assignment is looked up.
const MOST_LOOKUPS: usize = 3_000;
const STEPS_OF_A_WAVEFORM: usize = 24;

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Explanation {
    /// For people, from the statement to its causes.
    pub lines: Vec<String>,
    /// The signals that those name, each with its values from `first_step` on.
    pub signals: Vec<(String, Vec<String>)>,
    pub first_step: usize,
}

/// An assignment that ran, or may have.
struct Cause<'a> {
    assignment: &'a Assignment,
    guard: Option<&'a Guard>,
    step: usize,
    is_certain: bool,
}

impl fmt::Display for Cause<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let (quote, doubt) =
            (&self.assignment.quote, if self.is_certain { "" } else { "perhaps " });
        write!(
            out,
            "{doubt}from {} in step {}: {}",
            place(quote),
            self.step,
            quote.text.trim_end_matches(';')
        )?;
        let mut guard = self.guard.iter().filter(|own| own.quote.line != quote.line);
        guard.try_for_each(|own| write!(out, ", under {}: {}", place(&own.quote), own.quote.text))
    }
}

/// A value that has a name in the source.
enum Named<'a> {
    Wire(&'a Wire, usize),
    /// A word that is being written.
    Cell(&'a Memory, Point),
}

struct Explainer<'a> {
    history: &'a History<'a>,
    names: &'a Names<'a>,
    outline: &'a Outline,
    /// The wires of the source that have a bit of each node.
    wires: FxHashMap<NodeId, Vec<&'a Wire>>,
    /// The names that the lines so far have in them.
    mentioned: FxHashSet<&'a str>,
    last: usize,
    found: Explanation,
}

fn place(quote: &Quote) -> String {
    format!("{}:{}", legible(&quote.file), quote.line)
}

/// The name by which a source writes a signal, given its whole name.
fn bare(name: &str) -> &str {
    let last = name.rsplit('.').next().unwrap_or(name);
    last.split('[').next().unwrap_or(last)
}

impl Trace<'_> {
    /// Explains why the statement at this position fails in this step.
    pub fn explain(&self, outline: &Outline, statement: usize, step: usize) -> Explanation {
        let (design, history) = (self.replay.design, &History::new(&self.replay, step));
        let mut wires = FxHashMap::<NodeId, Vec<&Wire>>::default();
        for wire in design.wires.iter().filter(|own| own.is_in_source()) {
            let nodes = FxHashSet::from_iter(
                wire.bits.iter().filter_map(|&bit| design.netlist.node_of(bit)),
            );
            nodes.into_iter().for_each(|node| wires.entry(node).or_default().push(wire));
        }
        let found = Explanation {
            first_step: (step + 1).saturating_sub(STEPS_OF_A_WAVEFORM),
            ..Explanation::default()
        };
        let (names, statement) = (&Names::of(design), &design.statements[statement]);
        let mut explainer = Explainer {
            history,
            names,
            outline,
            wires,
            mentioned: FxHashSet::default(),
            last: step,
            found,
        };
        let (read, slice) =
            (explainer.statement(statement).unwrap_or_default(), slice(history, statement, step));
        let near = explainer.assignments(read, &slice);
        explainer.free_values(&slice, near);
        explainer.found
    }
}

impl<'a> Explainer<'a> {
    fn scope<'s>(&self, module: &'a Module, beside: &'s str) -> Scope<'a, 's> {
        let Self { history, names, outline, .. } = *self;
        Scope { history, names, outline, module, beside, lookups: Cell::new(0) }
    }

    fn row(
        &self,
        name: &str,
        value: impl Fn(usize) -> Option<String>,
    ) -> Option<(String, Vec<String>)> {
        let values =
            (self.found.first_step..=self.last).map(|step| value(step).unwrap_or_default());
        self.found
            .signals
            .iter()
            .all(|own| own.0 != name)
            .then(|| (name.to_owned(), values.collect()))
    }

    fn value(&self, wire: &Wire, step: usize) -> Option<String> {
        Some(literal(&self.history.word(&wire.bits, step)?, wire.bits.len()))
    }

    /// Tells of the statement, and returns the wires that it reads.
    fn statement(&mut self, statement: &Statement) -> Option<Vec<Named<'a>>> {
        let (module, check) = self.outline.check_at(statement.source.as_deref()?)?;
        let (name, netlist) = (dotted(&statement.path), &self.history.design.netlist);
        let is_sampled = |id: NodeId| netlist[id].is_state() && !self.wires.contains_key(&id);
        let is_delayed =
            check.is_delayed || netlist.node_of(statement.condition).is_some_and(is_sampled);
        let (step, scope) =
            (self.last.saturating_sub(is_delayed.into()), self.scope(module, &name));
        let known = check
            .reads
            .iter()
            .filter_map(|(text, signal)| Some((text, signal, scope.spell(signal, step)?)));
        let known = Vec::from_iter(known.take(MOST_READS));
        let values =
            Vec::from_iter(known.iter().map(|(text, _, value)| format!("{text} = {value}")))
                .join(", ");
        let rows = Vec::from_iter(
            known
                .iter()
                .filter_map(|(text, signal, _)| self.row(text, |at| scope.spell(signal, at))),
        );
        let wire = |(_, signal): &(String, Expression)| {
            if let Expression::Name(name) = signal { scope.wire(name) } else { None }
        };

        let read = check
            .reads
            .iter()
            .filter_map(wire)
            .filter(|own| netlist.is_driven(&own.bits))
            .map(|own| Named::Wire(own, step))
            .collect();
        self.found.signals.extend(rows);
        self.found.lines.push(format!("{}: {}", place(&check.quote), check.quote.text));
        self.found
            .lines
            .extend((!values.is_empty()).then(|| format!("in step {step} it reads {values}")));
        let plain = |(text, signal): &'a (String, Expression)| {
            if let Expression::Name(own) = signal { bare(own) } else { bare(text) }
        };
        self.mentioned.extend(check.reads.iter().map(plain));
        Some(read)
    }

    /// The assignment that gave a signal the value that it has in a step, if it did not keep an older one.
    fn cause(
        &self,
        (name, source): (&str, Option<&str>),
        step: usize,
        has_changed: bool,
    ) -> Option<Cause<'a>> {
        let modules =
            self.outline.modules.iter().filter(|module| source.is_some_and(|own| module.has(own)));
        let all =
            modules.flat_map(|module| module.assignments.iter().map(move |own| (module, own)));
        let mut possible = None;
        for (module, assignment) in
            all.filter(|own| own.1.targets.iter().any(|target| target == bare(name))).rev()
        {
            let (scope, guards) =
                (self.scope(module, name), Vec::from_iter(module.guards_of(assignment)));
            let passes = |at| {
                Vec::from_iter(
                    guards.iter().map(|own| Some(own.test.holds(&scope, at)? == own.holds)),
                )
            };
            let is_reset = assignment.timing == Timing::WithReset
                && guards.len() == 1
                && guards[0].holds
                && passes(step) == [Some(true)];
            let Some(step) = step.checked_sub((assignment.timing.is_clocked() && !is_reset).into())
            else {
                continue;
            };
            let (passes, guard) = (passes(step), guards.first().copied().filter(|own| own.holds));
            let cause = Cause { assignment, guard, step, is_certain: !passes.contains(&None) };
            // Without a clock that the steps stand for, most steps have no edge.
            let may_idle = assignment.timing.is_clocked()
                && (!cause.is_certain || self.history.design.clocks.is_empty());
            if passes.contains(&Some(false)) || may_idle && !has_changed {
                continue;
            } else if cause.is_certain && possible.is_none() {
                return Some(cause);
            }
            possible.get_or_insert(cause);
        }
        possible
    }

    /// The values of the slice that have names, each with its position there.
    fn named<'s>(
        &self,
        slice: &'s [(Point, usize)],
    ) -> impl Iterator<Item = (usize, Named<'a>)> + use<'a, 's, '_> {
        let (history, netlist) = (self.history, &self.history.design.netlist);
        // What the source assigns to a cut point does not count.
        let points = slice
            .iter()
            .map(|own| &own.0)
            .enumerate()
            .filter(|own| netlist[own.1.node].op != Op::Input);
        points.flat_map(move |(at, point)| {
            let mut arrays = std::iter::successors(Some(point.node), |&id| {
                netlist.node_of(*netlist[id].operands.first()?.first()?)
            });
            let memory = is_hit(history, point)
                .then(|| arrays.find_map(|id| history.design.memory_at(id)))
                .flatten();
            let wires = self
                .wires
                .get(&point.node)
                .into_iter()
                .flatten()
                .map(|wire| Named::Wire(wire, point.step));
            memory
                .map(|own| Named::Cell(own, point.clone()))
                .into_iter()
                .chain(wires)
                .map(move |own| (at, own))
        })
    }

    /// A wire that Yosys has narrowed has lost its place, but its neighbours are in the same module.
    fn source_of(&self, wire: &'a Wire) -> Option<&'a str> {
        let scope = |own: &'a Wire| own.path.split_last().map(|own| own.1);
        let neighbours = self.history.design.wires.iter().filter(|own| scope(own) == scope(wire));
        [wire].into_iter().chain(neighbours).find_map(|own| own.source.as_deref())
    }

    /// Whether an assignment only gives another name to what it reads, at least with these parameters.
    fn is_alias(&self, named: &Named, assignment: &Assignment) -> bool {
        let netlist = &self.history.design.netlist;
        let is_stored = |&bit: &Bit| netlist.node_of(bit).is_some_and(|id| netlist[id].is_state());
        assignment.is_wiring
            || !assignment.timing.is_clocked()
                && matches!(named, Named::Wire(wire, _) if wire.bits.iter().all(is_stored))
    }

    /// The whole name of a value, its spelling, and the assignment that gave it.
    fn trace_back(&self, named: &Named<'a>) -> Option<(String, String, Cause<'a>)> {
        match *named {
            Named::Wire(wire, step) => {
                let (name, value) = (dotted(&wire.path), self.value(wire, step));
                let has_changed = step == 0 || self.value(wire, step - 1) != value;
                Some((
                    legible(&name),
                    value?,
                    self.cause((&name, self.source_of(wire)), step, has_changed)?,
                ))
            }
            Named::Cell(memory, Point { step, node, ref cell }) => {
                let (name, cell) = (dotted(&memory.path), cell.as_ref()?);
                let value = literal(self.history.node(node, step)?.read(cell), memory.width);
                Some((
                    format!("{}[{cell}]", legible(&name)),
                    value,
                    self.cause((&name, memory.source.as_deref()), step + 1, true)?,
                ))
            }
        }
    }

    /// Tells of the nearest assignments, and returns how much of the slice is as near as they are.
    fn assignments(&mut self, read: Vec<Named<'a>>, slice: &[(Point, usize)]) -> usize {
        // Yosys may have folded a signal that the statement reads into its condition.
        let all = read.into_iter().map(|own| (0, own)).chain(self.named(slice).take(MOST_LOOKUPS));
        let (mut mentioned, mut found) =
            (self.mentioned.clone(), Vec::<(usize, Named, (String, String, Cause))>::new());
        for (at, named) in all {
            let Some(own @ (_, _, Cause { assignment, .. })) = self.trace_back(&named) else {
                continue;
            };
            let is_new =
                found.iter().all(|(.., (.., other))| other.assignment.quote != assignment.quote);
            if is_new && (!self.is_alias(&named, assignment) || mentioned.contains(bare(&own.0))) {
                mentioned.extend(assignment.reads.iter().map(String::as_str));
                found.push((at, named, own));
            }
            if found.len() == 2 * MOST_ASSIGNMENTS {
                break;
            }
        }
        // An older value of a signal says less than another signal does.
        let mut seen = FxHashSet::default();
        let (mut found, older): (Vec<_>, Vec<_>) =
            found.into_iter().partition(|own| seen.insert(own.2.0.clone()));
        found.extend(older);
        let near = found.get(MOST_ASSIGNMENTS).map_or(slice.len(), |own| own.0);
        for (_, named, (name, value, cause)) in found.into_iter().take(MOST_ASSIGNMENTS) {
            self.found.lines.push(format!("{name} = {value} {cause}"));
            if let Named::Wire(wire, _) = named {
                self.found.signals.extend(self.row(&name, |at| self.value(wire, at)));
            }
        }
        near
    }

    /// Names the nearest value of each kind that the design does not decide, and the user may not expect.
    /// A cut point counts however far it is.
    fn free_values(&mut self, slice: &[(Point, usize)], near: usize) {
        let (design, mut notes) = (self.history.design, BTreeMap::new());
        for (at, (point, _)) in slice.iter().enumerate() {
            let node = &design.netlist[point.node];
            let mut way =
                std::iter::successors(Some(at), |&at| Some(slice[at].1).filter(|_| at > 0));
            let mut nearest = || {
                way.find_map(|at| {
                    Some((*self.wires.get(&slice[at].0.node)?.first()?, slice[at].0.step))
                })
            };
            let is_constant = || design.netlist.fanin(point.node) == [point.node];
            let what = match (&node.op, design.freedoms.get(&point.node)) {
                (_, Some(Freedom::CutPoint)) => {
                    "a cut point or a black box, whose value the design may never give"
                }
                _ if at > near => continue,
                (_, Some(Freedom::Undefined)) => {
                    "an undefined value, such as x or a wire with no driver"
                }
                (Op::Register(first), _)
                    if point.step == 0 && first.contains(&None) && !is_constant() =>
                {
                    "a register with no initial value"
                }
                _ => continue,
            };
            notes.entry(what).or_insert_with(|| {
                let named = nearest().and_then(|(wire, step)| {
                    Some(format!(
                        ": {} = {} in step {step}",
                        legible(&dotted(&wire.path)),
                        self.value(wire, step)?
                    ))
                });
                format!("it reads {what}{}", named.unwrap_or_default())
            });
        }
        self.found.lines.extend(notes.into_values());
    }
}
