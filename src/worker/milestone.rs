//! How far a worker has come, in the terms of its own algorithm. What that is worth is not its concern.

#[derive(Clone, Copy, Debug)]
pub(crate) enum Milestone {
    /// Induction over no more steps than the user's hint is next.
    WithinHint,
    /// It has found such a step case, and checks its base case.
    BaseWithinHint,
    /// Induction over so many steps is next. If the last query outlasted its budget, it was the one
    /// with this number, counted from 1.
    Induction { steps: usize, hard_query: Option<u32> },
    /// The step case holds, and only the base case is left.
    BaseCase,
    /// After so many refinements, an abstraction keeps these of all latches and constraints.
    Abstraction { kept: usize, all: usize, refinements: u64 },
    /// A search for failures is in this step, and has begun again so often.
    Hunt { step: usize, restarts: usize },
    /// So many steps have been simulated, and so many runs are worth going on from, once that is known.
    Fuzzing { steps: u64, corpus: Option<usize> },
    /// Simulation gives inputs the values of registers.
    Reusing,
    /// So many states have been listed. The last level had `last` of them, and the next has `next`.
    Level { states: usize, last: usize, next: usize },
    /// The depth of a first dive that finds ever new values of the latches that the property reads.
    Climb { depth: usize },
    /// Linear equations have been found for so many states of the control.
    Equations { states: usize },
    /// The design has checks over data, such as parities, and this is how their proof stands.
    Checks(Checks),
    /// Proofs on words are open. Their cones have sums, and perhaps products or quotients.
    Algebra { has_products: bool },
    /// Lemmas about words are sought, perhaps from given candidates or about one word of a memory.
    Lemmas { has_a_lead: bool },
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Checks {
    Open,
    /// The last turn came nearer to closing.
    Advancing,
    /// Only sequences are left to try.
    GivenUp,
}
