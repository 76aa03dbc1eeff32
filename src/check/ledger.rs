//! The verdicts of a running check. Each property is closed once, and the caller is told at once.
//!
//! A claim that contradicts a replayed failure is an error, and the failure stands.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Instant;

use super::Progress;
use super::resume::{refuse_foreign, replay_stored};
use crate::cache::Recalled;
use crate::circuit::PropertyId;
use crate::format::{ModelReport, PropertyReport, Report, Stop, Verdict};
use crate::worker::{Reason, Standing, Statistics};
use crate::{Cancel, Error, Model, Options, Witness};

pub(super) struct Ledger<'a> {
    report: Report,
    open: BTreeSet<usize>,
    witnesses: Vec<Witness>,
    /// The report that is resumed.
    earlier: Option<&'a Report>,
    /// Its failures that lie beyond the depth: the step, by property.
    beyond_depth: BTreeMap<usize, usize>,
    /// A step that no trace includes, if a proof rests on that.
    pub(super) proved_dead_end: Option<usize>,
    /// With `certify`, the open properties that have reached the depth and wait for the audit.
    unchecked_bounds: Option<Vec<PropertyId>>,
    keep_going: bool,
    start: Instant,
    /// `None` until the report has all that is known at the start.
    listener: Option<Listener<'a>>,
}

