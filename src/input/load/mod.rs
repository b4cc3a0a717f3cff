//! Load files, as operators, other tools and people lay them out.
//!
//! Each question is settled once for the whole file: which rows are data (`reshape`), how time runs (`time_column`,
//! `clock`), and which cells are demand at which bus (`wide`, `long`). Only then are rows put in order (`timeline`).

mod buses;
mod chooser;
mod clock;
mod daylight;
mod days;
mod form;
mod long;
mod read;
mod reshape;
mod series;
mod stamp;
mod time_column;
mod timeline;
mod wide;
mod wording;

pub(super) use days::cut_into_days;
pub(super) use read::{LoadFile, read};
pub(super) use series::{Loads, Sample};
