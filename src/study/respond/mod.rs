//! One agent's best response. The only user of argmin.
//!
//! Profit in θ has plateaus, jumps and several peaks. So a [`Search`] first surveys the whole
//! [`Space`], then climbs from the best peaks. A [`Trial`] gives every candidate the same days.

mod climb;
mod command;
mod compass;
mod days;
mod finding;
mod landscape;
mod options;
mod search;
mod space;
mod standing;
mod survey;
mod tables;
mod trial;
mod view;

use command::Answer;
pub(crate) use command::{Respond, RespondPlan, Task};
pub(crate) use days::{Calendar, Days};
pub(crate) use finding::brief;
pub use options::RespondOptions;
pub(crate) use options::{MOST_SEARCH_DAYS, SearchOptions};
pub(crate) use search::{Found, Search, usual_budget};
use space::{Axis, Point};
pub(crate) use space::{Space, has_ramp, read_bid};
pub(crate) use standing::StandingBids;
pub(crate) use trial::{Score, Trial};
pub use view::Stance;
pub(crate) use view::View;
