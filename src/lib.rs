//! A laboratory for electricity market design: under this pricing rule, does it pay a generator to lie?
//!
//! An [`Experiment`] runs any of the command's studies, and returns its [`Results`] in memory:
//!
//! ```
//! use truebid::{Experiment, RunOptions};
//!
//! let results = Experiment::new("example-2").rules(["lmp+loc", "tlmp"]).run(RunOptions::default())?;
//! assert_eq!(results.table("market")?.numbers("uplift")?, [250.0, 0.0]);
//! # Ok::<(), truebid::Error>(())
//! ```
//!
//! - A [`ScenarioSource`] is a file, a built-in, or a market built in code.
//! - A [`Registry`] adds your own [`Strategy`] or pricing scheme to every study, and to [`run_command_line`].
//! - A [`Market`] is played day by day by your own program.

mod cli;
mod error;
mod input;
mod library;
mod market;
mod model;
mod report;
mod runner;
mod solver;
mod store;
mod strategy;
mod study;
mod world;

pub use cli::{run_command_line, run_command_line_with};
pub use error::{BoxError, Error, Result};
pub use input::{ImportOptions, InputFiles};
pub use library::{Experiment, ImportedCase, Market, MarketDay, Results, ScenarioSource, StudyOptions, import, merge};
pub use market::{BatteryPlan, ClearedWindow, IntervalPrices};
pub use model::{Battery, Bid, Generator, Scenario};
pub use runner::{Progress, Shard};
pub use solver::Method;
pub use store::{Column, Folder, ResultTable};
pub use strategy::{Evening, Kind, Morning, Registry, SettingError, Settings, Strategy, UnitDay};
pub use study::equilibrium::EquilibriumOptions;
pub use study::respond::{RespondOptions, Stance};
pub use study::run::{RunLog, RunOptions};
pub use study::screen::ScreenOptions;
pub use study::sweep::SweepOptions;
pub use study::tournament::{TournamentLog, TournamentOptions};
pub use study::verify::{Claim, VerifyOptions};
pub use study::{Conclusion, Summary};
