//! What a real market asks of its bidders. Each part is off by default, which leaves the paper's bare market.

use serde::Serialize;

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
pub(crate) struct Rulebook {
    pub start: Start,
    /// The share of its expected output that each unit has sold forward.
    pub forward_share: f64,
    pub offers: OfferLimits,
    pub mitigation: Option<Mitigation>,
}

impl Rulebook {
    pub fn is_bare(&self) -> bool {
        *self == Self::default()
    }
}

/// Where a unit without `initial_mw` starts the day.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Start {
    /// Wherever the first window puts it.
    #[default]
    Free,
    /// At its first output on the expected day, whatever it bids.
    Expected,
}

/// The `[offers]` table.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
pub(crate) struct OfferLimits {
    /// In $/MWh. A true cost beyond the cap or the floor may still be offered.
    pub cap: Option<f64>,
    pub floor: Option<f64>,
    pub least_ramp_share: f64,
    pub least_capacity_share: f64,
}

/// The `[mitigation]` table: a conduct-and-impact test.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
pub(crate) struct Mitigation {
    /// How far an offer may exceed the true marginal cost.
    pub conduct: Threshold,
    /// An offer up to this many $/MWh always passes.
    pub exempt_below: Option<f64>,
    /// How far the offers that fail may raise LMP. Without a threshold, conduct alone decides.
    pub impact: Threshold,
}

impl Mitigation {
    /// The highest offer that passes the conduct test.
    pub fn conduct_ceiling(&self, true_cost: f64) -> f64 {
        (true_cost + self.conduct.room(true_cost)).max(self.exempt_below.unwrap_or(f64::NEG_INFINITY))
    }
}

/// The lesser of a sum in $/MWh and a share of a reference price.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
pub(crate) struct Threshold {
    pub adder: Option<f64>,
    pub markup: Option<f64>,
}

impl Threshold {
    pub fn is_set(&self) -> bool {
        self.adder.is_some() || self.markup.is_some()
    }

    /// How far above `reference` a price may go. Infinite where no threshold is set.
    pub fn room(&self, reference: f64) -> f64 {
        let by_markup = self.markup.map_or(f64::INFINITY, |markup| markup * reference.abs());
        by_markup.min(self.adder.unwrap_or(f64::INFINITY))
    }
}
