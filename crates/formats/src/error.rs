pub(crate) type Result<T> = std::result::Result<T, Error>;

/// Why a file could not be read or written. The message gives the cause; the caller adds the
/// file's name.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The file is cut off or contradicts its format.
    #[error("the file is damaged: {0}")]
    Malformed(String),
    /// The file may be sound, but is of a kind that is not supported.
    #[error("not supported: {0}")]
    Unsupported(String),
    /// The file is, or would decode to, more than the limits allow.
    #[error("too large: {0}")]
    OverLimit(String),
}

impl Error {
    pub(crate) fn malformed(cause: impl Into<String>) -> Self {
        Self::Malformed(cause.into())
    }

    pub(crate) fn unsupported(cause: impl Into<String>) -> Self {
        Self::Unsupported(cause.into())
    }

    pub(crate) fn cut_off() -> Self {
        Self::malformed("it ends too soon")
    }

    /// Says in which part of the file the damage is.
    pub(crate) fn within(self, part: impl std::fmt::Display) -> Self {
        match self {
            Self::Malformed(cause) => Self::Malformed(format!("{cause} ({part})")),
            other => other,
        }
    }
}
