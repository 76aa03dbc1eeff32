//! k-induction with simple paths, which is complete, for one hard goal.
//!
//! The step case asks whether k good steps from any state can be followed by a failure. Two states
//! are required to differ only once a solution has shown them equal. Invariants that other engines
//! have shared are assumed in every step.

use crate::circuit::{Lit, Proof, Span, Substitution, System};
use crate::engine::{bounded, ic3, star, window};
use crate::sat::{Focused, Formula, Grain, Start, Stopped, Unrolling, is_satisfiable_by_cases};
use crate::stress::shrunk;
use crate::worker::{Claim, Context, Milestone, Outcome, Statistics};

/// The least work that one step case gets before a longer one is tried.
const LEAST_QUERY_BUDGET: u64 = 10_000_000;

/// A hard step case is left for one up to this many steps beyond the base case. Where a property is
/// checked in one cycle only, the two are the same hard query, and a longer step case is trivial.
const MOST_STEPS_AHEAD: usize = 3;

/// A hard step case of up to this many steps is also tried by cases.
const MOST_STEPS_BY_CASES: usize = 3;
const CASES_WORK_PER_NODE: u64 = 400;

/// The step case, unrolled backwards from the failure. What the solver has learnt about the last
/// steps before a failure, and the solution that it last found, then carry over to the next k.
struct StepCase<'a> {
    system: &'a System,
    formula: Formula,
    /// The failing step first.
    frames: Vec<Frame>,
    invariants: Vec<Vec<Lit>>,
    /// Assumed to make states differ; a proof that does not need it has a simpler certificate.
    simple: Lit,
    distinctions: u64,
}

struct Frame {
    map: Substitution,
    /// The latches that this step and later ones read, by position, with their leaves here.
    read: Vec<(usize, Lit)>,
}

pub(crate) fn with_simple_paths(context: &Context) -> Outcome {
    let mut formula = Formula::for_refutation(&context.effort);
    let simple = formula.aig.leaf();
    let mut case = StepCase {
        system: context.system,
        formula,
        frames: Vec::new(),
        invariants: Vec::new(),
        simple,
        distinctions: 0,
    };
    let (mut k, mut untried_by_cases, mut unanswered) = (0, 0, 0);
    let needs_simple_paths = loop {
        while case.frames.len() <= k {
            let holds = context.bad.equals(case.frames.is_empty());
            case.add_frame(holds, context.board.invariants_after(case.invariants.len()))?;
        }
        // What is inductive over k steps is so over more, and the long solutions on the way are the
        // costly part. So k runs on to where the base case is, and leaves a hard query behind.
        let budget = shrunk(LEAST_QUERY_BUDGET).max(context.effort.spent() / 2);
        let answer = context.effort.within(budget, || case.has_simple_path())?;
        if answer == Some(false) {
            break case.formula.needed(simple);
        }
        if answer.is_none() && (untried_by_cases..=MOST_STEPS_BY_CASES).contains(&k) {
            untried_by_cases = k + 1;
            let budget = CASES_WORK_PER_NODE * ((k + 1) * context.system.aig.len()) as u64;
            if context.effort.within(budget, || case.has_path_by_cases(context.bad))? == Some(false)
            {
                break false;
            }
        }
        if answer.is_some() {
            context.induction_fails(k);
        }
        unanswered += u32::from(answer.is_none());
        let ahead = if answer.is_none() { MOST_STEPS_AHEAD } else { 0 };
        let farthest = context.board.safe_steps().saturating_add(ahead).min(k + k / 3);
        k = farthest.max(k + usize::from(answer.is_some()));
        let hard_query = answer.is_none().then_some(unanswered);
        context.reach(Milestone::Induction { steps: k, hard_query });
        let maps = (4 * k * context.system.aig.len()) as u64;
        context.progress(format!("trying {k}-induction"), case.formula.bytes() + maps)?;
    };
    context.reach(Milestone::BaseCase);
    let base = match needs_simple_paths {
        true => bounded::own_base_case(context, k)?,
        false => bounded::base_case(context, k)?,
    };
    let argument = match base {
        Err(answer) => return Ok(answer),
        Ok(base) if needs_simple_paths => base.and_simple_paths(k, context.system, context.bad),
        Ok(base) => base.and_induction(k, context.goal).ok_or(Stopped)?,
    };
    let statistics =
        Statistics::from([("induction-steps", k as u64), ("distinct-pairs", case.distinctions)]);
    context.holds(argument, statistics, || match needs_simple_paths {
        true => second_proof(context),
        false => {
            case.invariants.push(vec![!context.bad]);
            Ok(Ok(window::proof(context, case.invariants, Span::Induction(k))))
        }
    })
}

/// No polynomial witness circuit is known for simple paths, so other engines are asked for one.
/// Sequences go first, because they give up at once on a design that does not suit them.
fn second_proof(context: &Context) -> Result<Result<Proof, String>, Stopped> {
    let budget = 1_000_000_000 + 10 * context.effort.spent();
    let answer = context.effort.within(budget / 4, || star::with_sequences(context))?;
    match answer.map(|answer| answer.claim) {
        Some(Claim::Holds(_, Some(Ok(proof)))) => return Ok(Ok(proof)),
        Some(Claim::Fails(_)) => panic!("ProveProp* refutes a property that was proved"),
        _ => {}
    }
    let why =
        "induction with simple paths has no certificate, and no invariant was found in its place";
    Ok(context.effort.within(budget, || ic3::proof(context))?.ok_or_else(|| why.to_owned()))
}

