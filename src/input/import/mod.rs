//! Turns another tool's case into an editable scenario.

mod case;
mod convert;
mod matlab;
mod matpower;
mod notes;
mod options;
mod other_json;
mod pglib_uc;
mod shape;
mod values;

pub(crate) use case::Imported;
pub(crate) use convert::import;
pub use options::ImportOptions;
