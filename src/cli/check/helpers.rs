//! The file of `--helpers` while a check runs, so that a run that is killed leaves what it has proved.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use proveprop::{Helpers, Invariants, Model};

use crate::cli::output;
use crate::cli::status::Failure;

const INTERVAL: Duration = Duration::from_millis(500);

pub(super) struct HelperFile {
    pub(super) path: PathBuf,
    model: Model,
    invariants: Invariants,
    /// The text that the file has.
    saved: Option<String>,
    has_news: bool,
    earliest_save: Instant,
}

impl HelperFile {
    pub(super) fn new(path: &Path, model: &Model) -> Self {
        let (path, model, invariants) = (path.to_owned(), model.clone(), Invariants::default());
        Self { path, model, invariants, saved: None, has_news: true, earliest_save: Instant::now() }
    }

    pub(super) fn add(&mut self, more: &Invariants) {
        self.invariants.add(more);
        self.has_news = true;
    }

    pub(super) fn save_if_due(&mut self) -> Result<(), Failure> {
        let now = Instant::now();
        if now >= self.earliest_save
            && output::is_replaceable(&self.path)
            && std::mem::take(&mut self.has_news)
        {
            let text = Helpers::so_far(&self.model, &self.invariants).to_string();
            if self.saved.as_ref() != Some(&text) {
                output::save(&self.path, self.saved.insert(text).as_bytes())?;
            }
            self.earliest_save = now + INTERVAL.max(10 * now.elapsed());
        }
        Ok(())
    }
}
