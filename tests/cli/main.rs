//! Tests that run the real binary, as a user would. One crate holds them all, so it links once.

mod bad_input;
mod import;
mod reference_cases;
mod rival_rules;
mod saved_files;
mod support;
mod sweep;
mod tournament;
mod verify;
