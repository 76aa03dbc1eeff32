//! The strongest inductive invariant of some simple forms: under each guard, the conditions that keep
//! one value, the bounds of numbers, and linear equations.
//!
//! The guesses are all that is true of the states seen so far. A solver looks for a step from a state
//! that meets them to one that does not, which is then seen too (Reps, Sagiv and Yorsh, "Symbolic
//! Implementation of the Best Transformer"). Simulation only shortens that, so a state that it never
//! reaches costs nothing.

use rustc_hash::{FxHashMap, FxHashSet};

use super::linear::{Equation, Equations};
use super::probe::Probe;
use super::vocabulary::Vocabulary;
use crate::circuit::{Aig, Lit, Simulation, System, arithmetic};
use crate::engine::random::Run;
use crate::sat::{Effort, Focused, Formula, Start, Stopped, Unrolling};
use crate::stress::shrunk;
use crate::word::{Binary, Graph, NodeId};

/// The steps that are simulated from reset, and from each state that the solver finds.
const FIRST_STEPS: usize = 100;
const FURTHER_STEPS: usize = 3;
/// Only so many flags are guards.
const MOST_GUARDS: usize = 48;
/// So many guesses are asked about at once. One that takes more work than this by itself is given up.
const BATCH: usize = 128;
const QUERY_BUDGET: u64 = 8_000_000;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Fact {
    /// The guard is never true.
    False,
    Is(NodeId, bool),
    AtMost(NodeId, u64),
    Above(NodeId, u64),
    /// At this width, the terms and the number have one sum. A term is a word, whether it is
    /// subtracted, and an exponent of two.
    Sum(usize, Vec<(NodeId, bool, usize)>, u64),
}

/// What is true of the states seen so far in which some conditions have these values.
struct Case {
    guards: Vec<(NodeId, bool)>,
    signal: Lit,
    /// `None` until there is such a state.
    known: Option<Known>,
    /// Its guesses, each with its signal before and after a step, unless they are out of date.
    guesses: Option<Vec<(Fact, Lit)>>,
}

struct Known {
    constants: Vec<(NodeId, Lit)>,
    /// For each bounded word: how many thresholds lie below all its values, and below its largest.
    ranges: Vec<(usize, usize)>,
    /// For each width.
    equations: Vec<Equations>,
}

struct Guesser<'a> {
    words: &'a Vocabulary,
    probe: &'a Probe,
    /// The probe's graph, with the gates of the guesses.
    aig: Aig,
    cases: Vec<Case>,
    /// The number of cases that are about all states, or nearly. The others do not repeat them.
    general: usize,
    /// Each width of a number, with the words of its equations.
    moduli: Vec<(usize, Vec<NodeId>)>,
    too_hard: FxHashSet<Fact>,
    signals: FxHashMap<Fact, Lit>,
    effort: &'a Effort,
}

/// Conditions that are most likely inductive together, beside the probe's constraints.
pub(super) fn guess(
    graph: &mut Graph,
    (words, probe): (&Vocabulary, &Probe),
    seed: u64,
    effort: &Effort,
) -> Result<Vec<NodeId>, Stopped> {
    let mut guesser = Guesser::new(words, probe, effort);
    let (system, onward) = probe.system.with_onward();
    let mut run = Run::new(&system, onward, seed);
    guesser.simulate(&mut run, FIRST_STEPS)?;
    let mut solvers =
        [Start::Reset, Start::Anywhere].map(|start| Stepper::new(&probe.system, start, effort));
    loop {
        let mut is_weaker = false;
        for solver in &mut solvers {
            while solver.breaks_some(&mut guesser, &mut run)? {
                is_weaker = true;
            }
        }
        if !is_weaker {
            break;
        }
    }
    guesser.guesses();
    let mut seen = FxHashSet::default();
    let mut found = Vec::new();
    for Case { guards, guesses, .. } in &guesser.cases {
        let new = guesses.iter().flatten().filter(|own| seen.insert(own.1));
        found.extend(new.map(|(fact, _)| fact.node(graph, guards)));
    }
    Ok(found)
}

