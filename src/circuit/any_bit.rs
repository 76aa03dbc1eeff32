//! "Two words differ" as "they differ in bit k", for a free k.
//!
//! A word that is only moved about, through multiplexers, takes the same path in every bit, and a
//! solver learns that path again for each. Choosing bit k commutes with a multiplexer, so the choice
//! can be pushed to the words' sources, which leaves one path that is one bit wide.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Aig, Lit, Node, Shape};
use crate::stress::{self, Mechanism, shrunk};

/// Fewer bits are as quickly taken one by one.
const LEAST_WIDTH: usize = 8;
/// The most bits that are followed back from a comparison.
const MOST_BITS: usize = 1_000_000;
/// How far a word that both sides have is followed to others of that kind, such as its own last value.
const MOST_CHOICES_BELOW: usize = 8;

type Word = Vec<Lit>;

/// A word as a choice between two others.
struct Choice {
    select: Lit,
    arms: [Word; 2],
}

/// For each side of a comparison that reaches a word, the fewest choices since one that both reach.
/// It is 0 above all of those.
type Reach = [Option<usize>; 2];
const COMMON: Reach = [Some(0); 2];

/// A word that a comparison reaches.
struct Station {
    word: Word,
    reach: Reach,
    /// `None` for a source.
    choice: Option<Choice>,
}

#[derive(Default)]
pub(crate) struct AnyBit {
    /// The leaves that make up k. All comparisons share them, and so their gates.
    index: Vec<Lit>,
}

impl AnyBit {
    /// If the goal needs two words to differ of which one only copies what the other can be: a goal
    /// that is true for some k exactly where that one is. Also the bits that it has looked at.
    pub(crate) fn of_goal(&mut self, aig: &mut Aig, goal: Lit) -> (Option<Lit>, usize) {
        let Some((factor, mut alternatives)) = aig.widest_disjunction(goal) else {
            return (None, 0);
        };
        let mut pairs = Vec::new();
        alternatives.retain(|lit| {
            let Shape::Xor(a, b) = aig.shape(lit.node()) else { return true };
            pairs.push([a, b.negate_if(lit.is_negated())]);
            false
        });
        if pairs.len() < shrunk(LEAST_WIDTH).max(2) {
            return (None, 0);
        }
        let sides = sides(aig, pairs);
        let stations = stations(aig, &sides);
        let bits = stations.len() * sides[0].len();
        let Some([left, right]) = self.bits(aig, &sides, &stations) else { return (None, bits) };
        stress::note(Mechanism::AnyBit);
        alternatives.push(aig.xor(left, right));
        let mut factors = aig.conjuncts(goal, &mut FxHashSet::default());
        factors.retain(|&other| other != factor);
        factors.push(aig.any(alternatives));
        (Some(aig.all(factors)), bits)
    }

    /// Bit k of each side, chosen only where the two meet.
    fn bits(&mut self, aig: &mut Aig, sides: &[Word; 2], stations: &[Station]) -> Option<[Lit; 2]> {
        // What each side computes by itself, such as a sum, must be compared bit by bit.
        let computes = |side: usize| {
            let sources = stations.iter().filter(|own| own.choice.is_none() && own.reach != COMMON);
            let mut own = sources.filter(|own| own.reach[side] == Some(0) && is_data(&own.word));
            own.any(|own| own.word.iter().any(|bit| aig.operands(bit.node()).is_some()))
        };
        if computes(0) && computes(1) {
            return None;
        }
        let mut bits: FxHashMap<&Word, Lit> = FxHashMap::default();
        for Station { word, reach, choice } in stations.iter().rev() {
            let bit = match choice {
                Some(Choice { select, arms }) if arms.iter().any(|arm| bits.contains_key(arm)) => {
                    let [then, otherwise] = arms.each_ref().map(|arm| {
                        bits.get(arm).copied().unwrap_or_else(|| self.bit_of_source(aig, arm))
                    });
                    aig.mux(*select, then, otherwise)
                }
                _ if *reach == COMMON && is_data(word) => self.bit_of_source(aig, word),
                _ => continue,
            };
            bits.insert(word, bit);
        }
        Some([*bits.get(&sides[0])?, *bits.get(&sides[1])?])
    }

