//! With refinement, an abstract system fails in exactly the steps in which the exact one does.

use fastrand::Rng;

use crate::circuit::{Lit, PropertyId, Substitution, System, Trace};
use crate::format::Limits;
use crate::format::btor2::samples::{Text, array_model, pick};
use crate::model::{Model, Precision, Replayed};
use crate::sat::{Cancel, Effort, Formula, Start, Unrolling};

const STEPS: usize = 4;

/// A trace that makes the first property fail in exactly this step.
fn failure_in(system: &System, last: usize) -> Option<Trace> {
    let mut formula: Formula = Formula::new(&Effort::until(&Cancel::new()));
    let start = formula.aig.leaves(system.latches.len());
    let (mut state, mut inputs, mut required) = (start.clone(), Vec::new(), Vec::new());
    for step in 0..=last {
        let aig = &mut formula.aig;
        inputs.push(aig.leaves(system.inputs.len()));
        let mut frame = Substitution::new(&system.aig);
        frame.set_all(system.state(), &state);
        frame.set_all(system.inputs.iter().copied(), &inputs[step]);
        for (latch, &value) in system.latches.iter().zip(&start).filter(|_| step == 0) {
            let reset = latch.reset.map_or(value, |reset| frame.copy(&system.aig, aig, reset));
            required.push(aig.equal(value, reset));
        }
        let bad = (step == last).then_some(system.bads[0]);
        required.extend(frame.copy_all(
            &system.aig,
            aig,
            system.constraints.iter().copied().chain(bad),
        ));
        state = frame.copy_all(&system.aig, aig, system.next_state());
    }
    let values = |formula: &Formula, lits: &Vec<Lit>| formula.values(lits);
    formula.solve(&required).unwrap().then(|| Trace {
        start: values(&formula, &start),
        inputs: inputs.iter().map(|row| values(&formula, row)).collect(),
    })
}

/// For each step whether the model can fail in it, and the number of refinements that it took.
/// `None` if refinement gave up.
fn failing_steps(text: &Text, precision: Precision) -> Option<(Vec<bool>, usize)> {
    let model = Model::from_reader("test", text.text.as_bytes(), &Limits::default()).unwrap();
    let mut encoding = model.encode(Some(&[PropertyId(0)]), precision).unwrap();
    let (mut fails, mut refinements) = (Vec::new(), 0);
    while fails.len() < STEPS {
        let trace = failure_in(encoding.system(), fails.len());
        match trace.map(|trace| encoding.replay(&trace, PropertyId(0))) {
            None => fails.push(false),
            Some(Replayed::Fails(_)) => fails.push(true),
            Some(Replayed::Spurious(spurious)) => {
                encoding.refine(&spurious).ok()?;
                refinements += 1;
            }
            Some(Replayed::Invalid(fault)) => panic!("{fault} in\n{}", text.text),
        }
    }
    Some((fails, refinements))
}

/// Compares models with their exact twins, and returns how many could not be decided.
fn undecided(pairs: impl Iterator<Item = (Text, Text)>) -> usize {
    let (mut undecided, mut refined, mut verdicts) = (0, 0, [0, 0]);
    for (open, exact) in pairs {
        let (expected, _) = failing_steps(&exact, Precision::Full).unwrap();
        let Some((found, refinements)) = failing_steps(&open, Precision::Abstract) else {
            undecided += 1;
            continue;
        };
        assert_eq!(found, expected, "{}", open.text);
        refined += usize::from(refinements > 0);
        verdicts[usize::from(found.contains(&true))] += 1;
    }
    assert!(refined > 10 && verdicts.iter().all(|&count| count > 10), "{refined} {verdicts:?}");
    undecided
}

#[test]
fn memories_with_32_address_bits() {
    let undecided = undecided((0..1000).map(|seed| (array_model(seed, 32), array_model(seed, 3))));
    assert!(undecided <= 10, "{undecided} of 1000 are undecided");
}

#[test]
fn memories_that_can_be_expanded_are_always_decided() {
    assert_eq!(undecided((0..120).map(|seed| (array_model(seed, 12), array_model(seed, 3)))), 0);
}

