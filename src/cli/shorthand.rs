//! Command lines that stand for longer ones.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::{Args, Subcommand};

use super::status::{Failure, Status};
use super::{Command, check, config};

/// The same arguments, with `sby`, `design` or `check` first if they name a file and no command.
pub(super) fn with_command(mut argv: Vec<OsString>) -> Vec<OsString> {
    let names_a_command =
        |word: &OsString| word == "help" || word.to_str().is_some_and(Command::has_subcommand);
    let words = argv.get(1..).unwrap_or_default();
    let has_ending = |word: &OsString, endings: &[&str]| {
        Path::new(word).extension().is_some_and(|own| endings.iter().any(|end| own == *end))
    };
    let is_model = |word: &OsString| {
        Path::new(word).is_file() || has_ending(word, &["aig", "aag", "btor", "btor2", "gz"])
    };
    if words.first().is_none_or(names_a_command) {
        return argv;
    }
    // The value of an option says nothing, such as that of `--helpers` or `--write-sby`.
    let before = |at: usize| argv[at].to_str().unwrap_or_default();
    let names = |endings: &[&str]| {
        words.iter().enumerate().any(|(at, word)| {
            has_ending(word, endings)
                && !["--helpers", "--write-sby"].contains(&before(at))
                && !word.as_encoded_bytes().starts_with(b"--")
        })
    };
    if names(&["sby"]) {
        argv.insert(1, "sby".into());
    } else if names(&["sv", "v", "svh", "vh"]) || words.iter().any(|word| word == "-f") {
        argv.insert(1, "design".into());
    } else if words.iter().any(is_model) {
        argv.insert(1, "check".into());
    }
    argv
}

#[derive(Debug, Args)]
#[command(after_help = "It prints sat, unsat or unknown, and ends with the status of `check`")]
pub(super) struct HwmccArgs {
    /// AIGER or BTOR2
    model: PathBuf,
    /// Where the witness of a failure goes
    sat: PathBuf,
    /// Where the certificate of a proof goes, if the model is AIGER
    unsat: PathBuf,
    /// Options of `check`
    #[arg(trailing_var_arg = true, allow_hyphen_values = true, value_name = "OPTIONS")]
    options: Vec<OsString>,
}

pub(super) fn hwmcc(args: HwmccArgs) -> Result<Status, Failure> {
    let mut argv = Vec::from(["proveprop", "check", "--one-word", "--witness"].map(OsString::from));
    argv.push(args.sat.into());
    if check::guess_format(&args.model) == proveprop::Format::Aiger {
        argv.extend(["--certificate".into(), args.unsat.into()]);
    }
    argv.extend(args.options.into_iter().chain(["--".into(), args.model.into()]));
    config::parse(argv).and_then(super::run)
}
