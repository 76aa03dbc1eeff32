//! The models of a design whose sources have [faults](crate::rtl::sva::Faults): each has one line's alone.

use rustc_hash::{FxHashMap, FxHashSet};

use super::builder::Builder;
use super::cone::Form;
use crate::Model;
use crate::rtl::design::netlist::{Bit, NodeId, Op};
use crate::rtl::design::{Design, dotted};
use crate::rtl::error::Result;
use crate::word::{self, Binary, Root, Statement};

/// With a line's position, it names that line's free wire.
pub(in crate::rtl) const FAULT: &str = "proveprop_fault_";
/// A value that has passed so many multiplexers is taken to pass the rest.
const DEEPEST: usize = 200;

pub struct Mutants<'a> {
    design: &'a Design,
    /// By line, its wire in each instance.
    faults: FxHashMap<usize, Vec<NodeId>>,
    /// By line, what comes before the name of each of those wires.
    scopes: FxHashMap<usize, Vec<String>>,
    readers: Vec<Vec<NodeId>>,
    /// The nodes that have a name or a statement.
    observed: FxHashSet<NodeId>,
    /// The names of the wires that have no free bit.
    driven: FxHashSet<String>,
}

impl<'a> Mutants<'a> {
    pub fn new(design: &'a Design) -> Self {
        let (netlist, mut faults) = (&design.netlist, FxHashMap::<usize, Vec<NodeId>>::default());
        let mut observed = FxHashSet::from_iter(
            design.statements.iter().filter_map(|own| netlist.node_of(own.signal)),
        );
        let mut scopes = FxHashMap::<usize, Vec<String>>::default();
        for wire in design.wires.iter().filter(|own| own.is_in_source()) {
            let nodes = wire.bits.iter().filter_map(|&bit| netlist.node_of(bit));
            let name = dotted(&wire.path);
            match name
                .rsplit_once(FAULT)
                .and_then(|(scope, line)| Some((scope, line.parse().ok()?)))
            {
                Some((scope, line)) => {
                    faults.entry(line).or_default().extend(nodes);
                    scopes.entry(line).or_default().push(scope.to_owned());
                }
                None => observed.extend(nodes),
            }
        }
        let driven = design.wires.iter().filter(|own| netlist.is_driven(&own.bits));
        let driven = driven.map(|own| dotted(&own.path)).collect();
        Self { design, faults, scopes, readers: netlist.readers(), observed, driven }
    }

    /// Whether the line's module is in the design.
    pub fn has(&self, line: usize) -> bool {
        self.faults.contains_key(&line)
    }

    fn builder(&self, line: Option<usize>) -> Builder<'a> {
        let mut builder = Builder::new(self.design, Form::Btor).with_symbols();
        let others = self.faults.iter().filter(|own| Some(*own.0) != line);
        others.flat_map(|own| own.1).for_each(|&id| builder.tie_low(id));
        builder
    }

    /// Its properties are the statements at these positions. There is none without a statement, or
    /// for a line on which neither the statements nor the assumptions depend.
    pub fn model(&self, line: Option<usize>, statements: &[usize]) -> Result<Option<Model>> {
        if statements.is_empty() {
            return Ok(None);
        }
        let mut builder = self.builder(line);
        for statement in statements.iter().map(|&at| &self.design.statements[at]) {
            builder.root(Statement::Bad, &[statement.signal], &dotted(&statement.path))?;
        }
        builder.constrain()?;
        builder.connect()?;
        let is_read = |&id: &NodeId| builder.has(&[Bit::Of(id, 0)]);
        let matters = line.is_none_or(|line| self.faults[&line].iter().any(is_read));
        matters.then(|| builder.finish()?.model("a design with faults")).transpose()
    }

    /// The design without faults. Each of its properties fails if what a line assigns can reach its
    /// target. `targets` has the names of those, by line. A line whose target Yosys has dropped counts as running.
    pub fn runs(&self, lines: &[usize], targets: &[Vec<String>]) -> Result<Model> {
        let (mut builder, mut known) = (self.builder(None), FxHashMap::default());
        for line in lines {
            let wires = self.faults.get(line).into_iter().flatten();
            let choices = Vec::from_iter(wires.flat_map(|id| &self.readers[id.index()]));
            let mut node = builder.graph.constant(
                u8::from(choices.is_empty() && !self.are_there(*line, &targets[*line])),
                1,
            );
            for &choice in choices {
                let arrives = self.arrives(&mut builder, &mut known, choice, 0)?;
                node = builder.graph.binary(Binary::Or, node, arrives);
            }
            builder.graph.add_statement(Statement::Bad(Root { node, symbol: None }));
        }
        builder.constrain()?;
        builder.finish()?.model("a design with faults")
    }

    /// Whether each instance that has a line still drives wires with these names.
    fn are_there(&self, line: usize, targets: &[String]) -> bool {
        let has = |scope, name| self.driven.contains(&format!("{scope}{name}"));
        self.scopes[&line].iter().all(|scope| targets.iter().all(|name| has(scope, name)))
    }

    /// That the multiplexers between a node and the next name or register let it pass.
    fn arrives(
        &self,
        builder: &mut Builder,
        known: &mut FxHashMap<NodeId, word::NodeId>,
        id: NodeId,
        depth: usize,
    ) -> Result<word::NodeId> {
        let netlist = &self.design.netlist;
        let is_there =
            self.observed.contains(&id) || netlist[id].op != Op::Operator("ite") || depth > DEEPEST;
        let mut any = builder.graph.constant(u8::from(is_there), 1);
        if is_there || known.contains_key(&id) {
            return Ok(known.get(&id).copied().unwrap_or(any));
        }
        for &reader in &self.readers[id.index()] {
            let mut passes = self.arrives(builder, known, reader, depth + 1)?;
            let reads = |bits: &[Bit]| bits.iter().any(|&bit| netlist.node_of(bit) == Some(id));
            if let (Op::Operator("ite"), [test, then, otherwise]) =
                (&netlist[reader].op, &netlist[reader].operands[..])
                && !reads(test)
                && reads(then) != reads(otherwise)
            {
                let test = builder.word(test)?;
                let is_taken = builder.graph.is(test, reads(then));
                passes = builder.graph.binary(Binary::And, passes, is_taken);
            }
            any = builder.graph.binary(Binary::Or, any, passes);
        }
        known.insert(id, any);
        Ok(any)
    }
}
