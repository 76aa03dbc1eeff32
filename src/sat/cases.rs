//! Satisfiability by cases on the signals that steer words.
//!
//! `f(select ? a : b)` and `f(a)` share no gate, so a solver must learn their relation bit by bit,
//! which for a product or a wide checksum takes exponential time. Once the select is fixed and the
//! circuit is hashed again, they are the same gates. Each case is a small graph of its own.

use std::rc::Rc;

use super::{Cadical, Effort, Formula, Stopped, is_refuted_by_bdds};
use crate::circuit::{Aig, Lit, Node, Shape, Substitution};
use crate::stress::{self, Mechanism, shrunk};

/// A signal that steers this many gates is worth a split. It then steers a word of about a byte, at
/// two gates for each bit.
const LEAST_READERS: u32 = 16;
/// Each split in a row keeps a copy of the graph, so their number is bounded.
const MOST_SPLITS_IN_A_ROW: usize = 64;
/// The work of copying one node, in the units of [`Effort`].
const NODE_WORK: u64 = 5;

/// The solver's first turn at a case. Then decision diagrams have one, in which a sum is
/// the same function however it was added up.
const SOLVER_BUDGET: u64 = 5_000_000;

/// How far a query is split before the solver gets its cases.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Grain {
    /// On every signal that steers a word. Arithmetic needs this.
    Fine,
    /// Only on those that steer about as much as the widest. Control logic has too many others.
    Coarse,
}

/// A conjunction, in a graph with little else.
struct Case {
    aig: Aig,
    goals: Vec<Lit>,
    facts: Vec<Lit>,
}

/// What a conjunction says of single nodes.
struct Knowledge {
    /// For each node, the constant or the earlier signal that it equals.
    equals: Vec<Option<Lit>>,
    /// The nodes for which that is known, and whether it comes from a goal.
    nodes: Vec<(Node, bool)>,
}

/// Whether the goals and the facts can all be true. The goals choose the cases.
pub(crate) fn is_satisfiable_by_cases(
    aig: &Aig,
    goals: &[Lit],
    facts: &[Lit],
    grain: Grain,
    effort: &Effort,
) -> Result<bool, Stopped> {
    by_cases(aig, goals, facts, grain, shrunk(LEAST_READERS), effort)
}

/// Whether decision diagrams show that the goals and the facts cannot all be true, with no split.
pub(crate) fn is_refuted_in_one_case(
    aig: &Aig,
    goals: &[Lit],
    facts: &[Lit],
    effort: &Effort,
) -> Result<bool, Stopped> {
    let whole = Case::new(aig, goals, facts, effort)?;
    let whole = whole.map(|whole| whole.assuming(Lit::TRUE, effort)).transpose()?;
    let Some(mut case) = whole.flatten() else { return Ok(true) };
    let heart = heart(&mut case.aig, &case.goals, &case.facts);
    is_refuted_by_bdds(&case.aig, heart, effort)
}

pub(super) fn by_cases(
    aig: &Aig,
    goals: &[Lit],
    facts: &[Lit],
    grain: Grain,
    mut least_readers: u32,
    effort: &Effort,
) -> Result<bool, Stopped> {
    let Some(whole) = Case::new(aig, goals, facts, effort)? else { return Ok(false) };
    let mut pending = vec![(Rc::new(whole), Lit::TRUE, 0)];
    while let Some((outer, condition, splits)) = pending.pop() {
        let Some(case) = outer.assuming(condition, effort)? else { continue };
        match case.select(least_readers).filter(|_| splits < MOST_SPLITS_IN_A_ROW) {
            Some((select, readers)) => {
                if let Grain::Coarse = grain {
                    least_readers = least_readers.max(readers / 4);
                }
                stress::note(Mechanism::Cases);
                let case = Rc::new(case);
                pending.extend([!select, select].map(|lit| (Rc::clone(&case), lit, splits + 1)));
            }
            None if case.solve(effort)? => return Ok(true),
            None => {}
        }
    }
    Ok(false)
}

impl Knowledge {
    /// `None` if the conjunction contradicts itself.
    fn of(aig: &Aig, goals: &[Lit], facts: &[Lit]) -> Option<Self> {
        let mut this = Self { equals: vec![None; aig.len()], nodes: Vec::new() };
        this.equals[0] = Some(Lit::FALSE);
        let mut equations = Vec::new();
        for (lits, is_goal) in [(goals, true), (facts, false)] {
            let mut pending = lits.to_vec();
            while let Some(lit) = pending.pop() {
                let value = Lit::constant(!lit.is_negated());
                match this.equals[lit.index()].replace(value) {
                    Some(known) if known == value => continue,
                    Some(_) => return None,
                    None => this.nodes.push((lit.node(), is_goal)),
                }
                match aig.shape(lit.node()) {
                    Shape::And(a, b) if !lit.is_negated() => pending.extend([a, b]),
                    Shape::Xor(a, b) => {
                        equations.push((a, b.negate_if(!lit.is_negated()), is_goal))
                    }
                    _ => {}
                }
            }
        }
        for (a, b, is_goal) in equations {
            let (earlier, later) = (a.min(b), a.max(b));
            if this.equals[later.index()].is_none() {
                this.equals[later.index()] = Some(earlier.negate_if(later.is_negated()));
                this.nodes.push((later.node(), is_goal));
            }
        }
        Some(this)
    }
}

