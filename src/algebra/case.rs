//! What is assumed in one case, and the constants and the equal words that follow from it at sight.

use rustc_hash::FxHashMap;

use super::terms::{Terms, Word};
use crate::circuit::{Lit, Node, Shape};

#[derive(Clone, Default)]
pub(super) struct Case {
    /// All that is assumed, as signals that are no conjunctions.
    pub(super) facts: Vec<Lit>,
    /// Those of them that are not met by putting something in the place of a variable.
    pub(super) conditions: Vec<Lit>,
    /// Whether it contradicts itself.
    pub(super) is_void: bool,
    constants: FxHashMap<Node, bool>,
    /// Variables that stand for other signals.
    definitions: FxHashMap<Node, Lit>,
    aliases: FxHashMap<Word, Word>,
}

impl Case {
    pub(super) fn constant(&self, node: Node) -> Option<bool> {
        self.constants.get(&node).copied()
    }

    /// The simplest signal that is known to equal this one.
    pub(super) fn bit(&self, lit: Lit) -> Lit {
        let defined =
            self.definitions.get(&lit.node()).filter(|_| self.constant(lit.node()).is_none());
        let lit = defined.map_or(lit, |own| own.negate_if(lit.is_negated()));
        self.constant(lit.node()).map_or(lit, |value| Lit::constant(value != lit.is_negated()))
    }

    pub(super) fn word(&self, word: Word) -> Word {
        let word = self.aliases.get(&word).cloned().unwrap_or(word);
        match word.iter().all(|&bit| self.bit(bit) == bit) {
            true => word,
            false => word.iter().map(|&bit| self.bit(bit)).collect(),
        }
    }

    /// Says whether that was news.
    pub(super) fn assume(&mut self, terms: &Terms, lit: Lit) -> bool {
        let (mut pending, mut is_news) = (vec![lit], false);
        while let Some(lit) = pending.pop() {
            let known = if lit.is_constant() { Some(false) } else { self.constant(lit.node()) };
            if let Some(value) = known {
                self.is_void |= value == lit.is_negated();
                continue;
            }
            self.constants.insert(lit.node(), !lit.is_negated());
            is_news = true;
            terms.equations.get(&lit).into_iter().for_each(|words| self.equate(terms, words));
            match terms.aig.shape(lit.node()) {
                Shape::And(a, b) if !lit.is_negated() => pending.extend([a, b]),
                shape => {
                    let is_defined = |own: Lit| self.definitions.contains_key(&own.node());
                    let is_met = shape == Shape::Leaf
                        || matches!(shape, Shape::Xor(a, b) if is_defined(a) || is_defined(b));
                    self.facts.push(lit);
                    self.conditions.extend((!is_met).then_some(lit));
                }
            }
        }
        is_news
    }

    /// A variable stands for the other word. Otherwise the later word stands for the earlier.
    fn equate(&mut self, terms: &Terms, [a, b]: &[Word; 2]) {
        let is_variable = |word: &Word| {
            word.iter().any(|&bit| terms.is_leaf(bit))
                && word.iter().all(|&bit| bit.is_constant() || terms.is_leaf(bit))
        };
        let key = |word: &Word| (is_variable(word), word.iter().map(|bit| bit.node()).max());
        let (from, to) = if key(a) > key(b) { (a, b) } else { (b, a) };
        if !is_variable(from) {
            self.aliases.insert(from.clone(), to.clone());
            return;
        }
        for (bit, value) in from.iter().zip(to.iter()).filter(|(bit, _)| !bit.is_constant()) {
            self.definitions.entry(bit.node()).or_insert(value.negate_if(bit.is_negated()));
        }
    }
}
