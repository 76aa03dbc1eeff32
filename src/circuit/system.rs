//! The transition system: a graph whose leaves are inputs and latches.
//!
//! A failure at step k is a trace of k transitions from an initial state in which all constraints
//! hold in steps 0 to k, and a bad signal is true in step k.

use super::{Aig, Arrays, Lit, Liveness, PropertyId, Structure};

/// A clause over latches: each by its position, with the value that meets the clause.
pub(crate) type LatchClause = Vec<(usize, bool)>;

/// One bit of state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Latch {
    /// The leaf that holds the present value.
    pub(crate) lit: Lit,
    pub(crate) next: Lit,
    /// The value in step 0: a constant, or a function of other latches and of inputs in that step,
    /// without cycles. `None` leaves it free.
    pub(crate) reset: Option<Lit>,
}

/// A sequential circuit with safety properties. Each leaf is one input or one latch.
#[derive(Clone, Debug, Default)]
pub(crate) struct System {
    pub(crate) aig: Aig,
    pub(crate) inputs: Vec<Lit>,
    pub(crate) latches: Vec<Latch>,
    /// One signal for each property, true when it fails.
    pub(crate) bads: Vec<Lit>,
    pub(crate) constraints: Vec<Lit>,
    pub(crate) structure: Structure,
    pub(crate) arrays: Arrays,
    /// A model's justice properties. No pass keeps them: see `live`.
    pub(crate) liveness: Liveness,
    /// A property then fails only if its bad signal can be true again and again.
    pub(crate) is_about_loops: bool,
}

impl System {
    pub(crate) fn add_input(&mut self) -> Lit {
        let lit = self.aig.leaf();
        self.inputs.push(lit);
        lit
    }

    /// Adds a latch that keeps its value, until its `next` is set.
    pub(crate) fn add_latch(&mut self, reset: Option<Lit>) -> Lit {
        let lit = self.aig.leaf();
        self.latches.push(Latch { lit, next: lit, reset });
        lit
    }

    pub(crate) fn bad(&self, property: PropertyId) -> Lit {
        self.bads[property.0]
    }

    /// The latches' leaves, in order.
    pub(crate) fn state(&self) -> impl Iterator<Item = Lit> + '_ {
        self.latches.iter().map(|latch| latch.lit)
    }

    /// The latches' next-state functions, in order.
    pub(crate) fn next_state(&self) -> impl Iterator<Item = Lit> + '_ {
        self.latches.iter().map(|latch| latch.next)
    }

    /// The next-state functions, the bad signals and the constraints.
    pub(crate) fn roots(&self) -> Vec<Lit> {
        self.next_state().chain(self.bads.iter().chain(&self.constraints).copied()).collect()
    }

    /// Takes over from the system that a pass made it of all that is no gate, latch or property.
    /// `image` gives the signals that are left, which those of the arrays must be.
    pub(crate) fn in_place_of(self, old: &Self, image: impl Fn(Lit) -> Option<Lit>) -> Self {
        let arrays = old.arrays.mapped(|lit| image(lit).expect("a pass keeps the arrays' signals"));
        let structure = old.structure.mapped(image);
        Self { arrays, structure, is_about_loops: old.is_about_loops, ..self }
    }

    /// Works out the structure of a system that was given as gates, and has these registers.
    pub(crate) fn infer_structure(&mut self, registers: Vec<Vec<Lit>>) {
        let found = Structure::inferred(&self.aig, &Vec::from_iter(self.state()), &self.roots());
        self.structure = Structure { registers, ..found };
    }

    /// Whether some latch starts as something other than a constant or a free value.
    pub(crate) fn has_reset_functions(&self) -> bool {
        self.latches.iter().any(|latch| latch.reset.is_some_and(|reset| !reset.is_constant()))
    }

    /// For each node, the latch that it is.
    pub(crate) fn latch_table(&self) -> Vec<Option<&Latch>> {
        let mut table = vec![None; self.aig.len()];
        for latch in &self.latches {
            table[latch.lit.index()] = Some(latch);
        }
        table
    }

    /// For each node, its position among the latches.
    pub(crate) fn latch_places(&self) -> Vec<Option<usize>> {
        let mut places = vec![None; self.aig.len()];
        self.state().enumerate().for_each(|(place, latch)| places[latch.index()] = Some(place));
        places
    }

    /// The cone of influence: for each node, whether some root depends on it in any step.
    pub(crate) fn influence(&self, roots: impl IntoIterator<Item = Lit>) -> Vec<bool> {
        let latches = self.latch_table();
        let mut inside = vec![false; self.aig.len()];
        let mut pending: Vec<Lit> = roots.into_iter().chain(self.arrays.signals()).collect();
        while let Some(lit) = pending.pop() {
            if !std::mem::replace(&mut inside[lit.index()], true) {
                pending.extend(self.aig.operands(lit.node()).into_iter().flatten());
                if let Some(latch) = latches[lit.index()] {
                    pending.push(latch.next);
                    pending.extend(latch.reset);
                }
            }
        }
        inside
    }
}
