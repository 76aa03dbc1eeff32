//! IC3 on a localisation [abstraction](super::abstraction). Its lemmas are the system's too, and
//! are kept through each refinement.

use super::abstraction::{Resets, Switched, abstracted};
use super::frames::{Generalisation, Round, Signals};
use super::ic3::Search;
use crate::worker::{Answer, Context, Milestone, Outcome};

pub(crate) fn ic3_on_abstraction(context: &Context) -> Outcome {
    sparing(context, &[])
}

/// The same, where these latches are put back only if the others do not rule out a trace.
pub(super) fn sparing(context: &Context, spared: &[usize]) -> Outcome {
    let system = context.system;
    let mut switched = Switched::new(context, Resets::Kept);
    let mut is_spared = vec![false; switched.len()];
    spared.iter().for_each(|&place| is_spared[place] = true);
    let mut kept = vec![false; switched.len()];
    let (mut lemmas, mut refinements) = (Vec::new(), 0);
    loop {
        let abstraction = abstracted(system, &kept);
        let (all, count) = (kept.len(), kept.iter().filter(|&&kept| kept).count());
        context.reach(Milestone::Abstraction { kept: count, all, refinements });
        let mut search =
            Search::on(&abstraction, context, Signals::Latches, Generalisation::Thorough)?;
        search.frames.inherit(&lemmas);
        search.other_bytes = switched.bytes();
        let statistics = |search: &Search| {
            let mut statistics = search.frames.statistics();
            statistics.extend([
                ("refinements", refinements),
                ("latches-kept", abstraction.latches.len() as u64),
            ]);
            statistics
        };
        let steps = loop {
            match search.round()? {
                Round::Fails(trace) => break trace.inputs.len(),
                Round::Closed(clauses) => {
                    return super::ic3::proved(context, clauses, statistics(&search));
                }
                Round::Open => {}
            }
        };
        if let Some(trace) = switched.refine(steps, &mut kept, &is_spared)? {
            return Ok(Answer::fails(trace, statistics(&search)));
        }
        lemmas = search.frames.lemmas_by_level();
        refinements += 1;
        let latches = abstraction.latches.len();
        context.progress(
            format!("refining an abstraction of {latches} latches at {steps} steps"),
            switched.bytes(),
        )?;
    }
}
