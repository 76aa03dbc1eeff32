//! Random designs, small enough for explicit search.
//!
//! Plain random logic fails at once or never moves. So there are counters, enables, shift chains
//! and twin registers too, and bad signals are conjunctions, which are reached late or never.

use fastrand::Rng;

use crate::design::{Design, Dialect, Kind, Node, Sort, Wire, mask};
use crate::identities;

const MOST_STATE_BITS: u32 = 9;
/// This leaves room for the states or the inputs of a shape.
const FEW_STATE_BITS: u32 = 4;
const MOST_INPUT_BITS: u32 = 3;
/// Wide enough for a multiplier or a divider to be abstracted.
const WIDE: u32 = 24;

/// With `is_shaped`, many designs get a shape that some mechanism of the default engine looks for.
pub fn generate(rng: &mut Rng, is_live: bool, is_shaped: bool) -> Design {
    let dialect = match rng.u32(..10) {
        0..6 => Dialect::Aiger,
        6..9 => Dialect::Btor2,
        _ => Dialect::HugeMemories,
    };
    let (nodes, bads, constraints, justice, fairness) = Default::default();
    let design = Design { dialect, nodes, bads, constraints, justice, fairness };
    let mut maker = Maker { rng, design, states: Vec::new() };
    let shape = if is_shaped { maker.rng.u32(..7) } else { u32::MAX };
    if shape == 6 {
        return identities::design(rng);
    }
    maker.add_leaves(if shape < 3 { FEW_STATE_BITS } else { MOST_STATE_BITS });
    for _ in 0..maker.rng.u32(..16) {
        let sort = maker.word_sort(3);
        maker.gate(sort);
    }
    maker.add_next_states();
    for _ in 0..[0, 0, 0, 1, 1, 2][maker.rng.usize(..6)] {
        let forbidden = maker.rare_event(3);
        maker.design.constraints.push(Wire { negated: !forbidden.negated, ..forbidden });
    }
    for _ in 0..[1, 1, 2, 3, 5][maker.rng.usize(..5)] {
        let bad = maker.rare_event(6);
        maker.design.bads.push(bad);
    }
    match shape {
        0 => maker.add_chain(),
        1 if maker.has_words() => maker.add_moved_words(),
        2 if maker.has_words() => maker.make_relational(),
        1..=3 => (0..maker.rng.u32(2..8)).for_each(|_| {
            let bad = maker.rare_event(3);
            maker.design.bads.push(bad);
        }),
        _ => {}
    }
    if is_live {
        maker.add_liveness();
    }
    maker.design
}

struct Maker<'a> {
    rng: &'a mut Rng,
    design: Design,
    states: Vec<Wire>,
}

