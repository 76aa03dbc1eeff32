//! The options of `proveprop design`.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use crate::cli::args::seconds;

#[derive(Debug, clap::Args)]
#[command(
    after_help = "Exit status: 10 an assertion fails or a goal is unreachable, 20 all is proved or \
                        reached, 0 nothing fails within --depth or there is nothing to check, 30 gave up, \
                        1 bad input, 2 bad arguments"
)]
pub(in crate::cli) struct DesignArgs {
    /// Verilog or SystemVerilog, in the order in which it is to be read
    #[arg(value_name = "SOURCE", required_unless_present = "lists")]
    pub(super) files: Vec<String>,
    /// The top module [default: the only one that no other instantiates]
    #[arg(long, value_name = "MODULE")]
    pub(super) top: Option<String>,
    /// Define a macro; FORMAL is always defined
    #[arg(short = 'D', value_name = "NAME[=TEXT]")]
    pub(super) macros: Vec<String>,
    /// Look for included files in this folder
    #[arg(short = 'I', value_name = "FOLDER")]
    pub(super) folders: Vec<String>,
    /// Read the sources, macros and folders that this file lists, before the others
    #[arg(short = 'f', value_name = "LIST")]
    pub(super) lists: Vec<String>,
    /// Set a parameter of the top module
    #[arg(short = 'P', value_name = "NAME=VALUE", value_parser = parameter)]
    pub(super) parameters: Vec<(String, String)>,
    /// Assume that this input is high in the first step, or with ! before it low
    #[arg(long, value_name = "[!]NAME", value_parser = reset)]
    pub(super) reset: Vec<(String, bool)>,
    /// Look at steps 0 to N - 1 only [default: all steps, and 1000 for goals]
    #[arg(short, long, value_name = "N")]
    pub(super) depth: Option<usize>,
    /// Give up on the assertions, on the goals and on liveness after this much time for each
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub(super) timeout: Option<Duration>,
    /// Threads that may work at once [default: the cores that this process may use]
    #[arg(short, long, value_name = "N")]
    pub(super) jobs: Option<NonZeroUsize>,
    /// Say that an assertion holds only after that has been checked
    #[arg(long)]
    pub(super) certify: bool,
    /// Print proved facts about the outputs
    #[arg(long)]
    pub(super) discover: bool,
    /// The same about these signals
    #[arg(long, value_name = "NAME,...", value_delimiter = ',', value_parser = word)]
    pub(super) discover_about: Vec<String>,
    /// Save assertions with which the design's own are inductive
    #[arg(long, value_name = "FILE", conflicts_with = "depth")]
    pub(super) helpers: Option<PathBuf>,
    /// Save which lines the assertions check, in lcov's format
    #[arg(long, value_name = "FILE")]
    pub(super) coverage: Option<PathBuf>,
    /// Keep verdicts, traces and lemmas in this folder, and start from those of earlier runs
    #[arg(long, value_name = "FOLDER", env = "PROVEPROP_CACHE", hide_env_values = true)]
    pub(super) cache: Option<String>,
    /// Where the logs and the traces go
    #[arg(long, value_name = "FOLDER", default_value = "proveprop-work")]
    pub(super) workdir: PathBuf,
    /// Also write the SymbiYosys job that does the same
    #[arg(long, value_name = "FILE")]
    pub(super) write_sby: Option<PathBuf>,
}

/// One that neither a job nor a script would take for more than a word.
pub(super) fn word(text: &str) -> Result<String, &'static str> {
    let is_plain = !text.is_empty()
        && !text.starts_with('-')
        && !text.contains(|own: char| own.is_whitespace() || "#;\"\\".contains(own));
    is_plain
        .then(|| text.to_owned())
        .ok_or("expected one word, with no space, quote, backslash, # or ;")
}

pub(super) fn identifier(text: &str) -> Result<String, &'static str> {
    let is_plain = text.chars().all(|own| own.is_ascii_alphanumeric() || "_$".contains(own));
    word(text).ok().filter(|_| is_plain).ok_or("expected a plain Verilog name")
}

fn parameter(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE")?;
    Ok((identifier(name)?, word(value)?))
}

fn reset(text: &str) -> Result<(String, bool), &'static str> {
    let name = text.trim().strip_prefix(['!', '~']);
    Ok((identifier(name.unwrap_or(text).trim())?, name.is_none()))
}