impl Case {
    /// The conjunction, with what it says of a node put in for that node's readers. The node's own
    /// gate stays as an equation. `None` if that shows it to be false.
    fn new(
        aig: &Aig,
        goals: &[Lit],
        facts: &[Lit],
        effort: &Effort,
    ) -> Result<Option<Self>, Stopped> {
        effort.spend(NODE_WORK * aig.len() as u64)?;
        let Some(known) = Knowledge::of(aig, goals, facts) else { return Ok(None) };
        let needed = aig.cone(goals.iter().chain(facts).copied());
        let mut case = Self { aig: Aig::default(), goals: Vec::new(), facts: Vec::new() };
        let mut images = Substitution::new(aig);
        let mut equations = vec![Lit::TRUE; aig.len()];
        for node in (1..aig.len()).map(Node::new).filter(|node| needed[node.index()]) {
            let image = |lit| images.get(lit).expect("operands come first");
            let own = match aig.shape(node) {
                Shape::Leaf => known.equals[node.index()].map_or_else(|| case.aig.leaf(), image),
                Shape::And(a, b) => case.aig.and_rewriting(image(a), image(b)),
                Shape::Xor(a, b) => case.aig.xor(image(a), image(b)),
                Shape::Mux(a, b, c) => case.aig.mux(image(a), image(b), image(c)),
            };
            let replacement = known.equals[node.index()].map_or(own, image);
            equations[node.index()] = case.aig.equal(own, replacement);
            images.set(node.lit(), replacement);
        }
        for (node, is_goal) in known.nodes {
            match equations[node.index()] {
                Lit::FALSE => return Ok(None),
                Lit::TRUE => {}
                equation if is_goal => case.goals.push(equation),
                equation => case.facts.push(equation),
            }
        }
        Ok(Some(case))
    }

    /// The case in which the condition holds too, rebuilt for as long as that makes it smaller.
    fn assuming(&self, condition: Lit, effort: &Effort) -> Result<Option<Self>, Stopped> {
        let goals = [&self.goals[..], &[condition]].concat();
        let mut smallest = Self::new(&self.aig, &goals, &self.facts, effort)?;
        while let Some(case) = &smallest {
            match Self::new(&case.aig, &case.goals, &case.facts, effort)? {
                Some(next) if next.aig.len() >= case.aig.len() => break,
                next => smallest = next,
            }
        }
        Ok(smallest)
    }

    /// The signal that steers most gates of the goals, or that guards most facts, and how many.
    fn select(&self, least_readers: u32) -> Option<(Lit, u32)> {
        let (is_read, mut readers) =
            (self.aig.cone(self.goals.clone()), self.aig.steering(&self.goals, 2));
        let facts = self.facts.iter().filter(|fact| !is_read[fact.index()]);
        let guards = facts.filter_map(|fact| self.aig.operands(fact.node())).flatten();
        guards.for_each(|guard| readers[guard.index()] += 1);
        let (index, &most) = readers.iter().enumerate().max_by_key(|&(_, &count)| count)?;
        (most >= least_readers).then(|| (Node::new(index).lit(), most))
    }

    fn solve(self, effort: &Effort) -> Result<bool, Stopped> {
        let mut formula: Formula<Cadical> = Formula::over(self.aig, effort);
        let conjuncts = [&self.goals[..], &self.facts].concat();
        formula.prepare(&conjuncts)?;
        conjuncts.iter().for_each(|&lit| formula.add_clause(&[lit]));
        if let Some(answer) = effort.within(SOLVER_BUDGET, || formula.solve(&[]))? {
            return Ok(answer);
        }
        let heart = heart(&mut formula.aig, &self.goals, &self.facts);
        let by_bdds = || is_refuted_by_bdds(&formula.aig, heart, effort);
        Ok(effort.within(2 * SOLVER_BUDGET, by_bdds)? != Some(true) && formula.solve(&[])?)
    }
}

/// The conjunction of the goals, and of the facts that speak mostly of the same leaves.
fn heart(aig: &mut Aig, goals: &[Lit], facts: &[Lit]) -> Lit {
    let inside = aig.cone(goals.iter().copied());
    // For each node, its ways down to the goals' leaves less those to others, within bounds.
    let mut balance: Vec<i16> = inside.iter().map(|&inside| if inside { 1 } else { -1 }).collect();
    for (gate, [a, b]) in aig.gates() {
        balance[gate.index()] = balance[a.index()].saturating_add(balance[b.index()]);
    }
    let near = facts.iter().filter(|fact| balance[fact.index()] > 0);
    aig.all(goals.iter().chain(near).copied())
}
