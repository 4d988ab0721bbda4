//! The `lastbit` command.

fn main() -> std::process::ExitCode {
    lastbit::main()
}
