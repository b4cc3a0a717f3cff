//! The ECS world in which every study plays its days.

mod build;
mod components;
mod control;
mod date;
mod day;
pub(crate) mod memory;
mod progress;
mod resources;
mod simulation;
mod systems;

pub(crate) use build::Engine;
pub(crate) use control::{Control, Message};
pub(crate) use date::Date;
pub(crate) use day::Day;
pub(crate) use simulation::Simulation;
