//! What is kept track of while a file is read or written: warnings, and the memory limit.

use crate::Error;
use crate::error::Result;

/// The largest file that is read, in bytes.
pub const FILE_LIMIT: usize = 64 << 20;
/// The most that a file may decode to, in bytes. A block counts each time that it is pointed to.
pub(crate) const DECODED_LIMIT: usize = 256 << 20;

/// More than a user would read.
const WARNING_LIMIT: usize = 64;

#[derive(Default)]
pub(crate) struct Report {
    pub warnings: Vec<String>,
    decoded: usize,
}

impl Report {
    /// Notes a warning once, however often it arises.
    pub fn warn(&mut self, warning: impl Into<String>) {
        let warning = warning.into();
        if self.warnings.len() < WARNING_LIMIT && !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    /// Counts bytes against [`DECODED_LIMIT`]. Charging for what is read, as well as for what is
    /// kept, also bounds the time that a file can take.
    pub fn charge(&mut self, bytes: usize) -> Result<()> {
        self.decoded = self.decoded.saturating_add(bytes);
        if self.decoded > DECODED_LIMIT {
            return Err(Error::OverLimit(format!("it decodes to more than {} MiB", DECODED_LIMIT >> 20)));
        }
        Ok(())
    }
}
