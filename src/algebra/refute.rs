//! Whether a signal can be true in an unrolling, by cases on the control, algebra, and last a solver.

use super::case::Case;
use super::problem::Hypothesis;
use super::steps::{Start, Steps};
use super::terms::Terms;
use crate::circuit::{Aig, Lit, Node};
use crate::sat::{Cadical, Focused, Formula, Solver, Stopped};
use crate::simplify::refute_by_fraiging;
use crate::word::{Graph, NodeId};
use rustc_hash::FxHashMap;

/// What a solver gets for a question about control, which it answers at once if it ever does.
const GLANCE: u64 = 300_000;
/// What it gets before gates are merged. Equal datapaths that are not yet one take it far longer.
const BEFORE_FRAIGING: u64 = 5_000_000;

/// Whether the signal is false in this step whenever the facts and the hypotheses hold.
pub(super) fn is_refuted(
    unrolling: (&Graph, Start),
    terms: &mut Terms,
    (facts, hypotheses): (&[Lit], &[Hypothesis]),
    (step, signal): (usize, NodeId),
) -> Result<bool, Stopped> {
    let mut pending = vec![facts.to_vec()];
    while let Some(decisions) = pending.pop() {
        let Some(mut steps) = Steps::assuming(unrolling, terms, &decisions, hypotheses)? else {
            continue;
        };
        let mut goal = steps.at(terms, step, signal)?[0];
        if goal == Lit::FALSE {
            continue;
        }
        if is_shown(terms, &steps.case, goal)? {
            return Ok(false);
        }
        // The selects first, since the others mostly guard what is asserted.
        let open =
            steps.selects.iter().chain([&goal]).find_map(|&lit| steps.open_control(terms, lit));
        if let Some(control) = open {
            pending.extend([control, !control].map(|lit| [&decisions[..], &[lit]].concat()));
            continue;
        }
        if prove_equations(terms, &mut steps.case, goal)? {
            steps.forget();
            goal = steps.at(terms, step, signal)?[0];
        }
        if goal != Lit::FALSE && !steps.case.is_void && can_be_met(terms, &steps.case.facts, goal)?
        {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Whether a simulated run meets a signal and all of the case that bears on it.
fn is_shown(terms: &Terms, case: &Case, goal: Lit) -> Result<bool, Stopped> {
    let mut lits = [&case.conditions[..], &[goal]].concat();
    if !terms.have_met(&lits) {
        return Ok(false);
    }
    let cone = terms.cone(&lits)?;
    lits.extend(case.facts.iter().filter(|fact| cone.binary_search(&fact.node()).is_ok()));
    Ok(terms.have_met(&lits))
}

/// Assumes the equations in the goal's cone that are true as polynomials, and says whether any is.
fn prove_equations(terms: &mut Terms, case: &mut Case, goal: Lit) -> Result<bool, Stopped> {
    let mut is_news = false;
    for lit in terms.cone([&goal])?.into_iter().flat_map(|node| [node.lit(), !node.lit()]) {
        if let Some([a, b]) = terms.equations.get(&lit).cloned()
            && a.len() >= terms.wide
            && !is_shown(terms, case, !lit)?
            && is_identity(terms, case, [&a, &b])?
        {
            is_news |= case.assume(terms, lit);
        }
    }
    Ok(is_news)
}

fn is_identity(terms: &mut Terms, case: &Case, [a, b]: [&[Lit]; 2]) -> Result<bool, Stopped> {
    let wholes = [terms.completed([a, b])?, terms.completed([b, a])?];
    for [a, b] in wholes.into_iter().flatten().chain([[a.to_vec(), b.to_vec()]]) {
        if terms.are_equal([&a, &b], &|node| case.constant(node))? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// A copy of the cones of some signals, in a graph with nothing else.
fn alone(terms: &Terms, roots: &[Lit]) -> Result<(Aig, Vec<Lit>), Stopped> {
    let (mut aig, mut images) =
        (Aig::default(), FxHashMap::from_iter([(Node::new(0), Lit::FALSE)]));
    let image =
        |images: &FxHashMap<Node, Lit>, lit: Lit| images[&lit.node()].negate_if(lit.is_negated());
    for node in terms.cone(roots)? {
        let copy = match terms.aig.operands(node) {
            Some([a, b]) => aig.and(image(&images, a), image(&images, b)),
            None => aig.leaf(),
        };
        images.insert(node, copy);
    }
    Ok((aig, roots.iter().map(|&root| image(&images, root)).collect()))
}

fn solve<S: Solver>(terms: &Terms, aig: Aig, lits: &[Lit]) -> Result<bool, Stopped> {
    Formula::<S>::over(aig, &terms.effort).solve(lits)
}

/// False only if the signals are seen at a glance to contradict each other.
pub(super) fn may_be_met(terms: &Terms, lits: &[Lit]) -> Result<bool, Stopped> {
    if terms.have_met(lits) {
        return Ok(true);
    }
    let (aig, lits) = alone(terms, lits)?;
    Ok(terms.effort.within(GLANCE, || solve::<Focused>(terms, aig, &lits))? != Some(false))
}

fn can_be_met(terms: &Terms, facts: &[Lit], goal: Lit) -> Result<bool, Stopped> {
    let (aig, lits) = alone(terms, &[&[goal], facts].concat())?;
    let plainly = || solve::<Cadical>(terms, aig.clone(), &lits);
    if let Some(answer) = terms.effort.within(BEFORE_FRAIGING, plainly)? {
        return Ok(answer);
    }
    let clauses = Vec::from_iter(lits[1..].iter().map(|&fact| vec![fact]));
    Ok(refute_by_fraiging(&aig, &lits[..1], &clauses, &terms.effort)?.is_none())
}
