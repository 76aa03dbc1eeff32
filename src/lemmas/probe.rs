//! A system in which chosen words of a graph are signals. Its memories stay memories.
//!
//! It has every run of the model, and more if it leaves a product open.

use rustc_hash::FxHashMap;

use crate::blast::{Blasted, Precision};
use crate::circuit::{Lit, PropertyId, System};
use crate::format::Limits;
use crate::sat::{Effort, Stopped};
use crate::simplify::Simplified;
use crate::word::{Graph, NodeId, Root};

/// Every query has all of the system, some times over.
const MOST_GATES: u64 = 3_000_000;
/// The work of copying and encoding one word, and of making one gate and finding it in a cone.
const WORD_WORK: u64 = 60;
const GATE_WORK: u64 = 25;

pub(crate) struct Probe {
    pub(crate) system: System,
    words: FxHashMap<NodeId, Vec<Lit>>,
}

impl Probe {
    /// `None` if it would be too large.
    pub(crate) fn new(
        graph: &Graph,
        terms: impl IntoIterator<Item = NodeId>,
        precision: Precision,
        effort: &Effort,
    ) -> Result<Option<Self>, Stopped> {
        effort.spend(WORD_WORK * graph.nodes.len() as u64)?;
        let (mut probed, mut terms) = (graph.clone(), Vec::from_iter(terms));
        terms.sort_unstable();
        terms.dedup();
        let bits = terms.iter().flat_map(|&term| (0..graph.width(term)).map(move |at| (term, at)));
        probed.bads =
            bits.map(|(term, at)| Root { node: probed.bit(term, at), symbol: None }).collect();
        probed.arrange().expect("no `init` is added");
        let all = Vec::from_iter((0..probed.bads.len()).map(PropertyId));
        let limits = Limits { max_gates: MOST_GATES, ..Limits::default() };
        let Ok(blasted) =
            Blasted::new(probed.into(), "".into(), limits, (Some(&all), false), precision, false)
        else {
            return Ok(None);
        };
        effort.spend(GATE_WORK * blasted.system().aig.len() as u64)?;
        let mut system = Simplified::cone(blasted.system(), &all, false).system;
        let mut bits = std::mem::take(&mut system.bads).into_iter();
        let word = |&term: &NodeId| (term, bits.by_ref().take(graph.width(term)).collect());
        Ok(Some(Self { system, words: terms.iter().map(word).collect() }))
    }

    pub(crate) fn word(&self, term: NodeId) -> &[Lit] {
        &self.words[&term]
    }

    pub(crate) fn signal(&self, condition: NodeId) -> Lit {
        self.word(condition)[0]
    }

    pub(crate) fn signals(&self, conditions: &[NodeId]) -> Vec<Lit> {
        conditions.iter().map(|&condition| self.signal(condition)).collect()
    }
}
