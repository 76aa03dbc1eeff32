//! The values that expressions read: of `$past` and its like, of `.triggered`, and free ones.
//!
//! These are ordinary registers on their clock, so Yosys treats them as it does the design's own.

use rustc_hash::FxHashMap;

use super::checks::binding_all;
use super::gates::{Bit, Gates, ONE, Pin, Word, ZERO};
use super::nets::Nets;
use super::ports::Ports;
use crate::rtl::sva::automaton::{Acceptance, Built, Target, explore};
use crate::rtl::sva::skeleton::{Bound, Sampled, Temporal};

const ONE_EDGE: &str = "a sampled-value function needs a clock of one edge";
const ONE_CLOCK: &str = "`.triggered` needs a sequence on one edge of one clock, which is also the one at which it is read";

/// The registers of a module, by their clock, their enable and their input. A value from before
/// the first tick is then the same wherever it is read.
#[derive(Default)]
pub(super) struct History(FxHashMap<(Pin, Bit, Word), Word>);

impl History {
    pub(super) fn sampled(
        &mut self,
        (function, ticks, gate): (Sampled, Bound, Option<usize>),
        ports: &mut Ports,
        nets: &Nets,
        gates: &mut Gates,
    ) -> Built<Word> {
        ports.use_clocks(&[0], false, ONE_EDGE)?;
        let ticks = ports
            .lowering(false)
            .bound(ticks)?
            .filter(|&ticks| ticks > 0)
            .ok_or("`$past` needs a number of ticks from 1 on")?;
        let needs = [ports.tick(0, gates), gate.map_or(ONE, |gate| ports.signal(gate, gates))];
        let is_enabled = gates.all(needs);
        let now = &ports.operand[..if matches!(function, Sampled::Rose | Sampled::Fell) {
            1
        } else {
            ports.operand.len()
        }];
        let (first, mut past) =
            (Vec::from_iter(now.iter().map(|bit| nets.first_value(bit))), now.to_vec());
        for _ in 0..ticks {
            let delayed = |(pin, is_enabled, input): &(Pin, Bit, Word)| {
                let register = gates.register(pin, &first);
                let next = gates.mux(is_enabled, input, &register.now);
                gates.connect(&register.next, &next);
                register.now
            };
            past = self
                .0
                .entry((ports.pin.clone(), is_enabled.clone(), past))
                .or_insert_with_key(delayed)
                .clone();
        }
        Ok(match function {
            Sampled::Past => past,
            Sampled::Rose => vec![gates.but_not(&now[0], &past[0])],
            Sampled::Fell => vec![gates.but_not(&past[0], &now[0])],
            Sampled::Stable => vec![gates.test("$eq", &[now, &past])],
            Sampled::Changed => vec![gates.test("$ne", &[now, &past])],
        })
    }
}

pub(super) fn triggered(sequence: &Temporal, ports: &mut Ports, gates: &mut Gates) -> Built<Word> {
    let reader = ports.interface.clocks.len() - 1;
    ports.use_clocks(&[sequence.clocks(), vec![reader]].concat(), false, ONE_CLOCK)?;
    let automaton =
        explore(ports.lowering(false).end_of(sequence)?, ports.interface, Acceptance::Finite)?;
    let start = ports.tick(sequence.leading_clock(), gates);
    Ok(vec![
        binding_all(automaton, true)?
            .build(start, &ZERO, ports, gates)?
            .reaches(Target::Fail, gates),
    ])
}
