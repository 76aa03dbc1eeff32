//! Smaller systems with the same verdicts.
//!
//! Each pass finds signals that equal earlier ones, and the system is rebuilt without them. A
//! [`Simplified`] system keeps the way back: where its inputs and latches came from, for traces,
//! and the facts that the passes relied on, for proofs.
//!
//! Reset sequences and clock phases are not taken off. By ternary simulation, that would remove under
//! 1% of the large hardware designs of HWMCC'24, and none of them has a clock.
//!
//! | Pass | Where |
//! |---|---|
//! | Cone of influence (COI) reduction, structural hashing | [`mod@rebuild`] |
//! | Ternary simulation | [`constants`] |
//! | Fraiging, or SAT sweeping | [`fraig`] |
//! | The same across the steps of an unrolling | [`growing`] |
//! | The same under the clauses of one query | [`conditional`] |
//! | Latch correspondence and signal correspondence | [`correspondence`] |

mod classes;
mod conditional;
mod constants;
mod correspondence;
mod fraig;
mod growing;
mod rebuild;
mod resets;

pub(crate) use self::conditional::refute_by_fraiging;
pub(crate) use self::growing::GrowingFraig;
use self::rebuild::{Keep, Merges, Pass, rebuild};
use crate::circuit::{LatchClause, Lit, Proof, PropertyId, Simulation, System, Trace};
use crate::sat::{Effort, Stopped};

/// A system derived from an original one.
#[derive(Clone)]
pub(crate) struct Simplified {
    pub(crate) system: System,
    keep: Keep,
    /// For each input, its position in the original.
    input_origins: Vec<usize>,
    /// For each latch, its position in the original, unless a pass added it.
    latch_origins: Vec<Option<usize>>,
    /// Only if proofs are wanted.
    facts: Option<Facts>,
}

/// What the passes relied on, as a proof about the original.
#[derive(Clone)]
struct Facts {
    proof: Proof,
    /// The signals of that proof that the simplified system's inputs and latches stand for.
    inputs: Vec<Lit>,
    latches: Vec<Lit>,
}

impl Simplified {
    /// The cone of influence (COI) of these properties and of the constraints. Its bad signals are
    /// the properties', in order, and every reset is constant or free.
    pub(crate) fn cone(original: &System, properties: &[PropertyId], proofs: bool) -> Self {
        let mut this = Self::start(original, properties, Keep::Coi, proofs);
        if this.system.has_reset_functions() {
            this.remove_reset_functions();
        }
        this
    }

    /// The whole design, or the cone of some properties, with no bad signals. No pass will change
    /// the number of its reachable states or their distances.
    pub(crate) fn for_diameter(original: &System, cone_of: Option<&[PropertyId]>) -> Self {
        let keep = if cone_of.is_some() { Keep::Coi } else { Keep::Latches };
        let mut this = Self::start(original, cone_of.unwrap_or_default(), keep, false);
        this.keep = Keep::Latches;
        this.system.bads.clear();
        if this.system.resets_read_inputs() {
            this.remove_reset_functions();
        }
        this
    }

    fn start(original: &System, properties: &[PropertyId], keep: Keep, proofs: bool) -> Self {
        let bads: Vec<Lit> = properties.iter().map(|&property| original.bad(property)).collect();
        let pass = rebuild(original, &bads, &original.constraints, &Merges::none(original), keep);
        let facts = proofs.then(|| {
            let proof = Proof::beside(original);
            let inputs = pass.input_origins.iter().map(|&origin| proof.inputs[origin]).collect();
            let latches =
                pass.latch_origins.iter().flatten().map(|&origin| proof.latches[origin]).collect();
            Facts { proof, inputs, latches }
        });
        let Pass { system, input_origins, latch_origins } = pass;
        Self { system, keep, input_origins, latch_origins, facts }
    }

    /// The cone of some of the bad signals, with signals that always hold as further constraints.
    pub(crate) fn narrowed(&self, bads: &[Lit], assumed: &[Lit]) -> Self {
        let constraints = [&self.system.constraints, assumed].concat();
        let pass =
            rebuild(&self.system, bads, &constraints, &Merges::none(&self.system), self.keep);
        let mut narrowed = Self {
            system: System::default(),
            keep: self.keep,
            input_origins: self.input_origins.clone(),
            latch_origins: self.latch_origins.clone(),
            facts: self.facts.clone(),
        };
        narrowed.apply(pass);
        narrowed
    }

    /// For each latch, its position in the original, unless a pass added it.
    pub(crate) fn latch_origins(&self) -> &[Option<usize>] {
        &self.latch_origins
    }

    /// The passes that need no SAT solver.
    pub(crate) fn simplify_quickly(&mut self, effort: &Effort) -> Result<(), Stopped> {
        if !self.system.has_reset_functions() {
            let merges = constants::stuck_latches(&self.system, effort)?;
            self.merge(&merges);
        }
        Ok(())
    }

