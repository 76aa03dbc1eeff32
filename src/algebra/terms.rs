//! A graph of gates in which words that are one polynomial are the same gates.
//!
//! Every gate is simulated as it is made. A word that has the values of an earlier one is rewritten
//! against it, and gives way to it if they are equal. All of this is true of any values of the
//! variables, so one graph serves every step, case and proof.

use std::hash::BuildHasher;
use std::sync::Arc;

use fastrand::Rng;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::cells::Cells;
use super::number::{Arithmetic, Divider};
use super::polynomial::{Rewriter, Rule};
use crate::blast::{Words, factors};
use crate::circuit::arithmetic::{self as circuits, is_constant, not, resize, sign};
use crate::circuit::{Aig, Lit, Node};
use crate::sat::{Effort, Stopped};
use crate::word::{Binary, NodeId, Unary};

/// The work of making and simulating one gate, and of one bit of a word that is looked up.
const GATE_WORK: u64 = 6;
const BIT_WORK: u64 = 2;
/// The graph never shrinks, so the worker ends here. A divider of 32 bits takes a tenth of it.
const MOST_BYTES: u64 = 400 << 20;
/// Many like words are equal for reasons that no polynomial shows. Rewriting them in vain may take
/// this, which is twice a product of 64 bits, and an eighth of all work.
const MOST_WASTE: u64 = 15_000_000;
/// What is left to each attempt after that: enough for a few adders.
const LEAST_PER_BIT: u64 = 5_000;

pub(super) type Word = Arc<[Lit]>;
/// The values of a node in 192 runs.
type Samples = [u64; 3];
/// An input or a state, in a step.
pub(super) type Variable = (usize, NodeId);

pub(super) struct Terms {
    pub(super) aig: Aig,
    pub(super) effort: Effort,
    /// The bits from which a word is data. Narrower ones are control.
    pub(super) wide: usize,
    pub(super) arithmetic: Arithmetic,
    cells: Cells,
    samples: Vec<Samples>,
    /// For each node, some variable of the control that it reads.
    controls: Vec<Option<Node>>,
    random: Rng,
    variables: FxHashMap<Variable, Word>,
    /// The variable and the bit that each of their leaves is.
    pub(super) origins: FxHashMap<Node, (Variable, usize)>,
    results: FxHashMap<(Binary, Word, Word), Word>,
    /// The first word with each hash of its samples, and what each word has given way to.
    firsts: FxHashMap<u64, Word>,
    leaders: FxHashMap<Word, Word>,
    wasted: u64,
    /// The signals that say that two words are equal.
    pub(super) equations: FxHashMap<Lit, [Word; 2]>,
    /// For each remainder with no extension, its divisor with none.
    divisors: FxHashMap<Vec<Lit>, Vec<Lit>>,
}

fn unextended(word: &[Lit]) -> Vec<Lit> {
    word[..circuits::unsigned_width(word)].to_vec()
}

impl Terms {
    pub(super) fn new(wide: usize, divider: Divider, effort: &Effort) -> Self {
        let (aig, cells, variables, origins, results, firsts, leaders) = Default::default();
        let (equations, divisors, mut arithmetic): (_, _, Arithmetic) = Default::default();
        arithmetic.divider = divider;
        Self {
            aig,
            effort: effort.clone(),
            wide,
            arithmetic,
            cells,
            samples: vec![[0; 3]],
            controls: vec![None],
            random: Rng::with_seed(0),
            variables,
            origins,
            results,
            firsts,
            leaders,
            wasted: 0,
            equations,
            divisors,
        }
    }

    /// Roughly the memory that it takes.
    pub(super) fn bytes(&self) -> u64 {
        150 * self.aig.len() as u64
    }

    pub(super) fn has_divided(&self) -> bool {
        !self.divisors.is_empty()
    }

