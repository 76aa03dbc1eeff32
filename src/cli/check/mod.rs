//! `proveprop check`: its options, and its work from reading the model to the certificate.

mod events;
mod files;
mod kept;
mod session;
mod stuck;
mod why;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use clap::Args;
use proveprop::{
    Engine, Error, Format, Model, Options, Outcome, Progress, Report, Shard, Verdict, WorkerName,
};

use super::args::{self, BudgetArgs, GeneralArgs, KindArgs, LimitArgs, SearchArgs};
use super::status::{Failure, Status};
use super::supervise::{Job, Watch, catch_crash, supervise};
use super::{export, machine, output};
use files::FileArgs;
use kept::Kept;
use session::Session;
use stuck::Stuck;
use why::{USUAL_DEPTH, WhyArgs, presat_depth};

pub(super) use files::save_report;
pub(super) use session::guess_format;

#[derive(Clone, Debug, Args)]
#[command(after_help = "Exit status: 10 a property fails, 20 all hold, 0 none fails within \
                        --depth, 30 gave up, 1 bad input, 2 bad arguments")]
pub(super) struct CheckArgs {
    /// AIGER or BTOR2, gzipped or not; - is standard input
    model: PathBuf,
    /// The algorithm
    #[arg(short, long, value_enum, default_value_t, ignore_case = true)]
    engine: Engine,
    /// Run only these workers of the engine
    #[arg(long, value_enum, value_name = "NAME,...", value_delimiter = ',', ignore_case = true)]
    workers: Vec<WorkerName>,
    /// Look at steps 0 to N - 1 only
    #[arg(short, long, value_name = "N")]
    depth: Option<usize>,
    /// A hint: the properties are meant to be inductive together over N steps
    #[arg(long, value_name = "N")]
    induction_depth: Option<usize>,
    /// Failures in steps 0 to N - 1 do not count
    #[arg(long, value_name = "N", default_value_t = 0)]
    skip: usize,
    /// Check this property; may be a list, or repeated [default: all]
    #[arg(short, long, value_name = "INDEX|NAME")]
    property: Vec<String>,
    /// Give every property its own verdict, instead of stopping at the first failure
    #[arg(short, long)]
    keep_going: bool,
    /// The bad signals are goals: find a trace for each
    #[arg(long)]
    cover: bool,
    #[command(flatten)]
    kind: KindArgs,
    /// Give each failure a shortest trace, however long that takes
    #[arg(long)]
    shortest: bool,
    /// Say that a property holds, for ever or within the depth, only after that has been checked
    #[arg(long)]
    certify: bool,
    /// Check share I of N of the properties; `merge` joins the reports
    #[arg(long, value_name = "I/N", conflicts_with = "property")]
    shard: Option<Shard>,
    /// Do only what this earlier report on the same model leaves open
    #[arg(long, value_name = "REPORT")]
    resume: Option<PathBuf>,
    /// Print the answer as HWMCC wants it
    #[arg(long, hide = true)]
    one_word: bool,
    #[command(flatten)]
    files: FileArgs,
    #[command(flatten)]
    why: WhyArgs,
    #[command(flatten)]
    search: SearchArgs,
    #[command(flatten)]
    budget: BudgetArgs,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    general: GeneralArgs,
}

pub(super) fn run(args: CheckArgs) -> Result<Status, Failure> {
    let budget = args.budget.budget();
    let mut options = args.search.options(budget);
    (options.engine, options.depth, options.skip) = (args.engine, args.depth, args.skip);
    (options.keep_going, options.cover, options.shard) = (args.keep_going, args.cover, args.shard);
    (options.certify, options.workers) = (args.certify, args.workers.clone());
    options.shortest = args.shortest;
    options.induction_depth =
        args.induction_depth.or(args.why.wants_induction().then_some(USUAL_DEPTH));
    options.still_inputs = args.why.still_inputs || args.why.explain_on.is_some();
    let has_induction = matches!(args.engine, Engine::Auto | Engine::Kind)
        && (args.workers.is_empty() || args.workers.contains(&WorkerName::Kind));
    if args.why.wants_induction() && !has_induction {
        return Err(Failure::Usage("a trace of induction needs the worker `kind`".into()));
    }
    options.keep_proofs = args.files.certificate.is_some() || args.files.proof.is_some();
    args.files.probe(&args.model, args.resume.as_deref(), &args.why.induction_trace)?;
    let session = Mutex::new(Session::new(&args)?);
    supervise(Check { args, options, session }, budget)
}

struct Check {
    args: CheckArgs,
    options: Options,
    session: Mutex<Session>,
}

impl Job for Check {
    fn work(&self, watch: &Watch) -> Result<Status, Failure> {
        let result = catch_crash(|| self.decide(watch));
        watch.conclude(|| self.session().finish(watch.stopped(), result))
    }

    fn tick(&self) -> Result<(), Failure> {
        self.session().tick()
    }

    fn give_up(&self, watch: &Watch) -> Result<Status, Failure> {
        watch.conclude(|| self.session().finish(watch.stopped(), Ok(())))
    }
}

