//! One rule against another. Both play the same days with the same draws, so each difference is paired.

use super::estimate::{Estimate, Replicated};
use super::plan::TRUTHFUL;
use super::rows::DifferenceRow;
use super::settled::RuleResult;
use crate::study::Sink;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Comparison {
    TruthfulConsumerCost,
    SettledConsumerCost,
    /// Settled less truthful, as is the next.
    ExcessConsumerCost,
    ExcessProductionCost,
    /// Of this entrant.
    Gain(usize),
}

impl Comparison {
    pub fn all(entrants: usize) -> impl Iterator<Item = Self> {
        let market = [
            Self::TruthfulConsumerCost,
            Self::SettledConsumerCost,
            Self::ExcessConsumerCost,
            Self::ExcessProductionCost,
        ];
        market.into_iter().chain((TRUTHFUL + 1..entrants).map(Self::Gain))
    }

    fn name(self) -> &'static str {
        match self {
            Self::TruthfulConsumerCost => "truthful_consumer_cost",
            Self::SettledConsumerCost => "settled_consumer_cost",
            Self::ExcessConsumerCost => "excess_consumer_cost",
            Self::ExcessProductionCost => "excess_cost",
            Self::Gain(_) => "gain",
        }
    }

    /// Its value under one rule less that under `baseline`. Absent where it needs settled play that was not found.
    pub fn difference(self, result: &RuleResult<'_>, baseline: &RuleResult<'_>) -> Option<Estimate> {
        let plan = result.scores.plan;
        let paired =
            |of: fn(&RuleResult<'_>) -> Option<Replicated>| Some(of(result)?.less(&of(baseline)?).estimate(plan));
        match self {
            Self::TruthfulConsumerCost => paired(|it| Some(it.truthful.consumer_cost())),
            Self::SettledConsumerCost => paired(|it| Some(it.settled.as_ref()?.consumer_cost())),
            Self::ExcessConsumerCost => paired(|it| Some(it.excess_consumer_cost(it.settled.as_ref()?))),
            Self::ExcessProductionCost => paired(|it| Some(it.excess_cost(it.settled.as_ref()?))),
            Self::Gain(entrant) => {
                let pairs = result.scores.gains[entrant].iter().zip(&baseline.scores.gains[entrant]);
                Some(Estimate::of(pairs.map(|(this, that)| this - that).collect(), result.scores.profit_size(), plan))
            }
        }
    }
}

/// Each rule against each earlier one.
pub(super) fn write(results: &[RuleResult<'_>], sink: &mut dyn Sink) {
    for (at, baseline) in results.iter().enumerate() {
        let plan = baseline.scores.plan;
        for result in &results[at + 1..] {
            for measure in Comparison::all(plan.entrants.len()) {
                let Some(difference) = measure.difference(result, baseline) else { continue };
                DifferenceRow {
                    rule: &result.scores.rule.to_string(),
                    baseline: &baseline.scores.rule.to_string(),
                    measure: measure.name(),
                    entrant: if let Comparison::Gain(entrant) = measure { Some(plan.name(entrant)) } else { None },
                    difference: difference.value,
                    difference_low: difference.low(),
                    difference_high: difference.high(),
                }
                .write(sink);
            }
        }
    }
}
