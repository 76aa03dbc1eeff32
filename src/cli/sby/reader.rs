//! Leaves no process behind a SymbiYosys that was killed before it could end its engines.

use std::thread;

use signal_hook::consts::SIGTERM;

/// Sends this process SIGTERM once standard output or standard error is a pipe with no reader.
pub(super) fn end_with_reader() {
    let watch = || {
        // Errors and hang-ups are reported without being asked for.
        let mut streams = [libc::STDOUT_FILENO, libc::STDERR_FILENO].map(|fd| libc::pollfd {
            fd,
            events: 0,
            revents: 0,
        });
        loop {
            // SAFETY: the pointer and the count describe `streams`, which outlives the call.
            #[allow(unsafe_code)]
            let ready = unsafe { libc::poll(streams.as_mut_ptr(), 2, -1) };
            if ready > 0
                || std::io::Error::last_os_error().kind() != std::io::ErrorKind::Interrupted
            {
                break;
            }
        }
        if streams.iter().any(|stream| stream.revents & (libc::POLLERR | libc::POLLHUP) != 0) {
            let _ = signal_hook::low_level::raise(SIGTERM);
        }
    };
    // Without this thread the work is still right, and SymbiYosys ends it in every other case.
    let _ = thread::Builder::new().spawn(watch);
}
