//! Why a statement fails, in the words of the sources: what it read, and where that came from.

use std::cell::Cell;
use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use super::confirm::Trace;
use super::history::History;
use super::scope::{Names, Scope};
use super::slice::{Point, is_hit, slice};
use crate::format::verilog::literal;
use crate::rtl::design::netlist::{NodeId, Op};
use crate::rtl::design::{Direction, Statement, Wire, dotted};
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
        explainer.statement(statement);
        let slice = slice(history, statement.signal, step);
        explainer.assignments(&slice);
        explainer.free_values(&slice);
        explainer.found
    }
}

impl<'a> Explainer<'a> {
    fn scope<'s>(&'s self, module: &'s Module, beside: &'s str) -> Scope<'s> {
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

    fn statement(&mut self, statement: &Statement) -> Option<()> {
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
        self.found.signals.extend(rows);
        self.found.lines.push(format!("{}: {}", place(&check.quote), check.quote.text));
        self.found
            .lines
            .extend((!values.is_empty()).then(|| format!("in step {step} it reads {values}")));
        let plain = |(text, signal): &'a (String, Expression)| {
            if let Expression::Name(own) = signal { bare(own) } else { bare(text) }
        };
        self.mentioned.extend(check.reads.iter().map(plain));
        Some(())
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

    fn assignments(&mut self, slice: &[(Point, usize)]) {
        let (history, mut shown) = (self.history, Vec::<&Quote>::new());
        let mut named = Vec::new();
        let netlist = &history.design.netlist;
        // What the source assigns to a cut point does not count.
        for (point, _) in slice.iter().filter(|own| netlist[own.0.node].op != Op::Input) {
            let mut array = std::iter::successors(Some(point.node), |&id| {
                netlist.node_of(*netlist[id].operands.first()?.first()?)
            });
            let memory = is_hit(history, point)
                .then(|| array.find_map(|id| history.design.memory_at(id)))
                .flatten();
            named.extend(memory.map(|own| (point, Err(own))));
            named.extend(
                self.wires.get(&point.node).into_iter().flatten().map(|&wire| (point, Ok(wire))),
            );
        }
        for (point, signal) in named.into_iter().take(MOST_LOOKUPS) {
            let (name, cause, value) = match signal {
                Ok(wire) => {
                    let (name, value) = (dotted(&wire.path), self.value(wire, point.step));
                    let has_changed = point.step == 0 || self.value(wire, point.step - 1) != value;
                    (
                        legible(&name),
                        self.cause((&name, wire.source.as_deref()), point.step, has_changed),
                        value,
                    )
                }
                Err(memory) => {
                    let (name, cell) =
                        (dotted(&memory.path), point.cell.clone().unwrap_or_default());
                    let value = history
                        .node(point.node, point.step)
                        .map(|own| literal(own.read(&cell), memory.width));
                    (
                        format!("{}[{cell}]", legible(&name)),
                        self.cause((&name, memory.source.as_deref()), point.step + 1, true),
                        value,
                    )
                }
            };
            let (Some(Cause { assignment, guard, step, is_certain }), Some(value)) = (cause, value)
            else {
                continue;
            };
            if shown.contains(&&assignment.quote)
                || assignment.is_wiring && !self.mentioned.contains(bare(&name))
            {
                continue;
            }
            let (quote, doubt) = (&assignment.quote, if is_certain { "" } else { "perhaps " });
            let under = guard
                .filter(|own| own.quote.line != quote.line)
                .map(|own| format!(", under {}: {}", place(&own.quote), own.quote.text));
            let text = quote.text.trim_end_matches(';');
            self.found.lines.push(format!(
                "{name} = {value} {doubt}from {} in step {step}: {text}{}",
                place(quote),
                under.unwrap_or_default()
            ));
            self.found
                .signals
                .extend(signal.ok().and_then(|wire| self.row(&name, |at| self.value(wire, at))));
            self.mentioned.extend(assignment.reads.iter().map(String::as_str));
            shown.push(quote);
            if shown.len() == MOST_ASSIGNMENTS {
                break;
            }
        }
    }

    /// Names the nearest value of each kind that the design does not decide, and the user may not expect.
    fn free_values(&mut self, slice: &[(Point, usize)]) {
        let (design, mut notes) = (self.history.design, BTreeMap::new());
        let made_up = design
            .labels
            .iter()
            .map(|own| (own, &design.wires[own.part.wire]))
            .filter(|own| !own.1.is_in_source());
        let made_up = FxHashMap::from_iter(made_up.filter_map(|(own, wire)| {
            Some((design.netlist.node_of(*own.bits.first()?)?, dotted(&wire.path)))
        }));
        for (at, (point, _)) in slice.iter().enumerate() {
            let node = &design.netlist[point.node];
            let mut way =
                std::iter::successors(Some(at), |&at| Some(slice[at].1).filter(|_| at > 0));
            let mut nearest = || {
                way.find_map(|at| {
                    Some((*self.wires.get(&slice[at].0.node)?.first()?, slice[at].0.step))
                })
            };
            let pass = made_up.get(&point.node).map_or("", String::as_str);
            let is_port = |wire: &&Wire| {
                wire.instance == 0 && wire.direction.is_some_and(|own| own != Direction::Output)
            };
            // A cell that the source asks for, with `anyseq`, has a place there.
            let is_undriven = || {
                node.origin.source.is_none()
                    && self.wires.get(&point.node).is_some_and(|own| !own.iter().any(is_port))
            };
            let is_constant = || design.netlist.fanin(point.node) == [point.node];
            let what = match &node.op {
                Op::Input if pass.contains("cutpoint") => {
                    "a cut point or a black box, whose value the design may never give"
                }
                Op::Input if pass.contains("setundef") || is_undriven() => {
                    "an undefined value, such as x or a wire with no driver"
                }
                Op::Register(first)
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
