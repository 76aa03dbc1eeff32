//! The commands that connect proveprop to SymbiYosys: `sby` and `plugin`.
//!
//! The engine itself is the Python package under `plugin/`, which is embedded here. It calls back
//! into this binary through the hidden commands below.

mod elaborate;
mod install;
mod job;
mod launch;
mod package;
mod reader;
mod stand_in;

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use proveprop::rtl::sva::Job;

use super::status::{Failure, Status};
use super::{Command, config, output};

/// The arguments of `proveprop sby`.
#[derive(Debug, clap::Args)]
#[command(disable_help_flag = true)]
pub(crate) struct SbyArgs {
    /// Arguments for SymbiYosys, which is `$SBY`, `sby` or `yowasp-sby`
    #[arg(trailing_var_arg = true, allow_hyphen_values = true, value_name = "ARGS")]
    arguments: Vec<OsString>,
}

/// The arguments of `proveprop plugin`.
#[derive(Debug, clap::Args)]
pub(crate) struct PluginArgs {
    #[command(subcommand)]
    action: Action,
}

#[derive(Debug, clap::Subcommand)]
enum Action {
    /// Make plain `sby` know the engine, by adding one folder to it
    Install,
    /// Remove that folder again
    Uninstall,
    /// Say which SymbiYosys is in use, and whether the engine is installed in it
    Status,
    /// Print `export` lines that make SymbiYosys run proveprop in place of its other solvers
    Env {
        /// Options for every run: --engine, --timeout, --memory, --jobs, --seed, --certify and the
        /// --max- limits
        #[arg(trailing_var_arg = true, allow_hyphen_values = true, value_name = "OPTIONS")]
        options: Vec<String>,
    },
    /// Answer to the command line of another solver
    #[command(hide = true, disable_help_flag = true)]
    StandIn {
        tool: stand_in::Tool,
        #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
        arguments: Vec<String>,
    },
    /// `proveprop check`, ended when the process that reads its output has gone
    #[command(hide = true, disable_help_flag = true)]
    Check {
        #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
        arguments: Vec<OsString>,
    },
    /// Print the options that the settings file adds to these arguments of `check`, as JSON
    #[command(hide = true, disable_help_flag = true)]
    Settings {
        #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
        arguments: Vec<OsString>,
    },
    /// Print whether the job in this folder has concurrent assertions that Yosys does not know
    #[command(hide = true)]
    HasSva,
    /// Print the assignments and the statements of that job's sources
    #[command(hide = true)]
    Outline,
    /// Print those sources with a fault on each line
    #[command(hide = true)]
    Faults,
    /// Run that job's script with this command for Yosys, and build its monitors as these options say
    #[command(hide = true)]
    Elaborate { yosys: String, options: String },
    /// Do the work of one engine line, as its plan says, with these arguments of `check`
    #[command(hide = true, disable_help_flag = true)]
    Job {
        plan: PathBuf,
        #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
        arguments: Vec<OsString>,
    },
}

/// Becomes SymbiYosys, with the engine added. Returns only if that fails.
pub(crate) fn run_sby(args: &SbyArgs) -> Result<Status, Failure> {
    let symbiyosys = launch::SymbiYosys::find()?;
    // SymbiYosys would end in a traceback.
    let previous = std::iter::once(None).chain(args.arguments.iter().map(|word| word.to_str()));
    for (before, path) in previous.zip(args.arguments.iter().map(Path::new)) {
        let is_read = !matches!(before, Some("-d" | "--prefix" | "--init-config-file"));
        if is_read
            && path.extension().is_some_and(|ending| ending == "sby")
            && !path.to_string_lossy().starts_with('-')
        {
            let unreadable =
                |error| Failure::Message(format!("{}: cannot read: {error}", path.display()));
            path.metadata().map_err(unreadable)?;
        }
    }
    symbiyosys.run(&args.arguments)
}

/// Runs SymbiYosys in a folder, with a cache, and returns the last line that it has printed.
pub(crate) fn run_quietly(
    arguments: &[&str],
    folder: &Path,
    cache: &Path,
) -> Result<String, Failure> {
    launch::SymbiYosys::find()?.last_line(|command| {
        _ = command.args(arguments).current_dir(folder).env("PROVEPROP_CACHE", cache)
    })
}

pub(crate) fn run_plugin(args: PluginArgs) -> Result<Status, Failure> {
    match args.action {
        Action::Install => install::install(),
        Action::Uninstall => install::uninstall(),
        Action::Status => install::status(),
        Action::Env { options } => stand_in::print_exports(&options),
        Action::StandIn { tool, arguments } => {
            reader::end_with_reader();
            Ok(stand_in::run(tool, &arguments))
        }
        Action::Check { arguments } => {
            reader::end_with_reader();
            config::parse(check_command(arguments)).and_then(super::run)
        }
        Action::Settings { arguments } => {
            let words = config::from_settings(check_command(arguments))?;
            output::print(serde_json::Value::from(words).to_string())?;
            Ok(Status::DONE)
        }
        Action::HasSva => elaborate::answer(Job::has_sva),
        Action::Outline => elaborate::answer(Job::outline),
        Action::Faults => elaborate::answer(Job::faults),
        Action::Elaborate { yosys, options } => {
            reader::end_with_reader();
            elaborate::elaborate(yosys, &options)
        }
        Action::Job { plan, arguments } => {
            reader::end_with_reader();
            match config::parse(check_command(arguments))?.command {
                Command::Check(args) => job::run(&plan, *args),
                _ => unreachable!("the command is `check`"),
            }
        }
    }
}

fn check_command(arguments: Vec<OsString>) -> Vec<OsString> {
    ["proveprop".into(), "check".into()].into_iter().chain(arguments).collect()
}

/// The absolute path of this binary.
fn own_path() -> Result<PathBuf, Failure> {
    std::env::current_exe()
        .map_err(|error| Failure::Message(format!("cannot find the proveprop binary: {error}")))
}
