//! The user's script in two stages, with the monitors built between them.
//!
//! The first stage goes on for as long as its commands are known to leave placeholders alone, so
//! that a monitor is built for what `chformal` has made of its statement.

use std::fs;
use std::path::Path;

use super::readings::{FrontEnd, Reading, needs_verific, readings};
use super::refusals;
use super::skeleton::{OWN_PREFIX, PLACEHOLDER};
use crate::rtl::error::{Error, Result};
use crate::rtl::script::{Command, commands};
use crate::rtl::text;

/// Our files, seen from the job's folder of sources.
pub(super) const FOLDER: &str = "../model/sva";
/// The sources with placeholders. In WebAssembly, `read_slang` opens nothing above its folder.
pub(super) const SOURCES: &str = "proveprop-sva";
pub(super) const ELABORATED: &str = "../model/sva/elaborated.il";
pub(super) const MONITORED: &str = "../model/sva/monitored.il";

const MOST_NESTED_SCRIPTS: usize = 16;
const HARMLESS: [&str; 9] =
    ["hierarchy", "prep", "proc", "flatten", "delete", "setattr", "log", "clean", "opt_clean"];
/// What these set is lost with Yosys's process, so the second stage repeats them.
const SETTINGS: [&str; 5] = ["plugin", "select", "cd", "scratchpad", "logger"];
/// The options of `chformal` that keep a statement's signals, and mean the same before its monitor.
const CHANGES_OF_KIND: [&str; 6] =
    ["-assert", "-assume", "-cover", "-remove", "-assert2assume", "-assume2assert"];
/// What the commercial front end allows, and `read_slang` does not by itself.
pub const LENIENCE: [&str; 4] =
    ["--single-unit", "--allow-use-before-declare", "--relax-enum-conversions", "--ignore-timing"];

pub(super) struct Script {
    commands: Vec<Command>,
    pub(super) readings: Vec<Reading>,
    /// The number of commands in the first stage.
    split: usize,
}

/// A value that the script gives a parameter, of the modules that match a pattern.
pub(super) struct Override {
    pub(super) modules: glob::Pattern,
    pub(super) name: String,
    pub(super) value: String,
}

fn elaborates(command: &Command) -> bool {
    matches!(command.name(), "hierarchy" | "prep" | "read_slang")
        || command.name() == "verific" && command.has("-import")
}

fn is_harmless(command: &Command) -> bool {
    let mut options = command.words.iter().filter(|word| word.starts_with('-'));
    match command.name() {
        "chformal" => options.all(|option| CHANGES_OF_KIND.contains(&option.as_str())),
        "select" => !options.any(|option| option.starts_with("-assert")),
        _ if refusals::unsets(command, "keep") => false,
        name => HARMLESS.contains(&name) || SETTINGS.contains(&name),
    }
}

/// The commands of a file, with those of the scripts that it runs in their places.
fn read_commands(path: &Path, depth: usize) -> Option<Vec<Command>> {
    let inner = |command: Command| match &command.words[..] {
        [name, file] if name == "script" && depth < MOST_NESTED_SCRIPTS => {
            read_commands(file.as_ref(), depth + 1).unwrap_or(vec![command])
        }
        // The rest of a synthesis would give a placeholder's outputs some value.
        [name, ..] if name.starts_with("synth") => {
            let top = command.values::<1>("-top").flat_map(|[top]| ["-top", top]);
            vec![Command::of(["hierarchy"].into_iter().chain(top)), command]
        }
        _ => vec![command],
    };
    Some(commands(&text::from_bytes(&fs::read(path).ok()?)).into_iter().flat_map(inner).collect())
}

/// What stands for a command of the commercial front end that reads nothing.
fn without_verific(command: &Command) -> Option<Command> {
    if command.has("-import") {
        let settings =
            command.values::<2>("-chparam").flat_map(|[name, value]| ["-chparam", name, value]);
        let values = Vec::from_iter(settings);
        let top = command
            .words
            .last()
            .filter(|last| !last.starts_with('-') && values.last() != Some(&last.as_str()));
        let top = top.into_iter().flat_map(|top| ["-top", top]);
        return Some(Command::of(
            ["hierarchy"].into_iter().chain(top).chain(values.iter().copied()),
        ));
    }
    let is_setting = |word: &String| {
        ["-verific", "-vlog-", "-set-", "-cfg"].iter().any(|start| word.starts_with(start))
    };
    (!command.words.get(1).is_some_and(is_setting)).then(|| command.clone())
}

