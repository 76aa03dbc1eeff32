//! Builds a model in memory, gate by gate.
//!
//! The finished model passes through the same checks as an AIGER file, so a mistake in building it
//! is an error and never a panic.

use std::ops::Not;
use std::sync::atomic::{AtomicU64, Ordering};

use rustc_hash::FxHashMap;

use crate::circuit::{Latch, Lit, System};
use crate::format::aiger::Symbols;
use crate::{Error, Model};

/// The owner of the two constants, which belong to every builder.
const EVERY_BUILDER: u64 = 0;

/// One bit of a circuit that is being built. `!signal` is its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Bit {
    lit: Lit,
    builder: u64,
}

impl Bit {
    /// The constant 0.
    pub const FALSE: Self = Self { lit: Lit::FALSE, builder: EVERY_BUILDER };
    /// The constant 1.
    pub const TRUE: Self = Self { lit: Lit::TRUE, builder: EVERY_BUILDER };
}

impl Not for Bit {
    type Output = Self;

    fn not(self) -> Self {
        Self { lit: !self.lit, ..self }
    }
}

/// A bit-level model in the making.
#[derive(Debug)]
pub struct Builder {
    name: String,
    identity: u64,
    system: System,
    symbols: Symbols,
    latch_places: FxHashMap<Lit, usize>,
    mistake: Option<&'static str>,
}

impl Builder {
    /// An empty model. Messages and reports call it `name`.
    pub fn new(name: &str) -> Self {
        static BUILDERS: AtomicU64 = AtomicU64::new(EVERY_BUILDER + 1);
        Self {
            name: name.to_owned(),
            identity: BUILDERS.fetch_add(1, Ordering::Relaxed),
            system: System::default(),
            symbols: Symbols::default(),
            latch_places: FxHashMap::default(),
            mistake: None,
        }
    }

    /// A signal that is free in every step.
    pub fn input(&mut self, name: &str) -> Bit {
        self.symbols.inputs.extend(symbol(self.system.inputs.len(), name));
        let lit = self.system.add_input();
        self.signal(lit)
    }

    /// One bit of state, which has the value of `reset` in step 0, or any value if that is `None`.
    /// It keeps its value until [`set_next`](Self::set_next) says otherwise.
    pub fn latch(&mut self, name: &str, reset: Option<Bit>) -> Bit {
        let place = self.system.latches.len();
        self.symbols.latches.extend(symbol(place, name));
        let reset = reset.map(|reset| self.lit(reset));
        let lit = self.system.add_latch(reset);
        self.latch_places.insert(lit, place);
        self.signal(lit)
    }

    /// Makes `latch` take, in each step, the value that `next` had in the step before.
    pub fn set_next(&mut self, latch: Bit, next: Bit) {
        let (lit, next) = (self.lit(latch), self.lit(next));
        match self.latch_places.get(&lit) {
            Some(&place) => {
                self.system.latches[place] = Latch { next, ..self.system.latches[place] }
            }
            None => self.mistake = Some("`set_next` was given a signal that is not a latch"),
        }
    }

    /// True when both are.
    pub fn and(&mut self, a: Bit, b: Bit) -> Bit {
        self.mux(a, b, Bit::FALSE)
    }

    /// True when either is.
    pub fn or(&mut self, a: Bit, b: Bit) -> Bit {
        self.mux(a, Bit::TRUE, b)
    }

    /// True when they differ.
    pub fn xor(&mut self, a: Bit, b: Bit) -> Bit {
        self.mux(a, !b, b)
    }

    /// `then` if `condition` is true, else `otherwise`.
    pub fn mux(&mut self, condition: Bit, then: Bit, otherwise: Bit) -> Bit {
        let [condition, then, otherwise] = [condition, then, otherwise].map(|s| self.lit(s));
        let lit = self.system.aig.mux(condition, then, otherwise);
        self.signal(lit)
    }

    /// Adds a constraint: only traces in whose every step `holds` is true count.
    pub fn assume(&mut self, holds: Bit) {
        let holds = self.lit(holds);
        self.system.constraints.push(holds);
    }

    /// Adds the property that `holds` is true in every step, and returns its index.
    pub fn assert(&mut self, name: &str, holds: Bit) -> usize {
        let (index, holds) = (self.system.bads.len(), self.lit(holds));
        self.symbols.bads.extend(symbol(index, name));
        self.system.bads.push(!holds);
        index
    }

    /// Adds the justice property that no infinite run makes each of the signals true again and
    /// again, and returns its index among the justice properties. See [`Model::live`].
    pub fn justice(&mut self, name: &str, signals: &[Bit]) -> usize {
        let signals = signals.iter().map(|&signal| self.lit(signal)).collect();
        let index = self.system.liveness.justice.len();
        self.symbols.justice.extend(symbol(index, name));
        self.system.liveness.justice.push(signals);
        index
    }

    /// Adds the justice property that whenever `request` is true, `answer` is then or later.
    pub fn assert_eventually(&mut self, name: &str, request: Bit, answer: Bit) -> usize {
        // An input picks the request that is never answered.
        let pick = self.input("");
        let [was_picked, was_answered] = [(); 2].map(|()| self.latch("", Some(Bit::FALSE)));
        let picks = self.and(pick, request);
        let is_picked = self.or(was_picked, picks);
        let answers = self.and(is_picked, answer);
        let is_answered = self.or(was_answered, answers);
        self.set_next(was_picked, is_picked);
        self.set_next(was_answered, is_answered);
        let waits = self.and(was_picked, !was_answered);
        self.justice(name, &[waits])
    }

    /// Adds a fairness constraint: only runs in which `recurs` is true again and again can break a
    /// justice property.
    pub fn assume_fair(&mut self, recurs: Bit) {
        let recurs = self.lit(recurs);
        self.system.liveness.fairness.push(recurs);
    }

    /// The model, whose format is AIGER.
    ///
    /// # Errors
    /// A signal came from another builder, or `set_next` was given something other than a latch.
    pub fn finish(self) -> Result<Model, Error> {
        match self.mistake {
            Some(mistake) => Err(Error::request(format!("{}: {mistake}", self.name))),
            None => Model::from_system(&self.name, &self.system, &self.symbols),
        }
    }

    fn signal(&self, lit: Lit) -> Bit {
        Bit { lit, builder: if lit.is_constant() { EVERY_BUILDER } else { self.identity } }
    }

    fn lit(&mut self, signal: Bit) -> Lit {
        if [self.identity, EVERY_BUILDER].contains(&signal.builder) {
            return signal.lit;
        }
        self.mistake = Some("a signal of another builder was used");
        Lit::FALSE
    }
}

fn symbol(place: usize, name: &str) -> Option<(usize, String)> {
    (!name.trim().is_empty()).then(|| (place, name.to_owned()))
}
