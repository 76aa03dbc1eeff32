//! The arrays of one memory, as terms over the cells that are kept.
//!
//! An expanded memory keeps every cell, and is exact. A tracked one keeps the cells at a few
//! addresses that never change; any other cell reads as new inputs, which can always be chosen to
//! give the real value. Either way a read looks through the writes of its own step exactly.
//!
//! A symbolic memory keeps no cell, and hands its terms to the system, for unrollings to read.

use rustc_hash::{FxHashMap, FxHashSet};

use super::circuit::Circuit;
use super::words::{GATES_FOR_A_BIT, Word};
use crate::circuit::arithmetic::{is_constant, mux};
use crate::circuit::{Aig, Array, Arrays, Lit, Read, Shape};
use crate::error::Error;
use crate::stress::shrunk;

/// An untracked read is compared with at most this many earlier ones, to keep the circuit linear.
const MOST_PEERS: usize = 16;

/// The position of a term in its memory. A term's parts come before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct TermId(usize);

#[derive(Clone)]
enum Term {
    /// The cells that are kept, one after the other.
    Cells(Word),
    /// One element at every address.
    Filled(Word),
    /// Each bit of the element is written only if its bit of the mask is set.
    Write {
        base: TermId,
        address: Word,
        mask: Word,
        element: Word,
    },
    Ite(Lit, TermId, TermId),
}

/// An address at which two arrays were compared, and their elements there.
#[derive(Clone, Debug)]
pub(super) struct Probe {
    pub(super) address: Word,
    pub(super) elements: [Word; 2],
}

pub(super) struct Memory {
    index_width: usize,
    width: usize,
    /// The tracked addresses, if it is not expanded. Of two that are equal, the first counts.
    slots: Option<Vec<Word>>,
    terms: Vec<Term>,
    reads: FxHashMap<(TermId, Word), Word>,
    /// For each `Cells` term, the addresses and results of the reads that may miss every slot.
    loose_reads: FxHashMap<TermId, Vec<(Word, Word)>>,
    /// If it is symbolic, the `init` and the `next` of each `Cells` term that has them.
    pub(super) links: Option<FxHashMap<TermId, [Option<TermId>; 2]>>,
}

impl Memory {
    pub(super) fn new(index_width: usize, width: usize, slots: Option<Vec<Word>>) -> Self {
        let (terms, reads, loose_reads) = Default::default();
        Self { index_width, width, slots, terms, reads, loose_reads, links: None }
    }

    /// Adds the terms and the reads of a symbolic memory to a system's.
    pub(super) fn export(&self, arrays: &mut Arrays) {
        let (Some(links), first) = (&self.links, arrays.terms.len()) else { return };
        let place = |id: TermId| first + id.0;
        for (id, term) in self.terms.iter().enumerate().map(|(at, term)| (TermId(at), term)) {
            let [init, next] = links.get(&id).copied().unwrap_or_default().map(|id| id.map(place));
            arrays.terms.push(match term {
                Term::Cells(_) => Array::State { init, next },
                Term::Filled(element) => Array::Filled(element.to_vec()),
                &Term::Ite(condition, a, b) => Array::Ite(condition, place(a), place(b)),
                Term::Write { base, address, mask, element } => Array::Write {
                    base: place(*base),
                    address: address.to_vec(),
                    mask: mask.to_vec(),
                    element: element.to_vec(),
                },
            });
            for (address, data) in self.loose_reads.get(&id).into_iter().flatten() {
                arrays.reads.push(Read {
                    array: place(id),
                    address: address.to_vec(),
                    data: data.to_vec(),
                });
            }
        }
    }

    pub(super) fn slots(&self) -> Option<&[Word]> {
        self.slots.as_deref()
    }

    /// The number of bits that are kept of each array.
    pub(super) fn bits(&self) -> usize {
        self.width * self.slots.as_ref().map_or_else(|| 1 << self.index_width, Vec::len)
    }

    pub(super) fn array(&mut self, cells: Word) -> TermId {
        self.add(Term::Cells(cells))
    }

    pub(super) fn filled(&mut self, element: Word) -> TermId {
        self.add(Term::Filled(element))
    }

    /// A write. Bits that are put back as they were read, which is how Yosys spells a masked
    /// write, become a mask, so that the read drops out of the circuit.
    pub(super) fn write(
        &mut self,
        aig: &Aig,
        base: TermId,
        address: Word,
        element: Word,
    ) -> TermId {
        let (mask, element): (Vec<Lit>, Vec<Lit>) = match self.reads.get(&(base, address.clone())) {
            Some(old) => {
                element.iter().zip(&**old).map(|(&new, &old)| unmask(aig, new, old)).unzip()
            }
            None => (vec![Lit::TRUE; self.width], element.to_vec()),
        };
        self.add(Term::Write { base, address, mask: mask.into(), element: element.into() })
    }

