//! Runs the benchmarks: the FM cores beside ymfm, then the engine.

use std::process::Command;

use anyhow::{Result, ensure};

/// `options` are for the engine's benchmark.
pub fn run(options: &[String]) -> Result<()> {
    // A benchmark runs in its own package's folder, where relative paths would be lost.
    let absolute = |option: &String| std::fs::canonicalize(option).unwrap_or_else(|_| option.into());
    let options: Vec<_> = options.iter().map(absolute).collect();
    for (package, bench, options) in [("ingot-chips", "fm", &[][..]), ("ingot-engine", "engine", &options)] {
        let cargo = std::env::var_os("CARGO").unwrap_or("cargo".into());
        let status = Command::new(cargo)
            .args(["bench", "--package", package, "--bench", bench, "--"])
            .args(options)
            .status()?;
        ensure!(status.success(), "the {bench} benchmark failed");
    }
    Ok(())
}
