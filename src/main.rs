//! The `ingot` command.

fn main() -> std::process::ExitCode {
    ingot::run_command()
}