#[test]
fn unrollings_read_symbolic_memories_exactly() {
    let (mut tried, mut verdicts) = (0, [0, 0]);
    for seed in 0..1000 {
        let text = array_model(seed, 32).text;
        let model = Model::from_reader("test", text.as_bytes(), &Limits::default()).unwrap();
        let encoding = model.encode(Some(&[PropertyId(0)]), Precision::Symbolic).unwrap();
        let system = encoding.system();
        if system.arrays.is_empty() || text.contains("eq ") {
            continue;
        }
        let (expected, _) = failing_steps(&array_model(seed, 3), Precision::Full).unwrap();
        let mut formula: Formula = Formula::new(&Effort::until(&Cancel::new()));
        let mut unrolling = Unrolling::new(system, Start::Reset);
        for (step, fails) in expected.into_iter().enumerate() {
            unrolling.constrain(&mut formula, step);
            let bad = unrolling.at(&mut formula, system.bads[0], step);
            assert_eq!(formula.solve(&[bad]), Ok(fails), "step {step} of\n{text}");
            if fails {
                let replayed = encoding.replay(&unrolling.trace(&mut formula, step), PropertyId(0));
                assert!(matches!(replayed, Replayed::Fails(_)), "step {step} of\n{text}");
            }
            verdicts[usize::from(fails)] += 1;
        }
        tried += 1;
    }
    assert!(tried > 100 && verdicts.iter().all(|&count| count > 50), "{tried} {verdicts:?}");
}

/// Two wide operators on registers that take few values, so that the exact model is easy.
fn operator_model(seed: u64) -> Text {
    const WIDTH: usize = 18;
    let (rng, mut text) = (&mut Rng::with_seed(seed), Text::default());
    let mut values = vec![text.op("zero", WIDTH, &[])];
    values.extend([(); 2].map(|()| text.constant(&[(); WIDTH].map(|()| rng.bool()))));
    let register = |text: &mut Text, rng: &mut Rng, choices: &[i64]| {
        let (state, load) = (text.op("state", WIDTH, &[]), text.op("input", 1, &[]));
        text.op("init", WIDTH, &[state, pick(rng, &values)]);
        let next = text.op("ite", WIDTH, &[load, pick(rng, choices), state]);
        text.op("next", WIDTH, &[state, next]);
        state
    };
    let mut operands = vec![register(&mut text, rng, &values), register(&mut text, rng, &values)];
    for keyword in ["uext", "sext"] {
        let low = text.op("slice", WIDTH - 2, &[operands[0], WIDTH as i64 - 3, 0]);
        operands.push(text.op(keyword, WIDTH, &[low, 2]));
    }
    let keyword = pick(rng, &["mul", "mul", "udiv", "urem", "sdiv", "srem", "smod"]);
    let results =
        [(); 2].map(|()| text.op(keyword, WIDTH, &[(); 2].map(|()| pick(rng, &operands))));
    let held = register(&mut text, rng, &results);
    let other = pick(rng, &[results[1], held, values[0], operands[0]]);
    let bad = text.op(pick(rng, &["eq", "neq", "slt"]), 1, &[results[0], other]);
    text.line(format!("bad {bad}"));
    text
}

#[test]
fn wide_multipliers_and_dividers() {
    assert_eq!(undecided((0..200).map(|seed| (operator_model(seed), operator_model(seed)))), 0);
}

#[test]
fn inputs_that_constraints_pin() {
    let rng = &mut Rng::with_seed(1);
    let mut verdicts = [0, 0];
    for _ in 0..300 {
        let mut text = Text::default();
        let mut flags = Vec::from([(); 2].map(|()| text.op("input", 1, &[])));
        let word = text.op("input", 2, &[]);
        for _ in 0..2 {
            let constant = text.constant(&[rng.bool(), rng.bool()]);
            flags.push(text.op(pick(rng, &["eq", "neq"]), 1, &[word, constant]));
        }
        for _ in 0..3 {
            let operands = [(); 2].map(|()| pick(rng, &flags) * pick(rng, &[1, -1]));
            flags.push(text.op(pick(rng, &["and", "or"]), 1, &operands));
        }
        for keyword in ["constraint", "constraint", "bad"] {
            text.line(format!("{keyword} {}", pick(rng, &flags) * pick(rng, &[1, -1])));
        }
        let expected = failing_steps(&text, Precision::Full).unwrap();
        verdicts[usize::from(expected.0[0])] += 1;
        assert_eq!(failing_steps(&text, Precision::Abstract), Some(expected), "{}", text.text);
    }
    assert!(verdicts.iter().all(|&count| count > 50), "{verdicts:?}");
}
