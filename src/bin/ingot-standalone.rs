//! Ingot's window and engine without a DAW.

fn main() -> std::process::ExitCode {
    ingot::run_standalone()
}