impl Check {
    fn session(&self) -> MutexGuard<'_, Session> {
        self.session.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn decide(&self, watch: &Watch) -> Result<(), Failure> {
        let model = self.args.kind.read(&self.args.model, &self.args.limits.limits())?;
        let mut options = self.options.clone();
        options.memory = options
            .memory
            .map(|bytes| bytes.saturating_sub(machine::memory_in_use()).max(bytes / 8));
        options.properties = args::properties(&model, &self.args.property)?;
        options.resume = self.args.resume.as_ref().map(Report::read).transpose()?;
        let in_place = self.args.resume.as_ref().filter(|&to| self.args.files.replaces_report(to));
        let replaced = in_place.zip(options.resume.as_ref());
        if let Some((path, earlier)) = replaced {
            refuse_to_lose_verdicts(path, earlier, &options)?;
        }

        let why = &self.args.why;
        let twin = match why.explain_on.as_ref().filter(|&path| *path != self.args.model) {
            Some(path) => self.args.kind.read(path, &self.args.limits.limits())?,
            None => model.clone(),
        };
        let is_watched = why.wants_induction() || why.explain_on.is_some();
        if let (Some(steps), None, true) = (options.induction_depth, options.depth, is_watched) {
            self.session().watch(Stuck::new(
                twin.clone(),
                steps,
                why.induction_only,
                &watch.cancel,
            ));
        }

        let mut failure = None;
        let outcome = proveprop::check(&model, &options, &watch.cancel, |progress| {
            if let (Progress::Started(start), Some((_, earlier))) = (progress, replaced) {
                self.session().keep(Kept::new(earlier, start));
            }
            if let Err(error) = self.session().hear(progress) {
                failure.get_or_insert(error);
                watch.cancel.cancel();
            }
        });
        let outcome = outcome.map_err(|error| match (&error, &self.args.resume) {
            (Error::ForeignReport { .. }, Some(path)) => {
                Failure::Message(format!("{}: {error}", path.display()))
            }
            _ => error.into(),
        })?;
        self.session().adopt(&outcome.report);
        failure.map_or(Ok(()), Err)?;
        self.save_proofs(&model, &outcome, watch)?;
        self.explain((&twin, &options, &outcome.report), watch)
    }

    fn explain(&self, checked: (&Model, &Options, &Report), watch: &Watch) -> Result<(), Failure> {
        let (why, cancel, (model, options, _)) = (&self.args.why, &watch.cancel, checked);
        if let Some(conflict) = why.conflict(checked, cancel)? {
            let step = conflict.step;
            self.session().conflict(conflict)?;
            if why.presat && step < presat_depth(options) {
                self.session().withdraw_passes();
                let cause = format!("the constraints allow no trace that includes step {step}");
                return Err(Failure::Message(format!("{}: {cause}", model.name())));
            }
        } else if why.presat && cancel.is_cancelled() {
            self.session().withdraw_passes();
        }
        for (property, verdict) in why.never_enabled(checked, cancel) {
            self.session().never_enabled(property, verdict)?;
        }
        why.unneeded(checked, cancel).map_or(Ok(()), |found| self.session().unneeded(found))
    }

    fn save_proofs(&self, model: &Model, outcome: &Outcome, watch: &Watch) -> Result<(), Failure> {
        let is_proved = |property: &proveprop::PropertyReport| property.verdict == Verdict::Holds;
        let report = &outcome.report;
        if report.verdict != Verdict::Holds && !report.properties.iter().any(is_proved) {
            return Ok(());
        }
        if let Some(path) = &self.args.files.proof {
            output::save(path, outcome.explanation()?)?;
        }
        let Some(path) = &self.args.files.certificate else { return Ok(()) };
        self.session().await_certificate();
        match outcome.certificate(&watch.cancel) {
            Ok(certificate) => {
                output::save_with(path, |out| certificate.write(out, export::style_of(path)))?;
                self.session().certified(certificate.properties());
                if model.format() == Format::Aiger && model.liveness_count() > 0 && !model.is_live()
                {
                    self.session().warn(
                        "the certificate proves no justice property, so Certifaiger accepts it \
                         only for the model that `proveprop export` writes, which has none",
                    )?;
                }
                Ok(())
            }
            Err(Error::NoProof { cause, .. }) => self.session().lack_certificate(&cause),
            Err(error) => {
                self.session().withdraw_proofs();
                Err(error.into())
            }
        }
    }
}

/// A report that is resumed in place must not have a verdict on a property that is not asked about.
fn refuse_to_lose_verdicts(
    path: &Path,
    earlier: &Report,
    options: &Options,
) -> Result<(), Failure> {
    let named: BTreeSet<usize> = options.properties.iter().copied().collect();
    let is_asked = |index| {
        options.shard.is_none_or(|shard| shard.contains(index))
            && (named.is_empty() || named.contains(&index))
    };
    let mut decided = earlier.properties.iter().filter(|p| p.verdict != Verdict::Unknown);
    match decided.find(|property| !is_asked(property.index)) {
        Some(lost) => Err(Failure::Usage(format!(
            "{} would lose its verdict on property {}; give --report another file",
            path.display(),
            lost.index
        ))),
        None => Ok(()),
    }
}
