//! What a battery has beside the limits and cost of any unit.

use serde::{Deserialize, Serialize};

use super::Cost;

/// A store of energy, as it truly is or as it is declared.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Storage {
    pub min_mwh: f64,
    pub max_mwh: f64,
    /// What it holds each morning.
    pub initial_mwh: f64,
    /// Above 0 and at most 1, as is `discharge_efficiency`.
    pub charge_efficiency: f64,
    pub discharge_efficiency: f64,
}

impl Storage {
    /// Shrinks the range toward the initial energy, on both sides.
    pub fn narrowed(self, share: f64) -> Self {
        let shrink = |limit: f64| limit + (1.0 - share) * (self.initial_mwh - limit);
        Self {
            min_mwh: shrink(self.min_mwh).min(self.initial_mwh),
            max_mwh: shrink(self.max_mwh).max(self.initial_mwh),
            ..self
        }
    }

    /// How fast the stored energy rises, in MWh per hour.
    pub fn inflow(&self, flows: Flows) -> f64 {
        self.charge_efficiency * flows.charge_mw - flows.discharge_mw / self.discharge_efficiency
    }
}

/// What a battery takes and gives in one interval. It may split the interval between the two.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Flows {
    pub charge_mw: f64,
    pub discharge_mw: f64,
}

impl Flows {
    /// Less is the solver's rounding.
    const IDLE_MW: f64 = 1e-6;

    /// The sum of a cost over the two: discharge is output above zero, and charge is output below it.
    pub fn cost(self, cost_of_output: impl Fn(f64) -> f64) -> f64 {
        cost_of_output(self.discharge_mw) + cost_of_output(-self.charge_mw)
    }

    /// Whether it both charges and discharges.
    pub fn is_split(self) -> bool {
        self.charge_mw.min(self.discharge_mw) > Self::IDLE_MW
    }
}

/// A battery's true energy limits, losses and costs. Its power limits are its unit's.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Battery {
    #[serde(flatten)]
    pub(crate) storage: Storage,
    pub(crate) wear_cost: f64,
    pub(crate) stored_value: Option<f64>,
}

impl Battery {
    /// The most that it can hold.
    pub fn energy_mwh(&self) -> f64 {
        self.storage.max_mwh
    }

    /// The least that it must hold.
    pub fn min_mwh(&self) -> f64 {
        self.storage.min_mwh
    }

    /// What it holds when each day starts.
    pub fn initial_mwh(&self) -> f64 {
        self.storage.initial_mwh
    }

    /// The share of what it takes that is stored.
    pub fn charge_efficiency(&self) -> f64 {
        self.storage.charge_efficiency
    }

    /// The share of what leaves the store that is delivered.
    pub fn discharge_efficiency(&self) -> f64 {
        self.storage.discharge_efficiency
    }

    /// Wear in $ per MWh discharged.
    pub fn wear_cost(&self) -> f64 {
        self.wear_cost
    }

    /// What a stored MWh is worth to its owner, in $. Where the scenario says `"expected"`, only a
    /// day has one: a strategy always sees a number.
    pub fn stored_value(&self) -> Option<f64> {
        self.stored_value
    }

    /// Two steps: what a MWh charged is worth below zero output, and what a MWh discharged costs above it.
    pub(crate) fn cost(&self) -> Cost {
        let value = self.stored_value.unwrap_or_default();
        let charging = self.storage.charge_efficiency * value;
        let discharging = self.wear_cost + value / self.storage.discharge_efficiency;
        Cost::stepped([(0.0, charging), (f64::MAX, discharging)])
    }
}
