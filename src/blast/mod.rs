//! Words and arrays to bits, and a bit trace back to words.
//!
//! Every failure of the model is a failure of the system, in the same step. Where the plan leaves
//! an operator or a memory open, the system may have more failures, and each spurious one makes
//! the plan more precise. That loop is CEGAR (Clarke, Grumberg, Jha, Lu and Veith,
//! "Counterexample-Guided Abstraction Refinement").

mod arrays;
mod build;
mod circuit;
mod lift;
mod lifted;
mod opaque;
mod plan;
mod refine;
mod scope;
#[cfg(test)]
mod tests;
mod words;

use std::collections::BTreeMap;
use std::sync::Arc;

use self::build::{Built, build};
use self::circuit::Group;
use self::plan::Plan;
use self::scope::Scope;
use crate::circuit::{Lit, PropertyId, System};
use crate::error::Error;
use crate::format::Limits;
use crate::format::aiger::{Names, Symbols};
use crate::word::{Graph, NodeId, Op, Root, narrow};

pub(crate) use lifted::Lifted;
pub(crate) use plan::Precision;
pub(crate) use words::{Words, factors};

/// Which bit of which input or state a leaf stands for. A helper leaf has no variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Origin {
    is_latch: bool,
    variable: Option<Variable>,
    bit: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Variable {
    Input(usize),
    State(usize),
}

/// A model as a system of bits.
#[derive(Clone, Debug)]
pub(crate) struct Blasted {
    scope: Scope,
    plan: Plan,
    built: Built,
}

impl Blasted {
    /// Encodes the cone of some properties and of the constraints, or with `None` the whole model.
    /// With `is_live` they are justice properties.
    pub(crate) fn new(
        model: Arc<Graph>,
        file: Arc<str>,
        limits: Limits,
        (properties, is_live): (Option<&[PropertyId]>, bool),
        precision: Precision,
        may_narrow: bool,
    ) -> Result<Self, Error> {
        let mut wanted = vec![properties.is_none() && !is_live; model.bads.len()];
        for property in properties.filter(|_| !is_live).unwrap_or_default() {
            wanted[property.0] = true;
        }
        let bads =
            model.bads.iter().zip(&wanted).filter(|(_, wanted)| **wanted).map(|(bad, _)| bad);
        let mut roots: Vec<NodeId> = bads.chain(&model.constraints).map(|root| root.node).collect();
        let all: Vec<PropertyId> = (0..model.liveness.justice.len()).map(PropertyId).collect();
        for &property in properties.unwrap_or(&all).iter().filter(|_| is_live) {
            roots.extend(model.liveness.signals(property));
        }
        if properties.is_none() {
            roots.extend(model.states.iter().map(|state| state.node));
        }
        let cone = model.cone(roots);
        let mut plan = Plan::new(&model, &cone, precision);
        if may_narrow {
            plan.narrow = narrow::narrow_widths(&model, &cone);
        }
        let scope = Scope { model, file, limits, wanted, cone };
        Ok(Self { built: build(&scope, &plan)?, scope, plan })
    }

    /// The model that is encoded.
    pub(crate) fn model(&self) -> &Graph {
        &self.scope.model
    }

    pub(crate) fn system(&self) -> &System {
        &self.built.system
    }

    /// Why the system has runs that the model has not; `None` if it is exact.
    pub(crate) fn inexact(&self) -> Option<String> {
        self.too_large(self.plan.tracked.keys()).or_else(|| {
            let place = self.scope.model.place(*self.built.guesses.keys().next()?);
            Some(format!("the operator {place} is left abstract"))
        })
    }

    /// The same for an unrolling of a system of `Precision::Plain`.
    pub(crate) fn inexact_when_unrolled(&self) -> Option<String> {
        self.too_large(self.plan.tracked.keys().filter(|&&id| !self.plan.is_symbolic(id)))
    }

