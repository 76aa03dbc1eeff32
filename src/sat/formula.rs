//! A graph with a solver behind it: ask about literals, and their cones are encoded on demand.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::crew::{Crew, Edit, Log, Member};
use super::cuts::Family;
use super::{Cadical, Effort, Encoder, Focused, Solver, Stopped};
use crate::circuit::{Aig, AnyBit, Lit, Node, Shape};
use crate::stress::shrunk;

/// The work of encoding one gate and adding its clauses, in the units of [`Effort`].
const ENCODING_WORK: u64 = 120;
const VARIABLES_AT_A_TIME: usize = if cfg!(test) { 5 } else { 20_000 };

/// An incremental SAT problem over the literals of a growing graph.
pub(crate) struct Formula<S = Cadical> {
    pub(crate) aig: Aig,
    solver: S,
    effort: Effort,
    encoder: Encoder,
    /// The variables whose encoding has been charged as work.
    paid: usize,
    solutions: u32,
    /// The constant or the earlier signal that a node equals, by what has been required.
    equals: FxHashMap<Node, Lit>,
    /// For each node, the number of the last solution that gave it a value, doubled, plus the
    /// value.
    values: RefCell<Vec<u32>>,
    /// Every clause, if cut points are allowed: a solution must be checked against them.
    clauses: Option<Vec<Vec<Lit>>>,
    pub(super) any_bit: AnyBit,
    pub(super) member: Option<Member>,
}

impl Formula {
    /// A formula whose hard queries are expected to have no solution.
    pub(crate) fn for_refutation(effort: &Effort) -> Self {
        Self::with_solver(Aig::default(), Cadical::for_refutation(effort), effort)
    }
}

impl Formula<Focused> {
    /// Makes the search try this literal before its negation, if the solver has it.
    pub(crate) fn prefer(&mut self, lit: Lit) {
        self.encoder.lookup(lit).into_iter().for_each(|lit| self.solver.prefer(lit));
    }
}

impl<S: Solver> Formula<S> {
    pub(crate) fn new(effort: &Effort) -> Self {
        Self::over(Aig::default(), effort)
    }

    pub(crate) fn over(aig: Aig, effort: &Effort) -> Self {
        Self::with_solver(aig, S::new(effort), effort)
    }

    fn with_solver(aig: Aig, solver: S, effort: &Effort) -> Self {
        Self {
            aig,
            solver,
            effort: effort.clone(),
            encoder: Encoder::new(),
            paid: 0,
            solutions: 0,
            equals: FxHashMap::default(),
            values: RefCell::default(),
            clauses: None,
            any_bit: AnyBit::default(),
            member: None,
        }
    }

    /// See [`Solver::for_assertions`].
    pub(crate) fn for_assertions(effort: &Effort) -> Self {
        Self::with_solver(Aig::default(), S::for_assertions(effort), effort)
    }

    /// One for a processor's unrolling, in which gates may be [`cut`](Self::cut).
    pub(crate) fn with_cuts(effort: &Effort) -> Self {
        let plain = Self::with_solver(Aig::default(), S::for_processor(effort), effort);
        Self { clauses: Some(Vec::new()), ..plain }
    }

    /// Makes an empty formula the lead of a crew, which may then [help](super::help) with its queries.
    pub(crate) fn form_crew(&mut self) -> Crew {
        assert_eq!(self.aig.len(), 1, "the crew's log has all of the formula");
        let crew = Crew::new(self.clauses.is_some());
        self.member = Some(Member::of(&crew));
        crew
    }

    fn log(&mut self, edit: impl FnOnce() -> Edit) {
        if let Some(member) = &mut self.member {
            member.news.push(edit());
        }
    }

    /// See [`Member::exchange`].
    pub(super) fn exchange(&mut self, log: &mut Log) -> Vec<Edit> {
        self.member.as_mut().map_or_else(Vec::new, |member| member.exchange(log, &mut self.aig))
    }

    /// Makes the edits that others have made.
    pub(super) fn replay(&mut self, edits: Vec<Edit>) -> Result<(), Stopped> {
        let member = self.member.take();
        let replayed = edits.into_iter().try_for_each(|edit| {
            match edit {
                Edit::Clause(clause) => self.prepare(&clause).map(|()| self.add_clause(&clause))?,
                Edit::Cut(lit, family) => self.cut(lit, family),
                Edit::GiveUp(family) => self.give_up(family),
                Edit::Equate(gate, earlier) => self.equate(gate, earlier),
            }
            Ok(())
        });
        self.member = member;
        replayed
    }

