//! The bit-blaster against the interpreter, and its abstractions against exact encodings.

mod abstraction;
mod exact;
mod sharing;
mod text;