    fn bit_of_source(&mut self, aig: &mut Aig, word: &[Lit]) -> Lit {
        let mut word = word.to_vec();
        for level in 0..word.len().next_power_of_two().ilog2() as usize {
            if self.index.len() == level {
                self.index.push(aig.leaf());
            }
            let choose = |pair: &[Lit]| aig.mux(self.index[level], pair[pair.len() - 1], pair[0]);
            word = word.chunks(2).map(choose).collect();
        }
        word[0]
    }
}

/// What a signal is where a node is true and where it is false, if its own gate reads the node.
fn cofactors(aig: &Aig, lit: Lit, node: Node) -> Option<[Lit; 2]> {
    let (select, [then, otherwise]) = match aig.shape(lit.node()) {
        _ if lit.is_constant() => return Some([lit; 2]),
        _ if lit.node() == node => (node.lit(), [Lit::TRUE, Lit::FALSE]),
        Shape::Mux(select, then, otherwise) if select.node() == node => (select, [then, otherwise]),
        Shape::And(a, b) if a.node() == node => (a, [b, Lit::FALSE]),
        Shape::And(a, b) if b.node() == node => (b, [a, Lit::FALSE]),
        _ => return None,
    };
    let arms = if select.is_negated() { [otherwise, then] } else { [then, otherwise] };
    Some(arms.map(|arm| arm.negate_if(lit.is_negated())))
}

/// The node that the gates of most of these signals read.
fn likeliest_select(aig: &Aig, lits: &[Lit]) -> Option<Node> {
    let mut gates = lits.iter().filter(|lit| aig.operands(lit.node()).is_some());
    let samples = [gates.next_back(), gates.clone().next(), gates.clone().nth(gates.count() / 2)];
    let candidates = samples.into_iter().flatten().flat_map(|lit| aig.shape(lit.node()).operands());
    let misses = |node| lits.iter().filter(|&&lit| cofactors(aig, lit, node).is_none()).count();
    candidates.map(Lit::node).min_by_key(|&node| (misses(node), node))
}

/// Whether it is more than constants and one signal.
fn is_data(word: &[Lit]) -> bool {
    let mut nodes = word.iter().filter(|bit| !bit.is_constant()).map(|bit| bit.node());
    nodes.next().is_some_and(|first| nodes.any(|other| other != first))
}

/// `None` also for a shifter and for what it has shifted, of which there is no end.
fn as_choice(aig: &Aig, word: &[Lit]) -> Option<Choice> {
    let constants = word.iter().filter(|bit| bit.is_constant()).count();
    if !is_data(word) || 8 * constants > word.len() {
        return None;
    }
    let node = likeliest_select(aig, word)?;
    let pairs: Vec<[Lit; 2]> =
        word.iter().map(|&bit| cofactors(aig, bit, node)).collect::<Option<_>>()?;
    let arms: [Word; 2] = [0, 1].map(|arm| pairs.iter().map(|pair| pair[arm]).collect());
    let first: FxHashSet<Node> = arms[0].iter().map(|bit| bit.node()).collect();
    let is_shifted =
        |[a, b]: &&[Lit; 2]| !b.is_constant() && a.node() != b.node() && first.contains(&b.node());
    (2 * pairs.iter().filter(is_shifted).count() < word.len())
        .then_some(Choice { select: node.lit(), arms })
}

