//! What a read of an array gives, by the definition of each kind of term.
//!
//! The engines have their own reads over writes, which this must not share: it checks them.

use rustc_hash::FxHashMap;

use super::frame::Frame;
use super::prover::Prover;
use crate::circuit::{Array, Lit, Read};
use crate::sat::Stopped;

/// A term in a step.
type Place = (usize, usize);

/// The arrays of one unrolling.
pub(super) struct Contents<'a> {
    terms: &'a [Array],
    is_from_reset: bool,
    /// By address, the elements that have been worked out.
    known: FxHashMap<Vec<Lit>, FxHashMap<Place, Vec<Lit>>>,
    /// For an array that may hold anything, each address that was read, with its element.
    free: FxHashMap<Place, Vec<[Vec<Lit>; 2]>>,
}

impl<'a> Contents<'a> {
    pub(super) fn new(terms: &'a [Array], is_from_reset: bool) -> Self {
        Self { terms, is_from_reset, known: FxHashMap::default(), free: FxHashMap::default() }
    }

    /// The data of a read in a step.
    pub(super) fn element(
        &mut self,
        prover: &mut Prover,
        frames: &mut [Frame],
        read: &Read,
        step: usize,
    ) -> Result<Vec<Lit>, Stopped> {
        let at = frames[step].all(prover, read.address.iter().copied());
        let mut known = self.known.remove(&at).unwrap_or_default();
        let mut pending = vec![(read.array, step)];
        while let Some(&place) = pending.last() {
            let parts = self.parts(place);
            if let Some(&missing) = parts.iter().find(|part| !known.contains_key(part)) {
                pending.push(missing);
                continue;
            }
            if !known.contains_key(&place) {
                prover.spend_on(3 * (at.len() + read.data.len()))?;
                let parts = Vec::from_iter(parts.iter().map(|part| &known[part][..]));
                let frame = &mut frames[place.1];
                let element = self.combine((prover, frame), place, &at, &parts, read.data.len());
                known.insert(place, element);
            }
            pending.pop();
        }
        let element = known[&(read.array, step)].clone();
        self.known.insert(at, known);
        Ok(element)
    }

    /// The arrays that one is made of.
    fn parts(&self, (term, step): Place) -> Vec<Place> {
        match self.terms[term] {
            Array::State { next: Some(next), .. } if step > 0 => vec![(next, step - 1)],
            Array::State { init: Some(init), .. } if step == 0 && self.is_from_reset => {
                vec![(init, 0)]
            }
            Array::State { .. } | Array::Filled(_) => Vec::new(),
            Array::Write { base, .. } => vec![(base, step)],
            Array::Ite(_, then, otherwise) => vec![(then, step), (otherwise, step)],
        }
    }

    /// An array's element at an address, from those of its parts.
    fn combine(
        &mut self,
        (prover, frame): (&mut Prover, &mut Frame),
        place: Place,
        at: &[Lit],
        parts: &[&[Lit]],
        width: usize,
    ) -> Vec<Lit> {
        match (&self.terms[place.0], parts) {
            (Array::State { .. }, [same]) => same.to_vec(),
            (Array::State { .. }, _) => {
                let (aig, earlier) = (prover.aig(), self.free.entry(place).or_default());
                let mut element = aig.leaves(width);
                for [address, seen] in &*earlier {
                    let is_same = aig.all_equal(address, at);
                    (0..width)
                        .for_each(|bit| element[bit] = aig.mux(is_same, seen[bit], element[bit]));
                }
                earlier.push([at.to_vec(), element.clone()]);
                element
            }
            (Array::Filled(element), _) => frame.all(prover, element.iter().copied()),
            (Array::Write { address, mask, element, .. }, _) => {
                let [address, mask, new] =
                    [address, mask, element].map(|word| frame.all(prover, word.iter().copied()));
                let aig = prover.aig();
                let is_same = aig.all_equal(&address, at);
                let bit = |bit: usize| {
                    let is_written = aig.and(is_same, mask[bit]);
                    aig.mux(is_written, new[bit], parts[0][bit])
                };
                (0..width).map(bit).collect()
            }
            (&Array::Ite(condition, ..), _) => {
                let condition = frame.at(prover, condition);
                (0..width)
                    .map(|bit| prover.aig().mux(condition, parts[0][bit], parts[1][bit]))
                    .collect()
            }
        }
    }
}
