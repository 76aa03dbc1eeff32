//! What the fuzz targets do with their bytes.
//!
//! The product's modules are compiled in directly, which reaches their private functions and
//! spares the build of the SAT solver.

#![expect(dead_code, unused_imports, reason = "only the readers' share of the product is called")]

#[path = "../../src/blast/mod.rs"]
mod blast;
mod certify;
#[path = "../../src/circuit/mod.rs"]
mod circuit;
#[path = "../../src/error.rs"]
mod error;
#[path = "../../src/format/mod.rs"]
mod format;
#[path = "../../src/model/mod.rs"]
mod model;
#[path = "../../src/stress.rs"]
mod stress;
#[path = "../../src/word/mod.rs"]
mod word;

use circuit::{PropertyId, Simulation, System, Trace};
use format::text::Input;
use format::{Format, Limits, aiger::Style};
use model::{Model, Precision, Replayed};

/// Small, so that each try is quick.
const LIMITS: Limits = Limits { max_width: 512, max_gates: 50_000, max_bytes: 1 << 16 };
/// What follows this in the bytes is read as a witness of the model before it.
const SEPARATOR: &[u8] = b"====\n";
const STEPS: usize = 3;

/// An AIGER model is refused, or else can be written, read again and replayed.
pub fn aiger(bytes: &[u8]) {
    let Some(model) = exercise(bytes, Format::Aiger) else { return };
    let read = model.as_aiger().unwrap();
    for style in [Style::Ascii, Style::Binary] {
        let mut written = Vec::new();
        format::aiger::write(&mut written, &read.system, &read.symbols, style).unwrap();
        let again = Model::from_reader("written", &written[..], &Limits::default()).unwrap();
        assert_eq!(again.as_aiger().unwrap().system.latches.len(), read.system.latches.len());
    }
}

/// A BTOR2 model is refused, or else its blasting and its interpreter agree on a failure.
pub fn btor2(bytes: &[u8]) {
    exercise(bytes, Format::Btor2);
}

/// A formula is refused, or else is the same after it is written and read again.
pub fn dimacs(bytes: &[u8]) {
    let read = |bytes: &[u8], limits| {
        format::dimacs::read(&Input::from_reader("formula", bytes, limits)?, limits)
    };
    let Ok(formula) = read(bytes, &LIMITS) else { return };
    let mut written = Vec::new();
    format::dimacs::write(&mut written, formula.variables, &formula.quantified, &formula.clauses)
        .unwrap();
    assert_eq!(read(&written, &Limits { max_bytes: u64::MAX, ..LIMITS }).unwrap(), formula);
}

fn exercise(bytes: &[u8], format: Format) -> Option<Model> {
    let end = bytes.windows(SEPARATOR.len()).position(|window| window == SEPARATOR);
    let model = Model::from_reader("model", &bytes[..end.unwrap_or(bytes.len())], &LIMITS).ok();
    let model = model.filter(|model| model.format() == format)?;
    let check = |text: &[u8]| model.check_witnesses(&Input::from_reader("witness", text, &LIMITS)?);
    if let Some(Ok(Ok(witnesses))) = end.map(|end| check(&bytes[end + SEPARATOR.len()..])) {
        witnesses[0].write_vcd(&mut std::io::sink()).unwrap();
    }
    let mut encoding = model.encode(None, Precision::Abstract).ok()?;
    encoding.symbols();
    if let Some((trace, property)) = random_failure(encoding.system()) {
        match encoding.replay(&trace, property) {
            Replayed::Invalid(fault) => panic!("{fault}"),
            Replayed::Fails(witness) => {
                let printed = Input { name: String::new(), bytes: witness.to_string().into() };
                model.check_witnesses(&printed).unwrap().unwrap();
            }
            Replayed::Spurious(spurious) => drop(encoding.refine(&spurious)),
        }
    }
    Some(model)
}

/// A failure in one of 64 short random runs.
fn random_failure(system: &System) -> Option<(Trace, PropertyId)> {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut simulation = Simulation::new(&system.aig);
    system.state().for_each(|latch| simulation.set_lanes(latch, rng.u64(..)));
    let (mut steps, mut legal) = (Vec::new(), u64::MAX);
    for step in 0..STEPS {
        system.inputs.iter().for_each(|&input| simulation.set_lanes(input, rng.u64(..)));
        if step == 0 {
            simulation.reset(system)
        } else {
            simulation.evaluate(&system.aig)
        }
        steps.push(simulation.clone());
        legal &= simulation.all(&system.constraints);
        let failing = system.bads.iter().map(|&bad| simulation.lanes(bad) & legal);
        if let Some((property, lanes)) = failing.enumerate().find(|&(_, lanes)| lanes != 0) {
            let bit = |step: &Simulation, lit| step.lanes(lit) >> lanes.trailing_zeros() & 1 == 1;
            let start = system.state().map(|latch| bit(&steps[0], latch)).collect();
            let row = |step| system.inputs.iter().map(|&input| bit(step, input)).collect();
            return Some((
                Trace { start, inputs: steps.iter().map(row).collect() },
                PropertyId(property),
            ));
        }
        simulation.advance(system);
    }
    None
}
