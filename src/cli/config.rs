//! Parses the command line together with its settings file.
//!
//! Each setting is turned into the option of the same name, so the two can never differ in what
//! they accept. An option on the command line replaces the setting, and any that it contradicts.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Command, CommandFactory, FromArgMatches};
use proveprop::Setting;

use super::Cli;
use super::args::suggestion;
use super::status::Failure;

/// Parses the arguments. Bad ones, `--help` and `--version` end the process here.
pub(super) fn parse(argv: Vec<OsString>) -> Result<Cli, Failure> {
    let (matches, _) = expand(argv)?;
    Ok(Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit()))
}

/// The options that the settings file adds to the arguments.
pub(super) fn from_settings(argv: Vec<OsString>) -> Result<Vec<String>, Failure> {
    expand(argv).map(|(_, added)| added)
}

fn expand(mut argv: Vec<OsString>) -> Result<(ArgMatches, Vec<String>), Failure> {
    let (mut root, mut added) = (Cli::command(), Vec::new());
    let mut matches = root.try_get_matches_from_mut(&argv).unwrap_or_else(|error| error.exit());
    if let Some((name, given)) = matches.subcommand()
        && let Ok(Some(path)) = given.try_get_one::<PathBuf>("config")
        && let Some(command) = root.find_subcommand(name).cloned()
    {
        let (path, given) = (path.clone(), given.clone());
        let mut seen = Vec::new();
        for setting in Setting::read_all(&path)? {
            let refuse = |cause: String| {
                Failure::Message(format!("{}{}: {cause}", path.display(), setting.place))
            };
            let (option, words) = translate(&command, &setting).map_err(refuse)?;
            if seen.contains(&option.get_id()) {
                return Err(refuse(format!("`{}` is set twice", setting.key)));
            }
            seen.push(option.get_id());
            if !is_overruled(&command, option, &given) {
                // Right after the command's name, where the later options override it.
                argv.splice(2..2, words.iter().map(OsString::from));
                added.extend(words);
                matches = root.try_get_matches_from_mut(&argv).map_err(|e| refuse(headline(&e)))?;
            }
        }
    }
    Ok((matches, added))
}

/// The option that a setting stands for, and the words that would give it on the command line.
fn translate<'a>(
    command: &'a Command,
    setting: &Setting,
) -> Result<(&'a Arg, Vec<String>), String> {
    let key = setting.key.trim_start_matches('-').replace('_', "-").to_lowercase();
    let options = || {
        let named = command.get_arguments().filter_map(|option| Some((option.get_long()?, option)));
        named.filter(|(name, _)| !["config", "help"].contains(name))
    };
    let exact = options().find(|(name, _)| *name == key);
    let opposite = options().find(|(name, _)| name.strip_prefix("no-") == Some(&key));
    let Some((name, option)) = exact.or(opposite) else {
        let hint = suggestion(&key, options().map(|(name, _)| name));
        let command = command.get_name();
        return Err(format!("unknown key `{}` for `{command}`{hint}", setting.key.escape_debug()));
    };
    let words = match (option.get_action(), setting.values.as_slice()) {
        (ArgAction::Append, values) | (ArgAction::Set, values @ [_]) => {
            values.iter().map(|value| format!("--{name}={value}")).collect()
        }
        (ArgAction::Count, [count]) if count.parse::<u8>().is_ok() => {
            vec![format!("--{name}"); count.parse().unwrap_or(0)]
        }
        (_, [value]) => {
            let flag = match value.to_lowercase().as_str() {
                "true" | "yes" | "on" | "1" => exact,
                "false" | "no" | "off" | "0" => opposite,
                _ => {
                    return Err(format!(
                        "`{key}` is true or false, not `{}`",
                        value.escape_debug()
                    ));
                }
            };
            flag.map(|(name, _)| format!("--{name}")).into_iter().collect()
        }
        _ => return Err(format!("`{key}` takes one value")),
    };
    Ok((option, words))
}

fn is_overruled(command: &Command, option: &Arg, given: &ArgMatches) -> bool {
    let is_given = |arg: &&Arg| {
        let id = arg.get_id().as_str();
        id != "help" && given.value_source(id) == Some(ValueSource::CommandLine)
    };
    let rules_out = |a: &Arg, b: &Arg| command.get_arg_conflicts_with(a).contains(&b);
    let mut given = command.get_arguments().filter(is_given);
    given.any(|arg| arg == option || rules_out(arg, option) || rules_out(option, arg))
}

/// The first paragraph of one of clap's messages, as one line.
fn headline(error: &clap::Error) -> String {
    let text = error.to_string();
    let lines = text.trim_start_matches("error: ").lines().take_while(|line| !line.is_empty());
    lines.map(str::trim).collect::<Vec<_>>().join(" ")
}
