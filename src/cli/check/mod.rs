//! `proveprop check`: its work from reading the model to the certificate.

mod args;
mod events;
mod files;
mod helpers;
mod kept;
mod session;
mod stuck;
mod subject;
mod why;

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use proveprop::{Cancel, Error, Format, Model, Options, Outcome, Progress, Report, Verdict};

use super::status::{Failure, Status};
use super::supervise::{Job, Watch, catch_crash, supervise, until};
use super::{export, machine, output};
use kept::Kept;
use session::Session;
use stuck::Stuck;
use why::presat_depth;

pub(super) use args::CheckArgs;
pub(super) use events::{Event, Listener};
pub(super) use files::save_report;
pub(super) use session::guess_format;
pub(super) use subject::Subject;

pub(super) fn run(args: CheckArgs) -> Result<Status, Failure> {
    let options = args.options()?;
    Check::new(args, options, None, None)?.supervised()
}

/// Checks a model that has been made already, and returns the report less its witnesses.
pub(super) fn run_for(
    args: CheckArgs,
    options: Options,
    subject: Subject,
    listener: Box<dyn Listener>,
) -> Result<Report, Failure> {
    let check = Check::new(args, options, Some(subject), Some(listener))?;
    let session = Arc::clone(&check.session);
    check.supervised()?;
    let mut session = session.lock().unwrap_or_else(PoisonError::into_inner);
    session.take_report().ok_or_else(|| Failure::Message("the check could not be ended".into()))
}

struct Check {
    args: CheckArgs,
    options: Options,
    /// `None` if the model is still to be read.
    subject: Option<Subject>,
    session: Arc<Mutex<Session>>,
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
    fn new(
        args: CheckArgs,
        options: Options,
        subject: Option<Subject>,
        listener: Option<Box<dyn Listener>>,
    ) -> Result<Self, Failure> {
        args.files.probe(&args.model, args.resume.as_deref(), &args.why.induction_trace)?;
        let session = Arc::new(Mutex::new(Session::new(&args, listener)?));
        Ok(Self { args, options, subject, session })
    }

    fn supervised(self) -> Result<Status, Failure> {
        let budget = self.args.budget.budget();
        supervise(self, budget)
    }

    fn session(&self) -> MutexGuard<'_, Session> {
        self.session.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn read(&self) -> Result<Subject, Failure> {
        let model = self.args.kind.read(&self.args.model, &self.args.limits.limits())?;
        let properties = super::args::properties(&model, &self.args.property)?;
        Ok(Subject { words: model.clone(), model, filed: None, observed: None, properties })
    }

    fn decide(&self, watch: &Watch) -> Result<(), Failure> {
        let Subject { model, filed, words, observed, properties } =
            self.subject.clone().map_or_else(|| self.read(), Ok)?;
        let mut options = self.options.clone();
        // A proof is written in words, while a certificate is about the file.
        options.keep_proofs &= filed.is_none() || self.args.files.proof.is_some();
        options.memory = options
            .memory
            .map(|bytes| bytes.saturating_sub(machine::memory_in_use()).max(bytes / 8));
        options.properties = properties;
        options.resume = self.args.resume.as_ref().map(Report::read).transpose()?;
        let in_place = self.args.resume.as_ref().filter(|&to| self.args.files.replaces_report(to));
        let replaced = in_place.zip(options.resume.as_ref());
        if let Some((path, earlier)) = replaced {
            refuse_to_lose_verdicts(path, earlier, &options)?;
        }

        let why = &self.args.why;
        let is_watched = why.wants_induction() || why.unasked;
        if let (Some(steps), None, true) = (options.induction_depth, options.depth, is_watched) {
            self.session().watch(Stuck::new(
                words.clone(),
                steps,
                why.induction_only,
                &options.workers,
                &watch.cancel,
            ));
        }

        self.session().keep_helpers(&words);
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
        if let Some(path) = self.args.files.proof.as_ref().filter(|_| has_proofs(&outcome.report)) {
            output::save(path, outcome.explanation()?)?;
        }
        match filed {
            None => self.save_certificate(&model, &outcome, watch)?,
            Some(filed) if self.args.files.certificate.is_some() => {
                if let Some(again) = prove_again(&filed, &options, &outcome.report, &watch.cancel)?
                {
                    self.save_certificate(&filed, &again, watch)?;
                }
            }
            Some(_) => {}
        }
        self.explain((&words, &options, &outcome.report), watch)?;
        if self.args.files.helpers.is_some() {
            let helpers = until(why.deadline, &watch.cancel, |cancel| {
                outcome.helpers(presat_depth(&options), cancel)
            })?;
            self.session().helpers(&helpers)?;
        }
        if why.wants_facts() {
            let (model, signals) =
                observed.as_ref().map_or((&words, &why.discover_about[..]), |own| (own, &[]));
            let found = until(why.deadline, &watch.cancel, |cancel| {
                proveprop::discover(model, signals, &options, cancel)
            })??;
            self.session().discovered(found)?;
        }
        Ok(())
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

    fn save_certificate(
        &self,
        model: &Model,
        outcome: &Outcome,
        watch: &Watch,
    ) -> Result<(), Failure> {
        let Some(path) =
            self.args.files.certificate.as_ref().filter(|_| has_proofs(&outcome.report))
        else {
            return Ok(());
        };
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

fn has_proofs(report: &Report) -> bool {
    report.verdict == Verdict::Holds
        || report.properties.iter().any(|own| own.verdict == Verdict::Holds)
}

/// Proves what holds by a report once more, with its proofs kept, in another form of the model.
fn prove_again(
    model: &Model,
    options: &Options,
    report: &Report,
    cancel: &Cancel,
) -> Result<Option<Outcome>, Failure> {
    let proved = report.properties.iter().filter(|own| own.verdict == Verdict::Holds);
    let mut again = options.clone();
    (again.properties, again.shard, again.resume) =
        (proved.map(|own| own.index).collect(), None, None);
    (again.keep_proofs, again.certify, again.depth, again.cache) = (true, false, None, None);
    if again.properties.is_empty() {
        return Ok(None);
    }
    let outcome = proveprop::check(model, &again, cancel, |_| {})?;
    match outcome.witnesses.first().map(|witness| witness.property()) {
        None => Ok(Some(outcome)),
        Some(index) => Err(Failure::Message(format!(
            "internal error: property {index} was proved, but fails in {}",
            model.name()
        ))),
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
