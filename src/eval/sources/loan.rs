//! Sharing a large buffer among batches, and getting it back to be filled again.

use std::ops::Deref;
use std::sync::Arc;

use crossbeam_channel::Sender;

/// A buffer that is sent back to its owner once the last batch that reads it has been dropped. If
/// the owner's channel is full or closed, the buffer is freed instead.
pub struct Loan<T: Default> {
    buffer: T,
    owner: Sender<T>,
}

impl<T: Default> Loan<T> {
    pub fn new(buffer: T, owner: Sender<T>) -> Arc<Self> {
        Arc::new(Self { buffer, owner })
    }
}

impl<T: Default> Deref for Loan<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.buffer
    }
}

impl<T: Default> Drop for Loan<T> {
    fn drop(&mut self) {
        let _ = self.owner.try_send(std::mem::take(&mut self.buffer));
    }
}
