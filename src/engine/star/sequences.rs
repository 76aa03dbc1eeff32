//! ProveProp* with input sequences as exclusions.
//!
//! A counterexample from the expanded initial states has a sequence of inputs. If that fails from a
//! real initial state too, the failure is real. If not, every state from which it fails is excluded:
//! a circuit over the state, such as "register 3 has a wrong check word", which would take
//! exponentially many clauses. A counterexample is found one step longer than a known one, as a
//! step from the expanded states into an exclusion. When there is none, their diameter is 0.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::cases::Normaliser;
use super::control::{Blocked, Control};
use super::statistics;
use crate::circuit::{LemmaKind, Lit, Node, Proof, Trace};
use crate::engine::portfolio::{Answer, Context, Outcome};
use crate::engine::{Reason, Statistics};
use crate::sat::{Focused, Formula, Stopped};

/// The work of the first turn of each strategy. Turns double.
const FIRST_TURN: u64 = 10_000_000;
const LONGEST_TURN: u64 = 80_000_000;
/// How many single inputs are tried at zero for one step of a sequence.
const MOST_INPUT_TRIES: usize = 12;
const MOST_BYTES: u64 = 300 << 20;

/// The states from which some inputs fail: these first, then those of an earlier exclusion.
struct Exclusion {
    inputs: Vec<bool>,
    rest: Option<usize>,
    /// Over the latches: as the system's own logic computes it, and in normal form.
    fails: Lit,
    fails_normal: Lit,
}

/// A way for the expanded states to fail: in this step, or by a step into an exclusion.
struct Threat {
    into: Option<usize>,
    /// Over the latches and the inputs.
    happens: Lit,
    happens_normal: Option<Lit>,
}

struct Sequences<'a> {
    context: &'a Context<'a>,
    /// Its graph starts as the system's, so the system's literals keep their meaning.
    formula: Formula<Focused>,
    normaliser: Normaliser,
    allowed: Lit,
    /// Maps that put the next state, and the constant resets, in the place of the latches.
    ahead: FxHashMap<Node, Lit>,
    at_reset: FxHashMap<Node, Lit>,
    exclusions: Vec<Exclusion>,
    open: VecDeque<Threat>,
    /// Threats that are ruled out only as long as the present clauses hold.
    held_off: Vec<Threat>,
    control: Option<Control<'a>>,
}

/// Sequences alone and sequences with clauses take turns, since each can drown in what the other
/// does at once.
pub(in crate::engine) fn with_sequences(context: &Context) -> Outcome {
    let mut strategies = vec![Sequences::new(context, None)];
    let mut turn = FIRST_TURN;
    while !strategies.is_empty() {
        for strategy in &mut strategies {
            if let Some(answer) = context.effort.within(turn, || strategy.run())? {
                return Ok(answer);
            }
        }
        if turn == FIRST_TURN {
            strategies.insert(0, Sequences::new(context, Some(Control::new(context)?)));
        }
        let bytes = strategies.iter().map(|strategy| strategy.formula.bytes()).sum();
        let counts: Vec<String> =
            strategies.iter().map(|strategy| strategy.exclusions.len().to_string()).collect();
        context.progress(format!("{} sequences excluded", counts.join(" and ")), bytes)?;
        strategies.retain(|strategy| strategy.formula.bytes() < MOST_BYTES / 2);
        turn = (2 * turn).min(LONGEST_TURN);
    }
    Err(Stopped)
}

impl<'a> Sequences<'a> {
    fn new(context: &'a Context<'a>, control: Option<Control<'a>>) -> Self {
        let system = context.system;
        let mut formula = Formula::over(system.aig.clone(), &context.effort);
        let allowed = formula.aig.all(system.constraints.iter().copied());
        let happens = formula.aig.and(allowed, context.bad);
        Self {
            context,
            formula,
            normaliser: Normaliser::default(),
            allowed,
            ahead: system.latches.iter().map(|latch| (latch.lit.node(), latch.next)).collect(),
            at_reset: system
                .latches
                .iter()
                .filter_map(|latch| Some((latch.lit.node(), latch.reset?)))
                .collect(),
            exclusions: Vec::new(),
            open: VecDeque::from([Threat { into: None, happens, happens_normal: None }]),
            held_off: Vec::new(),
            control,
        }
    }

    /// Goes on from where it was last stopped.
    fn run(&mut self) -> Outcome {
        loop {
            while !self.open.is_empty() {
                if let Some(trace) = self.meet_first_threat()? {
                    return Ok(Answer::fails(trace, self.statistics()));
                }
            }
            let clauses = match &mut self.control {
                Some(Control { frames, .. }) if !self.held_off.is_empty() => {
                    self.open.extend(self.held_off.drain(..));
                    frames.extend();
                    let Some(level) = frames.propagate()? else { continue };
                    frames.clauses(level)
                }
                _ => Vec::new(),
            };
            self.context.board.share_invariants(clauses);
            return self
                .context
                .holds(Reason::ExpandedDiameter(0), self.statistics(), || Ok(Ok(self.proof())));
        }
    }

    fn statistics(&self) -> Statistics {
        let frames = self.control.as_ref().map(|control| &control.frames);
        let clauses = frames.map_or(0, |frames| frames.learnt());
        statistics(frames.map_or(1, |frames| frames.top()), clauses, self.exclusions.len())
    }