/// Looks for a state that breaks a guess: in step 0, or one step after any state that meets them all.
struct Stepper<'a> {
    system: &'a System,
    formula: Formula<Focused>,
    unrolling: Unrolling<'a>,
    /// For each step, the images of the gates of guesses.
    images: Vec<FxHashMap<Lit, Lit>>,
    /// The batch in which the last search ended.
    first: usize,
}

impl<'a> Stepper<'a> {
    fn new(system: &'a System, start: Start, effort: &Effort) -> Self {
        let (mut formula, mut unrolling) = (Formula::new(effort), Unrolling::new(system, start));
        let steps = if start == Start::Reset { 1 } else { 2 };
        (0..steps).for_each(|step| unrolling.constrain(&mut formula, step));
        Self { system, formula, unrolling, images: vec![FxHashMap::default(); steps], first: 0 }
    }

    /// A signal of a graph that extends the system's.
    fn at(&mut self, aig: &Aig, root: Lit, step: usize) -> Lit {
        let mut pending = vec![root.positive()];
        while let Some(&gate) = pending.last() {
            let image = |own: Lit| {
                Some(self.images[step].get(&own.positive())?.negate_if(own.is_negated()))
            };
            let made =
                match aig.operands(gate.node()).filter(|_| gate.index() >= self.system.aig.len()) {
                    _ if image(gate).is_some() => image(gate),
                    None => Some(self.unrolling.at(&mut self.formula, gate, step)),
                    Some([a, b]) => match (image(a), image(b)) {
                        (Some(a), Some(b)) => Some(self.formula.aig.and(a, b)),
                        (first, _) => {
                            pending.push(if first.is_none() { a } else { b }.positive());
                            continue;
                        }
                    },
                };
            self.images[step].extend(made.map(|made| (gate, made)));
            pending.pop();
        }
        self.images[step][&root.positive()].negate_if(root.is_negated())
    }

    /// Says whether the guesses have become weaker.
    fn breaks_some(&mut self, guesser: &mut Guesser, run: &mut Run) -> Result<bool, Stopped> {
        let (last, effort, guesses) = (self.images.len() - 1, guesser.effort, guesser.guesses());
        effort.spend(10 * guesses.len() as u64)?;
        let mut all =
            |step| Vec::from_iter(guesses.iter().map(|&own| self.at(&guesser.aig, own, step)));
        let (held, holds) = (if last > 0 { all(0) } else { Vec::new() }, all(last));
        let batches =
            Vec::from_iter(guesses.chunks(shrunk(BATCH)).zip(holds.chunks(shrunk(BATCH))));
        for at in (self.first..).take(batches.len()) {
            let (guesses, holds) = batches[at % batches.len()];
            let all_hold = self.formula.aig.all(holds.iter().copied());
            let mut can_fail = |holds: Lit, budget| {
                effort.within(budget, || self.formula.solve(&[&held[..], &[!holds]].concat()))
            };
            let mut is_broken = can_fail(all_hold, QUERY_BUDGET / 8)?;
            for (&guess, &holds) in
                guesses.iter().zip(holds).filter(|_| is_broken.is_none()).collect::<Vec<_>>()
            {
                is_broken = can_fail(holds, QUERY_BUDGET)?;
                match is_broken {
                    Some(false) => {}
                    Some(true) => break,
                    None => return Ok(guesser.give_up(guess)),
                }
            }
            if is_broken == Some(true) {
                self.first = at;
                for leaf in self.system.state().chain(self.system.inputs.iter().copied()) {
                    let image = self.unrolling.at(&mut self.formula, leaf, last);
                    run.simulation.set([leaf], &[self.formula.value(image)]);
                }
                run.evaluate();

                let is_weaker = guesser.see(&run.simulation, 1, true)?;
                assert!(is_weaker, "a state that breaks a guess weakens it");
                run.advance();
                guesser.simulate(run, FURTHER_STEPS)?;
                return Ok(true);
            }
        }
        Ok(false)
    }
}

