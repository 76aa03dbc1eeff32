//! The dive with no choice left: where a state has few inputs that matter, all of them are tried.
//!
//! When every successor of every state seen has been seen too, those are the reachable states, and
//! the last level that had a new one is the diameter. States are taken level by level, so that
//! each is met at its true distance. The search gives up at the first state with too many choices.

use crate::circuit::{LemmaKind, Lit, Proof, Simulation, System, Ternary, Trace};
use crate::engine::states::{StateSet, bit, broadcast, gather, lanes_of, unpack, words_for};
use crate::sat::Stopped;
use crate::worker::{Answer, Context, Inductive, Milestone, Outcome, Statistics};

/// The most inputs of one step, or free latches, whose values are all tried. That is a million
/// successors of one state.
const MOST_CHOICES: usize = 20;
/// With more inputs than this, each state is first asked which of them matter. With fewer, trying
/// all values takes at most eight simulations.
const FEW_INPUTS: usize = 9;
/// How many blocks of choices are compared with their last simulation. That covers twelve inputs.
const REMEMBERED_BLOCKS: usize = 64;
/// The search gives up at this size, since a list of states can grow to fill any memory.
const MOST_BYTES: u64 = 250 << 20;
/// The most state bits that a certificate lists. Each can take a gate, and a graph has fewer than
/// 2^31 nodes.
const MOST_CERTIFIED_BITS: usize = 1 << 28;
/// Lane patterns that count from 0 to 63.
const COUNTING: [u64; 6] = [
    0xaaaa_aaaa_aaaa_aaaa,
    0xcccc_cccc_cccc_cccc,
    0xf0f0_f0f0_f0f0_f0f0,
    0xff00_ff00_ff00_ff00,
    0xffff_0000_ffff_0000,
    0xffff_ffff_0000_0000,
];

struct Explorer<'a> {
    context: &'a Context<'a>,
    system: &'a System,
    next: Vec<Lit>,
    simulation: Simulation,
    ternary: Ternary,
    seen: StateSet,
    /// For each state, the one that it was first reached from, and by which choice of its inputs.
    /// An initial state is its own parent.
    parents: Vec<(u32, u32)>,
    lanes: Vec<u64>,
    /// For each block of choices, the lanes of the next state when it was last simulated, then the
    /// lanes that were allowed. A lane that is the same again has nothing new.
    last_blocks: Vec<Vec<u64>>,
}

pub(crate) fn explore(context: &Context) -> Outcome {
    let system = context.system;
    let mut explorer = Explorer {
        context,
        system,
        next: system.next_state().collect(),
        simulation: Simulation::new(&system.aig),
        ternary: Ternary::new(&system.aig),
        seen: StateSet::new(system.latches.len()),
        parents: Vec::new(),
        lanes: Vec::new(),
        last_blocks: vec![vec![0; system.latches.len() + 1]; REMEMBERED_BLOCKS],
    };
    explorer.add_initial_states()?;
    let (mut level, mut done, mut reported) = (0, 0, 0);
    loop {
        let (level_start, level_end) = (done, explorer.seen.len());
        while done < level_end {
            let batch = (64usize >> system.inputs.len().min(6)).min(level_end - done);
            if let Some(trace) = explorer.expand(done, batch)? {
                return Ok(Answer::fails(trace, explorer.statistics()));
            }
            done += batch;
        }
        let closed = explorer.seen.len() == level_end;
        if closed {
            return context
                .holds(Inductive::States(level), explorer.statistics(), || Ok(explorer.proof()));
        }
        level += 1;
        if level > reported + reported / 64 || level >= context.depth() {
            reported = level;
            let (last, next) = (level_end - level_start, explorer.seen.len() - level_end);
            context.reach(Milestone::Level { states: level_end, last, next });
            context.diameter_at_least(level);
            context.safe_before(level)?;
            context.progress(format!("{done} states within {level} steps"), explorer.bytes())?;
        }
    }
}

