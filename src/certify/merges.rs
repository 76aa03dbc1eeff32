//! Rewrites literals by what is known to be equal, so that equal logic hashes to the same gates.
//!
//! A rewritten literal has the value of the original wherever all merges so far hold.

use rustc_hash::FxHashMap;

use crate::circuit::{Aig, Lit, Node};

#[derive(Default)]
pub(super) struct Merges {
    /// The literal that took a node's place. Following these always ends.
    replacements: FxHashMap<Node, Lit>,
    /// For each node, what it was rewritten to when it was first met.
    rewritten: Vec<Option<Lit>>,
}

impl Merges {
    /// Notes that two literals are equal. A leaf or the constant stays, or else the older gate.
    pub(super) fn merge(&mut self, aig: &Aig, left: Lit, right: Lit) {
        let mut pair = [left, right].map(|lit| self.representative(lit));
        pair.sort_unstable_by_key(|lit| (aig.operands(lit.node()).is_some(), lit.node()));
        let [kept, replaced] = pair;
        if kept.node() != replaced.node() {
            self.replacements.insert(replaced.node(), kept.negate_if(replaced.is_negated()));
        }
    }

    pub(super) fn rewrite(&mut self, aig: &mut Aig, root: Lit) -> Lit {
        self.rewritten.resize(aig.len(), None);
        let mut pending = vec![root.node()];
        loop {
            if let Some(image) = self.image(root) {
                return image;
            }
            let node = *pending.last().expect("the root is pending until it has an image");
            let image = match aig.operands(node).map(|pair| pair.map(|lit| (lit, self.image(lit))))
            {
                None => node.lit(),
                Some([(_, Some(a)), (_, Some(b))]) => aig.and(a, b),
                Some([(missing, None), _] | [_, (missing, None)]) => {
                    pending.push(missing.node());
                    continue;
                }
            };
            self.rewritten[node.index()] = Some(image);
            pending.pop();
        }
    }

    fn image(&self, lit: Lit) -> Option<Lit> {
        Some(self.representative(self.rewritten[lit.index()]?.negate_if(lit.is_negated())))
    }

    fn representative(&self, mut lit: Lit) -> Lit {
        while let Some(replacement) = self.replacements.get(&lit.node()) {
            lit = replacement.negate_if(lit.is_negated());
        }
        lit
    }
}
