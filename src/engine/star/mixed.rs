//! ProveProp* with both kinds of exclusion: clauses over control latches and over checks.
//!
//! "Entry 3 has odd parity" cannot be excluded outright if the entry starts unknown, and sequences
//! alone would have to spell out every way in which the pointers can come to it. A clause can say
//! "not while it lies between the head and the tail". Such clauses are found by the ordinary
//! frames, on the [`View`] in which each check is a latch.

use std::cell::Cell;

use rustc_hash::FxHashSet;

use super::cases::MOST_BYTES;
use super::checks::{Checks, View};
use super::expanded::{Closed, Expanded};
use super::statistics;
use crate::circuit::{LemmaKind, Lit, Proof, Trace};
use crate::engine::frames::{Frames, Generalisation, Round, Signals, Style};
use crate::sat::{Cadical, Formula, Start, Stopped, Unrolling};
use crate::worker::{Answer, Context, Inductive};

/// The work spent on finding other inputs, when those of the view's counterexample do not fail. The
/// counterexample may be spurious, and deep refutations are for bounded checking.
const REPAIR_BUDGET: u64 = 50_000_000;

/// A strategy that this one takes turns with.
pub(super) trait Rival {
    /// Runs a search that can be resumed, in turns with the rival, whose answer is the `Err`. The
    /// search notes whether its last turn brought it nearer to its end.
    fn share<T>(
        &mut self,
        has_advanced: &Cell<bool>,
        search: impl FnMut() -> Result<T, Stopped>,
    ) -> Result<Result<T, Answer>, Stopped>;
}

/// An answer from this strategy or from its rival. `None` if the checks do not close, or do not say
/// enough about the data.
pub(super) fn decide<'a>(
    context: &'a Context<'a>,
    is_data: Vec<bool>,
    rival: &mut impl Rival,
) -> Result<Option<Answer>, Stopped> {
    let mut checks = Checks::new(context, is_data);
    let has_advanced = Cell::new(false);
    let closed = rival.share(&has_advanced, || {
        context.progress(format!("{} checks", checks.count()), checks.normaliser.bytes())?;
        let (before, view) = (checks.pending(), checks.close(MOST_BYTES));
        has_advanced.set(checks.pending() < before);
        view
    })?;
    let view = match closed {
        Ok(Some(view)) => view,
        Ok(None) => return Ok(None),
        Err(answer) => return Ok(Some(answer)),
    };
    let style = Style {
        dead_ends: false,
        signals: Signals::Latches,
        generalisation: Generalisation::Adaptive,
        deep: context.settings.depth.is_none(),
        seed: context.settings.seed,
    };
    let mut frames = Frames::new(&view.system, view.system.bads[0], style, &context.effort)?;
    let mut expanded = Expanded::new(context, &view.system, view.system.bads[0]);
    let end = rival.share(&has_advanced, || {
        let (before, end) = (frames.top(), rounds(context, &checks, &mut frames, &mut expanded));
        has_advanced.set(frames.top() > before);
        end
    })?;
    let statistics = statistics(frames.top(), frames.learnt(), checks.count());
    match end {
        Ok(End::Inductive(clauses)) => holds(context, &checks, &view, &frames, clauses).map(Some),
        Ok(End::Closed(closed)) => closed.answer(context, statistics).map(Some),
        Ok(End::Fails(trace)) => {
            Ok(real_trace(context, &trace)?.map(|trace| Answer::fails(trace, statistics)))
        }
        Err(answer) => Ok(Some(answer)),
    }
}

/// How the search on the view ended.
enum End {
    Inductive(Vec<Vec<Lit>>),
    Closed(Box<Closed>),
    Fails(Trace),
}

fn rounds(
    context: &Context,
    checks: &Checks,
    frames: &mut Frames,
    expanded: &mut Expanded,
) -> Result<End, Stopped> {
    loop {
        match frames.round()? {
            Round::Fails(trace) => return Ok(End::Fails(trace)),
            Round::Closed(clauses) => return Ok(End::Inductive(clauses)),
            Round::Open => {}
        }
        frames.find_invariants()?;
        context.safe_before(frames.top())?;
        let doing = format!("frame {} over {} checks", frames.top(), checks.count());
        context.progress(doing, frames.bytes() + checks.normaliser.bytes())?;
        // A history of checks is far harder to verify than the invariant of a later frame.
        if !context.settings.wants_proofs()
            && let Some(outcome) = expanded.attempt(frames)?
        {
            return Ok(outcome.map(Box::new).map_or_else(End::Fails, End::Closed));
        }
    }
}

fn holds(
    context: &Context,
    checks: &Checks,
    view: &View,
    frames: &Frames,
    clauses: Vec<Vec<Lit>>,
) -> Result<Answer, Stopped> {
    let meaning = |lit: Lit| view.meanings[&lit.node()].negate_if(lit.is_negated());
    let clauses: Vec<Vec<Lit>> =
        clauses.into_iter().map(|clause| clause.into_iter().map(meaning).collect()).collect();
    let is_check = |lit: &Lit| checks.is_check(*lit);
    let used: FxHashSet<_> =
        clauses.iter().flatten().filter(|lit| is_check(lit)).map(|lit| lit.node()).collect();
    let with_control = clauses.iter().filter(|clause| !clause.iter().all(is_check)).count();
    let statistics = statistics(frames.top(), with_control as u64, used.len());
    context.holds(Inductive::Expansion, statistics, || {
        let aig = checks.normaliser.formula.aig.clone();
        let mut proof = Proof { aig, ..Proof::over(context.system) };
        for clause in &clauses {
            let holds = proof.aig.any(clause.iter().copied());
            let kind =
                if clause.iter().any(is_check) { LemmaKind::Circuit } else { LemmaKind::Clause };
            proof.add(holds, kind);
        }
        Ok(Ok(proof))
    })
}

/// A failure of the real system that is as long as the view's, and keeps as much of its inputs as
/// it can.
fn real_trace(context: &Context, seen: &Trace) -> Result<Option<Trace>, Stopped> {
    let (system, last) = (context.system, seen.inputs.len() - 1);
    let mut formula = Formula::<Cadical>::new(&context.effort);
    let mut unrolling = Unrolling::new(system, Start::Reset);
    let mut wishes = Vec::new();
    for (step, row) in seen.inputs.iter().enumerate() {
        context.effort.spend(unrolling.frame_work())?;
        unrolling.constrain(&mut formula, step);
        let inputs = system.inputs.iter().zip(row).map(|(input, &value)| input.equals(value));
        wishes.extend(unrolling.all_at(&mut formula, inputs, step));
    }
    let bad = unrolling.at(&mut formula, context.bad, last);
    formula.add_clause(&[bad]);
    let search = || {
        while !formula.solve(&wishes)? {
            if wishes.extract_if(.., |wish| formula.needed(*wish)).count() == 0 {
                return Ok(false);
            }
        }
        Ok(true)
    };
    let budget = REPAIR_BUDGET + context.effort.spent();
    let fails = context.effort.within(budget, search)? == Some(true);
    Ok(fails.then(|| unrolling.trace(&mut formula, last)))
}
