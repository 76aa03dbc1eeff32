//! What `check` finds out beside the verdicts: conflicts, idle assertions and unneeded parts.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::Args;
use proveprop::{Cancel, Conflict, Engine, Model, Options, Report, Unneeded, Verdict};

use crate::cli::START;
use crate::cli::status::Failure;
use crate::cli::supervise::within;

/// The depth of induction, and of `--presat` in a proof, if none is given. It is SymbiYosys's.
pub(super) const USUAL_DEPTH: usize = 20;
/// A search that nobody asked for takes this share of the time so far, or at least this long, which
/// is a tenth of the shortest SymbiYosys jobs.
const BRIEF_SHARE: f64 = 0.05;
const BRIEF: Duration = Duration::from_millis(30);
/// A vacuous pass is rare and grave, so the search for its cause may take longer.
const CONFLICT_TIME: Duration = Duration::from_secs(1);
/// A weaker model gets this many times as long as the proof took, and at least this long.
const WEAKER_FACTOR: u32 = 3;
const WEAKER_TIME: Duration = Duration::from_secs(1);

#[derive(Clone, Debug, Args)]
#[command(next_help_heading = "Why")]
pub(in crate::cli) struct WhyArgs {
    /// If induction fails and nothing is decided for a while, save its trace as a waveform
    #[arg(long, value_name = "FILE", conflicts_with = "depth")]
    pub(super) induction_trace: Option<PathBuf>,
    /// Give up at that point
    #[arg(long, conflicts_with = "depth")]
    pub(super) induction_only: bool,
    /// Constraints that leave no trace within the depth are an error
    #[arg(long)]
    pub(in crate::cli) presat: bool,
    /// Name the assertions that are never enabled
    #[arg(long)]
    never_enabled: bool,
    /// After a proof, name the constraints and registers that it can do without
    #[arg(long, conflicts_with = "depth")]
    pub(super) unneeded: bool,
    /// Hold still the inputs of a witness that do not matter, and say which do
    #[arg(long)]
    pub(super) still_inputs: bool,
    /// Print facts that are proved of the outputs, found by partial quantifier elimination
    #[arg(long)]
    discover: bool,
    /// The same of this signal; may be a list, or repeated
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    pub(in crate::cli) discover_about: Vec<String>,
    /// When all work after the verdicts must end
    #[arg(skip)]
    pub(in crate::cli) deadline: Option<Instant>,
    /// Do what is cheap of the above, as a SymbiYosys job does
    #[arg(skip)]
    pub(in crate::cli) unasked: bool,
}

impl WhyArgs {
    pub(super) fn wants_induction(&self) -> bool {
        self.induction_trace.is_some() || self.induction_only
    }

    pub(in crate::cli) fn wants_facts(&self) -> bool {
        self.discover || !self.discover_about.is_empty()
    }

    /// The constraints that end every trace, if the check has found that some do, or on request.
    pub(super) fn conflict(
        &self,
        (model, options, report): (&Model, &Options, &Report),
        cancel: &Cancel,
    ) -> Result<Option<Conflict>, Failure> {
        if self.presat && (report.verdict != Verdict::Fails || options.cover) {
            let found = proveprop::conflict(model, presat_depth(options), cancel)?;
            if let Some(conflict) = found {
                return Ok(Some(conflict));
            }
        }
        let (Some(step), model) = (report.dead_end, model.clone()) else { return Ok(None) };
        let search = move |cancel: &Cancel| proveprop::conflict(&model, step + 1, cancel).ok()?;
        Ok(within(brief().max(CONFLICT_TIME), cancel, search).flatten())
    }

    /// The passed properties whose enables are never true, each with how far that is known.
    pub(super) fn never_enabled(
        &self,
        (model, options, report): (&Model, &Options, &Report),
        cancel: &Cancel,
    ) -> Vec<(usize, Verdict)> {
        let is_wanted = self.never_enabled || self.unasked;
        let has_stopped = report.verdict == Verdict::Fails && !options.keep_going;
        if !is_wanted || has_stopped || options.cover || report.dead_end == Some(0) {
            return Vec::new();
        }
        let (enables, mut properties) = model.enables();
        let passed = |verdict| matches!(verdict, Verdict::Holds | Verdict::Bounded);
        properties.retain(|&index| report.property(index).is_some_and(|own| passed(own.verdict)));
        if properties.is_empty() {
            return Vec::new();
        }
        let mut search = plain(options, properties);
        search.keep_going = true;
        let time = if self.never_enabled { Duration::MAX } else { brief() };
        let found = within(time, cancel, move |cancel| {
            proveprop::check(&enables, &search, cancel, |_| {}).ok()
        });
        let entries = found.flatten().into_iter().flat_map(|outcome| outcome.report.properties);
        let idle = entries.filter_map(|entry| match entry.verdict {
            Verdict::Holds | Verdict::Bounded => Some((entry.index, entry.verdict)),
            _ => None,
        });
        idle.collect()
    }

    /// What the proved properties can do without, on request.
    pub(super) fn unneeded(
        &self,
        (model, options, report): (&Model, &Options, &Report),
        cancel: &Cancel,
    ) -> Option<Unneeded> {
        if !self.unneeded {
            return None;
        }
        let proved = report.properties.iter().filter(|entry| entry.verdict == Verdict::Holds);
        let search = plain(options, proved.map(|entry| entry.index).collect());
        let time = (Duration::from_secs_f64(report.seconds) * WEAKER_FACTOR).max(WEAKER_TIME);
        let holds = |weaker: &Model| {
            let (weaker, search) = (weaker.clone(), search.clone());
            let check = move |cancel: &Cancel| proveprop::check(&weaker, &search, cancel, |_| {});
            !cancel.is_cancelled()
                && within(time, cancel, check).is_some_and(|found| {
                    found.is_ok_and(|own| own.report.verdict == Verdict::Holds)
                })
        };
        (!search.properties.is_empty()).then(|| proveprop::unneeded(model, holds))
    }
}

/// The steps in which `--presat` wants a trace.
pub(super) fn presat_depth(options: &Options) -> usize {
    options.depth.or(options.induction_depth).unwrap_or(USUAL_DEPTH)
}

/// The same means and steps, for a question about these properties that needs no evidence.
fn plain(options: &Options, properties: Vec<usize>) -> Options {
    let mut plain = options.clone();
    (plain.properties, plain.shard, plain.resume) = (properties, None, None);
    (plain.engine, plain.workers) = (Engine::Auto, Vec::new());
    (plain.certify, plain.keep_proofs) = (false, false);
    (plain.keep_going, plain.cover, plain.still_inputs) = (false, false, false);
    (plain.shortest, plain.cache, plain.keep_invariants) = (false, None, false);
    plain
}

fn brief() -> Duration {
    START.elapsed().mul_f64(BRIEF_SHARE).max(BRIEF)
}
