//! Everything that leaves the process: the standard streams and files.
//!
//! A file is written whole or not at all, and an earlier file stays whole until the new one takes
//! its place. No failure to write causes a panic.

use std::fmt::Display;
use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

use super::draft::Draft;
use super::status::{Failure, Status};
use super::stream::Stream;

type Shared<F> = LazyLock<Mutex<Stream<F>>>;

static STDOUT: Shared<io::Stdout> = LazyLock::new(|| Mutex::new(Stream::new(io::stdout())));
static STDERR: Shared<io::Stderr> = LazyLock::new(|| Mutex::new(Stream::new(io::stderr())));

fn lock<F>(stream: &Shared<F>) -> MutexGuard<'_, Stream<F>> {
    stream.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Writes a line for people to standard error. If that fails there is nowhere left to say so.
pub(crate) fn say(line: impl Display) {
    let _ = lock(&STDERR).write_all(format!("{line}\n").as_bytes());
}

impl Failure {
    /// Tells the user, and returns the exit status.
    pub(crate) fn announce(&self) -> Status {
        say(format_args!("error: {self}"));
        self.status()
    }
}

/// Writes to standard output.
pub(crate) fn print(bytes: impl AsRef<[u8]>) -> Result<(), Failure> {
    lock(&STDOUT).write_all(bytes.as_ref()).map_err(Failure::writing("standard output"))
}

/// Whether `path` is `-`, the name of a standard stream.
pub(crate) fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Finds out whether `path` could be written, leaving no trace.
pub(crate) fn probe(path: &Path) -> Result<(), Failure> {
    let probed = match Destination::of(path) {
        Ok(Destination::File(target)) => Draft::beside(&target).map(drop),
        other => other.map(drop),
    };
    probed.map_err(Failure::writing(path))
}

/// Replaces the file at `path` by `bytes`.
pub(crate) fn save(path: &Path, bytes: impl AsRef<[u8]>) -> Result<(), Failure> {
    save_with(path, |out| out.write_all(bytes.as_ref()))
}

/// Replaces the file at `path` by what `fill` writes.
pub(crate) fn save_with(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Failure> {
    let write = |out: &mut dyn Write| {
        let mut buffered = BufWriter::new(out);
        fill(&mut buffered)?;
        buffered.flush()
    };
    let saved = Destination::of(path).and_then(|destination| match destination {
        Destination::StandardOutput => write(&mut *lock(&STDOUT)),
        Destination::Stream => write(&mut Stream::open(path)?),
        Destination::File(target) => {
            let draft = Draft::beside(&target)?;
            write(&mut Stream::new(draft.file()))?;
            draft.finish(&target)
        }
    });
    saved.map_err(Failure::writing(path))
}

/// Whether writing to `path` replaces what was written there before.
pub(crate) fn is_replaceable(path: &Path) -> bool {
    matches!(Destination::of(path), Ok(Destination::File(_)))
}

/// Whether two paths lead to one file, which need not exist yet.
pub(crate) fn same_file(left: &Path, right: &Path) -> bool {
    match (Destination::of(left), Destination::of(right)) {
        (Ok(Destination::File(left)), Ok(Destination::File(right))) => left == right,
        _ => false,
    }
}

enum Destination {
    StandardOutput,
    /// A device, a pipe or an open descriptor, which must not be replaced by a file.
    Stream,
    /// A file, with symbolic links followed.
    File(PathBuf),
}

impl Destination {
    fn of(path: &Path) -> io::Result<Self> {
        if is_standard_stream(path) || path == Path::new("/dev/stdout") {
            return Ok(Self::StandardOutput);
        }
        if path == Path::new("/dev/stderr") || path.starts_with("/dev/fd") {
            return Ok(Self::Stream);
        }
        match fs::metadata(path) {
            Ok(found) if found.is_dir() => Err(io::ErrorKind::IsADirectory.into()),
            Ok(found) if found.is_file() => fs::canonicalize(path).map(Self::File),
            Ok(_) => Ok(Self::Stream),
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                let is_folder = path.as_os_str().as_encoded_bytes().ends_with(b"/");
                let name = path.file_name().filter(|_| !is_folder).ok_or(error)?;
                let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
                Ok(Self::File(fs::canonicalize(folder.unwrap_or(Path::new(".")))?.join(name)))
            }
            Err(error) => Err(error),
        }
    }
}
