//! All that a running check shows and saves.
//!
//! The session keeps its own copy of the verdicts, so it can give the answer at any moment,
//! whatever the check is doing. It does so once, and is silent from then on.

use std::collections::BTreeSet;
use std::io::Read;
use std::path::Path;
use std::time::{Duration, Instant};

use proveprop::{
    Cause, Conflict, Discovery, Format, Helpers, Model, Progress, PropertyReport, Report, Stop,
    Unneeded, Verdict, Witness,
};

use super::args::CheckArgs;
use super::events::{Event, Events, Listener};
use super::files::save_waveform;
use super::helpers::HelperFile;
use super::kept::Kept;
use super::stuck::Stuck;
use crate::cli::display::Display;
use crate::cli::status::{Failure, Status};
use crate::cli::{START, output, summary};

/// Saving a growing report takes at most about one part in this many of the time.
const SAVING_SHARE: u32 = 10;
/// News of safe steps alone is saved at most this often.
const STEPS_SAVING_INTERVAL: Duration = Duration::from_secs(2);
/// The verdicts that are left at the end are printed this many at a time.
const BATCH: usize = 4096;

pub(super) struct Session {
    args: CheckArgs,
    report: Report,
    kept: Kept,
    display: Display,
    events: Events,
    /// It takes the place of the answer, and of the lines that say what an event says.
    listener: Option<Box<dyn Listener>>,
    /// The properties whose verdict has been passed on.
    announced: BTreeSet<usize>,
    announced_steps: usize,
    has_seen_a_failure: bool,
    owes_certificate: bool,
    stuck: Option<Stuck>,
    helpers: Option<HelperFile>,
    /// When the files should next be saved, if they are out of date.
    save_at: Option<Instant>,
    earliest_save: Instant,
}

impl Session {
    pub(super) fn new(
        args: &CheckArgs,
        listener: Option<Box<dyn Listener>>,
    ) -> Result<Self, Failure> {
        let mut report = Report::default();
        (report.cover, report.live, report.depth) = (args.cover, args.kind.live, args.depth);
        (report.skip, report.shard) = (args.skip, args.shard);
        Ok(Self {
            args: args.clone(),
            report,
            kept: Kept::default(),
            display: Display::new(&args.general),
            events: Events::open(args.files.events.as_deref())?,
            listener,
            announced: BTreeSet::new(),
            announced_steps: 0,
            has_seen_a_failure: false,
            owes_certificate: args.files.certificate.is_some(),
            stuck: None,
            helpers: None,
            save_at: None,
            earliest_save: *START,
        })
    }

    /// Takes what the saved report must have beside this run's verdicts.
    pub(super) fn keep(&mut self, kept: Kept) {
        self.kept = kept;
    }

    pub(super) fn watch(&mut self, stuck: Stuck) {
        self.stuck = Some(stuck);
    }

    pub(super) fn hear(&mut self, progress: Progress<'_>) -> Result<(), Failure> {
        match progress {
            _ if self.report.finished => {}
            Progress::Started(report) => {
                self.report = report.clone();
                self.report.warnings.clear();
                self.save_within(Duration::ZERO);
                if let Some(listener) = &mut self.listener {
                    let properties = report.properties.iter().map(|own| own.index).collect();
                    listener.hear(&Event::Asked { properties })?;
                }
            }
            Progress::Decided { property, witness, .. } => self.decided(property, witness)?,
            Progress::SafeSteps { property, steps, .. } => {
                if let Some(entry) = self.report.property_mut(property) {
                    entry.steps_checked = steps;
                }
                self.save_within(STEPS_SAVING_INTERVAL);
            }
            Progress::Activity { task, doing, has_ended, .. } => {
                self.display.activity(task, doing, has_ended)
            }
            Progress::InductionFails => self.stuck.iter_mut().for_each(Stuck::induction_failed),
            Progress::Invariants(more) => {
                self.stuck.iter_mut().for_each(|stuck| stuck.invariants.add(more));
                self.helpers.iter_mut().for_each(|file| file.add(more));
            }
            Progress::Warning(message) => self.warn(message)?,
            _ => {}
        }
        Ok(())
    }