    /// A choice. One between an array and a write to it becomes a write with an enable.
    pub(super) fn choose(&mut self, aig: &mut Aig, condition: Lit, a: TermId, b: TermId) -> TermId {
        if condition.is_constant() || a == b {
            return if condition == Lit::TRUE { a } else { b };
        }
        for (enable, written, other) in [(condition, a, b), (!condition, b, a)] {
            if let Term::Write { base, address, mask, element } = self.terms[written.0].clone()
                && base == other
            {
                let mask = mask.iter().map(|&bit| aig.and(bit, enable)).collect();
                return self.add(Term::Write { base, address, mask, element });
            }
        }
        self.add(Term::Ite(condition, a, b))
    }

    pub(super) fn read(
        &mut self,
        circuit: &mut Circuit,
        array: TermId,
        at: &Word,
    ) -> Result<Word, Error> {
        let mut elements: FxHashMap<TermId, Word> = FxHashMap::default();
        for id in self.parts(array, |id| self.reads.contains_key(&(id, at.clone()))) {
            circuit.reserve(GATES_FOR_A_BIT * (self.width + self.index_width) as u64)?;
            let aig = &mut circuit.system.aig;
            let element = match (self.reads.get(&(id, at.clone())), self.terms[id.0].clone()) {
                (Some(element), _) => element.clone(),
                (_, Term::Filled(element)) => element,
                (_, Term::Ite(condition, a, b)) => {
                    mux(aig, condition, &elements[&a], &elements[&b]).into()
                }
                (_, Term::Write { base, address, mask, element }) => {
                    let (hit, mut cell) = (aig.all_equal(&address, at), elements[&base].to_vec());
                    overwrite(aig, &mut cell, hit, &mask, &element);
                    cell.into()
                }
                (_, Term::Cells(cells)) => {
                    let element: Word = self.read_cells(circuit, id, &cells, at)?.into();
                    self.reads.insert((id, at.clone()), element.clone());
                    element
                }
            };
            elements.insert(id, element);
        }
        circuit.keep(self.width)?;
        self.reads.insert((array, at.clone()), elements[&array].clone());
        Ok(elements[&array].clone())
    }

    /// The cells that are kept of an array, one after the other.
    pub(super) fn cells(&self, circuit: &mut Circuit, array: TermId) -> Result<Vec<Lit>, Error> {
        let parts = self.parts(array, |_| false);
        let mut uses: FxHashMap<TermId, usize> = FxHashMap::default();
        for operand in parts.iter().flat_map(|&id| self.operands(id)) {
            *uses.entry(operand).or_default() += 1;
        }
        let mut done: FxHashMap<TermId, Vec<Lit>> = FxHashMap::default();
        for id in parts {
            circuit.reserve(4 * self.bits() as u64 + (done.len() * self.bits() / 4) as u64)?;
            let aig = &mut circuit.system.aig;
            // The last user takes the cells over, so that a chain of writes works in place.
            let mut take = |operand: TermId| {
                let left = uses.entry(operand).and_modify(|count| *count -= 1).or_default();
                if *left == 0 { done.remove(&operand) } else { done.get(&operand).cloned() }
                    .unwrap_or_default()
            };
            let cells = match &self.terms[id.0] {
                Term::Cells(cells) => cells.to_vec(),
                Term::Filled(element) => element.repeat(self.bits() / self.width),
                Term::Ite(condition, a, b) => mux(aig, *condition, &take(*a), &take(*b)),
                Term::Write { base, address, mask, element } => {
                    let mut cells = take(*base);
                    for (cell, hit) in self.hits(aig, address) {
                        let cell = &mut cells[cell * self.width..][..self.width];
                        overwrite(aig, cell, hit, mask, element);
                    }
                    cells
                }
            };
            done.insert(id, cells);
        }
        Ok(done.remove(&array).unwrap_or_default())
    }

    /// Whether two arrays are equal. Tracked ones are compared at the returned probes: first at a
    /// free address, which can be chosen where they differ, then at the slots and the writes.
    pub(super) fn equal(
        &mut self,
        circuit: &mut Circuit,
        [a, b]: [TermId; 2],
    ) -> Result<(Lit, Vec<Probe>), Error> {
        let Some(slots) = &self.slots else {
            let (a, b) = (self.cells(circuit, a)?, self.cells(circuit, b)?);
            return Ok((circuit.system.aig.all_equal(&a, &b), Vec::new()));
        };
        let parts = [a, b].into_iter().flat_map(|array| self.parts(array, |_| false));
        let written = parts.filter_map(|id| match &self.terms[id.0] {
            Term::Write { address, .. } => Some(address.clone()),
            _ => None,
        });
        let mut addresses = vec![circuit.inputs(self.index_width)?];
        addresses.extend(slots.iter().cloned().chain(written.take(shrunk(MOST_PEERS))));
        let (mut equal, mut probes) = (Lit::TRUE, Vec::new());
        for address in addresses {
            let elements = [self.read(circuit, a, &address)?, self.read(circuit, b, &address)?];
            let here = circuit.system.aig.all_equal(&elements[0], &elements[1]);
            equal = circuit.system.aig.and(equal, here);
            probes.push(Probe { address, elements });
        }
        Ok((equal, probes))
    }

