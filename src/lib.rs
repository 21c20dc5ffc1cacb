//! The Ingot plugin and the `ingot` command.

mod command;
mod export;
mod files;

pub use command::run as run_command;
