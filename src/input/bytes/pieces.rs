//! A stream that one thread reads and hands to another.

use std::io::{self, Cursor, Read};

use crossbeam_channel::{Receiver, Sender};

use super::unpack::Stream;

pub type Piece = io::Result<Vec<u8>>;

/// Sends `stream` on until it ends or fails, or nobody listens.
pub fn send_pieces(mut stream: impl Read, to: &Sender<Piece>) {
    const LENGTH: usize = 1 << 19;
    loop {
        let mut piece = Vec::with_capacity(LENGTH);
        let read = stream.by_ref().take(LENGTH as u64).read_to_end(&mut piece);
        let is_last = !matches!(read, Ok(LENGTH));
        if to.send(read.map(|_| piece)).is_err() || is_last {
            return;
        }
    }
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
