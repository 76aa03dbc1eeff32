//! Backward rewriting: whether two words of gates are one polynomial modulo 2^n.
//!
//! Their difference is written over their bits, and each gate is replaced by what it computes, the
//! last first (Ciesielski et al., "Verification of Gate-level Arithmetic Circuits by Function
//! Extraction"; Kaufmann, Biere and Kauers, "Verifying Large Multipliers by Combining SAT and Computer
//! Algebra"). Every variable is 0 or 1, so the words are equal if nothing is left.

use std::collections::BTreeMap;
use std::collections::hash_map::Entry;

use num_bigint::BigInt;
use rustc_hash::FxHashMap;

use super::cells::{Cells, Cut};
use crate::circuit::{Aig, Lit, Node, Shape};
use crate::sat::{Effort, Stopped};

/// A product of three words of 64 bits has under 50,000 terms. Many more are a sign of logic that is
/// no arithmetic, and so is a high degree.
const MOST_TERMS: usize = 120_000;
const HIGHEST_DEGREE: usize = 10;
/// So few may have twice that degree, as they do for a while where an adder gets one signal twice.
const FEW_TERMS: usize = 3_000;
/// The work of adding one term, and of finding the cuts of one node.
const TERM_WORK: u64 = 20;
const SCAN_WORK: u64 = 150;
/// Set in the rank of a variable that is still to be replaced.
const REPLACED: u32 = 1 << 31;

/// A sum of products of signals.
pub(super) type Sum = Vec<(BigInt, Vec<Lit>)>;

/// What is known of a node beyond its gates.
#[derive(Clone)]
pub(super) enum Rule {
    /// It equals this sum of earlier signals, or of those that stay.
    Equals(Sum),
    /// It stays a variable.
    Stays,
}

/// Where the rewriting finds what each node is.
pub(super) struct Rewriter<'a> {
    pub(super) aig: &'a Aig,
    pub(super) cells: &'a mut Cells,
    pub(super) rules: &'a FxHashMap<Node, Rule>,
    /// The nodes that are taken to be constant.
    pub(super) constants: &'a dyn Fn(Node) -> Option<bool>,
    pub(super) effort: &'a Effort,
}

/// The ranks of variables, falling.
type Monomial = Vec<u32>;

struct Polynomial {
    /// 2^n - 1.
    mask: BigInt,
    /// By their first variables, or 0.
    terms: BTreeMap<u32, FxHashMap<Monomial, BigInt>>,
    size: usize,
}

impl Polynomial {
    fn add(&mut self, coefficient: BigInt, monomial: Monomial) {
        let coefficient = coefficient & &self.mask;
        if coefficient.bits() == 0 {
            return;
        }
        let like = self.terms.entry(monomial.first().copied().unwrap_or(0)).or_default();
        match like.entry(monomial) {
            Entry::Vacant(place) => {
                place.insert(coefficient);
                self.size += 1;
            }
            Entry::Occupied(mut term) => {
                *term.get_mut() += coefficient;
                *term.get_mut() &= &self.mask;
                if term.get().bits() == 0 {
                    term.remove();
                    self.size -= 1;
                }
            }
        }
    }
}

fn product(a: &[u32], b: &[u32]) -> Monomial {
    let mut all = [a, b].concat();
    all.sort_unstable_by(|a, b| b.cmp(a));
    all.dedup();
    all
}

/// The function of a cut, by the Möbius transform of its table.
fn of_cut(Cut { leaves, table }: Cut) -> Sum {
    let mut coefficients: [i32; 8] = std::array::from_fn(|row| (table >> row & 1).into());
    for (leaf, row) in (0..3).flat_map(|leaf| (0..8).map(move |row| (leaf, row))) {
        if row >> leaf & 1 == 1 {
            coefficients[row] -= coefficients[row ^ 1 << leaf];
        }
    }
    let factors =
        |row: usize| (0..3).filter(move |at| row >> at & 1 == 1).map(|at| leaves[at].lit());
    let rows = (0..8).filter(|&row| coefficients[row] != 0);
    rows.map(|row| (coefficients[row].into(), factors(row).collect())).collect()
}

