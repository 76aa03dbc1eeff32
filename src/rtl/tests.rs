//! What no job can show, since it reads its design only once.

use std::sync::Arc;

use super::{Append, Design, Error, Export, Form, Kind, Simulator};
use crate::{Cancel, Limits, Options};

/// It asserts that its input compares in this way with 5.
fn design(comparison: &str) -> Arc<Design> {
    let text = format!(
        "attribute \\top 1\nmodule \\top\nwire width 3 input 1 \\a\nwire \\y
        cell ${comparison} \\test\nconnect \\A \\a\nconnect \\B 3'101\nconnect \\Y \\y\nend
        cell $assert \\not_five\nconnect \\A \\y\nconnect \\EN 1'1\nend\nend\n"
    );
    Arc::new(Design::parse("design.il", &text).unwrap())
}

#[test]
fn a_witness_is_a_trace_only_of_a_design_in_which_it_fails() {
    let (fails, holds) = (design("ne"), design("le"));
    for form in [Form::Btor, Form::Aiger] {
        let export = Export::new(&fails, (Kind::Assert, form), "m", &Limits::default()).unwrap();
        let outcome = crate::check(&export.model, &Options::default(), &Cancel::new(), |_| {});
        let witness = outcome.unwrap().witnesses.remove(0);
        let steps = |design| {
            let simulator = Simulator::new(design).unwrap();
            simulator.trace(&export, &witness, Append::default()).map(|trace| trace.steps())
        };
        assert_eq!(steps(&fails).unwrap(), 1);
        let Err(Error::DoesNotReplay(cause)) = steps(&holds) else { panic!("it replays") };
        assert_eq!(cause, "the trace for not_five does not meet it in step 0");
    }
}
