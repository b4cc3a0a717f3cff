//! The command line: flags in, a study or a small job done, a few lines out.

mod builtins;
mod check;
mod choice;
mod commands;
mod destination;
mod equilibrium;
mod import;
mod interrupt;
mod market;
mod outcome;
mod progress;
mod respond;
mod results;
mod run;
mod screen;
mod search;
mod speed;
mod sweep;
mod terminal;
mod tournament;
mod verify;

pub use commands::{run_command_line, run_command_line_with};
