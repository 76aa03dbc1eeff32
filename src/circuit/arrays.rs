//! Memories that stay memories, beside the bits of a system.
//!
//! The data of a read are inputs of the system. An unrolling gives them their true value; to all
//! else they are free, which is an abstraction.

use super::Lit;

/// An array in one step. Its parts are positions among the terms.
#[derive(Clone, Debug)]
pub(crate) enum Array {
    /// It is free in step 0 without `init`, and in each later step without `next`.
    State {
        init: Option<usize>,
        next: Option<usize>,
    },
    /// One element at every address.
    Filled(Vec<Lit>),
    /// Each bit of the element is written only if its bit of the mask is set.
    Write {
        base: usize,
        address: Vec<Lit>,
        mask: Vec<Lit>,
        element: Vec<Lit>,
    },
    Ite(Lit, usize, usize),
}

#[derive(Clone, Debug)]
pub(crate) struct Read {
    pub(crate) array: usize,
    pub(crate) address: Vec<Lit>,
    pub(crate) data: Vec<Lit>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Arrays {
    pub(crate) terms: Vec<Array>,
    pub(crate) reads: Vec<Read>,
}

impl Arrays {
    pub(crate) fn is_empty(&self) -> bool {
        self.reads.is_empty()
    }

    /// Every signal that they use. A pass keeps them all, so that a trace has every read.
    pub(crate) fn signals(&self) -> Vec<Lit> {
        let mut signals = Vec::new();
        self.mapped(|lit| {
            signals.push(lit);
            lit
        });
        signals
    }

    /// The same arrays over other signals.
    pub(crate) fn mapped(&self, mut image: impl FnMut(Lit) -> Lit) -> Self {
        let mut copy = self.clone();
        let mut map = |word: &mut [Lit]| word.iter_mut().for_each(|lit| *lit = image(*lit));
        for term in &mut copy.terms {
            match term {
                Array::State { .. } => {}
                Array::Filled(element) => map(element),
                Array::Write { address, mask, element, .. } => {
                    [address, mask, element].into_iter().for_each(|word| map(word));
                }
                Array::Ite(condition, ..) => map(std::slice::from_mut(condition)),
            }
        }
        copy.reads
            .iter_mut()
            .flat_map(|read| [&mut read.address, &mut read.data])
            .for_each(|word| map(word));
        copy
    }
}