impl<'a> Guesser<'a> {
    fn new(words: &'a Vocabulary, probe: &'a Probe, effort: &'a Effort) -> Self {
        let mut aig = probe.system.aig.clone();
        let started = Vec::from_iter(words.started.map(|own| (own, true)));
        let mut guards = vec![Vec::new()];
        guards.extend(
            words.started.into_iter().flat_map(|own| [vec![(own, true)], vec![(own, false)]]),
        );
        let general = guards.len().min(2);
        for &flag in words.flags.iter().take(MOST_GUARDS) {
            guards.extend([true, false].map(|value| [&started[..], &[(flag, value)]].concat()));
        }
        let mut seen = FxHashSet::from_iter([Lit::FALSE]);
        let case = |guards: Vec<(NodeId, bool)>| {
            let signal =
                aig.all(guards.iter().map(|&(own, value)| probe.signal(own).equals(value)));
            seen.insert(signal).then_some(Case { guards, signal, known: None, guesses: None })
        };
        let cases = Vec::from_iter(guards.into_iter().filter_map(case));
        let width = |id: NodeId| probe.word(id).len();
        let widths =
            std::collections::BTreeSet::from_iter(words.numbers.iter().map(|&id| width(id)));
        let modulus = |own: usize| {
            let mut terms =
                Vec::from_iter(words.numbers.iter().copied().filter(|&id| width(id) <= own + 1));
            terms.sort_by_key(|&id| width(id).abs_diff(own));
            (own, terms)
        };
        let moduli = widths.into_iter().map(modulus).collect();
        let (too_hard, signals, general) =
            (FxHashSet::default(), FxHashMap::default(), general.min(cases.len()));
        Self { words, probe, aig, cases, general, moduli, too_hard, signals, effort }
    }

    fn simulate(&mut self, run: &mut Run, steps: usize) -> Result<(), Stopped> {
        for _ in 0..steps {
            self.effort.spend(run.work())?;
            let lanes = run.step();
            // A memory that stays one is read as noise here.
            self.see(&run.simulation, lanes, self.probe.system.arrays.is_empty())?;
            run.advance();
        }
        Ok(())
    }

    /// Takes in the states of some lanes, and says whether that weakens anything.
    fn see(
        &mut self,
        simulation: &Simulation,
        lanes: u64,
        is_exact: bool,
    ) -> Result<bool, Stopped> {
        let Self { words, probe, cases, moduli, general, effort, .. } = self;
        let (mut values, mut work, mut is_weaker) = (FxHashMap::default(), 0, Vec::new());
        let turn = effort.spent() as u32 % 64;
        for (place, case) in cases.iter_mut().enumerate() {
            let holds =
                |&(own, value): &(NodeId, bool)| simulation.lanes(probe.signal(own).equals(value));
            let lanes = case.guards.iter().map(holds).fold(lanes, |lanes, own| lanes & own);
            if lanes == 0 {
                continue;
            }
            let lane = (lanes.rotate_right(turn).trailing_zeros() + turn) % 64;
            let mut value = |id: NodeId| {
                let digit = |sum: u64, &bit: &Lit| sum << 1 | simulation.lanes(bit) >> lane & 1;
                *values.entry((id, lane)).or_insert_with(|| probe.word(id).iter().rfold(0, digit))
            };
            let summands = if place < *general { &words.summands[..] } else { &[] };
            let mut is_news = case.known.is_none();
            let known = case.known.get_or_insert_with(|| {
                let either = words
                    .flags
                    .iter()
                    .chain(&words.equations)
                    .flat_map(|&id| [(id, true), (id, false)]);
                let all = either.chain(words.codes.iter().map(|&id| (id, true)));
                let constants =
                    all.map(|(id, value)| (id, probe.signal(id).equals(value))).collect();
                let ranges =
                    words.bounded.iter().map(|(_, thresholds)| (thresholds.len(), 0)).collect();
                Known { constants, ranges, equations: Vec::new() }
            });
            let count = known.constants.len();
            known.constants.retain(|(id, holds)| {
                lanes & !simulation.lanes(*holds) == 0 || !is_exact && words.equations.contains(id)
            });
            is_news |= known.constants.len() < count;
            for (range, (id, thresholds)) in known.ranges.iter_mut().zip(&words.bounded) {
                let own = value(*id);
                let below = thresholds.partition_point(|&threshold| threshold < own);
                is_news |= below < range.0 || below > range.1;
                *range = (range.0.min(below), range.1.max(below));
            }
            for (at, (width, terms)) in moduli.iter().enumerate() {
                if known.equations.get(at).is_none_or(|own| own.size() > 0) {
                    let point = Vec::from_iter(terms.iter().chain(summands).map(|&id| value(id)));
                    match known.equations.get_mut(at) {
                        Some(equations) => is_news |= equations.admit(&point),
                        None => known.equations.push(Equations::at(&point, *width)),
                    }
                    work += known.equations[at].size() / 4 + 2 * point.len();
                }
            }
            work += count / 2 + 4 * known.ranges.len();
            is_weaker.extend(is_news.then_some(place));
        }
        for (place, case) in cases.iter_mut().enumerate() {
            if is_weaker.first().is_some_and(|first| first < general) || is_weaker.contains(&place)
            {
                case.guesses = None;
            }
        }
        effort.spend(work as u64).map(|()| !is_weaker.is_empty())
    }

