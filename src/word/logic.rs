//! Builds conditions in the form in which a person would write them.

use num_bigint::BigUint;

use super::graph::{Graph, NodeId, Op};
use super::operator::{Binary, Unary};

impl Graph {
    pub(crate) fn not(&mut self, a: NodeId) -> NodeId {
        match self[a].op {
            Op::Unary(Unary::Not, inner) => inner,
            _ => self.unary(Unary::Not, a),
        }
    }

    /// That a condition has a value.
    pub(crate) fn is(&mut self, condition: NodeId, value: bool) -> NodeId {
        if value { condition } else { self.not(condition) }
    }

    /// An operator on a word and a number.
    pub(crate) fn with(&mut self, operator: Binary, a: NodeId, b: impl Into<BigUint>) -> NodeId {
        let b = self.constant(b, self.width(a));
        self.binary(operator, a, b)
    }

    pub(crate) fn bit(&mut self, word: NodeId, at: usize) -> NodeId {
        self.slice(word, at..at + 1)
    }

    /// A word cut to a width, or filled up to it with zeros.
    pub(crate) fn resize(&mut self, word: NodeId, width: usize) -> NodeId {
        match width.checked_sub(self.width(word)) {
            Some(more) => self.extend(Unary::Uext, word, more),
            None => self.slice(word, 0..width),
        }
    }

    /// That a fact holds whenever all the guards do.
    pub(crate) fn guarded(&mut self, guards: &[NodeId], fact: NodeId) -> NodeId {
        let guard = guards.iter().copied().reduce(|a, b| self.binary(Binary::And, a, b));
        guard.map_or(fact, |guard| self.binary(Binary::Implies, guard, fact))
    }

    /// That some conditions never all have these values. Neighbouring bits of a word are compared
    /// together, and the last condition is the one that follows from the others.
    pub(crate) fn never(&mut self, cube: &[(NodeId, bool)]) -> NodeId {
        let place = |id: NodeId| match self[id].op {
            Op::Slice(word, at) => (word, at),
            _ => (id, 0),
        };
        let mut bits = Vec::from_iter(cube.iter().map(|&(id, value)| (place(id), value)));
        let order = bits.clone();
        bits.sort_by_key(|&((word, at), _)| (order.iter().rposition(|own| own.0.0 == word), at));
        let mut conditions = Vec::new();
        for run in bits.chunk_by(|((a, low), _), ((b, high), _)| a == b && low + 1 == *high) {
            let ((word, lowest), value) = run[0];
            let field = self.slice(word, lowest..lowest + run.len());
            conditions.push(if run.len() == 1 {
                self.is(field, value)
            } else {
                let number = self.bits(run.iter().map(|&(_, value)| value));
                self.binary(Binary::Eq, field, number)
            });
        }
        let Some(last) = conditions.pop() else { return self.constant(0u8, 1) };
        let fact = self.not(last);
        self.guarded(&conditions, fact)
    }

    pub(crate) fn number(&self, id: NodeId) -> Option<&BigUint> {
        if let Op::Constant(value) = &self[id].op { Some(value) } else { None }
    }

    pub(crate) fn is_variable(&self, id: NodeId) -> bool {
        matches!(self[id].op, Op::Input(_) | Op::State(_))
    }

    /// For a register that has one value in step 0 and the other from then on, the first.
    pub(crate) fn first_step_flag(&self, id: NodeId) -> Option<bool> {
        let state = self.state(id).filter(|_| self.width(id) == 1)?;
        let [init, next] = [state.init, state.next].map(|own| Some(self.number(own?)?.bit(0)));
        init.filter(|&init| next == Some(!init) && !self[id].sort.is_array())
    }
}
