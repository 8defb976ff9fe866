//! Leaving nothing behind on Ctrl-C and its like, and naming the cause of a bus error.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock, MutexGuard, OnceLock, TryLockError};
use std::time::{Duration, Instant};

use nix::sys::signal::{SaFlags, SigAction, SigHandler, SigSet, sigaction};
use rustix::process::{Signal, getpid, kill_process};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;

use crate::base::error::{Error, Result};
use crate::bisect::Interrupt;
use crate::disk::remove_all_staging;
use crate::session::COMMAND_RUNNING;

/// Whether a signal has asked the command to end. The handler sets this at once, so that a test which
/// dies of the same signal is not taken for an answer.
static ENDING: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// Another signal has come, well after the first.
static REPEATED: AtomicBool = AtomicBool::new(false);

/// A signal that follows the first this soon is the same request. `timeout` sends each twice.
const ECHO: Duration = Duration::from_secs(1);

/// A thread has touched a part of a mapped file that is no longer there.
static FAULTED: AtomicBool = AtomicBool::new(false);

/// The store that the command was given.
static STORE: OnceLock<PathBuf> = OnceLock::new();

/// Names this store if a bus error comes.
pub fn watch_store(path: &Path) {
    STORE.get_or_init(|| path.to_owned());
}

/// The thread cannot go on, so it waits here while the thread that handles signals ends the
/// process.
extern "C" fn on_bus_error(_: std::ffi::c_int) {
    FAULTED.store(true, Ordering::SeqCst);
    let _ = kill_process(getpid(), Signal::TERM);
    loop {
        nix::unistd::pause();
    }
}

fn report_bus_error() -> ! {
    let store =
        STORE.get().map_or("a store".into(), |path| format!("the store {}", path.display()));
    let message = format!(
        "error: a file of {store} was cut short or became unreadable while it was in use; another \
         process may have truncated it, or its disk may have gone\n"
    );
    // The thread that waits may hold the lock on standard error.
    let _ = rustix::io::write(rustix::stdio::stderr(), message.as_bytes());
    signal_hook::low_level::exit(1)
}

#[allow(unsafe_code)]
pub fn install() -> Result<()> {
    let failed = |error| Error::io("handle signals", error);
    // Catching SIGXFSZ makes a file size limit an ordinary write error.
    let mut signals = Signals::new([SIGXFSZ]).map_err(failed)?;
    // `nohup` leaves no terminal to hang up, and counts on the signal staying ignored.
    let hangup = std::io::IsTerminal::is_terminal(&std::io::stderr()).then_some(SIGHUP);
    for signal in [SIGINT, SIGTERM].into_iter().chain(hangup) {
        signal_hook::flag::register(signal, Arc::clone(&ENDING)).map_err(failed)?;
        signals.add_signal(signal).map_err(failed)?;
    }
    let action =
        SigAction::new(SigHandler::Handler(on_bus_error), SaFlags::empty(), SigSet::empty());
    // SAFETY: the handler only stores to an atomic and makes system calls that are safe in one.
    unsafe { sigaction(nix::sys::signal::SIGBUS, &action) }.map_err(|code| failed(code.into()))?;
    let handler = move || {
        let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) else { return };
        let _running = wait_for_command(&mut signals);
        // This blocks new staging folders for good, so it must come after the wait.
        remove_all_staging();
        if FAULTED.load(Ordering::SeqCst) {
            report_bus_error();
        }
        // Dying of the signal, rather than exiting, is what stops a calling script too.
        let _ = signal_hook::low_level::emulate_default_handler(signal);
    };
    std::thread::Builder::new().stack_size(1 << 17).spawn(handler).map(drop).map_err(failed)
}

/// Takes [`COMMAND_RUNNING`], unless a bus error has stopped the thread that may hold it. Meanwhile it
/// listens for a second signal.
fn wait_for_command(signals: &mut Signals) -> Option<MutexGuard<'static, ()>> {
    let started = Instant::now();
    while !FAULTED.load(Ordering::SeqCst) {
        match COMMAND_RUNNING.try_lock() {
            Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(2)),
            taken => return taken.ok(),
        }
        let is_repeated = signals.pending().filter(|&signal| signal != SIGXFSZ).count() > 0;
        if is_repeated && started.elapsed() > ECHO {
            REPEATED.store(true, Ordering::SeqCst);
        }
    }
    None
}

pub fn interrupt() -> Interrupt {
    match (is_ending(), REPEATED.load(Ordering::SeqCst)) {
        (false, _) => Interrupt::Never,
        (true, false) => Interrupt::Once,
        (true, true) => Interrupt::Twice,
    }
}

pub fn is_ending() -> bool {
    ENDING.load(Ordering::SeqCst)
}

/// The clean-up pulls files from under the work, and the errors that follow are not worth
/// reporting.
pub fn wait_if_ending() {
    while is_ending() {
        std::thread::park();
    }
}
