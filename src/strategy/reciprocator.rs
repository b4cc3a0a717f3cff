//! A trigger strategy: keeps its markup while prices stay high, and answers low ones with truthful days.

use serde::{Deserialize, Serialize};

use super::learning::Moments;
use super::{Evening, Kind, Morning, SettingError, Settings, Strategy};
use crate::error::BoxError;
use crate::model::{Bid, Parameter};

pub(super) const KIND: Kind = Kind::new(
    "reciprocator",
    "keeps its markup while prices stay high",
    &["markup", "premium", "punishment_days"],
    build,
);

#[derive(Serialize, Deserialize)]
struct Reciprocator {
    markup: f64,
    premium: f64,
    punishment_days: u64,
    truthful_days_left: u64,
    /// The mean public price on the days when it bid truthfully.
    benchmark: Moments,
}

fn build(settings: &Settings<'_>) -> Result<Box<dyn Strategy>, SettingError> {
    let punishment_days = settings.number("punishment_days", 3.0, 1.0..=1e7)?;
    if punishment_days.fract() != 0.0 {
        let message = format!("punishment_days = {punishment_days} is not whole. Use a whole number of days");
        return Err(SettingError::new("punishment_days", message));
    }
    Ok(Box::new(Reciprocator {
        markup: settings.number("markup", 0.25, 0.0..=Parameter::Markup.domain().1)?,
        premium: settings.number("premium", 0.05, 0.0..=1e3)?,
        punishment_days: punishment_days as u64,
        // The first day shows what a low price is.
        truthful_days_left: 1,
        benchmark: Moments::default(),
    }))
}

impl Strategy for Reciprocator {
    fn bid(&mut self, _: &mut Morning<'_>) -> Bid {
        Bid::truthful().with_markup(if self.truthful_days_left > 0 { 0.0 } else { self.markup })
    }

    fn learn(&mut self, evening: &Evening<'_>) {
        let low = self.benchmark.mean;
        if self.truthful_days_left > 0 {
            self.truthful_days_left -= 1;
            self.benchmark.add(evening.mean_price);
        } else if evening.mean_price < low + self.premium * low.abs() - 1e-9 {
            self.truthful_days_left = self.punishment_days;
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