    /// Says that the cone of this literal may well not matter. Answers stay exact.
    pub(crate) fn cut(&mut self, lit: Lit, family: Family) {
        if self.aig.operands(lit.node()).is_some() && self.encoder.lookup(lit).is_none() {
            assert!(self.clauses.is_some(), "a solution is checked against the clauses");
            self.keep(lit);
            if self.encoder.cuts.add(lit.node(), family) {
                self.log(|| Edit::Cut(lit, family));
            }
        }
    }

    pub(crate) fn solver(&mut self) -> &mut S {
        &mut self.solver
    }

    pub(crate) fn effort(&self) -> &Effort {
        &self.effort
    }

    /// Roughly the memory that the graph and the solver take.
    pub(crate) fn bytes(&self) -> u64 {
        (self.aig.len() * 30 + self.variables() * 600) as u64
    }

    /// How many variables the solver holds.
    pub(crate) fn variables(&self) -> usize {
        self.encoder.variables()
    }

    /// Says that later queries will read this literal, so that it is not merged into a wider gate.
    pub(crate) fn keep(&mut self, lit: Lit) {
        self.encoder.keep(&self.aig, lit);
    }

    /// Encodes the cones of many literals at once, which shows the encoder what they share. One
    /// step of a processor can take seconds, so the work is reported on the way.
    pub(crate) fn prepare(&mut self, lits: &[Lit]) -> Result<(), Stopped> {
        loop {
            let most = self.variables() + shrunk(VARIABLES_AT_A_TIME);
            let is_done = self.encoder.encode_up_to(most, &self.aig, &mut self.solver, lits);
            self.pay()?;
            if is_done {
                return Ok(());
            }
        }
    }

    /// Adds a clause that must always hold.
    pub(crate) fn add_clause(&mut self, clause: &[Lit]) {
        if !clause.contains(&Lit::TRUE) {
            self.clauses.iter_mut().for_each(|clauses| clauses.push(clause.to_vec()));
            self.log(|| Edit::Clause(clause.into()));
            let clause = self.encoder.encode(&self.aig, &mut self.solver, clause);
            self.solver.add_clause(&clause);
        }
    }

    /// Requires a literal for good, and notes the constants and the equalities that it implies.
    pub(crate) fn require(&mut self, lit: Lit) {
        self.add_clause(&[lit]);
        let mut pending = vec![lit];
        while let Some(lit) = pending.pop() {
            if self.simplest(lit).is_constant() {
                continue;
            }
            self.equals.insert(lit.node(), Lit::constant(!lit.is_negated()));
            match self.aig.shape(lit.node()) {
                Shape::And(a, b) if !lit.is_negated() => pending.extend([a, b]),
                Shape::Xor(a, b) => {
                    let (a, b) = (self.simplest(a), self.simplest(b.negate_if(!lit.is_negated())));
                    let (earlier, later) = (a.min(b), a.max(b));
                    if earlier.node() != later.node() {
                        self.equals.insert(later.node(), earlier.negate_if(later.is_negated()));
                    }
                }
                _ => {}
            }
        }
    }

    /// Notes that a gate equals an earlier signal in every solution.
    pub(crate) fn equate(&mut self, gate: Node, earlier: Lit) {
        if self.equals.contains_key(&gate) {
            return;
        }
        self.equals.insert(gate, earlier);
        if self.encoder.lookup(gate.lit()).is_some() {
            self.add_clause(&[gate.lit(), !earlier]);
            self.add_clause(&[!gate.lit(), earlier]);
        } else {
            self.log(|| Edit::Equate(gate, earlier));
            self.encoder.aliases.insert(gate, earlier);
        }
    }

    /// The earliest signal that is known to equal this one in every solution.
    pub(crate) fn simplest(&self, mut lit: Lit) -> Lit {
        while let Some(earlier) = self.equals.get(&lit.node()) {
            lit = earlier.negate_if(lit.is_negated());
        }
        lit
    }

    /// Whether the clauses and the assumptions can all hold.
    pub(crate) fn solve(&mut self, assumptions: &[Lit]) -> Result<bool, Stopped> {
        loop {
            self.prepare(assumptions)?;
            let encoded = self.encoder.encode(&self.aig, &mut self.solver, assumptions);
            self.solutions += 1;
            let answer = self.solver.solve(&encoded)?;
            if !answer || self.encoder.cuts.is_empty() || !self.refine(assumptions)? {
                return Ok(answer);
            }
        }
    }

