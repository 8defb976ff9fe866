//! A dialogue with a person. It is on standard error, which leaves standard output to the result.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Write};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::flags::spelled;
use super::signals::is_ending;
use crate::base::error::{Context, Error, Result};
use crate::base::parallel::lock;
use crate::base::words::printable;

pub fn say(text: impl std::fmt::Display) {
    let _ = write!(io::stderr(), "{}", printable(&spelled(text)));
}

pub struct Keyboard(Arc<Mutex<Box<dyn BufRead + Send>>>);

impl Keyboard {
    pub fn standard() -> Self {
        Self(Arc::new(Mutex::new(Box::new(BufReader::new(io::stdin())))))
    }

    /// For when standard input is taken.
    pub fn terminal() -> Result<Self> {
        let terminal = std::path::Path::new("/dev/tty");
        let file = File::open(terminal).doing("read answers from", terminal)?;
        Ok(Self(Arc::new(Mutex::new(Box::new(BufReader::new(file))))))
    }

    /// Prompts for a line. Another thread reads it, so that this one can still act on a signal.
    pub fn ask(&self, choices: &str) -> Result<String> {
        say(format!("{choices}> "));
        let (input, (sender, receiver)) = (Arc::clone(&self.0), crossbeam_channel::bounded(1));
        let read = move || {
            let mut line = Vec::new();
            let _ = sender.send(lock(&input).read_until(b'\n', &mut line).map(|_| line));
        };
        let failed = |error| Error::io("read an answer", error);
        std::thread::Builder::new().spawn(read).map_err(failed)?;
        let line = loop {
            match receiver.recv_timeout(Duration::from_millis(20)) {
                Ok(line) => break line.map_err(failed)?,
                Err(_) if is_ending() => return Err(Error::Cancelled),
                Err(_) => {}
            }
        };
        if line.is_empty() {
            say("\n");
            return Err(Error::Failed("the answers ended before the target was found".into()));
        }
        Ok(String::from_utf8_lossy(&line).trim().to_owned())
    }
}
