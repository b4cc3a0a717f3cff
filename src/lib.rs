//! A laboratory for electricity market design.

mod error;
mod input;
mod market;
mod model;
mod output;
mod solver;
mod strategy;
mod study;
mod world;

pub use error::{Error, Result};
pub use model::{Bid, Generator, Scenario};
pub use strategy::{Evening, Kind, Morning, Registry, SettingError, Settings, Strategy, UnitDay};