    fn decided(
        &mut self,
        property: &PropertyReport,
        witness: Option<&Witness>,
    ) -> Result<(), Failure> {
        if let Some(entry) = self.report.property_mut(property.index) {
            *entry = property.clone();
        }
        self.report.witnesses.extend(witness.map(|witness| (property.index, witness.to_string())));
        self.save_within(Duration::ZERO);
        self.stuck.iter_mut().for_each(Stuck::decided);
        let announced = self.announce(&[property.index]);
        if let Some(witness) = witness {
            let is_first = !std::mem::replace(&mut self.has_seen_a_failure, true);
            self.listener.iter_mut().for_each(|listener| listener.failure(witness));
            self.args.files.save_failure(witness, property.name.as_deref(), is_first)?;
        }
        announced
    }

    /// Passes on the report's verdicts on these properties, but none for a second time.
    fn announce(&mut self, indices: &[usize]) -> Result<(), Failure> {
        let report = &self.report;
        let fresh = indices.iter().filter(|&&index| self.announced.insert(index));
        let fresh: Vec<_> = fresh.filter_map(|&index| report.property(index)).collect();
        if self.answers_each_property() && self.listener.is_none() && !fresh.is_empty() {
            let format = self.format();
            let answers =
                fresh.iter().map(|p| summary::answer_of(report, format, p.index, p.verdict));
            self.print(&answers.collect::<String>())?;
            self.display.notes(fresh.iter().map(|p| summary::verdict_line(p, report)));
        }
        let event =
            |property| Event::Verdict { property, witness: report.witnesses.get(&property.index) };
        self.events.send(&mut self.listener, fresh.into_iter().map(event))
    }

    pub(super) fn warn(&mut self, message: &str) -> Result<(), Failure> {
        if self.report.finished {
            return Ok(());
        }
        self.report.warnings.push(message.to_owned());
        self.display.warn(message);
        self.events.send(&mut self.listener, [Event::Warning { message }])
    }

    /// Takes the library's final report in place of the copy.
    pub(super) fn adopt(&mut self, report: &Report) {
        self.stuck = None;
        if !self.report.finished {
            let earlier = std::mem::replace(&mut self.report, report.clone());
            if report.verdict == Verdict::Unknown {
                (self.report.breaks_induction, self.report.cause) =
                    (earlier.breaks_induction, earlier.cause);
            }
            (self.report.finished, self.report.stopped) = (false, None);
        }
    }

    pub(super) fn conflict(&mut self, conflict: Conflict) -> Result<(), Failure> {
        self.for_people(|display| display.warn(&summary::conflict_line(&conflict)));
        self.report.dead_end = Some(conflict.step);
        self.events
            .send(&mut self.listener, [Event::Conflict(self.report.conflict.insert(conflict))])
    }

    pub(super) fn never_enabled(&mut self, index: usize, verdict: Verdict) -> Result<(), Failure> {
        let is_live = self.report.live;
        if let Some(entry) = self.report.property_mut(index) {
            entry.never_enabled = Some(verdict);
            let line = summary::never_enabled_line(entry, is_live);
            self.for_people(|display| display.warn(&line));
        }
        self.events.send(&mut self.listener, [Event::NeverEnabled { index, verdict }])
    }

    pub(super) fn unneeded(&mut self, unneeded: Unneeded) -> Result<(), Failure> {
        self.for_people(|display| display.notes(summary::unneeded_lines(&unneeded)));
        self.events
            .send(&mut self.listener, [Event::Unneeded(self.report.unneeded.insert(unneeded))])
    }

    /// From now on, the file of `--helpers` has what is proved so far.
    pub(super) fn keep_helpers(&mut self, model: &Model) {
        self.helpers = self.args.files.helpers.as_deref().map(|path| HelperFile::new(path, model));
    }

