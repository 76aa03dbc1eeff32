//! One search for the lemmas that some goals need: from candidates that it is given, from guesses, and
//! from clauses over the design's conditions.

use rustc_hash::FxHashSet;

use super::guess::guess;
use super::predicates::Learner;
use super::probe::Probe;
use super::select::Selection;
use super::vocabulary::Vocabulary;
use crate::blast::Precision;
use crate::format::verilog::Verilog;
use crate::sat::{Effort, Stopped};
use crate::word::{Graph, Images, Names, NodeId};

/// A memory of more bits stays a memory while guesses are made.
const SMALL_MEMORY: usize = 1 << 11;
/// With more candidates than this, one CTI for each would take longer than proving them all.
const MANY: usize = 150;
/// Beyond this many conditions, clauses over them are left to IC3 on the bits.
const MOST_ATOMS: usize = 400;

/// Memories of more bits are not simulated.
const SIMULATED_MEMORY: usize = 1 << 16;
/// What a lemma costs that cannot be written, in characters.
const LONG: usize = 300;

/// Who the lemmas are for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Audience {
    Engines,
    /// Each must be written in the design's names.
    People,
}

pub(crate) struct Search<'a> {
    /// The model's graph, with the nodes of all candidates.
    pub(crate) graph: Graph,
    pub(crate) names: Names,
    audience: Audience,
    /// What is known to hold in every reachable state, and is assumed.
    pub(crate) facts: Vec<NodeId>,
    words: Option<Vocabulary>,
    seed: u64,
    effort: &'a Effort,
}

/// Goals and lemmas that are inductive together, beside the facts.
#[derive(Default)]
pub(crate) struct Proved {
    /// By position.
    pub(crate) goals: Vec<usize>,
    pub(crate) lemmas: Vec<NodeId>,
}

impl<'a> Search<'a> {
    pub(crate) fn new(model: &Graph, audience: Audience, seed: u64, effort: &'a Effort) -> Self {
        let (graph, names) = (model.clone(), Names::of(model));
        Self { graph, names, audience, facts: Vec::new(), words: None, seed, effort }
    }

    /// That a property does not fail.
    pub(crate) fn goal(&mut self, property: usize) -> NodeId {
        self.graph.not(self.graph.bads[property].node)
    }

    fn collect(&mut self, goals: &[NodeId]) -> Result<(), Stopped> {
        let Self { graph, names, audience, words: None, .. } = self else { return Ok(()) };
        self.effort.spend(200 * graph.nodes.len() as u64)?;
        let states = graph.states.iter().map(|state| state.node);
        let allowed = FxHashSet::from_iter(
            states.filter(|&id| *audience == Audience::Engines || names.knows(graph, id)),
        );
        self.words = Some(Vocabulary::collect(graph, names, goals, &|id| allowed.contains(&id)));
        Ok(())
    }

    /// Whether the goals seem to be about one word of a memory, which no other worker can speak of.
    pub(crate) fn follows_an_address(&self) -> bool {
        self.words.as_ref().is_some_and(|words| words.follows_an_address)
    }

    /// Candidates of simple forms.
    pub(crate) fn guesses(&mut self, goals: &[NodeId]) -> Result<Vec<NodeId>, Stopped> {
        self.collect(goals)?;
        let (graph, Some(words)) = (&mut self.graph, &self.words) else { return Ok(Vec::new()) };
        let precision = if memory_bits(graph) <= SMALL_MEMORY {
            Precision::Abstract
        } else {
            Precision::Symbolic
        };
        let Some(mut probe) =
            Probe::new(graph, words.terms().chain(self.facts.clone()), precision, self.effort)?
        else {
            return Ok(Vec::new());
        };
        probe.system.constraints.extend(probe.signals(&self.facts));
        guess(graph, (words, &probe), self.seed, self.effort)
    }

    /// Clauses over the conditions and over the bits of the registers up to a width, given some
    /// `lemmas`. See [`Learner::new`] for `lead`.  There are none if the conditions are too many.
    pub(crate) fn clauses(
        &mut self,
        (goals, lemmas): (&[NodeId], &[NodeId]),
        (widest, lead): (usize, usize),
        tell: &dyn Fn(String, u64) -> Result<(), Stopped>,
    ) -> Result<Vec<NodeId>, Stopped> {
        self.collect(goals)?;
        let (graph, Some(words)) = (&mut self.graph, &self.words) else { return Ok(Vec::new()) };
        let mut atoms = Vec::from_iter(
            words.started.iter().chain(&words.flags).chain(&words.equations).copied(),
        );
        for &register in words.registers.iter() {
            let width = graph.width(register);
            atoms.extend((0..width).filter(|_| width <= widest).map(|at| graph.bit(register, at)));
        }
        let mut seen = FxHashSet::default();
        atoms.retain(|&id| seen.insert(id));
        let known = [&self.facts, lemmas].concat();
        let terms = atoms.iter().chain(&known).chain(goals).copied();
        let probe = match atoms.len() {
            ..=MOST_ATOMS => Probe::new(graph, terms, Precision::Symbolic, self.effort)?,
            _ => None,
        };
        let Some(probe) = probe else { return Ok(Vec::new()) };
        let mut learner = Learner::new(
            &probe,
            [&atoms, &known, goals],
            (words.started.is_some(), lead),
            self.effort,
        );
        if memory_bits(graph) <= SIMULATED_MEMORY
            && let Some(exact) =
                Probe::new(graph, atoms.iter().copied(), Precision::Full, self.effort)?
        {
            learner.simulate(&exact.system, &exact.signals(&atoms), self.seed)?;
        }
        learner.clauses(graph, tell)
    }

