//! Printing a result.

use std::io::{self, Write};

use crate::base::error::{Error, Result};
use crate::base::words::printable;

pub const WRITE_STDOUT: &str = "write standard output";

pub fn stdout_error(error: io::Error) -> Error {
    Error::io(WRITE_STDOUT, error)
}

pub fn print(text: impl std::fmt::Display) -> Result<()> {
    let mut out = io::stdout().lock();
    out.write_all(printable(&text.to_string()).as_bytes())
        .and_then(|()| out.flush())
        .map_err(stdout_error)
}
