//! Files in, a validated model out.
//!
//! Bytes become text (`text`), text becomes a tree whose values remember where they were written
//! (`node`), CSV rows and `--set` flags join that tree, and one set of checks turns it into a model.

mod agent;
mod builtin;
mod csv;
mod demand;
mod generators;
mod import;
mod load;
mod market;
mod network;
mod node;
mod overrides;
mod place;
mod scenario;
pub(crate) mod slips;
mod sources;
#[cfg(test)]
mod tests;
mod text;

pub(crate) use agent::load_agent;
pub(crate) use builtin::{Builtin, builtin_agents, builtin_scenarios};
pub(crate) use import::{ImportOptions, Imported, import};
pub(crate) use overrides::Override;
#[cfg(test)]
pub(crate) use scenario::parse_scenario;
pub(crate) use scenario::{Loaded, load_scenario};
pub(crate) use sources::SourceFile;
