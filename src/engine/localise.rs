//! IC3 on a localisation abstraction: most latches are free inputs, and most constraints are left
//! out.
//!
//! The abstraction can do all that the system can, so its lemmas are the system's too. When it has
//! a failing trace, the system is asked for one of the same length. If there is none, the latches
//! and constraints in the refutation's core are put back, and the lemmas are kept.
//!
//! The loop is CEGAR (Clarke, Grumberg, Jha, Lu and Veith, "Counterexample-Guided Abstraction
//! Refinement"). Its refinement is proof-based, in one incremental solver (Eén, Mishchenko and
//! Amla, "A Single-Instance Incremental SAT Formulation of Proof- and Counterexample-Based
//! Abstraction").

use super::frames::{Generalisation, Round, Signals};
use super::ic3::Search;
use crate::circuit::{Lit, System, Trace};
use crate::sat::{Formula, Stopped};
use crate::worker::{Answer, Context, Outcome};

/// The least work spent on making one core smaller. It lets the first cores, which shape the
/// abstraction, be trimmed before there is work to take a part of.
const TRIMMING_BUDGET: u64 = 2_000_000;
/// An abstraction that keeps nearly everything repeats plain IC3, and gets this part of its time.
const PROMISE_WHEN_NEARLY_WHOLE: f64 = 0.1;

/// An unrolling in which each latch and each constraint counts only if its switch, an activation
/// literal, is assumed.
///
/// [`Unrolling`](crate::sat::Unrolling) puts a latch's next-state function in its place, and folds
/// constants through it, so no core could name the latch. Here it is a new leaf in every step.
struct Switched<'a> {
    context: &'a Context<'a>,
    formula: Formula,
    /// The latches' switches, then the constraints'.
    switches: Vec<Lit>,
    start: Vec<Lit>,
    steps: Vec<Step>,
    next: Vec<Lit>,
}

struct Step {
    inputs: Vec<Lit>,
    /// Assumed if the trace includes this step.
    included: Lit,
    bad: Lit,
}

pub(crate) fn ic3_on_abstraction(context: &Context) -> Outcome {
    sparing(context, &[])
}

/// The same, where these latches are put back only if the others do not rule out a trace.
pub(super) fn sparing(context: &Context, spared: &[usize]) -> Outcome {
    let system = context.system;
    let mut switched = Switched::new(context);
    let mut is_spared = vec![false; switched.switches.len()];
    spared.iter().for_each(|&place| is_spared[place] = true);
    let mut kept = vec![false; switched.switches.len()];
    let (mut lemmas, mut refinements) = (Vec::new(), 0);
    loop {
        let abstraction = abstracted(system, &kept);
        let left_out = kept.iter().filter(|&&kept| !kept).count();
        context.set_promise(if 10 * left_out < kept.len() {
            PROMISE_WHEN_NEARLY_WHOLE
        } else {
            1.0
        });
        let mut search =
            Search::on(&abstraction, context, Signals::Latches, Generalisation::Thorough)?;
        search.frames.inherit(&lemmas);
        search.other_bytes = switched.formula.bytes();
        let statistics = |search: &Search| {
            let mut statistics = search.frames.statistics();
            statistics.extend([
                ("refinements", refinements),
                ("latches-kept", abstraction.latches.len() as u64),
            ]);
            statistics
        };
        let steps = loop {
            match search.round()? {
                Round::Fails(trace) => break trace.inputs.len(),
                Round::Closed(clauses) => {
                    return super::ic3::proved(context, clauses, statistics(&search));
                }
                Round::Open => {}
            }
        };
        if let Some(trace) = switched.refine(steps, &mut kept, &is_spared)? {
            return Ok(Answer::fails(trace, statistics(&search)));
        }
        lemmas = search.frames.lemmas_by_level();
        refinements += 1;
        let latches = abstraction.latches.len();
        context.progress(
            format!("refining an abstraction of {latches} latches at {steps} steps"),
            switched.formula.bytes(),
        )?;
    }
}

/// The system with the same graph, in which the latches that are not kept are inputs.
fn abstracted(system: &System, kept: &[bool]) -> System {
    let (latches, constraints) = kept.split_at(system.latches.len());
    let mut abstraction = System { latches: Vec::new(), ..system.clone() };
    for (latch, &kept) in system.latches.iter().zip(latches) {
        match kept {
            true => abstraction.latches.push(*latch),
            false => abstraction.inputs.push(latch.lit),
        }
    }
    abstraction.constraints = system
        .constraints
        .iter()
        .zip(constraints)
        .filter(|&(_, &kept)| kept)
        .map(|(&lit, _)| lit)
        .collect();
    abstraction
}

