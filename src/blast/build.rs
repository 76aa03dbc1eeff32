//! Encodes the nodes in a cone as a system, following a plan.
//!
//! A node's circuit reads only nodes that are earlier in the model's order of evaluation, or
//! rigid, so the resets of the latches have no cycles.

use std::collections::BTreeMap;

use num_bigint::BigUint;

use super::Scope;
use super::arrays::{Memory, Probe, TermId};
use super::circuit::{Circuit, Group, Register};
use super::opaque::{self, OpaqueOperators};
use super::plan::{Detail, Plan, Slot};
use super::words::{self, GATES_FOR_A_BIT, Word, Words};
use crate::circuit::arithmetic::{resize, sign};
use crate::circuit::structure::InputWord;
use crate::circuit::{Lit, Liveness, System};
use crate::error::Error;
use crate::stress::{self, Mechanism, shrunk};
use crate::word::patterns::blank_arrays;
use crate::word::{Classes, Graph, NodeId, Op, Sort, State, is_made_up};

/// Chance alone soon repeats a value of fewer bits.
const LEAST_OF_A_WORD: usize = 5;
const MOST_INPUT_WORDS: usize = 32;
const MOST_LIKES: usize = 12;

/// A system, and its way back to the model.
#[derive(Clone, Debug)]
pub(super) struct Built {
    pub(super) system: System,
    pub(super) input_groups: Vec<Group>,
    pub(super) latch_groups: Vec<Group>,
    /// The bits of the inputs and states that are ever free, but for tracked arrays.
    pub(super) variables: Vec<(NodeId, Word)>,
    /// The cells of the arrays that matter in step 0 only.
    pub(super) blanks: Vec<(NodeId, Word)>,
    /// The results that the system may get wrong.
    pub(super) guesses: BTreeMap<NodeId, Guess>,
}

#[derive(Clone, Debug)]
pub(super) struct Guess {
    pub(super) result: Word,
    /// For a comparison of arrays, where they were compared.
    pub(super) probes: Vec<Probe>,
}

#[derive(Clone)]
enum Encoded {
    Word(Word),
    Array(TermId),
}

struct Builder<'a> {
    model: &'a Graph,
    plan: &'a Plan,
    circuit: Circuit<'a>,
    words: Words,
    opaque: OpaqueOperators,
    memories: BTreeMap<NodeId, Memory>,
    encoded: Vec<Option<Encoded>>,
    registers: Vec<(State, Register)>,
    variables: Vec<(NodeId, Word)>,
    guesses: BTreeMap<NodeId, Guess>,
}

pub(super) fn build(scope: &Scope, plan: &Plan) -> Result<Built, Error> {
    let model = &*scope.model;
    let mut builder = Builder {
        model,
        plan,
        circuit: Circuit::new(model, &scope.file, &scope.limits),
        words: Words::default(),
        opaque: OpaqueOperators::default(),
        memories: BTreeMap::new(),
        encoded: vec![None; model.nodes.len()],
        registers: Vec::new(),
        variables: Vec::new(),
        guesses: BTreeMap::new(),
    };
    // Words first, so that the leaves keep the file's order; then what slots may be made of.
    let is_variable = |&id: &NodeId| matches!(model[id].op, Op::Input(_) | Op::State(_));
    let variables = model.ids().filter(is_variable).filter(|&id| !model[id].sort.is_array());
    let rigid = model.ids().filter(|id| plan.rigid[id.index()]);
    let needed = |id: &NodeId| scope.cone[id.index()];
    variables.chain(rigid).filter(needed).try_for_each(|id| builder.ensure(id))?;
    let mut blanks = Vec::new();
    for (blank, state) in blank_arrays(model) {
        if needed(&state) && !builder.is_tracked(state) {
            blanks.push((blank, builder.share_cells(blank, state)?));
        }
    }
    model.order.iter().copied().filter(needed).try_for_each(|id| builder.ensure(id))?;
    for (state, register) in std::mem::take(&mut builder.registers) {
        builder.connect(state, &register)?;
    }
    let foretold = builder.prophecies()?;
    for (bad, &wanted) in model.bads.iter().zip(&scope.wanted) {
        let fails = if wanted { builder.word(bad.node)[0] } else { Lit::FALSE };
        let system = &mut builder.circuit.system;
        system.bads.push(system.aig.and(fails, foretold));
    }
    let constraints = model.constraints.iter().map(|root| builder.word(root.node)[0]).collect();
    let signal = |&id: &NodeId| if needed(&id) { builder.word(id)[0] } else { Lit::FALSE };
    let liveness = Liveness {
        justice: model
            .liveness
            .justice
            .iter()
            .map(|own| own.iter().map(signal).collect())
            .collect(),
        fairness: model.liveness.fairness.iter().map(signal).collect(),
        interventions: Vec::new(),
    };
    builder.circuit.system.structure.inputs = builder.input_words();
    let Builder { circuit, variables, guesses, memories, words, .. } = builder;
    let Circuit { mut system, input_groups, latch_groups, .. } = circuit;
    words.describe(&mut system.structure);
    memories.values().for_each(|memory| memory.export(&mut system.arrays));
    let system = System { constraints, liveness, ..system };
    Ok(Built { system, input_groups, latch_groups, variables, blanks, guesses })
}

