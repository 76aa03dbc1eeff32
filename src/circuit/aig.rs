//! The and-inverter graph.
//!
//! Node 0 is the constant false. A gate always comes after its two operands, no two gates have
//! the same operands, and no gate has a constant operand.

use hashbrown::HashTable;
use rustc_hash::FxHashSet;

use super::{Lit, Node};

const NO_OPERANDS: [Lit; 2] = [Lit::FALSE; 2];
const NO_GATES: [Node; 2] = [Node::new(0); 2];

/// A hashed and-inverter graph that only grows.
#[derive(Clone, Debug)]
pub(crate) struct Aig {
    operands: Vec<[Lit; 2]>,
    /// For each node, the first gates whose later operand it is; node 0 marks a free place. Most
    /// gates are found here, close to what was just built, where a large hash table would miss the
    /// cache.
    near: Vec<[Node; 2]>,
    /// The gates for which `near` had no room.
    far: HashTable<Node>,
    gate_count: usize,
}

/// What a node computes, with the three-gate patterns of XOR and multiplexer recognised.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    /// A leaf, or the constant.
    Leaf,
    And(Lit, Lit),
    Xor(Lit, Lit),
    /// Condition, value if it holds, value otherwise.
    Mux(Lit, Lit, Lit),
}

impl Shape {
    pub(crate) fn operands(self) -> impl Iterator<Item = Lit> {
        let (lits, count) = match self {
            Self::Leaf => ([Lit::FALSE; 3], 0),
            Self::And(a, b) | Self::Xor(a, b) => ([a, b, b], 2),
            Self::Mux(a, b, c) => ([a, b, c], 3),
        };
        lits.into_iter().take(count)
    }

    /// The operands that can decide whether another one matters.
    pub(crate) fn steering(self) -> impl Iterator<Item = Lit> {
        self.operands().take(match self {
            Self::And(..) => 2,
            Self::Mux(..) => 1,
            Self::Leaf | Self::Xor(..) => 0,
        })
    }
}

impl Default for Aig {
    fn default() -> Self {
        Self {
            operands: vec![NO_OPERANDS],
            near: vec![NO_GATES],
            far: HashTable::new(),
            gate_count: 0,
        }
    }
}

fn hash([a, b]: [Lit; 2]) -> u64 {
    let mixed =
        (u64::from(a.code()) << 32 | u64::from(b.code())).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    mixed ^ mixed >> 32
}

impl Aig {
    /// The number of nodes: the constant, the leaves and the gates.
    pub(crate) fn len(&self) -> usize {
        self.operands.len()
    }

    pub(crate) fn gate_count(&self) -> usize {
        self.gate_count
    }

    /// The two operands of a gate, the smaller first; `None` for a leaf or the constant.
    pub(crate) fn operands(&self, node: Node) -> Option<[Lit; 2]> {
        let operands = self.operands[node.index()];
        (operands[1] != Lit::FALSE).then_some(operands)
    }

