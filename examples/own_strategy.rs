//! The whole `truebid` command, with one more kind of strategy.
//!
//! ```sh
//! cargo run --release --example own_strategy -- tournament duck-3 --entrants markup,examples/climber.toml
//! ```

use std::process::ExitCode;

use truebid::{Bid, Evening, Kind, Morning, Registry, SettingError, Settings, Strategy};

/// Moves its markup one step a day, and turns back whenever its profit falls.
struct Climber {
    step: f64,
    markup: f64,
    last_profit: Option<f64>,
}

impl Strategy for Climber {
    fn bid(&mut self, _: &mut Morning<'_>) -> Bid {
        Bid::truthful().with_markup(self.markup)
    }

    fn learn(&mut self, evening: &Evening<'_>) {
        if self.last_profit.replace(evening.profit).is_some_and(|last| evening.profit < last) {
            self.step = -self.step;
        }
        self.markup = (self.markup + self.step).clamp(-0.5, 2.0);
    }

    fn is_random(&self) -> bool {
        false
    }
}

fn build(settings: &Settings<'_>) -> Result<Box<dyn Strategy>, SettingError> {
    let step = settings.number("step", 0.02, 0.0..=1.0)?;
    Ok(Box::new(Climber { step, markup: 0.0, last_profit: None }))
}

fn main() -> ExitCode {
    let climber = Kind::new("climber", "moves its markup while its profit does not fall", &["step"], build);
    truebid::run_command_line(Registry::default().with(climber))
}
