//! The commands of a script that would mean something else with monitors, or after `read_slang` has
//! taken the place of `read_verilog`.

use super::readings::Reading;
use crate::rtl::error::{Error, Result};
use crate::rtl::script::Command;

/// The commands whose selection decides what is checked.
const SELECTING: [&str; 9] =
    ["chformal", "cutpoint", "delete", "blackbox", "setattr", "select", "cd", "expose", "setundef"];
/// The options of `read_verilog` that change the statements, and that `read_slang` lacks.
const OF_READ_VERILOG: [&str; 5] =
    ["-assert-assumes", "-assume-asserts", "-noassume", "-noassert", "-setattr"];

fn refusal(command: &Command, why: &str) -> Result<()> {
    let words = command.words.join(" ");
    Err(Error::Design(format!("[script]: with concurrent assertions, `{words}` {why}")))
}

pub(super) fn unsets(command: &Command, attribute: &str) -> bool {
    command.name() == "setattr" && command.values::<1>("-unset").any(|[name]| name == attribute)
}

/// After these, a placeholder may be lost, or its outputs driven, or out of step with the design.
pub(super) fn before_monitors(command: &Command) -> Result<()> {
    let is_early = match command.name() {
        "clk2fflogic" | "formalff" | "sim" | "splitnets" | "attrmap" => true,
        "opt" | "opt_expr" => command.has("-full") || command.has("-undriven"),
        "setundef" => command.has("-undriven"),
        name => name.starts_with("synth") || unsets(command, "keep"),
    };
    let why = "must come after the last command that reads sources, sets parameters or calls \
               `design`, and after `hierarchy` or `prep`";
    if is_early { refusal(command, why) } else { Ok(()) }
}

/// Only a selection of plain names is sure to leave the monitors' registers alone.
pub(super) fn after_monitors(command: &Command) -> Result<()> {
    let is_plain = |word: &&str| word.contains(['/', ':']) && !word.contains(['*', '%']);
    let selection = selection(command);
    if unsets(command, "init") && (selection.is_empty() || !selection.iter().all(is_plain)) {
        return refusal(command, "would change the monitors too. Put it right after `prep`");
    }
    Ok(())
}

/// The words that are neither options nor their values.
fn selection(command: &Command) -> Vec<&str> {
    let (mut words, mut found) = (command.words[1..].iter(), Vec::new());
    while let Some(word) = words.next() {
        match word.as_str() {
            "-set" if command.name() == "setattr" => _ = words.nth(1),
            "-set" | "-unset" | "-delay" | "-skip" => _ = words.next(),
            _ if word.starts_with('-') => {}
            _ => found.push(word.as_str()),
        }
    }
    found
}

/// Whether it selects something else once the instances have become part of the top module.
fn needs_hierarchy(word: &str) -> bool {
    let is_instance =
        |part: &str| part.strip_prefix("t:").is_some_and(|kind| !kind.starts_with('$'));
    match word.split_once('/') {
        _ if word.starts_with('%') => !matches!(word, "%" | "%%" | "%i" | "%u" | "%d" | "%n"),
        Some(("*", member)) => is_instance(member),
        Some((_, member)) => {
            member.contains("t:") || member.trim_start_matches(['c', 'w', ':']).starts_with('*')
        }
        None => is_instance(word) || !(word.contains([':', '@']) || matches!(word, "*" | "..")),
    }
}

/// `read_slang` leaves one flat module.
pub(super) fn without_hierarchy(commands: &[Command]) -> Result<()> {
    let is_before = |own: &&Command| own.name() != "flatten" && !own.has("-flatten");
    let selects = |own: &&Command| {
        let only_checks = own.words.iter().any(|word| word.starts_with("-assert-"));
        SELECTING.contains(&own.name())
            && !only_checks
            && selection(own).into_iter().any(needs_hierarchy)
    };
    let why = "selects by module, and read_slang leaves one flat module";
    commands.iter().take_while(is_before).find(selects).map_or(Ok(()), |own| refusal(own, why))
}

pub(super) fn without_read_verilog(reading: &Reading) -> Result<()> {
    OF_READ_VERILOG.iter().find(|option| reading.options.has(option)).map_or(Ok(()), |option| {
        refusal(&reading.command, &format!("cannot go through read_slang, which has no {option}"))
    })
}