    pub(super) fn helpers(&mut self, helpers: &Helpers) -> Result<(), Failure> {
        let Some(file) = self.helpers.take() else { return Ok(()) };
        output::save(&file.path, helpers.to_string())?;
        let (count, enough, steps) =
            (helpers.assertions().len(), helpers.is_enough(), helpers.steps());
        self.for_people(|display| display.note(&summary::helpers_line(helpers, &file.path)));
        self.events.send(&mut self.listener, [Event::Helpers { count, enough, steps }])
    }

    pub(super) fn discovered(&mut self, found: Discovery) -> Result<(), Failure> {
        // They were asked for, so `--quiet` keeps them.
        self.for_people(|display| {
            display.aside(|| summary::fact_lines(&found).iter().for_each(output::say))
        });
        self.report.facts = found.facts;
        self.events.send(
            &mut self.listener,
            [Event::Facts { facts: &self.report.facts, first_step: found.first_step }],
        )
    }

    /// Forgets the passes, because it is not known that some trace backs them.
    pub(super) fn withdraw_passes(&mut self) {
        for entry in self.report.properties.iter_mut().filter(|p| p.verdict != Verdict::Fails) {
            (entry.verdict, entry.certified) = (Verdict::Unknown, false);
        }
    }

    fn show_induction(&mut self) -> Result<(), Failure> {
        let Some(stuck) = &mut self.stuck else { return Ok(()) };
        let Some(Cause { trace, registers, .. }) = stuck.poll(&self.report) else { return Ok(()) };
        let (index, step, depth) = (trace.property(), trace.step(), stuck.steps);
        (self.report.breaks_induction, self.report.cause) =
            (Some(index), registers.into_iter().collect());
        if let Some(path) = &self.args.why.induction_trace {
            save_waveform(path, &trace)?;
            let path = path.display();
            self.display
                .note(&format!("property b{index} breaks {depth}-induction, as {path} shows"));
            self.display.notes(summary::cause_line(&self.report.cause));
        }
        self.events.send(
            &mut self.listener,
            [Event::Induction {
                index,
                step,
                depth,
                cause: &self.report.cause,
                witness: &trace.to_string(),
            }],
        )?;
        self.listener.iter_mut().for_each(|listener| listener.induction(&trace));
        stuck.end();
        Ok(())
    }

    pub(super) fn await_certificate(&mut self) {
        self.display.activity("certify", "checking the certificate", false);
    }

    pub(super) fn certified(&mut self, properties: &[usize]) {
        self.owes_certificate = false;
        for entry in &mut self.report.properties {
            entry.certified |=
                entry.verdict == Verdict::Holds && properties.binary_search(&entry.index).is_ok();
        }
    }

    pub(super) fn lack_certificate(&mut self, cause: &str) -> Result<(), Failure> {
        let has_proof = self.report.properties.iter().any(|p| p.verdict == Verdict::Holds);
        if std::mem::take(&mut self.owes_certificate) && has_proof {
            self.warn(&format!("no certificate was written: {cause}"))?;
        }
        Ok(())
    }

    /// Forgets that anything was proved, because the proofs did not check.
    pub(super) fn withdraw_proofs(&mut self) {
        for entry in self.report.properties.iter_mut().filter(|p| p.verdict == Verdict::Holds) {
            (entry.verdict, entry.reason) = (Verdict::Unknown, Some("its proof was wrong".into()));
        }
    }

    /// Updates the display and the files.
    pub(super) fn tick(&mut self) -> Result<(), Failure> {
        if self.report.finished {
            return Ok(());
        }
        self.display.refresh(|| summary::state(&self.report));
        self.announce_steps()?;
        self.show_induction()?;
        self.helpers.iter_mut().try_for_each(HelperFile::save_if_due)?;
        self.save_if_due()
    }

    fn announce_steps(&mut self) -> Result<(), Failure> {
        match summary::safe_steps(&self.report) {
            Some(steps) if steps > self.announced_steps => {
                self.announced_steps = steps;
                self.events.send(&mut self.listener, [Event::Steps { steps }])
            }
            _ => Ok(()),
        }
    }

    fn save_within(&mut self, delay: Duration) {
        let due = (Instant::now() + delay).max(self.earliest_save);
        self.save_at = Some(self.save_at.map_or(due, |earlier| earlier.min(due)));
    }

