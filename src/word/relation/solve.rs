//! Solves a relation for its inputs, by symbolic execution of its conjunctions and cases.
//!
//! An equation defines an input that nothing has read yet. An input that is read first stays free,
//! and equations about it stay conditions. So any order of the conjuncts is right, and a good one
//! leaves fewer inputs free.
//!
//! Each solving gives a condition and definitions. If the condition holds, so does the goal on the
//! defined values. And any values that meet the goal are the defined ones, with the condition true,
//! if each case is chosen just when they meet it.

use std::collections::BTreeMap;
use std::rc::Rc;

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::terms::{Condition, Shape, Terms, TooLarge};
use crate::word::{NodeId, Op};

/// Cases within cases are solved by recursion. Those below this depth stay conditions.
const MOST_NESTED: usize = 200;
/// Among more cases than this, none is compared with the others to see that they exclude it.
const MOST_COMPARED: usize = 256;

/// For each input, its term if it has been defined or read.
type Definitions = Vec<Option<NodeId>>;
/// A set of inputs, by position.
type Inputs = Rc<FixedBitSet>;

/// The result for one case: conditions that must all hold, and the terms of the inputs that matter.
struct Case {
    goal: Condition,
    conditions: Vec<NodeId>,
    terms: Definitions,
}

pub(super) struct Solver {
    pub(super) terms: Terms,
    inputs: Vec<NodeId>,
    definitions: Definitions,
    /// The inputs that states take, which are best defined last.
    taken: FixedBitSet,
    /// For each node, the inputs that it reads.
    mentions: Vec<Inputs>,
    /// For each node and value, the inputs that stand alone on a side of an equation in every case.
    equated: Vec<[Inputs; 2]>,
    solved: FxHashMap<(Condition, Definitions), (NodeId, Definitions)>,
    choices: FxHashMap<Condition, NodeId>,
    depth: usize,
}

fn union(a: &Inputs, b: &Inputs) -> Inputs {
    match () {
        () if a.is_subset(b) => Rc::clone(b),
        () if b.is_subset(a) => Rc::clone(a),
        () => Rc::new(&**a | &**b),
    }
}

impl Solver {
    /// The inputs that the `fixed` nodes read are never defined.
    pub(super) fn new(terms: Terms, fixed: &[NodeId], taken: &[NodeId]) -> Self {
        let inputs = terms.model.inputs.clone();
        let mut this = Self {
            definitions: vec![None; inputs.len()],
            taken: FixedBitSet::with_capacity(inputs.len()),
            inputs,
            terms,
            mentions: Vec::new(),
            equated: Vec::new(),
            solved: FxHashMap::default(),
            choices: FxHashMap::default(),
            depth: 0,
        };
        this.survey();
        fixed.iter().for_each(|&id| this.leave_free(id));
        this.taken.extend(taken.iter().filter_map(|&id| this.position(id)).collect::<Vec<_>>());
        this
    }

    /// The terms, and the image of each input that has one.
    pub(super) fn into_definitions(self) -> (Terms, FxHashMap<NodeId, NodeId>) {
        let pairs = self.inputs.iter().zip(self.definitions);
        (self.terms, pairs.filter_map(|(&input, term)| Some((input, term?))).collect())
    }

    /// Defines what the relation lets it, and returns the condition that is left.
    pub(super) fn solve(&mut self, relation: NodeId) -> Result<NodeId, TooLarge> {
        self.survey();
        let conditions = self.solve_all((relation, true))?;
        Ok(self.terms.all(conditions))
    }

    /// The same for one of two relations, by a test that reads no input.
    pub(super) fn solve_either(
        &mut self,
        test: NodeId,
        then: NodeId,
        otherwise: NodeId,
    ) -> Result<NodeId, TooLarge> {
        let before = self.definitions.clone();
        let then = self.solve(then)?;
        let terms = std::mem::replace(&mut self.definitions, before);
        let otherwise = self.solve(otherwise)?;
        let tests = [test, self.terms.equals(test, false)];
        for (position, term) in terms.into_iter().enumerate() {
            let both = [term, self.definitions[position]];
            self.definitions[position] = self.select(position, both.into_iter(), &tests);
        }
        Ok(self.terms.choose(test, then, otherwise))
    }

    /// Fills in `mentions` and `equated` for the nodes that are new.
    fn survey(&mut self) {
        let none = Rc::new(FixedBitSet::with_capacity(self.inputs.len()));
        for id in self.terms.model.ids().skip(self.mentions.len()) {
            let own = self.position(id).map(|position| {
                let mut only = FixedBitSet::clone(&none);
                only.insert(position);
                Rc::new(only)
            });
            let own = own.unwrap_or_else(|| Rc::clone(&none));
            let operands = self.terms.model[id].op.operands();
            let read =
                operands.fold(Rc::clone(&own), |all, id| union(&all, &self.mentions[id.index()]));
            let side =
                |a, b| if self.stands_alone(a, b) { &self.mentions[a.index()] } else { &none };
            let equated = [false, true].map(|value| match self.terms.shape((id, value)) {
                _ if self.terms.model[id].sort.width() > 1 => Rc::clone(&none),
                Shape::Both(a, b) => union(self.equated(a), self.equated(b)),
                Shape::Either(a, b) => Rc::new(&**self.equated(a) & &**self.equated(b)),
                Shape::Equal(a, b) => union(side(a, b), side(b, a)),
                Shape::Other => Rc::clone(&own),
            });
            self.mentions.push(read);
            self.equated.push(equated);
        }
    }

