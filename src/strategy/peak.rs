//! An adder in the intervals of highest demand.

use super::{Kind, Morning, SettingError, Settings, Strategy};
use crate::model::{Bid, Parameter};

pub(super) const KIND: Kind =
    Kind::new("peak", "adds to its offer in the intervals of highest demand", &["adder", "peak_share"], build);

struct PeakAdder {
    adder: f64,
    share: f64,
}

fn build(settings: &Settings<'_>) -> Result<Box<dyn Strategy>, SettingError> {
    let (low, high) = Parameter::Adder.domain();
    let adder = settings.number("adder", 10.0, low..=high)?;
    Ok(Box::new(PeakAdder { adder, share: settings.number("peak_share", 0.25, 0.0..=1.0)? }))
}

impl Strategy for PeakAdder {
    fn bid(&mut self, morning: &mut Morning<'_>) -> Bid {
        let mut falling = morning.demand_mw().to_vec();
        falling.sort_by(|a, b| b.total_cmp(a));
        let peaks = (self.share * falling.len() as f64 - 1e-9).ceil() as usize;
        let Some(lowest_peak) = falling[..peaks].last() else { return Bid::truthful() };
        // Equal totals may differ in their last digits with the order of the buses.
        let adder = |mw: &f64| if *mw >= lowest_peak - 1e-6 { self.adder } else { 0.0 };
        Bid::truthful().with_adders(morning.demand_mw().iter().map(adder).collect())
    }

    fn remembers(&self) -> bool {
        false
    }

    fn is_random(&self) -> bool {
        false
    }
}
