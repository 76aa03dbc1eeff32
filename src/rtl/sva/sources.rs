//! What a compiler's command line reads, and which modules could be the top one.

use std::collections::BTreeSet;
use std::path::PathBuf;

use super::preprocess::preprocess;
use super::readings::readings;
use super::source::{Kind, Node, Source, plain};
use crate::rtl::error::{Error, Result};
use crate::rtl::script::Command;

pub struct Sources {
    /// In the order in which they are read.
    pub files: Vec<PathBuf>,
    pub included: BTreeSet<PathBuf>,
    pub folders: Vec<PathBuf>,
    /// Each as `NAME=TEXT`, or as a name.
    pub macros: Vec<String>,
    /// The modules that none instantiates.
    pub tops: BTreeSet<String>,
}

impl Sources {
    /// The words are files, `-D`, `-I` and lists of those after `-f`.
    pub fn gather(words: &[String]) -> Result<Self> {
        let start = ["read_verilog", "-sv", "-formal"].map(String::from);
        let all = readings(&[Command::of(start.iter().chain(words))]);
        let Some(reading) = all.first() else {
            return Err(Error::Design("no source is named".into()));
        };
        let mut others = reading.command.words[start.len()..].iter();
        if let Some(word) =
            others.clone().find(|own| !own.starts_with("-D") && !own.starts_with("-I"))
        {
            let list = others.find(|own| *own == "-f" || *own == "-F").and_then(|_| others.next());
            return Err(Error::Design(match list {
                Some(list) => format!("{list}: cannot read this list of files"),
                None => {
                    format!(
                        "{}: no such file, nor an option that a list of files may have",
                        word.escape_debug()
                    )
                }
            }));
        }
        let source = Source::parse(preprocess(&all, false));
        source.check()?;
        let files = Vec::from_iter(reading.files.iter().map(|own| PathBuf::from(&own.name)));
        let included = source
            .tree
            .files
            .iter()
            .filter(|own| own.is_file() && !files.contains(own))
            .cloned()
            .collect();
        let is_use = |own: &Node| matches!(own.kind(), Kind::Instantiation | Kind::BindDirective);
        let instantiated = |own: Node| match own.kind() {
            Kind::Instantiation => own.tokens().find(|&at| source.is_identifier(at)),
            _ => own.tokens().filter(|&at| source.is_identifier(at)).nth(1),
        };
        let used = BTreeSet::from_iter(
            source
                .root()
                .descendants()
                .filter(is_use)
                .filter_map(instantiated)
                .map(|at| plain(source.word(at))),
        );
        let declared = source
            .root()
            .all(Kind::ModuleDecl)
            .filter_map(|own| own.name().or_else(|| own.child(Kind::Header)?.name()));
        Ok(Self {
            files,
            included,
            folders: reading.folders.clone(),
            macros: reading
                .command
                .words
                .iter()
                .filter_map(|own| Some(own.strip_prefix("-D")?.to_owned()))
                .collect(),
            tops: declared.filter(|own| !used.contains(own)).map(str::to_owned).collect(),
        })
    }
}