/// Gives the leaves every combination of values, 64 of them in each block.
fn choose(simulation: &mut Simulation, leaves: &[Lit], block: usize) {
    for (place, &leaf) in leaves.iter().enumerate() {
        let counted = COUNTING.get(place).copied();
        simulation.set_lanes(
            leaf,
            counted.unwrap_or_else(|| if block >> (place - 6) & 1 == 1 { !0 } else { 0 }),
        );
    }
}

fn blocks(leaves: &[Lit]) -> Result<std::ops::Range<usize>, Stopped> {
    if leaves.len() > MOST_CHOICES {
        Err(Stopped)
    } else {
        Ok(0..1 << leaves.len().saturating_sub(6))
    }
}

impl Explorer<'_> {
    fn statistics(&self) -> Statistics {
        Statistics::from([("states-explored", self.seen.len() as u64)])
    }

    fn bytes(&self) -> u64 {
        self.seen.bytes() + 8 * self.parents.capacity() as u64
    }

    fn charge(&self) -> Result<(), Stopped> {
        self.context.effort.spend((10 + (self.system.aig.len() + self.next.len()) / 5) as u64)?;
        if self.bytes() > MOST_BYTES { Err(Stopped) } else { Ok(()) }
    }

    fn add_initial_states(&mut self) -> Result<(), Stopped> {
        let free: Vec<Lit> = self
            .system
            .latches
            .iter()
            .filter(|latch| latch.reset.is_none())
            .map(|latch| latch.lit)
            .collect();
        for block in blocks(&free)? {
            self.charge()?;
            choose(&mut self.simulation, &free, block);
            self.simulation.reset(self.system);
            gather(&self.simulation, &self.system.state().collect::<Vec<_>>(), &mut self.lanes);
            for state in self.lanes.chunks(words_for(self.next.len())) {
                if self.seen.insert(state) {
                    self.parents.push((self.parents.len() as u32, 0));
                }
            }
        }
        Ok(())
    }

    /// The inputs that the step from this state may depend on.
    fn relevant_inputs(&mut self, state: usize) -> Result<Vec<Lit>, Stopped> {
        let system = self.system;
        if system.inputs.len() <= FEW_INPUTS {
            return Ok(system.inputs.clone());
        }
        self.context.effort.spend(system.aig.len() as u64)?;
        system.state().enumerate().for_each(|(place, latch)| {
            self.ternary.set(latch, Some(bit(self.seen.get(state), place)))
        });
        self.ternary.evaluate(&system.aig);
        let mut matters = vec![false; system.aig.len()];
        let mut pending = [&self.next[..], &system.constraints, &[self.context.bad]].concat();
        while let Some(lit) = pending.pop() {
            if self.ternary.value(lit).is_none()
                && !std::mem::replace(&mut matters[lit.index()], true)
            {
                pending.extend(system.aig.operands(lit.node()).into_iter().flatten());
            }
        }
        Ok(system.inputs.iter().copied().filter(|input| matters[input.index()]).collect())
    }

    /// Adds the successors of `count` states from `first` on, which share the lanes between them.
    fn expand(&mut self, first: usize, count: usize) -> Result<Option<Trace>, Stopped> {
        let system = self.system;
        let inputs = self.relevant_inputs(first)?;
        let share = 1 << inputs.len().min(6);
        let lanes_of_state = |offset: usize| u64::MAX >> (64 - share) << (offset * share);
        broadcast(&mut self.simulation, system.state(), self.seen.get(first));
        for offset in 1..count {
            let (state, lanes) = (self.seen.get(first + offset), lanes_of_state(offset));
            for (place, latch) in system.state().enumerate() {
                self.simulation.set_lanes(
                    latch,
                    self.simulation.lanes(latch) & !lanes
                        | if bit(state, place) { lanes } else { 0 },
                );
            }
        }
        let words = words_for(self.next.len());
        for block in blocks(&inputs)? {
            self.charge()?;
            choose(&mut self.simulation, &inputs, block);
            self.simulation.evaluate(&system.aig);
            let allowed =
                self.simulation.all(&system.constraints) & u64::MAX >> (64 - count * share);
            let origin =
                |lane: usize| ((first + lane / share) as u32, (64 * block + lane % share) as u32);
            if let Some(lane) = lanes_of(allowed & self.simulation.lanes(self.context.bad)).next() {
                return self.trace(origin(lane)).map(Some);
            }
            let changed = self.changed_lanes(block, allowed);
            if changed == 0 {
                continue;
            }
            self.context.effort.spend(u64::from(100 + 3 * changed.count_ones()))?;
            gather(&self.simulation, &self.next, &mut self.lanes);
            let mut previous: &[u64] = &[];
            for lane in lanes_of(changed) {
                let state = &self.lanes[lane * words..][..words];
                if !state.iter().eq(previous) && self.seen.insert(state) {
                    self.parents.push(origin(lane));
                }
                previous = state;
            }
        }
        Ok(None)
    }

    /// The allowed lanes whose next state differs from the one that this block last gave there.
    fn changed_lanes(&mut self, block: usize, allowed: u64) -> u64 {
        let last = &mut self.last_blocks[block % REMEMBERED_BLOCKS];
        let now = self.next.iter().map(|&next| self.simulation.lanes(next)).chain([allowed]);
        last.iter_mut()
            .zip(now)
            .fold(0, |changed, (last, now)| changed | std::mem::replace(last, now) ^ now)
            & allowed
    }

    /// The trace whose last step makes this choice in this state.
    fn trace(&mut self, (mut state, mut choice): (u32, u32)) -> Result<Trace, Stopped> {
        let mut rows = Vec::new();
        loop {
            let relevant = self.relevant_inputs(state as usize)?;
            let value = |input: &Lit| {
                relevant
                    .iter()
                    .position(|other| other == input)
                    .is_some_and(|place| choice >> place & 1 == 1)
            };
            rows.push(self.system.inputs.iter().map(value).collect());
            if self.parents[state as usize].0 == state {
                rows.reverse();
                return Ok(Trace {
                    start: unpack(self.seen.get(state as usize), self.next.len()),
                    inputs: rows,
                });
            }
            (state, choice) = self.parents[state as usize];
        }
    }

    /// The lemma that the state is one of those seen, as a decision diagram.
    fn proof(&self) -> Result<Proof, String> {
        if self.seen.len() * self.next.len() > MOST_CERTIFIED_BITS {
            return Err(format!("its {} reachable states are too many to list", self.seen.len()));
        }
        let mut proof = Proof::beside(self.system);
        let mut branches: Vec<(&[u64], Lit)> =
            (0..self.seen.len()).map(|number| (self.seen.get(number), Lit::TRUE)).collect();
        branches.sort_unstable_by(|(a, _), (b, _)| a.iter().rev().cmp(b.iter().rev()));
        for (place, &latch) in proof.latches.iter().enumerate() {
            let (word, shift) = (place / 64, place % 64);
            let siblings = |(a, _): &(&[u64], Lit), (b, _): &(&[u64], Lit)| {
                (a[word] ^ b[word]) >> shift <= 1 && a[word + 1..] == b[word + 1..]
            };
            let mut merged = Vec::new();
            for pair in branches.chunk_by(siblings) {
                let below = |value: bool| {
                    pair.iter()
                        .find(|(state, _)| bit(state, place) == value)
                        .map_or(Lit::FALSE, |&(_, lit)| lit)
                };
                merged.push((pair[0].0, proof.aig.mux(latch, below(true), below(false))));
            }
            branches = merged;
        }
        proof.add(branches[0].1, LemmaKind::Circuit);
        Ok(proof)
    }
}
