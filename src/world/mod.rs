//! The ECS world in which every study plays its days.

mod components;
mod day;
mod resources;
mod simulation;
mod systems;

pub(crate) use day::Day;
pub(crate) use simulation::{Date, Simulation};
