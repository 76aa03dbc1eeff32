//! Progress for people, on standard error.
//!
//! A terminal gets a few lines that are redrawn in place. A log gets a plain line now and then.
//! Nothing is drawn for a run that ends at once.

use std::collections::BTreeMap;
use std::io::{self, IsTerminal};
use std::time::Duration;

use indicatif::{HumanBytes, ProgressBar, ProgressStyle};

use super::args::GeneralArgs;
use super::output::say;
use super::{START, machine};

const FIRST_DRAWING: Duration = Duration::from_millis(300);
const FIRST_PLAIN_LINE: Duration = Duration::from_secs(5);
const LONGEST_SILENCE: Duration = Duration::from_secs(60);
/// With one `-v`, a task is heard at most this often.
const ACTIVITY_INTERVAL: Duration = Duration::from_millis(500);
/// More lines would not fit a terminal of the usual height.
const DRAWN_TASKS: usize = 16;

pub(super) struct Display {
    quiet: bool,
    verbose: u8,
    redraws: bool,
    drawing: Option<ProgressBar>,
    tasks: BTreeMap<String, Activity>,
    next_plain_line: Duration,
}

#[derive(Default)]
struct Activity {
    doing: String,
    next_line: Duration,
}

impl Display {
    pub(super) fn new(args: &GeneralArgs) -> Self {
        let capable = std::env::var_os("TERM").is_some_and(|kind| kind != "dumb");
        Self {
            quiet: args.quiet,
            verbose: args.verbose,
            redraws: capable && io::stderr().is_terminal(),
            drawing: None,
            tasks: BTreeMap::new(),
            next_plain_line: FIRST_PLAIN_LINE,
        }
    }

    pub(super) fn note(&self, line: &str) {
        if !self.quiet {
            self.aside(|| say(line));
        }
    }

    /// Several lines in one write.
    pub(super) fn notes(&self, lines: impl IntoIterator<Item = String>) {
        let lines: Vec<String> = if self.quiet { Vec::new() } else { lines.into_iter().collect() };
        if !lines.is_empty() {
            self.note(&lines.join("\n"));
        }
    }

    pub(super) fn warn(&self, message: &str) {
        self.aside(|| say(format_args!("warning: {message}")));
    }

    /// Runs `write` with the drawing out of its way.
    pub(super) fn aside<T>(&self, write: impl FnOnce() -> T) -> T {
        match &self.drawing {
            Some(drawing) => drawing.suspend(write),
            None => write(),
        }
    }

    pub(super) fn activity(&mut self, task: &str, doing: &str, has_ended: bool) {
        let now = START.elapsed();
        let activity = self.tasks.entry(task.to_owned()).or_default();
        doing.clone_into(&mut activity.doing);
        if self.verbose > 1 || self.verbose == 1 && now >= activity.next_line {
            activity.next_line = now + ACTIVITY_INTERVAL;
            self.note(&format!("[{:8.3}] {task}: {doing}", now.as_secs_f64()));
        }
        if has_ended {
            self.tasks.remove(task);
        }
    }

    /// Shows how things stand, if it is time to.
    pub(super) fn refresh(&mut self, state: impl FnOnce() -> String) {
        let now = START.elapsed();
        if self.quiet || now < if self.redraws { FIRST_DRAWING } else { self.next_plain_line } {
            return;
        }
        let memory = HumanBytes(machine::memory_in_use());
        let mut text = format!("[{:.1} s, {memory}] {}", now.as_secs_f64(), state());
        if self.redraws {
            for (task, activity) in self.tasks.iter().take(DRAWN_TASKS) {
                text += &format!("\n  {task:15} {}", activity.doing);
            }
            if self.tasks.len() > DRAWN_TASKS {
                text += &format!("\n  and {} more tasks", self.tasks.len() - DRAWN_TASKS);
            }
            self.drawing.get_or_insert_with(new_drawing).set_message(text);
        } else {
            self.next_plain_line = now + now.min(LONGEST_SILENCE);
            say(text);
        }
    }

    /// Takes the drawing away for good.
    pub(super) fn close(&mut self) {
        (self.redraws, self.next_plain_line) = (false, Duration::MAX);
        if let Some(drawing) = self.drawing.take() {
            drawing.finish_and_clear();
        }
    }
}

fn new_drawing() -> ProgressBar {
    let style = ProgressStyle::with_template("{msg}").expect("the template is well formed");
    ProgressBar::no_length().with_style(style)
}
