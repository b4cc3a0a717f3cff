//! The operator's clearing, the pricing schemes (a file each) and settlement.

mod cimp;
mod cmp;
mod frp;
mod lmp;
mod mlmp;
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

pub(crate) use operator::{Clearing, Operator};
pub(crate) use opportunity::{PriceSignal, SelfScheduler};
pub use outside::{ClearedWindow, IntervalPrices};
pub(crate) use prices::{ByInterval, Prices, SideMarket};
pub(crate) use rule::{Rule, Uplift};
pub(crate) use scheme::{Pricing, Scheme, SchemeKind};
pub(crate) use schemes::{BUILT_IN_SCHEMES, SchemeMaker, Schemes};
pub(crate) use settlement::{Account, Delivery, deliver};
pub(crate) use totals::{Books, DispatchLog, Totals};
