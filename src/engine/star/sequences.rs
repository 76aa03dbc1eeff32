//! ProveProp* with input sequences as exclusions.
//!
//! A counterexample from the expanded initial states has a sequence of inputs. If that fails from a
//! real initial state too, the failure is real. If not, every state from which it fails is
//! excluded: a circuit over the state, such as "register 3 has a wrong check word", which would
//! take exponentially many clauses. A counterexample is found one step longer than a known one, as
//! a step from the expanded states into an exclusion. When there is none, their diameter is 0.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::cases::{MOST_BYTES, Normaliser};
use super::statistics;
use crate::circuit::{LemmaKind, Lit, Node, Proof, Trace};
use crate::sat::{Formula, Solver, Stopped};
use crate::worker::{Answer, Context, Inductive};

/// How many inputs may be let go of zero, one by one, for one step of a sequence. Each takes a
/// query, and quiet inputs only make the exclusion smaller.
const MOST_INPUT_TRIES: usize = 24;
/// With more exclusions than this, sequences are spelling out what a clause would say.
const MOST_EXCLUSIONS: usize = 1000;
/// The work after which a query goes from the small solver to CaDiCaL. The small one is faster only
/// where there is little to search.
const EASY_QUERY: u64 = 3_000_000;

/// The states from which some inputs fail: these first, then those of an earlier exclusion.
struct Exclusion {
    inputs: Vec<bool>,
    rest: Option<usize>,
    /// Over the latches, in normal form.
    fails: Lit,
}

/// A way for the expanded states to fail: in this step, or by a step into an exclusion.
struct Threat {
    into: Option<usize>,
    /// Over the latches and the inputs, in normal form, once that is known.
    happens: Option<Lit>,
    is_hard: bool,
}

pub(super) struct Sequences<'a> {
    context: &'a Context<'a>,
    /// Its graph starts as the system's, so the system's literals keep their meaning.
    normaliser: Normaliser,
    /// Maps that put the next state, and the constant resets, in the place of the latches.
    ahead: FxHashMap<Node, Lit>,
    at_reset: FxHashMap<Node, Lit>,
    exclusions: Vec<Exclusion>,
    open: VecDeque<Threat>,
}

impl<'a> Sequences<'a> {
    pub(super) fn new(context: &'a Context<'a>) -> Self {
        let system = context.system;
        let latches = || system.latches.iter();
        Self {
            context,
            normaliser: Normaliser::new(system.aig.clone(), context.settings.seed, &context.effort),
            ahead: latches().map(|latch| (latch.lit.node(), latch.next)).collect(),
            at_reset: latches()
                .filter_map(|latch| Some((latch.lit.node(), latch.reset?)))
                .collect(),
            exclusions: Vec::new(),
            open: VecDeque::from([Threat { into: None, happens: None, is_hard: false }]),
        }
    }

    /// How many ways to fail are still open.
    pub(super) fn threats(&self) -> usize {
        self.open.len()
    }

    /// Goes on from where it was last stopped. `None` means that it gives up.
    pub(super) fn run(&mut self) -> Result<Option<Answer>, Stopped> {
        while !self.open.is_empty() {
            let count = self.exclusions.len();
            let bytes = self.normaliser.bytes();
            if count > MOST_EXCLUSIONS || bytes > MOST_BYTES {
                return Ok(None);
            }
            self.context.progress(format!("{count} sequences excluded"), bytes)?;
            if let Some(trace) = self.meet_first_threat()? {
                let counts = trace.inputs.len() <= self.context.depth();
                return Ok(counts.then(|| Answer::fails(trace, statistics(count + 1, 0, count))));
            }
        }
        let statistics = statistics(self.exclusions.len() + 1, 0, self.exclusions.len());
        self.context.holds(Inductive::Expansion, statistics, || Ok(Ok(self.proof()))).map(Some)
    }

    /// Rules the first open threat out, or excludes one state in which it happens.
    fn meet_first_threat(&mut self) -> Result<Option<Trace>, Stopped> {
        let Threat { into, happens, .. } = self.open[0];
        let happens = happens.map_or_else(|| self.step_into(into), Ok)?;
        self.open[0].happens = Some(happens);
        let excluded = self.exclusions.iter().map(|exclusion| !exclusion.fails);
        let query: Vec<Lit> = [happens].into_iter().chain(excluded).collect();
        let Some(inputs) = self.solve_first_threat(&query)? else {
            self.open.pop_front();
            return Ok(None);
        };
        let mut fixed = self.constants(&inputs);
        let fails = self.normaliser.substitute(happens, &mut fixed)?;
        let fails = self.normaliser.normalise(fails)?;
        self.exclude(Exclusion { inputs, rest: into, fails })
    }