    /// Simulates the gates that have been made since the last call.
    pub(super) fn catch_up(&mut self) -> Result<(), Stopped> {
        let first = self.samples.len();
        for node in (first..self.aig.len()).map(Node::new) {
            let [a, b] = self.aig.operands(node).expect("a leaf has its samples from the start");
            let (left, right) = (self.samples(a), self.samples(b));
            self.samples.push([0, 1, 2].map(|at| left[at] & right[at]));
            self.controls.push(self.controls[a.index()].or(self.controls[b.index()]));
        }
        if self.bytes() > MOST_BYTES {
            return Err(self.effort.stop());
        }
        self.effort.spend(GATE_WORK * (self.aig.len() - first) as u64)
    }

    pub(super) fn samples(&self, lit: Lit) -> Samples {
        self.samples[lit.index()].map(|lanes| if lit.is_negated() { !lanes } else { lanes })
    }

    /// Whether all these signals are true in some simulated run.
    pub(super) fn have_met(&self, lits: &[Lit]) -> bool {
        (0..3).any(|at| lits.iter().fold(!0, |all, &lit| all & self.samples(lit)[at]) != 0)
    }

    pub(super) fn control_of(&self, lit: Lit) -> Option<Lit> {
        self.controls[lit.index()].map(Node::lit)
    }

    pub(super) fn is_leaf(&self, lit: Lit) -> bool {
        !lit.is_constant() && self.aig.operands(lit.node()).is_none()
    }

    pub(super) fn is_gate(&self, lit: Lit) -> bool {
        self.aig.operands(lit.node()).is_some()
    }

    /// New leaves. In a third of the runs they are a small number, and in another mostly ones.
    pub(super) fn fresh(&mut self, count: usize, is_control: bool) -> Result<Word, Stopped> {
        self.catch_up()?;
        let widths: [usize; 64] = std::array::from_fn(|_| self.random.usize(..=count));
        let leaf = |at: usize| {
            let [even, small, a, b] = [(); 4].map(|()| self.random.u64(..));
            let within = widths.iter().fold(0, |lanes, &width| lanes << 1 | u64::from(at < width));
            let leaf = self.aig.leaf();
            self.samples.push([even, small & within, a | b]);
            self.controls.push(is_control.then_some(leaf.node()));
            leaf
        };
        Ok((0..count).map(leaf).collect())
    }

    pub(super) fn variable(&mut self, variable: Variable, bits: usize) -> Result<Word, Stopped> {
        if !self.variables.contains_key(&variable) {
            let word = self.fresh(bits, bits < self.wide)?;
            self.origins
                .extend(word.iter().enumerate().map(|(at, bit)| (bit.node(), (variable, at))));
            self.variables.insert(variable, word);
        }
        Ok(self.variables[&variable].clone())
    }

    /// The same leaf of the same variable so many steps later, if that has been made.
    pub(super) fn later(&self, leaf: Node, steps: usize) -> Option<Lit> {
        let &((step, id), bit) = self.origins.get(&leaf)?;
        Some(self.variables.get(&(step + steps, id))?[bit])
    }

