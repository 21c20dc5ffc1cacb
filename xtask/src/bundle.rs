//! `cargo xtask bundle`.

use std::path::PathBuf;

use anyhow::Result;
use cargo_metadata::MetadataCommand;

use crate::files::remove;

pub const PACKAGE: &str = "ingot";
pub const VST3: &str = "Ingot.vst3";
pub const CLAP: &str = "Ingot.clap";

pub struct Build {
    pub target_folder: PathBuf,
    /// The folder of the two bundles.
    pub bundled: PathBuf,
    /// The folder in which cargo has put the command.
    pub binaries: PathBuf,
    /// The value of `--target`.
    pub triple: Option<String>,
}

fn value_of<'a>(options: &'a [String], flag: &str) -> Option<&'a str> {
    let apart = options.windows(2).find(|pair| pair[0] == flag).map(|pair| pair[1].as_str());
    apart.or_else(|| options.iter().find_map(|option| option.strip_prefix(flag)?.strip_prefix('=')))
}

/// The options for cargo, and the folder of the profile that they choose.
fn cargo_options(options: &[String]) -> (Vec<String>, &str) {
    // The package may be named, as with other nice-plug projects.
    let named = options.iter().take_while(|option| ["-p", PACKAGE].contains(&option.as_str())).count();
    let rest =
        options[named..].iter().filter(|option| !["-r", "--release"].contains(&option.as_str())).cloned();
    match value_of(options, "--profile") {
        None => (rest.chain(["--release".to_owned()]).collect(), "release"),
        Some("dev") => (rest.collect(), "debug"),
        Some(profile) => (rest.collect(), profile),
    }
}

pub fn run(options: &[String]) -> Result<Build> {
    let (for_cargo, profile_folder) = cargo_options(options);
    nice_plug_xtask::build(&[PACKAGE.to_owned()], &for_cargo)?;

    let target_folder = MetadataCommand::new().no_deps().exec()?.target_directory.into_std_path_buf();
    let bundled = target_folder.join("bundled");
    // A host that has the old library open would crash if it were written over.
    [VST3, CLAP].iter().try_for_each(|name| remove(&bundled.join(name)))?;
    let triple = value_of(options, "--target").map(str::to_owned);
    let mut for_bundler = vec![format!("--profile={profile_folder}")];
    for_bundler.extend(triple.iter().map(|triple| format!("--target={triple}")));
    nice_plug_xtask::bundle(&target_folder, PACKAGE, &for_bundler, false)?;
    // The bundler takes the command for the plugin's standalone program.
    ["Ingot", "Ingot.exe", "Ingot.app"].iter().try_for_each(|name| remove(&bundled.join(name)))?;

    let binaries = target_folder.join(triple.as_deref().unwrap_or_default()).join(profile_folder);
    eprintln!("The plugins are in {}, and the command is in {}", bundled.display(), binaries.display());
    Ok(Build { target_folder, bundled, binaries, triple })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_build_is_for_release_unless_a_profile_is_named() {
        for (given, for_cargo, folder) in [
            ("", "--release", "release"),
            ("ingot --release", "--release", "release"),
            ("-p ingot --locked", "--locked --release", "release"),
            ("--profile dev", "--profile dev", "debug"),
            ("ingot --profile=quick", "--profile=quick", "quick"),
        ] {
            let given: Vec<_> = given.split_whitespace().map(String::from).collect();
            let (options, profile) = cargo_options(&given);
            assert_eq!((options.join(" ").as_str(), profile), (for_cargo, folder));
        }
    }
}
