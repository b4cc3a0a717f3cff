//! A bidder that folds its ramping opportunity cost into its offer, from past prices.

use serde::{Deserialize, Serialize};

use super::{Evening, Kind, Morning, SettingError, Settings, Strategy, UnitDay};
use crate::error::BoxError;
use crate::model::{Bid, Generator, Parameter};

pub(super) const KIND: Kind = Kind::new(
    "opportunity-cost",
    "folds what its ramp limits cost it on past days into its offer",
    &["weight", "learning_rate"],
    build,
);

/// A step this close to a ramp limit is at it.
const AT_LIMIT_MW: f64 = 1e-6;

#[derive(Serialize, Deserialize)]
struct OpportunityCost {
    weight: f64,
    learning_rate: f64,
    days: f64,
    /// By interval, in $/MWh. Empty before the first evening.
    costs: Vec<f64>,
}

fn build(settings: &Settings<'_>) -> Result<Box<dyn Strategy>, SettingError> {
    Ok(Box::new(OpportunityCost {
        weight: settings.number("weight", 1.0, 0.0..=100.0)?,
        learning_rate: settings.number("learning_rate", 0.2, 0.0..=1.0)?,
        days: 0.0,
        costs: Vec::new(),
    }))
}

/// What one more MW in each interval would have lost the unit later on, through the ramp limits that held it.
fn later_losses(unit: &Generator, day: &UnitDay<'_>, hours: f64) -> Vec<f64> {
    let mw = day.delivered_mw;
    let ramp = unit.ramp_mw_per_hour.per_interval(hours);
    let mut losses = vec![0.0; mw.len()];
    for next in (1..mw.len()).rev() {
        let step = mw[next] - mw[next - 1];
        let loss = unit.marginal_cost(mw[next]) - day.own_price[next] + losses[next];
        let is_held = if loss < 0.0 { step >= ramp.up - AT_LIMIT_MW } else { -step >= ramp.down - AT_LIMIT_MW };
        losses[next - 1] = if is_held { loss } else { 0.0 };
    }
    losses
}

impl Strategy for OpportunityCost {
    fn bid(&mut self, _: &mut Morning<'_>) -> Bid {
        let (low, high) = Parameter::Adder.domain();
        let in_cents = |cost: &f64| ((self.weight * cost * 100.0).round() / 100.0).clamp(low, high);
        Bid::truthful().with_adders(self.costs.iter().map(in_cents).collect())
    }

    fn learn(&mut self, evening: &Evening<'_>) {
        self.days += 1.0;
        let rate = self.learning_rate.max(1.0 / self.days);
        // A battery has no ramp limit, and its cost is not its output's alone.
        let generates = |unit: &Generator| unit.capacity_mw() > 0.0 && !unit.is_battery();
        let capacity: f64 = evening.units.iter().filter(|unit| generates(unit)).map(Generator::capacity_mw).sum();
        self.costs.iter_mut().for_each(|cost| *cost *= 1.0 - rate);
        for (unit, day) in evening.units.iter().zip(evening.days).filter(|(unit, _)| generates(unit)) {
            let losses = later_losses(unit, day, evening.interval_hours);
            self.costs.resize(losses.len(), 0.0);
            let share = rate * unit.capacity_mw() / capacity;
            self.costs.iter_mut().zip(losses).for_each(|(cost, loss)| *cost += share * loss);
        }
    }

    fn is_random(&self) -> bool {
        false
    }

    fn save(&self) -> Option<String> {
        serde_json::to_string(self).ok()
    }

    fn restore(&mut self, saved: &str) -> Result<(), BoxError> {
        *self = serde_json::from_str(saved)?;
        Ok(())
    }
}
