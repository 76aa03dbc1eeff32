//! The reachable states as a binary decision diagram, level by level (Burch, Clarke and Long,
//! "Symbolic Model Checking with Partitioned Transition Relations").
//!
//! This is full quantifier elimination. It suits controllers of up to a few hundred latches, whose
//! diameter it finds however many inputs they have.

use rustc_hash::FxHashMap;

use crate::circuit::{LemmaKind, Lit, Node, Proof, System, Trace};
use crate::sat::{Bdd, Bdds, MOST_VARIABLES, Stopped, leaves_in_order};
use crate::worker::{Answer, Context, Inductive, Outcome, Statistics};

/// Relations are joined up to this many vertices. Fewer and larger ones take fewer operations, and
/// let variables be quantified later.
const CLUSTER_VERTICES: usize = 1_000;
/// A certificate with a larger diagram takes the checker minutes, so another worker must prove it.
const MOST_CERTIFIED_VERTICES: usize = 20_000;

struct Machine<'a> {
    system: &'a System,
    bdds: Bdds,
    /// The variable of each input and latch.
    leaves: FxHashMap<Node, Bdd>,
    allowed: Bdd,
    /// The constraints hold, and a property fails.
    fails: Bdd,
    next: Vec<Bdd>,
    /// The parts of the transition relation, each with the cube of the variables that no later
    /// part reads.
    clusters: Vec<(Bdd, Bdd)>,
}

pub(crate) fn with_bdds(context: &Context) -> Outcome {
    let mut machine = Machine::new(context)?;
    let mut reached = machine.initial()?;
    let (mut frontier, mut levels) = (reached.clone(), Vec::new());
    loop {
        let failing = machine.bdds.and(&frontier, &machine.fails)?;
        if !failing.is_false() {
            return Ok(Answer::fails(machine.trace(&levels, failing)?, Statistics::new()));
        }
        let image = machine.image(&frontier)?;
        let new = machine.bdds.and(&image, &!&reached)?;
        if new.is_false() {
            break;
        }
        reached = !&machine.bdds.and(&!&reached, &!&new)?;
        let done = std::mem::replace(&mut frontier, new);
        levels.push(if machine.fails.is_false() { Bdd::constant(false) } else { done });
        let level = levels.len();
        if level < 200 || level.is_multiple_of(50) || level >= context.depth() {
            context.diameter_at_least(level);
            context.safe_before(level)?;
            context.progress(format!("all states within {level} steps"), machine.bdds.bytes())?;
        }
    }
    let vertices = machine.bdds.vertex_variables(&reached).len();
    if context.settings.wants_proofs() && vertices > MOST_CERTIFIED_VERTICES {
        return Err(Stopped);
    }
    let statistics = Statistics::from([("bdd-vertices", vertices as u64)]);
    context.holds(Inductive::States(levels.len()), statistics, || Ok(Ok(machine.proof(&reached))))
}

impl<'a> Machine<'a> {
    fn new(context: &Context<'a>) -> Result<Self, Stopped> {
        let system = context.system;
        if 2 * system.latches.len() + system.inputs.len() > MOST_VARIABLES {
            return Err(Stopped);
        }
        let (mut bdds, latches) = (Bdds::new(&context.effort), system.latch_table());
        context.effort.spend(300 * system.aig.len() as u64)?;
        // These gates keep each latch near what its next value reads.
        let mut aig = system.aig.clone();
        let steps =
            system.latches.iter().flat_map(|latch| [aig.xor(latch.next, latch.lit), latch.lit]);
        let all = steps.chain(system.inputs.iter().copied()).collect::<Vec<_>>();
        let (mut leaves, mut primed) = (FxHashMap::default(), FxHashMap::default());
        for node in leaves_in_order(&aig, &all) {
            if latches[node.index()].is_some() {
                let [now, next] = bdds.add_group();
                leaves.insert(node, now);
                primed.insert(node, next);
            } else {
                leaves.extend(bdds.add_group::<1>().map(|input| (node, input)));
            }
        }
        let roots = system.next_state().chain([context.bad]).chain(system.constraints.clone());
        let mut next = bdds.of_signals(&system.aig, &roots.collect::<Vec<_>>(), leaves.clone())?;
        let mut others = next.split_off(system.latches.len());
        let allowed = bdds.all(others.split_off(1))?;
        let fails = bdds.and(&allowed, &others[0])?;
        let mut parts = vec![allowed.clone()];
        for (latch, next) in system.state().zip(&next) {
            parts.push(bdds.mux(&primed[&latch.node()], next, &!next)?);
        }
        let mut this = Self { system, bdds, leaves, allowed, fails, next, clusters: Vec::new() };
        this.cluster(parts, context)?;
        Ok(this)
    }

