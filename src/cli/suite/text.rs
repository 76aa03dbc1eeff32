//! The overview for a terminal, and as Markdown.

use std::fmt::Write;

use super::task::{Finding, HEADINGS, Task};

/// A name or a message must not move a terminal's cursor, nor begin a line.
pub(in crate::cli) fn inert(text: &str) -> String {
    text.replace(char::is_control, " ")
}

pub(in crate::cli) fn table<const N: usize>(
    headings: [&str; N],
    rows: impl Iterator<Item = [String; N]>,
) -> String {
    let rows = Vec::from_iter(
        [headings.map(String::from)].into_iter().chain(rows.map(|row| row.map(|own| inert(&own)))),
    );
    let widths: [usize; N] =
        std::array::from_fn(|at| rows.iter().map(|row| row[at].chars().count()).max().unwrap_or(0));
    let line = |row: &[String; N]| {
        String::from_iter(row.iter().zip(widths).map(|(cell, width)| format!("{cell:width$}  ")))
    };
    rows.iter().map(|row| line(row).trim_end().to_owned() + "\n").collect()
}

fn indented(finding: &Finding) -> String {
    finding.lines.iter().map(|line| format!("    {}\n", inert(line))).collect()
}

pub(in crate::cli) fn paragraph(before: &str, finding: &Finding) -> String {
    format!("\n{}\n{}", inert(&format!("{before}{}", finding.title)), indented(finding))
}

pub(super) fn totals(tasks: &[Task]) -> String {
    format!(
        "{} of {} tasks ended as expected.",
        tasks.iter().filter(|own| own.is_expected).count(),
        tasks.len()
    )
}

pub(super) fn plain(tasks: &[Task]) -> String {
    let mut page = table(HEADINGS, tasks.iter().map(Task::row));
    for task in tasks {
        page.extend(
            task.findings().iter().map(|own| paragraph(&format!("{}: ", task.folder), own)),
        );
    }
    format!("{page}\n{}\n", totals(tasks))
}

/// In CommonMark, any punctuation may have a backslash before it.
fn escaped(text: &str) -> String {
    let mark = |own: char| (own.is_ascii_punctuation() && !",()/".contains(own)).then_some('\\');
    inert(text).chars().flat_map(|own| mark(own).into_iter().chain([own])).collect()
}

pub(super) fn markdown(tasks: &[Task]) -> String {
    let mut page = format!(
        "{}\n\n| {} |\n|{}\n",
        totals(tasks),
        HEADINGS.join(" | "),
        "---|".repeat(HEADINGS.len())
    );
    page.extend(
        tasks
            .iter()
            .map(|own| format!("| {} |\n", own.row().map(|cell| escaped(&cell)).join(" | "))),
    );
    for task in tasks {
        for finding in task.findings() {
            let _ = write!(
                page,
                "\n### {}: {}\n\n{}",
                escaped(&task.folder),
                escaped(&finding.title),
                indented(&finding)
            );
        }
    }
    page
}
