//! `proveprop completions` and `proveprop man`, both made from the definitions of the options.

use std::path::{Path, PathBuf};

use clap::{Args, CommandFactory};
use clap_complete::Shell;
use clap_mangen::Man;

use super::status::{Failure, Status};
use super::{Cli, output};

#[derive(Debug, Args)]
pub(super) struct CompletionsArgs {
    /// The shell
    shell: Shell,
}

#[derive(Debug, Args)]
pub(super) struct ManArgs {
    /// Write a page for each command into this folder, such as ~/.local/share/man/man1
    folder: Option<PathBuf>,
}

pub(super) fn completions(args: &CompletionsArgs) -> Result<Status, Failure> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "proveprop", &mut script);
    output::print(script).map(|()| Status::DONE)
}

pub(super) fn man(args: &ManArgs) -> Result<Status, Failure> {
    let mut root = Cli::command().disable_help_subcommand(true);
    root.build();
    let Some(folder) = &args.folder else {
        return output::save_with(Path::new("-"), |out| Man::new(root).render(out))
            .map(|()| Status::DONE);
    };
    std::fs::create_dir_all(folder).map_err(Failure::writing(folder))?;
    let mut pending = vec![root];
    while let Some(command) = pending.pop() {
        pending.extend(command.get_subcommands().cloned());
        let page = Man::new(command);
        output::save_with(&folder.join(page.get_filename()), |out| page.render(out))?;
    }
    Ok(Status::DONE)
}
