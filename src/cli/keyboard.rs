//! A dialogue with a person. It is on standard error, which leaves standard output to the result.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::time::Duration;

use crossbeam_channel::{Receiver, Sender, bounded};

use super::flags::spelled;
use super::signals::is_ending;
use crate::base::error::{Context, Error, Result};
use crate::base::words::printable;

pub fn say(text: impl std::fmt::Display) {
    let _ = write!(io::stderr(), "{}", printable(&spelled(text)));
}

/// Another thread reads the lines, so that the asking thread can still act on a signal. It reads only
/// after a prompt, so that other programs can read the same input between prompts.
pub struct Keyboard {
    requests: Sender<()>,
    lines: Receiver<io::Result<Vec<u8>>>,
}

fn failed(error: io::Error) -> Error {
    Error::io("read an answer", error)
}

impl Keyboard {
    pub fn standard() -> Result<Self> {
        Self::of(Box::new(io::stdin()))
    }

    /// Reads from the terminal, for when standard input carries the graph.
    pub fn terminal() -> Result<Self> {
        let terminal = std::path::Path::new("/dev/tty");
        Self::of(Box::new(File::open(terminal).doing("read answers from", terminal)?))
    }

    fn of(input: Box<dyn Read + Send>) -> Result<Self> {
        let ((requests, asked), (sender, lines)) = (bounded(1), bounded(1));
        let mut input = BufReader::new(input);
        let read = move || {
            for () in asked {
                let mut line = Vec::new();
                let _ = sender.send(input.read_until(b'\n', &mut line).map(|_| line));
            }
        };
        std::thread::Builder::new().spawn(read).map_err(failed)?;
        Ok(Self { requests, lines })
    }

    /// Prompts for a line.
    pub fn ask(&self, choices: &str) -> Result<String> {
        let _ = self.requests.send(());
        say(format!("{choices}> "));
        let line = loop {
            match self.lines.recv_timeout(Duration::from_millis(20)) {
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