fn constant(value: &BigUint, width: usize) -> Word {
    (0..width).map(|bit| Lit::constant(value.bit(bit as u64))).collect()
}

impl<'a> Builder<'a> {
    fn word(&self, id: NodeId) -> Word {
        match &self.encoded[id.index()] {
            Some(Encoded::Word(word)) => word.clone(),
            _ => unreachable!("sorts were checked, and operands are encoded first"),
        }
    }

    fn array(&self, id: NodeId) -> TermId {
        match self.encoded[id.index()] {
            Some(Encoded::Array(term)) => term,
            _ => unreachable!("sorts were checked, and operands are encoded first"),
        }
    }

    /// The memory of an array, beside the circuit that it adds to.
    fn memory(&mut self, array: NodeId) -> (&mut Memory, &mut Circuit<'a>) {
        match self.memories.get_mut(&self.model.memory(array)) {
            Some(memory) => (memory, &mut self.circuit),
            None => unreachable!("every array is made from an input or a state, which comes first"),
        }
    }

    fn ensure(&mut self, id: NodeId) -> Result<(), Error> {
        if self.encoded[id.index()].is_none() {
            self.circuit.node = Some(id);
            self.encoded[id.index()] = Some(self.encode(id)?);
        }
        Ok(())
    }

    /// Lets a blank array be the latches of the state that it initialises. A cell that is not
    /// written then has itself as its reset, and is free with no input for it.
    fn share_cells(&mut self, blank: NodeId, state: NodeId) -> Result<Word, Error> {
        self.ensure(state)?;
        self.encoded[blank.index()] = self.encoded[state.index()].clone();
        Ok(self.bits_for(state, state)?.into())
    }

    fn encode(&mut self, id: NodeId) -> Result<Encoded, Error> {
        let node = &self.model[id];
        let width = node.sort.width();
        self.circuit.keep(width)?;
        let word = match node.op {
            Op::Input(_) | Op::State(_) => return self.variable(id),
            Op::Constant(ref value) => constant(value, width),
            Op::Slice(a, lowest) => self.word(a)[lowest..][..width].into(),
            Op::Unary(operator, a) => {
                let a = self.word(a);
                self.circuit.reserve(GATES_FOR_A_BIT * a.len() as u64)?;
                self.words.unary(&mut self.circuit.system.aig, operator, &a, width)
            }
            Op::Binary(operator, a, b) => {
                let (a, b, detail) = (self.word(a), self.word(b), self.plan.detail(id));
                if detail != Detail::Exact && opaque::is_wide(operator, &a, &b) {
                    let result = self.opaque.apply(&mut self.circuit, operator, detail, &a, &b)?;
                    self.guesses.insert(id, Guess { result: result.clone(), probes: Vec::new() });
                    result
                } else {
                    self.circuit.reserve(words::cost(operator, &a, &b))?;
                    self.words.binary(&mut self.circuit.system.aig, operator, &a, &b)
                }
            }
            Op::Ite(condition, a, b) if node.sort.is_array() => {
                let (condition, a, b) = (self.word(condition)[0], self.array(a), self.array(b));
                let (memory, circuit) = self.memory(id);
                return Ok(Encoded::Array(memory.choose(&mut circuit.system.aig, condition, a, b)));
            }
            Op::Ite(condition, a, b) => {
                let (condition, a, b) = (self.word(condition)[0], self.word(a), self.word(b));
                self.circuit.reserve(3 * width as u64)?;
                self.words.choose(&mut self.circuit.system.aig, condition, &a, &b)
            }
            Op::Write(array, address, element) => {
                let (base, at, element) =
                    (self.array(array), self.word(address), self.word(element));
                let (memory, circuit) = self.memory(id);
                return Ok(Encoded::Array(memory.write(&circuit.system.aig, base, at, element)));
            }
            Op::Read(array, address) => {
                let (term, address) = (self.array(array), self.word(address));
                let (memory, circuit) = self.memory(array);
                let result = memory.read(circuit, term, &address)?;
                let bits = memory.bits();
                self.circuit.system.structure.elements.push(result.to_vec());
                (1..).zip(address.iter()).for_each(|(level, &bit)| {
                    self.words.note_select(bit, bits.checked_shr(level).unwrap_or(0));
                });
                self.note_access(id, array, Guess { result, probes: Vec::new() })
            }
            Op::SameArrays(a, b) => {
                let terms = [self.array(a), self.array(b)];
                let (memory, circuit) = self.memory(a);
                let (equal, probes) = memory.equal(circuit, terms)?;
                self.note_access(id, a, Guess { result: [equal].into(), probes })
            }
        };
        Ok(Encoded::Word(word))
    }

