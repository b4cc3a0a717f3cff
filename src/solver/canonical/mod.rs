//! The fast path's choice among optimal dispatches and prices.

pub(super) mod duals;
mod energy_prices;
mod freedom;
mod ramp_prices;
pub(super) mod reserve_prices;
pub(super) mod ties;
