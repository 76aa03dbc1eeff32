//! A normal form in which data checks that are the same function become the same gate.
//!
//! A check on a selected word, `check(select ? a : b)`, is hard for SAT and shares nothing with
//! `check(a)`. So a signal is split into cases on the signals that select words, as far as those
//! cases can occur, and each case is made canonical. What is left for the solver is control logic
//! over a few checks. The result always equals the signal; limits only make it less tidy.

use rustc_hash::FxHashMap;

use super::cofactor::Walker;
use super::parity::Parities;
use super::profile::{Profile, Signature};
use crate::circuit::{Aig, Lit, Node, Shape};
use crate::sat::{Cadical, Effort, Focused, Formula, Stopped, is_refuted_by_bdds};

/// A strategy that holds more memory than this gives up: normal forms that grow so large have
/// stopped sharing their checks.
pub(super) const MOST_BYTES: u64 = 200 << 20;
/// The most splits for one signal, whose cases can be exponentially many.
const MOST_SPLITS: usize = 2000;
/// The most conditions for one case. Each is an assumption of every query, and a level of
/// recursion.
const MOST_CONDITIONS: usize = 150;
/// The work that one question about a case's conditions may take. Such questions are many, and a
/// missing answer costs only a needless case.
const CONDITION_BUDGET: u64 = 100_000;
/// The most work of one attempt to show that two cases which simulate alike are equal. It is large
/// because a pair that stays apart makes every later query hard.
const MITER_BUDGET: u64 = 60_000_000;

/// A graph with its solver, and the normal forms found in it so far.
pub(super) struct Normaliser {
    pub(super) formula: Formula<Focused>,
    pub(super) profile: Profile,
    walker: Walker,
    heavy: Option<Formula<Cadical>>,
    cancelling: Parities,
    /// Only for hard comparisons: sweeping within a budget can leave two copies of a check unlike.
    sweeping: Parities,
    /// The first case that had each signature, with the sign that makes its first lane false.
    lookalikes: FxHashMap<Signature, Lit>,
    /// Normal forms that relied on no condition.
    known: FxHashMap<Node, Lit>,
    splits_left: usize,
    conditions: Vec<Lit>,
    /// The place of the outermost condition that the case in hand has relied on.
    relied_on: usize,
}

impl Normaliser {
    pub(super) fn new(aig: Aig, seed: u64, effort: &Effort) -> Self {
        Self {
            formula: Formula::over(aig, effort),
            profile: Profile::new(seed),
            walker: Walker::new(),
            cancelling: Parities::default(),
            sweeping: Parities::sweeping(),
            heavy: None,
            lookalikes: FxHashMap::from_iter([([0; 4], Lit::FALSE)]),
            known: FxHashMap::default(),
            splits_left: 0,
            conditions: Vec::new(),
            relied_on: 0,
        }
    }

    pub(super) fn bytes(&self) -> u64 {
        let tables = 2 * self.profile.bytes() + self.cancelling.bytes() + self.sweeping.bytes();
        self.formula.bytes() + self.heavy.as_ref().map_or(0, Formula::bytes) + tables
    }

    /// A copy of `root` with nodes replaced, as [`Aig::substitute`] makes it.
    pub(super) fn substitute(
        &mut self,
        root: Lit,
        images: &mut FxHashMap<Node, Lit>,
    ) -> Result<Lit, Stopped> {
        let known = images.len();
        let copy = self.formula.aig.substitute(root, images);
        self.formula.effort().spend(8 * (images.len() - known) as u64)?;
        Ok(copy)
    }

    /// A signal that equals `root` for all values of the leaves.
    pub(super) fn normalise(&mut self, mut root: Lit) -> Result<Lit, Stopped> {
        self.splits_left = MOST_SPLITS;
        self.conditions.clear();
        // What cancels whatever is selected needs no cases.
        let (selects, size) = self.selects(root)?;
        if selects.len() > 1 {
            let cancelled =
                self.cancelling.canonical(&mut self.formula, &mut self.profile, root)?;
            let (left, new_size) = self.selects(cancelled)?;
            if left.len() < selects.len() && new_size < 2 * size {
                root = cancelled;
            }
        }
        self.normal(root)
    }

    fn selects(&mut self, root: Lit) -> Result<(Vec<Node>, usize), Stopped> {
        let found = self.walker.selects(&self.formula.aig, &mut self.profile, root);
        self.formula.effort().spend(std::mem::take(&mut self.walker.work))?;
        Ok(found)
    }

    fn cofactor(&mut self, root: Lit, fixed: &[Lit]) -> Lit {
        self.walker.cofactor(&mut self.formula.aig, &mut self.profile, root, fixed)
    }

    /// A normal form that equals `root` wherever the conditions hold.
    fn normal(&mut self, root: Lit) -> Result<Lit, Stopped> {
        if let Some(known) = self.known.get(&root.node()) {
            return Ok(known.negate_if(root.is_negated()));
        }
        let outer = std::mem::replace(&mut self.relied_on, usize::MAX);
        let (selects, _) = self.selects(root)?;
        let normal = if selects.is_empty() {
            self.canonical(root.positive())?
        } else if self.splits_left == 0 || self.conditions.len() >= MOST_CONDITIONS {
            self.relied_on = 0;
            self.cancelling.canonical(&mut self.formula, &mut self.profile, root.positive())?
        } else {
            self.splits_left -= 1;
            self.split(root.positive(), &selects)?
        };
        if self.relied_on >= self.conditions.len() {
            self.known.insert(root.node(), normal);
        }
        self.relied_on = self.relied_on.min(outer);
        Ok(normal.negate_if(root.is_negated()))
    }

