//! The values of words and arrays, and the values that a witness gives.

use std::collections::{BTreeMap, BTreeSet};

use num_bigint::BigUint;
use rpds::RedBlackTreeMap;

/// The value of a node. An array costs only the cells that were set, however wide its addresses.
#[derive(Clone, Debug, Default)]
pub(crate) struct Value {
    /// A word's value; for an array, the value at every address that has no cell.
    pub(crate) word: BigUint,
    /// A persistent map, so that a write does not copy the array.
    cells: Option<RedBlackTreeMap<BigUint, BigUint>>,
}

impl From<BigUint> for Value {
    fn from(word: BigUint) -> Self {
        Self { word, cells: None }
    }
}

impl Value {
    pub(crate) fn is_true(&self) -> bool {
        self.word != BigUint::ZERO
    }

    /// The cell at an address, if one was set.
    pub(crate) fn cell(&self, address: &BigUint) -> Option<&BigUint> {
        self.cells.as_ref()?.get(address)
    }

    pub(crate) fn read(&self, address: &BigUint) -> &BigUint {
        self.cell(address).unwrap_or(&self.word)
    }

    /// The word itself, or with an address the element of an array.
    pub(crate) fn word_or_cell(&self, address: Option<&BigUint>) -> &BigUint {
        address.map_or(&self.word, |address| self.read(address))
    }

    pub(super) fn write(&self, address: &BigUint, element: &BigUint) -> Self {
        let mut cells = self.cells.clone().unwrap_or_default();
        cells.insert_mut(address.clone(), element.clone());
        Self { word: self.word.clone(), cells: Some(cells) }
    }

    /// Whether two words, or two arrays with addresses of this width, are equal.
    pub(crate) fn equals(&self, other: &Self, index_width: Option<usize>) -> bool {
        let set = self.cells.iter().chain(&other.cells).flat_map(|cells| cells.keys());
        let addresses: BTreeSet<&BigUint> = set.collect();
        let all_set =
            index_width.is_some_and(|width| addresses.len().checked_ilog2() == Some(width as u32));
        (all_set || self.word == other.word)
            && addresses.iter().all(|address| self.read(address) == other.read(address))
    }

    /// All of it, as a witness would say it.
    pub(crate) fn given(&self) -> Given {
        let cells = self.cells.iter().flatten().map(|(at, cell)| (at.clone(), cell.clone()));
        Given { word: Some(self.word.clone()), cells: cells.collect() }
    }

    /// A quick test that may miss equal arrays.
    pub(super) fn is_copy_of(&self, other: &Self) -> bool {
        self.word == other.word
            && match (&self.cells, &other.cells) {
                (Some(ours), Some(theirs)) => ours.ptr_eq(theirs),
                (ours, theirs) => ours.is_none() && theirs.is_none(),
            }
    }
}

/// What a witness says of one input or state in one step. What it leaves out is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Given {
    /// A word's value; for an array, the value at every address that has no cell.
    pub(crate) word: Option<BigUint>,
    pub(crate) cells: BTreeMap<BigUint, BigUint>,
}

impl From<BigUint> for Given {
    fn from(word: BigUint) -> Self {
        Self { word: Some(word), cells: BTreeMap::new() }
    }
}

impl Given {
    pub(super) fn value(&self) -> Value {
        let filled = Value::from(self.word.clone().unwrap_or_default());
        self.cells.iter().fold(filled, |array, (address, element)| array.write(address, element))
    }

    /// Whether all that it says is true of a value.
    pub(crate) fn describes(&self, value: &Value, index_width: Option<usize>) -> bool {
        match &self.word {
            Some(_) => self.value().equals(value, index_width),
            None => self.cells.iter().all(|(address, element)| value.read(address) == element),
        }
    }
}
