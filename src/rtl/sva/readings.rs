//! What a script reads: each command that reads Verilog, with its files, macros and folders.

use std::fs;
use std::path::{Path, PathBuf};

use crate::rtl::script::Command;
use crate::rtl::text;

/// Lists of files within lists of files, which may name each other.
const MOST_NESTED_LISTS: usize = 16;
/// The options whose value could be taken for a source file.
const NAME_A_FILE: [&str; 10] = [
    "-v",
    "--libfile",
    "--libmap",
    "-C",
    "--waiver-file",
    "--suppress-warnings",
    "--suppress-macro-warnings",
    "--top",
    "-setattr",
    "-work",
];

/// A macro with its text, or with none if it is taken back.
pub(super) type Definition = (String, Option<String>);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum FrontEnd {
    ReadVerilog,
    ReadSlang,
}

#[derive(Debug)]
pub(super) struct File {
    pub(super) name: String,
    /// That of a here document.
    pub(super) text: Option<String>,
}

#[derive(Debug)]
pub(super) struct Reading {
    /// The position of its command.
    pub(super) position: usize,
    pub(super) front_end: FrontEnd,
    /// Whether a Yosys with the commercial front end would use that.
    pub(super) may_use_verific: bool,
    /// The command less its files.
    pub(super) command: Command,
    /// The options that hold for it, its own among them.
    pub(super) options: Command,
    pub(super) files: Vec<File>,
    /// Whether Yosys has dropped all macros since the reading before.
    pub(super) forgets: bool,
    /// What the script has defined for good since the reading before.
    pub(super) lasting: Vec<Definition>,
    /// What holds for this reading alone.
    pub(super) own: Vec<Definition>,
    pub(super) folders: Vec<PathBuf>,
}

impl Reading {
    pub(super) fn is_library(&self) -> bool {
        self.options.has("-lib")
    }
}

/// What earlier commands have set.
#[derive(Default)]
struct Defaults {
    forgets: bool,
    lasting: Vec<Definition>,
    for_verilog: Vec<String>,
    for_slang: Vec<String>,
    saved: Vec<Vec<String>>,
    /// What `read -verific` or `read -noverific` has asked for.
    verific: Option<bool>,
}

/// Whether the command is one that only a Yosys with the commercial front end has.
pub(super) fn needs_verific(command: &Command) -> bool {
    command.name() == "verific" || command.name() == "read" && command.has("-verific")
}

pub(super) fn readings(commands: &[Command]) -> Vec<Reading> {
    let mut defaults = Defaults::default();
    (0..commands.len()).filter_map(|at| defaults.follow(at, &commands[at])).collect()
}

fn definition(word: &str) -> Definition {
    let (name, value) = word.split_once('=').unwrap_or((word, ""));
    (name.to_owned(), Some(value.to_owned()))
}