    /// Whether some register in the goals' cone is wider than the first width, and not than the second.
    pub(crate) fn has_registers_between(&self, narrow: usize, wide: usize) -> bool {
        let mut registers = self.words.iter().flat_map(|words| &words.registers);
        registers.any(|&id| (narrow + 1..=wide).contains(&self.graph.width(id)))
    }

    /// The same condition over names. One about a register behind an asynchronous reset is then about
    /// the steps in which that is off.
    fn legible(&mut self, condition: NodeId) -> NodeId {
        let Self { graph, names, .. } = self;
        let parts = graph.parts(&[condition], |id| names.get(id).is_some());
        let masks =
            Vec::from_iter(parts.into_iter().filter_map(|id| Some((id, *names.masks.get(&id)?))));
        let mut images =
            Images::from_iter(masks.iter().map(|(id, mask)| (*id, Some(mask.visible))));
        images.extend(masks.iter().map(|(_, mask)| (mask.visible, Some(mask.visible))));
        let mut guards =
            Vec::from_iter(masks.iter().map(|(_, mask)| graph.is(mask.reset, !mask.resets_at)));
        guards.sort_unstable();
        guards.dedup();
        if guards.is_empty() {
            return condition;
        }
        let mut fact = graph.substitute(condition, &mut images);
        if let crate::word::Op::Binary(crate::word::Binary::Implies, guard, inner) = graph[fact].op
        {
            guards.push(guard);
            fact = inner;
        }
        graph.guarded(&guards, fact)
    }

    /// The candidates that suit the audience, each once, the shortest first.
    pub(crate) fn sorted(&mut self, mut candidates: Vec<NodeId>) -> Result<Vec<NodeId>, Stopped> {
        self.effort.spend(300 * candidates.len() as u64)?;
        if self.audience == Audience::People {
            candidates = candidates.into_iter().map(|own| self.legible(own)).collect();
        }
        let (verilog, mut seen) = (Verilog::new(&self.graph, &self.names), FxHashSet::default());
        let cost = |id: NodeId| match verilog.assertion(id) {
            // A guard makes a lemma weaker, so that more of them are needed.
            Some(text) => Some(
                text.len()
                    + 40 * (usize::from(text.starts_with("if")) + text.matches("&&").count()),
            ),
            None => (self.audience == Audience::Engines).then_some(LONG),
        };
        let fresh = candidates.into_iter().filter(|&id| seen.insert(id));
        let mut costs = Vec::from_iter(fresh.filter_map(|id| Some((cost(id)?, id))));
        costs.sort_unstable();
        Ok(costs.into_iter().map(|(_, id)| id).collect())
    }

    /// The goals that are inductive over k steps with some of the candidates, and the candidates that
    /// bear on any goal. The last `at_once` of them are taken without asking whether they do.
    pub(crate) fn prove(
        &self,
        (goals, candidates): (&[NodeId], &[NodeId]),
        at_once: usize,
        k: usize,
        pruning: u64,
    ) -> Result<Proved, Stopped> {
        let all = [goals, candidates].concat();
        let terms = all.iter().chain(&self.facts).copied();
        let Some(probe) = Probe::new(&self.graph, terms, Precision::Symbolic, self.effort)? else {
            return Ok(Proved::default());
        };
        let (facts, signals) = (probe.signals(&self.facts), probe.signals(&all));
        let mut selection =
            Selection::new(&probe.system, &facts, (&signals, goals.len()), k, self.effort)?;
        if at_once > MANY {
            selection.choose(all.len() - at_once..all.len());
        }
        let mut chosen = selection.close()?;
        if pruning > 0 && chosen.first().is_some_and(|&first| first < goals.len()) {
            self.effort.within(pruning, || selection.prune(&mut chosen))?;
        }
        let lemmas = chosen.split_off(chosen.partition_point(|&at| at < goals.len()));
        Ok(Proved { goals: chosen, lemmas: lemmas.into_iter().map(|at| all[at]).collect() })
    }
}

fn memory_bits(graph: &Graph) -> usize {
    let memories = graph.states.iter().map(|state| graph[state.node].sort);
    memories.filter_map(|sort| Some(sort.width() << sort.index_width()?.min(20))).sum()
}
