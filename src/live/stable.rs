//! Latches that are eventually constant: the stabilising constraints of Claessen and Sörensson,
//! "A Liveness Checking Algorithm that Counts".
//!
//! A latch that can only rise, or only fall, changes at most once. From then on it may be taken as
//! constant, which shows the same of others. If one of its values rules out a signal that must be
//! true again and again, it ends up with the other. If it could never come back to that value, it
//! has it all along, which is a constraint.

use crate::circuit::{Latch, Lit, PropertyId, System};
use crate::sat::{Effort, Focused, Formula, Stopped};

/// A signal that is true from some step on, in every run that breaks the property. It says what was
/// found within the budget. With it come signals that are true in every step of such a run.
pub(super) fn settled(
    system: &mut System,
    property: PropertyId,
    budget: u64,
    effort: &Effort,
) -> (Lit, Vec<Lit>) {
    let signals = system.liveness.signals(property);
    let matters = system.influence(signals.iter().chain(&system.constraints).copied());
    let mut changing = system.latches.clone();
    changing.retain(|latch| matters[latch.lit.index()]);
    let constrained = || {
        let mut formula = Formula::over(system.aig.clone(), effort);
        system.constraints.iter().for_each(|&constraint| formula.add_clause(&[constraint]));
        formula
    };
    let mut search = Sieve { formula: constrained(), facts: Vec::new() };
    effort.within(budget, || search.run(changing, &signals)).ok();
    let places = system.latch_places();
    let ending = search.facts.iter().filter(|[_, value]| value.is_constant());
    let ending = ending.filter_map(|&[latch, value]| {
        let next = system.latches[places[latch.index()]?].next;
        Some([latch, next].map(|lit| lit.equals(value == Lit::TRUE)))
    });
    let mut always = Vec::new();
    effort.within(budget, || all_along(constrained(), ending.collect(), &mut always)).ok();
    let facts: Vec<Lit> = search.facts.into_iter().map(|[a, b]| system.aig.equal(a, b)).collect();
    (system.aig.all(facts), always)
}

/// Of signals that end up true, each with its next value, finds those that are true from step 1 on.
/// The formula is a step in which those found so far are.
fn all_along(
    mut formula: Formula<Focused>,
    mut ending: Vec<[Lit; 2]>,
    found: &mut Vec<Lit>,
) -> Result<(), Stopped> {
    loop {
        let known = found.len();
        for [now, next] in std::mem::take(&mut ending) {
            if next != Lit::TRUE && formula.solve(&[!now, next])? {
                ending.push([now, next]);
            } else {
                [now, next].iter().for_each(|&lit| formula.add_clause(&[lit]));
                found.push(next);
            }
        }
        if found.len() == known {
            return Ok(());
        }
    }
}

struct Sieve {
    /// One step, in which the facts hold.
    formula: Formula<Focused>,
    /// Pairs of signals that are eventually always equal.
    facts: Vec<[Lit; 2]>,
}

impl Sieve {
    fn run(&mut self, mut changing: Vec<Latch>, signals: &[Lit]) -> Result<(), Stopped> {
        let mut constant: Vec<Lit> = Vec::new();
        loop {
            let known = self.facts.len();
            for latch in std::mem::take(&mut changing) {
                if self.formula.solve(&[latch.lit, !latch.next])?
                    && self.formula.solve(&[!latch.lit, latch.next])?
                {
                    changing.push(latch);
                } else {
                    self.learn([latch.lit, latch.next]);
                    constant.push(latch.lit);
                }
            }
            for latch in std::mem::take(&mut constant) {
                match self.last_value(latch, signals)? {
                    Some(value) => self.learn([latch, Lit::constant(value)]),
                    None => constant.push(latch),
                }
            }
            if self.facts.len() == known {
                return Ok(());
            }
        }
    }

    fn last_value(&mut self, latch: Lit, signals: &[Lit]) -> Result<Option<bool>, Stopped> {
        for value in [false, true] {
            for &signal in signals {
                if !self.formula.solve(&[latch.equals(!value), signal])? {
                    return Ok(Some(value));
                }
            }
        }
        Ok(None)
    }

    fn learn(&mut self, [a, b]: [Lit; 2]) {
        self.formula.add_clause(&[a, !b]);
        self.formula.add_clause(&[!a, b]);
        self.facts.push([a, b]);
    }
}