impl StepCase<'_> {
    /// Adds an earliest step, in which `holds` is true. The new invariants hold in every step.
    fn add_frame(&mut self, holds: Lit, invariants: Vec<Vec<Lit>>) -> Result<(), Stopped> {
        let Self { system, formula, frames, .. } = self;
        formula.effort().spend(6 * system.aig.len() as u64)?;
        let known = self.invariants.len();
        self.invariants.extend(invariants);
        frames.push(Frame { map: Substitution::new(&system.aig), read: Vec::new() });
        let units: Vec<Vec<Lit>> =
            system.constraints.iter().chain([&holds]).map(|&lit| vec![lit]).collect();
        let mut newly_read: Vec<(usize, Lit)> = Vec::new();
        let earliest = frames.len() - 1;
        for place in 0..frames.len() {
            let (clauses, units) = if place == earliest {
                (&self.invariants[..], &units[..])
            } else {
                (&self.invariants[known..], &[][..])
            };
            if place == earliest && place > 0 {
                newly_read = frames[place - 1].read.clone();
            }
            let Frame { map, read } = &mut frames[place];
            let mut copy = |lit: Lit| map.copy(&system.aig, &mut formula.aig, lit);
            let mut required: Vec<Vec<Lit>> = clauses
                .iter()
                .chain(units)
                .map(|clause| clause.iter().map(|&lit| copy(lit)).collect())
                .collect();
            for (latch, later) in newly_read.drain(..) {
                let next = copy(system.latches[latch].next);
                required.extend([vec![next, !later], vec![!next, later]]);
            }
            if !required.is_empty() {
                formula.prepare(&required.concat())?;
                required.iter().for_each(|clause| formula.add_clause(clause));
                let now: Vec<(usize, Lit)> = system
                    .state()
                    .enumerate()
                    .filter_map(|(latch, lit)| Some((latch, map.get(lit)?)))
                    .collect();
                newly_read.extend(now.iter().filter(|entry| read.binary_search(entry).is_err()));
                *read = now;
            }
        }
        Ok(())
    }

    /// Whether the steps can be taken through distinct states. Only the latches that matter from a
    /// state on tell it from an earlier one.
    fn has_simple_path(&mut self) -> Result<bool, Stopped> {
        while self.formula.solve(&[self.simple])? {
            let Self { system, formula, frames, .. } = self;
            formula
                .effort()
                .spend((frames.len() * (frames.len() + 4 * system.latches.len())) as u64)?;
            let value = |frame: &Frame, latch: usize| {
                frame.map.get(system.latches[latch].lit).map(|lit| formula.value(lit))
            };
            let states: Vec<Vec<Option<bool>>> = frames
                .iter()
                .map(|frame| (0..system.latches.len()).map(|latch| value(frame, latch)).collect())
                .collect();
            let mut repeats = Vec::new();
            for (later, frame) in frames.iter().enumerate() {
                let same = |&earlier: &usize| {
                    frame
                        .read
                        .iter()
                        .all(|&(latch, _)| states[earlier][latch] == states[later][latch])
                };
                let Some(earlier) = (later + 1..frames.len()).find(same) else { continue };
                let pairs = frame.read.iter().filter_map(|&(latch, lit)| {
                    Some((lit, frames[earlier].map.get(system.latches[latch].lit)?))
                });
                let (left, right): (Vec<Lit>, Vec<Lit>) = pairs.unzip();
                repeats.push(formula.aig.all_equal(&left, &right));
            }
            if repeats.is_empty() {
                return Ok(true);
            }
            self.distinctions += repeats.len() as u64;
            repeats.into_iter().for_each(|equal| self.formula.add_clause(&[!self.simple, !equal]));
        }
        Ok(false)
    }

    /// Whether the steps can be taken at all. They are unrolled forwards for this, so that logic
    /// whose operands have not changed is the same gates in both steps.
    fn has_path_by_cases(&self, bad: Lit) -> Result<bool, Stopped> {
        let (system, effort) = (self.system, self.formula.effort());
        let mut formula: Formula<Focused> = Formula::new(effort);
        let mut unrolling = Unrolling::new(system, Start::Anywhere);
        let (mut bads, mut facts) = (Vec::new(), Vec::new());
        for step in 0..self.frames.len() {
            effort.spend(unrolling.frame_work())?;
            bads.push(unrolling.at(&mut formula, bad, step));
            facts.extend(unrolling.all_at(&mut formula, system.constraints.iter().copied(), step));
            for clause in &self.invariants {
                let clause = unrolling.all_at(&mut formula, clause.iter().copied(), step);
                facts.push(formula.aig.any(clause));
            }
        }
        let (earlier, last) = bads.split_at(bads.len() - 1);
        facts.extend(earlier.iter().map(|&bad| !bad));
        is_satisfiable_by_cases(&formula.aig, last, &facts, Grain::Fine, effort)
    }
}
