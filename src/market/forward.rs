//! Forward sales: contracts for difference on a share of each unit's expected output.

use crate::model::{BusId, ExpectedDay, UnitId};

#[derive(Debug, Clone, Copy)]
pub(crate) struct ForwardSales<'a> {
    pub share: f64,
    /// Its outputs were sold at its LMPs.
    pub expected: &'a ExpectedDay,
}

impl ForwardSales<'_> {
    /// What consumers owe a unit, in $/h summed over the intervals, when demand at its bus pays `bus_prices`.
    pub fn difference(&self, unit: UnitId, bus: BusId, bus_prices: &[f64]) -> f64 {
        let sales = self.expected.output_mw.row(unit).iter().zip(self.expected.lmp.row(bus));
        self.share * sales.zip(bus_prices).map(|((mw, strike), price)| mw * (strike - price)).sum::<f64>()
    }
}
