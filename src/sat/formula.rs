//! A graph with a solver behind it: ask about literals, and their cones are encoded on demand.
//!
//! Gates are encoded in both directions, so a literal means the same wherever it is used. XORs and
//! multiplexers take one variable each, and so does a tree of AND gates that nothing else reads.

use std::cell::RefCell;

use super::{Cadical, Effort, Solver, Stopped};
use crate::circuit::{Aig, Lit, Node, Shape};

const UNENCODED: Lit = Lit::from_code(u32::MAX);
/// The work of encoding one gate.
const ENCODING_WORK: u64 = 60;

/// An incremental SAT problem over the literals of a growing graph.
pub(crate) struct Formula<S = Cadical> {
    pub(crate) aig: Aig,
    solver: S,
    effort: Effort,
    /// For each node, its literal in the solver.
    encoded: Vec<Lit>,
    /// For each node not encoded yet, how many readers it is known to have.
    readers: Vec<u8>,
    variables: usize,
    unpaid: u64,
    solutions: u32,
    /// For each node, the number of the last solution that gave it a value, doubled, plus the value.
    values: RefCell<Vec<u32>>,
}

fn fanins(shape: Shape) -> impl Iterator<Item = Lit> {
    let (lits, count) = match shape {
        Shape::Leaf => ([Lit::FALSE; 3], 0),
        Shape::And(a, b) | Shape::Xor(a, b) => ([a, b, b], 2),
        Shape::Mux(a, b, c) => ([a, b, c], 3),
    };
    lits.into_iter().take(count)
}

impl<S: Solver> Formula<S> {
    pub(crate) fn new(effort: &Effort) -> Self {
        Self::over(Aig::default(), effort)
    }

    pub(crate) fn over(aig: Aig, effort: &Effort) -> Self {
        Self {
            aig,
            solver: S::new(effort),
            effort: effort.clone(),
            encoded: vec![Lit::FALSE],
            readers: Vec::new(),
            variables: 0,
            unpaid: 0,
            solutions: 0,
            values: RefCell::default(),
        }
    }

    /// How many variables the solver holds: a measure of its memory.
    pub(crate) fn variables(&self) -> usize {
        self.variables
    }

    /// Says that later queries will read this literal, so that it is not merged into a wider gate.
    pub(crate) fn keep(&mut self, lit: Lit) {
        self.grow();
        self.readers[lit.index()] = self.readers[lit.index()].max(1);
    }

    /// Adds a clause that must always hold.
    pub(crate) fn add_clause(&mut self, clause: &[Lit]) {
        if !clause.contains(&Lit::TRUE) {
            let clause = self.encode(clause);
            self.solver.add_clause(&clause);
        }
    }

    /// Whether the clauses and the assumptions can all hold.
    pub(crate) fn solve(&mut self, assumptions: &[Lit]) -> Result<bool, Stopped> {
        let assumptions = self.encode(assumptions);
        self.effort.spend(std::mem::take(&mut self.unpaid))?;
        self.solutions += 1;
        self.solver.solve(&assumptions)
    }

    /// Whether the last refutation needed this assumption.
    pub(crate) fn needed(&self, assumption: Lit) -> bool {
        self.lookup(assumption).is_some_and(|lit| self.solver.needed(lit))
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
            let solved = || self.lookup(node.lit()).and_then(|lit| self.solver.value(lit));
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

    fn grow(&mut self) {
        self.encoded.resize(self.aig.len(), UNENCODED);
        self.readers.resize(self.aig.len(), 0);
    }

    fn lookup(&self, lit: Lit) -> Option<Lit> {
        let encoded = *self.encoded.get(lit.index())?;
        (encoded != UNENCODED).then(|| encoded.negate_if(lit.is_negated()))
    }

    /// The solver's literals for `roots`, after encoding what is missing of their cones.
    fn encode(&mut self, roots: &[Lit]) -> Vec<Lit> {
        self.grow();
        let mut pending: Vec<Node> = Vec::new();
        pending
            .extend(roots.iter().filter(|&&lit| self.lookup(lit).is_none()).map(|lit| lit.node()));
        self.count_readers(&pending);
        let mut operands = Vec::new();
        while let Some(&node) = pending.last() {
            if self.lookup(node.lit()).is_some() {
                pending.pop();
                continue;
            }
            let shape = self.aig.shape(node);
            self.collect_operands(shape, &mut operands);
            let waiting = pending.len();
            pending.extend(
                operands.iter().filter(|&&lit| self.lookup(lit).is_none()).map(|lit| lit.node()),
            );
            if pending.len() == waiting {
                for lit in &mut operands {
                    *lit = self.encoded[lit.index()].negate_if(lit.is_negated());
                }
                self.encoded[node.index()] = self.define(shape, &mut operands);
            }
        }
        roots.iter().map(|lit| self.encoded[lit.index()].negate_if(lit.is_negated())).collect()
    }

    fn count_readers(&mut self, roots: &[Node]) {
        /// Set in `readers` once a node's own operands have been counted.
        const VISITED: u8 = 0x80;
        let mut pending = roots.to_vec();
        while let Some(node) = pending.pop() {
            let readers = &mut self.readers[node.index()];
            let visited = *readers & VISITED != 0;
            *readers = (*readers | VISITED).saturating_add(1);
            if !visited {
                let unencoded =
                    fanins(self.aig.shape(node)).filter(|&lit| self.lookup(lit).is_none());
                pending.extend(unencoded.map(Lit::node));
            }
        }
    }

    /// The operands of a gate, looking through AND gates that have no other reader.
    fn collect_operands(&self, shape: Shape, operands: &mut Vec<Lit>) {
        operands.clear();
        operands.extend(fanins(shape));
        let mut place = 0;
        while matches!(shape, Shape::And(..)) && place < operands.len() {
            let lit = operands[place];
            let private = !lit.is_negated() && self.readers[lit.index()] & 0x7f == 1;
            match self.aig.shape(lit.node()) {
                Shape::And(a, b) if private && self.lookup(lit).is_none() => {
                    operands[place] = a;
                    operands.push(b);
                }
                _ => place += 1,
            }
        }
    }

    /// A new variable that equals the gate of this shape over the solver's literals `operands`.
    fn define(&mut self, shape: Shape, operands: &mut Vec<Lit>) -> Lit {
        let gate = self.solver.new_variable();
        self.variables += 1;
        self.unpaid += ENCODING_WORK;
        match shape {
            Shape::Leaf => {}
            Shape::And(..) => {
                for operand in operands.iter_mut() {
                    self.solver.define(gate, &[!gate, *operand]);
                    *operand = !*operand;
                }
                operands.push(gate);
                self.solver.define(gate, operands);
            }
            Shape::Xor(..) | Shape::Mux(..) => {
                let (then, otherwise) = match operands[1..] {
                    [then, otherwise] => (then, otherwise),
                    _ => (!operands[1], operands[1]),
                };
                for (condition, value) in [(operands[0], then), (!operands[0], otherwise)] {
                    self.solver.define(gate, &[!condition, !value, gate]);
                    self.solver.define(gate, &[!condition, value, !gate]);
                }
            }
        }
        gate
    }
}
