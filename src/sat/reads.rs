//! The reads of an unrolling's arrays, at a cost that follows the accesses and not the size.
//!
//! A read looks back over the writes before it (Velev, Bryant and Jain, "Efficient Modeling of
//! Memory Arrays in Symbolic Simulation"). One that reaches free contents takes the value of the
//! first earlier read at the same address, and is otherwise free.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::circuit::{Aig, Array, Lit, Node, Substitution};

type Word = Rc<[Lit]>;
/// A term in a step.
type Place = (usize, usize);
/// Signals of the system, each in a step, that must be copied first.
pub(super) type Missing = Vec<(Node, usize)>;

#[derive(Default)]
pub(super) struct Reads {
    known: FxHashMap<Word, FxHashMap<Place, Word>>,
    /// For free contents, the addresses that have been read, and the leaves made for each.
    free: FxHashMap<Place, Vec<(Word, Word)>>,
    /// The bits that have been compared or chosen, for the estimates of work and memory.
    pub(super) bits: usize,
}

/// The images of some signals in a step.
pub(super) fn images(frames: &[Substitution], lits: &[Lit], step: usize) -> Result<Word, Missing> {
    let frame = &frames[step];
    let missing =
        || lits.iter().filter(|&&lit| frame.get(lit).is_none()).map(|lit| (lit.node(), step));
    lits.iter().map(|&lit| frame.get(lit)).collect::<Option<_>>().ok_or_else(|| missing().collect())
}

impl Reads {
    /// The element at an address. With `is_reset`, step 0 has the arrays' initial contents.
    pub(super) fn element(
        &mut self,
        (terms, frames, is_reset): (&[Array], &[Substitution], bool),
        aig: &mut Aig,
        place: Place,
        (at, width): (Word, usize),
    ) -> Result<Word, Missing> {
        let known = self.known.entry(Rc::clone(&at)).or_default();
        let mut pending = vec![place];
        while let Some(&(term, step)) = pending.last() {
            let word = |lits: &[Lit]| images(frames, lits, step);
            let part = |place: Place| known.get(&place).cloned().ok_or(place);
            let element = match (known.get(&(term, step)), &terms[term]) {
                (Some(element), _) => Ok(Rc::clone(element)),
                (_, &Array::State { next: Some(next), .. }) if step > 0 => part((next, step - 1)),
                (_, &Array::State { init: Some(init), .. }) if step == 0 && is_reset => {
                    part((init, 0))
                }
                (_, Array::State { .. }) => {
                    let earlier = self.free.entry((term, step)).or_default();
                    self.bits += earlier.len() * (at.len() + width);
                    Ok(read_free(aig, earlier, &at, width))
                }
                (_, Array::Filled(element)) => Ok(word(element)?),
                (_, &Array::Ite(condition, a, b)) => match word(&[condition])?[0] {
                    Lit::TRUE => part((a, step)),
                    Lit::FALSE => part((b, step)),
                    condition => part((a, step)).and_then(|a| {
                        Ok(choose(aig, &vec![condition; width], &a, &part((b, step))?))
                    }),
                },
                (_, Array::Write { base, address, mask, element }) => {
                    let hit = aig.all_equal(&word(address)?, &at);
                    let taken: Vec<Lit> =
                        word(mask)?.iter().map(|&bit| aig.and(hit, bit)).collect();
                    if taken.iter().all(|&bit| bit == Lit::FALSE) {
                        part((*base, step))
                    } else if taken.iter().all(|&bit| bit == Lit::TRUE) {
                        Ok(word(element)?)
                    } else {
                        let element = word(element)?;
                        part((*base, step)).map(|old| choose(aig, &taken, &element, &old))
                    }
                }
            };
            match element {
                Ok(element) => {
                    self.bits += at.len() + width;
                    known.insert((term, step), element);
                    pending.pop();
                }
                Err(part) => pending.push(part),
            }
        }
        Ok(Rc::clone(&known[&place]))
    }
}

fn choose(aig: &mut Aig, conditions: &[Lit], then: &[Lit], otherwise: &[Lit]) -> Word {
    (0..then.len()).map(|bit| aig.mux(conditions[bit], then[bit], otherwise[bit])).collect()
}

fn read_free(aig: &mut Aig, earlier: &mut Vec<(Word, Word)>, at: &Word, width: usize) -> Word {
    let mut element: Word = aig.leaves(width).into();
    for (address, other) in earlier.iter() {
        let hit = aig.all_equal(address, at);
        element = choose(aig, &vec![hit; width], other, &element);
    }
    earlier.push((Rc::clone(at), Rc::clone(&element)));
    element
}
