//! What lemmas may speak of: the registers near the properties, the design's own tests of them, and
//! relations between words of one [class](Classes).
//!
//! A proof about a memory mostly follows one address that never changes, an `anyconst`. So each test
//! of a memory or of a vector of flags is also made at that address.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use rustc_hash::FxHashSet;

use crate::word::patterns::rigid_nodes;
use crate::word::{Binary, Classes, Graph, Images, NodeId, Op, Unary};

/// Of each kind, only so many are taken, the nearest to the properties first.
const MOST_REGISTERS: usize = 200;
const MOST_FLAGS: usize = 64;
const MOST_NUMBERS: usize = 20;
const MOST_SUMMANDS: usize = 24;
const MOST_EQUATIONS: usize = 100;
const MOST_CODES: usize = 150;
const MOST_THRESHOLDS: usize = 12;
/// Pairs are made among so many words of a class.
const MOST_PEERS: usize = 9;
/// The bits of a register that is no wider are flags, and those of one twice as wide may be counted.
const NARROW: usize = 4;

/// Each is a node that reads no input.
#[derive(Default)]
pub(super) struct Vocabulary {
    /// See [`started`].
    pub(super) started: Option<NodeId>,
    pub(super) registers: Vec<NodeId>,
    /// Conditions of the control, under which other facts may hold.
    pub(super) flags: Vec<NodeId>,
    /// Equalities of words and of their fields.
    pub(super) equations: Vec<NodeId>,
    /// Conditions that are of use only if they are true: orders, one-hot and Gray codes.
    pub(super) codes: Vec<NodeId>,
    /// Words of up to 64 bits that are counted with.
    pub(super) numbers: Vec<NodeId>,
    /// Single bits that a sum may have too.
    pub(super) summands: Vec<NodeId>,
    /// The numbers and some differences, each with the bounds that it may have, in rising order.
    pub(super) bounded: Vec<(NodeId, Vec<u64>)>,
    /// Whether some condition is about a memory's word at a fixed address.
    pub(super) follows_an_address: bool,
}

/// The condition that step 0 is over, if the design has a register for that. Registers that are reset
/// in step 0 keep no invariant before.
pub(crate) fn started(
    graph: &mut Graph,
    registers: &[NodeId],
    is_named: impl Fn(NodeId) -> bool,
) -> Option<NodeId> {
    let flags = registers.iter().filter_map(|&id| Some((id, graph.first_step_flag(id)?)));
    let (flag, first) = flags.min_by_key(|&(id, _)| !is_named(id))?;
    Some(graph.is(flag, !first))
}

/// The cone of the goals and then of the constraints, the nearest nodes first.
fn by_distance(graph: &Graph, goals: &[NodeId]) -> Vec<NodeId> {
    let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
    let mut pending = VecDeque::from_iter(goals.iter().copied());
    let mut later = Some(graph.constraints.iter().map(|root| root.node));
    while let Some(id) = pending.pop_front() {
        if seen.insert(id) {
            found.push(id);
            graph[id].op.operands().for_each(|operand| pending.push_front(operand));
            pending.extend(graph.state(id).and_then(|state| state.next));
        }
        if pending.is_empty() || found.len() > 4 * MOST_REGISTERS {
            pending.extend(later.take().into_iter().flatten());
        }
    }
    found
}

fn is_test(graph: &Graph, id: NodeId) -> bool {
    match graph[id].op {
        _ if graph.width(id) > 1 || graph[id].sort.is_array() => false,
        Op::Binary(_, a, _) | Op::Unary(Unary::Redor | Unary::Redand, a) => graph.width(a) > 1,
        Op::Slice(a, _) => is_access(graph, a),
        _ => is_access(graph, id),
    }
}

/// Whether it picks a word of a memory, or a bit of a vector, by an address.
fn is_access(graph: &Graph, id: NodeId) -> bool {
    match graph[id].op {
        Op::Read(..) => true,
        Op::Binary(Binary::Srl, _, by) => graph.number(by).is_none(),
        _ => false,
    }
}

/// A list with no node twice.
#[derive(Default)]
struct List(Vec<NodeId>, FxHashSet<NodeId>);

impl List {
    fn add(&mut self, id: NodeId) {
        self.0.extend(self.1.insert(id).then_some(id));
    }

    fn first(mut self, count: usize) -> Vec<NodeId> {
        self.0.truncate(count);
        self.0
    }
}

