//! The largest inputs that truebid accepts. Past them it refuses before allocating.

pub const MAX_GENERATORS: usize = 50_000;
pub const MAX_BUSES: usize = 50_000;
pub const MAX_LINES: usize = 100_000;
pub const MAX_COST_STEPS: usize = 1_000;
/// Intervals in one day's demand, look-ahead included: a leap year of five-minute intervals.
pub const MAX_INTERVALS: usize = 105_408;
/// Intervals in one window, one-shot or rolling: a week of five-minute intervals.
pub const MAX_WINDOW: usize = 2_016;
/// (generators + buses) × intervals of one window.
pub const MAX_WINDOW_CELLS: usize = 5_000_000;
/// (generators + buses) × intervals of one day, and buses × intervals of all demand samples.
pub const MAX_DAY_CELLS: usize = 50_000_000;
/// What one thread keeps of a day's outputs and prices.
pub const MAX_DAY_BYTES: u64 = 2_000_000_000;
/// Rows that `run` logs for one day, which wait in memory until the day is settled.
pub const MAX_DAY_ROWS: u64 = 20_000_000;
pub const MAX_FILE_BYTES: u64 = 512 * 1024 * 1024;
/// A scenario, an agent file or a case to import, whose tree takes many times its size in memory.
pub const MAX_TOML_BYTES: u64 = 64 * 1024 * 1024;
/// The size of any power in MW. Larger numbers would swamp the solver's tolerances.
pub const MAX_MW: f64 = 1e7;
/// The size of any store of energy, in MWh.
pub const MAX_MWH: f64 = 1e9;
/// The size of any price or marginal cost in $/MWh, for the same reason.
pub const MAX_PRICE: f64 = 1e7;
pub const MAX_DAYS: usize = 10_000_000;
/// Market days in one study.
pub const MAX_MARKET_DAYS: u64 = 10_000_000_000;
pub const MAX_THREADS: usize = 1_024;
