//! An unrolling of words under one case. A value is made only when it is asked for, and a choice
//! whose select is known asks for one side only.

use rustc_hash::FxHashMap;

use super::case::Case;
use super::problem::{Hypothesis, bits, is_free};
use super::terms::{Terms, Word};
use crate::circuit::Lit;
use crate::circuit::arithmetic::sign;
use crate::sat::Stopped;
use crate::word::{Binary, Graph, NodeId, Op};

/// The work of one node beside that of its bits.
const NODE_WORK: u64 = 30;
/// Each round puts what the hypotheses of one step say into the words of all.
const ROUNDS_PER_STEP: usize = 3;

/// The states of the first step. Those that are left out are free.
#[derive(Clone, Copy)]
pub(super) enum Start<'a> {
    Reset,
    /// In the step with this number.
    Given(usize, &'a FxHashMap<NodeId, Word>),
}

type Place = (usize, NodeId);

pub(super) struct Steps<'a> {
    graph: &'a Graph,
    start: Start<'a>,
    pub(super) case: Case,
    values: FxHashMap<Place, Word>,
    /// The selects of the wide choices that the case leaves open.
    pub(super) selects: Vec<Lit>,
}

impl<'a> Steps<'a> {
    /// The case in which these signals are true and the hypotheses hold, which come step by step.
    /// `None` if they contradict each other at sight.
    pub(super) fn assuming(
        (graph, start): (&'a Graph, Start<'a>),
        terms: &mut Terms,
        decisions: &[Lit],
        hypotheses: &[Hypothesis],
    ) -> Result<Option<Self>, Stopped> {
        let (case, values, selects) = Default::default();
        let mut this = Self { graph, start, case, values, selects };
        decisions.iter().for_each(|&lit| _ = this.case.assume(terms, lit));
        for own in hypotheses.chunk_by(|a, b| a.step == b.step) {
            for _ in 0..ROUNDS_PER_STEP {
                let mut is_news = false;
                for &Hypothesis { step, node, value } in own {
                    let lit = this.at(terms, step, node)?[0].equals(value);
                    is_news |= this.case.assume(terms, lit);
                }
                if this.case.is_void || !is_news {
                    break;
                }
                this.forget();
            }
        }
        Ok((!this.case.is_void).then_some(this))
    }

    /// Makes every value again, after the case has grown.
    pub(super) fn forget(&mut self) {
        self.values.clear();
        self.selects.clear();
    }

    pub(super) fn at(
        &mut self,
        terms: &mut Terms,
        step: usize,
        id: NodeId,
    ) -> Result<Word, Stopped> {
        Ok(self.value(terms, (step, id), false)?.expect("it takes no cases"))
    }

    /// A variable of the control that a signal reads, and that the case leaves open.
    pub(super) fn open_control(&self, terms: &Terms, lit: Lit) -> Option<Lit> {
        terms.control_of(lit).filter(|&own| !self.case.bit(own).is_constant())
    }

    /// With `by_cases` it stops at the first node of data that the control would decide, before
    /// that is made, and gives the variable to take cases on.
    pub(super) fn value(
        &mut self,
        terms: &mut Terms,
        (step, id): Place,
        by_cases: bool,
    ) -> Result<Result<Word, Lit>, Stopped> {
        let mut pending = vec![(step, id)];
        while let Some(&place) = pending.last() {
            if !self.values.contains_key(&place) {
                let deciders = self.deciders(terms, place);
                let open = deciders.iter().find_map(|&lit| self.open_control(terms, lit));
                if let Some(control) = open.filter(|_| by_cases) {
                    return Ok(Err(control));
                }
                terms.effort.spend(NODE_WORK)?;
                let word = match self.make(terms, place)? {
                    Ok(word) if self.graph[place.1].sort.is_array() => word,
                    Ok(word) => terms.leader(word)?,
                    Err(missing) => {
                        pending.push(missing);
                        continue;
                    }
                };
                self.values.insert(place, self.case.word(word));
            }
            pending.pop();
        }
        terms.catch_up()?;
        Ok(Ok(self.values[&(step, id)].clone()))
    }

