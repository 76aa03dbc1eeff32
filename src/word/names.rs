//! The names by which the author of a design knows its nodes.

use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{Graph, NodeId, Op};
use super::operator::{Binary, Unary};

/// Some bits of a named signal, from this one up.
#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub(crate) symbol: Box<str>,
    pub(crate) lowest: usize,
    /// That of the whole signal.
    pub(crate) width: usize,
}

/// The register behind an asynchronous reset has no name. Its name shows it while the reset is off.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mask {
    pub(crate) visible: NodeId,
    pub(crate) reset: NodeId,
    pub(crate) resets_at: bool,
}

#[derive(Default)]
pub(crate) struct Names {
    names: FxHashMap<NodeId, Name>,
    /// By register.
    pub(crate) masks: FxHashMap<NodeId, Mask>,
}

/// Whether Yosys, and no person, has chosen a name.
pub(crate) fn is_made_up(symbol: &str) -> bool {
    symbol.contains("_witness_") || symbol.contains(['$', '@']) || symbol.contains("_proveprop_")
}

impl Names {
    pub(crate) fn of(graph: &Graph) -> Self {
        let statements = graph.bads.iter().chain(&graph.constraints);
        let labels = FxHashSet::from_iter(statements.filter_map(|root| root.symbol.as_deref()));
        let is_usable = |symbol: &str| {
            let is_of_a_label = symbol.strip_suffix("_EN").is_some_and(|own| labels.contains(own));
            let is_spelt = graph.spellings.as_ref().is_none_or(|all| all.contains_key(symbol));
            is_spelt && !is_of_a_label && !is_made_up(symbol)
        };
        let own = graph.ids().filter_map(|id| Some((id, graph[id].symbol.as_deref()?)));
        let outputs =
            graph.outputs.iter().filter_map(|own| Some((own.node, own.symbol.as_deref()?)));
        let mut all = Vec::from_iter(own.chain(outputs).filter(|(_, symbol)| is_usable(symbol)));
        all.sort_by_key(|(_, symbol)| symbol.matches('.').count());
        let mut this = Self::default();
        // A whole signal's name comes before that of a piece of another.
        for takes_pieces in [false, true] {
            for &(id, symbol) in &all {
                this.give(graph, id, symbol, takes_pieces);
            }
        }
        for (&visible, _) in this.names.iter() {
            let Op::Ite(reset, a, b) = graph[visible].op else { continue };
            for (register, value, resets_at) in [(a, b, false), (b, a, true)] {
                let is_hidden =
                    graph.state(register).is_some() && !this.names.contains_key(&register);
                if is_hidden && graph.number(value).is_some() {
                    this.masks.insert(register, Mask { visible, reset, resets_at });
                }
            }
        }
        this
    }

    fn give(&mut self, graph: &Graph, whole: NodeId, symbol: &str, takes_pieces: bool) {
        let mut pending = vec![(whole, 0)];
        while let Some((id, lowest)) = pending.pop() {
            let name = || Name { symbol: symbol.into(), lowest, width: graph.width(whole) };
            match graph[id].op {
                Op::Constant(_) => continue,
                // Yosys names a wire in a BTOR2 file by an extension with no bits.
                Op::Unary(Unary::Uext, a) if takes_pieces || graph.width(a) == graph.width(id) => {
                    pending.push((a, lowest));
                }
                Op::Binary(Binary::Concat, high, low) if takes_pieces => {
                    pending.extend([(low, lowest), (high, lowest + graph.width(low))]);
                }
                _ => {}
            }
            self.names.entry(id).or_insert_with(name);
        }
    }

    pub(crate) fn get(&self, id: NodeId) -> Option<&Name> {
        self.names.get(&id)
    }

    /// Whether a person can speak of the node by itself.
    pub(crate) fn knows(&self, graph: &Graph, id: NodeId) -> bool {
        self.names.contains_key(&id)
            || self.masks.contains_key(&id)
            || graph.first_step_flag(id).is_some()
    }
}
