//! A battery in a window. It charges `c ≥ 0` and discharges `d ≥ 0`, and its device's output is `d − c`.
//!
//! ```text
//! c/charge_mw + d/discharge_mw ≤ 1
//! E_s = E_s−1 + hours·(ηC·c_s − d_s/ηD)      (ν_s)
//! min_mwh ≤ E_s ≤ max_mwh
//! ```

use serde::{Deserialize, Serialize};

use super::tolerance::{max, min};
use crate::model::{Flows, Storage};

/// What ties a battery's intervals together. Its power limits and prices are its device's offers.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Battery {
    pub device: usize,
    pub storage: Storage,
    /// What it holds just before the window.
    pub start_mwh: f64,
    /// The length of an interval.
    pub hours: f64,
}

/// A battery's offer in one interval, at a cost of `offer·d − bid·c + slope·(c² + d²)/2`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct BatteryOffer {
    pub charge_mw: f64,
    pub discharge_mw: f64,
    /// What it would pay for the first MWh charged. It may be above `offer`.
    pub bid: f64,
    /// What it asks for the first MWh discharged.
    pub offer: f64,
    pub slope: f64,
}

/// A battery's part of a solution, in one interval.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct BatteryState {
    pub flows: Flows,
    /// At the interval's end.
    pub stored_mwh: f64,
    /// ν: the value of one more stored MWh.
    pub energy_price: f64,
}

impl BatteryOffer {
    /// The offered cost in $/h.
    pub fn cost(&self, Flows { charge_mw, discharge_mw }: Flows) -> f64 {
        (self.offer + self.slope * discharge_mw / 2.0) * discharge_mw
            - (self.bid - self.slope * charge_mw / 2.0) * charge_mw
    }

    /// The marginal bid and the marginal offer at `flows`.
    #[inline]
    pub fn margins(&self, flows: Flows) -> (f64, f64) {
        (self.bid - self.slope * flows.charge_mw, self.offer + self.slope * flows.discharge_mw)
    }

    /// The same offer, with the energy that it stores and spends valued at `energy_price`.
    #[inline]
    pub fn with_energy_price(self, storage: &Storage, energy_price: f64) -> Self {
        Self {
            bid: self.bid + storage.charge_efficiency * energy_price,
            offer: self.offer + energy_price / storage.discharge_efficiency,
            ..self
        }
    }

    /// The power that `flows` leave unused, in MW of the smaller limit. Negative past the limits.
    pub fn spare_mw(&self, flows: Flows) -> f64 {
        let spare_charge = self.charge_mw - flows.charge_mw;
        let spare_discharge = self.discharge_mw - flows.discharge_mw;
        match (self.charge_mw > 0.0, self.discharge_mw > 0.0) {
            (true, true) => {
                let share = spare_charge / self.charge_mw - flows.discharge_mw / self.discharge_mw;
                share * min(self.charge_mw, self.discharge_mw)
            }
            (true, false) => spare_charge,
            (false, _) => spare_discharge,
        }
    }

    /// The bus prices at which `flows` are the best in this interval alone. At a limit, one end is infinite.
    pub fn supporting_prices(&self, flows: Flows, tolerance: f64) -> (f64, f64) {
        let (bid, offer) = self.margins(flows);
        // At this price, time spent charging earns as much as time spent discharging.
        let parity = (self.charge_mw * bid + self.discharge_mw * offer) / (self.charge_mw + self.discharge_mw);
        let has_spare = self.spare_mw(flows) > tolerance;
        let (mut low, mut high) = (f64::NEG_INFINITY, f64::INFINITY);
        if flows.discharge_mw > tolerance {
            low = max(offer, parity);
        }
        if flows.charge_mw > tolerance {
            high = min(bid, parity);
        }
        if has_spare && self.charge_mw > 0.0 {
            low = max(low, bid);
        }
        if has_spare && self.discharge_mw > 0.0 {
            high = min(high, offer);
        }
        (low, high)
    }

    /// Flows with the least cost in this interval alone. Subtract the prices from the offer first.
    pub fn cheapest_flows(&self) -> Flows {
        let &Self { charge_mw, discharge_mw, bid, offer, slope } = self;
        let at_share = |share: f64| Flows { charge_mw: (1.0 - share) * charge_mw, discharge_mw: share * discharge_mw };
        // What a whole interval of each earns at the first MWh's margin.
        let charging = bid * charge_mw;
        let discharging = -offer * discharge_mw;
        if charging <= 0.0 && discharging <= 0.0 {
            return Flows::default();
        }
        if slope <= 0.0 {
            return at_share(if discharging > charging { 1.0 } else { 0.0 });
        }
        let apart = Flows {
            charge_mw: (bid / slope).clamp(0.0, charge_mw),
            discharge_mw: (-offer / slope).clamp(0.0, discharge_mw),
        };
        if charging <= 0.0 || discharging <= 0.0 || self.spare_mw(apart) >= 0.0 {
            return apart;
        }
        // The whole interval is used, and split where both earn the same at the margin.
        let share = ((discharging - charging) / slope + charge_mw.powi(2)) / (charge_mw.powi(2) + discharge_mw.powi(2));
        at_share(share.clamp(0.0, 1.0))
    }
}
