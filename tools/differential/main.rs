//! Differential testing: random models through every engine, against explicit search.
//!
//! Model number n depends on n alone, so `--seed n --models 1` repeats it. A disagreement is shrunk
//! to a small file, and makes the exit status 1.

mod design;
mod generate;
mod identities;
mod loops;
mod oracle;
mod print;
mod shrink;
mod trial;

use std::io;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use clap::{Parser, ValueEnum};
use fastrand::Rng;
use proveprop::stress::Mechanism;

use design::Design;
use oracle::Oracle;
use trial::{Tally, Trial};

const STRESSED_TRIALS: usize = 2;
const SHRINKING_TIME: Duration = Duration::from_secs(20);

/// Runs random models through every engine, and compares the answers with explicit search
#[derive(Parser)]
struct Args {
    /// The number of the first model
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Stop after this many models
    #[arg(long, required_unless_present = "seconds")]
    models: Option<u64>,
    /// Stop after this long
    #[arg(long)]
    seconds: Option<u64>,
    /// Trials of each model, taken in turn from all kinds [default: one of each kind, or 2 with --stress]
    #[arg(long)]
    trials: Option<usize>,
    /// Give the models justice properties and fairness constraints, and check those
    #[arg(long)]
    live: bool,
    /// Shrink the thresholds and hold up threads, so that these models meet what large ones do
    #[arg(long, conflicts_with = "live")]
    stress: bool,
    /// With --stress, fail if some mechanism was never reached
    #[arg(long, requires = "stress")]
    reach_all: bool,
    /// Stop after this many disagreements
    #[arg(long, default_value_t = 1)]
    disagreements: usize,
    /// Where shrunk models are saved
    #[arg(long, default_value = "target/differential")]
    folder: PathBuf,
}

fn main() -> io::Result<ExitCode> {
    let args = Args::parse();
    let start = Instant::now();
    let (mut tally, mut models, mut disagreements) = (Tally::default(), 0, 0);
    while args.models.is_none_or(|most| models < most)
        && args.seconds.is_none_or(|seconds| start.elapsed().as_secs() < seconds)
        && disagreements < args.disagreements
    {
        disagreements +=
            usize::from(!try_model(&args, args.seed.wrapping_add(models), &mut tally)?);
        models += 1;
    }
    let Tally { trials, witnesses, certificates, diameters, undecided, reached } = tally;
    println!(
        "{models} models, {trials} trials, {witnesses} witnesses, {certificates} certificates, \
         {diameters} diameters, {undecided} undecided where that is allowed, \
         {disagreements} disagreements ({:.0} s)",
        start.elapsed().as_secs_f64()
    );
    for (mechanism, trials) in Mechanism::value_variants().iter().zip(&reached) {
        println!("{trials:8} trials reached {mechanism:?}");
    }
    let has_gap = args.reach_all && (reached.is_empty() || reached.contains(&0));
    Ok(if disagreements == 0 && !has_gap { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// Returns whether all trials of this model agreed.
fn try_model(args: &Args, number: u64, tally: &mut Tally) -> io::Result<bool> {
    let mut rng = Rng::with_seed(number);
    let design = generate::generate(&mut rng, args.live, args.stress);
    let oracle = Oracle::new(&design);
    let first = rng.usize(..Trial::kinds());
    let usual = if args.stress { STRESSED_TRIALS } else { Trial::kinds() };
    for kind in first..first + args.trials.unwrap_or(usual) {
        let trial = match args.stress {
            true => Trial::stressed(&design, &oracle, &mut rng),
            false => Trial::new(kind % Trial::kinds(), &design, &mut rng),
        };
        if let Err(disagreement) = trial.run(&design, &oracle, tally) {
            let (small, disagreement) = shrunk(&trial, &design, disagreement);
            let path = args.folder.join(format!("{number}.{}", small.extension()));
            std::fs::create_dir_all(&args.folder)?;
            std::fs::write(&path, small.text())?;
            println!("model {number}: {disagreement}\n    {trial} {}", path.display());
            return Ok(false);
        }
    }
    Ok(true)
}

fn shrunk(trial: &Trial, design: &Design, mut disagreement: String) -> (Design, String) {
    let start = Instant::now();
    let small = shrink::shrink(design, |smaller| {
        start.elapsed() < SHRINKING_TIME
            && trial
                .run(smaller, &Oracle::new(smaller), &mut Tally::default())
                .map_err(|still| disagreement = still)
                .is_err()
    });
    (small, disagreement)
}
