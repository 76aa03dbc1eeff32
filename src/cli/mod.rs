//! The command line: arguments, progress, signals, files and exit statuses.
//!
//! Standard output holds only answers. Everything for people goes to standard error.

mod args;
mod check;
mod config;
mod design;
mod diameter;
mod display;
mod draft;
mod export;
mod machine;
mod manual;
mod merge;
mod output;
mod pqe;
mod sby;
mod shorthand;
mod status;
mod stream;
mod suite;
mod summary;
mod supervise;
mod verify;

use std::sync::LazyLock;
use std::time::Instant;

use clap::{Parser, Subcommand};

use status::{Failure, Status};

/// When the process began. Timeouts count from here.
static START: LazyLock<Instant> = LazyLock::new(Instant::now);

/// A hardware model checker for AIGER, BTOR2 and SymbiYosys
#[derive(Debug, Parser)]
#[command(name = "proveprop", version, args_override_self = true)]
#[command(
    after_help = "With no command, a model is given to `check`, a .sby file to `sby`, and .sv or .v files to `design`"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Debug, Subcommand)]
enum Command {
    /// Prove a model's properties, or find a trace that breaks one
    Check(Box<check::CheckArgs>),
    /// Prove the assertions of Verilog or SystemVerilog files, and reach their goals
    Design(Box<design::DesignArgs>),
    /// Give one overview of SymbiYosys's finished work folders
    Summary(suite::SummaryArgs),
    /// Find the least number of steps that reaches every reachable state
    Diameter(diameter::DiameterArgs),
    /// Check a witness or a certificate, of this tool or another
    Verify(verify::VerifyArgs),
    /// Run SymbiYosys with the `proveprop` engine added, changing no file of it
    Sby(sby::SbyArgs),
    /// Make plain SymbiYosys use proveprop
    Plugin(sby::PluginArgs),
    /// Join the reports of a job's shards into one verdict
    Merge(merge::MergeArgs),
    /// Write the bit-level model that certificates are about, as AIGER
    Export(export::ExportArgs),
    /// Check a model as the Hardware Model Checking Competition calls its entrants
    Hwmcc(shorthand::HwmccArgs),
    /// Take clauses out of the scope of existential quantifiers
    Pqe(pqe::PqeArgs),
    /// Print completions for a shell
    Completions(manual::CompletionsArgs),
    /// Print the manual page, or write the pages of all commands
    Man(manual::ManArgs),
}

/// Runs the command that the arguments name, and ends the process.
pub(crate) fn main() -> ! {
    LazyLock::force(&START);
    machine::spare_address_space();
    let result =
        config::parse(shorthand::with_command(std::env::args_os().collect())).and_then(run);
    let Status(code) = result.unwrap_or_else(|failure| failure.announce());
    draft::remove_all();
    machine::release_jobs();
    // The engines may still be running. Ending at once spares the time to free their memory.
    signal_hook::low_level::exit(code)
}

fn run(cli: Cli) -> Result<Status, Failure> {
    match cli.command {
        Command::Check(args) => check::run(*args),
        Command::Design(args) => design::run(&args),
        Command::Summary(args) => suite::run(&args),
        Command::Diameter(args) => diameter::run(args),
        Command::Verify(args) => verify::run(args),
        Command::Sby(args) => sby::run_sby(&args),
        Command::Plugin(args) => sby::run_plugin(args),
        Command::Merge(args) => merge::run(&args),
        Command::Export(args) => export::run(&args),
        Command::Hwmcc(args) => shorthand::hwmcc(args),
        Command::Pqe(args) => pqe::run(args),
        Command::Completions(args) => manual::completions(&args),
        Command::Man(args) => manual::man(&args),
    }
}
