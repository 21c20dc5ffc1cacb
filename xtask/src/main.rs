//! Build tasks, run as `cargo xtask`.

mod bench;
mod bundle;
mod dist;
mod files;
mod install;

use std::path::Path;
use std::process::ExitCode;

use anyhow::{Context, Result, bail};

const USAGE: &str = "\
usage: cargo xtask TASK [OPTIONS OF CARGO BUILD]

  bundle    build Ingot.vst3 and Ingot.clap into target/bundled
  install   build them and put them in your plugin folders
  dist      make an archive of the plugins, the command, the presets and the licences
  bench     measure speed and memory; it takes [--furnace PROGRAM] [SONG…] as its options

They make a release build unless --profile says otherwise.";

fn main() -> ExitCode {
    run().inspect_err(|error| eprintln!("xtask: {error:#}")).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

fn run() -> Result<()> {
    // Left to itself, the bundler would move to the outermost folder that has a Cargo.toml.
    let manifest = std::env::var("CARGO_MANIFEST_DIR").context("run this as `cargo xtask`")?;
    std::env::set_current_dir(Path::new(&manifest).join(".."))?;
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let Some((task, options)) = arguments.split_first() else { bail!("no task was given\n\n{USAGE}") };
    match task.as_str() {
        "help" | "--help" | "-h" => println!("{USAGE}"),
        "bench" => bench::run(options)?,
        "bundle" => _ = bundle::run(options)?,
        "install" => install::run(&bundle::run(options)?)?,
        "dist" => dist::run(&bundle::run(options)?)?,
        _ => bail!("there is no task {task:?}\n\n{USAGE}"),
    }
    Ok(())
}
