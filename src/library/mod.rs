//! The public way in: experiments, their results, and a market to play by hand. The command line is a client of it.

mod callbacks;
mod experiment;
mod import;
mod inspect;
mod market;
mod results;
mod setup;
mod source;
mod studies;

pub use experiment::Experiment;
pub use import::{ImportedCase, import};
pub use market::{Market, MarketDay};
pub use results::{Results, merge};
pub use source::ScenarioSource;
pub use studies::StudyOptions;
