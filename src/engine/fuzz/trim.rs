//! Takes needless steps out of a failing trace. A fuzzer's is mostly detours.

use fastrand::Rng;

use super::lanes::{LANES, Lanes};
use super::tape::Tape;
use crate::circuit::{Lit, System, Trace};
use crate::sat::{Effort, Stopped};

/// So many tries in a row may gain nothing.
const PATIENCE: usize = 3;

/// Shortens a trace that ends with `bad`, for as long as that works. It is valid if this is stopped.
pub(super) fn trim(
    trace: &mut Trace,
    (system, bad): (&System, Lit),
    tape: &mut Tape,
    random: &mut Rng,
    effort: &Effort,
) -> Result<(), Stopped> {
    let mut idle = 0;
    while idle < PATIENCE {
        let length = trace.inputs.len();
        // Each lane sits out one stretch of the steps.
        let gap = |_| {
            let (start, longest) =
                (random.usize(..length), length >> random.u32(..=length.ilog2()));
            start..start + random.usize(1..=longest)
        };
        let gaps: Vec<_> = (0..LANES).map(gap).collect();
        let set = |signals: &mut [Lanes], values: &[bool]| {
            signals.iter_mut().zip(values).for_each(|(own, &value)| *own = Lanes::every(value));
        };
        set(tape.state(), &trace.start);
        let (mut alive, mut best) = (Lanes::ALL, (length, None));
        for (step, inputs) in trace.inputs.iter().enumerate() {
            effort.spend(tape.work() + LANES as u64 / 4)?;
            set(tape.inputs(), inputs);
            tape.evaluate();
            let taking = Lanes::those(|lane| !gaps[lane].contains(&step));
            alive = alive & (!taking | tape.all(&system.constraints));
            let failing = alive & taking & tape.all(&[bad]);
            for (_, gap) in gaps.iter().enumerate().filter(|&(lane, _)| failing.has(lane)) {
                let taken = step + 1 - if gap.start < step { gap.len() } else { 0 };
                if taken < best.0 {
                    best = (taken, Some(gap.start..gap.end.min(length)));
                }
            }
            tape.compute_next(taking);
            tape.advance();
        }
        idle += 1;
        if let (taken, Some(gap)) = best {
            if gap.start < taken {
                trace.inputs.drain(gap);
            }
            trace.inputs.truncate(taken);
            idle = 0;
        }
    }
    Ok(())
}
