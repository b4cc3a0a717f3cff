//! Why a solve fails.

use std::fmt;

use clarabel::solver::SolverStatus;

/// Why a path has no answer for a window. It prints as the end of a sentence.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Failure {
    /// No dispatch meets the limits.
    Infeasible,
    /// The fast path used up the work that it may spend before it hands over.
    OverBudget,
    /// An iteration ended without its answer.
    NotConverged(Stage),
    /// Clarabel ended with this status.
    Clarabel(SolverStatus),
    /// The work was asked to stop.
    Stopped,
    /// The final check refused the answer.
    Check(Condition),
}

/// A step of a solve that iterates.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Stage {
    Search,
    /// One device's best schedule at given prices.
    Schedule,
    /// The first priority of the canonical solution.
    Ties,
    /// The second priority.
    Prices,
}

/// A condition that every optimal solution meets.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Condition {
    FinitePrices,
    OutputLimits,
    RampPrices,
    BestOutputs,
    Balance,
    LineLimits,
    LinePrices,
    StoredEnergy,
    EnergyPrices,
}

impl fmt::Display for Failure {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Infeasible => "no dispatch meets the units' and lines' limits. Check any line's shift_mw",
            Self::Stopped => "it was asked to stop",
            Self::OverBudget => "the search was too slow",
            Self::NotConverged(Stage::Search) => "the search did not end",
            Self::NotConverged(Stage::Schedule) => "one unit's schedule did not settle",
            Self::NotConverged(Stage::Ties) => "ties were not shared in proportion",
            Self::NotConverged(Stage::Prices) => "the least discriminating prices were not found",
            Self::Clarabel(status) => return write!(formatter, "Clarabel ended with the status {status}"),
            Self::Check(Condition::FinitePrices) => "a price is not finite",
            Self::Check(Condition::OutputLimits) => "an output breaks its limits",
            Self::Check(Condition::RampPrices) => "a ramp that does not bind has a price",
            Self::Check(Condition::BestOutputs) => "an output is not the best at its price",
            Self::Check(Condition::Balance) => "supply does not meet demand",
            Self::Check(Condition::LineLimits) => "a line is overloaded",
            Self::Check(Condition::LinePrices) => "a line that does not bind has a price",
            Self::Check(Condition::StoredEnergy) => "a battery's energy breaks its balance or its limits",
            Self::Check(Condition::EnergyPrices) => "the price of stored energy changes away from a limit",
        })
    }
}
