//! The subcommands, and the exit status.

use std::ffi::OsString;
use std::num::{ParseFloatError, ParseIntError};
use std::process::ExitCode;

use clap::error::ContextKind;
use clap::{CommandFactory, Parser, Subcommand};

use super::outcome::Outcome;
use super::{
    builtins, check, equilibrium, import, respond, results, run, screen, speed, sweep, terminal, tournament, verify,
};
use crate::error::Result;
use crate::strategy::Registry;

/// Under this pricing rule, does it pay a generator to lie?
#[derive(Parser)]
#[command(name = "truebid", version, max_term_width = 110)]
#[command(after_help = "Example:\n  truebid respond price-taker --agent G3")]
// So that a negative value gets its flag's own message, and is not taken for an unknown flag.
#[command(mut_subcommands = |command: clap::Command| command.allow_negative_numbers(true))]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Run(run::Flags),
    Respond(respond::Flags),
    Screen(screen::Flags),
    Tournament(tournament::Flags),
    Equilibrium(equilibrium::Flags),
    Verify(verify::Flags),
    Sweep(sweep::Flags),
    Check(check::Flags),
    Import(import::Flags),
    List(builtins::List),
    New(builtins::New),
    Merge(results::Merge),
    Report(results::Report),
    Replay(results::Replay),
    Speed(speed::Flags),
    /// Print a shell's completion script
    #[command(after_help = "Example:\n  source <(truebid completions bash)")]
    Completions {
        /// The shell to complete in
        shell: clap_complete::Shell,
    },
}

/// Runs the `truebid` command on this process's arguments, with the strategies of `registry`.
///
/// The status is 0 when done, 1 for a failure or a violated theorem, and 2 for bad input or usage.
pub fn run_command_line(registry: Registry) -> ExitCode {
    ExitCode::from(run_command_line_with(std::env::args_os(), registry))
}

/// Like [`run_command_line`], on `arguments` that begin with the program's name. Returns the status.
pub fn run_command_line_with(arguments: impl IntoIterator<Item = impl Into<OsString>>, registry: Registry) -> u8 {
    let command = match Arguments::try_parse_from(arguments.into_iter().map(Into::into)) {
        Ok(arguments) => arguments.command,
        Err(usage) => {
            let usage = with_number_advice(usage);
            let _ = usage.print();
            return if usage.use_stderr() { 2 } else { 0 };
        }
    };
    match execute(command, registry) {
        Ok(Outcome::Done) => 0,
        Ok(Outcome::TheoremViolated) => 1,
        Err(error) => {
            terminal::aside(&format!("error: {error}"));
            if error.is_bad_input() { 2 } else { 1 }
        }
    }
}

/// Rust's own words for a bad number do not say what to write.
fn with_number_advice(usage: clap::Error) -> clap::Error {
    let advice = match std::error::Error::source(&usage) {
        Some(cause) if cause.is::<ParseIntError>() => "Use a whole number that is not negative, in digits alone",
        Some(cause) if cause.is::<ParseFloatError>() => "Use a plain number, such as 0.5",
        _ => return usage,
    };
    let (Some(flag), Some(value)) = (usage.get(ContextKind::InvalidArg), usage.get(ContextKind::InvalidValue)) else {
        return usage;
    };
    clap::Error::raw(usage.kind(), format!("invalid value '{value}' for '{flag}'. {advice}\n"))
}

fn execute(command: Command, registry: Registry) -> Result<Outcome> {
    match command {
        Command::Run(flags) => flags.execute(registry),
        Command::Respond(flags) => flags.execute(registry),
        Command::Screen(flags) => flags.execute(registry),
        Command::Equilibrium(flags) => flags.execute(registry),
        Command::Verify(flags) => flags.execute(registry),
        Command::Sweep(flags) => flags.execute(registry),
        Command::Tournament(flags) => flags.execute(registry),
        Command::Check(flags) => flags.execute(&registry),
        Command::Import(flags) => flags.execute(),
        Command::List(flags) => flags.execute(&registry),
        Command::New(flags) => flags.execute(),
        Command::Merge(flags) => flags.execute(),
        Command::Report(flags) => flags.execute(),
        Command::Replay(flags) => flags.execute(),
        Command::Speed(flags) => flags.execute(registry),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "truebid", &mut script);
            terminal::say(&String::from_utf8_lossy(&script));
            Ok(Outcome::Done)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_command_has_sound_flags_and_an_example() {
        Arguments::command().debug_assert();
        for command in Arguments::command().get_subcommands() {
            let help = command.get_after_help().map(ToString::to_string).unwrap_or_default();
            assert!(help.contains(&format!("truebid {}", command.get_name())), "{}", command.get_name());
        }
    }
}