struct Collector<'a> {
    graph: &'a mut Graph,
    /// The cone of the goals, which has no node that is made here.
    cone: Vec<NodeId>,
    classes: Classes,
    rigid: Vec<bool>,
    is_allowed: &'a dyn Fn(NodeId) -> bool,
    /// Puts each register behind an asynchronous reset in the place of its name.
    unmasked: Images,
    /// By node, as far as that has been worked out.
    is_of_state: Vec<bool>,
    registers: Vec<NodeId>,
    flags: List,
    equations: List,
    codes: List,
    /// By class and width, the words that are compared in pairs.
    peers: BTreeMap<(usize, usize), List>,
    follows_an_address: bool,
}

impl Vocabulary {
    /// Only the registers that are `allowed` are spoken of.
    pub(super) fn collect(
        graph: &mut Graph,
        names: &crate::word::Names,
        goals: &[NodeId],
        is_allowed: &dyn Fn(NodeId) -> bool,
    ) -> Self {
        graph.arrange().expect("no `init` is added");
        let (cone, classes, rigid) =
            (by_distance(graph, goals), Classes::of(graph), rigid_nodes(graph));
        let is_register = |&id: &NodeId| {
            graph.state(id).is_some() && !graph[id].sort.is_array() && is_allowed(id)
        };
        let mut registers = Vec::from_iter(cone.iter().copied().filter(is_register));
        let started = started(graph, &registers, |id| names.get(id).is_some());
        registers.truncate(MOST_REGISTERS);
        let unmasked =
            names.masks.iter().map(|(&register, mask)| (mask.visible, Some(register))).collect();
        let (is_of_state, flags, equations, codes, peers) = Default::default();
        let mut all = Collector {
            graph,
            cone,
            classes,
            rigid,
            is_allowed,
            unmasked,
            is_of_state,
            registers,
            flags,
            equations,
            codes,
            peers,
            follows_an_address: false,
        };
        all.take_registers();
        let mut tests = all.cone.clone();
        tests.retain(|&id| {
            is_test(all.graph, id) || all.graph.width(id) == 1 && names.get(id).is_some()
        });
        for &test in &tests {
            all.take_test(test, &mut Images::default());
        }
        all.follow_addresses(&tests);
        all.take_pairs();
        all.take_values();
        let (numbers, summands) = all.numbers();
        all.take_codes(&numbers);
        let bounded = all.bounded(&numbers);
        let Collector { registers, flags, equations, codes, follows_an_address, .. } = all;
        let (flags, equations, codes) =
            (flags.first(2 * MOST_FLAGS), equations.first(MOST_EQUATIONS), codes.first(MOST_CODES));
        Self {
            started,
            registers,
            flags,
            equations,
            codes,
            numbers,
            summands,
            bounded,
            follows_an_address,
        }
    }

    pub(super) fn terms(&self) -> impl Iterator<Item = NodeId> {
        let lists = [&self.flags, &self.equations, &self.codes, &self.numbers, &self.summands];
        let bounded = self.bounded.iter().map(|own| own.0);
        lists.into_iter().flatten().copied().chain(self.started).chain(bounded)
    }
}

