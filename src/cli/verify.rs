//! `proveprop verify`. It ends with status 0 only if the evidence is valid.

use std::path::PathBuf;

use clap::Args;
use proveprop::{Evidence, Verification};

use super::args::{self, BudgetArgs, KindArgs, LimitArgs};
use super::output;
use super::status::{Failure, Status};
use super::supervise::{Job, Watch, supervise};

#[derive(Debug, Args)]
#[command(after_help = "Exit status: 0 valid, 1 not valid, 30 gave up, 2 bad arguments")]
pub(super) struct VerifyArgs {
    /// AIGER or BTOR2, gzipped or not; - is standard input
    model: PathBuf,
    /// A witness of a failure, or a certificate in Certifaiger's format
    evidence: PathBuf,
    /// The evidence is about this property; may be repeated [default: all]
    #[arg(short, long, value_name = "INDEX|NAME")]
    property: Vec<String>,
    #[command(flatten)]
    kind: KindArgs,
    #[command(flatten)]
    budget: BudgetArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

pub(super) fn run(args: VerifyArgs) -> Result<Status, Failure> {
    if output::is_standard_stream(&args.model) && output::is_standard_stream(&args.evidence) {
        return Err(Failure::Usage("only one of the two files can be standard input".into()));
    }
    let budget = args.budget.budget();
    supervise(args, budget)
}

impl Job for VerifyArgs {
    fn work(&self, watch: &Watch) -> Result<Status, Failure> {
        let limits = self.limits.limits();
        let model = self.kind.read(&self.model, &limits)?;
        let properties = args::properties(&model, &self.property)?;
        let evidence = Evidence::read(&self.evidence, &limits)?;
        let answer = match evidence.verify(&model, &properties, &watch.cancel)? {
            Verification::Holds => {
                let scope = if properties.is_empty() { "every" } else { "each named" };
                format!("valid certificate: {scope} property holds\n")
            }
            Verification::Fails(witnesses) => {
                let lines = witnesses.iter().map(|witness| {
                    let (property, step) = (witness.property(), witness.step());
                    match witness.loop_start() {
                        Some(start) => format!("valid witness: property j{property} fails in a loop of steps {start} to {step}\n"),
                        None => format!("valid witness: property b{property} fails at step {step}\n"),
                    }
                });
                lines.collect()
            }
            Verification::Invalid(why) => {
                let (evidence, model) = (self.evidence.display(), model.name());
                return Err(Failure::Message(format!(
                    "{evidence} is not valid for {model}: {why}"
                )));
            }
            _ => return self.give_up(watch),
        };
        watch.conclude(|| output::print(answer).map(|()| Status::DONE))
    }

    fn give_up(&self, watch: &Watch) -> Result<Status, Failure> {
        watch.conclude_unknown()
    }
}
