//! The files of a cache. Each appears whole or not at all, so no lock is needed.
//!
//! A file's first line is a digest of the release, of its own name and of the rest. So one that is
//! damaged, copied to another name, or written by another release is a miss.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::PathBuf;
use std::time::SystemTime;

use serde::Serialize;
use serde::de::DeserializeOwned;
use sha2::{Digest, Sha256};
use walkdir::WalkDir;

use crate::Cache;

/// All files are within this folder, whose number is the version of their layout. Nothing else is
/// ever removed.
const OWN_FOLDER: &str = "proveprop-cache-1";

pub(super) struct Store {
    folder: PathBuf,
    max_bytes: u64,
}

pub(super) fn hexadecimal(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

fn seal(name: &str, content: &str) -> String {
    hexadecimal(&Sha256::digest(format!("{} {name} {content}", env!("CARGO_PKG_VERSION"))))
}

impl Store {
    pub(super) fn new(cache: &Cache) -> Self {
        Self { folder: cache.folder.join(OWN_FOLDER), max_bytes: cache.max_bytes }
    }

    pub(super) fn read<T: DeserializeOwned>(&self, name: &str) -> Option<T> {
        let path = Some(self.folder.join(name)).filter(|path| path.is_file())?;
        let text = fs::read_to_string(&path).ok()?;
        let (_, content) =
            text.split_once('\n').filter(|(first, content)| *first == seal(name, content))?;
        // A cache that can only be read is of use too.
        File::open(path).and_then(|file| file.set_modified(SystemTime::now())).ok();
        serde_json::from_str(content).ok()
    }

    pub(super) fn write(&self, name: &str, value: &impl Serialize) -> io::Result<()> {
        let (path, content) = (self.folder.join(name), serde_json::to_string(value)?);
        let folder = path.parent().unwrap_or(&self.folder);
        fs::create_dir_all(folder)?;
        // Unlike a temporary file, it has the permissions that let a team share it.
        let mut draft = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
        draft.write_all(format!("{}\n{content}", seal(name, &content)).as_bytes())?;
        draft.persist(path).map(drop).map_err(|error| error.error)
    }

    /// Writes a value into a folder, under a name of its own.
    pub(super) fn add(&self, folder: &str, value: &impl Serialize) -> io::Result<()> {
        self.write(&format!("{folder}/{}", seal("", &serde_json::to_string(value)?)), value)
    }

    /// The files within a folder, those that were used last first, each with its size.
    fn files(&self, folder: &str) -> Vec<(PathBuf, u64)> {
        let entries = WalkDir::new(self.folder.join(folder)).into_iter().flatten();
        let described = |entry: walkdir::DirEntry| {
            let file = entry.metadata().ok().filter(fs::Metadata::is_file)?;
            Some((file.modified().ok()?, entry.into_path(), file.len()))
        };
        let mut files = Vec::from_iter(entries.filter_map(described));
        files.sort_unstable();
        files.into_iter().rev().map(|(_, path, size)| (path, size)).collect()
    }

    pub(super) fn newest(&self, folder: &str, count: usize) -> Vec<String> {
        let name =
            |(path, _): (PathBuf, u64)| Some(format!("{folder}/{}", path.file_name()?.to_str()?));
        self.files(folder).into_iter().filter_map(name).take(count).collect()
    }

    /// Removes what is beyond the limit.
    pub(super) fn trim(&self) -> io::Result<()> {
        let mut total = 0;
        for (path, size) in self.files("") {
            total += size;
            match (total > self.max_bytes).then(|| fs::remove_file(path)) {
                Some(Err(error)) if error.kind() != io::ErrorKind::NotFound => return Err(error),
                _ => {}
            }
        }
        Ok(())
    }
}
