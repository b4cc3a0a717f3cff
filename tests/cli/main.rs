//! Tests that run the real binary, as a user would. One crate holds them all, so it links once.

mod bad_input;
mod browser;
mod equilibrium;
mod feasibility;
mod import;
mod inputs;
mod layering;
mod library;
mod long_studies;
mod manual;
mod reference_cases;
mod released;
mod report;
mod respond;
mod rival_rules;
mod rulebook;
mod saved_files;
mod screen;
mod slips;
mod storage;
mod support;
mod sweep;
mod tournament;
mod verify;
mod window_plans;
mod worked_values;
