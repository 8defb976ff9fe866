//! Leaving nothing behind on Ctrl-C and its like.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use rustix::process::{Pid, Signal, kill_process, kill_process_group};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;

use crate::base::error::{Error, Result};
use crate::base::parallel::lock;
use crate::disk::remove_all_staging;

/// The oracle process that is running.
pub static ORACLE: Mutex<Option<Pid>> = Mutex::new(None);

static ENDING: AtomicBool = AtomicBool::new(false);

pub fn install() -> Result<()> {
    let failed = |error| Error::io("handle signals", error);
    // Catching SIGXFSZ makes a file size limit an ordinary write error.
    let mut signals = Signals::new([SIGINT, SIGTERM, SIGXFSZ]).map_err(failed)?;
    // `nohup` leaves no terminal to hang up, and counts on the signal staying ignored.
    if std::io::IsTerminal::is_terminal(&std::io::stderr()) {
        signals.add_signal(SIGHUP).map_err(failed)?;
    }
    let handler = move || {
        let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) else { return };
        ENDING.store(true, Ordering::SeqCst);
        if let Some(oracle) = *lock(&ORACLE) {
            let _ = kill_process_group(oracle, Signal::TERM)
                .or_else(|_| kill_process(oracle, Signal::TERM));
        }
        remove_all_staging();
        // Dying of the signal, rather than exiting, is what stops a calling script too.
        let _ = signal_hook::low_level::emulate_default_handler(signal);
    };
    std::thread::Builder::new().stack_size(1 << 17).spawn(handler).map(drop).map_err(failed)
}

/// The clean-up pulls files from under the work, and the errors that follow are not worth
/// reporting.
pub fn wait_if_ending() {
    while ENDING.load(Ordering::SeqCst) {
        std::thread::park();
    }
}