    fn equated(&self, (id, value): Condition) -> &Inputs {
        &self.equated[id.index()][usize::from(value)]
    }

    /// The position of an input of the original.
    fn position(&self, id: NodeId) -> Option<usize> {
        match self.terms.model[id].op {
            Op::Input(position) if position < self.inputs.len() => Some(position),
            _ => None,
        }
    }

    fn stands_alone(&self, side: NodeId, other: NodeId) -> bool {
        self.position(side).is_some_and(|position| !self.mentions[other.index()].contains(position))
    }

    fn undefined(&self, id: NodeId) -> Option<usize> {
        self.position(id).filter(|&position| self.definitions[position].is_none())
    }

    fn leave_free(&mut self, reader: NodeId) {
        for position in self.mentions[reader.index()].ones() {
            self.definitions[position].get_or_insert(self.inputs[position]);
        }
    }

    /// A node with the definitions put in.
    fn read(&mut self, id: NodeId) -> Result<NodeId, TooLarge> {
        self.leave_free(id);
        let image = |position: usize| Some((self.inputs[position], self.definitions[position]?));
        let mut images = self.mentions[id.index()].ones().filter_map(image).collect();
        self.terms.substitute_where(id, &mut images, |id| !self.mentions[id.index()].is_clear())
    }

    fn solve_all(&mut self, goal: Condition) -> Result<Vec<NodeId>, TooLarge> {
        let (mut waiting, mut conditions) = (self.terms.conjuncts(goal), Vec::new());
        while !waiting.is_empty() {
            self.terms.spend(waiting.len())?;
            let count = waiting.len();
            for goal in std::mem::take(&mut waiting) {
                match !self.is_link(goal) && self.loose(goal).next().is_none() {
                    true => conditions.extend(self.solve_one(goal)?),
                    false => waiting.push(goal),
                }
            }
            if waiting.len() == count {
                let goal = waiting.remove(self.least_harmful(&waiting));
                conditions.extend(self.solve_one(goal)?);
            }
        }
        Ok(conditions)
    }

    /// Whether the goal equates two inputs of which neither is defined.
    fn is_link(&self, goal: Condition) -> bool {
        matches!(self.terms.shape(goal), Shape::Equal(a, b) if self.undefined(a).and(self.undefined(b)).is_some())
    }

    /// The undefined inputs that a goal would leave free in some case.
    fn loose(&self, goal: Condition) -> impl Iterator<Item = usize> {
        let read = self.mentions[goal.0.index()].difference(self.equated(goal));
        read.filter(|&position| self.definitions[position].is_none())
    }

    /// The goal to take when each would leave an input free: one whose input no other defines.
    fn least_harmful(&self, goals: &[Condition]) -> usize {
        let (mut defined, mut linked) = (FixedBitSet::new(), FixedBitSet::new());
        for &goal in goals {
            if self.is_link(goal) { &mut linked } else { &mut defined }
                .union_with(self.equated(goal));
        }
        let harm = |&place: &usize| match goals[place] {
            goal if self.is_link(goal) => 2,
            goal if self.loose(goal).any(|position| defined.contains(position)) => 3,
            goal => usize::from(self.loose(goal).any(|position| linked.contains(position))),
        };
        (0..goals.len()).min_by_key(harm).unwrap_or_default()
    }

    /// Solves a goal that is no conjunction. `None` if no condition is left of it.
    fn solve_one(&mut self, goal @ (id, value): Condition) -> Result<Option<NodeId>, TooLarge> {
        let definition = match self.terms.shape(goal) {
            _ if self.mentions[id.index()].is_clear() => None,
            Shape::Either(..) if self.depth < MOST_NESTED => return self.solve_any(goal).map(Some),
            Shape::Equal(a, b) => {
                let sides = [(a, b), (b, a)].into_iter().filter(|&(a, b)| self.stands_alone(a, b));
                let open = sides.filter_map(|(side, other)| Some((self.undefined(side)?, other)));
                match open.max_by_key(|&(position, _)| (self.taken.contains(position), position)) {
                    Some((position, other)) => Some((position, self.read(other)?)),
                    None => None,
                }
            }
            _ => self.undefined(id).map(|position| (position, self.terms.constant(value))),
        };
        if let Some((position, term)) = definition {
            self.definitions[position] = Some(term);
            return Ok(None);
        }
        let condition = self.read(id)?;
        Ok(Some(self.terms.equals(condition, value)))
    }

