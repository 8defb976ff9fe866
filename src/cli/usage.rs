//! Wrong usage that shows only once the arguments have been parsed.

use clap::error::ErrorKind;

/// Ends the process as clap does on wrong usage.
pub fn wrong_usage(message: impl std::fmt::Display) -> ! {
    let message = format!("{message}\n\nFor more information, try '--help'.\n");
    clap::Error::raw(ErrorKind::ArgumentConflict, message).exit()
}