    fn is_tracked(&self, id: NodeId) -> bool {
        self.plan.tracked.contains_key(&self.model.memory(id))
    }

    fn note_access(&mut self, id: NodeId, array: NodeId, guess: Guess) -> Word {
        let result = guess.result.clone();
        if self.is_tracked(array) {
            self.guesses.insert(id, guess);
        }
        result
    }

    /// An input or a state. One that is free in every step is made of inputs.
    fn variable(&mut self, id: NodeId) -> Result<Encoded, Error> {
        let sort = self.model[id].sort;
        let count = match sort {
            Sort::Bits(width) => width,
            Sort::Array { index, element } => {
                self.open_memory(self.model.memory(id), index, element)?;
                self.memory(id).0.bits()
            }
        };
        self.circuit.node = Some(id);
        let state = self.model.state(id).filter(|state| state.init.or(state.next).is_some());
        let own = self.plan.narrow.get(&id).copied().unwrap_or(count);
        let mut bits = match state {
            None => match self.plan.pinned.get(&id) {
                Some(value) => constant(value, count),
                None => self.circuit.inputs(own)?,
            },
            Some(&state) => {
                let register = self.circuit.register(own, None)?;
                let words = register.word.chunks(sort.width()).filter(|word| word.len() > 1);
                self.circuit.system.structure.registers.extend(words.map(<[Lit]>::to_vec));
                self.registers.push((state, register.clone()));
                register.word
            }
        };
        if bits.len() < count {
            stress::note(Mechanism::NarrowedWord);
            bits = resize(&bits, count, sign(&bits)).into();
        }
        if state.is_none_or(|state| state.init.and(state.next).is_none()) && !self.is_tracked(id) {
            self.variables.push((id, bits.clone()));
        }
        Ok(match sort {
            Sort::Bits(_) => Encoded::Word(bits),
            Sort::Array { .. } => Encoded::Array(self.memory(id).0.array(bits)),
        })
    }

    fn open_memory(&mut self, memory: NodeId, index: usize, element: usize) -> Result<(), Error> {
        if self.memories.contains_key(&memory) {
            return Ok(());
        }
        let plan = self.plan;
        let address = |slot: &Slot| match plan.rigid_address(self.model, slot.access) {
            Some(address) => Ok(self.word(address)),
            None => {
                self.circuit.node = Some(slot.access);
                let address = self.circuit.register(index, None)?.word;
                self.circuit.system.structure.registers.push(address.to_vec());
                Ok(address)
            }
        };
        let slots = plan.tracked.get(&memory).map(|slots| slots.iter().map(address).collect());
        let mut opened = Memory::new(index, element, slots.transpose()?);
        opened.links = plan.is_symbolic(memory).then(Default::default);
        self.memories.insert(memory, opened);
        Ok(())
    }

    /// The bits that a state takes from its `init` or its `next`.
    fn bits_for(&mut self, state: NodeId, value: NodeId) -> Result<Vec<Lit>, Error> {
        if !self.model[state].sort.is_array() {
            return Ok(self.word(value).to_vec());
        }
        let term = self.term_for(state, value);
        let (memory, circuit) = self.memory(state);
        memory.cells(circuit, term)
    }

