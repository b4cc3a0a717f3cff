//! Tests that run the real binary, as a user would. One crate holds them all, so it links once.

mod reference_cases;
mod rival_rules;
mod support;
mod sweep;
