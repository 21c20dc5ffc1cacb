//! Passing a value between two threads without waiting.

use crossbeam_utils::atomic::AtomicCell;

/// Holds the latest value sent. Each operation is one atomic swap of a pointer.
pub struct Mailbox<T>(AtomicCell<Option<Box<T>>>);

impl<T> Default for Mailbox<T> {
    fn default() -> Self {
        const { assert!(AtomicCell::<Option<Box<T>>>::is_lock_free()) };
        Self(AtomicCell::new(None))
    }
}

impl<T> Mailbox<T> {
    /// Drops a value that was never taken, so the audio thread sends only to a box that is empty.
    pub fn send(&self, value: Box<T>) {
        self.0.store(Some(value));
    }

    pub fn take(&self) -> Option<Box<T>> {
        self.0.take()
    }
}
