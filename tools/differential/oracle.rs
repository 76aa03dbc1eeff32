//! Explicit search: the right answers for a design, by trying every input in every state.

use std::collections::{BTreeMap, BTreeSet};

use crate::design::{Design, Dialect, Kind, mask};
use crate::loops::{self, Edges};

/// What can happen in one step from some states, with the constraints obeyed.
#[derive(Clone, Debug, Default)]
struct Step {
    /// One bit for each property that can fail.
    failing: u64,
    successors: BTreeSet<u64>,
    /// For each successor, the justice and fairness signals that are true on some way to it.
    edges: Edges,
}

pub struct Oracle {
    initial: BTreeSet<u64>,
    /// Step 0 stands apart, because resets may tie the inputs to the state.
    first: Step,
    later: BTreeMap<u64, Step>,
    /// Whether the design leaves no doubt about what its states are.
    has_plain_states: bool,
    /// For each strongly connected set of states, the signals that are true within it.
    loops: Vec<u64>,
}

impl Oracle {
    pub fn new(design: &Design) -> Self {
        let bits = |wanted: fn(&Kind) -> bool| -> u32 {
            design.nodes.iter().filter(|node| wanted(&node.kind)).map(|n| n.sort.bits()).sum()
        };
        let state_bits = bits(|kind| matches!(kind, Kind::State { .. }));
        let input_bits = bits(|kind| *kind == Kind::Input);
        let (mut initial, mut first, mut values) = (BTreeSet::new(), Step::default(), Vec::new());
        for state in 0..1 << state_bits {
            for inputs in 0..1 << input_bits {
                design.evaluate(&mut values, state, inputs);
                if is_initial(design, &values) {
                    initial.insert(state);
                    first.add(design, &values);
                }
            }
        }
        let mut later = BTreeMap::new();
        let mut pending: Vec<u64> = first.successors.iter().copied().collect();
        while let Some(state) = pending.pop() {
            later.entry(state).or_insert_with(|| {
                let mut step = Step::default();
                for inputs in 0..1 << input_bits {
                    design.evaluate(&mut values, state, inputs);
                    step.add(design, &values);
                }
                pending.extend(&step.successors);
                step
            });
        }
        let is_odd = |kind: &Kind| match kind {
            Kind::State { init, next } => {
                next.is_none() || init.is_some_and(|w| design.reads_input(w))
            }
            _ => false,
        };
        let has_plain_states = design.dialect != Dialect::HugeMemories
            && !design.nodes.iter().any(|node| is_odd(&node.kind));
        let graph = later.iter().filter(|_| design.is_live());
        let loops = loops::signals_of(graph.map(|(&state, step)| (state, &step.edges)));
        Self { initial, first, later, has_plain_states, loops }
    }

    /// Whether some infinite run is fair, and breaks the justice property if one is given.
    pub fn has_loop(&self, design: &Design, property: Option<usize>) -> bool {
        let needed = loops::needed(design, property);
        self.loops.iter().any(|signals| signals & needed == needed)
    }

    pub fn fails(&self, design: &Design, property: usize) -> bool {
        match design.is_live() {
            true => self.has_loop(design, Some(property)),
            false => self.first_failure(property, 0).is_some(),
        }
    }

    /// What can happen in step 0, step 1, and so on without end.
    fn steps(&self) -> impl Iterator<Item = Step> {
        std::iter::successors(Some(self.first.clone()), |before| {
            let mut step = Step::default();
            for state in &before.successors {
                step.failing |= self.later[state].failing;
                step.successors.extend(&self.later[state].successors);
            }
            Some(step)
        })
    }

    /// The steps from `skip` on, until they lead to no new state.
    fn fresh_steps(&self, skip: usize) -> impl Iterator<Item = Step> {
        let (mut seen, mut is_fresh) = (BTreeSet::new(), true);
        self.steps().skip(skip).take_while(move |step| {
            let before = seen.len();
            seen.extend(step.successors.iter().copied());
            std::mem::replace(&mut is_fresh, seen.len() > before)
        })
    }

    /// The first step from `skip` on in which the property can fail.
    pub fn first_failure(&self, property: usize, skip: usize) -> Option<usize> {
        let fails = |step: Step| step.failing >> property & 1 == 1;
        self.fresh_steps(skip).position(fails).map(|step| skip + step)
    }

    /// Whether some trace includes this step.
    pub fn reaches(&self, step: usize) -> bool {
        self.steps().nth(step).is_some_and(|step| !step.successors.is_empty())
    }

    pub fn diameter(&self) -> Option<usize> {
        let mut seen = self.initial.clone();
        let grows = |step: &Step| {
            let before = seen.len();
            seen.extend(&step.successors);
            seen.len() > before
        };
        self.has_plain_states.then(|| self.steps().take_while(grows).count())
    }
}

fn is_initial(design: &Design, values: &[u64]) -> bool {
    design.nodes.iter().zip(values).all(|(node, &value)| match node.kind {
        Kind::State { init: Some(init), .. } => {
            value == design.initial_value(values, node.sort, init)
        }
        _ => true,
    })
}

impl Step {
    fn add(&mut self, design: &Design, values: &[u64]) {
        if design.constraints.iter().any(|&constraint| design.read(values, constraint) == 0) {
            return;
        }
        for (property, &bad) in design.bads.iter().enumerate() {
            self.failing |= design.read(values, bad) << property;
        }
        let (mut fixed, mut free, mut shift) = (0, 0, 0);
        for node in &design.nodes {
            if let Kind::State { next, .. } = node.kind {
                match next {
                    Some(next) => fixed |= design.read(values, next) << shift,
                    None => free |= mask(node.sort.bits()) << shift,
                }
                shift += node.sort.bits();
            }
        }
        let subsets = std::iter::successors(Some(free), |&bits| Some(bits.checked_sub(1)? & free));
        let signals = loops::signals(design, values);
        for successor in subsets.map(|bits| fixed | bits) {
            self.successors.insert(successor);
            *self.edges.entry(successor).or_default() |= signals;
        }
    }
}