    fn add(&mut self, term: Term) -> TermId {
        self.terms.push(term);
        TermId(self.terms.len() - 1)
    }

    fn operands(&self, id: TermId) -> Vec<TermId> {
        match self.terms[id.0] {
            Term::Cells(_) | Term::Filled(_) => Vec::new(),
            Term::Write { base, .. } => vec![base],
            Term::Ite(_, a, b) => vec![a, b],
        }
    }

    /// The terms that an array is made of, down to those that are `known`, each after its parts.
    fn parts(&self, array: TermId, known: impl Fn(TermId) -> bool) -> Vec<TermId> {
        let (mut seen, mut pending) = (FxHashSet::default(), vec![array]);
        while let Some(id) = pending.pop() {
            if seen.insert(id) && !known(id) {
                pending.extend(self.operands(id));
            }
        }
        let mut parts: Vec<TermId> = seen.into_iter().collect();
        parts.sort_unstable();
        parts
    }

    /// The kept cells that an address may select, each with the condition that it does.
    fn hits(&self, aig: &mut Aig, address: &[Lit]) -> Vec<(usize, Lit)> {
        if let Some(slots) = &self.slots {
            return slots.iter().map(|slot| aig.all_equal(slot, address)).enumerate().collect();
        }
        let mut hits = vec![(0, Lit::TRUE)];
        for &bit in address.iter().rev() {
            let halves = hits.iter().flat_map(|&(cell, hit)| {
                [(2 * cell, aig.and(hit, !bit)), (2 * cell + 1, aig.and(hit, bit))]
            });
            hits = halves.filter(|&(_, hit)| hit != Lit::FALSE).collect();
        }
        hits
    }

    fn read_cells(
        &mut self,
        circuit: &mut Circuit,
        id: TermId,
        cells: &[Lit],
        address: &Word,
    ) -> Result<Vec<Lit>, Error> {
        let Some(slots) = &self.slots else {
            circuit.reserve(if is_constant(address) { 0 } else { 3 * cells.len() as u64 })?;
            return Ok(select(&mut circuit.system.aig, cells, address));
        };
        let compared = (slots.len() + shrunk(MOST_PEERS)) * (self.width + self.index_width);
        circuit.reserve(GATES_FOR_A_BIT * compared as u64)?;
        let mut element = circuit.inputs(self.width)?.to_vec();
        let aig = &mut circuit.system.aig;
        let most = if self.links.is_some() { 0 } else { shrunk(MOST_PEERS) };
        let peers = self.loose_reads.entry(id).or_default();
        let recent = peers.iter().rev().take(most).map(|(at, cell)| (at, &cell[..]));
        for (at, cell) in recent.chain(slots.iter().zip(cells.chunks(self.width)).rev()) {
            let hit = aig.all_equal(at, address);
            element = mux(aig, hit, cell, &element);
        }
        peers.push((address.clone(), element.as_slice().into()));
        Ok(element)
    }
}

/// The cell at an address, by a tree of multiplexers. It recurses once for each address bit of an
/// expanded memory.
fn select(aig: &mut Aig, cells: &[Lit], address: &[Lit]) -> Vec<Lit> {
    let Some((&top, rest)) = address.split_last() else { return cells.to_vec() };
    let (low, high) = cells.split_at(cells.len() / 2);
    if top.is_constant() {
        return select(aig, if top == Lit::TRUE { high } else { low }, rest);
    }
    let (low, high) = (select(aig, low, rest), select(aig, high, rest));
    mux(aig, top, &high, &low)
}

fn overwrite(aig: &mut Aig, cell: &mut [Lit], hit: Lit, mask: &[Lit], element: &[Lit]) {
    for ((old, &enable), &new) in cell.iter_mut().zip(mask).zip(element) {
        let taken = aig.and(hit, enable);
        *old = aig.mux(taken, new, *old);
    }
}

/// A bit as `if mask { value } else { old }`: the mask and the value.
fn unmask(aig: &Aig, new: Lit, old: Lit) -> (Lit, Lit) {
    let signed = |lit: Lit| lit.negate_if(new.is_negated());
    match aig.shape(new.node()) {
        _ if new == old => (Lit::FALSE, Lit::FALSE),
        Shape::Mux(mask, value, kept) if signed(kept) == old => (mask, signed(value)),
        Shape::Mux(keep, kept, value) if signed(kept) == old => (!keep, signed(value)),
        Shape::And(kept, keep) | Shape::And(keep, kept) if signed(kept) == old => {
            (!keep, signed(Lit::FALSE))
        }
        _ => (Lit::TRUE, new),
    }
}