/// The words that the sides are chosen from, each before its arms.
fn stations(aig: &Aig, sides: &[Word; 2]) -> Vec<Station> {
    // By their last node, so that a word is taken only after all that read it.
    let mut pending: BTreeMap<(Option<Node>, Word), Reach> = BTreeMap::new();
    let add = |pending: &mut BTreeMap<_, Reach>, word: &Word, reach: Reach| {
        let key = (word.iter().map(|bit| bit.node()).max(), word.clone());
        let known = pending.entry(key).or_insert(reach);
        *known = [0, 1].map(|side| known[side].into_iter().chain(reach[side]).min());
    };
    add(&mut pending, &sides[0], [Some(0), None]);
    add(&mut pending, &sides[1], [None, Some(0)]);
    let mut stations = Vec::new();
    while let Some(((_, word), reach)) = pending.pop_last() {
        let is_followed = reach.iter().flatten().any(|&choices| choices < MOST_CHOICES_BELOW)
            && stations.len() * word.len() < MOST_BITS;
        let choice = is_followed.then(|| as_choice(aig, &word)).flatten();
        let deeper = |choices: usize| choices + usize::from(choices > 0 || reach == COMMON);
        for arm in choice.iter().flat_map(|choice| &choice.arms) {
            add(&mut pending, arm, reach.map(|side| side.map(deeper)));
        }
        stations.push(Station { word, reach, choice });
    }
    stations
}

/// The two words whose bits these are. The graph does not keep the order of a pair.
fn sides(aig: &Aig, pairs: Vec<[Lit; 2]>) -> [Word; 2] {
    let select = likeliest_select(aig, pairs.as_flattened());
    let is_steered = |lit| select.is_some_and(|node| cofactors(aig, lit, node).is_some());
    let ordered = |[a, b]: [Lit; 2]| if is_steered(b) && !is_steered(a) { (b, a) } else { (a, b) };
    let (left, right): (Word, Word) = pairs.into_iter().map(ordered).unzip();
    [left, right]
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::{AnyBit, Word};
    use crate::circuit::{Aig, Lit, Node, Simulation};

    /// Words are chosen from earlier ones, masked, shifted or summed, and two of them compared.
    fn random_goal(aig: &mut Aig, rng: &mut Rng) -> Lit {
        let (width, selects) = (rng.usize(8..13), aig.leaves(4));
        let mut words: Vec<Word> = (0..2).map(|_| aig.leaves(width)).collect();
        for _ in 0..12 {
            let [a, b] = [(); 2].map(|()| words[rng.usize(..words.len())].clone());
            let (select, kind) = (selects[rng.usize(..4)].negate_if(rng.bool()), rng.u8(..12));
            let bit = |at: usize| match kind {
                0 => aig.xor(a[at], b[(at + 1) % width]),
                1 => aig.mux(select, a[at], a[(at + 1) % width]),
                2 => aig.mux(select, Lit::constant(at.is_multiple_of(3)), !a[at]),
                _ => aig.mux(select, a[at], b[at]),
            };
            words.push((0..width).map(bit).collect());
        }
        let equal = aig.all_equal(&words[12], &words[13]);
        aig.and(selects[0], !equal)
    }

    #[test]
    fn some_bit_differs_exactly_where_the_words_do() {
        let (mut rewritten, mut differing) = (0, 0);
        for seed in 0..400 {
            let (mut aig, mut any_bit, mut rng) =
                (Aig::default(), AnyBit::default(), Rng::with_seed(seed));
            let goal = random_goal(&mut aig, &mut rng);
            let Some(narrow) = any_bit.of_goal(&mut aig, goal).0 else { continue };
            let mut simulation = Simulation::new(&aig);
            for leaf in (1..aig.len()).map(Node::new).filter(|&node| aig.operands(node).is_none()) {
                // Data are sparse, so that words often differ in one bit alone.
                let ands = if leaf.index() <= 4 { 1 } else { 4 };
                simulation
                    .set_lanes(leaf.lit(), (0..ands).fold(u64::MAX, |all, _| all & rng.u64(..)));
            }
            let mut some = 0;
            for k in 0..1u64 << any_bit.index.len() {
                for (level, &leaf) in any_bit.index.iter().enumerate() {
                    simulation.set_lanes(leaf, 0u64.wrapping_sub(k >> level & 1));
                }
                simulation.evaluate(&aig);
                some |= simulation.lanes(narrow);
            }
            assert_eq!(some, simulation.lanes(goal), "seed {seed}");
            (rewritten, differing) = (rewritten + 1, differing + usize::from(some != 0));
        }
        assert!(rewritten > 100 && differing > 80, "{rewritten} {differing}");
    }
}
