//! Copies the cones of literals from one graph into another, with leaves replaced.
//!
//! Only what is asked for is copied, each node once, and without recursion.

use rustc_hash::FxHashMap;

use super::{Aig, Lit, Node};

const UNSET: Lit = Lit::from_code(u32::MAX);

/// A partial map from the nodes of a source graph to literals of a target graph.
#[derive(Clone, Debug)]
pub(crate) struct Substitution {
    images: Vec<Lit>,
}

impl Substitution {
    pub(crate) fn new(source: &Aig) -> Self {
        let mut images = vec![UNSET; source.len()];
        images[0] = Lit::FALSE;
        Self { images }
    }

    pub(crate) fn set(&mut self, from: Lit, to: Lit) {
        self.images[from.index()] = to.negate_if(from.is_negated());
    }

    pub(crate) fn set_all(&mut self, from: impl IntoIterator<Item = Lit>, to: &[Lit]) {
        for (from, &to) in from.into_iter().zip(to) {
            self.set(from, to);
        }
    }

    /// The image of a literal that has been set or copied.
    pub(crate) fn get(&self, lit: Lit) -> Option<Lit> {
        let image = self.images[lit.index()];
        (image != UNSET).then(|| image.negate_if(lit.is_negated()))
    }

    /// Copies the cone of `root`. A leaf that was given no image becomes a new leaf.
    pub(crate) fn copy(&mut self, source: &Aig, target: &mut Aig, root: Lit) -> Lit {
        if let Some(image) = self.get(root) {
            return image;
        }
        let mut pending = vec![root.node()];
        while let Some(&node) = pending.last() {
            let image = match source.operands(node) {
                None => target.leaf(),
                Some([a, b]) => match (self.get(a), self.get(b)) {
                    (Some(Lit::FALSE), _) | (_, Some(Lit::FALSE)) => Lit::FALSE,
                    (Some(a), Some(b)) => target.and(a, b),
                    (first, _) => {
                        pending.push(if first.is_none() { a } else { b }.node());
                        continue;
                    }
                },
            };
            self.images[node.index()] = image;
            pending.pop();
        }
        self.images[root.index()].negate_if(root.is_negated())
    }

    pub(crate) fn copy_all(
        &mut self,
        source: &Aig,
        target: &mut Aig,
        roots: impl IntoIterator<Item = Lit>,
    ) -> Vec<Lit> {
        roots.into_iter().map(|root| self.copy(source, target, root)).collect()
    }
}

impl Aig {
    /// A copy of `root` in this same graph, with the nodes that are in `images` replaced. The map
    /// also remembers what was copied, for later calls.
    pub(crate) fn substitute(&mut self, root: Lit, images: &mut FxHashMap<Node, Lit>) -> Lit {
        let image = |images: &FxHashMap<Node, Lit>, lit: Lit| {
            Some(images.get(&lit.node())?.negate_if(lit.is_negated()))
        };
        let mut pending = Vec::new();
        loop {
            let node = match (pending.last(), image(images, root)) {
                (_, Some(image)) => return image,
                (Some(&node), _) => node,
                (None, _) => root.node(),
            };
            let copy = match self
                .operands(node)
                .map(|[a, b]| (a, b, image(images, a), image(images, b)))
            {
                None => node.lit(),
                Some((.., Some(Lit::FALSE), _) | (.., Some(Lit::FALSE))) => Lit::FALSE,
                Some((.., Some(a), Some(b))) => self.and(a, b),
                Some((a, b, first, _)) => {
                    pending.push(if first.is_none() { a } else { b }.node());
                    continue;
                }
            };
            images.insert(node, copy);
            pending.pop();
        }
    }
}