impl Collector<'_> {
    /// A node of the cone with some variables replaced, unless it then reads an input.
    fn of_state(&mut self, id: NodeId, images: &mut Images) -> Option<NodeId> {
        let id = self.graph.substitute(id, &mut self.unmasked);
        let id = if images.is_empty() { id } else { self.graph.substitute(id, images) };
        for own in self.graph.ids().skip(self.is_of_state.len()) {
            let is_of_state = match &self.graph[own].op {
                Op::Input(_) => false,
                Op::State(at) => self.graph.states[*at].next.is_some() && (self.is_allowed)(own),
                op => op.operands().all(|operand| self.is_of_state[operand.index()]),
            };
            self.is_of_state.push(is_of_state);
        }
        Some(id).filter(|id| self.is_of_state[id.index()] && self.graph.number(*id).is_none())
    }

    fn add_peer(&mut self, word: NodeId, like: NodeId) {
        let key = (self.classes.class(like), self.graph.width(word));
        self.peers.entry(key).or_default().add(word);
    }

    fn take_registers(&mut self) {
        // A vector that is read at an address is a memory, and its single bits say little.
        let (mut indexed, mut compared) = (FxHashSet::default(), FxHashSet::default());
        for &id in &self.cone {
            match self.graph[id].op {
                Op::Binary(Binary::Srl, vector, _) if is_access(self.graph, id) => {
                    _ = indexed.insert(vector)
                }
                Op::Binary(Binary::Eq | Binary::Neq, a, b) => compared.extend([a, b]),
                _ => {}
            }
        }
        for register in self.registers.clone() {
            let width = self.graph.width(register);
            for at in (0..width).filter(|_| width <= NARROW && !indexed.contains(&register)) {
                if self.flags.0.len() < MOST_FLAGS {
                    self.flags.add(self.graph.bit(register, at));
                }
            }
            if width > 1
                && !indexed.contains(&register)
                && (!self.rigid[register.index()] || compared.contains(&register))
            {
                self.add_peer(register, register);
            }
        }
    }

    fn take_test(&mut self, test: NodeId, images: &mut Images) {
        let Some(mut test) = self.of_state(test, images) else { return };
        while let Op::Unary(Unary::Not, inner) = self.graph[test].op {
            test = inner;
        }
        match self.graph[test].op {
            Op::Binary(Binary::Eq | Binary::Neq, a, b)
                if self.graph.width(a) > NARROW && self.graph.number(b).is_none() =>
            {
                self.equate(a, b)
            }
            _ => self.flags.add(test),
        }
    }

    fn equate(&mut self, a: NodeId, b: NodeId) {
        if a != b {
            self.equations.add(self.graph.binary(Binary::Eq, a.min(b), a.max(b)));
        }
    }

    /// Makes the accesses again at each word that never changes.
    fn follow_addresses(&mut self, tests: &[NodeId]) {
        let fixed =
            Vec::from_iter(self.registers.iter().copied().filter(|id| self.rigid[id.index()]));
        let reads = Vec::from_iter(
            self.cone.iter().copied().filter(|&id| matches!(self.graph[id].op, Op::Read(..))),
        );
        let accesses = |graph: &Graph, id| {
            let parts = graph.parts(&[id], |_| false);
            let is_a_choice = |&own: &NodeId| {
                matches!(graph[own].op, Op::Ite(..))
                    && self
                        .unmasked
                        .get(&own)
                        .is_none_or(|image| image.is_none_or(|own| graph.state(own).is_none()))
            };
            parts.iter().any(|&own| is_access(graph, own)) && !parts.iter().any(is_a_choice)
        };
        let tests = Vec::from_iter(
            tests.iter().copied().take(4 * MOST_FLAGS).filter(|&id| accesses(self.graph, id)),
        );
        for address in fixed.into_iter().take(MOST_PEERS) {
            let (class, width) = (self.classes.class(address), self.graph.width(address));
            let mut like = self.cone.clone();
            like.retain(|&id| {
                self.classes.class(id) == class && self.graph[id].sort == self.graph[address].sort
            });
            let moving = Vec::from_iter(
                like.iter()
                    .copied()
                    .filter(|&id| self.graph.is_variable(id) && !self.rigid[id.index()]),
            );
            let mut images = Images::from_iter(moving.iter().map(|&id| (id, Some(address))));
            let is_fixed = |graph: &Graph, id| {
                graph
                    .parts(&[id], |_| false)
                    .iter()
                    .all(|&own| own == address || !graph.is_variable(own))
            };
            let mut is_an_address = false;
            for &read in &reads {
                let Op::Read(array, index) = self.graph[read].op else { continue };
                let index = self.graph.substitute(index, &mut self.unmasked);
                let mut index = self.graph.substitute(index, &mut images);
                if !is_fixed(self.graph, index) && self.graph.width(index) == width {
                    index = address;
                }
                if is_fixed(self.graph, index) && self.graph.number(index).is_none() {
                    let word = self.graph.read(array, index);
                    if let Some(word) = self.of_state(word, &mut Images::default()) {
                        // A word that is followed is worth more than any register.
                        self.add_peer(word, read);
                        let list = self
                            .peers
                            .entry((self.classes.class(read), self.graph.width(word)))
                            .or_default();
                        list.0.sort_by_key(|&own| own != word);
                        is_an_address = true;
                    }
                }
            }
            self.follows_an_address |= is_an_address;
            for &test in tests.iter().filter(|_| !moving.is_empty()) {
                self.take_test(test, &mut images);
            }
            self.compare_fields(address, &like);
        }
        for read in reads {
            let key = (self.classes.class(read), self.graph.width(read));
            let is_followed =
                self.peers.get(&key).is_some_and(|own| self.graph.state(own.0[0]).is_none());
            if let Some(word) = self.of_state(read, &mut Images::default()).filter(|_| !is_followed)
            {
                self.add_peer(word, read);
            }
        }
    }

    /// Compares a fixed address with the fields that its like are cut into or put together from.
    fn compare_fields(&mut self, address: NodeId, like: &[NodeId]) {
        let mut fields = Vec::new();
        for &id in &self.cone {
            if let Op::Slice(word, lowest) = self.graph[id].op
                && like.contains(&word)
                && word != address
            {
                fields.push((id, lowest));
            }
        }
        let is_joined =
            |graph: &Graph, id: NodeId| matches!(graph[id].op, Op::Binary(Binary::Concat, ..));
        let mut pending =
            Vec::from_iter(like.iter().filter(|&&id| is_joined(self.graph, id)).map(|&id| (id, 0)));
        while let Some((id, lowest)) = pending.pop() {
            match self.graph[id].op {
                Op::Binary(Binary::Concat, high, low) => {
                    pending.extend([(low, lowest), (high, lowest + self.graph.width(low))])
                }
                Op::Ite(_, a, b) if fields.len() < MOST_FLAGS => {
                    pending.extend([(a, lowest), (b, lowest)])
                }
                _ => fields.push((id, lowest)),
            }
        }
        for (field, lowest) in fields.into_iter().take(MOST_FLAGS) {
            let Some(word) = self.of_state(field, &mut Images::default()) else { continue };
            let own = self.graph.slice(address, lowest..lowest + self.graph.width(word));
            self.equate(word, own);
            // A counter walks through the words of a line.
            if self.graph.state(word).is_some() && self.classes.is_number(field) {
                self.flags.add(self.graph.binary(Binary::Ugt, word, own));
            }
        }
    }

    fn take_pairs(&mut self) {
        let mut lists = Vec::from_iter(
            std::mem::take(&mut self.peers).into_values().map(|own| own.first(MOST_PEERS)),
        );
        lists.sort_by_key(|list| self.registers.iter().position(|own| list.contains(own)));
        for list in lists {
            for (at, &a) in list.iter().enumerate() {
                list[..at].iter().for_each(|&b| self.equate(a, b));
            }
        }
    }

    /// Compares the words of a class, in registers and in small memories, with a value that the design
    /// tests one of them for.
    fn take_values(&mut self) {
        let tested = |&id: &NodeId| match self.graph[id].op {
            Op::Binary(Binary::Eq | Binary::Neq, a, b)
                if self.graph.number(b).is_some() && self.graph.width(a) > 2 * NARROW =>
            {
                Some((a, b))
            }
            _ => None,
        };
        let mut values = Vec::from_iter(
            self.cone.iter().filter_map(tested).filter(|own| !self.classes.is_number(own.0)),
        );
        values.truncate(MOST_PEERS);
        for ((like, value), state) in values
            .into_iter()
            .flat_map(|own| self.cone.iter().map(move |&id| (own, id)))
            .collect::<Vec<_>>()
        {
            let is_alike = self.classes.class(state) == self.classes.class(like)
                && self.graph.width(state) == self.graph.width(like);
            let Some(_) = self.graph.state(state).filter(|_| is_alike && (self.is_allowed)(state))
            else {
                continue;
            };
            let words = match self.graph[state].sort.index_width() {
                None => vec![state],
                Some(bits @ ..=6) => Vec::from_iter((0..1u8 << bits).map(|cell| {
                    let address = self.graph.constant(cell, bits);
                    self.graph.read(state, address)
                })),
                _ => Vec::new(),
            };
            words
                .into_iter()
                .for_each(|word| self.equations.add(self.graph.binary(Binary::Eq, word, value)));
        }
    }

    /// The gates of an AIGER file do not show what is a sum.
    fn is_number(&self, register: NodeId) -> bool {
        let next = self.graph.state(register).and_then(|state| state.next);
        let is_of_gates = |id: NodeId| {
            let parts = self
                .graph
                .parts(&[id], |own| !matches!(self.graph[own].op, Op::Binary(Binary::Concat, ..)));
            parts.iter().filter(|&&own| self.graph.width(own) == 1).count() == self.graph.width(id)
        };
        self.classes.is_number(register) || next.is_some_and(is_of_gates)
    }

    fn numbers(&mut self) -> (Vec<NodeId>, Vec<NodeId>) {
        let (mut numbers, mut summands) = (Vec::new(), Vec::new());
        for register in self.registers.clone() {
            let (width, is_number) = (self.graph.width(register), self.is_number(register));
            if (2..=64).contains(&width) && is_number {
                numbers.push(register);
            } else if width <= 2 * NARROW && self.graph.first_step_flag(register).is_none() {
                summands.extend((0..width).map(|at| self.graph.bit(register, at)));
            }
        }
        numbers.truncate(MOST_NUMBERS);
        summands.truncate(MOST_SUMMANDS);
        (numbers, summands)
    }

    fn take_codes(&mut self, numbers: &[NodeId]) {
        let words = Vec::from_iter(
            self.registers.iter().copied().filter(|&id| (2..=64).contains(&self.graph.width(id))),
        );
        let Self { graph, codes, flags, rigid, classes, .. } = self;
        for &a in words.iter().take(MOST_NUMBERS) {
            let width = graph.width(a);
            if !classes.is_number(a) {
                let less = graph.unary(Unary::Dec, a);
                let rest = graph.binary(Binary::And, a, less);
                let (at_most, at_least) =
                    (graph.with(Binary::Eq, rest, 0u8), graph.unary(Unary::Redor, a));
                codes.add(at_most);
                codes.add(graph.binary(Binary::And, at_most, at_least));
            }
            for &b in numbers.iter().filter(|&&b| b != a) {
                let is_peer = classes.class(a) == classes.class(b);
                if graph.width(b) == width && is_peer {
                    codes.add(graph.binary(Binary::Ulte, a, b));
                } else if graph.width(b) == width && !classes.is_number(a) {
                    let half = graph.with(Binary::Srl, b, 1u8);
                    let gray = graph.binary(Binary::Xor, b, half);
                    codes.add(graph.binary(Binary::Eq, a, gray));
                } else if graph.width(b) == width.next_power_of_two().ilog2() as usize {
                    let (one, by) = (graph.constant(1u8, width), graph.resize(b, width));
                    let hot = graph.binary(Binary::Sll, one, by);
                    codes.add(graph.binary(Binary::Eq, a, hot));
                }
                // Whether a fixed address lies within the part of a queue that is in use.
                for &level in numbers
                    .iter()
                    .filter(|_| rigid[a.index()] && is_peer && graph.width(b) == width)
                    .collect::<Vec<_>>()
                {
                    if ![a, b].contains(&level) && graph.width(level).abs_diff(width) <= 1 {
                        let distance = graph.binary(Binary::Sub, a, b);
                        let level = match classes.class(level) == classes.class(b)
                            && graph.width(level) == width
                        {
                            true => graph.binary(Binary::Sub, level, b),
                            false => level,
                        };
                        let [distance, level] = [distance, level]
                            .map(|own| graph.resize(own, width.max(graph.width(level))));
                        flags.add(graph.binary(Binary::Ult, distance, level));
                    }
                }
            }
        }
    }

    fn bounded(&mut self, numbers: &[NodeId]) -> Vec<(NodeId, Vec<u64>)> {
        let mut constants: BTreeMap<usize, BTreeSet<u64>> = BTreeMap::new();
        for &(constant, word) in &self.classes.constants {
            let value = self.graph.number(constant).and_then(|own| u64::try_from(own).ok());
            constants.entry(self.classes.class(word)).or_default().extend(value);
        }
        let all = BTreeSet::from_iter(
            numbers
                .iter()
                .filter_map(|&id| constants.get(&self.classes.class(id)))
                .flatten()
                .copied(),
        );
        let mut terms = Vec::from_iter(numbers.iter().map(|&id| (id, id)));
        for (&a, &b) in numbers.iter().flat_map(|a| numbers.iter().map(move |b| (a, b))) {
            let are_peers = a != b && self.classes.class(a) == self.classes.class(b);
            if are_peers
                && self.graph.width(a) == self.graph.width(b)
                && terms.len() < 2 * MOST_NUMBERS
            {
                terms.push((self.graph.binary(Binary::Sub, a, b), a));
            }
        }
        let thresholds = |(term, like): (NodeId, NodeId)| {
            let most = u64::MAX >> (64 - self.graph.width(term));
            let own = constants.get(&self.classes.class(like)).into_iter().flatten().rev();
            let tried = own.chain(all.iter().rev()).copied().chain([most / 2 + 1]);
            let mut thresholds = BTreeSet::new();
            for value in
                tried.flat_map(|own| [own, own.saturating_sub(1)]).filter(|&own| own < most)
            {
                thresholds.extend((thresholds.len() < MOST_THRESHOLDS).then_some(value));
            }
            (term, Vec::from_iter(thresholds))
        };
        terms.into_iter().map(thresholds).collect()
    }
}
