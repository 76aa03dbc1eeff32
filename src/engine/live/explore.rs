//! Lists the reachable states and the steps between them, and looks for a strongly connected
//! component with a bad step in it. The latest state is expanded first, which finds deep loops.
//!
//! With the state fixed, little of a step is left, so a solver lists its successors quickly even if
//! there are many inputs.

use petgraph::algo::{astar, kosaraju_scc};
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;

use crate::circuit::{Lit, System, Trace};
use crate::engine::states::{StateSet, bit, pack};
use crate::sat::{Focused, Formula, Stopped};
use crate::worker::{Answer, Context, Inductive, Outcome, Statistics};

/// A state with more successors ends all hope of a proof.
const MOST_SUCCESSORS: usize = 2048;
/// From then on, only so many of each state's are listed.
const FEW_SUCCESSORS: usize = 8;
const MOST_BYTES: u64 = 250 << 20;
/// The node for all initial states. State number n is node n + 1.
const ROOT: usize = 0;

struct Explorer<'a> {
    context: &'a Context<'a>,
    /// The context's, less the steps into a state that no step can follow.
    system: System,
    states: StateSet,
    /// An edge says whether its step is bad.
    graph: DiGraph<(), bool>,
    is_complete: bool,
}

/// The steps from one node.
struct Steps {
    formula: Formula<Focused>,
    state: Vec<Lit>,
    inputs: Vec<Lit>,
    /// The next state, and then the bad signal.
    results: Vec<Lit>,
}

pub(crate) fn explore_loops(context: &Context) -> Outcome {
    let states = StateSet::new(context.system.latches.len());
    let (mut system, onward) = context.system.with_onward();
    system.constraints.push(onward);
    let mut explorer =
        Explorer { context, system, states, graph: DiGraph::new(), is_complete: true };
    let (mut pending, mut searched) = (vec![explorer.graph.add_node(())], 0);
    while let Some(node) = pending.pop() {
        let known = explorer.graph.node_count();
        explorer.expand(node)?;
        pending.extend((known..explorer.graph.node_count()).map(NodeIndex::new));
        let edges = explorer.graph.edge_count();
        if pending.is_empty() || edges > searched + searched / 2 {
            searched = edges;
            context.effort.spend(10 * edges as u64)?;
            if let Some(lasso) = explorer.lasso()? {
                return Ok(Answer::loops(lasso, explorer.statistics()));
            }
            let bytes = explorer.states.bytes() + 32 * edges as u64;
            context.progress(format!("{} states, {edges} steps", explorer.states.len()), bytes)?;
            if bytes > MOST_BYTES {
                return Err(Stopped);
            }
        }
    }
    // A list of states has no ranks, so a proof that is wanted is left to others.
    if !explorer.is_complete || context.settings.wants_proofs() {
        return Err(Stopped);
    }
    let argument = Inductive::NoLoop(explorer.states.len());
    context.holds(argument, explorer.statistics(), || unreachable!("no proof is wanted"))
}

impl Explorer<'_> {
    fn statistics(&self) -> Statistics {
        Statistics::from([("states-explored", self.states.len() as u64)])
    }

    fn steps(&self, from: NodeIndex) -> Result<Steps, Stopped> {
        let (Context { bad, effort, .. }, system) = (self.context, &self.system);

        effort.spend(500 + system.aig.len() as u64)?;
        let mut formula = Formula::new(effort);
        let value = |(place, reset): (usize, Option<Lit>)| match from.index() {
            ROOT => reset.unwrap_or_else(|| formula.aig.leaf()),
            node => Lit::constant(bit(self.states.get(node - 1), place)),
        };
        let state: Vec<Lit> =
            system.latches.iter().map(|latch| latch.reset).enumerate().map(value).collect();
        let inputs = formula.aig.leaves(system.inputs.len());
        let mut step = system.bind(&state, &inputs);
        for &constraint in &system.constraints {
            let holds = step.copy(&system.aig, &mut formula.aig, constraint);
            formula.add_clause(&[holds]);
        }
        let results =
            step.copy_all(&system.aig, &mut formula.aig, system.next_state().chain([*bad]));
        formula.prepare(&results)?;
        Ok(Steps { formula, state, inputs, results })
    }

    fn expand(&mut self, from: NodeIndex) -> Result<(), Stopped> {
        let Steps { mut formula, results, .. } = self.steps(from)?;
        for _ in 0..if self.is_complete { MOST_SUCCESSORS } else { FEW_SUCCESSORS } {
            self.context.effort.spend(4 * results.len() as u64)?;
            if !formula.solve(&[])? {
                return Ok(());
            }
            let mut values = formula.values(&results);
            let other = results.iter().zip(&values).filter(|(lit, _)| !lit.is_constant());
            formula.add_clause(&Vec::from_iter(other.map(|(lit, &value)| lit.equals(!value))));
            let is_bad = values.pop() == Some(true);
            let to = self.states.number(&pack(&values)) + 1;
            if to == self.graph.node_count() {
                self.graph.add_node(());
            }
            self.graph.add_edge(from, NodeIndex::new(to), is_bad);
        }
        self.is_complete = false;
        Ok(())
    }

    /// A lasso within the steps listed so far, and the step in which its loop starts.
    fn lasso(&self) -> Result<Option<(Trace, usize)>, Stopped> {
        let graph = &self.graph;
        let mut components = vec![0; graph.node_count()];
        for (number, nodes) in kosaraju_scc(graph).into_iter().enumerate() {
            nodes.into_iter().for_each(|node| components[node.index()] = number);
        }
        let component = |node: NodeIndex| components[node.index()];
        let mut bad_edges = graph.edge_references().filter(|edge| *edge.weight());
        let Some(bad) = bad_edges.find(|edge| component(edge.source()) == component(edge.target()))
        else {
            return Ok(None);
        };
        let path = |from| {
            let found = astar(graph, from, |node| node == bad.source(), |_| 1, |_| 0);
            found.expect("it is reachable, and in a loop").1
        };
        let stem = path(NodeIndex::new(ROOT));
        let start = stem.len() - 1;
        let mut trace = Trace::default();
        for (step, pair) in [stem, path(bad.target())].concat().windows(2).enumerate() {
            let Steps { mut formula, state, inputs, results } = self.steps(pair[0])?;
            let next = self.states.get(pair[1].index() - 1);
            let mut goals: Vec<Lit> =
                (0..state.len()).map(|place| results[place].equals(bit(next, place))).collect();
            goals.extend(results.last().filter(|_| step == start));
            assert!(formula.solve(&goals)?, "the step was listed");
            if step == 0 {
                trace.start = formula.values(&state);
            }
            trace.inputs.push(formula.values(&inputs));
        }
        Ok(Some((trace, start)))
    }
}
