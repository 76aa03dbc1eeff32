//! Words that are only moved and compared need few bits, however wide they are (Bjesse, "A
//! Practical Approach to Word Level Model Checking of Industrial Netlists").
//!
//! Such words form classes, by what moves into what. Their free values are limited to the signed
//! numbers of a smaller width that holds all the class's constants. No failure is lost:
//!
//! - If they are compared only with constants, a value outside that range acts as its nearer end.
//! - If they are compared only for equality, values can be renamed, given room for as many as the
//!   class has constants, states and inputs.

use std::collections::{BTreeMap, BTreeSet};

use num_bigint::BigUint;
use petgraph::unionfind::UnionFind;

use super::{Binary, Graph, NodeId, Op, Unary};

#[derive(Default)]
struct Class<'a> {
    constants: BTreeSet<&'a BigUint>,
    variables: Vec<NodeId>,
    is_ordered: bool,
    is_compared_within: bool,
    is_computed_with: bool,
}

/// What a node does with the words that it reads.
enum Use {
    /// Its value is that of one of them.
    Moves(Vec<NodeId>),
    Equates(NodeId, NodeId),
    Orders(NodeId, NodeId),
    TestsForZero(NodeId),
    Computes,
}

fn use_of(model: &Graph, id: NodeId) -> Use {
    use Binary::*;
    match model[id].op {
        _ if model[id].sort.is_array() => Use::Computes,
        Op::Input(_) | Op::Constant(_) => Use::Moves(Vec::new()),
        Op::State(position) => {
            let state = model.states[position];
            Use::Moves(state.init.into_iter().chain(state.next).collect())
        }
        Op::Ite(_, a, b) => Use::Moves(vec![a, b]),
        Op::Unary(Unary::Uext | Unary::Sext, a) | Op::Slice(a, _)
            if model[a].sort == model[id].sort =>
        {
            Use::Moves(vec![a])
        }
        Op::Unary(Unary::Redor, a) => Use::TestsForZero(a),
        Op::Binary(Eq | Neq, a, b) => Use::Equates(a, b),
        Op::Binary(Ult | Ulte | Ugt | Ugte | Slt | Slte | Sgt | Sgte, a, b) => Use::Orders(a, b),
        _ => Use::Computes,
    }
}

/// The bits that are enough for those inputs and states in a cone that have more.
pub(crate) fn narrow_widths(model: &Graph, cone: &[bool]) -> BTreeMap<NodeId, usize> {
    let needed = || model.ids().filter(|id| cone[id.index()]).map(|id| (id, use_of(model, id)));
    let constant = |id: NodeId| match &model[id].op {
        Op::Constant(value) => Some(value),
        _ => None,
    };
    // A constant joins nothing, since each reader may take it for its own.
    let together = |id: NodeId, own: &Use| match own {
        Use::Moves(sources) => [&sources[..], &[id]].concat(),
        &(Use::Equates(a, b) | Use::Orders(a, b)) => vec![a, b],
        &Use::TestsForZero(a) => vec![a],
        Use::Computes => Vec::new(),
    };
    let mut joined = UnionFind::new(model.nodes.len());
    for (id, own) in needed() {
        let mut words = together(id, &own).into_iter().filter(|&word| constant(word).is_none());
        words
            .next()
            .into_iter()
            .for_each(|a| words.by_ref().for_each(|b| _ = joined.union(a.index(), b.index())));
    }
    let (mut classes, zero) = (BTreeMap::<usize, Class>::new(), BigUint::ZERO);
    for (id, own) in needed() {
        if let Use::Computes = own {
            let updates = model.state(id).into_iter().flat_map(|state| state.init);
            for word in model[id].op.operands().chain(updates).chain([id]) {
                classes.entry(joined.find(word.index())).or_default().is_computed_with = true;
            }
        }
        let words = together(id, &own);
        let Some(member) = words.iter().find(|&&word| constant(word).is_none()) else { continue };
        let class = classes.entry(joined.find(member.index())).or_default();
        class.constants.extend(words.iter().filter_map(|&word| constant(word)));
        class.variables.extend(matches!(model[id].op, Op::Input(_) | Op::State(_)).then_some(id));
        class.constants.extend(matches!(own, Use::TestsForZero(_)).then_some(&zero));
        class.is_ordered |= matches!(own, Use::Orders(..));
        if let Use::Equates(a, b) | Use::Orders(a, b) = own {
            class.is_compared_within |= constant(a).or(constant(b)).is_none();
        }
    }
    let narrowed = |class: &Class| {
        let width = model[*class.variables.first()?].sort.width();
        let bits = class.bits(width).filter(|&bits| bits < width)?;
        Some(class.variables.iter().map(|&id| (id, bits)).collect::<Vec<_>>())
    };
    classes.values().filter_map(narrowed).flatten().collect()
}

impl Class<'_> {
    fn bits(&self, width: usize) -> Option<usize> {
        // Each constant lies strictly within the range, so that neither end is one.
        let room = |&value: &&BigUint| {
            let is_negative = value.bit(width as u64 - 1);
            let size =
                if is_negative { (BigUint::from(1u8) << width) - value } else { value + 1u8 };
            size.bits() as usize + 1
        };
        let for_constants = self.constants.iter().map(room).max().unwrap_or(1);
        let values = self.constants.len() + self.variables.len();
        match (self.is_computed_with, self.is_compared_within, self.is_ordered) {
            (true, ..) | (_, true, true) => None,
            (_, true, _) => Some(for_constants.max(values.next_power_of_two().ilog2() as usize)),
            (_, false, _) => Some(for_constants),
        }
    }
}
