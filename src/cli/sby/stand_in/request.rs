//! Reads another solver's command line, as far as SymbiYosys writes it.
//!
//! An argument that is not understood is an error, since it might change the question.

use std::path::PathBuf;

use clap::ValueEnum;

use crate::cli::status::Failure;

/// The options of `check` that are passed on. None of them changes what a verdict means.
const OPTIONS: [&str; 8] = [
    "--engine",
    "--timeout",
    "--memory",
    "--jobs",
    "--seed",
    "--max-width",
    "--max-gates",
    "--max-bytes",
];
const FLAGS: [&str; 1] = ["--certify"];

/// A solver whose place proveprop can take.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(in crate::cli::sby) enum Tool {
    Ric3,
    Suprove,
    Avy,
    Aigbmc,
    Btormc,
    Pono,
}

/// What SymbiYosys asks.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Request {
    pub(super) tool: Tool,
    pub(super) model: PathBuf,
    /// The last step to look at.
    pub(super) bound: Option<usize>,
    /// Whether each property needs its own witness, as in cover mode.
    pub(super) every_property: bool,
    /// Whether the properties are justice properties.
    pub(super) is_live: bool,
    pub(super) first_step: usize,
    pub(super) options: Vec<String>,
}

type Words<'a> = std::slice::Iter<'a, String>;

impl Request {
    pub(super) fn parse(tool: Tool, arguments: &[String]) -> Result<Self, Failure> {
        let (model, arguments) =
            arguments.split_last().ok_or_else(|| Failure::Usage("no model is named".into()))?;
        let mut request = Self {
            tool,
            model: model.into(),
            bound: None,
            every_property: false,
            is_live: false,
            first_step: 0,
            options: Vec::new(),
        };
        let mut words = arguments.iter();
        while let Some(word) = words.next() {
            if !take_option(word, &mut words, &mut request.options)? {
                request.take(word, &mut words)?;
            }
        }
        if request.bound.is_none() && matches!(tool, Tool::Aigbmc | Tool::Btormc | Tool::Pono) {
            return Err(Failure::Usage("no bound is given".into()));
        }
        Ok(request)
    }

    fn take(&mut self, word: &str, rest: &mut Words) -> Result<(), Failure> {
        match (self.tool, word) {
            (Tool::Ric3, "--end" | "--bmc-max-k")
            | (Tool::Btormc, "-kmax")
            | (Tool::Pono, "-k") => {
                self.bound = Some(number(word, value(word, rest)?)?);
            }
            (Tool::Aigbmc, _) if self.bound.is_none() && !word.starts_with('-') => {
                self.bound = Some(number("the bound", word)?);
            }
            (Tool::Btormc, "-kmin") => self.first_step = number(word, value(word, rest)?)?,
            (Tool::Btormc, "--stop-first") => {
                self.every_property = number(word, value(word, rest)?)? == 0;
            }
            // The other tool's engine, its verbosity and where its witness goes.
            (Tool::Ric3 | Tool::Pono, "-e")
            | (Tool::Ric3 | Tool::Btormc | Tool::Pono, "-v")
            | (Tool::Avy, "--cex") => drop(value(word, rest)?),
            (Tool::Ric3 | Tool::Pono, "--witness") => {}
            (Tool::Suprove, _) if word.starts_with('+') && word.contains("live") => {
                self.is_live = true
            }
            _ => return Err(unknown(word)),
        }
        Ok(())
    }

    /// The same question, for `proveprop check`.
    pub(super) fn check_arguments(&self) -> Vec<String> {
        let mut arguments = self.options.clone();
        arguments.push(format!("--skip={}", self.first_step));
        arguments.extend(self.bound.map(|last| format!("--depth={}", last.saturating_add(1))));
        arguments.extend(self.every_property.then(|| "--cover".into()));
        arguments.extend(self.is_live.then(|| "--live".into()));
        arguments.push(self.model.display().to_string());
        arguments
    }
}

/// Refuses any word that is not among the options that a stand-in passes on.
pub(super) fn check_options(options: &[String]) -> Result<(), Failure> {
    let mut words = options.iter();
    while let Some(word) = words.next() {
        if !take_option(word, &mut words, &mut Vec::new())? {
            return Err(unknown(word));
        }
    }
    Ok(())
}

/// Moves `word` and its value to `options`, if it is one of ours.
fn take_option(word: &str, rest: &mut Words, options: &mut Vec<String>) -> Result<bool, Failure> {
    let has_value = word.split_once('=').is_some_and(|(name, _)| OPTIONS.contains(&name));
    if OPTIONS.contains(&word) {
        options.push(format!("{word}={}", value(word, rest)?));
    } else if has_value || FLAGS.contains(&word) {
        options.push(word.into());
    } else {
        return Ok(false);
    }
    Ok(true)
}

fn value<'a>(option: &str, rest: &mut Words<'a>) -> Result<&'a str, Failure> {
    rest.next().map(String::as_str).ok_or_else(|| Failure::Usage(format!("{option} needs a value")))
}

fn number(name: &str, text: &str) -> Result<usize, Failure> {
    text.parse().map_err(|_| Failure::Usage(format!("{name} must be a number, not `{text}`")))
}

fn unknown(word: &str) -> Failure {
    let known = [&OPTIONS[..], &FLAGS].concat().join(", ");
    Failure::Usage(format!(
        "`{word}` is not understood. Besides what SymbiYosys passes, a stand-in takes {known}"
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn arguments(tool: Tool, line: &str) -> Result<String, String> {
        let words: Vec<String> = line.split(' ').map(String::from).collect();
        let request = Request::parse(tool, &words).map_err(|failure| failure.to_string())?;
        Ok(request.check_arguments().join(" "))
    }

    #[test]
    fn bounds_become_depths() {
        for (tool, line) in [
            (Tool::Ric3, "-e bmc --end 4 --witness m"),
            (Tool::Ric3, "--bmc-max-k 4 -e bmc -v 0 --witness m"),
            (Tool::Aigbmc, "4 m"),
            (Tool::Btormc, "--stop-first 1 -v 1 -kmax 4 m"),
            (Tool::Pono, "--witness -v 1 -e bmc -k 4 m"),
        ] {
            assert_eq!(arguments(tool, line).unwrap(), "--skip=0 --depth=5 m", "{line}");
        }
        let cover = arguments(Tool::Btormc, "--jobs 1 --stop-first 0 -v 1 -kmax 4 -kmin 2 m");
        assert_eq!(cover.unwrap(), "--jobs=1 --skip=2 --depth=5 --cover m");
    }

    #[test]
    fn what_would_change_the_question_is_refused() {
        for line in ["4 --depth 2 m", "4 --property 0 m", "4 3 m", "-1 m", "m", "4 --timeout m"] {
            assert!(arguments(Tool::Aigbmc, line).is_err(), "{line}");
        }
    }

    #[test]
    fn a_liveness_strategy_asks_for_the_justice_properties() {
        assert_eq!(arguments(Tool::Suprove, "+simple_liveness m").unwrap(), "--skip=0 --live m");
    }
}