    /// What decides which arithmetic a node of data stands for, as far as that is known yet: the select
    /// of a choice, and the control that gives a factor its sign.
    fn deciders(&self, terms: &Terms, (step, id): Place) -> Vec<Lit> {
        let top = |id| self.values.get(&(step, id)).map(|word| sign(word));
        match self.graph[id].op {
            _ if self.graph.width(id) < terms.wide => Vec::new(),
            Op::Ite(select, ..) => Vec::from_iter(top(select)),
            Op::Binary(Binary::Mul, a, b) => {
                let signs = [a, b].into_iter().filter_map(|id| terms.aig.operands(top(id)?.node()));
                signs.flatten().filter(|&lit| terms.is_leaf(lit)).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The value of a node, or else the first one that it needs.
    fn make(
        &mut self,
        terms: &mut Terms,
        (step, id): Place,
    ) -> Result<Result<Word, Place>, Stopped> {
        let count = bits(self.graph, id).expect("nothing asks for a memory that is left out");
        let source = match (self.graph.state(id), self.start) {
            (None, _) if !is_free(self.graph, id) => return Ok(self.compute(terms, (step, id))),
            (None, _) => None,
            (Some(state), Start::Reset) if step == 0 => state.init.map(|init| (0, init)),
            (Some(_), Start::Given(first, states)) if step == first => match states.get(&id) {
                Some(word) => return Ok(Ok(word.clone())),
                None => None,
            },
            (Some(state), _) => state.next.map(|next| (step - 1, next)),
        };
        let Some(source) = source else { return terms.variable((step, id), count).map(Ok) };
        // One word may fill a memory.
        Ok(self.get(source).map(|word| word.iter().copied().cycle().take(count).collect()))
    }

    fn get(&self, place: Place) -> Result<Word, Place> {
        self.values.get(&place).cloned().ok_or(place)
    }

    fn compute(&mut self, terms: &mut Terms, (step, id): Place) -> Result<Word, Place> {
        let (width, get) = (self.graph.width(id), |id| self.get((step, id)));
        Ok(match self.graph[id].op {
            Op::Constant(ref value) => {
                (0..width as u64).map(|at| Lit::constant(value.bit(at))).collect()
            }
            Op::Slice(a, lowest) => get(a)?[lowest..][..width].into(),
            Op::Unary(operator, a) => terms.unary(operator, &get(a)?, width),
            Op::Binary(operator, a, b) => match (operator, &get(a)?) {
                (Binary::And, a) if a.iter().all(|&bit| bit == Lit::FALSE) => a.clone(),
                (Binary::Implies, a) if a[0] == Lit::FALSE => [Lit::TRUE].into(),
                (_, a) => terms.binary(operator, a, &get(b)?),
            },
            Op::Ite(select, a, b) => match get(select)?[0] {
                Lit::TRUE => get(a)?,
                Lit::FALSE => get(b)?,
                select => {
                    let (a, b) = (get(a)?, get(b)?);
                    self.selects.extend((a.len() >= terms.wide && a != b).then_some(select));
                    terms.choose(select, &a, &b)
                }
            },
            Op::Read(array, address) => {
                let (cells, address) = (get(array)?, get(address)?);
                self.selects.extend(address.iter().filter(|bit| !bit.is_constant()));
                address.iter().rev().fold(cells, |cells, &bit| {
                    let (low, high) = cells.split_at(cells.len() / 2);
                    terms.choose(bit, high, low)
                })
            }
            Op::Write(array, address, element) => {
                let (cells, address, element) = (get(array)?, get(address)?, get(element)?);
                self.selects.extend(address.iter().filter(|bit| !bit.is_constant()));
                let written = |(number, old): (usize, &[Lit])| {
                    let digit = |(at, bit): (usize, &Lit)| bit.equals(number >> at & 1 == 1);
                    let is_selected = terms.aig.all(address.iter().enumerate().map(digit));
                    terms.choose(is_selected, &element, old).to_vec()
                };
                cells.chunks(width).enumerate().flat_map(written).collect()
            }
            Op::Input(_) | Op::State(_) | Op::SameArrays(..) => unreachable!("it is a variable"),
        })
    }
}
