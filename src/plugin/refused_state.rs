//! nice-plug drops a state that it cannot parse, and the host's next save would then write over it.
//! So both formats' state calls go through here, and the session keeps those bytes.

use std::cell::Cell;
use std::sync::{Arc, Weak};

use crate::session::Session;

/// As much as nice-plug itself would read.
const LONGEST_STATE: usize = 256 << 20;
const CHUNK: usize = 1 << 16;

thread_local! {
    /// nice-plug's wrappers make their plugin themselves, and give no way to reach it.
    static NEWEST_SESSION: Cell<Weak<Session>> = const { Cell::new(Weak::new()) };
}

/// For a plugin that is being made.
pub fn announce(session: &Arc<Session>) {
    NEWEST_SESSION.set(Arc::downgrade(session));
}

pub struct Keeper(Weak<Session>);

impl Keeper {
    /// For the plugin that this thread has just made.
    pub fn of_newest_plugin() -> Self {
        Self(NEWEST_SESSION.take())
    }

    /// Keeps `start` and all that `read` still gives. It returns the bytes read, and 0 at the end.
    pub fn keep(&self, mut start: Vec<u8>, mut read: impl FnMut(&mut [u8]) -> usize) {
        let mut chunk = vec![0; CHUNK];
        while start.len() < LONGEST_STATE
            && let count @ 1.. = read(&mut chunk)
        {
            start.extend_from_slice(&chunk[..count.min(CHUNK)]);
        }
        // Some hosts load an empty state into a new instance.
        if let Some(session) = self.0.upgrade().filter(|_| !start.is_empty()) {
            session.note_refused_state(start);
        }
    }

    /// Writes the state that is kept, if there is one, and returns whether all of it was taken.
    pub fn give_back(&self, mut write: impl FnMut(&[u8]) -> usize) -> Option<bool> {
        let state = self.0.upgrade()?.refused_state()?;
        let mut rest = &state[..];
        while !rest.is_empty()
            && let count @ 1.. = write(rest)
        {
            rest = rest.get(count..).unwrap_or_default();
        }
        Some(rest.is_empty())
    }
}
