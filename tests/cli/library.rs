//! The library's own promises: progress, cancellation, and errors in place of panics.

use proveprop::{
    Bit, Builder, Cancel, Engine, Error, Limits, Model, Options, Progress, Stop, Verdict, check,
};

use crate::harness::{HARD, counter};

#[test]
fn a_check_is_cancelled_from_its_own_progress() {
    let model = Model::from_reader("hard", HARD.as_bytes(), &Limits::default()).unwrap();
    let (mut options, cancel, mut decided) = (Options::default(), Cancel::new(), Vec::new());
    (options.keep_going, options.engine) = (true, Engine::Sim);
    let outcome = check(&model, &options, &cancel, |progress| {
        if let Progress::Decided { property, witness, .. } = progress {
            decided.push((property.index, witness.is_some()));
        }
        if decided.len() == 2 {
            cancel.cancel();
        }
    });
    let report = outcome.unwrap().report;
    decided.sort_unstable();
    assert_eq!(decided, [(0, false), (1, true)]);
    assert_eq!(report.properties[2].verdict, Verdict::Unknown);
    assert_eq!(report.stopped, Some(Stop::Cancelled));
}

#[test]
fn a_finished_check_leaves_the_callers_switch_alone() {
    let cancel = Cancel::new();
    let outcome = check(&counter(&[7]), &Options::default(), &cancel, |_| {}).unwrap();
    assert_eq!((outcome.report.verdict, cancel.is_cancelled()), (Verdict::Holds, false));
    assert!(matches!(outcome.certificate(&cancel), Err(Error::NoProof { .. })));
}

#[test]
fn mistakes_in_building_are_errors() {
    let mut first = Builder::new("first");
    let input = first.input("a");
    first.set_next(input, Bit::TRUE);
    assert!(first.finish().unwrap_err().to_string().contains("not a latch"));

    let mut second = Builder::new("second");
    second.assert("foreign", input);
    assert!(second.finish().unwrap_err().to_string().contains("another builder"));
}
