//! Passes a stream from one thread to another, in pieces that go through a channel. The reader sends
//! each buffer back to be filled again.

use std::io::{self, Read};

use crossbeam_channel::{Receiver, Sender, bounded, unbounded};

use super::unpack::Stream;

/// The bytes of a piece. A decoder is slow at the start of each call, where it must look back into the
/// output of the call before. So it is asked for a whole piece at once.
pub const PIECE: usize = 1 << 19;

pub struct PieceSender {
    pieces: Sender<io::Result<Vec<u8>>>,
    spare: Receiver<Vec<u8>>,
}

struct PieceReader {
    pieces: Receiver<io::Result<Vec<u8>>>,
    spare: Sender<Vec<u8>>,
    piece: io::Cursor<Vec<u8>>,
}

/// A channel in which up to `waiting` pieces wait, and the stream that comes out of it.
pub fn piece_channel(waiting: usize) -> (PieceSender, Stream<'static>) {
    let ((send_piece, pieces), (send_spare, spare)) = (bounded(waiting), unbounded());
    let reader = PieceReader { pieces, spare: send_spare, piece: io::Cursor::default() };
    (PieceSender { pieces: send_piece, spare }, Box::new(reader))
}

impl PieceSender {
    /// Sends `stream` until it ends or fails, or the reader is dropped. A read error is both sent to
    /// the reader and returned.
    pub fn send_all(self, mut stream: impl Read) -> io::Result<()> {
        loop {
            let mut piece = self.spare.try_recv().unwrap_or_else(|_| vec![0; PIECE]);
            let filled = fill(&mut stream, &mut piece);
            let length = filled.inspect_err(|error| drop(self.pieces.send(Err(copy_of(error)))))?;
            piece.truncate(length);
            if self.pieces.send(Ok(piece)).is_err() || length < PIECE {
                return Ok(());
            }
        }
    }
}

/// Reads until `buffer` is full or the stream ends, and returns the number of bytes.
fn fill(stream: &mut impl Read, buffer: &mut [u8]) -> io::Result<usize> {
    let mut filled = 0;
    while filled < buffer.len() {
        match stream.read(&mut buffer[filled..]) {
            Ok(0) => break,
            Ok(read) => filled += read,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(filled)
}

/// Copies an I/O error, which cannot be cloned. [`read_error`](super::slice::read_error) gives the
/// copy the same message as the original.
pub fn copy_of(error: &io::Error) -> io::Error {
    error.raw_os_error().map_or_else(
        || io::Error::new(error.kind(), error.to_string()),
        io::Error::from_raw_os_error,
    )
}

impl Read for PieceReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.piece.position() == self.piece.get_ref().len() as u64
            && let Ok(piece) = self.pieces.recv()
        {
            let used = std::mem::replace(&mut self.piece, io::Cursor::new(piece?)).into_inner();
            if used.len() == PIECE {
                _ = self.spare.send(used);
            }
        }
        self.piece.read(buffer)
    }
}
