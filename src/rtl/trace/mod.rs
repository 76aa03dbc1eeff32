//! From a witness to the trace of a failure or a goal, and to the files that `smtbmc` would leave.
//!
//! The witness is simulated on the whole design, where it must meet its statement in its last step.
//! A solver runs again only if appended steps, which repeat the last inputs, break an assumption.

mod bench;
mod declarations;
mod first_values;
mod packed;
mod replay;
mod run;
mod script;
mod source;
mod waveform;
mod witness;

use std::ops::Range;

use proveprop::{Cancel, Options};

pub(crate) use self::bench::Setting;
use self::replay::Replay;
pub(crate) use self::run::Run;
use super::design::{Design, Kind, dotted};
use super::model::{Form, Writer};
use super::{Error, Result};

/// Steps to add to a trace.
#[derive(Clone, Copy, Debug, serde::Deserialize)]
pub(crate) struct Append {
    steps: usize,
    /// Whether the assumptions must hold in them.
    assume: bool,
}

pub(crate) struct Trace<'a> {
    replay: Replay<'a>,
    /// Whether steps could not be appended without breaking an assumption.
    pub(crate) is_stuck: bool,
    /// The step that follows the last, if the trace is a lasso.
    loop_start: Option<usize>,
}

impl<'a> Trace<'a> {
    /// The trace of a run that meets the statement at this position in its last step.
    pub(crate) fn new(
        design: &'a Design,
        statement: usize,
        run: &Run,
        append: Append,
    ) -> Result<Self> {
        let step = run.steps - 1;
        let replay = |run: &Run, steps: usize| {
            let mut run = run.clone();
            run.steps = steps;
            let trace =
                Self { replay: Replay::new(design, run)?, is_stuck: false, loop_start: None };
            trace.confirm(statement, step).map(|()| trace)
        };
        let steps = run.steps.saturating_add(append.steps);
        let trace = replay(run, steps)?;
        if !append.assume || trace.first_broken_assumption().is_none() {
            return Ok(trace);
        }
        match longer_run(design, statement, step, append.steps)? {
            Some(longer) => replay(&longer, steps),
            None => Ok(Self { is_stuck: true, ..replay(run, run.steps)? }),
        }
    }

    /// The same trace as a lasso, which must be fair.
    pub(crate) fn with_loop(self, start: usize) -> Result<Self> {
        let is_met = |signal| self.replay.first_step(signal, true, start..self.steps()).is_some();
        let mut assumptions = self.replay.design.all(Kind::Fair);
        match assumptions.find(|(_, statement)| !is_met(statement.signal)) {
            Some((_, unmet)) => {
                Err(Error::DoesNotReplay(format!("the loop is unfair to {}", dotted(&unmet.path))))
            }
            None => Ok(Self { loop_start: Some(start), ..self }),
        }
    }

    fn confirm(&self, statement: usize, step: usize) -> Result<()> {
        let statement = &self.replay.design.statements[statement];
        let name = dotted(&statement.path);
        let fault = match self.first_broken_assumption().filter(|&broken| broken <= step) {
            Some(broken) => format!("breaks an assumption in step {broken}"),
            None if self.replay.first_step(statement.signal, true, step..step + 1).is_none() => {
                format!("does not meet it in step {step}")
            }
            None => return Ok(()),
        };
        Err(Error::DoesNotReplay(format!("the trace for {name} {fault}")))
    }

    pub(crate) fn steps(&self) -> usize {
        self.replay.run.steps
    }

    pub(crate) fn first_broken_assumption(&self) -> Option<usize> {
        let constraints = self.replay.design.constraints();
        constraints.filter_map(|bit| self.replay.first_step(bit, false, 0..self.steps())).min()
    }

    /// The position of each assertion that fails in some of these steps, with the first.
    pub(crate) fn failures(&self, steps: Range<usize>) -> Vec<(usize, usize)> {
        let assertions = self.replay.design.all(Kind::Assert);
        let first = |signal| self.replay.first_step(signal, true, steps.clone());
        assertions.filter_map(|(at, statement)| Some((at, first(statement.signal)?))).collect()
    }

    /// Whether some assertion has no values, so that `failures` may miss it.
    pub(crate) fn misses_an_assertion(&self) -> bool {
        let mut assertions = self.replay.design.all(Kind::Assert);
        assertions.any(|(_, statement)| self.replay.signal(&[statement.signal]).is_none())
    }

    /// Why some signals are missing from the files.
    pub(crate) fn gaps(&self) -> impl Iterator<Item = &str> {
        self.replay.gaps.iter().copied()
    }
}

/// A run that meets the statement in this step, and upholds the assumptions for some more.
fn longer_run(design: &Design, statement: usize, step: usize, more: usize) -> Result<Option<Run>> {
    let mut writer = Writer::new(design, Form::Btor);
    let is_met = writer.word(&[design.statements[statement].signal])?;
    let was_met = (0..more).fold(is_met, |signal, _| writer.delay(signal));
    writer.root("bad", was_met, "");
    writer.constrain()?;
    let model = writer.finish()?;
    let mut options = Options::default();
    (options.skip, options.depth) = (step + more, Some(step + more + 1));
    let read = model.read("the model for appended steps")?;
    let outcome = proveprop::check(&read, &options, &Cancel::new(), |_| ())?;
    outcome.witnesses.first().map(|found| Run::read(design, &model, &found.to_string())).transpose()
}
