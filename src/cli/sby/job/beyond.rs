//! A short look past `depth`, after the task has its status, which nothing here changes.
//!
//! A bounded pass may be a full proof, an unreached cover statement may be unreachable, and either may
//! be only a few steps short of a trace. The engines stop at the bound, so this asks them once more.

use std::thread;
use std::time::Duration;

use proveprop::rtl::{Export, Form, Kind};
use proveprop::{Cancel, Diameter, Engine, Limits, Options, Report, Verdict};

use super::models::Models;
use super::news::{News, Relay};
use super::plan::Plan;
use crate::cli::START;
use crate::cli::status::Failure;
use crate::cli::supervise::within;

/// Nobody asked for it, so with its own start and end it costs at most a tenth of the job, or 0.1 s.
const LEAST_SECONDS: f64 = 0.06;
const SHARE_OF_THE_JOB: f64 = 0.06;
/// Much of a shorter check is its start, which says nothing about its steps.
const SHORT_CHECK_SECONDS: f64 = 1.0;
/// The diameter of a small controller takes milliseconds, and that of a larger model is not cheap.
const DIAMETER_SECONDS: f64 = 0.03;
const MOST_BYTES_FOR_DIAMETER: usize = 8000;
const MOST_GATES_FOR_DIAMETER: u64 = 20_000;

pub(super) fn look(
    plan: &Plan,
    (models, options, report): (&Models, &Options, &Report),
    relay: &Relay,
) -> Result<(), Failure> {
    let Some(depth) = plan.depth.filter(|_| plan.explains && plan.look_beyond != Some(0.0)) else {
        return Ok(());
    };
    let has_failed = report.verdict == Verdict::Fails && plan.kind != Kind::Cover;
    if has_failed || report.stopped.is_some() || report.dead_end.is_some() {
        return Ok(());
    }
    let at_depth = report.properties.iter().filter(|own| own.steps_checked >= depth);
    let bounded = at_depth.filter(|own| own.verdict == Verdict::Bounded).map(|own| own.index);
    let proved = report.properties.iter().filter(|own| own.verdict == Verdict::Holds).count();
    let bounded = Vec::from_iter(bounded);
    let is_whole = proved + bounded.len() == models.words.properties.len();
    let wants_depth = is_whole && plan.kind == Kind::Assert && options.skip == 0;
    let news = thread::scope(|scope| {
        let enough = scope.spawn(|| wants_depth.then(|| enough_depth(plan, models))?);
        let beyond = without_depth(plan, models, options, bounded);
        [enough.join().ok().flatten(), beyond]
    });
    news.iter().flatten().try_for_each(|news| relay.send(news))
}

fn without_depth(
    plan: &Plan,
    models: &Models,
    options: &Options,
    bounded: Vec<usize>,
) -> Option<News<'static>> {
    if bounded.is_empty() || matches!(options.engine, Engine::Bmc | Engine::Sim) {
        return None;
    }
    let checking = START.elapsed().as_secs_f64();
    let job = plan.seconds_before + checking;
    let seconds = plan.look_beyond.unwrap_or(LEAST_SECONDS.max(SHARE_OF_THE_JOB * job));
    // It begins again, so it has no chance in less time than a step has taken.
    let steps = options.depth.unwrap_or(0).saturating_sub(options.skip).max(1);
    if plan.look_beyond.is_none() && checking > (seconds * steps as f64).max(SHORT_CHECK_SECONDS) {
        return None;
    }
    let (model, mut search) = (models.words.model.clone(), options.clone());
    (search.properties, search.depth, search.shard) = (bounded, None, None);
    (search.keep_going, search.cover, search.keep_proofs) = (true, false, false);
    (search.still_inputs, search.shortest, search.keep_invariants, search.cache) =
        (false, false, false, None);
    let check = move |cancel: &Cancel| proveprop::check(&model, &search, cancel, |_| {}).ok();
    let entries =
        within(Duration::from_secs_f64(seconds), &Cancel::new(), check)??.report.properties;
    let proved = entries.iter().filter(|own| own.verdict == Verdict::Holds).map(|own| own.index);
    let failures = entries.iter().filter_map(|own| Some((own.index, own.step?)));
    Some(News::Beyond { proved: proved.collect(), failures: failures.collect() })
}

fn enough_depth(plan: &Plan, models: &Models) -> Option<News<'static>> {
    let words = Some(&models.words).filter(|own| own.file.len() <= MOST_BYTES_FOR_DIAMETER)?;
    let (mut limits, mut options) = (Limits::default(), Options::default());
    limits.max_gates = MOST_GATES_FOR_DIAMETER;
    (options.jobs, options.properties) = (1, (0..words.properties.len()).collect());
    let model = Export::new(&words.design, (plan.kind, Form::Btor), "", &limits).ok()?.model;
    let search = move |cancel: &Cancel| proveprop::diameter(&model, &options, cancel, |_| {}).ok();
    let time = Duration::from_secs_f64(plan.look_beyond.unwrap_or(DIAMETER_SECONDS));
    match within(time, &Cancel::new(), search)?? {
        Diameter::Exactly(diameter) => Some(News::EnoughDepth { depth: diameter + 1 }),
        Diameter::AtLeast(_) => None,
    }
}
