//! Files in, a validated model out.
//!
//! Bytes become text (`text`), text becomes a tree whose values remember where they were written
//! (`parse`, `node`), rows of tables (`table`, `load`) and `--set` flags join that tree, and one set of checks turns it into a model.

mod agent;
mod builtin;
mod demand;
mod files;
mod flexible_loads;
mod format;
mod generators;
mod import;
mod load;
mod market;
mod network;
mod node;
mod origin;
mod overrides;
mod parse;
mod place;
mod request;
mod rulebook;
mod scenario;
mod sources;
mod storage;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod units;
mod warnings;

pub(crate) use agent::{agent_warnings, load_agent};
pub(crate) use builtin::{Builtin, builtin_agents, builtin_rulebooks, builtin_scenarios};
pub use files::InputFiles;
pub use import::ImportOptions;
pub(crate) use import::{Imported, import};
pub(crate) use origin::Origin;
pub(crate) use overrides::Override;
pub(crate) use request::Request;
#[cfg(test)]
pub(crate) use request::{load_scenario, parse_scenario};
pub(crate) use scenario::Loaded;
pub(crate) use sources::{Reading, SourceFile};