    fn give_up(&mut self, guess: Lit) -> bool {
        for case in &mut self.cases {
            let hard = case.guesses.take().into_iter().flatten().filter(|own| own.1 == guess);
            self.too_hard.extend(hard.map(|own| own.0));
        }
        true
    }

    fn facts(&self, place: usize) -> Vec<Fact> {
        let (Some(known), probe) = (&self.cases[place].known, self.probe) else {
            return vec![Fact::False];
        };
        let constant = |&(id, holds): &(NodeId, Lit)| Fact::Is(id, holds == probe.signal(id));
        let mut facts = Vec::from_iter(known.constants.iter().map(constant));
        for (&(least, most), (id, thresholds)) in known.ranges.iter().zip(&self.words.bounded) {
            facts.extend(least.checked_sub(1).map(|at| Fact::Above(*id, thresholds[at])));
            facts.extend(thresholds.get(most).map(|&own| Fact::AtMost(*id, own)));
        }
        for (equations, (width, terms)) in known.equations.iter().zip(&self.moduli) {
            let sum = |row: Equation| {
                let (&number, factors) = row.split_last()?;
                let term = |(&id, &factor): (&NodeId, &u64)| {
                    equations.signed(factor).map(|(sign, power)| (id, sign, power))
                };
                let terms = Vec::from_iter(
                    terms.iter().chain(&self.words.summands).zip(factors).filter_map(term),
                );
                let is_of_this_width = terms.iter().any(|own| probe.word(own.0).len() == *width);
                is_of_this_width.then_some(Fact::Sum(*width, terms, number))
            };
            facts.extend(equations.plain().into_iter().filter_map(sum));
        }
        facts
    }

    /// The signals of all guesses, each once.
    fn guesses(&mut self) -> Vec<Lit> {
        let (mut all, mut seen, mut general) =
            (Vec::new(), FxHashSet::from_iter([Lit::TRUE]), FxHashSet::default());
        for place in 0..self.cases.len() {
            // What is true from step 1 on says nothing of step 0.
            let is_first_step = self.cases[place].guards
                == Vec::from_iter(self.words.started.map(|own| (own, false)));
            if self.cases[place].guesses.is_none() {
                let mut guesses = Vec::new();
                for fact in self.facts(place) {
                    if !self.too_hard.contains(&fact) && (is_first_step || !general.contains(&fact))
                    {
                        let make = || fact.signal(self.probe, &mut self.aig);
                        let holds = *self.signals.entry(fact.clone()).or_insert_with(make);
                        let guess = self.aig.or(!self.cases[place].signal, holds);
                        guesses.extend((guess != Lit::TRUE).then_some((fact, guess)));
                    }
                }
                self.cases[place].guesses = Some(guesses);
            }
            for (fact, signal) in self.cases[place].guesses.iter().flatten() {
                all.extend(seen.insert(*signal).then_some(*signal));
                general.extend((place < self.general).then(|| fact.clone()));
            }
        }
        all
    }
}

