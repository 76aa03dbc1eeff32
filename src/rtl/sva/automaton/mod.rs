//! From a skeleton with its bounds to an automaton, by derivatives (Brzozowski; Antimirov).
//!
//! The meaning is that of Annex F of IEEE 1800. A *letter* is the values of one step. The letter
//! *top* makes every Boolean true, and an attempt has failed once not even tops can satisfy it.
//!
//! A *token* in a state is something that an attempt still owes. Attempts that owe the same share a
//! token, and every token must be served, so one flip-flop for each state follows all attempts.

mod chains;
mod explore;
mod lower;
mod property;
mod sequence;
mod tokens;
mod values;

pub(super) use self::chains::{Chain, Keeps, chains};
pub(super) use self::explore::{Acceptance, explore};
pub(super) use self::lower::Lowering;
pub(super) use self::property::Property;
pub(super) use self::tokens::{Automaton, Edge, START, StateId, Target};
pub(super) use self::values::{Atom, Slot, Value};

/// Why there is no automaton, without the place.
pub(super) type Built<T> = Result<T, String>;