impl Script {
    pub(super) fn read(path: &Path) -> Result<Self> {
        let missing = || Error::Design(format!("{}: cannot read", path.display()));
        let commands = read_commands(path, 0).ok_or_else(missing)?;
        let readings = readings(&commands);
        let needs_sources = |command: &Command| {
            matches!(command.name(), "chparam" | "design") || command.has("-chparam")
        };
        let last =
            commands.iter().rposition(needs_sources).max(readings.last().map(|own| own.position));
        let elaboration = (last.unwrap_or(0)..commands.len()).find(|&at| elaborates(&commands[at]));
        let ends = |&at: &usize| !is_harmless(&commands[at]);
        let split = elaboration.and_then(|first| (first + 1..commands.len()).find(ends));
        let split = split.unwrap_or(commands.len());
        Ok(Self { commands, readings, split })
    }

    fn second_has(&self, name: &str, options: &[&str]) -> bool {
        let is_it = |own: &Command| {
            own.name() == name
                && (options.is_empty() || options.iter().any(|option| own.has(option)))
        };
        self.commands[self.split..].iter().any(is_it)
    }

    pub(super) fn needs_verific(&self) -> bool {
        self.commands.iter().any(needs_verific)
    }

    pub(super) fn covers_antecedents(&self) -> bool {
        self.commands.iter().any(|own| own.name() == "verific" && own.has("-autocover"))
    }

    pub(super) fn models_clocks(&self) -> bool {
        self.second_has("clk2fflogic", &[])
    }

    pub(super) fn skips_steps(&self) -> bool {
        self.second_has("chformal", &["-skip"])
    }

    pub(super) fn assumes_assertions_later(&self) -> bool {
        self.second_has("chformal", &["-assert2assume", "-live2fair", "-fair2live"])
    }

    /// Whether the second stage may take some of a monitor's cells, and leave the others.
    pub(super) fn changes_statements_later(&self) -> bool {
        let is_about_goals = |own: &Command| {
            own.has("-cover")
                && !["-assert", "-assume", "-live", "-fair"].iter().any(|kind| own.has(kind))
        };
        let changes = |own: &Command| {
            own.name() == "chformal"
                && (own.has("-remove") || own.has("-assume2assert"))
                && !is_about_goals(own)
        };
        self.assumes_assertions_later() || self.commands[self.split..].iter().any(changes)
    }

    pub(super) fn starts_from_simulation(&self) -> bool {
        self.second_has("sim", &["-w"])
    }

    pub(super) fn overrides(&self) -> Vec<Override> {
        let mut found = Vec::new();
        for command in &self.commands[..self.split] {
            let is_chparam = command.name() == "chparam";
            let settings =
                Vec::from_iter(command.values::<2>(if is_chparam { "-set" } else { "-chparam" }));
            let mut modules = match is_chparam {
                true => command.words[1 + 3 * settings.len()..].to_vec(),
                false => command
                    .values::<1>("-top")
                    .flatten()
                    .chain(command.words.last())
                    .take(1)
                    .cloned()
                    .collect(),
            };
            modules.extend(modules.is_empty().then(|| "*".to_owned()));
            let names = modules
                .iter()
                .map(|name| name.trim_start_matches("$abstract").trim_start_matches('\\'));
            for modules in names.filter_map(|name| glob::Pattern::new(name).ok()) {
                let setting = |[name, value]: &&[String; 2]| Override {
                    modules: modules.clone(),
                    name: name.clone(),
                    value: value.clone(),
                };
                found.extend(settings.iter().map(setting));
            }
        }
        found
    }

