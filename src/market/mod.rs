//! The operator's clearing, the rulebook, the pricing schemes (a file each) and settlement.

mod battery;
mod cimp;
mod cmp;
mod day_ahead;
mod forward;
mod frp;
mod lmp;
mod mitigation;
mod mlmp;
mod offer_limits;
mod operator;
mod opportunity;
mod outside;
mod pab;
mod pmp;
mod prices;
mod rule;
mod scheme;
mod schemes;
mod settlement;
mod tlmp;
mod totals;

pub(crate) use battery::{BatteryLog, BatteryTrade};
pub(crate) use day_ahead::DayAhead;
pub(crate) use forward::ForwardSales;
pub(crate) use mitigation::{BidInForce, Monitor};
pub(crate) use operator::{Clearing, Operator};
pub(crate) use opportunity::{PriceSignal, SelfScheduler};
pub use outside::{BatteryPlan, ClearedWindow, IntervalPrices};
pub(crate) use prices::{Prices, SideMarket};
pub(crate) use rule::{Rule, Uplift};
pub(crate) use scheme::{Keeps, Pricing, Scheme, SchemeKind};
pub(crate) use schemes::{BUILT_IN_SCHEMES, SchemeMaker, Schemes};
pub(crate) use settlement::{Account, Delivery, deliver};
pub(crate) use totals::{DispatchLog, Totals};
