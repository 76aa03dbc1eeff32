//! What a check does besides, if its properties are justice properties.

use super::ledger::Ledger;
use crate::certify::{self, Flaw};
use crate::circuit::{LemmaKind, Lit, Proof, PropertyId, System};
use crate::live::{self, Monitored};
use crate::sat::Effort;
use crate::simplify::Simplified;
use crate::{Cancel, Error, Options, engine};

/// The work spent on looking for a fair run, after a pass: some tenths of a second.
const FAIR_RUN_BUDGET: u64 = 30_000_000;

/// How a system stands for justice properties.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    /// Its failures are loops of the properties' cones, or of all state.
    Safety { is_whole: bool },
    /// Its properties are about loops.
    Monitored,
}

impl Form {
    /// Only safety workers count steps, and only the others give ranks.
    pub(super) fn all(options: &Options) -> impl Iterator<Item = Self> + use<> {
        let is_bounded = options.depth.is_some();
        let safety =
            (is_bounded || !options.wants_proofs()).then_some(Self::Safety { is_whole: false });
        (!is_bounded).then_some(Self::Monitored).into_iter().chain(safety)
    }

    pub(super) fn system(
        self,
        model: &System,
        properties: &[PropertyId],
        options: &Options,
    ) -> System {
        let (mut system, is_certified) = (model.clone(), options.wants_proofs());
        let wanted = live::wanted(&mut system, properties, options.simplify && !is_certified);
        match self {
            Self::Safety { is_whole } => live::to_safety(system, &wanted, is_whole),
            Self::Monitored if is_certified => with_all_monitors(model).system,
            Self::Monitored => live::monitored(system, &wanted, true).system,
        }
    }
}

fn with_all_monitors(model: &System) -> Monitored {
    let (mut system, count) = (model.clone(), model.liveness.justice.len());
    let wanted = live::wanted(&mut system, &Vec::from_iter((0..count).map(PropertyId)), false);
    live::monitored(system, &wanted, false)
}

pub(super) fn refuse_misfits(options: &Options) -> Result<(), Error> {
    let cause = match () {
        () if options.cover => "justice properties cannot be cover goals",
        () if options.shortest => "no shortest loop is sought for justice properties",
        () if options.skip > 0 => "no steps can be skipped for justice properties",
        () if options.depth.is_some() && options.wants_proofs() => {
            "a proof of justice properties can be checked or kept only without a depth"
        }
        () => return Ok(()),
    };
    Err(Error::request(cause))
}

/// The witness circuit for one property, checked against the model.
///
/// One state ranks no higher than another if every rank of the proof that is true there is true
/// here, and, unless one more is, so is every latch of the property's monitor.
pub(super) fn certificate(
    model: &System,
    proof: &Proof,
    property: PropertyId,
    effort: &Effort,
) -> Result<System, Flaw> {
    if model.liveness.signals(property).is_empty() {
        return Err(Flaw::NoSignal(property.0));
    }
    let Monitored { system, seen } = with_all_monitors(model);
    let (mut whole, seen) = (Proof::over(&system), &seen[property.0]);
    whole.absorb(proof, &system.inputs, &system.state().collect::<Vec<_>>());
    let is_waiting = whole.aig.any(seen.iter().map(|&own| !own));
    whole.add(is_waiting, LemmaKind::Circuit);
    let ranks = whole.ranks.clone();
    let mut circuit = whole.into_witness_circuit(&system, &[]);
    let mut compare = |signals: &[Lit]| {
        let signals: Vec<Lit> = signals.iter().copied().filter(|own| !own.is_constant()).collect();
        let others: Vec<Lit> = signals.iter().map(|_| circuit.add_input()).collect();
        circuit.liveness.interventions.extend(signals.iter().copied().zip(others.iter().copied()));
        let aig = &mut circuit.aig;
        let has_all: Vec<Lit> =
            signals.iter().zip(&others).map(|(&own, &other)| aig.or(own, !other)).collect();
        (aig.all(has_all), !aig.all_equal(&signals, &others))
    };
    let ((has_ranks, has_more), (has_seen, _)) = (compare(&ranks), compare(seen));
    let is_ahead = circuit.aig.or(has_more, has_seen);
    let mut signals: Vec<Lit> =
        seen.iter().map(|&own| !circuit.aig.all([has_ranks, is_ahead, !own])).collect();
    circuit.liveness.justice = vec![signals.split_off(model.liveness.fairness.len())];
    circuit.liveness.fairness = signals;
    let shared = certify::shared_by_position(model, &circuit);
    certify::check_live_certificate(model, &[property], &circuit, &shared, effort)?;
    Ok(circuit)
}

/// A pass is worth nothing if no infinite run is fair.
pub(super) fn warn_of_unfairness(model: &System, cancel: &Cancel, ledger: &mut Ledger) {
    if model.constraints.is_empty() && model.liveness.fairness.is_empty() {
        return;
    }
    let mut system = model.clone();
    system.liveness.justice = vec![Vec::new()];
    let wanted = live::wanted(&mut system, &[PropertyId(0)], true);
    let cone =
        Simplified::cone(&live::monitored(system, &wanted, false).system, &[PropertyId(0)], false)
            .system;
    let effort = Effort::until(cancel);
    if effort.within(FAIR_RUN_BUDGET, || engine::live::has_loop(&cone, cone.bads[0], &effort))
        == Ok(Some(false))
    {
        ledger.no_fair_run();
    }
}
