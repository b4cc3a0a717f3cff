//! One window in, its canonical solution out.

mod counts;

pub(crate) use counts::SolverCounts;