    fn save_if_due(&mut self) -> Result<(), Failure> {
        let now = Instant::now();
        if self.save_at.take_if(|due| *due <= now).is_some() {
            self.sum_up();
            self.args.files.save_all(&self.report, &self.kept, false)?;
            self.earliest_save = now + now.elapsed() * SAVING_SHARE;
        }
        Ok(())
    }

    fn sum_up(&mut self) {
        self.report.seconds = START.elapsed().as_millis() as f64 / 1000.0;
        self.report.sum_up();
    }

    /// Saves the files and gives the answer, or the error that ended the work.
    pub(super) fn finish(
        &mut self,
        stopped: Option<Stop>,
        result: Result<(), Failure>,
    ) -> Result<Status, Failure> {
        self.display.close();
        let result = result.and_then(|()| self.lack_certificate("the run was stopped first"));
        self.sum_up();
        let is_unsettled = summary::safe_steps(&self.report).is_some()
            && self.answers_each_property()
            || self.report.verdict == Verdict::Unknown;
        self.report.stopped =
            if result.is_ok() { stopped.filter(|_| is_unsettled) } else { Some(Stop::Error) };
        self.report.finished = true;
        // Before the model has been read, an earlier report may know more than this one.
        let is_news = self.report.model.is_some() || result.is_ok() && self.args.resume.is_none();
        let saved =
            if is_news { self.args.files.save_all(&self.report, &self.kept, true) } else { Ok(()) };
        // An answer that was found is given even if a file could not be saved.
        let is_answer = matches!(result, Ok(()) | Err(Failure::Write { .. }));
        let answered = if is_answer { self.answer() } else { Ok(()) };
        result.and(saved).and(answered)?;
        Ok(self.report.verdict.into())
    }

    fn answer(&mut self) -> Result<(), Failure> {
        let all: Vec<usize> = self.report.properties.iter().map(|entry| entry.index).collect();
        all.chunks(BATCH).try_for_each(|indices| self.announce(indices))?;
        let report = &self.report;
        if self.listener.is_none()
            && (!self.answers_each_property() || report.properties.is_empty())
        {
            let answer = match (self.args.one_word, report.verdict) {
                (false, _) => summary::answer(report, self.format()),
                (_, Verdict::Fails) => "sat\n".to_owned(),
                (_, Verdict::Holds) => "unsat\n".to_owned(),
                _ => "unknown\n".to_owned(),
            };
            self.print(&answer)?;
            self.display.notes(summary::highlights(report));
        }
        self.display.note(&summary::closing_line(report));
        let Report { verdict, stopped, dead_end, no_fair_run, .. } = *report;
        self.events
            .send(&mut self.listener, [Event::End { verdict, stopped, dead_end, no_fair_run }])
    }

    /// The finished report, less its witnesses.
    pub(super) fn take_report(&mut self) -> Option<Report> {
        self.report.witnesses.clear();
        self.report.finished.then(|| self.report.clone())
    }

    fn for_people(&self, show: impl FnOnce(&Display)) {
        self.listener.is_none().then(|| show(&self.display));
    }

    fn answers_each_property(&self) -> bool {
        self.args.keep_going || self.args.cover
    }

    fn print(&self, answer: &str) -> Result<(), Failure> {
        match self.events {
            Events::StandardOutput => Ok(()),
            _ => self.display.aside(|| output::print(answer)),
        }
    }

    fn format(&self) -> Format {
        self.report.model.as_ref().map_or_else(|| guess_format(&self.args.model), |m| m.format)
    }
}

/// The format of a model that was not read in time, from its first bytes or else its name.
pub(in crate::cli) fn guess_format(path: &Path) -> Format {
    let mut start = [0];
    if path.is_file() {
        std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut start)).ok();
    }
    let is_named_btor =
        path.file_name().is_some_and(|name| name.to_string_lossy().contains(".btor"));
    match start {
        [b'a'] => Format::Aiger,
        [b';' | b'0'..=b'9'] => Format::Btor2,
        _ if is_named_btor => Format::Btor2,
        _ => Format::Aiger,
    }
}
