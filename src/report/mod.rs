//! The page that presents a result, drawn from its tables and manifest alone.

mod chart;
mod draw;
mod folder;
mod page;
mod pool;
mod studies;

pub(crate) use draw::{draw_fresh, draw_stored, redraw};
