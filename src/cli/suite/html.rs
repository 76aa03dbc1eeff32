//! The overview as one page that needs no other file, and has no script.

use std::fmt::Write;

use html_escape::encode_safe as safe;
use proveprop::rtl::Explanation;

use super::task::{HEADINGS, Task};
use super::text::totals;

const HEAD: &str = r#"<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>proveprop summary</title>
<style>
:root { color-scheme: light dark; font: 15px system-ui, sans-serif }
body { max-width: 72em; margin: 2em auto; padding: 0 1em }
table { border-collapse: collapse }
th, td { padding: .3em .9em; text-align: left; border-bottom: 1px solid #8885 }
.expected td:nth-child(2) { color: #198038 }
.unexpected td:nth-child(2) { color: #da1e28; font-weight: bold }
h2 { font-size: 1.1em; margin-top: 2em; overflow-wrap: anywhere }
pre { white-space: pre-wrap; overflow-wrap: anywhere; background: #8882; padding: .7em }
.wide { overflow-x: auto }
.waveform { display: flex; align-items: start }
.waveform > svg { flex: none }
.waveform > .wide { direction: rtl }
svg { font: 12px monospace; direction: ltr }
svg text { fill: currentColor }
svg path { fill: none; stroke: #1192e8; stroke-width: 1.5 }
svg rect { fill: #da1e28; opacity: .15 }
</style>
<h1>proveprop summary</h1>
"#;

/// In pixels: a character, a row, and the height of a signal in it.
const LETTER: usize = 8;
const ROW: usize = 26;
const HIGH: usize = 18;
/// A step is no wider than so many characters. A longer value is cut, and is whole in its tooltip.
const MOST_LETTERS: usize = 12;

/// The names stay in sight, and steps that do not fit scroll from the right, where the failure is.
fn waveform(Explanation { signals, first_step, .. }: &Explanation) -> String {
    let steps = signals.iter().map(|own| own.1.len()).max().unwrap_or(0);
    let shown = |value: &str| {
        value.split_once('\'').map_or(value, |own| own.1.trim_start_matches(['d', 'b'])).to_owned()
    };
    let letters = signals
        .iter()
        .flat_map(|own| &own.1)
        .map(|own| shown(own).len())
        .max()
        .unwrap_or(0)
        .clamp(3, MOST_LETTERS);
    let left =
        LETTER * (signals.iter().map(|own| own.0.chars().count()).max().unwrap_or(0).max(4) + 2);
    let (pitch, height) = (LETTER * letters + 12, ROW * (signals.len() + 1));
    let width = pitch * steps;
    let names = ["step"].into_iter().chain(signals.iter().map(|own| own.0.as_str())).enumerate();
    let names =
        names.map(|(row, name)| format!(r#"<text y="{}">{}</text>"#, row * ROW + 13, safe(name)));
    let names =
        format!(r#"<svg width="{left}" height="{height}">{}</svg>"#, String::from_iter(names));
    let mut svg = format!(
        r#"<div class="waveform">{names}<div class="wide"><svg role="img" aria-label="waveform" width="{width}" height="{height}">"#
    );
    let _ = write!(svg, r#"<rect x="{}" width="{pitch}" height="{height}"/>"#, width - pitch);
    svg.extend((0..steps).map(|at| {
        format!(r#"<text x="{}" y="13">{}</text>"#, at * pitch + 6, first_step.saturating_add(at))
    }));
    for (row, (_, values)) in (1..).zip(signals) {
        let (top, mut x) = (row * ROW, 0);
        for run in values.chunk_by(|a, b| a == b) {
            let (length, edge) = (run.len() * pitch, if x == 0 { "m0" } else { "l0" });
            let _ = match run[0].as_str() {
                "" => Ok(()),
                "1'b0" => write!(svg, r#"<path d="M{x} {top}{edge} {HIGH}h{length}"/>"#),
                "1'b1" => write!(svg, r#"<path d="M{x} {}{edge} -{HIGH}h{length}"/>"#, top + HIGH),
                value => {
                    let (room, flat, text) = ((length - 12) / LETTER, length - 8, shown(value));
                    let text = if text.len() > room {
                        String::from_iter(text.chars().take(room - 1)) + "…"
                    } else {
                        text
                    };
                    let _ = write!(
                        svg,
                        r#"<path d="M{x} {}l4 -9h{flat}l4 9l-4 9h-{flat}z"/>"#,
                        top + HIGH / 2
                    );
                    write!(
                        svg,
                        r#"<text x="{}" y="{}">{}<title>{}</title></text>"#,
                        x + 6,
                        top + 13,
                        safe(&text),
                        safe(value)
                    )
                }
            };
            x += length;
        }
    }
    svg + "</svg></div></div>\n"
}

pub(super) fn page(tasks: &[Task]) -> String {
    let (mut rows, mut sections) = (String::new(), String::new());
    for (at, task) in tasks.iter().enumerate() {
        let (mut cells, findings) =
            (task.row().map(|own| safe(&own).into_owned()), task.findings());
        if !findings.is_empty() {
            cells[0] = format!(r##"<a href="#task-{at}">{}</a>"##, cells[0]);
        }
        let class = if task.is_expected { "expected" } else { "unexpected" };
        let _ = writeln!(rows, r#"<tr class="{class}"><td>{}</tr>"#, cells.join("<td>"));
        let _ = writeln!(sections, r#"<section id="task-{at}">"#);
        for own in findings {
            let _ = writeln!(
                sections,
                "<h2>{}: {}</h2>\n<pre>{}</pre>",
                safe(&task.folder),
                safe(&own.title),
                safe(&own.lines.join("\n"))
            );
            sections.extend(
                own.explanation
                    .filter(|own| own.signals.iter().any(|own| !own.1.is_empty()))
                    .map(waveform),
            );
        }
        sections += "</section>\n";
    }
    let (totals, headings) = (totals(tasks), HEADINGS.join("<th>"));
    format!(
        "{HEAD}<p>{totals}</p>\n<div class=\"wide\"><table>\n<tr><th>{headings}</tr>\n{rows}</table></div>\n{sections}</html>\n"
    )
}
