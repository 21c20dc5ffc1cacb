//! `cargo xtask install`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::bundle::{Build, CLAP, VST3};
use crate::files::{copy, remove};

/// The user's own VST3 and CLAP folders, as the two standards give them.
fn plugin_folders(system: &str, variable: impl Fn(&str) -> Option<OsString>) -> Result<[PathBuf; 2]> {
    let (root, folders) = match system {
        "windows" => ("LOCALAPPDATA", ["Programs/Common/VST3", "Programs/Common/CLAP"]),
        "macos" => ("HOME", ["Library/Audio/Plug-Ins/VST3", "Library/Audio/Plug-Ins/CLAP"]),
        _ => ("HOME", [".vst3", ".clap"]),
    };
    let root =
        variable(root).filter(|root| !root.is_empty()).with_context(|| format!("{root} is not set"))?;
    Ok(folders.map(|folder| Path::new(&root).join(folder)))
}

/// The old version goes only once the new one is whole, and a host that has it open keeps it.
fn replace(bundle: &Path, installed: &Path) -> Result<()> {
    let arriving = installed.with_extension("new");
    remove(&arriving)?;
    copy(bundle, &arriving).and_then(|()| remove(installed)).inspect_err(|_| _ = remove(&arriving))?;
    std::fs::rename(&arriving, installed).with_context(|| format!("cannot make {}", installed.display()))
}

pub fn run(build: &Build) -> Result<()> {
    let folders = plugin_folders(std::env::consts::OS, |name| std::env::var_os(name))?;
    for (name, folder) in [VST3, CLAP].into_iter().zip(folders) {
        replace(&build.bundled.join(name), &folder.join(name))?;
        println!("Installed {}", folder.join(name).display());
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_system_has_its_folders() {
        let folders = |system| plugin_folders(system, |name| Some(name.into())).unwrap();
        assert_eq!(folders("linux"), ["HOME/.vst3", "HOME/.clap"].map(PathBuf::from));
        assert_eq!(folders("macos")[0], Path::new("HOME/Library/Audio/Plug-Ins/VST3"));
        assert_eq!(folders("windows")[1], Path::new("LOCALAPPDATA/Programs/Common/CLAP"));
        assert_eq!(plugin_folders("linux", |_| Some("".into())).unwrap_err().to_string(), "HOME is not set");
    }
}