type Listener<'a> = &'a mut dyn FnMut(Progress<'_>);

/// Who found a verdict, under the names of the report, and what it counted on the way.
pub(super) struct Credit {
    pub(super) engine: String,
    pub(super) worker: String,
    pub(super) statistics: Statistics,
}

/// Why properties hold, to follow the words "holds:".
pub(super) fn describe(reason: Reason) -> String {
    match reason {
        Reason::Simplified => "simplification leaves no way to fail".to_owned(),
        Reason::Diameter(diameter) => format!("no failure within diameter {diameter}"),
        Reason::ExpandedDiameter(diameter) => {
            format!("no failure within diameter {diameter} of the expanded initial states")
        }
        Reason::AbstractDiameter(diameter) => {
            format!("no failure within diameter {diameter} of an abstraction")
        }
        Reason::Equations(1) => "linear equations over the data".to_owned(),
        Reason::Equations(states) => format!("linear equations for {states} states of the control"),
        Reason::Terms(states) => format!("no step leaves {states} states whose data are terms"),
        Reason::Invariant(1) => "an inductive invariant of 1 lemma".to_owned(),
        Reason::Invariant(lemmas) => format!("an inductive invariant of {lemmas} lemmas"),
        Reason::Lemmas(1) => "induction with 1 lemma about words".to_owned(),
        Reason::Lemmas(lemmas) => format!("induction with {lemmas} lemmas about words"),
        Reason::Induction(steps) => format!("{steps}-induction"),
        Reason::Recurrences(times) => format!("its signals are all true at most {times} times"),
        Reason::NoLoop(states) => format!("no loop of its {states} reachable states is fair"),
        Reason::Shoals(shoals) => {
            format!("every way to its signals ends in one of {shoals} shoals")
        }
        Reason::DeadEnd(steps) => format!("the constraints end every trace within {steps} steps"),
    }
}

impl<'a> Ledger<'a> {
    /// Lists the properties, and closes those that need no engine.
    pub(super) fn open(
        model: &Model,
        options: &'a Options,
        (selected, recalled): (&[usize], Recalled),
        listener: Listener<'a>,
    ) -> Result<Self, Error> {
        if options.keep_proofs && options.skip > 0 {
            return Err(Error::request("a proof that skips steps is no proof about the model"));
        }
        let report = blank_report(model, options, selected);
        if let Some(earlier) = &options.resume {
            refuse_foreign(earlier, &report)?;
        }
        let mut ledger = Self {
            report,
            open: selected.iter().copied().collect(),
            witnesses: Vec::new(),
            earlier: options.resume.as_ref(),
            beyond_depth: BTreeMap::new(),
            proved_dead_end: None,
            unchecked_bounds: options.certify.then(Vec::new),
            keep_going: options.decides_every_property(),
            start: Instant::now(),
            listener: None,
        };
        if model.property_count() == 0 {
            ledger.warn("the model has no property, so there is nothing to check");
        }
        if options.depth == Some(0) {
            ledger.warn("the depth is 0, so no step is checked");
        }
        if let count @ 1.. = model.liveness_count()
            && !model.is_live()
        {
            ledger.warn(&format!(
                "liveness (justice) properties are not checked; there are {count}, for --live"
            ));
        }
        if let Some(earlier) = &options.resume {
            ledger.resume(earlier, model, options);
        }
        ledger.recall(recalled, options);
        selected.iter().for_each(|&index| ledger.safe_steps(PropertyId(index), options.skip));
        ledger.introduce(listener);
        Ok(ledger)
    }

    fn introduce(&mut self, listener: Listener<'a>) {
        listener(Progress::Started(&self.report));
        self.report.warnings.iter().for_each(|warning| listener(Progress::Warning(warning)));
        // Those that were taken over have the order of the properties.
        let mut witnesses = self.witnesses.iter().peekable();
        for property in &self.report.properties {
            if !self.open.contains(&property.index) {
                let witness = witnesses.next_if(|witness| witness.property() == property.index);
                listener(Progress::Decided { property, witness });
            }
        }
        self.listener = Some(listener);
    }

    pub(super) fn tell(&mut self, progress: Progress<'_>) {
        if let Some(listener) = &mut self.listener {
            listener(progress);
        }
    }

    /// Takes over all that an earlier report settles. Its witnesses are replayed first.
    fn resume(&mut self, earlier: &Report, model: &Model, options: &Options) {
        for known in &earlier.properties {
            if !self.open.contains(&known.index) {
                continue;
            }
            let entry = PropertyReport { resumed: true, cached: false, ..known.clone() };
            let proof_is_enough = !options.keep_proofs
                && (known.certified || !options.certify && !earlier.lacks_base_case(known));
            let depth = options.depth.filter(|&depth| depth <= known.steps_checked);
            let is_checked = known.certified && earlier.depth >= depth;
            let mut witness = replay_stored(earlier, known, model);
            let late = witness.take_if(|own| options.depth.is_some_and(|end| own.step() >= end));
            self.beyond_depth.extend(late.map(|witness| (known.index, witness.step())));
            if witness.is_some() || known.verdict == Verdict::Holds && proof_is_enough {
                self.record(entry, witness);
            } else if depth.is_none() {
                self.safe_steps(PropertyId(known.index), known.steps_checked);
            } else if is_checked || !options.certify {
                let certified = is_checked && known.verdict == Verdict::Bounded;
                self.bounded(PropertyId(known.index), |own| PropertyReport {
                    certified,
                    resumed: true,
                    ..own
                });
            }
        }
        if let Some((index, step)) = self.beyond_depth.first_key_value() {
            self.warn(&format!(
                "the earlier report has failures beyond the depth, such as that of property \
                 b{index} at step {step}"
            ));
        }
        if let Some(step) = earlier.dead_end {
            self.dead_end(step);
        }
        if earlier.no_fair_run {
            self.no_fair_run();
        }
    }

    /// Takes over all that the cache settles.
    fn recall(&mut self, recalled: Recalled, options: &Options) {
        for (index, (known, witness)) in recalled.properties {
            let Some(own) = self.closing(PropertyId(index)) else { continue };
            let entry = PropertyReport {
                index,
                name: own.name,
                seconds: own.seconds,
                cached: true,
                ..known
            };
            let is_within = |step: usize| options.depth.is_none_or(|depth| step < depth);
            let is_trusted = entry.certified || !options.certify;
            if let Some(witness) = witness.filter(|own| is_within(own.step())) {
                let (step, loop_start) = (Some(witness.step()), witness.loop_start());
                let inputs_that_matter = witness.inputs_that_matter().map(<[usize]>::to_vec);
                self.record(
                    PropertyReport { step, loop_start, inputs_that_matter, ..entry },
                    Some(witness),
                );
            } else if entry.verdict == Verdict::Holds && is_trusted && !options.keep_proofs {
                self.record(entry, None);
            } else if !is_within(entry.steps_checked)
                && is_trusted
                && entry.verdict != Verdict::Holds
            {
                let certified = entry.certified;
                self.bounded(PropertyId(index), |own| PropertyReport {
                    certified,
                    cached: true,
                    ..own
                });
            } else if !options.wants_proofs() {
                self.safe_steps(PropertyId(index), entry.steps_checked);
            }
        }
        self.witnesses.sort_by_key(Witness::property);
        self.proved_dead_end = recalled.dead_end;
    }

    pub(super) fn cached_proofs(&self) -> impl Iterator<Item = PropertyId> {
        let cached =
            self.report.properties.iter().filter(|own| own.cached && own.verdict == Verdict::Holds);
        cached.map(|own| PropertyId(own.index))
    }

    pub(super) fn has_cached(&self) -> bool {
        self.report.properties.iter().any(|own| own.cached)
    }

    pub(super) fn report(&self) -> &Report {
        &self.report
    }

    pub(super) fn open_properties(&self) -> impl Iterator<Item = PropertyId> {
        self.open.iter().copied().map(PropertyId)
    }

    pub(super) fn is_open(&self, property: PropertyId) -> bool {
        self.open.contains(&property.0)
    }

    pub(super) fn standing(&self, property: PropertyId) -> Standing {
        match self.report.property(property.0) {
            Some(entry) if entry.verdict == Verdict::Holds => Standing::Proved,
            Some(entry) if entry.verdict == Verdict::Unknown && self.is_open(property) => {
                Standing::Open
            }
            _ => Standing::Closed,
        }
    }

    /// The steps that this run has found safe. An earlier report cannot be checked on that.
    pub(super) fn own_safe_steps(&self, property: PropertyId) -> usize {
        let steps = self.report.property(property.0).map_or(0, |entry| entry.steps_checked);
        let is_stored = self.stored(property.0).is_some_and(|own| own.steps_checked >= steps);
        if is_stored { self.report.skip } else { steps }
    }

    pub(super) fn has(&self, verdict: Verdict) -> bool {
        self.report.properties.iter().any(|property| property.verdict == verdict)
    }

    pub(super) fn has_stopped_at_a_failure(&self) -> bool {
        !self.keep_going && !self.witnesses.is_empty()
    }

    pub(super) fn failures(&self) -> usize {
        self.witnesses.len()
    }

    pub(super) fn last_failing_step(&self) -> Option<usize> {
        self.witnesses.iter().map(Witness::step).max()
    }

    /// Whether nothing more is asked for.
    pub(super) fn is_settled(&self) -> bool {
        self.open.is_empty() || self.has_stopped_at_a_failure()
    }

    /// With `is_claimed`, a proof of the same property waits for its check.
    pub(super) fn fails(
        &mut self,
        witness: Witness,
        by: &Credit,
        is_claimed: bool,
    ) -> Result<(), Error> {
        let (index, step) = (witness.property(), witness.step());
        let Some(known) = self.report.property(index).filter(|own| own.verdict != Verdict::Fails)
        else {
            return Ok(());
        };
        let denies =
            |entry: &PropertyReport| entry.verdict == Verdict::Holds || step < entry.steps_checked;
        let is_denied = is_claimed || denies(known);
        let mut entry = PropertyReport {
            verdict: Verdict::Fails,
            step: Some(step),
            loop_start: witness.loop_start(),
            inputs_that_matter: witness.inputs_that_matter().map(<[usize]>::to_vec),
            steps_checked: if is_denied { self.report.skip } else { known.steps_checked },
            seconds: Some(self.seconds()),
            ..without_claims(known)
        };
        credit(&mut entry, by);
        self.record(entry, Some(witness));
        let finding = || format!("{} finds that property b{index} fails in step {step}", by.worker);
        if self.stored(index).is_some_and(denies) {
            self.warn(&format!("the earlier report is wrong: {}", finding()));
        } else if is_denied {
            return Err(Error::internal(format!("{}, which was found safe", finding())));
        }
        Ok(())
    }

    pub(super) fn holds(
        &mut self,
        property: PropertyId,
        (by, reason): (&Credit, Reason),
        certified: bool,
    ) -> Result<(), Error> {
        self.refuse_if_failed(property, by)?;
        let Some(mut entry) = self.closing(property) else { return Ok(()) };
        entry.verdict = Verdict::Holds;
        entry.reason = Some(describe(reason));
        entry.certified = certified;
        if let Reason::Diameter(diameter)
        | Reason::ExpandedDiameter(diameter)
        | Reason::AbstractDiameter(diameter) = reason
        {
            entry.diameter = Some(diameter);
        }
        if let Reason::Induction(steps) = reason {
            entry.steps_checked = entry.steps_checked.max(steps);
        }
        // The systems for justice properties have constraints of their own.
        if let (Reason::DeadEnd(step), false) = (reason, self.report.live) {
            self.proved_dead_end.get_or_insert(step);
        }
        credit(&mut entry, by);
        self.record(entry, None);
        Ok(())
    }

    /// The error of a proof for a property that fails.
    pub(super) fn refuse_if_failed(&self, property: PropertyId, by: &Credit) -> Result<(), Error> {
        let (index, prover) = (property.0, &by.worker);
        let failure = self.report.property(index).and_then(|entry| entry.step);
        failure.or(self.beyond_depth.get(&index).copied()).map_or(Ok(()), |step| {
            let cause = format!("{prover} proves property b{index}, which fails in step {step}");
            Err(Error::internal(cause))
        })
    }

    /// Forgets what this run's engines have claimed about a property, unless it fails.
    pub(super) fn withdraw(&mut self, property: PropertyId) {
        let Some(entry) = self.report.property(property.0) else { return };
        if entry.verdict == Verdict::Fails {
            return;
        }
        let stored = self.stored(property.0).map_or(0, |stored| stored.steps_checked);
        let steps = stored.max(self.report.skip).min(entry.steps_checked);
        let blank = PropertyReport { steps_checked: steps, ..without_claims(entry) };
        if self.is_open(property) {
            self.tell(Progress::SafeSteps { property: property.0, steps });
            self.replace(blank);
        } else {
            let reason = Some("its verdict was withdrawn after an internal error".to_owned());
            self.record(PropertyReport { reason, ..blank }, None);
        }
    }

    fn stored(&self, index: usize) -> Option<&'a PropertyReport> {
        self.earlier?.property(index)
    }

    /// Closes a property that this run cannot decide.
    pub(super) fn give_up(&mut self, property: PropertyId, reason: &str) {
        if let Some(entry) = self.closing(property) {
            self.record(PropertyReport { reason: Some(reason.to_owned()), ..entry }, None);
        }
    }

    pub(super) fn safe_steps(&mut self, property: PropertyId, steps: usize) {
        let depth = self.report.depth;
        let steps = depth.map_or(steps, |depth| depth.min(steps));
        let open = self.is_open(property);
        if let Some(entry) = self.report.property_mut(property.0).filter(|_| open)
            && steps > entry.steps_checked
        {
            entry.steps_checked = steps;
            self.tell(Progress::SafeSteps { property: property.0, steps });
        }
        match &mut self.unchecked_bounds {
            _ if depth != Some(steps) || !open => {}
            Some(unchecked) => unchecked.push(property),
            None => self.bounded(property, |entry| entry),
        }
    }

    /// The properties that have reached the depth since the last call, and need a check.
    pub(super) fn take_unchecked_bounds(&mut self) -> Vec<PropertyId> {
        self.unchecked_bounds.as_mut().map(std::mem::take).unwrap_or_default()
    }

    pub(super) fn certify_bound(&mut self, property: PropertyId) {
        self.bounded(property, |entry| PropertyReport { certified: true, ..entry });
    }

    /// Closes an open property as safe within the depth.
    fn bounded(
        &mut self,
        property: PropertyId,
        mark: impl FnOnce(PropertyReport) -> PropertyReport,
    ) {
        if let (Some(entry), Some(steps_checked)) = (self.closing(property), self.report.depth) {
            self.record(
                mark(PropertyReport { verdict: Verdict::Bounded, steps_checked, ..entry }),
                None,
            );
        }
    }

    pub(super) fn dead_end(&mut self, step: usize) {
        if self.report.dead_end.is_none() {
            self.report.dead_end = Some(step);
            self.warn(&match step {
                0 => "the constraints contradict each other: no trace exists, so every property \
                      holds for no good reason"
                    .to_owned(),
                _ => format!(
                    "the constraints allow no trace past step {}, so nothing can fail later",
                    step - 1
                ),
            });
        }
    }

    pub(super) fn no_fair_run(&mut self) {
        if !std::mem::replace(&mut self.report.no_fair_run, true) {
            self.warn(
                "the fairness and the other constraints allow no infinite run, so every justice \
                 property holds for no good reason",
            );
        }
    }

    pub(super) fn warn(&mut self, message: &str) {
        self.report.warnings.push(message.to_owned());
        self.tell(Progress::Warning(message));
    }

    pub(super) fn close(mut self, cancel: &Cancel) -> (Report, Vec<Witness>) {
        self.report.stopped =
            (cancel.is_cancelled() && !self.is_settled()).then_some(Stop::Cancelled);
        self.report.seconds = self.seconds();
        self.report.finished = true;
        self.report.sum_up();
        (self.report, self.witnesses)
    }

    fn seconds(&self) -> f64 {
        self.start.elapsed().as_millis() as f64 / 1000.0
    }

    /// The entry of a property that is still open, stamped with the time.
    fn closing(&self, property: PropertyId) -> Option<PropertyReport> {
        let entry = self.report.property(property.0).filter(|_| self.is_open(property))?;
        Some(PropertyReport { seconds: Some(self.seconds()), ..entry.clone() })
    }

    fn record(&mut self, entry: PropertyReport, witness: Option<Witness>) {
        self.open.remove(&entry.index);
        self.tell(Progress::Decided { property: &entry, witness: witness.as_ref() });
        if let Some(witness) = witness {
            self.report.witnesses.insert(entry.index, witness.to_string());
            self.witnesses.push(witness);
        }
        self.replace(entry);
    }

    fn replace(&mut self, entry: PropertyReport) {
        if let Some(slot) = self.report.property_mut(entry.index) {
            *slot = entry;
        }
    }
}

fn without_claims(entry: &PropertyReport) -> PropertyReport {
    PropertyReport { index: entry.index, name: entry.name.clone(), ..PropertyReport::default() }
}

fn credit(entry: &mut PropertyReport, by: &Credit) {
    (entry.engine, entry.worker) = (Some(by.engine.clone()), Some(by.worker.clone()));
    let counts = by.statistics.iter().map(|(&name, &count)| (name.to_owned(), count));
    entry.statistics = counts.collect();
}

fn blank_report(model: &Model, options: &Options, selected: &[usize]) -> Report {
    let entry = |&index| {
        let name = model.property_name(index).map(str::to_owned);
        PropertyReport { index, name, ..PropertyReport::default() }
    };
    let mut report = Report::default();
    report.model = Some(ModelReport {
        path: model.name().to_owned(),
        format: model.format(),
        sha256: model.sha256(),
        properties: model.property_count(),
    });
    (report.cover, report.live, report.depth) = (options.cover, model.is_live(), options.depth);
    (report.skip, report.shard) = (options.skip, options.shard);
    report.properties = selected.iter().map(entry).collect();
    report
}