    /// Rules the first open threat out, or excludes one state in which it happens.
    fn meet_first_threat(&mut self) -> Result<Option<Trace>, Stopped> {
        let Threat { into, happens, happens_normal } = self.open[0];
        let normal = happens_normal
            .map_or_else(|| self.normaliser.normalise(&mut self.formula, happens), Ok)?;
        self.open[0].happens_normal = Some(normal);
        let clauses =
            self.control.iter().flat_map(|control| control.frames.clauses(control.frames.top()));
        let clauses: Vec<Lit> = clauses.map(|clause| self.formula.aig.any(clause)).collect();
        let excluded = self.exclusions.iter().map(|exclusion| !exclusion.fails_normal);
        let query: Vec<Lit> =
            [normal].into_iter().chain(excluded).chain(clauses.iter().copied()).collect();
        if !self.formula.solve(&query)? {
            let threat = self.open.pop_front();
            self.held_off.extend(
                threat.filter(|_| clauses.iter().any(|&clause| self.formula.needed(clause))),
            );
            return Ok(None);
        }

        let (state, inputs) = self.quietest_solution(&query)?;
        let constants = self
            .context
            .system
            .inputs
            .iter()
            .zip(&inputs)
            .map(|(input, &value)| (input.node(), Lit::constant(value)));
        let fails = self.formula.aig.substitute(happens, &mut constants.collect());
        let exclusion = Exclusion { inputs, rest: into, fails, fails_normal: fails };
        if let Some(control) = &mut self.control {
            self.formula.solve(&[&state[..], &[!fails]].concat())?;
            let cube: Vec<Lit> =
                state.into_iter().filter(|&lit| self.formula.needed(lit)).collect();
            match control.block(&cube)? {
                Blocked::Yes => return Ok(None),
                Blocked::No(Some(prefix)) => return Ok(Some(self.continued(prefix, &exclusion))),
                Blocked::No(None) => {}
            }
        }
        self.exclude(exclusion)
    }

    /// A state and inputs that satisfy the query, with few inputs set. An idle input disturbs
    /// little, which keeps the exclusion's circuit small and makes it cover more states.
    fn quietest_solution(&mut self, query: &[Lit]) -> Result<(Vec<Lit>, Vec<bool>), Stopped> {
        let system = self.context.system;
        let solution = |formula: &Formula<Focused>| -> (Vec<Lit>, Vec<bool>) {
            (
                system.state().map(|latch| latch.equals(formula.value(latch))).collect(),
                formula.values(&system.inputs),
            )
        };
        let mut best = solution(&self.formula);
        let mut wishes: Vec<Lit> = system
            .inputs
            .iter()
            .filter(|&&input| self.formula.assigned(input).is_some())
            .map(|&input| !input)
            .collect();
        for _ in 0..if best.1.contains(&true) { MOST_INPUT_TRIES } else { 0 } {
            if self.formula.solve(&[query, &wishes].concat())? {
                best = solution(&self.formula);
                break;
            }
            let last = wishes
                .iter()
                .rposition(|&wish| self.formula.needed(wish) && !query.contains(&wish));
            wishes.remove(last.expect("the query alone has a solution"));
        }
        Ok(best)
    }

    /// `ExcludeState`: returns the real failure if the sequence fails from an initial state.
    fn exclude(&mut self, mut exclusion: Exclusion) -> Result<Option<Trace>, Stopped> {
        let system = self.context.system;
        self.context.effort.spend(10 * system.aig.len() as u64)?;
        exclusion.fails_normal = self.normaliser.normalise(&mut self.formula, exclusion.fails)?;
        let fails_at_reset =
            self.formula.aig.substitute(exclusion.fails_normal, &mut self.at_reset);
        if self.formula.solve(&[fails_at_reset])? {
            let start = system
                .latches
                .iter()
                .map(|latch| self.formula.value(latch.reset.unwrap_or(latch.lit)))
                .collect();
            return Ok(Some(self.continued(Trace { start, inputs: Vec::new() }, &exclusion)));
        }
        let entered = self.formula.aig.substitute(exclusion.fails, &mut self.ahead);
        let happens = self.formula.aig.and(self.allowed, entered);
        self.open.push_back(Threat {
            into: Some(self.exclusions.len()),
            happens,
            happens_normal: None,
        });
        self.exclusions.push(exclusion);
        Ok(None)
    }

    fn sequence<'e>(&'e self, exclusion: &'e Exclusion) -> impl Iterator<Item = &'e Vec<bool>> {
        std::iter::successors(Some(exclusion), |exclusion| Some(&self.exclusions[exclusion.rest?]))
            .map(|exclusion| &exclusion.inputs)
    }

    fn continued(&self, mut trace: Trace, exclusion: &Exclusion) -> Trace {
        trace.inputs.extend(self.sequence(exclusion).cloned());
        trace
    }

    fn proof(&self) -> Proof {
        let system = self.context.system;
        let mut proof = Proof { aig: self.formula.aig.clone(), ..Proof::over(system) };
        for exclusion in &self.exclusions {
            let ones = |row: &Vec<bool>| {
                system
                    .inputs
                    .iter()
                    .zip(row)
                    .filter(|&(_, &value)| value)
                    .map(|(&input, _)| input)
                    .collect()
            };
            proof.add(
                !exclusion.fails,
                LemmaKind::Sequence(self.sequence(exclusion).map(ones).collect()),
            );
        }
        proof
    }
}
