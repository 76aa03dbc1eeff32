//! Checks every property of a model for up to a minute, and prints each verdict as it is reached.
//!
//!     cargo run --example check_file -- MODEL

use std::error::Error;
use std::thread;
use std::time::Duration;

use proveprop::{Cancel, Limits, Model, Options, Progress};

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args_os().nth(1).ok_or("name an AIGER or BTOR2 file")?;
    let model = Model::read(path, &Limits::default())?;

    let mut options = Options::default();
    options.keep_going = true;
    options.jobs = thread::available_parallelism()?.get();

    let cancel = Cancel::new();
    let timer = cancel.clone();
    thread::spawn(move || {
        thread::sleep(Duration::from_secs(60));
        timer.cancel();
    });

    let outcome = proveprop::check(&model, &options, &cancel, |progress| match progress {
        Progress::Decided { property, .. } => {
            println!("b{}: {:?}", property.index, property.verdict)
        }
        Progress::Warning(message) => eprintln!("warning: {message}"),
        _ => {}
    })?;
    println!("all together: {:?}", outcome.report.verdict);
    Ok(())
}
