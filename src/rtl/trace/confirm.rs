//! A witness is simulated on the whole design, where it must meet its statement in its last step.
//!
//! A solver runs again only if appended steps, which repeat the last inputs, break an assumption.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::replay::{Replay, Simulator};
use crate::model::Steps;
use crate::rtl::design::netlist::NodeId;
use crate::rtl::design::{Design, Kind, dotted};
use crate::rtl::error::{Error, Result};
use crate::rtl::model::{Builder, Export, Form, Stimulus};
use crate::word::{Root, Statement};
use crate::{Cancel, Options, Witness};

/// Steps to add to a trace.
#[derive(Clone, Copy, Debug, Default, serde::Deserialize)]
pub struct Append {
    steps: usize,
    /// Whether the assumptions must hold in them.
    assume: bool,
}

pub struct Trace<'a> {
    pub(super) replay: Replay<'a>,
    /// Whether steps could not be appended without breaking an assumption.
    pub is_stuck: bool,
    /// The step that follows the last, if the trace is a lasso.
    pub(super) loop_start: Option<usize>,
    pub(super) inputs_that_matter: FxHashSet<NodeId>,
}

impl Simulator<'_> {
    /// The trace of a witness for this model. Nothing is appended to a lasso.
    pub fn trace(&self, model: &Export, witness: &Witness, append: Append) -> Result<Trace<'_>> {
        let append = if witness.loop_start().is_some() { Append::default() } else { append };
        let replay = |mut stimulus: Stimulus, more: usize| {
            stimulus.steps = (witness.step() + 1).saturating_add(more);
            Trace::new(Replay::new(self, &stimulus, false), model, witness)
        };
        let trace = replay(model.stimulus(witness), append.steps)?;
        if !append.assume || trace.first_broken_assumption().is_none() {
            return Ok(trace);
        }
        let statement = model.properties[witness.property()];
        match longer_run(self.design, statement, witness.step(), append.steps)? {
            Some(longer) => replay(longer, append.steps),
            None => Ok(Trace { is_stuck: true, ..replay(model.stimulus(witness), 0)? }),
        }
    }

    /// The trace of a witness that breaks induction, and so starts in any state.
    pub fn trace_from_anywhere(&self, model: &Export, witness: &Witness) -> Result<Trace<'_>> {
        Trace::new(Replay::new(self, &model.stimulus(witness), true), model, witness)
    }
}

impl<'a> Trace<'a> {
    fn new(replay: Replay<'a>, model: &Export, witness: &Witness) -> Result<Self> {
        let (loop_start, step) = (witness.loop_start(), witness.step());
        let inputs_that_matter = model.inputs_that_matter(witness);
        let trace = Self { replay, is_stuck: false, loop_start, inputs_that_matter };
        let design = trace.replay.design;
        let statement = &design.statements[model.properties[witness.property()]];
        let is_met = |signal, from| trace.replay.first_step(signal, true, from..step + 1).is_some();
        let is_unfair = |&(_, own): &(_, &crate::rtl::design::Statement)| {
            loop_start.is_some_and(|start| !is_met(own.signal, start))
        };
        let broken = trace.first_broken_assumption().filter(|&broken| broken <= step);
        let fault = match (broken, design.all(Kind::Fair).find(is_unfair)) {
            (Some(broken), _) => format!("breaks an assumption in step {broken}"),
            (_, Some((_, unmet))) => {
                format!("has a loop that is unfair to {}", dotted(&unmet.path))
            }
            _ if !is_met(statement.signal, step) => format!("does not meet it in step {step}"),
            _ => return Ok(trace),
        };
        Err(Error::DoesNotReplay(format!("the trace for {} {fault}", dotted(&statement.path))))
    }

    pub fn steps(&self) -> usize {
        self.replay.steps()
    }

    pub fn first_broken_assumption(&self) -> Option<usize> {
        let constraints = self.replay.design.constraints();
        constraints.filter_map(|bit| self.replay.first_step(bit, false, 0..self.steps())).min()
    }

    /// The position of each assertion that fails in some of these steps, with the first.
    pub fn failures(&self, steps: Range<usize>) -> Vec<(usize, usize)> {
        let assertions = self.replay.design.all(Kind::Assert);
        let first = |signal| self.replay.first_step(signal, true, steps.clone());
        assertions.filter_map(|(at, statement)| Some((at, first(statement.signal)?))).collect()
    }

    /// Whether some assertion has no values, so that `failures` may miss it.
    pub fn misses_an_assertion(&self) -> bool {
        let mut assertions = self.replay.design.all(Kind::Assert);
        assertions.any(|(_, statement)| self.replay.node(&[statement.signal]).is_none())
    }

    /// Why some signals are missing from the files.
    pub fn gaps(&self) -> impl Iterator<Item = &str> {
        self.replay.simulator.gaps.iter().copied()
    }
}

/// A run that meets the statement in this step, and upholds the assumptions for some more.
fn longer_run(
    design: &Design,
    statement: usize,
    step: usize,
    more: usize,
) -> Result<Option<Stimulus>> {
    let mut builder = Builder::new(design, Form::Btor);
    let is_met = builder.word(&[design.statements[statement].signal])?;
    let node = (0..more).fold(is_met, |signal, _| builder.delay(signal));
    builder.graph.add_statement(Statement::Bad(Root { node, symbol: None }));
    builder.constrain()?;
    let cone = builder.finish()?;
    let options = Options { skip: step + more, depth: Some(step + more + 1), ..Options::default() };
    let model = cone.model("the model for appended steps")?;
    let outcome = crate::check(&model, &options, &Cancel::new(), |_| ())?;
    Ok(outcome.witnesses.first().and_then(|found| match &found.steps {
        Steps::Words(_, run) => Some(Stimulus::of(&cone, run)),
        Steps::Bits(..) => None,
    }))
}
