//! Which day is played.

/// One day of one seed. It fixes the demand, the forecasts and each agent's random draws.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Date {
    pub seed: u64,
    /// From 1.
    pub day: u64,
}