    /// Gives up some cut points if the solver's solution is none of the whole graph, and says so.
    fn refine(&mut self, assumptions: &[Lit]) -> Result<bool, Stopped> {
        self.encoder.cuts.believes_reads = true;
        let is_refined = self.refine_once(assumptions);
        (self.encoder.cuts.believes_reads, self.solutions) = (false, self.solutions + 1);
        Ok(is_refined? || self.refine_once(assumptions)?)
    }

    fn refine_once(&mut self, assumptions: &[Lit]) -> Result<bool, Stopped> {
        let is_met = |clause: &[Lit]| clause.iter().any(|&lit| self.value(lit));
        let clauses = self.clauses.iter().flatten().map(Vec::as_slice);
        let mut unmet = assumptions.chunks(1).chain(clauses).filter(|clause| !is_met(clause));
        let Some(unmet) = unmet.next() else { return Ok(false) };
        let is_wrong = |node: Node| self.assigned(node.lit()) != Some(self.value(node.lit()));
        let suspects = self.encoder.cuts.suspects(&self.aig, unmet, is_wrong);
        let culprit =
            self.encoder.cuts.culprit(&self.aig, unmet, &suspects, |lit| self.assigned(lit));
        let families = self.encoder.cuts.to_give_up(culprit);
        families.iter().for_each(|&family| self.give_up(family));
        self.effort.spend(self.aig.len() as u64 / 2)?;
        Ok(!families.is_empty())
    }

    /// Ties a family of cut points to their gates.
    fn give_up(&mut self, family: Family) {
        self.log(|| Edit::GiveUp(family));
        let gates = self.encoder.cuts.give_up(family);
        let (gates, old): (Vec<Lit>, Vec<_>) = gates
            .into_iter()
            .filter_map(|gate| Some((gate.lit(), self.encoder.forget(gate)?)))
            .unzip();
        for (old, new) in
            old.into_iter().zip(self.encoder.encode(&self.aig, &mut self.solver, &gates))
        {
            self.solver.add_clause(&[old, !new]);
            self.solver.add_clause(&[!old, new]);
        }
    }

    /// Reports the work of encoding what has been added so far.
    pub(crate) fn pay(&mut self) -> Result<(), Stopped> {
        let unpaid = self.variables() - std::mem::replace(&mut self.paid, self.encoder.variables());
        self.effort.spend(ENCODING_WORK * unpaid as u64)
    }

    /// Whether the last refutation needed this assumption.
    pub(crate) fn needed(&self, assumption: Lit) -> bool {
        self.encoder.lookup(assumption).is_some_and(|lit| self.solver.needed(lit))
    }

    /// The value that the solver itself gave the literal in the last solution, if it needed one.
    pub(crate) fn assigned(&self, lit: Lit) -> Option<bool> {
        self.encoder.lookup(lit).and_then(|lit| self.solver.value(lit))
    }

    /// The value of any literal in the last solution, which lasts until a clause is added.
    /// A leaf that the solver gave no value is false.
    pub(crate) fn value(&self, lit: Lit) -> bool {
        let mut values = self.values.borrow_mut();
        values.resize(self.aig.len(), 0);
        let known = |values: &[u32], lit: Lit| {
            let entry = values[lit.index()];
            (entry >> 1 == self.solutions).then(|| (entry & 1 == 1) != lit.is_negated())
        };
        let mut pending = Vec::new();
        let mut node = lit.node();
        loop {
            let is_exact = || {
                let cuts = &self.encoder.cuts;
                cuts.is_empty() || self.aig.operands(node).is_none() || cuts.is_believed(node)
            };
            let solved = || self.assigned(node.lit()).filter(|_| is_exact());
            let value = match (known(&values, node.lit()).or_else(solved), self.aig.operands(node))
            {
                (Some(value), _) => value,
                (None, None) => false,
                (None, Some([a, b])) => match (known(&values, a), known(&values, b)) {
                    (Some(false), _) | (_, Some(false)) => false,
                    (Some(true), Some(true)) => true,
                    (first, _) => {
                        pending.push(node);
                        node = if first.is_none() { a } else { b }.node();
                        continue;
                    }
                },
            };
            values[node.index()] = self.solutions << 1 | u32::from(value);
            match pending.pop() {
                Some(reader) => node = reader,
                None => return value != lit.is_negated(),
            }
        }
    }

    pub(crate) fn values(&self, lits: &[Lit]) -> Vec<bool> {
        lits.iter().map(|&lit| self.value(lit)).collect()
    }
}
