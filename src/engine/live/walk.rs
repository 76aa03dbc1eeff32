//! Random simulation that looks for loops. Each of 64 runs keeps one earlier state, for twice as
//! long each time (Brent, "An Improved Monte Carlo Factorization Algorithm"). Random inputs
//! seldom bring a state back, so most runs hold theirs after a while.

use fastrand::Rng;

use crate::engine::random::{LONGEST_RUN, Run, SHORTEST_RUN};
use crate::worker::{Answer, Context, Outcome, Statistics};

pub(crate) fn simulate_loops(context: &Context) -> Outcome {
    let (system, onward) = context.system.with_onward();
    let (mut seeds, mut steps) = (Rng::with_seed(context.settings.seed), 0);
    loop {
        // A run of twice the length comes half as often.
        let length = (SHORTEST_RUN << seeds.u16(..).trailing_zeros()).min(LONGEST_RUN);
        let (seed, drawing) = (seeds.u64(..), (length >> seeds.u32(..length.ilog2())).max(1));
        let start = || Run::new(&system, onward, seed).holding_after(drawing);
        let mut run = start();
        let (mut kept, mut was_bad) = (Vec::new(), 0);
        for step in 0..length {
            context.effort.spend(run.work() + system.latches.len() as u64 / 2)?;
            if (step + 1).is_power_of_two() {
                (kept, was_bad) =
                    (system.state().map(|latch| run.simulation.lanes(latch)).collect(), 0);
            }
            run.step();
            was_bad |= run.moving & run.simulation.lanes(context.bad);
            let same = system
                .next_state()
                .zip(&kept)
                .map(|(next, kept)| !run.simulation.lanes(next) ^ kept);
            let lanes = same.fold(was_bad & run.moving, |lanes, same| lanes & same);
            if lanes != 0 {
                let trace = start().replay(step, lanes.trailing_zeros(), &context.effort)?;
                let lasso = super::replay(&system, context.bad, &trace, &context.effort)?.lasso;
                let statistics = Statistics::from([("steps-simulated", steps)]);
                return Ok(Answer::loops(lasso.expect("the run has come back"), statistics));
            }
            run.simulation.advance_lanes(&system, run.moving);
            steps += 64;
        }
        context.progress(format!("{steps} steps simulated"), 0)?;
    }
}