    fn support(&self, function: &Bdd) -> Vec<usize> {
        let mut variables = self.bdds.vertex_variables(function);
        variables.sort_unstable();
        variables.dedup();
        variables
    }

    /// Next comes the part that is the last to read most variables, and the first to read fewest.
    fn in_order(&self, parts: Vec<Bdd>) -> Vec<Bdd> {
        let mut left: Vec<_> = parts.into_iter().map(|part| (self.support(&part), part)).collect();
        let (mut readers, mut is_met) = ([0; MOST_VARIABLES + 1], [false; MOST_VARIABLES + 1]);
        left.iter().flat_map(|(support, _)| support).for_each(|&variable| readers[variable] += 1);
        let mut order = Vec::new();
        loop {
            let gain = |&variable: &usize| {
                2.0 / f64::from(readers[variable]) - f64::from(!is_met[variable])
            };
            let gains = left.iter().map(|(support, _)| support.iter().map(gain).sum::<f64>());
            let Some((best, _)) = gains.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)) else {
                return order;
            };
            let (support, part) = left.remove(best);
            for variable in support {
                (readers[variable], is_met[variable]) = (readers[variable] - 1, true);
            }
            order.push(part);
        }
    }

    fn cluster(&mut self, parts: Vec<Bdd>, context: &Context) -> Result<(), Stopped> {
        let mut joined = vec![Bdd::constant(true)];
        for part in self.in_order(parts) {
            let last = joined.len() - 1;
            let size = |bdds: &Bdds, function| bdds.vertex_variables(function).len();
            let sum = size(&self.bdds, &joined[last]) + size(&self.bdds, &part);
            context.effort.spend(10 * sum as u64)?;
            let both = (sum < CLUSTER_VERTICES).then(|| self.bdds.and(&joined[last], &part));
            match both.transpose()? {
                Some(both) if self.bdds.vertex_variables(&both).len() < CLUSTER_VERTICES => {
                    joined[last] = both;
                }
                _ => joined.push(part),
            }
        }
        let mut last_reader = [0; MOST_VARIABLES + 1];
        for (place, cluster) in joined.iter().enumerate() {
            self.support(cluster).into_iter().for_each(|variable| last_reader[variable] = place);
        }
        for (place, cluster) in joined.into_iter().enumerate() {
            let is_done = |leaf: &&Bdd| last_reader[self.bdds.variable(leaf)] == place;
            let done: Vec<Bdd> = self.leaves.values().filter(is_done).cloned().collect();
            self.clusters.push((cluster, self.bdds.all(done)?));
        }
        Ok(())
    }

    fn initial(&mut self) -> Result<Bdd, Stopped> {
        let resets: Vec<Lit> = self.system.latches.iter().filter_map(|latch| latch.reset).collect();
        let resets = self.bdds.of_signals(&self.system.aig, &resets, self.leaves.clone())?;
        let reset = self.system.latches.iter().filter(|latch| latch.reset.is_some());
        reset.zip(resets).try_fold(Bdd::constant(true), |initial, (latch, value)| {
            let equal = self.bdds.mux(&self.leaves[&latch.lit.node()], &value, &!&value)?;
            self.bdds.and(&initial, &equal)
        })
    }

    fn image(&mut self, states: &Bdd) -> Result<Bdd, Stopped> {
        let mut product = states.clone();
        for (cluster, done) in &self.clusters {
            product = self.bdds.and_exists(&product, cluster, done)?;
        }
        self.bdds.raise(&product)
    }

    /// A trace through one state of each level, and then into `last`.
    fn trace(&mut self, levels: &[Bdd], mut last: Bdd) -> Result<Trace, Stopped> {
        let (mut levels, mut inputs) = (levels.iter().rev(), Vec::new());
        loop {
            let solution = self.bdds.solution(&last);
            let value = |leaf: Lit| solution[self.bdds.variable(&self.leaves[&leaf.node()])];
            let start: Vec<bool> = self.system.state().map(value).collect();
            inputs.push(self.system.inputs.iter().copied().map(value).collect());
            let Some(level) = levels.next() else {
                inputs.reverse();
                return Ok(Trace { start, inputs });
            };
            let arrives = self.next.iter().zip(start).map(|(next, value)| next.negate_if(!value));
            last =
                self.bdds.all([level.clone(), self.allowed.clone()].into_iter().chain(arrives))?;
        }
    }

    fn proof(&self, reached: &Bdd) -> Proof {
        let mut proof = Proof::beside(self.system);
        let mut signals = [Lit::FALSE; MOST_VARIABLES + 1];
        for (latch, &signal) in self.system.state().zip(&proof.latches) {
            signals[self.bdds.variable(&self.leaves[&latch.node()])] = signal;
        }
        let holds = self.bdds.to_signal(reached, &mut proof.aig, &signals);
        proof.add(holds, LemmaKind::Circuit);
        proof
    }
}