    fn term_for(&mut self, state: NodeId, value: NodeId) -> TermId {
        if self.model[value].sort.is_array() {
            return self.array(value);
        }
        let element = self.word(value);
        self.memory(state).0.filled(element)
    }

    fn connect(&mut self, state: State, register: &Register) -> Result<(), Error> {
        self.circuit.node = Some(state.node);
        if self.model[state.node].sort.is_array() {
            let own = self.array(state.node);
            let terms =
                [state.init, state.next].map(|value| Some(self.term_for(state.node, value?)));
            self.memory(state.node)
                .0
                .links
                .iter_mut()
                .for_each(|links| _ = links.insert(own, terms));
        }
        if let Some(init) = state.init {
            let reset = self.bits_for(state.node, init)?;
            self.circuit.set_reset(register, &reset);
        }
        let next = match state.next {
            Some(next) => self.bits_for(state.node, next)?,
            None => self.circuit.inputs(register.word.len())?.to_vec(),
        };
        self.circuit.set_next(register, &next);
        Ok(())
    }

    /// The wide inputs, those with names first, each with the registers and constants of its class.
    fn input_words(&self) -> Vec<InputWord> {
        let (model, classes) = (self.model, Classes::of(self.model));
        let is_word = |id: &NodeId| {
            matches!(self.encoded[id.index()], Some(Encoded::Word(_)))
                && model.width(*id) >= shrunk(LEAST_OF_A_WORD)
        };
        let mut likes: BTreeMap<_, Vec<NodeId>> = BTreeMap::new();
        let states =
            model.states.iter().filter(|own| own.next.is_some()).map(|own| (own.node, own.node));
        for (like, member) in
            states.chain(classes.constants.iter().copied()).filter(|own| is_word(&own.0))
        {
            let own = likes.entry((classes.class(member), model.width(like))).or_default();
            own.extend((own.len() < MOST_LIKES && !own.contains(&like)).then_some(like));
        }
        let is_free =
            |id: &NodeId| !self.plan.pinned.contains_key(id) && !self.plan.narrow.contains_key(id);
        let mut inputs =
            Vec::from_iter(model.inputs.iter().copied().filter(is_word).filter(is_free));
        inputs.retain(|&id| model[id].symbol.as_deref().is_none_or(|own| !is_made_up(own)));
        inputs.sort_by_key(|&id| model[id].symbol.is_none());
        let word = |id: NodeId| {
            let likes = likes.get(&(classes.class(id), model.width(id))).into_iter().flatten();
            InputWord {
                bits: self.word(id).to_vec(),
                likes: likes.map(|&like| self.word(like).to_vec()).collect(),
            }
        };
        inputs.into_iter().take(MOST_INPUT_WORDS).map(word).collect()
    }

    /// True when every slot holds the address that it was meant to foretell.
    ///
    /// A slot's address is free, and is compared with that of its access in one step, which the
    /// model's run alone picks. So for every run it can be chosen right, and a failure may be
    /// asked to have chosen so. This is counterexample-guided prophecy (Mann and others, 2021),
    /// with one bit of history for each stage in place of a whole address.
    fn prophecies(&mut self) -> Result<Lit, Error> {
        let mut all = Vec::new();
        for (memory, slots) in &self.plan.tracked {
            let addresses = self.memories[memory].slots().unwrap_or_default().to_vec();
            for (slot, foretold) in slots.iter().zip(addresses) {
                self.circuit.node = Some(slot.access);
                let address = match self.model[slot.access].op {
                    Op::Read(_, address) | Op::Write(_, address, _) => self.word(address),
                    _ => self.guesses[&slot.access].probes[0].address.clone(),
                };
                let mut hit = self.circuit.system.aig.all_equal(&address, &foretold);
                for stage in &slot.stages {
                    let conditions: Vec<Lit> =
                        stage.iter().map(|&(id, value)| self.word(id)[0].equals(value)).collect();
                    let register = self.circuit.register(1, Some(Lit::TRUE))?;
                    let aig = &mut self.circuit.system.aig;
                    let loads = aig.all(conditions);
                    let next = aig.mux(loads, hit, register.word[0]);
                    self.circuit.set_next(&register, &[next]);
                    hit = register.word[0];
                }
                all.push(hit);
            }
        }
        Ok(self.circuit.system.aig.all(all))
    }
}
