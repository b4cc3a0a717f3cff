//! A laboratory for electricity market design: under this pricing rule, does it pay a generator to lie?
//!
//! Most work needs only the `truebid` command. The library adds two things:
//!
//! - Your own [`Strategy`] in every study. Add its [`Kind`] to a [`Registry`], and call [`run_command_line`].
//! - A [`Market`] that your program plays day by day, from a [`Scenario`].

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
pub use study::{Market, MarketDay};