impl Defaults {
    fn follow(&mut self, position: usize, command: &Command) -> Option<Reading> {
        let (mode, rest) = command.words[1..].split_first()?;
        match (command.name(), mode.as_str()) {
            ("design", "-reset" | "-reset-vlog" | "-stash" | "-load" | "-push" | "-pop")
            | ("verilog_defines", "-reset") => (self.forgets, self.lasting) = (true, Vec::new()),
            ("read", "-define") | ("verific", "-vlog-define") => {
                self.lasting.extend(rest.iter().map(|word| definition(word)));
            }
            ("read", "-undef") | ("verific", "-vlog-undef") => {
                self.lasting.extend(rest.iter().map(|name| (name.clone(), None)));
            }
            ("read", "-incdir") | ("verific", "-vlog-incdir") => {
                self.for_verilog.extend(rest.iter().map(|folder| format!("-I{folder}")));
            }
            ("read", "-verific" | "-noverific") => self.verific = Some(mode == "-verific"),
            ("verilog_defines", _) => {
                self.lasting.extend(Arguments::of(&command.words[1..]).macros)
            }
            ("verilog_defaults", "-add") => self.for_verilog.extend_from_slice(rest),
            ("verilog_defaults", "-clear") => self.for_verilog.clear(),
            ("verilog_defaults", "-push") => self.saved.push(self.for_verilog.clone()),
            ("verilog_defaults", "-pop") => self.for_verilog = self.saved.pop().unwrap_or_default(),
            ("slang_defaults", "-add") => self.for_slang.extend_from_slice(rest),
            ("slang_defaults", "-clear") => self.for_slang.clear(),
            ("read_verilog" | "read_slang", _) => {
                return Some(self.reading(
                    position,
                    command,
                    &[command.name()],
                    &command.words[1..],
                ));
            }
            ("read" | "verific" | "read_verilog_file_list", "-f" | "-F") => {
                let lists = command.words[1..].iter().filter(|word| *word != "-sv").cloned();
                let start = ["read_verilog", "-defer", "-sv"];
                return Some(self.reading(position, command, &start, &Vec::from_iter(lists)));
            }
            ("read" | "verific", _) => {
                let start: &[&str] = match mode.as_str() {
                    "-vlog95" | "-vlog2k" => &["read_verilog", "-defer"],
                    "-formal" => &["read_verilog", "-defer", "-sv", "-formal"],
                    _ if mode.starts_with("-sv") => &["read_verilog", "-defer", "-sv"],
                    _ => return None,
                };
                return Some(self.reading(position, command, start, rest));
            }
            _ => {}
        }
        None
    }

    fn reading(
        &mut self,
        position: usize,
        written: &Command,
        start: &[&str],
        rest: &[String],
    ) -> Reading {
        let (front_end, defaults) = match start[0] {
            "read_slang" => (FrontEnd::ReadSlang, &self.for_slang),
            _ => (FrontEnd::ReadVerilog, &self.for_verilog),
        };
        let (earlier, mut given) = (Arguments::of(defaults), Arguments::of(rest));
        let command = Command::of(start.iter().map(|&word| word.to_owned()).chain(given.others));
        let options = Command::of(command.words.iter().chain(defaults));
        if let Some((_, lines)) = written.document.split_last() {
            given.files.push(File { name: "<<".to_owned(), text: Some(lines.join("\n")) });
        }
        let is_verific =
            written.name() == "verific" || written.name() == "read" && self.verific == Some(true);
        let implied = [
            ("YOSYS", front_end == FrontEnd::ReadVerilog),
            ("__slang__", front_end == FrontEnd::ReadSlang),
            ("VERIFIC", is_verific),
            ("FORMAL", options.has("-formal")),
            ("BLACKBOX", options.has("-lib")),
            (
                "SYNTHESIS",
                !["-formal", "-nosynthesis", "--no-synthesis-define"]
                    .iter()
                    .any(|flag| options.has(flag)),
            ),
        ];
        let implied =
            implied.into_iter().filter(|&(_, holds)| holds).map(|(name, _)| format!("{name}=1"));
        let mut own = Vec::from_iter(
            implied.map(|word| definition(&word)).chain(earlier.macros).chain(given.macros),
        );
        let lasting = match front_end {
            FrontEnd::ReadVerilog => std::mem::take(&mut self.lasting),
            FrontEnd::ReadSlang => {
                own.iter_mut()
                    .filter_map(|(_, text)| text.as_mut())
                    .filter(|text| text.is_empty())
                    .for_each(|text| text.push('1'));
                Vec::new()
            }
        };
        Reading {
            position,
            front_end,
            may_use_verific: is_verific || written.name() == "read" && self.verific.is_none(),
            command,
            options,
            files: given.files,
            forgets: front_end == FrontEnd::ReadVerilog && std::mem::take(&mut self.forgets),
            lasting,
            own,
            folders: [earlier.folders, given.folders].concat(),
        }
    }
}

