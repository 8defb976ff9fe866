//! Passes a stream from one thread to another, in pieces that go through a channel.

use std::io::{self, Cursor, Read};

use crossbeam_channel::{Receiver, Sender};

use super::unpack::Stream;

pub type Piece = io::Result<Vec<u8>>;

/// Sends `stream` in pieces until it ends or fails, or the receiver is dropped. A read error is
/// both sent to the receiver and returned.
pub fn send_pieces(mut stream: impl Read, to: &Sender<Piece>) -> io::Result<()> {
    const LENGTH: usize = 1 << 19;
    loop {
        let mut piece = Vec::with_capacity(LENGTH);
        let read = stream.by_ref().take(LENGTH as u64).read_to_end(&mut piece);
        let length = read.inspect_err(|error| drop(to.send(Err(copy_of(error)))))?;
        if to.send(Ok(piece)).is_err() || length < LENGTH {
            return Ok(());
        }
    }
}

/// Copies an I/O error, which cannot be cloned. [`read_error`](super::slice::read_error) gives the
/// copy the same message as the original.
pub fn copy_of(error: &io::Error) -> io::Error {
    error.raw_os_error().map_or_else(
        || io::Error::new(error.kind(), error.to_string()),
        io::Error::from_raw_os_error,
    )
}

pub struct Pieces {
    pieces: Receiver<Piece>,
    piece: Cursor<Vec<u8>>,
}

impl Pieces {
    pub fn stream(pieces: Receiver<Piece>) -> Stream<'static> {
        Box::new(Self { pieces, piece: Cursor::default() })
    }
}

impl Read for Pieces {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.piece.position() == self.piece.get_ref().len() as u64
            && let Ok(piece) = self.pieces.recv()
        {
            self.piece = Cursor::new(piece?);
        }
        self.piece.read(buffer)
    }
}
