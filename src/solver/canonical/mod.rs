//! The fast path's choice among optimal dispatches and prices.

pub(super) mod duals;
mod ramp_prices;
mod reserve_prices;
pub(super) mod ties;
