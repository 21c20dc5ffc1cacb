//! Copying and removing what may be a file on one system and a folder on another.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};

/// A link is removed, not what it points to. What is not there is no failure.
pub fn remove(path: &Path) -> Result<()> {
    let Ok(metadata) = path.symlink_metadata() else { return Ok(()) };
    let removed = if metadata.is_dir() { fs::remove_dir_all(path) } else { fs::remove_file(path) };
    removed.with_context(|| format!("cannot remove {}", path.display()))
}

pub fn copy(from: &Path, to: &Path) -> Result<()> {
    let failure = || format!("cannot copy {} to {}", from.display(), to.display());
    to.parent().map(fs::create_dir_all).transpose().with_context(failure)?;
    if !from.is_dir() {
        return fs::copy(from, to).map(drop).with_context(failure);
    }
    fs::read_dir(from).with_context(failure)?.try_for_each(|entry| {
        let name = entry.with_context(failure)?.file_name();
        copy(&from.join(&name), &to.join(&name))
    })
}
