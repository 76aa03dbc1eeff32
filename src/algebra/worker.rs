//! The worker `algebra`, which lets its proofs take turns.

use super::explore::{Advance, Explorer};
use super::number::Divider;
use super::problem::{Problem, has_arithmetic, is_arithmetic, wide};
use super::terms::Terms;
use crate::circuit::PropertyId;
use crate::sat::Stopped;
use crate::stress::{self, Mechanism, shrunk};
use crate::word::Graph;
use crate::worker::{
    Argument, Context, Inductive, Milestone, Outcome, SafeSteps, Standing, Statistics,
};

/// Each turn of a proof is three times as long as its last, since a query begins again in each.
const FIRST_TURN: u64 = 3_000_000;
/// The depths of induction. A pipeline needs about its own.
const DEPTHS: [usize; 9] = [0, 1, 2, 3, 4, 6, 8, 12, 16];
/// Where there are more open properties, only those with arithmetic are tried together.
const MOST_TOGETHER: usize = 40;
/// A cone of more words is no unit of arithmetic, but a processor.
const MOST_WORDS: usize = 60_000;
/// The work of finding that a word is in a cone.
const CONE_WORK: u64 = 10;
const NO_PROOF: &str = "no certificate has steps for polynomials, or for states with terms as data";

enum Proof {
    /// At this place among the depths.
    Induction(usize),
    /// By the explorer in this place, of whose states so many have been checked.
    Exploration(PropertyId, usize, usize),
    /// In this step.
    Bounded(PropertyId, usize),
}

struct Prover<'a> {
    context: &'a Context<'a>,
    problem: &'a Problem,
    /// The model's property behind each place on the board.
    members: &'a [PropertyId],
    /// The properties with arithmetic in their cones that it has not proved.
    left: Vec<PropertyId>,
    terms: Terms,
    explorers: Vec<Explorer<'a>>,
}

pub(crate) fn prove(context: &Context) -> Outcome {
    let is_of_use =
        |(graph, _): &(&Graph, _)| has_arithmetic(graph) && !context.settings.keep_proofs;
    let (graph, members) = context.words.filter(is_of_use).ok_or(Stopped)?;
    let (problem, mut left, mut has_products) = (&Problem::new(graph), Vec::new(), false);
    for &property in members {
        let cone = problem.cone(&[problem.bads[property.0].node], |_| true);
        context.effort.spend(CONE_WORK * cone.len() as u64)?;
        let has = |sums| cone.iter().any(|&id| is_arithmetic(&problem.graph, id, sums));
        if cone.len() <= MOST_WORDS && has(true) {
            left.push(property);
            has_products |= has(false);
        }
    }
    let prover = |divider| {
        let terms = Terms::new(wide(), divider, &context.effort);
        let (left, explorers) = (left.clone(), Vec::new());
        let mut prover = Prover { context, problem, members, left, terms, explorers };
        prover.proofs().map(|proofs| (proofs, prover))
    };
    let (mut provers, mut turn) = (vec![prover(Divider::Restoring)?], shrunk(FIRST_TURN));
    while provers.iter().any(|(proofs, _)| !proofs.is_empty()) {
        let bytes = provers.iter().map(|(_, prover)| prover.terms.bytes()).sum();
        context.reach(Milestone::Algebra { has_products });
        let count: usize = provers.iter().map(|(proofs, _)| proofs.len()).sum();
        context.progress(format!("{count} proofs on words are open"), bytes)?;
        for (proofs, prover) in &mut provers {
            for mut proof in std::mem::take(proofs) {
                let is_over = context.effort.within(turn, || prover.pursue(&mut proof))?.is_some();
                proofs.extend((!is_over).then_some(proof));
            }
        }
        if let [(proofs, first)] = &provers[..]
            && first.terms.has_divided()
            && !proofs.is_empty()
        {
            provers.push(prover(Divider::NonRestoring)?);
        }
        turn *= 3;
    }
    Err(Stopped)
}

