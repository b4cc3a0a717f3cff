//! A laboratory for electricity market design.

mod cli;
mod error;
mod input;
mod market;
mod model;
mod output;
mod solver;
mod strategy;
mod study;
mod world;

pub use cli::run_command_line;
pub use error::{Error, Result};
pub use model::{Bid, Generator, Scenario};
pub use strategy::{Evening, Kind, Morning, Registry, SettingError, Settings, Strategy, UnitDay};
