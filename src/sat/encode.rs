//! The Tseitin encoding of gates as clauses, each cone when it is first asked for (Tseitin, "On the
//! Complexity of Derivation in Propositional Calculus").
//!
//! Gates are encoded in both directions, so a literal means the same wherever it is used. XORs and
//! multiplexers take one variable each, and so does a tree of AND gates that nothing else reads.

use rustc_hash::FxHashMap;

use super::cuts::Cuts;
use super::{SatLit, Sink};
use crate::circuit::{Aig, Lit, Node, Shape};

const UNENCODED: SatLit = SatLit::from_code(u32::MAX);

/// Remembers which nodes of one graph have gone into one sink.
pub(crate) struct Encoder {
    /// For each node, its literal in the sink.
    encoded: Vec<SatLit>,
    /// For each node not encoded yet, how many readers it is known to have.
    readers: Vec<u8>,
    variables: usize,
    /// Gates that are encoded as leaves.
    pub(super) cuts: Cuts,
    /// Gates that take the literal of an earlier signal.
    pub(super) aliases: FxHashMap<Node, Lit>,
}

impl Encoder {
    pub(crate) fn new() -> Self {
        Self {
            encoded: vec![SatLit::FALSE],
            readers: Vec::new(),
            variables: 0,
            cuts: Cuts::default(),
            aliases: FxHashMap::default(),
        }
    }

    pub(crate) fn variables(&self) -> usize {
        self.variables
    }

    /// Says that later queries will read this literal, so that it is not merged into a wider gate.
    pub(crate) fn keep(&mut self, aig: &Aig, lit: Lit) {
        self.grow(aig);
        self.readers[lit.index()] = self.readers[lit.index()].max(1);
    }

    fn grow(&mut self, aig: &Aig) {
        self.encoded.resize(aig.len(), UNENCODED);
        self.readers.resize(aig.len(), 0);
    }

    /// The sink's literal for one that has been encoded.
    pub(crate) fn lookup(&self, lit: Lit) -> Option<SatLit> {
        let encoded = *self.encoded.get(lit.index())?;
        (encoded != UNENCODED).then(|| encoded.negate_if(lit.is_negated()))
    }

    /// The sink's literals for `roots`, after encoding what is missing of their cones.
    pub(crate) fn encode(&mut self, aig: &Aig, sink: &mut impl Sink, roots: &[Lit]) -> Vec<SatLit> {
        self.encode_up_to(usize::MAX, aig, sink, roots);
        roots.iter().map(|&lit| self.image(lit)).collect()
    }

    /// Encodes until the sink has so many variables, and says whether the cones are complete.
    pub(super) fn encode_up_to(
        &mut self,
        variables: usize,
        aig: &Aig,
        sink: &mut impl Sink,
        roots: &[Lit],
    ) -> bool {
        self.grow(aig);
        let mut pending: Vec<Node> = Vec::new();
        pending
            .extend(roots.iter().filter(|&&lit| self.lookup(lit).is_none()).map(|lit| lit.node()));
        self.count_readers(aig, &pending);
        let (mut operands, mut encoded) = (Vec::new(), Vec::new());
        while let Some(&node) = pending.last() {
            if self.lookup(node.lit()).is_some() {
                pending.pop();
                continue;
            }
            if self.variables >= variables {
                return false;
            }
            if let Some(&earlier) = self.aliases.get(&node) {
                match self.lookup(earlier) {
                    Some(literal) => self.encoded[node.index()] = literal,
                    None => pending.push(earlier.node()),
                }
                continue;
            }
            let shape = self.shape(aig, node);
            self.collect_operands(aig, shape, &mut operands);
            let waiting = pending.len();
            pending.extend(
                operands.iter().filter(|&&lit| self.lookup(lit).is_none()).map(|lit| lit.node()),
            );
            if pending.len() == waiting {
                encoded.clear();
                encoded.extend(operands.iter().map(|&lit| self.image(lit)));
                self.encoded[node.index()] = self.define(sink, shape, &mut encoded);
            }
        }
        true
    }

    /// Forgets the literal of a former cut point, so that the gate itself is encoded next time.
    pub(super) fn forget(&mut self, node: Node) -> Option<SatLit> {
        let old = self.lookup(node.lit())?;
        (self.encoded[node.index()], self.readers[node.index()]) = (UNENCODED, 1);
        Some(old)
    }

    /// The gate's shape, unless that would look through a cut point or an alias.
    fn shape(&self, aig: &Aig, node: Node) -> Shape {
        let is_alias = |lit: Lit| self.aliases.contains_key(&lit.node());
        match aig.operands(node) {
            _ if self.cuts.family(node).is_some() => Shape::Leaf,
            Some([a, b]) if is_alias(a) || is_alias(b) => Shape::And(a, b),
            _ => aig.shape(node),
        }
    }

    fn image(&self, encoded: Lit) -> SatLit {
        self.encoded[encoded.index()].negate_if(encoded.is_negated())
    }

    fn count_readers(&mut self, aig: &Aig, roots: &[Node]) {
        /// Set in `readers` once a node's own operands have been counted.
        const VISITED: u8 = 0x80;
        let mut pending = roots.to_vec();
        while let Some(node) = pending.pop() {
            let readers = &mut self.readers[node.index()];
            let visited = *readers & VISITED != 0;
            *readers = (*readers | VISITED).saturating_add(1);
            if !visited {
                let unencoded =
                    self.shape(aig, node).operands().filter(|&lit| self.lookup(lit).is_none());
                pending.extend(unencoded.map(Lit::node));
            }
        }
    }

    /// The operands of a gate, looking through AND gates that have no other reader.
    fn collect_operands(&self, aig: &Aig, shape: Shape, operands: &mut Vec<Lit>) {
        operands.clear();
        operands.extend(shape.operands());
        let mut place = 0;
        while matches!(shape, Shape::And(..)) && place < operands.len() {
            let lit = operands[place];
            let private = !lit.is_negated()
                && self.readers[lit.index()] & 0x7f == 1
                && !self.aliases.contains_key(&lit.node());
            match self.shape(aig, lit.node()) {
                Shape::And(a, b) if private && self.lookup(lit).is_none() => {
                    operands[place] = a;
                    operands.push(b);
                }
                _ => place += 1,
            }
        }
    }

    /// A new variable that equals the gate of this shape over the sink's literals `operands`.
    fn define(&mut self, sink: &mut impl Sink, shape: Shape, operands: &mut Vec<SatLit>) -> SatLit {
        let gate = sink.new_variable();
        self.variables += 1;
        match shape {
            Shape::Leaf => {}
            Shape::And(..) => {
                for operand in operands.iter_mut() {
                    sink.define(gate, &[!gate, *operand]);
                    *operand = !*operand;
                }
                operands.push(gate);
                sink.define(gate, operands);
            }
            Shape::Xor(..) | Shape::Mux(..) => {
                let (then, otherwise) = match operands[1..] {
                    [then, otherwise] => (then, otherwise),
                    _ => (!operands[1], operands[1]),
                };
                for (condition, value) in [(operands[0], then), (!operands[0], otherwise)] {
                    sink.define(gate, &[!condition, !value, gate]);
                    sink.define(gate, &[!condition, value, !gate]);
                }
            }
        }
        gate
    }
}
