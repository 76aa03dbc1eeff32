//! What the writers of waveforms are given: variables, and a stream of changes.

use std::io;

pub(crate) const WRITER: &str = concat!("proveprop ", env!("CARGO_PKG_VERSION"));
/// The scope of the step counter, and of the signals that show a failure or a loop.
pub(crate) const OWN_SCOPE: &str = "proveprop";
pub(crate) const MATTER_SCOPE: &str = "inputs_that_matter";
pub(crate) const STEP_WIDTH: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Wire,
    Register,
    Integer,
}

pub(crate) struct Variable {
    pub(crate) scopes: Vec<String>,
    pub(crate) name: String,
    pub(crate) width: usize,
    /// The index of its least significant bit. Without one it is a vector, even of one bit, and is
    /// declared with no range, as `smtbmc` does it.
    pub(crate) lowest: Option<usize>,
    pub(crate) kind: Kind,
}

pub(crate) enum Change<'a> {
    /// In nanoseconds.
    Time(u64),
    /// A variable, by its position, and its bits from the most significant.
    Value(usize, &'a str),
}

pub(crate) type Emit<'a> = &'a mut dyn FnMut(Change) -> io::Result<()>;

pub(crate) trait Dump {
    /// Those of one scope stand together.
    fn variables(&self) -> Vec<Variable>;

    fn changes(&self, emit: Emit) -> io::Result<()>;
}

pub(super) enum Declaration<'a> {
    Enter(&'a str),
    Leave,
    Variable(&'a Variable),
}

pub(super) fn declarations(variables: &[Variable]) -> Vec<Declaration<'_>> {
    let (mut all, mut open): (_, &[String]) = (Vec::new(), &[]);
    for variable in variables {
        let shared = open.iter().zip(&variable.scopes).take_while(|(a, b)| a == b).count();
        all.extend(open[shared..].iter().map(|_| Declaration::Leave));
        all.extend(variable.scopes[shared..].iter().map(|scope| Declaration::Enter(scope)));
        all.push(Declaration::Variable(variable));
        open = &variable.scopes;
    }
    all.extend(open.iter().map(|_| Declaration::Leave));
    all
}