impl<'a> Switched<'a> {
    fn new(context: &'a Context<'a>) -> Self {
        let system = context.system;
        let mut formula = Formula::new(&context.effort);
        let switches = formula.aig.leaves(system.latches.len() + system.constraints.len());
        let start: Vec<Lit> = system
            .latches
            .iter()
            .map(|latch| latch.reset.unwrap_or_else(|| formula.aig.leaf()))
            .collect();
        Self { context, formula, switches, next: start.clone(), start, steps: Vec::new() }
    }

    fn add_step(&mut self) -> Result<(), Stopped> {
        let (system, bad) = (self.context.system, self.context.bad);
        let Self { formula, switches, .. } = self;
        let (state, inputs, included) = (
            formula.aig.leaves(system.latches.len()),
            formula.aig.leaves(system.inputs.len()),
            formula.aig.leaf(),
        );
        let mut map = system.bind(&state, &inputs);
        let bad = map.copy(&system.aig, &mut formula.aig, bad);
        let constraints =
            map.copy_all(&system.aig, &mut formula.aig, system.constraints.iter().copied());
        let values = std::mem::replace(
            &mut self.next,
            map.copy_all(&system.aig, &mut formula.aig, system.next_state()),
        );
        formula.prepare(&[&values[..], &constraints].concat());
        for ((&switch, &latch), value) in switches.iter().zip(&state).zip(values) {
            formula.add_clause(&[!switch, !latch, value]);
            formula.add_clause(&[!switch, latch, !value]);
        }
        for (&switch, constraint) in switches[state.len()..].iter().zip(constraints) {
            formula.add_clause(&[!switch, !included, constraint]);
        }
        self.steps.push(Step { inputs, included, bad });
        formula.pay()
    }

    /// A real failure in this many steps, or else keeps enough more to rule out all that long.
    fn refine(
        &mut self,
        steps: usize,
        kept: &mut [bool],
        is_spared: &[bool],
    ) -> Result<Option<Trace>, Stopped> {
        while self.steps.len() < steps {
            self.add_step()?;
        }
        let switches = |wanted: bool| {
            (0..kept.len()).filter(|&place| kept[place] == wanted).collect::<Vec<_>>()
        };
        let mut query: Vec<Lit> = self.steps[..steps].iter().map(|step| step.included).collect();
        query.extend(
            switches(true)
                .into_iter()
                .map(|place| self.switches[place])
                .chain([self.steps[steps - 1].bad]),
        );
        let (all, mut added) = (switches(false), switches(false));
        added.retain(|&place| !is_spared[place]);
        let mut is_real = self.is_satisfiable(&query, &mut added)?;
        if is_real && added.len() < all.len() {
            added = all;
            is_real = self.is_satisfiable(&query, &mut added)?;
        }
        if is_real {
            let inputs =
                self.steps[..steps].iter().map(|step| self.formula.values(&step.inputs)).collect();
            return Ok(Some(Trace { start: self.formula.values(&self.start), inputs }));
        }
        // A core is far from minimal, and every needless latch makes the frames' work harder.
        let effort = &self.context.effort;
        effort.within(TRIMMING_BUDGET.max(effort.spent() / 8), || {
            let mut needed = 0;
            while needed < added.len() {
                let mut fewer = added.clone();
                let left_out = fewer.remove(needed);
                match self.is_satisfiable(&query, &mut fewer)? {
                    true => needed += 1,
                    false => {
                        (needed, added) = (fewer.partition_point(|&place| place < left_out), fewer)
                    }
                }
            }
            Ok(())
        })?;
        added.into_iter().for_each(|place| kept[place] = true);
        Ok(None)
    }

    /// Solves with these switches too. Without a solution, only those in the core stay in the list.
    fn is_satisfiable(
        &mut self,
        query: &[Lit],
        switches: &mut Vec<usize>,
    ) -> Result<bool, Stopped> {
        let assumptions: Vec<Lit> = query
            .iter()
            .copied()
            .chain(switches.iter().map(|&place| self.switches[place]))
            .collect();
        let satisfiable = self.formula.solve(&assumptions)?;
        switches.retain(|&place| satisfiable || self.formula.needed(self.switches[place]));
        Ok(satisfiable)
    }
}