/// The words of a command, with those of the lists that it names.
#[derive(Default)]
struct Arguments {
    files: Vec<File>,
    macros: Vec<Definition>,
    folders: Vec<PathBuf>,
    /// All but the files, since a library that the front end finds by itself needs the macros too.
    others: Vec<String>,
}

impl Arguments {
    fn of(words: &[String]) -> Self {
        let mut this = Self::default();
        this.add(words, Path::new(""), 0);
        this
    }

    fn add(&mut self, words: &[String], base: &Path, depth: usize) {
        let mut words = words.iter().map(|word| word.as_str());
        while let Some(word) = words.next() {
            let (option, attached) = split_option(word);
            let mut value = || attached.or_else(|| words.next()).unwrap_or_default();
            let separator = if word.starts_with('+') { '+' } else { ',' };
            match option {
                "-D" => self.define([value()]),
                "+define+" => self.define(value().split(separator).filter(|own| !own.is_empty())),
                "-U" => {
                    let name = value();
                    self.macros.push((name.to_owned(), None));
                    self.others.push(format!("-U{name}"));
                }
                "-I" => {
                    for folder in value().split(separator).map(|folder| base.join(folder)) {
                        self.others.push(format!("-I{}", folder.display()));
                        self.folders.push(folder);
                    }
                }
                "-f" | "-F" => self.add_list(option, &base.join(value()), depth),
                "<<" => _ = value(),
                _ if NAME_A_FILE.contains(&word) => {
                    self.others.extend([word, value()].map(String::from))
                }
                _ => self.add_files(word, base),
            }
        }
    }

    fn define<'w>(&mut self, words: impl IntoIterator<Item = &'w str>) {
        for word in words {
            self.macros.push(definition(word));
            self.others.push(format!("-D{word}"));
        }
    }

    /// A list that cannot be read stays with the command, whose front end says so.
    fn add_list(&mut self, option: &str, list: &Path, depth: usize) {
        let content = fs::read(list)
            .ok()
            .filter(|_| depth < MOST_NESTED_LISTS)
            .map(|bytes| text::from_bytes(&bytes));
        let lines = content
            .as_deref()
            .map(|all| all.lines().filter(|line| !line.trim_ascii_start().starts_with("//")));
        match lines.and_then(|lines| shlex::split(&Vec::from_iter(lines).join("\n"))) {
            Some(words) => self.add(
                &words,
                list.parent().filter(|_| option == "-F").unwrap_or(Path::new("")),
                depth + 1,
            ),
            None => self.others.extend([option.to_owned(), list.display().to_string()]),
        }
    }

    /// So does a word that names no file.
    fn add_files(&mut self, word: &str, base: &Path) {
        let path = base.join(word.trim_matches('"'));
        let matching = || glob::glob(&path.to_string_lossy()).into_iter().flatten().flatten();
        let found = if path.is_file() {
            vec![path.clone()]
        } else {
            matching().filter(|own| own.is_file()).collect()
        };
        self.others.extend(found.is_empty().then(|| word.to_owned()));
        self.files
            .extend(found.iter().map(|path| File { name: path.display().to_string(), text: None }));
    }
}

/// The usual spelling of an option, and the value that is attached to it.
fn split_option(word: &str) -> (&str, Option<&str>) {
    const SPELLINGS: [(&str, &str); 9] = [
        ("--define-macro", "-D"),
        ("--undefine-macro", "-U"),
        ("--include-directory", "-I"),
        ("+define+", "+define+"),
        ("+incdir+", "-I"),
        ("-D", "-D"),
        ("-U", "-U"),
        ("-I", "-I"),
        ("<<", "<<"),
    ];
    let split = |&(prefix, option): &(&str, &'static str)| {
        let rest = word.strip_prefix(prefix)?.trim_start_matches('=');
        Some((option, Some(rest).filter(|rest| !rest.is_empty())))
    };
    SPELLINGS.iter().find_map(split).unwrap_or((word, None))
}
