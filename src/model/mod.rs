//! Units, costs, offers, the network and demand: plain data in MW, hours and $/MWh.

mod bid;
mod cost;
mod demand;
mod generator;
mod id;
pub(crate) mod limits;
mod network;
mod offer;
mod parameter;
mod ramp;
pub(crate) mod random;
mod random_market;
mod scenario;
mod scenario_file;
mod strategy_spec;

pub use bid::Bid;
pub(crate) use bid::Term;
pub(crate) use cost::{Cost, Step, step_prices, step_total};
pub(crate) use demand::{Demand, Forecast, Profile};
pub use generator::Generator;
pub(crate) use generator::Series;
pub(crate) use id::{AgentId, BusId, IntervalId, LineId, TiSlice, TiVec, UnitId};
pub(crate) use network::{Line, Network};
pub(crate) use offer::Offer;
pub(crate) use parameter::Parameter;
pub(crate) use ramp::{HourlyRamp, Ramp};
pub(crate) use random_market::random_market;
pub use scenario::Scenario;
pub(crate) use scenario::{Agent, MarketDesign, WindowLength};
pub(crate) use strategy_spec::{Setting, StrategySpec};
