//! From circuits to diagrams, and back.

use rustc_hash::FxHashMap;

use super::order::{cone_in_order, leaves_in_order};
use super::table::{Edge, FALSE};
use super::{Bdd, Bdds, MOST_VARIABLES};
use crate::circuit::{Aig, Lit, Node, Shape};
use crate::sat::{Effort, Stopped};

/// Whether diagrams show that the signal is never true. They give up on products, and on cones
/// with very many leaves.
pub(crate) fn is_refuted_by_bdds(aig: &Aig, lit: Lit, effort: &Effort) -> Result<bool, Stopped> {
    let cone = cone_in_order(aig, &[lit]);
    if cone.iter().filter(|&&node| aig.operands(node).is_none()).count() > MOST_VARIABLES {
        return Ok(false);
    }
    effort.spend(300 * cone.len() as u64)?;
    let leaves = leaves_in_order(aig, &[lit]);
    let mut bdds = Bdds::new(effort);
    let variable = |leaf| (leaf, bdds.add_group::<1>()[0].clone());
    let variables = leaves.into_iter().map(variable).collect();
    let found = effort.within(u64::MAX, || bdds.of_signals(aig, &[lit], variables))?;
    Ok(found.is_some_and(|functions| functions[0].is_false()))
}

impl Bdds {
    /// The functions of some signals, given those of their leaves.
    pub(crate) fn of_signals(
        &mut self,
        aig: &Aig,
        roots: &[Lit],
        mut functions: FxHashMap<Node, Bdd>,
    ) -> Result<Vec<Bdd>, Stopped> {
        let order = cone_in_order(aig, roots);
        let mut readers: FxHashMap<Node, usize> = FxHashMap::default();
        let operands = order.iter().flat_map(|&node| aig.shape(node).operands());
        for read in operands.chain(roots.iter().copied()) {
            *readers.entry(read.node()).or_default() += 1;
        }
        functions.insert(Lit::FALSE.node(), Bdd::constant(false));
        let mut take = |functions: &mut FxHashMap<Node, Bdd>, lit: Lit| {
            let function = functions[&lit.node()].negate_if(lit.is_negated());
            if *readers.entry(lit.node()).and_modify(|left| *left -= 1).or_default() == 0 {
                functions.remove(&lit.node());
            }
            function
        };
        for node in order {
            let shape = aig.shape(node);
            let operands: Vec<Bdd> =
                shape.operands().map(|lit| take(&mut functions, lit)).collect();
            let function = match (shape, &operands[..]) {
                (Shape::And(..), [a, b]) => self.and(a, b)?,
                (Shape::Xor(..), [a, b]) => self.mux(a, &!b, b)?,
                (_, [select, then, otherwise]) => self.mux(select, then, otherwise)?,
                _ => continue,
            };
            functions.insert(node, function);
        }
        Ok(roots.iter().map(|&root| take(&mut functions, root)).collect())
    }

    /// A function as multiplexers, given the signal of each variable.
    pub(crate) fn to_signal(&self, function: &Bdd, aig: &mut Aig, variables: &[Lit]) -> Lit {
        let (table, mut vertices) = (&self.apply.table, self.vertices(function));
        vertices.sort_by_key(|&edge| std::cmp::Reverse(table.level(edge)));
        let mut signals = FxHashMap::from_iter([(FALSE, Lit::FALSE)]);
        let signal = |signals: &FxHashMap<Edge, Lit>, edge: Edge| {
            signals[&(edge & !1)].negate_if(edge & 1 == 1)
        };
        for edge in vertices {
            let variable = table.variable(edge);
            let [low, high] = table.cofactors(edge, variable).map(|own| signal(&signals, own));
            signals.insert(edge, aig.mux(variables[variable as usize], high, low));
        }
        signal(&signals, function.edge)
    }
}
