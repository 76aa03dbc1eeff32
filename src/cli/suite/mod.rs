//! `proveprop summary`: one overview of SymbiYosys's finished work folders.

mod html;
pub(super) mod task;
pub(super) mod text;

use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use self::task::Task;
use super::output;
use super::status::{Failure, Status};

#[derive(Clone, Copy, Debug, Default, clap::ValueEnum)]
enum Format {
    #[default]
    Table,
    Markdown,
    Html,
}

#[derive(Debug, clap::Args)]
#[command(
    after_help = "Exit status: 0 every task ended as its job expects, 10 one did not, 30 one is \
                        unknown, timed out or did not finish, 1 one is an error or cannot be read"
)]
pub(super) struct SummaryArgs {
    /// Work folders of SymbiYosys, or folders that have some within them
    #[arg(required = true, value_name = "FOLDER")]
    folders: Vec<PathBuf>,
    /// [default: by the ending of --output, or else table]
    #[arg(long, value_enum, ignore_case = true)]
    format: Option<Format>,
    /// Write it to this file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

fn work_folders(root: &Path) -> Result<Vec<PathBuf>, Failure> {
    let (mut entries, mut found) = (WalkDir::new(root).sort_by_file_name().into_iter(), Vec::new());
    while let Some(entry) = entries.next() {
        let path = entry.map_err(|error| Failure::Message(error.to_string()))?.into_path();
        if path.join("config.sby").is_file() {
            found.push(path);
            entries.skip_current_dir();
        }
    }
    Ok(found)
}

pub(super) fn run(args: &SummaryArgs) -> Result<Status, Failure> {
    let mut tasks = Vec::new();
    for root in &args.folders {
        let found = work_folders(root)?;
        // SymbiYosys keeps its database in a folder of its own beside those of the tasks.
        if found.is_empty() && !root.join("status.sqlite").exists() {
            return Err(Failure::Message(format!(
                "{}: no work folder of SymbiYosys is there",
                root.display()
            )));
        }
        tasks.extend(found.iter().map(|folder| Task::read(folder)).collect::<Result<Vec<_>, _>>()?);
    }
    if tasks.is_empty() {
        return Err(Failure::Message("these folders have no task".into()));
    }
    let by_ending = match args.output.as_ref().and_then(|own| own.extension()?.to_str()) {
        Some("html" | "htm") => Format::Html,
        Some("md") => Format::Markdown,
        _ => Format::Table,
    };
    let page = match args.format.unwrap_or(by_ending) {
        Format::Table => text::plain(&tasks),
        Format::Markdown => text::markdown(&tasks),
        Format::Html => html::page(&tasks),
    };
    match &args.output {
        Some(file) => output::save(file, page)?,
        None => output::print(page)?,
    }
    Ok(Status::worst(tasks.iter().map(Task::exit_status)))
}
