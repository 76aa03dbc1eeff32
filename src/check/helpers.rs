//! A proof as a few assertions in the design's own names, with which plain induction succeeds.
//!
//! They are proved anew, together with the properties. The lemmas of the engines are only candidates,
//! and come after those of the simple forms that a person would write.

use std::fmt;

use super::Outcome;
use crate::format::Verdict;
use crate::format::verilog::Verilog;
use crate::lemmas::{Audience, Search};
use crate::model::{Invariants, Model};
use crate::sat::{Cancel, Effort, Stopped};
use crate::word::NodeId;

/// The work for each attempt: where the helpers were asked for, and where they are a by-product.
const THOROUGH: u64 = 1_500_000_000;
pub(super) const BRIEF: u64 = 100_000_000;
/// SymbiYosys's.
pub(super) const USUAL_DEPTH: usize = 20;
/// Induction over so many steps sees through the registers behind `$past` and clocked assertions.
const FEW_STEPS: usize = 3;

/// Assertions that hold in every reachable state. They print as SystemVerilog, for the end of the
/// top module.
#[derive(Clone, Debug, Default)]
pub struct Helpers {
    assertions: Vec<String>,
    declarations: Vec<String>,
    steps: usize,
    is_enough: bool,
}

impl Helpers {
    /// Each as a statement of an `always` block, such as `if (busy) assert (count <= 4'd9);`.
    pub fn assertions(&self) -> &[String] {
        &self.assertions
    }

    /// Whether the properties that were asked about and do not fail are inductive together with them.
    pub fn is_enough(&self) -> bool {
        self.is_enough
    }

    /// The number of steps of that induction.
    pub fn steps(&self) -> usize {
        self.steps
    }

    /// Those lemmas about words among the invariants of a running check that have names.
    pub fn so_far(model: &Model, invariants: &Invariants) -> Self {
        let effort = Effort::until(&Cancel::new());
        let mut search = Search::new(model.graph(), Audience::People, 0, &effort);
        let mut lemmas = invariants.lemmas(model).add_to(&mut search.graph);
        let goals = Vec::from_iter((0..search.graph.bads.len()).map(|at| search.goal(at)));
        lemmas.retain(|own| !goals.contains(own));
        let lemmas = search.sorted(lemmas).unwrap_or_default();
        Self::of(&search, &lemmas, 0, false)
    }

    fn of(search: &Search, lemmas: &[NodeId], steps: usize, is_enough: bool) -> Self {
        let verilog = Verilog::new(&search.graph, &search.names);
        let assertions = lemmas.iter().filter_map(|&id| verilog.assertion(id)).collect();
        Self {
            assertions,
            declarations: verilog.declarations.take().into_iter().collect(),
            steps,
            is_enough,
        }
    }
}

impl fmt::Display for Helpers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let steps =
            if self.steps == 1 { "1 step".to_owned() } else { format!("{} steps", self.steps) };
        match (self.is_enough, self.assertions.is_empty()) {
            (true, true) => {
                writeln!(f, "// The properties are inductive over {steps} as they are.")?
            }
            (true, false) => writeln!(
                f,
                "// With these at the end of the top module, the properties are inductive over {steps}."
            )?,
            (false, true) => writeln!(f, "// No helper has been proved so far.")?,
            (false, false) => writeln!(
                f,
                "// These are proved. They are not enough to make all properties inductive."
            )?,
        }
        if !self.declarations.is_empty() {
            writeln!(
                f,
                "// Names within instances need `flatten` in the script, or `prep -flatten`."
            )?;
        }
        self.declarations.iter().try_for_each(|line| writeln!(f, "{line}"))?;
        self.assertions.iter().try_for_each(|line| writeln!(f, "always @* {line}"))
    }
}

