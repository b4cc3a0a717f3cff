//! The ECS world in which every study plays its days.

mod components;
mod control;
mod date;
mod day;
mod resources;
mod simulation;
mod systems;

pub(crate) use control::{Control, Message};
pub(crate) use date::Date;
pub(crate) use day::Day;
pub(crate) use simulation::{Engine, Simulation};
