//! `proveprop export`.

use std::path::{Path, PathBuf};

use clap::Args;
use proveprop::AigerStyle;

use super::args::{self, KindArgs, LimitArgs};
use super::output;
use super::status::{Failure, Status};

#[derive(Debug, Args)]
pub(super) struct ExportArgs {
    /// AIGER or BTOR2, gzipped or not; - is standard input
    model: PathBuf,
    /// The AIGER file to write: ASCII if it ends in .aag or is -, else binary
    output: PathBuf,
    /// Keep this property; may be repeated [default: all]
    #[arg(short, long, value_name = "INDEX|NAME")]
    property: Vec<String>,
    #[command(flatten)]
    kind: KindArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

/// The spelling of AIGER that a file's name asks for.
pub(super) fn style_of(path: &Path) -> AigerStyle {
    let is_text = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("aag"));
    if is_text || output::is_standard_stream(path) { AigerStyle::Ascii } else { AigerStyle::Binary }
}

pub(super) fn run(args: &ExportArgs) -> Result<Status, Failure> {
    output::probe(&args.output)?;
    if output::same_file(&args.model, &args.output) {
        return Err(Failure::Usage(format!("{} is the model itself", args.output.display())));
    }
    let model = args.kind.read(&args.model, &args.limits.limits())?;
    let properties = args::properties(&model, &args.property)?;
    output::save(&args.output, model.to_aiger(&properties, style_of(&args.output))?)?;
    Ok(Status::DONE)
}
