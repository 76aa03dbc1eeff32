//! What a report says: as an answer in the model's format, and in words for people.

use std::collections::BTreeMap;

use std::path::Path;

use proveprop::{
    Conflict, Discovery, Format, Helpers, Part, PropertyReport, Report, Stop, Unneeded, Verdict,
};

/// The most properties that the closing lines name one by one.
const NAMED_PROPERTIES: usize = 5;

/// What comes before the index of a property.
fn letter(report: &Report) -> char {
    if report.live { 'j' } else { 'b' }
}

/// The block of standard output for one property.
pub(super) fn answer_of(report: &Report, format: Format, index: usize, verdict: Verdict) -> String {
    let kind = letter(report);
    match (report.witnesses.get(&index), format, verdict) {
        (Some(witness), _, Verdict::Fails) => witness.clone(),
        (_, Format::Aiger, Verdict::Holds) => format!("0\n{kind}{index}\n.\n"),
        (_, Format::Aiger, _) => format!("2\n{kind}{index}\n.\n"),
        (_, _, Verdict::Holds) => "unsat\n".to_owned(),
        _ => "unknown\n".to_owned(),
    }
}

/// The one block of standard output that stands for all properties.
pub(super) fn answer(report: &Report, format: Format) -> String {
    let first = report.properties.first().map_or(0, |property| property.index);
    let index = report.witnesses.keys().next().copied().unwrap_or(first);
    answer_of(report, format, index, report.verdict)
}

/// `1 step`, `2 steps`.
pub(super) fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

fn steps(count: usize) -> String {
    counted(count, "step", "steps")
}

/// An earlier release's report names only the engine.
fn finder(property: &PropertyReport) -> Option<&str> {
    property.worker.as_deref().or(property.engine.as_deref())
}

/// One property's verdict as a sentence.
pub(super) fn verdict_line(property: &PropertyReport, report: &Report) -> String {
    let cover = report.cover;
    let name =
        property.name.as_ref().map(|name| format!(" ({})", name.replace(char::is_control, "?")));
    let reason = property.reason.as_ref().map(|reason| format!(": {reason}")).unwrap_or_default();
    let engine = finder(property).unwrap_or("an unnamed engine");
    let (step, checked) = (property.step.unwrap_or(0), steps(property.steps_checked));
    let certified = if property.certified { ", certified" } else { "" };
    let verdict = match (property.verdict, cover) {
        (Verdict::Fails, _) if report.live => {
            let start = property.loop_start.unwrap_or(0);
            format!("fails in a loop of steps {start} to {step}, found by {engine}")
        }
        (Verdict::Fails, false) => format!("fails at step {step}, found by {engine}"),
        (Verdict::Fails, true) => format!("is reached at step {step}, found by {engine}"),
        (Verdict::Holds, false) => format!("holds, proved by {engine}{certified}{reason}"),
        (Verdict::Holds, true) => {
            format!("is unreachable at any depth, proved by {engine}{certified}{reason}")
        }
        (Verdict::Bounded, false) => format!("does not fail within {checked}{certified}"),
        (Verdict::Bounded, true) => format!("is not reached within {checked}{certified}"),
        (Verdict::Unknown, _) => format!("is undecided after {checked}{reason}"),
    };
    let kind = if cover { "goal" } else { "property" };
    let resumed = match (property.resumed, property.cached) {
        (true, _) => " (from the earlier report)",
        (_, true) => " (from the cache)",
        _ => "",
    };
    format!(
        "{kind} {}{}{} {verdict}{resumed}",
        letter(report),
        property.index,
        name.unwrap_or_default()
    )
}

/// Constraints or registers, each by its letter and index, and its name if it has one.
fn listed(letter: char, parts: &[Part]) -> String {
    let one = |part: &Part| match &part.name {
        Some(name) => format!("{letter}{} ({})", part.index, name.replace(char::is_control, "?")),
        None => format!("{letter}{}", part.index),
    };
    if parts.is_empty() {
        "none".to_owned()
    } else {
        Vec::from_iter(parts.iter().map(one)).join(", ")
    }
}

pub(super) fn conflict_line(conflict: &Conflict) -> String {
    format!(
        "the constraints that conflict in step {} are {}",
        conflict.step,
        listed('c', &conflict.constraints)
    )
}

pub(super) fn never_enabled_line(property: &PropertyReport, is_live: bool) -> String {
    let name =
        property.name.as_ref().map(|name| format!(" ({})", name.replace(char::is_control, "?")));
    let reach =
        if property.never_enabled == Some(Verdict::Holds) { "" } else { " within the depth" };
    let letter = if is_live { 'j' } else { 'b' };
    format!(
        "property {letter}{}{} is never enabled{reach}",
        property.index,
        name.unwrap_or_default()
    )
}

pub(super) fn unneeded_lines(unneeded: &Unneeded) -> [String; 2] {
    [
        format!("unneeded constraints: {}", listed('c', &unneeded.constraints)),
        format!("unneeded registers: {}", listed('l', &unneeded.registers)),
    ]
}

