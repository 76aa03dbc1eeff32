//! A file that is being written, and has its name only once it is whole.
//!
//! Where the system can make a file with no name, not even SIGKILL leaves anything behind. Elsewhere,
//! as on NFS, it has a hidden name, which is removed when the process ends in order.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::NamedTempFile;

static NAMED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

pub(super) enum Draft {
    Nameless(File),
    Hidden(NamedTempFile),
}

fn named() -> MutexGuard<'static, Vec<PathBuf>> {
    NAMED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes the drafts that other threads are still writing.
pub(super) fn remove_all() {
    named().drain(..).for_each(|path| _ = fs::remove_file(path));
}

fn folder_of(target: &Path) -> &Path {
    target.parent().unwrap_or(Path::new("/"))
}

fn hidden<T>(target: &Path, make: impl Fn(&Path) -> io::Result<T>) -> io::Result<NamedTempFile<T>> {
    tempfile::Builder::new().prefix(".proveprop-").make_in(folder_of(target), make)
}

impl Draft {
    pub(super) fn beside(target: &Path) -> io::Result<Self> {
        if let Some(file) = nameless::create(folder_of(target)) {
            return Ok(Self::Nameless(file));
        }
        let mut named = named();
        let file = hidden(target, |path| File::create_new(path))?;
        named.retain(|path| path.exists());
        named.push(file.path().to_owned());
        Ok(Self::Hidden(file))
    }

    pub(super) fn file(&self) -> &File {
        match self {
            Self::Nameless(file) => file,
            Self::Hidden(file) => file.as_file(),
        }
    }

    pub(super) fn finish(self, target: &Path) -> io::Result<()> {
        let earlier = fs::metadata(target).ok();
        if let (Self::Nameless(file), None) = (&self, &earlier)
            && nameless::link(file, target).is_ok()
        {
            return Ok(());
        }
        // An earlier file must outlast a crash, and network file systems report a full disk only now.
        self.file().sync_data()?;
        earlier.map_or(Ok(()), |earlier| self.file().set_permissions(earlier.permissions()))?;
        let path = match self {
            Self::Nameless(file) => {
                hidden(target, |to| nameless::link(&file, to))?.into_temp_path()
            }
            Self::Hidden(file) => file.into_temp_path(),
        };
        path.persist(target).map_err(|error| error.error)
    }
}

#[cfg(target_os = "linux")]
mod nameless {
    use std::fs::File;
    use std::io;
    use std::os::fd::AsRawFd;
    use std::os::unix::fs::OpenOptionsExt;
    use std::path::Path;

    use rustix::fs::{AtFlags, CWD, linkat};

    const DESCRIPTORS: &str = "/proc/self/fd";

    pub(super) fn create(folder: &Path) -> Option<File> {
        let file = File::options().write(true).custom_flags(libc::O_TMPFILE).open(folder);
        file.ok().filter(|_| Path::new(DESCRIPTORS).is_dir())
    }

    pub(super) fn link(file: &File, name: &Path) -> io::Result<()> {
        let own = format!("{DESCRIPTORS}/{}", file.as_raw_fd());
        Ok(linkat(CWD, own, CWD, name, AtFlags::SYMLINK_FOLLOW)?)
    }
}

#[cfg(not(target_os = "linux"))]
mod nameless {
    use std::fs::File;
    use std::io;
    use std::path::Path;

    pub(super) fn create(_folder: &Path) -> Option<File> {
        None
    }

    pub(super) fn link(_file: &File, _name: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
