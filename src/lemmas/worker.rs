//! The worker `lemmas`. It tries the candidates that it is given, then guesses, and then clauses over
//! the design's conditions. Each round proves what it can, and hands on the lemmas that bear on the rest.

use super::search::{Audience, Search};
use crate::circuit::PropertyId;
use crate::sat::Stopped;
use crate::stress::{self, Mechanism};
use crate::word::{Facts, NodeId};
use crate::worker::{Context, Event, Found, Milestone, Outcome, Standing};

/// A design of more words is beyond guessing.
const MOST_WORDS: usize = 60_000;
/// Clauses may speak of the bits of registers up to these widths: first none, and then pointers.
const WIDTHS: [usize; 2] = [0, 8];

struct Finder<'a> {
    context: &'a Context<'a>,
    search: Search<'a>,
    /// The model's property behind each place on the board.
    members: &'a [PropertyId],
    /// What it has proved, properties included. They are inductive together, given the other facts.
    proved: Vec<NodeId>,
}

pub(crate) fn find(context: &Context) -> Outcome {
    let ((graph, members), settings) = (context.words.ok_or(Stopped)?, context.settings);
    if settings.depth.is_some() || graph.nodes.len() > MOST_WORDS && settings.candidates.is_empty()
    {
        return Err(Stopped);
    }
    let search = Search::new(graph, Audience::Engines, settings.seed, &context.effort);
    let mut finder = Finder { context, search, members, proved: Vec::new() };
    let left_out =
        (0..graph.bads.len()).filter(|&at| members.binary_search(&PropertyId(at)).is_err());
    let mut given = Vec::from_iter(left_out.map(|at| finder.search.goal(at)));
    given.extend(settings.candidates.iter().flat_map(|own| own.add_to(&mut finder.search.graph)));
    if !given.is_empty() {
        context.reach(Milestone::Lemmas { has_a_lead: true });
        // A checker takes lemmas only if they are inductive over one step.
        let most = if settings.wants_proofs() { 1 } else { settings.induction_depth.unwrap_or(2) };
        let mut depths = vec![1, most.clamp(1, 2), most.max(1)];
        depths.dedup();
        for k in depths.iter().copied().take(2) {
            finder.prove(given.clone(), given.len(), k)?;
        }
        if let (&[.., k], 3) = (&depths[..], depths.len()) {
            let budget = context.effort.spent().max(50_000_000);
            context.effort.within(budget, || finder.prove(given.clone(), given.len(), k))?;
        }
    }
    if graph.nodes.len() > MOST_WORDS {
        return Err(Stopped);
    }
    context.reach(Milestone::Lemmas { has_a_lead: false });
    context.progress("guessing lemmas".to_owned(), 0)?;
    let goals = finder.goals()?.1;
    let guesses = finder.search.guesses(&goals)?;
    context.reach(Milestone::Lemmas { has_a_lead: finder.search.follows_an_address() });
    finder.prove([given, guesses].concat(), 0, 1)?;
    context.reach(Milestone::Lemmas { has_a_lead: false });
    for (narrower, widest) in [0].into_iter().chain(WIDTHS).zip(WIDTHS) {
        if widest == 0 || finder.search.has_registers_between(narrower.max(4), widest) {
            let tell = |doing, bytes| context.progress(doing, bytes);
            let goals = finder.goals()?.1;
            let clauses = finder.search.clauses((&goals, &[]), (widest, 0), &tell)?;
            finder.prove(clauses.clone(), clauses.len(), 1)?;
        }
    }
    Err(Stopped)
}

impl Finder<'_> {
    /// The open properties, by place and as conditions. What others have proved becomes a fact.
    fn goals(&mut self) -> Result<(Vec<PropertyId>, Vec<NodeId>), Stopped> {
        let Self { context, search, members, proved } = self;
        // What is proved from a later step on may fail before it.
        let may_lean = context.settings.skip == 0 && !context.settings.wants_proofs();
        let leaned_on = context.board.those(Standing::Proved).into_iter().filter(|_| may_lean);
        search.facts = proved
            .iter()
            .copied()
            .chain(leaned_on.map(|at| search.goal(members[at.0].0)))
            .collect();
        let open = context
            .board
            .those(Standing::Open)
            .into_iter()
            .map(|at| (at, search.goal(members[at.0].0)));
        let (places, goals): (Vec<_>, Vec<_>) =
            open.filter(|(_, goal)| !proved.contains(goal)).unzip();
        if goals.is_empty() { Err(context.effort.stop()) } else { Ok((places, goals)) }
    }

    fn prove(
        &mut self,
        mut candidates: Vec<NodeId>,
        at_once: usize,
        k: usize,
    ) -> Result<(), Stopped> {
        let (places, goals) = self.goals()?;
        candidates.retain(|own| !self.search.facts.contains(own));
        let candidates = self.search.sorted(candidates)?;
        if candidates.is_empty() {
            return Ok(());
        }
        self.context.progress(format!("proving {} lemmas over {k} steps", candidates.len()), 0)?;
        let found =
            self.search.prove((&goals, &candidates), at_once.min(candidates.len()), k, 0)?;
        if found.lemmas.is_empty() {
            return Ok(());
        }
        stress::note(Mechanism::Lemmas);
        self.proved
            .extend(found.lemmas.iter().copied().chain(found.goals.iter().map(|&at| goals[at])));
        let facts = Facts::of(&self.search.graph, &self.search.names, &self.proved).into();
        let properties = found.goals.iter().map(|&at| places[at]).collect();
        self.context.say(Event::Lemmas(Found { facts, properties }))
    }
}
