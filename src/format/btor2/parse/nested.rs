//! Arrays of arrays, as flat arrays whose addresses are the indices joined, the outermost highest.
//!
//! A row is the flat array seen under a prefix of the address. So reading a row, changing it and
//! putting it back costs only the cells that change. A row that moves to another place, or is
//! compared, goes cell by cell, which only a short one can.

use num_bigint::BigUint;

use super::{BOOLEAN, Entry, Parser};
use crate::error::{Error, Place};
use crate::word::{Binary, NodeId, Op, Sort, State, Unary};

/// The address bits of the longest row that may go cell by cell.
const MOST_BITS_CELL_BY_CELL: usize = 10;

/// The widths of the indices, outermost first, and last that of the elements.
pub(super) type Shape = Vec<usize>;

/// A word, or the cells of a flat array whose addresses start with `prefix`.
#[derive(Clone)]
pub(super) struct View {
    shape: Shape,
    node: NodeId,
    prefix: Vec<NodeId>,
    /// A flat array that equals `node` outside the prefix.
    around: NodeId,
}

fn flat(shape: &[usize]) -> Sort {
    match shape {
        [indices @ .., element] if !indices.is_empty() => {
            Sort::Array { index: indices.iter().sum(), element: *element }
        }
        _ => Sort::Bits(shape[0]),
    }
}

fn shape_of(sort: Sort) -> Shape {
    sort.index_width().into_iter().chain([sort.width()]).collect()
}