pub(super) fn cause_line(cause: &BTreeMap<String, String>) -> Option<String> {
    let values = Vec::from_iter(cause.iter().map(|(name, value)| format!("{name} = {value}")));
    (!values.is_empty())
        .then(|| format!("if it holds, these cannot be so together: {}", values.join(", ")))
}

pub(super) fn helpers_line(helpers: &Helpers, path: &Path) -> String {
    let (count, path) = (counted(helpers.assertions().len(), "helper", "helpers"), path.display());
    match helpers.is_enough() {
        true => format!("{path} has {count}, for induction over {}", steps(helpers.steps())),
        false => format!("{path} has {count} so far, which are not enough for induction"),
    }
}

pub(super) fn fact_lines(found: &Discovery) -> Vec<String> {
    let count = counted(found.facts.len(), "fact", "facts");
    let first = format!("discovered {count}, proved from step {} on", found.first_step);
    [first].into_iter().chain(found.facts.iter().map(|fact| format!("  {fact}"))).collect()
}

/// A few lines on the properties that make the report's verdict what it is.
pub(super) fn highlights(report: &Report) -> Vec<String> {
    let decisive: Vec<_> = with_verdict(report, report.verdict).collect();
    if report.verdict == Verdict::Holds && decisive.len() > NAMED_PROPERTIES {
        let mut by_engine = BTreeMap::new();
        for engine in decisive.iter().filter_map(|property| finder(property)) {
            *by_engine.entry(engine).or_insert(0) += 1;
        }
        return by_engine.iter().map(|(engine, n)| format!("{n} proved by {engine}")).collect();
    }
    let named = decisive.iter().take(NAMED_PROPERTIES);
    let mut lines: Vec<String> = named.map(|p| verdict_line(p, report)).collect();
    if decisive.len() > NAMED_PROPERTIES {
        lines.push(format!("and {} more", decisive.len() - NAMED_PROPERTIES));
    }
    lines
}

/// The last line: the verdict of the whole, and how long it took.
pub(super) fn closing_line(report: &Report) -> String {
    let words = if report.cover {
        ["reached", "unreachable", "not reached within the depth", "undecided"]
    } else {
        ["failing", "proved", "safe within the depth", "undecided"]
    };
    let kinds = [Verdict::Fails, Verdict::Holds, Verdict::Bounded, Verdict::Unknown];
    let counts = kinds.map(|kind| with_verdict(report, kind).count());
    let tally = counts.iter().zip(words).filter(|&(&count, _)| count > 0);
    let mut parts: Vec<String> = tally.map(|(count, word)| format!("{count} {word}")).collect();
    let having = |mark: fn(&PropertyReport) -> bool| {
        report.properties.iter().filter(|own| mark(own)).count()
    };
    let (certified, resumed) = (having(|own| own.certified), having(|own| own.resumed));
    let cached = having(|own| own.cached);
    for (word, count) in
        [("certified", certified), ("from the earlier report", resumed), ("from the cache", cached)]
    {
        parts.extend((count > 0).then(|| format!("{count} {word}")));
    }
    if let Some(stop) = report.stopped {
        parts.push(why_stopped(stop).to_owned());
    }
    if let (Verdict::Unknown, Some(known)) = (report.verdict, safe_steps(report)) {
        parts.push(format!("{} known to be safe", steps(known)));
    }
    if let (Verdict::Holds, Some(depth)) = (report.verdict, report.depth) {
        parts.push(format!("a full proof, not only for {}", steps(depth)));
    }
    let headline = match (report.verdict, report.cover) {
        (Verdict::Unknown, _) => "unknown",
        (_, true) => "cover",
        (Verdict::Fails, _) => "unsafe",
        (Verdict::Holds, _) if report.dead_end == Some(0) || report.no_fair_run => "vacuously safe",
        (Verdict::Holds, _) => "safe",
        (Verdict::Bounded, _) => "bounded",
    };
    let details = if parts.is_empty() { "no property".to_owned() } else { parts.join(", ") };
    format!("{headline}: {details} ({:.2} s)", report.seconds)
}

/// How a run stands, for the progress display.
pub(super) fn state(report: &Report) -> String {
    let (open, all) = (with_verdict(report, Verdict::Unknown).count(), report.properties.len());
    match safe_steps(report) {
        Some(known) => format!("{open} of {all} open, {} safe", steps(known)),
        None if report.model.is_none() => "reading".to_owned(),
        None => "finishing".to_owned(),
    }
}

pub(super) fn why_stopped(stop: Stop) -> &'static str {
    match stop {
        Stop::Timeout => "the time is up",
        Stop::Memory => "the memory limit is reached",
        Stop::Signal => "stopped by a signal",
        Stop::Aborted => "a thread aborted, most likely for lack of memory",
        _ => "stopped early",
    }
}

/// The steps in which no undecided property fails; `None` if all are decided.
pub(super) fn safe_steps(report: &Report) -> Option<usize> {
    with_verdict(report, Verdict::Unknown).map(|property| property.steps_checked).min()
}

fn with_verdict(report: &Report, verdict: Verdict) -> impl Iterator<Item = &PropertyReport> {
    report.properties.iter().filter(move |property| property.verdict == verdict)
}
