//! Models, witnesses and waveforms, as a user of the library meets them.

mod memories;
mod refusals;
mod saved;
mod size;
mod waveforms;
mod witnesses;

use proveprop::{Cancel, Error, Evidence, Limits, Model, Options, Outcome, Verification, Witness};

fn try_read(bytes: impl AsRef<[u8]>) -> Result<Model, Error> {
    Model::from_reader("model", bytes.as_ref(), &Limits::default())
}

fn read(bytes: impl AsRef<[u8]>) -> Model {
    try_read(bytes).unwrap()
}

fn check(model: &Model) -> Outcome {
    let mut options = Options::default();
    options.jobs = 1;
    // A check that would never end is unknown instead, before it takes the machine's memory.
    let cancel = Cancel::new();
    let watchdog = cancel.clone();
    std::thread::spawn(move || {
        std::thread::sleep(std::time::Duration::from_secs(120));
        watchdog.cancel();
    });
    proveprop::check(model, &options, &cancel, |_| {}).unwrap()
}

/// The witnesses in a text, or the message with which it is refused.
fn replay(model: &Model, witness: impl AsRef<[u8]>) -> Result<Vec<Witness>, String> {
    let evidence = Evidence::from_reader("witness", witness.as_ref(), &Limits::default()).unwrap();
    match evidence.verify(model, &[], &Cancel::new()) {
        Ok(Verification::Fails(witnesses)) => Ok(witnesses),
        Ok(Verification::Invalid(why)) => Err(why),
        Ok(other) => panic!("{other:?}"),
        Err(error) => Err(error.to_string()),
    }
}
