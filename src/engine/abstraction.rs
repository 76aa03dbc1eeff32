//! Localisation abstractions: most latches are free inputs, and most constraints are left out.
//!
//! An abstraction can do all that the system can. When it has a failing trace, the system is asked
//! for one of the same length. If there is none, what is in the refutation's core is put back.
//!
//! That loop is CEGAR (Clarke, Grumberg, Jha, Lu and Veith, "Counterexample-Guided Abstraction
//! Refinement"). Its refinement is proof-based, in one incremental solver (Eén, Mishchenko and
//! Amla, "A Single-Instance Incremental SAT Formulation of Proof- and Counterexample-Based
//! Abstraction").

use crate::circuit::{Latch, Lit, System, Trace};
use crate::sat::{Formula, Stopped};
use crate::worker::Context;

/// The least work spent on making one core smaller. It lets the first cores, which shape the
/// abstraction, be trimmed before there is work to take a part of.
const TRIMMING_BUDGET: u64 = 2_000_000;

/// An unrolling in which each latch and each constraint counts only if its switch, an activation
/// literal, is assumed.
///
/// [`Unrolling`](crate::sat::Unrolling) puts a latch's next-state function in its place, and folds
/// constants through it, so no core could name the latch. Here it is a new leaf in every step.
pub(super) struct Switched<'a> {
    context: &'a Context<'a>,
    formula: Formula,
    /// The latches' switches, then the constraints', then any of the resets.
    switches: Vec<Lit>,
    start: Vec<Lit>,
    steps: Vec<Step>,
    next: Vec<Lit>,
}

/// Whether a latch that is kept has its reset too.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Resets {
    Kept,
    /// Only if a core needs that. This expands the initial states.
    Switched,
}

struct Step {
    inputs: Vec<Lit>,
    /// Assumed if the trace includes this step.
    included: Lit,
    bad: Lit,
}

/// The system with the same graph, in which the latches that are not kept are inputs.
pub(super) fn abstracted(system: &System, kept: &[bool]) -> System {
    let (latches, rest) = kept.split_at(system.latches.len());
    let (constraints, resets) = rest.split_at(system.constraints.len());
    let mut abstraction = System { latches: Vec::new(), ..system.clone() };
    for (place, (latch, &kept)) in system.latches.iter().zip(latches).enumerate() {
        let reset = latch.reset.filter(|_| resets.get(place) != Some(&false));
        match kept {
            true => abstraction.latches.push(Latch { reset, ..*latch }),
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
    pub(super) fn new(context: &'a Context<'a>, resets: Resets) -> Self {
        let system = context.system;
        let mut formula = Formula::new(&context.effort);
        let mut switches = formula.aig.leaves(system.latches.len() + system.constraints.len());
        let first = |latch: &Latch| {
            let mut value = latch.reset.unwrap_or_else(|| formula.aig.leaf());
            if resets == Resets::Switched {
                let (switch, free) = (formula.aig.leaf(), formula.aig.leaf());
                switches.push(switch);
                value = formula.aig.mux(switch, value, free);
            }
            value
        };
        let start: Vec<Lit> = system.latches.iter().map(first).collect();
        Self { context, formula, switches, next: start.clone(), start, steps: Vec::new() }
    }

    /// The number of switches.
    pub(super) fn len(&self) -> usize {
        self.switches.len()
    }

    pub(super) fn bytes(&self) -> u64 {
        self.formula.bytes()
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
        formula.prepare(&[&values[..], &constraints].concat())?;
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
    pub(super) fn refine(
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