    fn too_large<'a>(&self, memories: impl Iterator<Item = &'a NodeId>) -> Option<String> {
        let model = &self.scope.model;
        let &memory = memories.max_by_key(|&&id| model[id].sort.index_width())?;
        let (place, bits) = (model.place(memory), model[memory].sort.index_width()?);
        Some(format!("the memory {place}, with {bits} address bits, is too large to expand"))
    }

    pub(crate) fn has_narrowed_words(&self) -> bool {
        !self.plan.narrow.is_empty()
    }

    /// Whether something is left open that `Precision::Full` would encode.
    pub(crate) fn is_abstract(&self) -> bool {
        let model = &self.scope.model;
        self.built.guesses.keys().any(|&id| matches!(model[id].op, Op::Binary(..)))
            || self.plan.tracked.keys().any(|&id| plan::expanded_bits(model[id].sort).is_some())
    }

    /// Makes the system more precise, given a run in which `node` is false in `step` although
    /// the system had it true. On failure the system is unchanged, and the reason is returned.
    pub(crate) fn refine(&mut self, run: &Lifted, node: NodeId, step: usize) -> Result<(), String> {
        let mut plan = self.plan.clone();
        if !refine::refine(&self.scope, &mut plan, run, (node, step)) {
            let open = self.inexact().unwrap_or_default();
            return Err(format!(
                "{open}, and tracking single addresses did not decide the property"
            ));
        }
        self.built = build(&self.scope, &plan).map_err(|error| error.to_string())?;
        self.plan = plan;
        Ok(())
    }

    /// Each leaf under a key that it also has in the system of any model that declares the same
    /// inputs and states first.
    pub(crate) fn leaves_by_origin(&self) -> BTreeMap<Origin, Lit> {
        let (system, mut counts, mut leaves) = (self.system(), BTreeMap::new(), BTreeMap::new());
        let kinds = [
            (false, &self.built.input_groups, system.inputs.clone()),
            (true, &self.built.latch_groups, system.state().collect()),
        ];
        for (is_latch, groups, lits) in kinds {
            let mut variables = vec![None; lits.len()];
            for group in groups {
                variables[group.first..][..group.count].fill(
                    match self.scope.model[group.node].op {
                        Op::Input(position) => Some(Variable::Input(position)),
                        Op::State(position) => Some(Variable::State(position)),
                        _ => None,
                    },
                );
            }
            for (variable, lit) in variables.into_iter().zip(lits) {
                let bit = counts.entry((is_latch, variable)).or_insert(0);
                leaves.insert(Origin { is_latch, variable, bit: *bit }, lit);
                *bit += 1;
            }
        }
        leaves
    }

    /// The same of the latches that are bits of states. Those of a tracked memory are not its cells.
    pub(crate) fn state_bits(&self) -> BTreeMap<Origin, Lit> {
        let (model, mut leaves) = (&self.scope.model, self.leaves_by_origin());
        leaves.retain(|origin, _| match origin.variable {
            Some(Variable::State(position)) if origin.is_latch => {
                let node = model.states[position].node;
                self.plan.narrow.get(&node).is_none_or(|&own| origin.bit < own)
                    && !(model[node].sort.is_array()
                        && self.plan.tracked.contains_key(&model.memory(node)))
            }
            _ => false,
        });
        leaves
    }

    /// For each latch that is a bit of a state, the position of that state and the bit.
    pub(crate) fn places(&self) -> Vec<Option<(usize, usize)>> {
        let (latches, mut places) =
            (self.system().latch_places(), vec![None; self.system().latches.len()]);
        for (origin, lit) in self.state_bits() {
            if let (Some(Variable::State(position)), Some(at)) =
                (origin.variable, latches[lit.index()])
            {
                places[at] = Some((position, origin.bit));
            }
        }
        places
    }

    /// Names for the system's leaves, such as `count[3]` and `memory[12][3]`, and for its roots.
    pub(crate) fn symbols(&self) -> Symbols {
        let roots = |roots: &[Root]| -> Names {
            let named = |(at, root): (usize, &Root)| Some((at, root.symbol.as_deref()?.to_owned()));
            roots.iter().enumerate().filter_map(named).collect()
        };
        let leaves = |groups: &[Group]| groups.iter().flat_map(|group| self.names(group)).collect();
        Symbols {
            inputs: leaves(&self.built.input_groups),
            latches: leaves(&self.built.latch_groups),
            bads: roots(&self.scope.model.bads),
            constraints: roots(&self.scope.model.constraints),
            justice: (0..)
                .zip(&self.scope.model.justice_symbols)
                .filter_map(|(at, name)| Some((at, name.as_deref()?.to_owned())))
                .collect(),
            ..Symbols::default()
        }
    }

    fn names(&self, group: &Group) -> impl Iterator<Item = (usize, String)> + use<> {
        let (model, Group { node, first, count }) = (&self.scope.model, group.clone());
        let sort = model[node].sort;
        let is_variable = matches!(model[node].op, Op::Input(_) | Op::State(_));
        let own = is_variable && !self.plan.tracked.contains_key(&model.memory(node));
        let name = model.name(node).filter(|_| own);
        let name = name.unwrap_or_else(|| format!("abstraction{first}_line{}", model[node].line));
        (0..count).map(move |bit| {
            let name = match own && sort.is_array() {
                true => format!("{name}[{}][{}]", bit / sort.width(), bit % sort.width()),
                false if count > 1 => format!("{name}[{bit}]"),
                false => name.clone(),
            };
            (first + bit, name)
        })
    }
}