    /// The case with canonical XORs, or the constant or earlier case that it is shown to equal.
    fn canonical(&mut self, root: Lit) -> Result<Lit, Stopped> {
        let case = self.cancelling.canonical(&mut self.formula, &mut self.profile, root)?;
        self.formula.effort().spend(self.profile.update(&self.formula.aig))?;
        let flipped = self.profile.signature(case)[0] & 1 == 1;
        let own = case.negate_if(flipped);
        let other = *self.lookalikes.entry(self.profile.signature(own)).or_insert(own);
        let differ = self.formula.aig.xor(own, other);
        Ok(if self.is_never(differ)? { other.negate_if(flipped) } else { case })
    }

    /// Whether the signal can be shown to be always false, by ever costlier means.
    fn is_never(&mut self, lit: Lit) -> Result<bool, Stopped> {
        if lit.is_constant() {
            return Ok(lit == Lit::FALSE);
        }
        let effort = self.formula.effort().clone();
        let mut can_hold = effort.within(CONDITION_BUDGET, || self.formula.solve(&[lit]))?;
        if can_hold.is_none() {
            can_hold = effort.within(MITER_BUDGET / 30, || self.heavy()?.solve(&[lit]))?;
        }
        let by_bdds = || is_refuted_by_bdds(&self.formula.aig, lit, &effort);
        if can_hold.is_none() && effort.within(MITER_BUDGET / 3, by_bdds)? == Some(true) {
            return Ok(true);
        }
        if can_hold.is_none() {
            let swept = self.sweeping.canonical(&mut self.formula, &mut self.profile, lit)?;
            can_hold = effort.within(MITER_BUDGET, || self.heavy()?.solve(&[swept]))?;
        }
        Ok(can_hold == Some(false))
    }

    /// CaDiCaL over a copy of the graph as it is now, for hard queries.
    pub(super) fn heavy(&mut self) -> Result<&mut Formula<Cadical>, Stopped> {
        let effort = self.formula.effort();
        let heavy = self.heavy.get_or_insert_with(|| Formula::new(effort));
        effort.spend(self.formula.aig.len() as u64 / 4)?;
        heavy.aig.clone_from(&self.formula.aig);
        Ok(heavy)
    }

    fn split(&mut self, root: Lit, selects: &[Node]) -> Result<Lit, Stopped> {
        // Control logic above the checks is a split already, and is kept.
        let guarded = match self.profile.shape(root.node()) {
            Shape::Mux(guard, then, otherwise) => vec![(guard, [otherwise, then])],
            Shape::And(a, b) => vec![(a, [Lit::FALSE, b]), (b, [Lit::FALSE, a])],
            Shape::Leaf | Shape::Xor(..) => Vec::new(),
        };
        for (guard, cases) in guarded {
            if self.selects(guard)?.0.is_empty() {
                return match self.forced(guard)? {
                    Some(value) => self.normal(cases[usize::from(value)]),
                    None => self.branch(guard, cases),
                };
            }
        }
        let mut fixed = Vec::new();
        for select in selects.iter().map(|select| select.lit()) {
            match self.forced(select)? {
                Some(value) => fixed.push(select.equals(value)),
                None if fixed.is_empty() => {
                    let cases = [!select, select].map(|case| self.cofactor(root, &[case]));
                    return self.branch(select, cases);
                }
                None => break,
            }
        }
        let case = self.cofactor(root, &fixed);
        self.normal(case)
    }

    /// The normal form of `cases[0]` where `select` is false, and of `cases[1]` where it is true.
    fn branch(&mut self, select: Lit, mut cases: [Lit; 2]) -> Result<Lit, Stopped> {
        for (case, condition) in cases.iter_mut().zip([!select, select]) {
            self.conditions.push(condition);
            *case = self.normal(*case)?;
            self.conditions.pop();
        }
        if cases[0] == cases[1] {
            return Ok(cases[0]);
        }
        let select = self.normal(select)?;
        Ok(self.formula.aig.mux(select, cases[1], cases[0]))
    }

    /// The value that the conditions leave to a signal, if they can be shown to leave only one.
    fn forced(&mut self, lit: Lit) -> Result<Option<bool>, Stopped> {
        let effort = self.formula.effort().clone();
        for value in [false, true] {
            // The innermost conditions come first, so that the refutation prefers them.
            let query: Vec<Lit> =
                [lit.equals(!value)].iter().chain(self.conditions.iter().rev()).copied().collect();
            if effort.within(CONDITION_BUDGET, || self.formula.solve(&query))? == Some(false) {
                let needed = self.conditions.iter().position(|&lit| self.formula.needed(lit));
                self.relied_on = self.relied_on.min(needed.unwrap_or(usize::MAX));
                return Ok(Some(value));
            }
        }
        Ok(None)
    }
}
