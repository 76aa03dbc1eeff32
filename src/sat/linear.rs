//! Refutation by Gaussian elimination, for checks that imply each other only as sums over GF(2).
//!
//! The solver sees each wide XOR as a free signal. Its solution fixes the selects, which makes
//! those XORs sums of leaves. A set of them that cannot have their values becomes a clause.

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Effort, Focused, Formula, Stopped};
use crate::circuit::{Aig, Lit, Node, Shape, Substitution};

/// An XOR of this many terms is data. Those of counters and comparisons are narrower.
const LEAST_WIDTH: u8 = 6;
/// A signal that steers this many gates selects a word.
const LEAST_STEERED: u32 = 8;

/// An exclusive or of unknowns. Bit 0 is the constant one.
type Sum = FixedBitSet;

struct Elimination<'a> {
    aig: &'a Aig,
    shapes: Vec<Shape>,
    is_wide: Vec<bool>,
    steered: Vec<u32>,
    skeleton: Formula<Focused>,
    images: Substitution,
    /// The bit of each leaf or other gate that a sum has met.
    unknowns: FxHashMap<Node, usize>,
    /// The sums that depend on a select, as they are in the present solution.
    sums: FxHashMap<Node, Sum>,
    /// The sums that are the same in every solution.
    lasting: FxHashMap<Node, Sum>,
}

/// Whether elimination shows that the literals cannot all be true.
pub(crate) fn is_refuted_by_elimination(
    aig: &Aig,
    conjuncts: &[Lit],
    effort: &Effort,
) -> Result<bool, Stopped> {
    effort.spend(5 * aig.len() as u64)?;
    let mut search = Elimination::new(aig, conjuncts, effort);
    if !search.is_wide.contains(&true) {
        return Ok(false);
    }
    conjuncts.iter().for_each(|&lit| search.learn(&[!lit]));
    while search.skeleton.solve(&[])? {
        let needed = search.justify(conjuncts)?;
        let Some(conflict) = search.eliminate(&needed)? else { return Ok(false) };
        let cube = search.with_selects(conflict);
        search.learn(&cube);
    }
    Ok(true)
}

impl<'a> Elimination<'a> {
    fn new(aig: &'a Aig, roots: &[Lit], effort: &Effort) -> Self {
        let shapes: Vec<Shape> = (0..aig.len()).map(|at| aig.shape(Node::new(at))).collect();
        let (mut is_read, steered) = (vec![false; aig.len()], aig.steering(roots, 1));
        roots.iter().for_each(|root| is_read[root.index()] = true);
        for (at, shape) in shapes.iter().enumerate().rev() {
            if is_read[at] {
                shape.operands().for_each(|lit| is_read[lit.index()] = true);
            }
        }
        let (mut skeleton, mut images) = (Formula::new(effort), Substitution::new(aig));
        let (mut widths, mut is_wide) = (vec![1u8; aig.len()], vec![false; aig.len()]);
        for (at, shape) in shapes.iter().enumerate().filter(|&(at, _)| is_read[at]) {
            let operands = shape.operands().map(|lit| widths[lit.index()]);
            let is_xor = matches!(shape, Shape::Xor(..));
            widths[at] =
                operands.reduce(if is_xor { u8::saturating_add } else { u8::max }).unwrap_or(1);
            if is_xor && widths[at] >= LEAST_WIDTH {
                is_wide[at] = true;
                images.set(Node::new(at).lit(), skeleton.aig.leaf());
            }
        }
        let (unknowns, sums, lasting) = Default::default();
        Self { aig, shapes, is_wide, steered, skeleton, images, unknowns, sums, lasting }
    }

    fn image(&mut self, lit: Lit) -> Lit {
        self.images.copy(self.aig, &mut self.skeleton.aig, lit)
    }

    /// The literal of this node that is true in the skeleton's solution.
    fn solved(&mut self, lit: Lit) -> Lit {
        let image = self.image(lit);
        lit.equals(self.skeleton.value(image))
    }

    /// The literals are never all true.
    fn learn(&mut self, cube: &[Lit]) {
        let clause: Vec<Lit> = cube.iter().map(|&lit| !self.image(lit)).collect();
        self.skeleton.add_clause(&clause);
    }

    /// The XORs, and then the leaves, whose values in the solution make the roots true.
    fn justify(&mut self, roots: &[Lit]) -> Result<Vec<Lit>, Stopped> {
        let (mut pending, mut seen, mut needed) = (roots.to_vec(), FxHashSet::default(), vec![]);
        while let Some(lit) = pending.pop() {
            if lit.is_constant() || !seen.insert(lit.node()) {
                continue;
            }
            let lit = self.solved(lit);
            match self.shapes[lit.index()] {
                Shape::And(a, b) if !lit.is_negated() => pending.extend([a, b]),
                Shape::And(a, b) => pending.push(if self.solved(a) == a { b } else { a }),
                Shape::Mux(select, a, b) => {
                    pending.extend([select, if self.solved(select) == select { a } else { b }]);
                }
                shape => {
                    needed.push(lit);
                    pending.extend(shape.operands().filter(|_| !self.is_wide[lit.index()]));
                }
            }
        }
        needed.sort_by_key(|lit| self.shapes[lit.index()] == Shape::Leaf);
        self.skeleton.effort().spend(10 * seen.len() as u64)?;
        Ok(needed)
    }