/// The value of a word with no sign, times a factor.
pub(super) fn weighted(word: &[Lit], factor: i32) -> impl Iterator<Item = (BigInt, Vec<Lit>)> {
    word.iter().enumerate().map(move |(at, &bit)| (BigInt::from(factor) << at, vec![bit]))
}

impl Rewriter<'_> {
    /// False also if the polynomial grows too large.
    pub(super) fn are_equal(&mut self, a: &[Lit], b: &[Lit]) -> Result<bool, Stopped> {
        let scanned = self.cells.scan(self.aig, &[a, b].concat());
        self.effort.spend(SCAN_WORK * scanned as u64)?;
        let mask = (BigInt::from(1) << a.len()) - 1;
        let mut rest = Polynomial { mask, terms: BTreeMap::new(), size: 0 };
        let difference = self.expanded(weighted(a, 1).chain(weighted(b, -1)).collect());
        difference.into_iter().for_each(|(coefficient, own)| rest.add(coefficient, own));
        while let Some((rank, terms)) = rest.terms.pop_last() {
            if terms.is_empty() {
                continue;
            }
            if rank & REPLACED == 0 || rest.size > MOST_TERMS {
                return Ok(false);
            }
            rest.size -= terms.len();
            let value = self.expanded(self.definition(Node::new((rank ^ REPLACED) as usize)));
            self.effort.spend(TERM_WORK * ((4 + terms.len()) * value.len()) as u64)?;
            for (monomial, coefficient) in terms {
                if monomial.len() > HIGHEST_DEGREE && rest.size > FEW_TERMS
                    || monomial.len() > 2 * HIGHEST_DEGREE
                {
                    return Ok(false);
                }
                for (factor, own) in &value {
                    rest.add(factor * &coefficient, product(&monomial[1..], own));
                }
            }
        }
        Ok(true)
    }

    fn definition(&self, node: Node) -> Sum {
        let term = |coefficient: i32, factors: &[Lit]| (coefficient.into(), factors.to_vec());
        match (self.rules.get(&node), self.cells.adder(node), self.aig.shape(node)) {
            // Its sum is written over the same three signals, so the two cancel at once.
            (_, Some(cut), _) if cut.is_majority() => of_cut(cut),
            (Some(Rule::Equals(sum)), ..) => sum.clone(),
            (_, Some(cut), _) => of_cut(cut),
            (.., Shape::And(a, b)) => vec![term(1, &[a, b])],
            (.., Shape::Xor(a, b)) => vec![term(1, &[a]), term(1, &[b]), term(-2, &[a, b])],
            (.., Shape::Mux(select, a, b)) => vec![term(1, &[select, a]), term(1, &[!select, b])],
            (.., Shape::Leaf) => unreachable!("a leaf stays a variable"),
        }
    }

    /// The same sum with no negation and no constant signal.
    fn expanded(&self, sum: Sum) -> Vec<(BigInt, Monomial)> {
        let mut all = Vec::new();
        for (coefficient, factors) in sum {
            let mut terms = vec![(coefficient, Monomial::new())];
            for lit in factors {
                let node = lit.node();
                let constant = if lit.is_constant() { Some(false) } else { (self.constants)(node) };
                let stays = self.aig.operands(node).is_none()
                    || matches!(self.rules.get(&node), Some(Rule::Stays));
                let rank = [node.index() as u32 | if stays { 0 } else { REPLACED }];
                match (constant, lit.is_negated()) {
                    (Some(value), is_negated) => terms.retain(|_| value != is_negated),
                    (None, false) => {
                        terms.iter_mut().for_each(|own| own.1 = product(&own.1, &rank))
                    }
                    (None, true) => {
                        let times =
                            terms.iter().map(|(factor, own)| (-factor, product(own, &rank)));
                        terms.extend(Vec::from_iter(times));
                    }
                }
            }
            all.extend(terms);
        }
        all
    }
}
