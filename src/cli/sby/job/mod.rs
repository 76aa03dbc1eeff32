//! `plugin job`: all that one engine line does. It reads the design once, checks it, writes every
//! trace as it is found, and looks past the depth.
//!
//! SIGINT ends the search, and lets the traces be finished. SIGTERM ends those too.

mod beyond;
mod coverage;
mod models;
mod news;
mod plan;
mod sources;
mod traces;

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Sender};
use std::thread;
use std::time::Duration;

use proveprop::rtl::{Design, Kind, MAPPED};
use proveprop::{Report, Witness};
use signal_hook::consts::SIGTERM;

use self::models::Models;
use self::news::{News, Relay};
use self::plan::Plan;
use self::traces::Order;
use crate::cli::START;
use crate::cli::check::{self, CheckArgs, Event, Listener};
use crate::cli::status::{Failure, Status};
use crate::cli::supervise::{cannot_start, catch_crash};

const POLL: Duration = Duration::from_millis(10);

/// What the thread for traces is sent.
enum Errand {
    Write(Order),
    /// The check has ended with this report.
    End(Box<Report>),
}

struct Forwarder {
    relay: Arc<Relay>,
    errands: Sender<Errand>,
}

impl Listener for Forwarder {
    fn hear(&mut self, event: &Event) -> Result<(), Failure> {
        match *event {
            Event::Verdict { property, .. } => {
                self.relay.send(&Event::Verdict { property, witness: None })
            }
            Event::Induction { index, step, depth, cause, .. } => {
                self.relay.send(&Event::Induction { index, step, depth, cause, witness: "" })
            }
            _ => self.relay.send(event),
        }
    }

    fn failure(&mut self, witness: &Witness) {
        self.errands.send(Errand::Write(Order::Failure(witness.clone()))).ok();
    }

    fn induction(&mut self, witness: &Witness) {
        self.errands.send(Errand::Write(Order::Induction(witness.clone()))).ok();
    }
}

pub(super) fn run(plan: &Path, mut args: CheckArgs) -> Result<Status, Failure> {
    let plan = Plan::read(plan)?;
    plan.coverage.iter().try_for_each(coverage::Request::probe)?;
    let (relay, mut design) = (Arc::new(Relay::open(&plan.folder)?), Design::read(&plan.design)?);
    if design.needs_techmap && !plan.is_mapped {
        return relay.send(&News::Unmapped { kinds: &MAPPED }).map(|()| Status::DONE);
    }
    if plan.refuses_hidden_words && design.has_hidden_words() {
        let cause = "--stbv changes what an address past a memory's last word means, and this \
                     design has such addresses. Leave the flag out";
        return Err(Failure::Message(cause.into()));
    }
    if args.files.helpers.is_some() {
        design.learn_spellings(Path::new(""));
    }
    args.why.deadline =
        plan.seconds_left.map(|seconds| *START + Duration::from_secs_f64(seconds.max(0.0)));
    let (design, forms) = (Arc::new(design), (plan.kind, plan.aiger_up_to));
    let models = Models::save(&design, forms, &plan.folder, args.limits.limits())?;
    let assumptions = Vec::from_iter(design.all(Kind::Assume).map(|(position, _)| position));
    let has_errands = args.why.wants_facts()
        || plan.coverage.is_some()
        || args.why.presat && !assumptions.is_empty();
    let is_idle = models.words.properties.is_empty() && !has_errands;
    relay.send(&News::Census {
        form: models.filed.form,
        statements: &design.statements,
        properties: &models.words.properties,
        assumptions,
        outside: &models.words.outside,
        warnings: design.warnings.iter().cloned().chain(distrust_report(&mut args)).collect(),
    })?;
    if is_idle {
        return relay.send(&News::Checked).map(|()| Status::DONE);
    }
    args.why.unasked = plan.explains;
    check_and_tell(plan, args, models, relay)
}

/// Drops a report to be resumed that is about a model which Yosys wrote, and says so.
fn distrust_report(args: &mut CheckArgs) -> Option<String> {
    let model = Report::read(args.resume.as_ref()?).ok()?.model?;
    let path = args.resume.take_if(|_| model.path.starts_with("model/design_"))?;
    Some(format!(
        "{} is about a model that Yosys wrote, which may differ from the design. Everything is \
         checked again.",
        path.display()
    ))
}

fn check_and_tell(
    plan: Plan,
    args: CheckArgs,
    models: Models,
    relay: Arc<Relay>,
) -> Result<Status, Failure> {
    let (mut subject, options) = (models.subject(&plan.properties)?, args.options()?);
    let observed =
        args.why.wants_facts().then(|| models.words.design.observed(&args.why.discover_about));
    subject.observed = observed.transpose()?;
    let is_terminated = Arc::new(AtomicBool::new(false));
    signal_hook::flag::register(SIGTERM, Arc::clone(&is_terminated)).map_err(cannot_start)?;
    let ((errands, inbox), (sender, result)) = (mpsc::channel(), mpsc::channel());
    let (own_relay, own_options) = (Arc::clone(&relay), options.clone());
    let (coverage, folder, deadline) =
        (plan.coverage.clone(), plan.folder.clone(), args.why.deadline);
    let afterwards = move || {
        let mut report = None;
        let orders = inbox.iter().map_while(|errand| match errand {
            Errand::Write(order) => Some(order),
            Errand::End(last) => report.replace(last).and(None),
        });
        traces::write_all(orders, (&models, &plan.traces, own_options.skip), &own_relay)?;
        report
            .map_or(Ok(()), |last| beyond::look(&plan, (&models, &own_options, &last), &own_relay))
    };
    thread::Builder::new()
        .spawn(move || sender.send(catch_crash(afterwards)))
        .map_err(cannot_start)?;

    let forwarder = Forwarder { relay: Arc::clone(&relay), errands: errands.clone() };
    let deadline = deadline.into_iter().chain(args.budget.budget().deadline).min();
    let report = check::run_for(args, options.clone(), subject, Box::new(forwarder))?;
    if let Some(request) = coverage {
        let is_stopped = || is_terminated.load(Ordering::Relaxed) || report.stopped.is_some();
        match catch_crash(|| {
            coverage::measure(&request, (&folder, &options), deadline, &is_stopped)
        }) {
            Ok(found) => relay.send(&News::Coverage(found))?,
            Err(cause) => relay.send(&News::NoCoverage { cause: cause.to_string() })?,
        }
    }
    relay.send(&News::Checked)?;
    errands.send(Errand::End(Box::new(report))).ok();
    while !is_terminated.load(Ordering::Relaxed) {
        if let Ok(ended) = result.recv_timeout(POLL) {
            return ended.map(|()| Status::DONE);
        }
    }
    Ok(Status::DONE)
}
