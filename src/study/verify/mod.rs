//! `verify`: audits the claims made for LMP and TLMP, from the primal side.
//!
//! Each case, a day of a scenario or a random market, is first frozen into a market of its own.
//! That market is what gets audited, so a witness file replays its finding exactly.

mod audit;
mod battery;
mod claim;
mod differences;
mod effort;
mod finding;
mod following;
mod gains;
mod optimality;
mod options;
mod plan;
mod prober;
mod scope;
mod shrink;
mod study;
mod surplus;
#[cfg(test)]
mod tests;
mod transcript;
mod truthfulness;
mod uniform;
mod witness;

pub use claim::Claim;
use effort::Effort;
pub use options::VerifyOptions;
pub(crate) use plan::VerifyPlan;
use study::Verify;
