//! What the readers' targets share.

use ingot_formats::{Content, read, read_named, write_instrument, write_song};

/// Reads a file and, if that works, checks that what is written from it can be read too.
pub fn read_and_write(bytes: &[u8], name: &str) {
    let Ok(document) = read_named(bytes, name) else { return };
    let written = match &document.content {
        Content::Song(song) => write_song(song),
        Content::Bank(bank) => write_instrument(bank, 0),
    };
    if let Ok(output) = written {
        assert!(!matches!(read(&output.bytes), Err(ingot_formats::Error::Malformed(_))));
    }
}

/// As [`read_and_write`], for input that starts with one of `signatures`.
pub fn read_if_signed(bytes: &[u8], signatures: &[&[u8]]) {
    if signatures.iter().any(|signature| bytes.starts_with(signature)) {
        read_and_write(bytes, "");
    }
}
