//! BTOR2: its reader and its printer, and its witnesses.

mod constant;
mod parse;
mod print;
#[cfg(test)]
pub(crate) mod samples;
#[cfg(test)]
mod tests;
pub(crate) mod witness;

pub(crate) use parse::read;
pub(crate) use print::print;
