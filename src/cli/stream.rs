//! Writes that cannot keep a stopped run from ending.
//!
//! A write waits for its reader as long as the run goes on. Once the run must stop, a stream whose
//! reader takes nothing is abandoned: what is left for it is dropped, and the run goes on to save
//! its files. A stream that goes on being read gets everything, however long that takes.

use std::fs::File;
use std::io::{self, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::{FileTypeExt, OpenOptionsExt};
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::FileType;
use rustix::io::Errno;

/// How long a run that must stop waits for a reader to take anything.
const PATIENCE: Duration = Duration::from_millis(850);
const RETRY_INTERVAL: Duration = Duration::from_millis(20);
/// A file is written in pieces of this many bytes, so that a slow disk is seen to make progress.
const FILE_PIECE: usize = 1 << 18;

static MUST_STOP: AtomicBool = AtomicBool::new(false);
static HAS_ABANDONED: AtomicBool = AtomicBool::new(false);
static BYTES_WRITTEN: AtomicU64 = AtomicU64::new(0);

/// From now on, no write waits long for a reader.
pub(super) fn lose_patience() {
    MUST_STOP.store(true, Ordering::Relaxed);
}

/// Whether any output was dropped.
pub(super) fn has_abandoned() -> bool {
    HAS_ABANDONED.load(Ordering::Relaxed)
}

/// The bytes that all streams have taken so far.
pub(super) fn bytes_written() -> u64 {
    BYTES_WRITTEN.load(Ordering::Relaxed)
}

/// An open file, pipe or device, with no buffer.
pub(super) struct Stream<F> {
    /// `None` once it has been abandoned.
    target: Option<F>,
    has_reader: bool,
}

impl<F: AsFd> Stream<F> {
    pub(super) fn new(target: F) -> Self {
        let kind = rustix::fs::fstat(&target).map(|found| FileType::from_raw_mode(found.st_mode));
        Self { target: Some(target), has_reader: kind != Ok(FileType::RegularFile) }
    }
}

impl Stream<File> {
    /// Opens a device or a pipe. A named pipe opens only when it has a reader.
    pub(super) fn open(path: &Path) -> io::Result<Self> {
        let is_pipe = std::fs::metadata(path)?.file_type().is_fifo();
        let start = Instant::now();
        while !gives_up(start) {
            match File::options().append(true).custom_flags(libc::O_NONBLOCK).open(path) {
                Err(error) if is_pipe && Errno::from_io_error(&error) == Some(Errno::NXIO) => {
                    std::thread::sleep(RETRY_INTERVAL);
                }
                opened => return opened.map(Self::new),
            }
        }
        Ok(Self { target: None, has_reader: true })
    }
}

impl<F: AsFd> Write for Stream<F> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // A pipe that has room takes this much without blocking.
        let most = if self.has_reader { libc::PIPE_BUF } else { FILE_PIECE };
        let (piece, start) = (&bytes[..bytes.len().min(most)], Instant::now());
        while let Some(target) = &self.target {
            let ready = if self.has_reader { await_room(target) } else { Ok(()) };
            match ready.and_then(|()| rustix::io::write(target, piece)) {
                Ok(count) => {
                    BYTES_WRITTEN.fetch_add(count as u64, Ordering::Relaxed);
                    return Ok(count);
                }
                Err(Errno::AGAIN | Errno::INTR) => _ = self.target.take_if(|_| gives_up(start)),
                Err(error) => return Err(error.into()),
            }
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Waits a little until a write would not block. The error is `AGAIN` if it still would.
fn await_room(target: &impl AsFd) -> Result<(), Errno> {
    let timeout = Timespec::try_from(RETRY_INTERVAL).map_err(|_| Errno::INVAL)?;
    match poll(&mut [PollFd::new(target, PollFlags::OUT)], Some(&timeout))? {
        0 => Err(Errno::AGAIN),
        _ => Ok(()),
    }
}

/// Whether to abandon a reader that has been awaited since `start`.
fn gives_up(start: Instant) -> bool {
    let is_over = MUST_STOP.load(Ordering::Relaxed) && start.elapsed() >= PATIENCE;
    HAS_ABANDONED.fetch_or(is_over, Ordering::Relaxed);
    is_over
}
