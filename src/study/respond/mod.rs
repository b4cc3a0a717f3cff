//! One agent's best response. The only user of argmin.
//!
//! Profit in θ has plateaus, jumps and several peaks. So a [`Search`] first surveys the whole [`Space`], then climbs
//! from the best peaks. A [`Trial`] gives every candidate the same days. Where days are a sample, an [`Inquiry`] finds
//! bids on some, chooses among them on others, and scores the winner on the rest.

mod answer;
mod archive;
mod axis;
mod baseline;
mod climb;
mod command;
mod compass;
mod days;
mod exhibits;
mod finding;
mod inquiry;
mod landscape;
mod ledger;
mod levels;
mod options;
mod ranges;
mod reduction;
mod score;
mod scoring;
mod search;
mod selection;
mod space;
mod standing;
mod survey;
mod syntax;
mod tables;
mod task;
#[cfg(test)]
mod tests;
mod trial;
mod view;
pub(crate) mod wording;

pub(crate) use answer::{Answer, Verdict};
pub(crate) use archive::{Archive, Loophole};
pub(crate) use axis::Axis;
pub(crate) use command::{Respond, RespondPlan};
pub(crate) use days::{Calendar, DayCounts, Days, offers_per_day};
pub(crate) use inquiry::Inquiry;
pub use options::RespondOptions;
pub(crate) use options::{MOST_SEARCH_DAYS, SearchOptions};
pub(crate) use score::Score;
pub(crate) use search::{Failures, Found, Search, usual_budget};
use space::Point;
pub(crate) use space::Space;
pub(crate) use tables::Response;
use task::Task;
pub(crate) use trial::Trial;
pub use view::Stance;
pub(crate) use view::View;
pub(crate) use wording::brief;
