//! Formulas in DIMACS files, for [`pqe`](crate::pqe).

use std::io;
use std::path::Path;

use crate::format::dimacs;
use crate::format::text::Input;
use crate::{Error, Limits};

/// A formula in conjunctive normal form, some of whose variables are quantified existentially.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Cnf {
    /// The variables are numbered from 1 to this.
    pub variables: usize,
    /// The quantified variables.
    pub quantified: Vec<u32>,
    /// The clauses, in which `-3` is the negation of variable 3.
    pub clauses: Vec<Vec<i32>>,
}

impl Cnf {
    /// Reads DIMACS, with `e` lines for the quantified variables. The path `-` is standard input.
    pub fn read(path: impl AsRef<Path>, limits: &Limits) -> Result<Self, Error> {
        let file = dimacs::read(&Input::read(path.as_ref(), limits)?, limits)?;
        let quantified = file.quantified.into_iter().map(i32::unsigned_abs).collect();
        Ok(Self { variables: file.variables, quantified, clauses: file.clauses })
    }

    /// Writes it as DIMACS.
    pub fn write(&self, out: &mut dyn io::Write) -> io::Result<()> {
        let quantified: Result<Vec<i32>, _> =
            self.quantified.iter().map(|&v| v.try_into()).collect();
        dimacs::write(out, self.variables, &quantified.map_err(io::Error::other)?, &self.clauses)
    }
}
