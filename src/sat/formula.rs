//! A graph with a solver behind it: ask about literals, and their cones are encoded on demand.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::cuts::Family;
use super::{Cadical, Effort, Encoder, Focused, Solver, Stopped};
use crate::circuit::{Aig, Lit, Node, Shape};
use crate::stress::{self, Mechanism, shrunk};

/// The work of encoding one gate and adding its clauses, in the units of [`Effort`].
const ENCODING_WORK: u64 = 120;
const VARIABLES_AT_A_TIME: usize = if cfg!(test) { 5 } else { 20_000 };

/// The least work after which a query about several goals is split into one for each. Below it, the
/// many calls would cost more than they save.
const JOINT_QUERY_BUDGET: u64 = 3_000_000;
/// A query about many goals takes time in the square of their number, since each that is refuted
/// makes the solver start over. So hundreds are asked about in batches of this size.
const BATCH: usize = 32;

/// Others who may be asking about the same goals, which are named by position.
pub(crate) trait Peers {
    fn is_open(&self, _goal: usize) -> bool {
        true
    }

    fn tell_refuted(&self, _goal: usize) {}
}

/// Nobody.
impl Peers for () {}

impl<P: Peers> Peers for Option<P> {
    fn is_open(&self, goal: usize) -> bool {
        self.as_ref().is_none_or(|peers| peers.is_open(goal))
    }

    fn tell_refuted(&self, goal: usize) {
        self.iter().for_each(|peers| peers.tell_refuted(goal));
    }
}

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
        }
    }

    /// See [`Solver::for_assertions`].
    pub(crate) fn for_assertions(effort: &Effort) -> Self {
        Self::with_solver(Aig::default(), S::for_assertions(effort), effort)
    }

    /// The same, in which gates may be [`cut`](Self::cut).
    pub(crate) fn with_cuts(effort: &Effort) -> Self {
        Self { clauses: Some(Vec::new()), ..Self::for_assertions(effort) }
    }

    /// Says that the cone of this literal may well not matter. Answers stay exact.
    pub(crate) fn cut(&mut self, lit: Lit, family: Family) {
        if self.aig.operands(lit.node()).is_some() && self.encoder.lookup(lit).is_none() {
            assert!(self.clauses.is_some(), "a solution is checked against the clauses");
            self.keep(lit);
            self.encoder.cuts.add(lit.node(), family);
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

    /// Whether any of the open goals can be true together with the assumption. If that is hard,
    /// they are asked about one by one, and each that is refuted helps with the rest.
    pub(crate) fn solve_any(
        &mut self,
        assumption: Lit,
        goals: &[Lit],
        peers: &impl Peers,
    ) -> Result<bool, Stopped> {
        let open: Vec<usize> = (0..goals.len()).filter(|&at| goals[at] != Lit::FALSE).collect();
        if open.len() <= 8 * shrunk(BATCH) {
            return self.solve_batch(assumption, goals, open, peers);
        }
        for batch in open.chunks(shrunk(BATCH)) {
            if self.solve_batch(assumption, goals, batch.to_vec(), peers)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn solve_batch(
        &mut self,
        assumption: Lit,
        goals: &[Lit],
        mut open: Vec<usize>,
        peers: &impl Peers,
    ) -> Result<bool, Stopped> {
        let (any, effort) = (self.aig.any(open.iter().map(|&at| goals[at])), self.effort.clone());
        let mut budget = if open.len() < 2 {
            u64::MAX
        } else {
            shrunk(JOINT_QUERY_BUDGET).max(effort.spent() / 4)
        };
        if let Some(answer) = effort.within(budget, || self.solve(&[assumption, any]))? {
            return Ok(answer);
        }
        stress::note(Mechanism::SplitQuery);
        // A budget for each keeps a hard refutation from hiding an easy solution.
        while !open.is_empty() {
            for at in std::mem::take(&mut open).into_iter().filter(|&at| peers.is_open(at)) {
                match effort.within(budget, || self.solve(&[assumption, goals[at]]))? {
                    Some(true) => return Ok(true),
                    Some(false) => {
                        self.add_clause(&[!assumption, !goals[at]]);
                        peers.tell_refuted(at);
                    }
                    None => open.push(at),
                }
            }
            budget = budget.saturating_mul(4);
        }
        Ok(false)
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
        let is_met = |clause: &[Lit]| clause.iter().any(|&lit| self.value(lit));
        let clauses = self.clauses.iter().flatten().map(Vec::as_slice);
        let mut unmet = assumptions.chunks(1).chain(clauses).filter(|clause| !is_met(clause));
        let Some(unmet) = unmet.next() else { return Ok(false) };
        let is_wrong = |node: Node| self.assigned(node.lit()) != Some(self.value(node.lit()));
        let suspects = self.encoder.cuts.suspects(&self.aig, unmet, is_wrong);
        let culprit =
            self.encoder.cuts.culprit(&self.aig, unmet, &suspects, |lit| self.assigned(lit));
        let gates = self.encoder.cuts.give_up(culprit);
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
        self.effort.spend(self.aig.len() as u64 / 2)?;
        Ok(true)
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
            let is_exact = || self.encoder.cuts.is_empty() || self.aig.operands(node).is_none();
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
