//! One day of the per-interval logs.

use crate::error::{Error, Result};
use crate::market::Rule;
use crate::report::chart::Scale;
use crate::report::folder::{Folder, Named, entry};

/// A longer day is cut short, since its steps would be too narrow to see. This is two weeks of hours.
pub(super) const MOST_INTERVALS: u64 = 336;

pub(super) struct Day {
    pub number: u64,
    minutes: f64,
    /// Never empty. Each has the same units and intervals.
    pub outcomes: Vec<Outcome>,
}

/// The day under one rule.
pub(super) struct Outcome {
    pub rule: Rule,
    pub units: Named<Unit>,
    pub system: Vec<System>,
}

/// By interval.
#[derive(Default)]
pub(super) struct Unit {
    pub mw: Vec<f64>,
    pub lmp: Vec<f64>,
    pub price: Vec<f64>,
    /// Whether the step into the interval is at the upward limit, and at the downward one.
    pub at_limit: Vec<[bool; 2]>,
    /// Over the day, in $. What drawing power is worth counts as a cost too.
    pub cost: f64,
    /// Empty unless it is a battery.
    pub storage: Vec<Stored>,
}

/// A battery in one interval.
pub(super) struct Stored {
    pub charge_mw: f64,
    pub discharge_mw: f64,
    pub stored_mwh: f64,
    pub charge_price: f64,
    pub is_split: bool,
}

impl Unit {
    /// How far its pay is from the LMP, in $/h summed over the intervals.
    pub fn pay_off_lmp(&self) -> f64 {
        self.price.iter().zip(&self.lmp).zip(&self.mw).map(|((price, lmp), mw)| ((price - lmp) * mw).abs()).sum()
    }
}

/// All buses in one interval.
#[derive(Default)]
pub(super) struct System {
    pub demand_mw: f64,
    pub buses: usize,
    pub price_range: (f64, f64),
    weighted_prices: f64,
    weights: f64,
}

impl System {
    fn add(&mut self, demand_mw: f64, price: f64) {
        // An interval without demand still gets a price.
        let weight = demand_mw.max(1e-9);
        let (low, high) = if self.buses == 0 { (price, price) } else { self.price_range };
        self.price_range = (low.min(price), high.max(price));
        self.buses += 1;
        self.demand_mw += demand_mw;
        self.weighted_prices += weight * price;
        self.weights += weight;
    }

    /// The mean over buses, weighted by their demand.
    pub fn price(&self) -> f64 {
        (self.weighted_prices / self.weights).max(self.price_range.0).min(self.price_range.1)
    }
}

impl Day {
    /// The logs run day by day, so nothing past this one is read.
    pub fn read(folder: &Folder<'_>, rules: &[Rule], number: u64, minutes: f64) -> Result<Self> {
        let names: Vec<String> = rules.iter().map(Rule::to_string).collect();
        let blank = |&rule| Outcome { rule, units: Named::new(), system: Vec::new() };
        let mut outcomes: Vec<Outcome> = rules.iter().map(blank).collect();
        let columns = [
            "day",
            "interval",
            "rule",
            "generator",
            "delivered_mw",
            "lmp",
            "price",
            "cost",
            "ramp_limit",
            "charge_mw",
            "discharge_mw",
            "stored_mwh",
            "charge_price",
            "split",
        ];
        folder.read_while("intervals.csv", columns, |row| {
            let [day, interval, rule, name, mw, lmp, price, cost, limit, battery @ ..] = row;
            let day = day.count()?;
            if day == number && interval.count()? <= MOST_INTERVALS {
                let unit = entry(&mut outcomes[rule.place_in(&names)?].units, name.text());
                unit.mw.push(mw.number()?);
                unit.lmp.push(lmp.number()?);
                unit.price.push(price.number()?);
                unit.at_limit.push(["up", "down"].map(|side| limit.text() == side));
                unit.cost += cost.number()? * mw.number()?.signum();
                let [charge, discharge, stored, charge_price, split] = battery;
                if let Some(stored_mwh) = stored.optional()? {
                    unit.storage.push(Stored {
                        charge_mw: charge.number()?,
                        discharge_mw: discharge.number()?,
                        stored_mwh,
                        charge_price: charge_price.number()?,
                        is_split: split.is_set(),
                    });
                }
            }
            Ok(day <= number)
        })?;
        let columns = ["day", "rule", "interval", "demand_mw", "price"];
        folder.read_while("buses.csv", columns, |[day, rule, interval, demand, price]| {
            let day = day.count()?;
            if day == number && interval.count()? <= MOST_INTERVALS {
                let system = &mut outcomes[rule.place_in(&names)?].system;
                if interval.count()? > system.len() as u64 {
                    system.push(System::default());
                }
                let (demand, price) = (demand.number()?, price.number()?);
                system.last_mut().into_iter().for_each(|system| system.add(demand, price));
            }
            Ok(day <= number)
        })?;

        let (units, intervals) = (outcomes[0].units.len(), outcomes[0].system.len());
        let is_whole = |outcome: &Outcome| {
            (outcome.units.len(), outcome.system.len()) == (units, intervals)
                && outcome
                    .units
                    .values()
                    .all(|unit| unit.mw.len() == intervals && [0, intervals].contains(&unit.storage.len()))
        };
        if intervals == 0 || !outcomes.iter().all(is_whole) {
            let why = format!("intervals.csv and buses.csv lack part of day {number}. Run the study again");
            return Err(Error::input(why).at(folder.path.display()));
        }
        Ok(Self { number, minutes, outcomes })
    }

    /// The day under TLMP, or else under the first rule.
    pub fn under_tlmp(&self) -> &Outcome {
        self.outcomes.iter().find(|outcome| outcome.rule.scheme == Rule::TLMP.scheme).unwrap_or(&self.outcomes[0])
    }

    pub fn hours(&self) -> f64 {
        self.minutes / 60.0
    }

    pub fn time_axis(&self) -> Scale {
        let ends = [0.5, self.outcomes[0].system.len() as f64 + 0.5];
        Scale::covering(&format!("Interval ({} minutes each)", self.minutes), ends).whole().tight()
    }
}
