//! The Ingot plugin and the `ingot` command.

mod command;
#[cfg(feature = "plugin")]
mod editor;
mod export;
mod files;
#[cfg(feature = "plugin")]
mod plugin;
// The command only writes projects.
#[cfg_attr(not(feature = "plugin"), allow(dead_code, unused_imports))]
mod project;
#[cfg(feature = "plugin")]
mod session;

pub use command::run as run_command;
#[cfg(feature = "standalone")]
pub use plugin::run_standalone;
