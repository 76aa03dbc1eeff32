//! `proveprop merge`.

use std::path::PathBuf;

use clap::Args;

use super::check::save_report;
use super::output::{self, say};
use super::status::{Failure, Status};
use super::summary;

#[derive(Debug, Args)]
#[command(after_help = "Exit status: as for `check`. A shard that is missing, repeated, cut off \
                        or foreign makes it 30, unless a property fails.")]
pub(super) struct MergeArgs {
    /// The report of each shard
    #[arg(value_name = "REPORT", required = true)]
    reports: Vec<PathBuf>,
    /// Save the joined report, as YAML, or as JSON if FILE ends in .json
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
}

pub(super) fn run(args: &MergeArgs) -> Result<Status, Failure> {
    if let Some(path) = &args.report {
        output::probe(path)?;
        if args.reports.iter().any(|shard| output::same_file(shard, path)) {
            return Err(Failure::Usage(format!("{} is one of the shards", path.display())));
        }
    }
    let merged = proveprop::merge(&args.reports);
    merged.warnings.iter().for_each(|warning| say(format_args!("warning: {warning}")));
    let Some(model) = &merged.model else {
        return Err(Failure::Message("none of the files is a report on a model".into()));
    };
    let saved = args.report.as_ref().map_or(Ok(()), |path| save_report(path, &merged));
    output::print(summary::answer(&merged, model.format))?;
    summary::highlights(&merged).iter().for_each(say);
    say(summary::closing_line(&merged));
    saved.map(|()| merged.verdict.into())
}