impl Fact {
    /// The terms on each side of a sum's equation, with the number on the side on which it is less.
    fn sides(
        terms: &[(NodeId, bool, usize)],
        number: u64,
        width: usize,
    ) -> [(Vec<(NodeId, usize)>, u64); 2] {
        let side = |sign| {
            Vec::from_iter(terms.iter().filter(|own| own.1 == sign).map(|own| (own.0, own.2)))
        };
        let opposite = number.wrapping_neg() & u64::MAX >> (64 - width);
        let is_left = opposite < number && !side(true).is_empty();
        [
            (side(false), if is_left { opposite } else { 0 }),
            (side(true), if is_left { 0 } else { number }),
        ]
    }

    fn signal(&self, probe: &Probe, aig: &mut Aig) -> Lit {
        let bits = |value: u64, width: usize| {
            Vec::from_iter((0..width).map(|at| Lit::constant(value >> at & 1 == 1)))
        };
        match *self {
            Self::False => Lit::FALSE,
            Self::Is(id, value) => probe.signal(id).equals(value),
            Self::AtMost(id, bound) | Self::Above(id, bound) => {
                let is_above =
                    arithmetic::less(aig, &bits(bound, probe.word(id).len()), probe.word(id));
                is_above.equals(matches!(self, Self::Above(..)))
            }
            Self::Sum(width, ref terms, number) => {
                let [left, right] = Self::sides(terms, number, width).map(|(terms, number)| {
                    terms.into_iter().fold(bits(number, width), |sum, (id, power)| {
                        let shifted = [&bits(0, power), probe.word(id)].concat();
                        arithmetic::add(
                            aig,
                            &sum,
                            &arithmetic::resize(&shifted, width, Lit::FALSE),
                            Lit::FALSE,
                        )
                    })
                });
                aig.all_equal(&left, &right)
            }
        }
    }

    fn node(&self, graph: &mut Graph, guards: &[(NodeId, bool)]) -> NodeId {
        let fact = match *self {
            Self::False => return graph.never(guards),
            Self::Is(id, value) => graph.is(id, value),
            Self::AtMost(id, 0) => graph.with(Binary::Eq, id, 0u8),
            Self::AtMost(id, bound) => graph.with(Binary::Ulte, id, bound),
            Self::Above(id, 0) => graph.with(Binary::Neq, id, 0u8),
            Self::Above(id, bound) => graph.with(Binary::Ugt, id, bound),
            Self::Sum(width, ref terms, number) => {
                let [left, right] = Self::sides(terms, number, width).map(|(terms, number)| {
                    let term = |(id, power): (NodeId, usize)| match (graph.resize(id, width), power)
                    {
                        (word, 0) => word,
                        (word, _) => graph.with(Binary::Sll, word, power),
                    };
                    let mut terms = Vec::from_iter(terms.into_iter().map(term));
                    terms.extend(
                        (number != 0 || terms.is_empty()).then(|| graph.constant(number, width)),
                    );
                    terms[1..]
                        .iter()
                        .fold(terms[0], |sum, &term| graph.binary(Binary::Add, sum, term))
                });
                graph.binary(Binary::Eq, left, right)
            }
        };
        let guards = Vec::from_iter(guards.iter().map(|&(id, value)| graph.is(id, value)));
        graph.guarded(&guards, fact)
    }
}