    /// The normal form of: the constraints allow this step, and it fails or enters the exclusion.
    fn step_into(&mut self, exclusion: Option<usize>) -> Result<Lit, Stopped> {
        let entered = match exclusion {
            Some(place) => {
                self.normaliser.substitute(self.exclusions[place].fails, &mut self.ahead)?
            }
            None => self.context.bad,
        };
        let aig = &mut self.normaliser.formula.aig;
        let allowed = aig.all(self.context.system.constraints.iter().copied());
        let happens = aig.and(allowed, entered);
        self.normaliser.normalise(happens)
    }

    fn solve_first_threat(&mut self, query: &[Lit]) -> Result<Option<Vec<bool>>, Stopped> {
        let Context { system, effort, .. } = self.context;
        let light = &mut self.normaliser.formula;
        if !self.open[0].is_hard
            && let Some(answer) =
                effort.within(EASY_QUERY, || quietest_inputs(light, query, &system.inputs))?
        {
            return Ok(answer);
        }
        self.open[0].is_hard = true;
        quietest_inputs(self.normaliser.heavy()?, query, &system.inputs)
    }

    /// `ExcludeState`: returns the real failure if the sequence fails from an initial state.
    fn exclude(&mut self, exclusion: Exclusion) -> Result<Option<Trace>, Stopped> {
        let fails_at_reset = self.normaliser.substitute(exclusion.fails, &mut self.at_reset)?;
        if self.normaliser.formula.solve(&[fails_at_reset])? {
            let latches = self.context.system.latches.iter();
            let start: Vec<Lit> = latches.map(|latch| latch.reset.unwrap_or(latch.lit)).collect();
            let start = self.normaliser.formula.values(&start);
            return Ok(Some(Trace { start, inputs: self.sequence(&exclusion).cloned().collect() }));
        }
        self.open.push_back(Threat {
            into: Some(self.exclusions.len()),
            happens: None,
            is_hard: false,
        });
        self.exclusions.push(exclusion);
        Ok(None)
    }

    fn sequence<'e>(&'e self, exclusion: &'e Exclusion) -> impl Iterator<Item = &'e Vec<bool>> {
        std::iter::successors(Some(exclusion), |exclusion| Some(&self.exclusions[exclusion.rest?]))
            .map(|exclusion| &exclusion.inputs)
    }

    /// Each exclusion as the system's own logic computes it, so that a checker finds shared gates.
    fn proof(&self) -> Proof {
        let system = self.context.system;
        let mut proof = Proof::over(system);
        let allowed = proof.aig.all(system.constraints.iter().copied());
        let mut ahead = system.latches.iter().map(|latch| (latch.lit.node(), latch.next)).collect();
        let ones = |row: &Vec<bool>| {
            let set = system.inputs.iter().zip(row).filter(|&(_, &value)| value);
            set.map(|(&input, _)| input).collect()
        };
        let mut circuits: Vec<Lit> = Vec::new();
        for exclusion in &self.exclusions {
            let entered = match exclusion.rest {
                Some(rest) => proof.aig.substitute(circuits[rest], &mut ahead),
                None => self.context.bad,
            };
            let happens = proof.aig.and(allowed, entered);
            let fails = proof.aig.substitute(happens, &mut self.constants(&exclusion.inputs));
            proof.add(!fails, LemmaKind::Sequence(self.sequence(exclusion).map(ones).collect()));
            circuits.push(fails);
        }
        proof
    }

    /// The map that puts these values in the place of the inputs.
    fn constants(&self, values: &[bool]) -> FxHashMap<Node, Lit> {
        let inputs = self.context.system.inputs.iter().map(|input| input.node());
        inputs.zip(values.iter().map(|&value| Lit::constant(value))).collect()
    }
}

/// The inputs of a solution of the query, with few of them set. An idle input disturbs little,
/// which keeps the exclusion's circuit small and makes it cover more states.
fn quietest_inputs<S: Solver>(
    formula: &mut Formula<S>,
    query: &[Lit],
    inputs: &[Lit],
) -> Result<Option<Vec<bool>>, Stopped> {
    if !formula.solve(query)? {
        return Ok(None);
    }
    let first = formula.values(inputs);
    let read = inputs.iter().filter(|&&input| formula.assigned(input).is_some());
    let mut wishes: Vec<Lit> = read.map(|&input| !input).collect();
    for _ in 0..if first.contains(&true) { MOST_INPUT_TRIES } else { 0 } {
        if formula.solve(&[query, &wishes].concat())? {
            return Ok(Some(formula.values(inputs)));
        }
        match wishes.iter().rposition(|&wish| formula.needed(wish)) {
            Some(last) => wishes.remove(last),
            None => break,
        };
    }
    Ok(Some(first))
}
