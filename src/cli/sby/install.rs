//! `plugin install`, `uninstall` and `status`.
//!
//! Installing adds one folder to SymbiYosys and changes none of its files, so removing that folder
//! restores every byte. The folder appears and disappears by a rename, never half-written.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use super::launch::{Installation, SymbiYosys};
use super::package::{Entry, Package};
use crate::cli::output;
use crate::cli::status::{Failure, Status};

pub(super) fn install() -> Result<Status, Failure> {
    let sby = SymbiYosys::find()?.installation()?;
    if let Some(refusal) = sby.refusal() {
        return Err(Failure::Message(format!("{refusal}. Nothing was changed")));
    }
    let (package, home) = (Package::new(Entry::Installed)?, sby.home());
    if package.is_in(&home) {
        return report(&sby, "already installed");
    }
    if home.exists() && !Package::is_any_in(&home) {
        let home = home.display();
        return Err(Failure::Message(format!("{home} is not proveprop's. Nothing was changed")));
    }
    replace(&sby, Some(&package))?;
    report(&sby, "installed")
}

pub(super) fn uninstall() -> Result<Status, Failure> {
    let sby = SymbiYosys::find()?.installation()?;
    if !Package::is_any_in(&sby.home()) {
        return report(&sby, "not installed");
    }
    replace(&sby, None)?;
    report(&sby, "uninstalled")
}

pub(super) fn status() -> Result<Status, Failure> {
    let sby = SymbiYosys::find()?.installation()?;
    let state = if Package::new(Entry::Installed)?.is_in(&sby.home()) {
        "installed"
    } else if Package::is_any_in(&sby.home()) {
        "installed by another proveprop binary; `proveprop plugin install` updates it"
    } else {
        "not installed"
    };
    if let Some(refusal) = sby.refusal() {
        output::say(format_args!("warning: {refusal}"));
    }
    report(&sby, state)
}

fn report(sby: &Installation, state: &str) -> Result<Status, Failure> {
    output::print(format!("SymbiYosys: {}\nproveprop engine: {state}\n", sby.folder.display()))?;
    Ok(Status::DONE)
}

/// Puts the package, or nothing, in the place of what is installed.
fn replace(sby: &Installation, package: Option<&Package>) -> Result<(), Failure> {
    swap(&sby.folder, &sby.home(), package).map_err(|error| {
        Failure::Message(format!(
            "{}: cannot write: {error}. `proveprop sby` works without installing",
            sby.folder.display()
        ))
    })
}

fn swap(folder: &Path, home: &Path, package: Option<&Package>) -> io::Result<()> {
    let scratch = TempDir::with_prefix_in(".proveprop-", folder)?;
    let (old, new) = (scratch.path().join("old"), scratch.path().join("new"));
    if let Some(package) = package {
        package.unpack(&new)?;
    }
    if home.exists() {
        fs::rename(home, old)?;
    }
    if package.is_some() {
        fs::rename(new, home)?;
    }
    scratch.close()
}

impl Installation {
    /// The package that Python finds ahead of the module `sby_core.py`.
    fn home(&self) -> PathBuf {
        self.folder.join("sby_core")
    }

    fn refusal(&self) -> Option<String> {
        let (folder, problem) = (self.folder.display(), self.problems.first()?);
        Some(format!(
            "proveprop does not understand the version of SymbiYosys in {folder}: {problem}"
        ))
    }
}