    /// The passes that prove signals equal, each within `budget`.
    pub(crate) fn simplify_thoroughly(
        &mut self,
        budget: u64,
        seed: u64,
        effort: &Effort,
    ) -> Result<(), Stopped> {
        use correspondence::{Scope, signal_correspondence};
        if self.system.has_reset_functions() {
            return Ok(());
        }
        let mut random = fastrand::Rng::with_seed(seed);
        for scope in [Some(Scope::Latches), None, Some(Scope::Signals)] {
            let merges = match scope {
                Some(scope) => effort
                    .within(budget / if scope == Scope::Signals { 2 } else { 1 }, || {
                        signal_correspondence(&self.system, scope, &mut random, effort)
                    })?,
                None => Some(fraig::fraig(&self.system, budget / 3, &mut random, effort)?),
            };
            if let Some(merges) = merges {
                self.merge(&merges);
            }
        }
        Ok(())
    }

    /// Rebuilds the system with the merges, and again while that makes it smaller.
    fn merge(&mut self, merges: &Merges) {
        if let Some(facts) = &mut self.facts {
            facts.proof.absorb(&merges.as_proof(&self.system), &facts.inputs, &facts.latches);
        }
        self.apply(self.rebuilt(merges));
        // Each rebuild can expose more to rewrite. The bound keeps the whole linear.
        for _ in 0..4 {
            let pass = self.rebuilt(&Merges::none(&self.system));
            if pass.system.aig.len() >= self.system.aig.len() {
                break;
            }
            self.apply(pass);
        }
    }

    fn rebuilt(&self, merges: &Merges) -> Pass {
        rebuild(&self.system, &self.system.bads, &self.system.constraints, merges, self.keep)
    }

    fn remove_reset_functions(&mut self) {
        let (pass, proof, latches) = resets::with_constant_resets(&self.system);
        if let Some(facts) = &mut self.facts {
            let mut map = facts.proof.absorb(&proof, &facts.inputs, &facts.latches);
            facts.latches = map.copy_all(&proof.aig, &mut facts.proof.aig, latches);
        }
        self.follow(pass);
    }

    /// Moves on to the result of a pass that keeps some of the inputs and latches as they are.
    fn apply(&mut self, pass: Pass) {
        if let Some(facts) = &mut self.facts {
            facts.inputs = pass.input_origins.iter().map(|&origin| facts.inputs[origin]).collect();
            facts.latches =
                pass.latch_origins.iter().flatten().map(|&origin| facts.latches[origin]).collect();
        }
        self.follow(pass);
    }

    fn follow(&mut self, pass: Pass) {
        self.input_origins =
            pass.input_origins.iter().map(|&origin| self.input_origins[origin]).collect();
        self.latch_origins =
            pass.latch_origins.iter().map(|&origin| self.latch_origins[origin?]).collect();
        self.system = pass.system;
    }

    /// The same run as a trace of the original. What the run does not depend on is zero.
    pub(crate) fn original_trace(&self, original: &System, trace: &Trace) -> Trace {
        let widen = |row: &Vec<bool>| {
            let mut inputs = vec![false; original.inputs.len()];
            self.input_origins.iter().zip(row).for_each(|(&origin, &value)| inputs[origin] = value);
            inputs
        };
        let inputs: Vec<Vec<bool>> = trace.inputs.iter().map(widen).collect();
        let mut start = vec![false; original.latches.len()];
        for (origin, &value) in self.latch_origins.iter().zip(&trace.start) {
            origin.iter().for_each(|&origin| start[origin] = value);
        }
        let mut simulation = Simulation::new(&original.aig);
        simulation.set(original.state(), &start);
        simulation.set(original.inputs.iter().copied(), &inputs[0]);
        simulation.reset(original);
        Trace { start: simulation.lane(original.state(), 0), inputs }
    }

    /// Those of the clauses that speak of the original's latches alone.
    pub(crate) fn original_clauses(&self, clauses: &[Vec<Lit>]) -> Vec<LatchClause> {
        let places = self.system.latch_places();
        let origin = |lit: &Lit| {
            Some((self.latch_origins[(*places.get(lit.index())?)?]?, !lit.is_negated()))
        };
        clauses.iter().filter_map(|clause| clause.iter().map(origin).collect()).collect()
    }

    /// The same argument as a proof about the original. Proofs must have been asked for.
    pub(crate) fn original_proof(&self, proof: &Proof) -> Proof {
        let facts = self.facts.as_ref().expect("proofs were asked for");
        let mut whole = facts.proof.clone();
        whole.absorb(proof, &facts.inputs, &facts.latches);
        whole
    }
}
