//! `proveprop diameter`.

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

use clap::Args;
use proveprop::{Diameter, Model, Options, Progress, Stop};

use super::args::{self, BudgetArgs, GeneralArgs, LimitArgs, SearchArgs};
use super::display::Display;
use super::status::{Failure, Status};
use super::supervise::{Job, Watch, supervise};
use super::{START, output, summary};

#[derive(Debug, Args)]
#[command(after_help = "Exit status: 0 found, 30 gave up, 1 bad input, 2 bad arguments")]
pub(super) struct DiameterArgs {
    /// AIGER or BTOR2, gzipped or not; - is standard input
    model: PathBuf,
    /// Only the cone of this property; may be repeated [default: the whole design]
    #[arg(short, long, value_name = "INDEX|NAME")]
    property: Vec<String>,
    #[command(flatten)]
    search: SearchArgs,
    #[command(flatten)]
    budget: BudgetArgs,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    general: GeneralArgs,
}

pub(super) fn run(args: DiameterArgs) -> Result<Status, Failure> {
    let budget = args.budget.budget();
    let options = args.search.options(budget);
    let state =
        Mutex::new(State { bound: 0, of_abstraction: None, display: Display::new(&args.general) });
    supervise(DiameterJob { args, options, state }, budget)
}

struct DiameterJob {
    args: DiameterArgs,
    options: Options,
    state: Mutex<State>,
}

struct State {
    bound: usize,
    of_abstraction: Option<usize>,
    display: Display,
}

impl Job for DiameterJob {
    fn work(&self, watch: &Watch) -> Result<Status, Failure> {
        let found = self.search(watch);
        self.state().display.close();
        watch.conclude(|| self.answer(found?, watch.stopped()))
    }

    fn tick(&self) -> Result<(), Failure> {
        let State { bound, display, .. } = &mut *self.state();
        display.refresh(|| format!("the diameter is at least {bound}"));
        Ok(())
    }

    fn give_up(&self, watch: &Watch) -> Result<Status, Failure> {
        let bound = self.state().bound;
        self.state().display.close();
        watch.conclude(|| self.answer(Diameter::AtLeast(bound), watch.stopped()))
    }
}

impl DiameterJob {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn search(&self, watch: &Watch) -> Result<Diameter, Failure> {
        let model = Model::read(&self.args.model, &self.args.limits.limits())?;
        let mut options = self.options.clone();
        options.properties = args::properties(&model, &self.args.property)?;
        Ok(proveprop::diameter(&model, &options, &watch.cancel, |progress| match progress {
            Progress::DiameterAtLeast(bound) => self.state().bound = bound,
            Progress::AbstractDiameter(steps) => self.state().of_abstraction = Some(steps),
            Progress::Warning(message) => self.state().display.warn(message),
            _ => {}
        })?)
    }

    fn answer(&self, found: Diameter, stopped: Option<Stop>) -> Result<Status, Failure> {
        let (line, meaning, status) = match found {
            Diameter::Exactly(diameter) => {
                let what = if self.args.property.is_empty() { "design" } else { "cone" };
                let meaning = format!(
                    "every reachable state of the {what} is reached within {}, so depth {} makes \
                     a bounded check a full proof",
                    summary::counted(diameter, "step", "steps"),
                    diameter + 1
                );
                (format!("diameter {diameter}\n"), meaning, Status::DONE)
            }
            Diameter::AtLeast(bound) => {
                let why = stopped.map_or("the search gave up", summary::why_stopped);
                let enough = self.state().of_abstraction.map_or(String::new(), |steps| {
                    format!(
                        ", but an abstraction has diameter {steps} and no failure within it, so \
                         the properties hold, and depth {} is enough for them",
                        steps + 1
                    )
                });
                (format!("diameter >= {bound}\n"), why.to_owned() + &enough, Status::GAVE_UP)
            }
        };
        output::print(line)?;
        self.state().display.note(&format!("{meaning} ({:.2} s)", START.elapsed().as_secs_f64()));
        Ok(status)
    }
}