    /// The nodes of some cones, rising.
    pub(super) fn cone<'a>(
        &self,
        roots: impl IntoIterator<Item = &'a Lit>,
    ) -> Result<Vec<Node>, Stopped> {
        let (mut pending, mut seen) =
            (Vec::from_iter(roots.into_iter().copied()), FxHashSet::default());
        while let Some(lit) = pending.pop() {
            if !lit.is_constant() && seen.insert(lit.node()) {
                pending.extend(self.aig.operands(lit.node()).into_iter().flatten());
            }
        }
        let mut nodes = Vec::from_iter(seen);
        nodes.sort_unstable();
        self.effort.spend(GATE_WORK * nodes.len() as u64).map(|()| nodes)
    }

    /// A copy of some signals with leaves replaced. The map also remembers what was copied.
    pub(super) fn substitute(
        &mut self,
        word: &[Lit],
        images: &mut FxHashMap<Node, Lit>,
    ) -> Result<Vec<Lit>, Stopped> {
        let (before, first) = (images.len(), self.aig.len());
        let copy = Vec::from_iter(word.iter().map(|&bit| self.aig.substitute(bit, images)));
        self.effort.spend(GATE_WORK * (images.len() - before) as u64)?;
        // A sum that cannot overflow cannot do so for any values.
        let made = images.iter().filter(|(_, image)| image.index() >= first);
        let rule = |(node, &image): (&Node, &Lit)| match self.arithmetic.rules.get(node)? {
            Rule::Equals(sum) => Some((image, sum.clone())),
            Rule::Stays => None,
        };
        for (image, mut sum) in
            Vec::from_iter(made.filter(|_| self.aig.len() > first).filter_map(rule))
        {
            let factors = sum.iter_mut().flat_map(|(_, factors)| factors);
            factors.for_each(|lit| *lit = self.aig.substitute(*lit, images));
            self.arithmetic.define(&self.aig, image, sum);
        }
        self.catch_up().map(|()| copy)
    }

    /// Whether two words are one polynomial, if some nodes are taken to be constant.
    pub(super) fn are_equal(
        &mut self,
        [a, b]: [&[Lit]; 2],
        constants: &dyn Fn(Node) -> Option<bool>,
    ) -> Result<bool, Stopped> {
        // Equal numbers have equal extensions.
        let widths = [circuits::unsigned_width, circuits::signed_width].map(|of| of(a).max(of(b)));
        let width = widths[0].min(widths[1]);
        let Self { aig, cells, arithmetic, effort, .. } = self;
        let mut rewriter = Rewriter { aig, cells, rules: &arithmetic.rules, constants, effort };
        Ok(a == b || rewriter.are_equal(&a[..width], &b[..width])?)
    }

    /// The same for words that nothing but their samples suggests.
    pub(super) fn are_soon_equal(
        &mut self,
        words: [&[Lit]; 2],
        constants: &dyn Fn(Node) -> Option<bool>,
    ) -> Result<bool, Stopped> {
        let (effort, before) = (self.effort.clone(), self.effort.spent());
        let budget = (MOST_WASTE + before / 8)
            .saturating_sub(self.wasted)
            .max(LEAST_PER_BIT * words[0].len() as u64);
        let is_equal = effort.within(budget, || self.are_equal(words, constants))? == Some(true);
        self.wasted += if is_equal { 0 } else { effort.spent() - before };
        Ok(is_equal)
    }

    /// Two words with more bits below them, where `b` is the upper part of a word. That part is no
    /// small polynomial, and the whole is. Below `a` come the like bits that its own sums have dropped.
    pub(super) fn completed(&self, [a, b]: [&[Lit]; 2]) -> Result<Option<[Vec<Lit>; 2]>, Stopped> {
        self.effort
            .spend(BIT_WORK * self.leaders.keys().map(|word| word.len() as u64).sum::<u64>())?;
        let below =
            |word: &'_ Word| Some(word[..word.windows(b.len()).position(|own| own == b)?].to_vec());
        let Some(low) =
            self.leaders.keys().filter_map(below).max_by_key(|low| (low.len(), low.clone()))
        else {
            return Ok(None);
        };
        let cone = self.cone(a)?;
        let is_read = |bit: &Lit| self.is_gate(*bit) && cone.binary_search(&bit.node()).is_ok();
        let sums = self.results.iter().filter(|((operator, ..), word)| {
            matches!(operator, Binary::Add | Binary::Sub | Binary::Mul) && word.iter().any(is_read)
        });
        // A bit that a later sum reads has not been dropped.
        let mut dropped = Vec::from_iter(sums.flat_map(|(_, word)| word.iter().copied()));
        dropped.sort_unstable_by_key(|bit| (!is_read(bit), *bit));
        let likes = FxHashMap::from_iter(dropped.into_iter().map(|bit| (self.samples(bit), bit)));
        let like = low.iter().map(|&bit| likes.get(&self.samples(bit)).copied().unwrap_or(bit));
        let own = like.chain(a.iter().copied()).collect();
        Ok((!low.is_empty()).then(|| [own, [&low, b].concat()]))
    }

    /// The first word that is known to equal this one.
    pub(super) fn leader(&mut self, word: Word) -> Result<Word, Stopped> {
        self.catch_up()?;
        self.effort.spend(BIT_WORK * word.len() as u64)?;
        if word.len() < self.wide || is_constant(&word) {
            return Ok(word);
        }
        if let Some(leader) = self.leaders.get(&word) {
            return Ok(leader.clone());
        }
        let samples = Vec::from_iter(word.iter().map(|&bit| self.samples(bit)));
        // A word that seldom changes has the samples of many others.
        let changes = |own: &Samples| (8..=56).contains(&own[0].count_ones());
        let first =
            self.firsts.entry(FxBuildHasher.hash_one(&samples)).or_insert(word.clone()).clone();
        let is_alike = first.len() == word.len() && samples.iter().any(changes);
        let is_equal = is_alike && self.are_soon_equal([&word, &first], &|_| None)?;
        let leader = if is_equal { first } else { word.clone() };
        self.leaders.insert(word, leader.clone());
        Ok(leader)
    }

    pub(super) fn choose(&mut self, select: Lit, a: &[Lit], b: &[Lit]) -> Word {
        match a.len() < self.wide {
            true => circuits::mux(&mut self.aig, select, a, b).into(),
            false => self.arithmetic.choose(&mut self.aig, select, a, b).into(),
        }
    }

    pub(super) fn unary(&mut self, operator: Unary, a: &Word, width: usize) -> Word {
        let constant = |low: Lit| Word::from(resize(&[low], a.len(), Lit::FALSE));
        match operator {
            Unary::Inc => self.binary(Binary::Add, a, &constant(Lit::TRUE)),
            Unary::Dec => self.binary(Binary::Sub, a, &constant(Lit::TRUE)),
            Unary::Neg => self.binary(Binary::Sub, &constant(Lit::FALSE), a),
            Unary::Redor if a.len() >= self.wide => {
                self.binary(Binary::Neq, a, &constant(Lit::FALSE))
            }
            _ => Words::default().unary(&mut self.aig, operator, a, width),
        }
    }

    pub(super) fn binary(&mut self, operator: Binary, a: &Word, b: &Word) -> Word {
        let key = (operator, a.clone(), b.clone());
        if let Some(result) = self.results.get(&key).filter(|_| a.len() > 1) {
            return result.clone();
        }
        let result = self.circuit(operator, a, b);
        self.results.extend((a.len() > 1).then(|| (key, result.clone())));
        result
    }

    fn circuit(&mut self, operator: Binary, a: &Word, b: &Word) -> Word {
        use Binary::*;
        let Self { aig, arithmetic, .. } = self;
        match operator {
            Add | Sub => arithmetic.add(aig, a, b, operator == Sub).into(),
            Mul => {
                let (a, b) = factors(a, b);
                arithmetic.multiply(aig, a, b).into()
            }
            Udiv | Urem => self.divide(operator, a, b),
            Sdiv | Srem => {
                let [x, y] = [a, b].map(|word| arithmetic.negate_if(aig, sign(word), word).into());
                let is_negative =
                    if operator == Sdiv { aig.xor(sign(a), sign(b)) } else { sign(a) };
                let result = self.binary(if operator == Sdiv { Udiv } else { Urem }, &x, &y);
                self.arithmetic.negate_if(&mut self.aig, is_negative, &result).into()
            }
            Eq | Neq => {
                let equal = self.aig.all_equal(a, b);
                if self.is_gate(equal) {
                    self.equations.insert(equal, [a.clone(), b.clone()]);
                }
                [equal.negate_if(operator == Neq)].into()
            }
            Ugt => self.binary(Ult, b, a),
            Ugte => not(&self.binary(Ult, a, b)).into(),
            Ulte => not(&self.binary(Ult, b, a)).into(),
            Ult if self.divisors.get(&unextended(a)) == Some(&unextended(b)) => {
                [!circuits::is_zero(aig, b)].into()
            }
            _ => Words::default().binary(aig, operator, a, b),
        }
    }

    fn divide(&mut self, operator: Binary, a: &Word, b: &Word) -> Word {
        let [quotient, remainder] = self.arithmetic.divide(&mut self.aig, a, b).map(Word::from);
        self.divisors.insert(unextended(&remainder), unextended(b));
        self.results.insert((Binary::Udiv, a.clone(), b.clone()), quotient.clone());
        self.results.insert((Binary::Urem, a.clone(), b.clone()), remainder.clone());
        if operator == Binary::Udiv { quotient } else { remainder }
    }
}