    /// Every gate with its operands, operands first.
    pub(crate) fn gates(&self) -> impl DoubleEndedIterator<Item = (Node, [Lit; 2])> + '_ {
        (0..self.len()).map(Node::new).filter_map(|node| Some((node, self.operands(node)?)))
    }

    /// A new free signal.
    pub(crate) fn leaf(&mut self) -> Lit {
        self.operands.push(NO_OPERANDS);
        self.near.push(NO_GATES);
        Node::new(self.len() - 1).lit()
    }

    pub(crate) fn leaves(&mut self, count: usize) -> Vec<Lit> {
        (0..count).map(|_| self.leaf()).collect()
    }

    pub(crate) fn and(&mut self, a: Lit, b: Lit) -> Lit {
        let (a, b) = (a.min(b), a.max(b));
        if a == Lit::FALSE || a == !b {
            return Lit::FALSE;
        }
        if a == Lit::TRUE || a == b {
            return b;
        }
        let Self { operands, near, far, gate_count } = self;
        let fresh = Node::new(operands.len());
        let is_wanted = |node: &Node| operands[node.index()] == [a, b];
        let node =
            match near[b.index()].iter_mut().find(|node| node.index() == 0 || is_wanted(node)) {
                Some(free) if free.index() == 0 => {
                    *free = fresh;
                    fresh
                }
                Some(known) => *known,
                None => *far
                    .entry(hash([a, b]), is_wanted, |node| hash(operands[node.index()]))
                    .or_insert(fresh)
                    .get(),
            };
        if node == fresh {
            operands.push([a, b]);
            near.push(NO_GATES);
            *gate_count += 1;
        }
        node.lit()
    }

    pub(crate) fn or(&mut self, a: Lit, b: Lit) -> Lit {
        !self.and(!a, !b)
    }

    /// Exclusive or. Signs are taken out first, so that `a ^ b` and `!a ^ b` share their gates.
    pub(crate) fn xor(&mut self, a: Lit, b: Lit) -> Lit {
        let negate = a.is_negated() != b.is_negated();
        let (a, b) = (a.positive(), b.positive());
        let (both, neither) = (self.and(a, b), self.and(!a, !b));
        self.and(!both, !neither).negate_if(negate)
    }

    pub(crate) fn equal(&mut self, a: Lit, b: Lit) -> Lit {
        !self.xor(a, b)
    }

    /// `then` if `condition` holds, else `otherwise`.
    pub(crate) fn mux(&mut self, condition: Lit, then: Lit, otherwise: Lit) -> Lit {
        if then == otherwise {
            return then;
        }
        if then == !otherwise {
            return self.equal(condition, then);
        }
        if then.is_constant() || then.node() == condition.node() {
            let sets = then == Lit::TRUE || then == condition;
            return self.and(!condition, otherwise.negate_if(sets)).negate_if(sets);
        }
        if otherwise.is_constant() || otherwise.node() == condition.node() {
            let sets = otherwise == Lit::TRUE || otherwise == !condition;
            return self.and(condition, then.negate_if(sets)).negate_if(sets);
        }
        // One form for a multiplexer and its negation, so that they share their gates.
        let negate = if condition.is_negated() { otherwise } else { then }.is_negated();
        let left = self.and(condition, then.negate_if(negate));
        let right = self.and(!condition, otherwise.negate_if(negate));
        self.or(left, right).negate_if(negate)
    }

    /// The conjunction of the literals, as a balanced tree.
    pub(crate) fn all(&mut self, lits: impl IntoIterator<Item = Lit>) -> Lit {
        let mut level: Vec<Lit> = lits.into_iter().collect();
        while level.len() > 1 {
            level = level.chunks(2).map(|pair| self.and(pair[0], pair[pair.len() - 1])).collect();
        }
        level.first().copied().unwrap_or(Lit::TRUE)
    }

    /// The disjunction of the literals, as a balanced tree.
    pub(crate) fn any(&mut self, lits: impl IntoIterator<Item = Lit>) -> Lit {
        !self.all(lits.into_iter().map(|lit| !lit))
    }

    /// Whether two words of the same width are equal in every bit.
    pub(crate) fn all_equal(&mut self, left: &[Lit], right: &[Lit]) -> Lit {
        debug_assert_eq!(left.len(), right.len());
        let bits: Vec<Lit> = left.iter().zip(right).map(|(&a, &b)| self.equal(a, b)).collect();
        self.all(bits)
    }

    /// What the node (not its negation) computes.
    pub(crate) fn shape(&self, node: Node) -> Shape {
        let Some([a, b]) = self.operands(node) else { return Shape::Leaf };
        if a.is_negated()
            && b.is_negated()
            && let (Some([p, q]), Some([r, s])) = (self.operands(a.node()), self.operands(b.node()))
        {
            if p == !r && q == !s {
                return Shape::Xor(p, q);
            }
            for (condition, then) in [(p, q), (q, p)] {
                for (opposite, otherwise) in [(r, s), (s, r)] {
                    if condition == !opposite {
                        return Shape::Mux(condition, !then, !otherwise);
                    }
                }
            }
        }
        Shape::And(a, b)
    }

    /// The literals whose conjunction is `root`, but for those that an earlier call with the same
    /// `seen` has found. XORs and multiplexers stay whole.
    pub(crate) fn conjuncts(&self, root: Lit, seen: &mut FxHashSet<Lit>) -> Vec<Lit> {
        let (mut pending, mut found) = (vec![root], Vec::new());
        while let Some(lit) = pending.pop() {
            if !seen.insert(lit) {
                continue;
            }
            match self.shape(lit.node()) {
                Shape::And(a, b) if !lit.is_negated() => pending.extend([a, b]),
                _ => found.push(lit),
            }
        }
        found
    }

    /// The conjunct of `root` that compares most bits, or else has most alternatives, and those.
    pub(crate) fn widest_disjunction(&self, root: Lit) -> Option<(Lit, Vec<Lit>)> {
        let conjuncts = |lit: Lit| self.conjuncts(lit, &mut FxHashSet::default());
        let is_xor = |lit: &&Lit| matches!(self.shape(lit.node()), Shape::Xor(..));
        let alternatives =
            |factor: Lit| Vec::from_iter(conjuncts(!factor).into_iter().map(|lit| !lit));
        let all = conjuncts(root).into_iter().map(|factor| (factor, alternatives(factor)));
        let mut widest =
            all.max_by_key(|(_, own)| (own.iter().filter(is_xor).count(), own.len()))?;
        widest.1.sort_unstable();
        Some(widest)
    }

    /// For each node, whether it reads these leaves and nothing else.
    pub(crate) fn reads_only(&self, leaves: impl IntoIterator<Item = Lit>) -> Vec<bool> {
        let mut within = vec![false; self.len()];
        leaves.into_iter().for_each(|leaf| within[leaf.index()] = true);
        for (gate, [a, b]) in self.gates() {
            within[gate.index()] = within[a.index()] && within[b.index()];
        }
        within
    }

    /// For each node, how many gates in the roots' cones it can shut off. A multiplexer counts as so many.
    pub(crate) fn steering(&self, roots: &[Lit], multiplexer: u32) -> Vec<u32> {
        let (mut is_read, mut steered) = (vec![false; self.len()], vec![0; self.len()]);
        roots.iter().for_each(|root| is_read[root.index()] = true);
        for (gate, _) in self.gates().rev() {
            if is_read[gate.index()] {
                let shape = self.shape(gate);
                let gates = if matches!(shape, Shape::Mux(..)) { multiplexer } else { 1 };
                shape.operands().for_each(|operand| is_read[operand.index()] = true);
                shape.steering().for_each(|operand| steered[operand.index()] += gates);
            }
        }
        steered
    }

    /// For each node, whether some root depends on it through gates alone.
    pub(crate) fn cone(&self, roots: impl IntoIterator<Item = Lit>) -> Vec<bool> {
        let mut inside = vec![false; self.len()];
        let mut pending: Vec<Lit> = roots.into_iter().collect();
        while let Some(lit) = pending.pop() {
            if !std::mem::replace(&mut inside[lit.index()], true) {
                pending.extend(self.operands(lit.node()).into_iter().flatten());
            }
        }
        inside
    }
}