impl Outcome {
    /// Looks for few and short assertions with which the properties are inductive over at most `depth`
    /// steps. If there are none, or `cancel` comes first, it gives those that it has proved on the way.
    ///
    /// It finds more after a check with [`Options::keep_invariants`](crate::Options).
    pub fn helpers(&self, depth: usize, cancel: &Cancel) -> Helpers {
        self.helpers_within(THOROUGH, depth, cancel)
    }

    pub(super) fn helpers_within(&self, budget: u64, depth: usize, cancel: &Cancel) -> Helpers {
        let effort = Effort::until(cancel);
        let mut search = Search::new(self.model.graph(), Audience::People, 0, &effort);
        let asked = self
            .report
            .properties
            .iter()
            .filter(|own| own.verdict != Verdict::Fails && !self.model.is_live());
        let goals = Vec::from_iter(asked.map(|own| search.goal(own.index)));
        let mut attempts = Attempts {
            search,
            goals,
            candidates: Vec::new(),
            budget,
            best: (0, Helpers::so_far(&self.model, &self.invariants)),
            effort: &effort,
        };
        if !attempts.goals.is_empty() {
            attempts.run(self, depth.max(1)).ok();
        }
        attempts.best.1
    }
}

struct Attempts<'a> {
    search: Search<'a>,
    goals: Vec<NodeId>,
    /// The simplest first.
    candidates: Vec<NodeId>,
    budget: u64,
    /// With the number of goals that they prove.
    best: (usize, Helpers),
    effort: &'a Effort,
}

impl Attempts<'_> {
    /// Ends with `Stopped` as soon as some helpers are enough.
    fn run(&mut self, outcome: &Outcome, depth: usize) -> Result<(), Stopped> {
        let (few, effort) = (depth.min(FEW_STEPS), self.effort);
        self.attempt(Vec::new(), few)?;
        effort.within(self.budget / 10, || self.attempt(Vec::new(), depth))?;
        let guesses =
            effort.within(self.budget, || self.search.guesses(&self.goals))?.unwrap_or_default();
        let mut given = outcome.invariants.lemmas(&outcome.model).add_to(&mut self.search.graph);
        given.retain(|own| !self.goals.contains(own));
        let mut lemmas = self.attempt([guesses, given].concat(), few)?;
        let learnt = outcome.invariants.candidates(&outcome.model);
        let all = outcome.candidates.iter().map(|own| &**own).chain([&learnt]);
        let mut learnt =
            Some(Vec::from_iter(all.flat_map(|own| own.add_to(&mut self.search.graph))));
        for widest in [0, 8, 64] {
            let lead = (few - 1, |_, _| Ok(()));
            let clauses = || self.search.clauses((&self.goals, &lemmas), (widest, lead.0), &lead.1);
            let clauses = effort.within(self.budget / 3, clauses)?.unwrap_or_default();
            for more in
                [Some(clauses), learnt.take()].into_iter().flatten().filter(|own| !own.is_empty())
            {
                lemmas = self.attempt(more, few)?;
            }
        }
        self.attempt(Vec::new(), depth).map(drop)
    }

    /// Tries the candidates so far and some more, and returns the lemmas that it has proved.
    fn attempt(&mut self, more: Vec<NodeId>, k: usize) -> Result<Vec<NodeId>, Stopped> {
        let mut more = self.search.sorted(more)?;
        more.retain(|own| !self.candidates.contains(own));
        self.candidates.append(&mut more);
        let prove = || self.search.prove((&self.goals, &self.candidates), 0, k, self.budget / 3);
        let Some(proved) = self.effort.within(self.budget, prove)? else { return Ok(Vec::new()) };
        let is_enough = proved.goals.len() == self.goals.len();
        if proved.goals.len() > self.best.0 || self.best.1.assertions.is_empty() {
            self.best =
                (proved.goals.len(), Helpers::of(&self.search, &proved.lemmas, k, is_enough));
        }
        if is_enough { Err(self.effort.stop()) } else { Ok(proved.lemmas) }
    }
}
