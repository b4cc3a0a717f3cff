//! The `truebid` command.

fn main() -> std::process::ExitCode {
    truebid::run_command_line(truebid::Registry::default())
}
