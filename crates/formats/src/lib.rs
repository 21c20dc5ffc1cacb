//! Bytes to and from songs, instruments, wavetables and samples.

#![forbid(unsafe_code)]