    fn solve_any(&mut self, goal: Condition) -> Result<NodeId, TooLarge> {
        let positions: Vec<usize> = self.mentions[goal.0.index()].ones().collect();
        let own =
            |this: &Self| positions.iter().map(|&at| this.definitions[at]).collect::<Vec<_>>();
        let set = |this: &mut Self, terms: &Definitions| {
            positions.iter().zip(terms).for_each(|(&at, &term)| this.definitions[at] = term);
        };
        let key = (goal, own(self));
        self.terms.spend(positions.len() / 8)?;
        if !self.solved.contains_key(&key) {
            let mut cases = Vec::new();
            self.depth += 1;
            for goal in self.terms.disjuncts(goal) {
                set(self, &key.1);
                let conditions = self.solve_all(goal)?;
                if conditions.iter().all(|&id| self.terms.truth(id) != Some(false)) {
                    cases.push(Case { goal, conditions, terms: own(self) });
                }
            }
            self.depth -= 1;
            let (holds, terms) = self.join(&cases, &positions)?;
            self.solved.insert(key.clone(), (holds, terms.unwrap_or_else(|| key.1.clone())));
        }
        let (holds, terms) = self.solved[&key].clone();
        set(self, &terms);
        Ok(holds)
    }

    /// Whether any case holds, and the terms of the first that is selected.
    fn join(
        &mut self,
        cases: &[Case],
        positions: &[usize],
    ) -> Result<(NodeId, Option<Definitions>), TooLarge> {
        let holds: Vec<NodeId> =
            cases.iter().map(|case| self.terms.all(case.conditions.iter().copied())).collect();
        let Some(last) = cases.len().checked_sub(1) else {
            return Ok((self.terms.constant(false), None));
        };
        // Whether each case is selected, unless an earlier one is.
        let (mut any, mut tests) = (holds[last], vec![self.terms.constant(true); cases.len()]);
        for (place, case) in cases[..last].iter().enumerate().rev() {
            let (mut own, rivals) = match cases.len() - place {
                ..MOST_COMPARED => self.distinguish(case, &cases[place + 1..], &holds[place + 1..]),
                _ => (Vec::new(), any),
            };
            // A case that holds alone needs no luck with the input, and so constants fold.
            if self.terms.truth(rivals) != Some(false) {
                let choice = *self.choices.entry(case.goal).or_insert_with(|| self.terms.input());
                let alone = self.terms.equals(rivals, false);
                own.extend([holds[place], self.terms.any([choice, alone])]);
            }
            (tests[place], any) = (self.terms.all(own), self.terms.any([holds[place], any]));
        }
        let mut untaken = self.terms.constant(true);
        for test in &mut tests {
            let passed = self.terms.equals(*test, false);
            (*test, untaken) =
                (self.terms.all([untaken, *test]), self.terms.all([untaken, passed]));
        }
        self.terms.spend(positions.len() * cases.len() / 8)?;
        let select = |(at, &position)| {
            self.select(position, cases.iter().map(|case| case.terms[at]), &tests)
        };
        Ok((any, Some(positions.iter().enumerate().map(select).collect())))
    }

    /// An input's term in the one case whose test is true. Where it has none, it is free. Most cases
    /// give it the same few terms, and each of those is chosen once.
    fn select(
        &mut self,
        position: usize,
        terms: impl Iterator<Item = Option<NodeId>> + Clone,
        tests: &[NodeId],
    ) -> Option<NodeId> {
        terms.clone().find_map(|term| term)?;
        let mut by_term: BTreeMap<NodeId, Vec<NodeId>> = BTreeMap::new();
        for (term, &test) in terms.zip(tests) {
            by_term.entry(term.unwrap_or(self.inputs[position])).or_default().push(test);
        }
        let (&commonest, _) = by_term.iter().max_by_key(|(_, tests)| tests.len())?;
        by_term.remove(&commonest);
        Some(by_term.into_iter().fold(commonest, |others, (term, tests)| {
            let is_taken = self.terms.any(tests);
            self.terms.choose(is_taken, term, others)
        }))
    }

    /// The conditions of a case that other cases deny, and whether any of the remaining ones holds.
    fn distinguish(
        &mut self,
        case: &Case,
        others: &[Case],
        holds: &[NodeId],
    ) -> (Vec<NodeId>, NodeId) {
        let denial = |&id: &NodeId| self.terms.plain((id, false));
        let denials: FxHashSet<Condition> = case.conditions.iter().map(denial).collect();
        let (mut denied, mut rivals) = (Vec::new(), Vec::new());
        for (other, &holds) in others.iter().zip(holds) {
            let mut conditions = other.conditions.iter().map(|&id| self.terms.plain((id, true)));
            match conditions.find(|condition| denials.contains(condition)) {
                Some(condition) if denied.contains(&condition) => {}
                Some(condition) => denied.push(condition),
                None => rivals.push(holds),
            }
        }
        let tests = denied.into_iter().map(|(id, value)| self.terms.equals(id, !value)).collect();
        (tests, self.terms.any(rivals.into_iter().rev()))
    }
}