    /// The first stage, which reads these files for each reading. With `through_slang`, one
    /// `read_slang` reads all that `read_verilog` would have read up to each elaboration.
    pub(super) fn first_stage(&self, files: &[Vec<String>], through_slang: bool) -> String {
        let (mut stage, mut waiting) = (Vec::new(), Vec::new());
        if through_slang {
            // That front end leaves one module, and a command about another would do nothing.
            stage.push(Command::of(["logger", "-werror", "did.not.match"]));
        }
        for (at, command) in self.commands[..self.split].iter().enumerate() {
            if let Some((reading, files)) =
                self.readings.iter().zip(files).find(|(own, _)| own.position == at)
            {
                match reading.front_end {
                    FrontEnd::ReadSlang => stage.push(read_slang(reading.command.clone(), files)),
                    _ if through_slang && !reading.is_library() => waiting.extend_from_slice(files),
                    _ => stage.push(Command::of(reading.command.words.iter().chain(files))),
                }
                continue;
            }
            let command = if needs_verific(command) {
                without_verific(command)
            } else {
                Some(command.clone())
            };
            let Some(mut command) =
                command.filter(|own| !(through_slang && own.name() == "chparam"))
            else {
                continue;
            };
            if elaborates(&command) {
                stage.extend(
                    (!waiting.is_empty())
                        .then(|| self.in_place_of_read_verilog(at, &std::mem::take(&mut waiting))),
                );
                while let Some(at) =
                    command.words.iter().position(|word| through_slang && word == "-chparam")
                {
                    command.words.drain(at..command.words.len().min(at + 3));
                }
            }
            stage.push(command);
        }
        let keeps_x = self.commands.iter().any(|own| own.has("-ifx")).then_some("-ifx");
        stage.push(Command::of(["select", "-clear"]));
        stage.push(Command::of(["proc", "-noopt"].into_iter().chain(keeps_x)));
        stage.push(Command::of(["write_rtlil", ELABORATED]));
        stage.iter().map(ToString::to_string).collect()
    }

    fn in_place_of_read_verilog(&self, at: usize, files: &[String]) -> Command {
        let later = self.commands[at..].iter().filter_map(|own| {
            if needs_verific(own) { without_verific(own) } else { Some(own.clone()) }
        });
        let top = later
            .filter(elaborates)
            .find_map(|own| Some(own.values::<1>("-top").next()?[0].clone()));
        let top = top.iter().flat_map(|top| ["--top", top.trim_start_matches('\\')]);
        read_slang(
            Command::of(["read_slang", "-j", "1"].into_iter().chain(LENIENCE).chain(top)),
            files,
        )
    }

    /// Refuses what the two stages would not do as the script does.
    pub(super) fn check(&self, through_slang: bool, has_instances: bool) -> Result<()> {
        let (first, second) = self.commands.split_at(self.split);
        let start = self.readings.first().map_or(0, |reading| reading.position);
        first.iter().skip(start).try_for_each(refusals::before_monitors)?;
        second.iter().try_for_each(refusals::after_monitors)?;
        if through_slang {
            self.readings.iter().try_for_each(refusals::without_read_verilog)?;
        }
        if through_slang && has_instances {
            refusals::without_hierarchy(&self.commands)?;
        }
        Ok(())
    }

    pub(super) fn second_stage(&self, through_slang: bool) -> String {
        let mut stage = format!(
            "read_rtlil {MONITORED}\nsetattr -unset keep -unset {PLACEHOLDER} a:{PLACEHOLDER}\n\
             rename -hide w:*{OWN_PREFIX}*\n"
        );
        let (first, second) = self.commands.split_at(self.split);
        let is_repeated = |own: &&Command| {
            SETTINGS.contains(&own.name())
                && !own
                    .words
                    .iter()
                    .any(|word| word.starts_with("-assert") || word.starts_with("-expect"))
        };
        // An earlier selection may name a module that is gone.
        let selects_all =
            |own: &Command| matches!(&*own.words.join(" "), "cd" | "cd .." | "select -clear");
        let (earlier, later) = first.split_at(first.iter().rposition(selects_all).unwrap_or(0));
        let lasts = |own: &&Command| !matches!(own.name(), "cd" | "select") || own.has("-set");
        stage.extend(
            earlier.iter().filter(lasts).chain(later).filter(is_repeated).map(ToString::to_string),
        );
        if through_slang {
            stage += "logger -werror did.not.match\n";
        }
        stage.extend(second.iter().map(ToString::to_string));
        stage
    }
}

fn read_slang(mut command: Command, files: &[String]) -> Command {
    // The width of `$past(u.n)` is a constant that names another instance.
    let flag = "--allow-hierarchical-const";
    command.words.extend((!command.has(flag)).then(|| flag.to_owned()));
    command.words.extend_from_slice(files);
    command
}
