//! Conditions about a model, apart from its graph, so that they can be handed on and stored.

use super::copy::Images;
use super::graph::{Graph, NodeId, Root, Statement};
use super::names::Names;

#[derive(Clone, Debug, Default)]
pub(crate) struct Facts {
    /// Its outputs are the conditions.
    pub(crate) graph: Graph,
    /// For each of its inputs, the model's variable or named node, if the model has it.
    pub(crate) leaves: Vec<Option<NodeId>>,
}

impl Facts {
    /// Takes conditions out of a graph that extends the model's.
    pub(crate) fn of(source: &Graph, names: &Names, conditions: &[NodeId]) -> Self {
        let is_leaf = |id: NodeId| source.is_variable(id) || names.get(id).is_some();
        let (mut this, mut images) = (Self::default(), Images::default());
        for id in source.parts(conditions, is_leaf).into_iter().filter(|&id| is_leaf(id)) {
            images.insert(id, Some(this.graph.add_input(source[id].sort, None)));
            this.leaves.push(Some(id));
        }
        for &condition in conditions {
            if let Some(node) = this.graph.import(source, condition, &mut images) {
                this.graph.add_statement(Statement::Output(Root { node, symbol: None }));
            }
        }
        this
    }

    pub(crate) fn len(&self) -> usize {
        self.graph.outputs.len()
    }

    /// Adds those whose leaves are all known to a graph that extends the model's.
    pub(crate) fn add_to(&self, target: &mut Graph) -> Vec<NodeId> {
        let mut images =
            Images::from_iter(self.graph.inputs.iter().copied().zip(self.leaves.clone()));
        let roots = self.graph.outputs.iter().filter(|root| self.graph.width(root.node) == 1);
        roots.filter_map(|root| target.import(&self.graph, root.node, &mut images)).collect()
    }
}