    /// The select of a gate, as the solution has it, and the operand that the gate then equals.
    fn steer(&mut self, node: Node) -> Option<(Lit, Lit)> {
        let (select, then, otherwise) = match self.shapes[node.index()] {
            Shape::Mux(select, then, otherwise) => (select, then, otherwise),
            Shape::And(a, b) if self.steered[a.index()] > self.steered[b.index()] => {
                (a, b, Lit::FALSE)
            }
            Shape::And(a, b) => (b, a, Lit::FALSE),
            Shape::Leaf | Shape::Xor(..) => return None,
        };
        let solved =
            (self.steered[select.index()] >= LEAST_STEERED).then(|| self.solved(select))?;
        Some((solved, if solved == select { then } else { otherwise }))
    }

    fn known(&self, lit: Lit) -> Option<Sum> {
        let mut sum = self.lasting.get(&lit.node()).or_else(|| self.sums.get(&lit.node()))?.clone();
        sum.set(0, sum[0] != lit.is_negated());
        Some(sum)
    }

    /// What a signal equals, given the selects of the solution.
    fn sum(&mut self, root: Lit) -> Result<Sum, Stopped> {
        let mut pending = vec![root.node()];
        while let Some(&node) = pending.last() {
            if self.lasting.contains_key(&node) || self.sums.contains_key(&node) {
                pending.pop();
                continue;
            }
            let (steered, shape) = (self.steer(node), self.shapes[node.index()]);
            let operands = steered.map_or_else(|| shape.operands().collect(), |(_, lit)| vec![lit]);
            let sums: Vec<Sum> = operands.iter().filter_map(|&lit| self.known(lit)).collect();
            if sums.len() < operands.len() {
                pending.extend(operands.iter().map(|lit| lit.node()));
                continue;
            }
            let is_constant = |sum: &Sum| sum.maximum().unwrap_or(0) == 0;
            let sum = match (shape, &sums[..]) {
                (_, [only]) => only.clone(),
                (Shape::Xor(..), [a, b]) => a ^ b,
                (Shape::And(..), [a, b]) if is_constant(a) => if a[0] { b } else { a }.clone(),
                (Shape::And(..), [a, b]) if is_constant(b) => if b[0] { a } else { b }.clone(),
                _ if node.lit().is_constant() => Sum::with_capacity(1),
                _ => {
                    let fresh = self.unknowns.len() + 1;
                    Sum::from_iter([*self.unknowns.entry(node).or_insert(fresh)])
                }
            };
            self.skeleton.effort().spend(25 + sum.len() as u64 / 64)?;
            let is_lasting = |lit: &Lit| self.lasting.contains_key(&lit.node());
            match steered.is_none() && operands.iter().all(is_lasting) {
                true => self.lasting.insert(node, sum),
                false => self.sums.insert(node, sum),
            };
        }
        Ok(self.known(root).expect("it was just found"))
    }

    /// Some of the literals whose sums cannot all be one.
    fn eliminate(&mut self, lits: &[Lit]) -> Result<Option<Vec<Lit>>, Stopped> {
        self.sums.clear();
        // By its highest unknown: a sum that is zero, and the literals that it was added up from.
        let mut rows: FxHashMap<usize, (Sum, FixedBitSet)> = FxHashMap::default();
        for (place, &lit) in lits.iter().enumerate() {
            let (mut sum, mut sources) = (self.sum(!lit)?, FixedBitSet::from_iter([place]));
            while let Some(pivot) = sum.maximum() {
                if pivot == 0 {
                    return Ok(Some(sources.ones().map(|source| lits[source]).collect()));
                }
                let Some((row, its_sources)) = rows.get(&pivot) else {
                    rows.insert(pivot, (sum, sources));
                    break;
                };
                sum ^= row;
                sources ^= its_sources;
                self.skeleton.effort().spend(3 + sum.len() as u64 / 256)?;
            }
        }
        Ok(None)
    }

    /// The literals, and the selects that their sums rest on.
    fn with_selects(&mut self, mut cube: Vec<Lit>) -> Vec<Lit> {
        let (mut pending, mut seen) = (cube.clone(), FxHashSet::default());
        while let Some(lit) = pending.pop() {
            if !self.lasting.contains_key(&lit.node()) && seen.insert(lit.node()) {
                match self.steer(lit.node()) {
                    Some((select, chosen)) => {
                        cube.push(select);
                        pending.push(chosen);
                    }
                    None => pending.extend(self.shapes[lit.index()].operands()),
                }
            }
        }
        cube.sort_unstable();
        cube.dedup();
        cube
    }
}
