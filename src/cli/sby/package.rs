//! The Python of the engine, embedded so that the installed binary needs no file of the checkout.

use std::fs;
use std::io;
use std::path::Path;

use super::own_path;
use crate::cli::status::Failure;

macro_rules! modules {
    ($($name:literal),* $(,)?) => {
        [$((
            concat!("proveprop_sby/", $name, ".py"),
            include_str!(concat!("../../../plugin/proveprop_sby/", $name, ".py")),
        )),*]
    };
}

/// Each module's path and source.
const MODULES: &[(&str, &str)] = &modules![
    "__init__",
    "beyond",
    "census",
    "compatibility",
    "engine",
    "events",
    "hooks",
    "job",
    "junit",
    "ledger",
    "line",
    "loader",
    "messages",
    "model",
    "process",
    "record",
    "settings",
    "smtbmc",
    "stock",
    "sva",
    "threads",
    "tools",
    "traces",
    "why",
    "yosys_sim",
];

/// The file in which the engine finds the path of this binary.
const BINARY_FILE: &str = "binary";

/// How Python comes to load the package.
#[derive(Clone, Copy, Debug)]
pub(super) enum Entry {
    /// From a folder on `PYTHONPATH`, at start-up.
    Launched,
    /// From a folder inside SymbiYosys, when that imports its core.
    Installed,
}

/// The files of the package, by their paths within its folder.
pub(super) struct Package(Vec<(&'static str, Vec<u8>)>);

impl Package {
    pub(super) fn new(entry: Entry) -> Result<Self, Failure> {
        let first = match entry {
            Entry::Launched => {
                ("sitecustomize.py", include_str!("../../../plugin/sitecustomize.py"))
            }
            Entry::Installed => ("__init__.py", include_str!("../../../plugin/installed.py")),
        };
        let sources = MODULES.iter().chain([&first]).map(|&(path, text)| (path, text.into()));
        let binary = own_path()?.into_os_string().into_encoded_bytes();
        Ok(Self(sources.chain([(BINARY_FILE, binary)]).collect()))
    }

    pub(super) fn unpack(&self, folder: &Path) -> io::Result<()> {
        fs::create_dir_all(folder.join("proveprop_sby"))?;
        self.0.iter().try_for_each(|(path, bytes)| fs::write(folder.join(path), bytes))
    }

    /// Whether the folder holds exactly these sources, and names this binary.
    pub(super) fn is_in(&self, folder: &Path) -> bool {
        self.0.iter().all(|(path, bytes)| fs::read(folder.join(path)).is_ok_and(|b| b == *bytes))
    }

    /// Whether some version of the package was unpacked into the folder.
    pub(super) fn is_any_in(folder: &Path) -> bool {
        folder.join("proveprop_sby").is_dir() && folder.join(BINARY_FILE).is_file()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_module_is_embedded() {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("plugin/proveprop_sby");
        let mut on_disk: Vec<String> = fs::read_dir(folder)
            .unwrap()
            .map(|entry| format!("proveprop_sby/{}", entry.unwrap().file_name().display()))
            .filter(|path| path.ends_with(".py"))
            .collect();
        on_disk.sort();
        assert_eq!(on_disk, MODULES.iter().map(|&(path, _)| path).collect::<Vec<_>>());
    }
}