impl Maker<'_> {
    fn has_words(&self) -> bool {
        self.design.dialect != Dialect::Aiger
    }

    fn one_in(&mut self, count: u32) -> bool {
        self.rng.u32(..count) == 0
    }

    fn word_sort(&mut self, widest: u32) -> Sort {
        if self.has_words() { Sort::word(self.rng.u32(1..=widest)) } else { Sort::BIT }
    }

    fn add(&mut self, sort: Sort, kind: Kind) -> Wire {
        self.design.nodes.push(Node { sort, kind });
        Wire { node: self.design.nodes.len() - 1, negated: false }
    }

    fn apply(&mut self, name: &'static str, sort: Sort, operands: &[Wire]) -> Wire {
        self.add(sort, Kind::Gate(name, operands.to_vec()))
    }

    fn constant(&mut self, sort: Sort) -> Wire {
        let value = if self.rng.bool() { 0 } else { self.rng.u64(..) & mask(sort.width) };
        self.add(Sort::word(sort.width), Kind::Constant(value))
    }

    /// Some node of this sort. An array of the sort must exist.
    fn pick(&mut self, sort: Sort) -> Wire {
        let nodes = self.design.nodes.iter().enumerate();
        let fitting: Vec<usize> = nodes
            .filter(|(_, node)| node.sort == sort && !matches!(node.kind, Kind::Constant(_)))
            .map(|(place, _)| place)
            .collect();
        match self.rng.choice(fitting) {
            Some(node) if sort.is_array() => Wire { node, negated: false },
            Some(node) if !self.one_in(20) => Wire { node, negated: self.one_in(3) },
            _ => self.constant(sort),
        }
    }

    fn add_leaves(&mut self, most_state_bits: u32) {
        let mut input_bits = self.rng.u32(..=MOST_INPUT_BITS);
        while input_bits > 0 {
            let sort = self.word_sort(input_bits);
            input_bits -= sort.bits();
            self.add(sort, Kind::Input);
        }
        let mut state_bits = self.rng.u32(..=most_state_bits);
        if self.design.dialect == Dialect::HugeMemories || self.has_words() && self.one_in(4) {
            let (width, index) = [(1, 1), (2, 1), (1, 2)][self.rng.usize(..3)];
            state_bits = state_bits.saturating_sub(4);
            self.add_state(Sort { width, index });
        }
        while state_bits > 0 {
            let sort = self.word_sort(state_bits.min(4));
            state_bits -= sort.bits();
            self.add_state(sort);
        }
    }

    fn add_state(&mut self, sort: Sort) {
        let init = match self.rng.u32(..12) {
            0 => None,
            1 => Some(self.gate(Sort::word(sort.width))),
            2 => Some(self.pick(Sort::word(sort.width))),
            _ => Some(self.constant(sort)),
        };
        // Only AIGER lets a reset read an input.
        let init = init.filter(|&init| !(self.has_words() && self.design.reads_input(init)));
        let state = self.add(sort, Kind::State { init, next: None });
        self.states.push(state);
    }

    fn gate(&mut self, sort: Sort) -> Wire {
        let (a, b) = (self.pick(sort), self.pick(sort));
        let other = self.word_sort(3);
        let choose = |maker: &mut Self, names: &[&'static str]| *maker.rng.choice(names).unwrap();
        match self.rng.u32(..if self.has_words() { 16 } else { 5 }) {
            0..4 => {
                let name = choose(self, &["and", "or", "xor"]);
                self.apply(name, sort, &[a, b])
            }
            4 => {
                let condition = self.pick(Sort::BIT);
                self.apply("ite", sort, &[condition, a, b])
            }
            5..8 => {
                let name =
                    choose(self, &["add", "sub", "mul", "udiv", "urem", "sll", "srl", "sra"]);
                self.apply(name, sort, &[a, b])
            }
            8 => {
                let wide = Sort::word(WIDE);
                let operands = [self.apply("sext", wide, &[a]), self.apply("uext", wide, &[b])];
                let name = choose(self, &["mul", "udiv", "urem"]);
                let result = self.apply(name, wide, &operands);
                self.apply("slice", sort, &[result])
            }
            9 => self.apply("neg", sort, &[a]),
            10..13 if self.states.first().is_some_and(|&s| self.design.sort(s).is_array()) => {
                let word = self.word_of(self.states[0]);
                self.resize(word, sort)
            }
            13 => {
                let low = self.pick(other);
                let joined = self.apply("concat", Sort::word(sort.width + other.width), &[a, low]);
                self.resize(joined, sort)
            }
            _ => {
                let word = self.pick(other);
                let bit = self.test(word);
                self.resize(bit, sort)
            }
        }
    }

    fn resize(&mut self, wire: Wire, sort: Sort) -> Wire {
        match self.design.sort(wire).width.cmp(&sort.width) {
            std::cmp::Ordering::Less => self.apply("uext", sort, &[wire]),
            std::cmp::Ordering::Equal => wire,
            std::cmp::Ordering::Greater => self.apply("slice", sort, &[wire]),
        }
    }

    /// The word itself, or some element of an array.
    fn word_of(&mut self, wire: Wire) -> Wire {
        let sort = self.design.sort(wire);
        if !sort.is_array() {
            return wire;
        }
        let address = self.pick(Sort::word(sort.index));
        self.apply("read", Sort::word(sort.width), &[wire, address])
    }

    /// One bit that says something about the wire.
    fn test(&mut self, wire: Wire) -> Wire {
        let sort = self.design.sort(wire);
        if sort.is_array() && self.design.dialect == Dialect::Btor2 && self.one_in(4) {
            let other = self.pick(sort);
            return self.apply("eq", Sort::BIT, &[wire, other]);
        }
        let word = self.word_of(wire);
        let sort = Sort::word(sort.width);
        let bit = match self.rng.usize(..8) {
            _ if sort == Sort::BIT => word,
            choice @ 0..2 => self.apply(["redor", "redxor"][choice], Sort::BIT, &[word]),
            choice @ 2..5 => {
                let other = self.pick(sort);
                self.apply(["eq", "ult", "slte"][choice - 2], Sort::BIT, &[word, other])
            }
            _ => {
                let value = self.rng.u64(..) & mask(sort.width);
                let value = self.add(sort, Kind::Constant(value));
                return self.apply("eq", Sort::BIT, &[word, value]);
            }
        };
        Wire { negated: self.rng.bool(), ..bit }
    }

    fn add_next_states(&mut self) {
        let mut carry = self.pick(Sort::BIT);
        let mut before: Option<(Wire, Wire)> = None;
        let counts = self.one_in(3);
        for state in self.states.clone() {
            let sort = self.design.sort(state);
            let alike = before.filter(|&(other, _)| self.design.sort(other) == sort);
            let mut next = match (self.rng.u32(..10), alike) {
                (0, _) if self.has_words() && !sort.is_array() && self.one_in(2) => continue,
                _ if sort.is_array() => {
                    let [address, value] =
                        [sort.index, sort.width].map(|w| self.pick(Sort::word(w)));
                    self.apply("write", sort, &[state, address, value])
                }
                (1, Some((_, twin_next))) => twin_next,
                (2, Some((neighbour, _))) => neighbour,
                (choice, _) if sort == Sort::BIT && (choice == 3 || counts && choice < 9) => {
                    let sum = self.apply("xor", sort, &[state, carry]);
                    carry = self.apply("and", sort, &[state, carry]);
                    sum
                }
                (3..6, _) if self.has_words() => self.apply("inc", sort, &[state]),
                _ => self.gate(sort),
            };
            if self.one_in(4) {
                let enable = self.pick(Sort::BIT);
                next = self.apply("ite", sort, &[enable, next, state]);
            }
            self.set_next(state, next);
            before = Some((state, next));
        }
    }

    /// Returns the one that it replaces.
    fn set_next(&mut self, state: Wire, next: Wire) -> Option<Wire> {
        match &mut self.design.nodes[state.node].kind {
            Kind::State { next: slot, .. } => slot.replace(next),
            _ => None,
        }
    }

    /// A single 1 runs down a chain. A property about its end fails late if at all, and is inductive
    /// over a few steps more.
    fn add_chain(&mut self) {
        let [mut link, one] = [0, 1].map(|value| self.add(Sort::BIT, Kind::Constant(value)));
        let zero = link;
        for place in 0..self.rng.u32(2..=7) {
            let init = Some(if place == 0 { one } else { zero });
            link = self.add(Sort::BIT, Kind::State { init, next: Some(link) });
        }
        let other = self.pick(Sort::BIT);
        let bad = if self.rng.bool() { link } else { self.apply("and", Sort::BIT, &[link, other]) };
        self.design.bads.truncate(self.rng.usize(..3));
        self.design.bads.push(bad);
    }

    /// A register that only takes an input and is compared, so that both can be narrowed.
    fn add_moved_words(&mut self) {
        let sort = Sort::word(3);
        let (data, value) = (self.add(sort, Kind::Input), self.rng.choice([0, 0, 7, 1]).unwrap());
        let value = self.add(sort, Kind::Constant(value));
        let init = self.rng.bool().then_some(value);
        let (held, enable) =
            (self.add(sort, Kind::State { init, next: None }), self.pick(Sort::BIT));
        let next = self.apply("ite", sort, &[enable, data, held]);
        self.set_next(held, next);
        let (name, other) =
            (self.rng.choice(["eq", "ult", "slte"]), self.rng.choice([data, value]));
        let test = self.apply(name.unwrap(), Sort::BIT, &[held, other.unwrap()]);
        let (negated, event) = (self.rng.bool(), self.rare_event(3));
        let bad = self.apply("and", Sort::BIT, &[Wire { negated, ..test }, event]);
        self.design.bads.push(bad);
    }

    /// Each word takes an input, which a constraint binds to what was its next value.
    fn make_relational(&mut self) {
        for state in self.states.clone() {
            let sort = self.design.sort(state);
            if !sort.is_array() {
                let input = self.add(sort, Kind::Input);
                let next = self.set_next(state, input).unwrap_or(input);
                let agrees = self.apply("eq", Sort::BIT, &[input, next]);
                self.design.constraints.push(agrees);
            }
        }
    }

    fn add_liveness(&mut self) {
        let events = |maker: &mut Self, counts: &[usize]| -> Vec<Wire> {
            (0..counts[maker.rng.usize(..counts.len())]).map(|_| maker.rare_event(2)).collect()
        };
        self.design.fairness = events(self, &[0, 0, 0, 1, 1, 2]);
        let count = self.design.bads.len();
        self.design.justice = (0..count).map(|_| events(self, &[0, 1, 1, 1, 1, 2, 2, 3])).collect();
        self.design.bads.truncate(self.rng.usize(..2));
    }

    /// A conjunction of up to `most` conditions, most of them on states.
    fn rare_event(&mut self, most: usize) -> Wire {
        let mut states = self.states.clone();
        self.rng.shuffle(&mut states);
        let mut condition = |maker: &mut Self| match states.pop().filter(|_| !maker.one_in(4)) {
            Some(state) => maker.test(state),
            None => maker.pick(Sort::BIT),
        };
        let mut event = condition(self);
        for _ in 0..self.rng.usize(..most).max(self.rng.usize(..2)) {
            let next = condition(self);
            event = self.apply("and", Sort::BIT, &[event, next]);
        }
        event
    }
}