impl<'a> Prover<'a> {
    fn proofs(&mut self) -> Result<Vec<Proof>, Stopped> {
        let mut proofs = Vec::from_iter((!self.left.is_empty()).then_some(Proof::Induction(0)));
        for &own in &self.left {
            self.context.effort.spend(CONE_WORK * self.problem.graph.nodes.len() as u64)?;
            let explorer = Explorer::among(&mut self.explorers, self.problem, own);
            proofs.push(Proof::Exploration(own, explorer, 0));
            proofs.extend(self.context.settings.depth.map(|_| Proof::Bounded(own, 0)));
        }
        Ok(proofs)
    }

    fn those(&self, standing: Standing) -> Vec<PropertyId> {
        self.context.board.those(standing).into_iter().map(|at| self.members[at.0]).collect()
    }

    fn place(&self, property: PropertyId) -> PropertyId {
        PropertyId(self.members.partition_point(|&own| own < property))
    }

    fn is_open(&self, property: PropertyId) -> bool {
        self.left.contains(&property) && self.those(Standing::Open).contains(&property)
    }

    /// Goes on until the proof has nothing more to give.
    fn pursue(&mut self, proof: &mut Proof) -> Result<(), Stopped> {
        let depth = self.context.depth();
        loop {
            match proof {
                Proof::Induction(place) => {
                    let Some(&k) = DEPTHS.get(*place).filter(|&&k| k <= depth) else { break };
                    self.induct(k)?;
                    *place += 1;
                }
                Proof::Exploration(own, ..) | Proof::Bounded(own, _) if !self.is_open(*own) => {
                    break;
                }
                Proof::Exploration(own, place, checked) => {
                    match self.explorers[*place].advance(&mut self.terms, *own, *checked)? {
                        Advance::Safe(steps) => {
                            *checked += 1;
                            self.context.one_safe_before(self.place(*own), steps);
                        }
                        Advance::Closed(states) => {
                            stress::note(Mechanism::TermsClosed);
                            let argument =
                                Argument::about(Inductive::Terms(states), self.place(*own));
                            self.report(argument, &[*own])?;
                        }
                        Advance::Stuck => break,
                    }
                }
                Proof::Bounded(own, step) => {
                    if *step >= depth || !self.problem.is_safe_in(&mut self.terms, *step, *own)? {
                        break;
                    }
                    *step += 1;
                    self.context.one_safe_before(self.place(*own), *step);
                }
            }
        }
        Ok(())
    }

    fn induct(&mut self, k: usize) -> Result<(), Stopped> {
        let mut set = self.those(Standing::Open);
        let is_many = set.len() > MOST_TOGETHER;
        set.retain(|own| self.left.contains(own) || !is_many);
        // What is proved from a later step on may fail before it.
        let may_lean = self.context.settings.skip == 0;
        let proved = if may_lean { self.those(Standing::Proved) } else { Vec::new() };
        if !set.iter().any(|own| self.left.contains(own)) {
            return Ok(());
        }
        let set = self.problem.inductive_part(&mut self.terms, k, set, &proved)?;
        if !set.iter().any(|own| self.left.contains(own)) {
            return Ok(());
        }
        let places = Vec::from_iter(set.iter().map(|&own| self.place(own)));
        let mut base = SafeSteps::of_model(0, places.clone());
        for step in 0..k {
            for &property in &set {
                if !self.problem.is_safe_in(&mut self.terms, step, property)? {
                    return Ok(());
                }
            }
            base.add(step);
        }
        stress::note(Mechanism::InductionOnWords);
        base.and_induction(k, &places).map_or(Ok(()), |argument| self.report(argument, &set))
    }

    fn report(&mut self, argument: Argument, proved: &[PropertyId]) -> Result<(), Stopped> {
        self.left.retain(|own| !proved.contains(own));
        let statistics = Statistics::from([("gates", self.terms.aig.len() as u64)]);
        let lacking = || Ok(Err(NO_PROOF.to_owned()));
        self.context.report(self.context.holds(argument, statistics, lacking)?)
    }
}