impl Parser<'_> {
    /// The rest of a line `sort array`.
    pub(super) fn parse_array_sort(&mut self) -> Result<Entry, Error> {
        let (index, element) = (self.shape()?, self.shape()?);
        if index.len() > 1 {
            return Err(self.refusal("an array as an index is not supported"));
        }
        let shape = [index, element].concat();
        let bits = flat(&shape).index_width().unwrap_or_default();
        self.limits.check_width(bits as u64, &self.input.name, Place::Line(self.line))?;
        Ok(if shape.len() == 2 { Entry::Sort(flat(&shape)) } else { Entry::Nested(shape) })
    }

    /// Whether the rest of this operator's line names a nested sort or a row.
    pub(super) fn is_nested(&self, keyword: &str) -> bool {
        let ids = match keyword {
            "state" | "input" | "output" => 1,
            "read" | "eq" | "neq" | "init" | "next" => 3,
            "write" | "ite" => 4,
            _ => 0,
        };
        let mut entries = self
            .words
            .clone()
            .take(ids)
            .filter_map(|id| self.entries.get(&id.split(';').next()?.parse().ok()?));
        self.has_nested_sorts
            && entries.any(|entry| matches!(entry, Entry::Nested(_) | Entry::View(_)))
    }

    pub(super) fn parse_nested(&mut self, keyword: &str) -> Result<Entry, Error> {
        if keyword == "output" {
            return self.view(None).map(|_| Entry::Statement);
        }
        let shape = self.shape()?;
        let view = match keyword {
            "state" | "input" => {
                let (op, sort) = self.parse_variable(keyword, flat(&shape))?;
                View::whole(shape.clone(), self.declare(op, sort)?)
            }
            "init" | "next" => return self.parse_nested_update(keyword, &shape),
            "ite" => {
                let condition = self.operand_of(BOOLEAN)?;
                let (then, otherwise) = (self.view(Some(&shape))?, self.view(Some(&shape))?);
                self.choose(condition, then, otherwise)?
            }
            "eq" | "neq" => {
                let left = self.view(None)?;
                let right = self.view(Some(&left.shape))?;
                let same = self.same(&left, &right)?;
                let result = if keyword == "eq" {
                    same
                } else {
                    self.add(Op::Unary(Unary::Not, same), BOOLEAN)?
                };
                View::whole(vec![1], result)
            }
            _ => {
                let array = self.view(None)?;
                let [index, rest @ ..] = &array.shape[..] else {
                    unreachable!("no shape is empty")
                };
                if rest.is_empty() {
                    return Err(self.fault(format!("`{keyword}` does not apply to a word")));
                }
                let index = self.operand_of(Sort::Bits(*index))?;
                match keyword {
                    "read" => self.read(&array, index)?,
                    _ => {
                        let element = self.view(Some(rest))?;
                        self.write(&array, index, &element)?
                    }
                }
            }
        };
        if view.shape != shape {
            return Err(self.fault(format!("`{keyword}` does not give the sort of its line")));
        }
        if view.prefix.is_empty() && !matches!(keyword, "ite" | "write") {
            self.model.nodes[view.node.index()].symbol = self.symbol();
        }
        let is_plain = view.prefix.is_empty() && shape.len() <= 2;
        Ok(if is_plain { Entry::Node(view.node) } else { Entry::View(view) })
    }

    /// An `init` may also be what each row, or each element, starts as.
    fn parse_nested_update(&mut self, keyword: &str, shape: &[usize]) -> Result<Entry, Error> {
        let (state, mut value) = (self.view(Some(shape))?, self.view(None)?);
        let fits =
            if keyword == "init" { shape.ends_with(&value.shape) } else { value.shape == shape };
        if !fits || !state.prefix.is_empty() {
            return Err(self.fault(format!("the operands of `{keyword}` do not fit its sort")));
        }
        let filler = self.model.state(value.node).and_then(|own| own.init);
        if let Some(word) =
            filler.filter(|&init| keyword == "init" && !self.model[init].sort.is_array())
        {
            value = View::whole(vec![self.model[word].sort.width()], word);
        }
        if value.shape.len() == 1 || value.shape == shape && value.prefix.is_empty() {
            return self.update(keyword, state.node, value.node);
        }
        // An `init` must not read its own state, so its cells go over those of one more state, which
        // is never free and so in no witness.
        let blank = if keyword == "next" { state.node } else { self.blank(flat(shape))? };
        let node = self.copy(&View::whole(shape.to_vec(), blank), &value)?;
        self.update(keyword, state.node, node)
    }

    fn blank(&mut self, sort: Sort) -> Result<NodeId, Error> {
        let zero = self.add(Op::Constant(BigUint::ZERO), Sort::Bits(sort.width()))?;
        let node = self.push(Op::State(usize::MAX), sort)?;
        self.blanks.push(State { node, init: Some(zero), next: Some(node) });
        Ok(node)
    }

    fn read(&mut self, array: &View, index: NodeId) -> Result<View, Error> {
        let (shape, prefix) = (array.shape[1..].to_vec(), [&array.prefix[..], &[index]].concat());
        if shape.len() > 1 {
            return Ok(View { shape, node: array.node, prefix, around: array.node });
        }
        let address = self.address(&prefix)?;
        Ok(View::whole(shape.clone(), self.add(Op::Read(array.node, address), flat(&shape))?))
    }

    fn write(&mut self, array: &View, index: NodeId, element: &View) -> Result<View, Error> {
        let node = if element.shape.len() == 1 {
            let address = self.address(&[&array.prefix[..], &[index]].concat())?;
            self.add(Op::Write(array.node, address, element.node), self.model[array.node].sort)?
        } else {
            let row = self.read(array, index)?;
            match self.is_same_place(&row, element) {
                true => element.node,
                false => self.copy(&row, element)?,
            }
        };
        Ok(View { node, ..array.clone() })
    }

    fn choose(
        &mut self,
        condition: NodeId,
        mut then: View,
        mut otherwise: View,
    ) -> Result<View, Error> {
        let is_whole = then.prefix.is_empty() && otherwise.prefix.is_empty();
        if !is_whole && !self.is_same_place(&then, &otherwise) {
            if then.prefix.len() < otherwise.prefix.len() {
                then = View { node: self.copy(&otherwise, &then)?, ..otherwise.clone() };
            } else {
                otherwise = View { node: self.copy(&then, &otherwise)?, ..then.clone() };
            }
        }
        let node =
            self.add(Op::Ite(condition, then.node, otherwise.node), self.model[then.node].sort)?;
        Ok(View { node, ..then })
    }

    fn same(&mut self, left: &View, right: &View) -> Result<NodeId, Error> {
        if left.prefix.is_empty() && right.prefix.is_empty() || self.is_same_place(left, right) {
            return self.add(Op::SameArrays(left.node, right.node), BOOLEAN);
        }
        let mut same = self.add(Op::Constant(1u8.into()), BOOLEAN)?;
        for cell in self.cells(left)? {
            let (a, b) = (self.read_cell(left, cell)?, self.read_cell(right, cell)?);
            let here = self.add(Op::Binary(Binary::Eq, a, b), BOOLEAN)?;
            same = self.add(Op::Binary(Binary::And, same, here), BOOLEAN)?;
        }
        Ok(same)
    }

    /// Whether the two flat arrays differ only under one prefix, which both views have.
    fn is_same_place(&self, a: &View, b: &View) -> bool {
        let is_same = |(&a, &b): (&NodeId, &NodeId)| {
            a == b
                || matches!(self.model[a].op, Op::Constant(_))
                    && self.model[a].op == self.model[b].op
        };
        a.around == b.around
            && a.prefix.len() == b.prefix.len()
            && a.prefix.iter().zip(&b.prefix).all(is_same)
    }

    /// The flat array of `target`, with the cells of `source` in its place, repeated if fewer.
    fn copy(&mut self, target: &View, source: &View) -> Result<NodeId, Error> {
        let mut node = target.node;
        for cell in self.cells(target)? {
            let (address, element) =
                (self.cell_address(target, cell)?, self.read_cell(source, cell)?);
            node = self.add(Op::Write(node, address, element), self.model[node].sort)?;
        }
        Ok(node)
    }

    fn cells(&self, view: &View) -> Result<std::ops::Range<usize>, Error> {
        match view.address_bits() {
            bits @ ..=MOST_BITS_CELL_BY_CELL => Ok(0..1 << bits),
            bits => Err(self.refusal(format!(
                "this moves or compares a whole row of an array of arrays, which is supported up to \
                 {MOST_BITS_CELL_BY_CELL} address bits, and it has {bits}"
            ))),
        }
    }

    fn cell_address(&mut self, view: &View, cell: usize) -> Result<NodeId, Error> {
        let bits = view.address_bits();
        let own = self.add(Op::Constant((cell % (1 << bits)).into()), Sort::Bits(bits))?;
        self.address(&[&view.prefix[..], &[own]].concat())
    }

    fn read_cell(&mut self, view: &View, cell: usize) -> Result<NodeId, Error> {
        let address = self.cell_address(view, cell)?;
        self.add(Op::Read(view.node, address), Sort::Bits(self.model[view.node].sort.width()))
    }

    fn address(&mut self, indices: &[NodeId]) -> Result<NodeId, Error> {
        indices[1..].iter().try_fold(indices[0], |high, &low| {
            let width = self.model[high].sort.width() + self.model[low].sort.width();
            self.add(Op::Binary(Binary::Concat, high, low), Sort::Bits(width))
        })
    }

    /// The next word's entry, if it is of the kind that `pick` takes.
    fn take<T>(&mut self, pick: impl Fn(&Entry) -> Option<T>) -> Option<T> {
        let id = self.words.clone().next()?.split(';').next()?.parse().ok()?;
        let picked = pick(self.entries.get(&id)?)?;
        self.word("an id").ok().map(|_| picked)
    }

    fn shape(&mut self) -> Result<Shape, Error> {
        match self
            .take(|entry| if let Entry::Nested(shape) = entry { Some(shape.clone()) } else { None })
        {
            Some(shape) => Ok(shape),
            None => self.sort().map(shape_of),
        }
    }

    fn view(&mut self, expected: Option<&[usize]>) -> Result<View, Error> {
        let view = match self
            .take(|entry| if let Entry::View(view) = entry { Some(view.clone()) } else { None })
        {
            Some(view) => view,
            None => {
                self.operand().map(|node| View::whole(shape_of(self.model[node].sort), node))?
            }
        };
        match expected {
            Some(shape) if shape != view.shape => Err(self.fault("an operand has the wrong sort")),
            _ => Ok(view),
        }
    }

    fn refusal(&self, cause: impl Into<String>) -> Error {
        Error::unsupported(&self.input.name, Place::Line(self.line), cause)
    }
}

impl View {
    fn whole(shape: Shape, node: NodeId) -> Self {
        Self { shape, node, prefix: Vec::new(), around: node }
    }

    fn address_bits(&self) -> usize {
        flat(&self.shape).index_width().unwrap_or_default()
    }
}
