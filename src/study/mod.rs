//! Studies: the questions that users ask, each played through the one world.

mod job;
mod record;

pub(crate) use job::{Conclusion, Plan, Played, Study, Summary};
pub(crate) use record::{Cell, Sink, Table, record};
