//! Builds a market in code, seats a strategy that captures data, and reads the result in memory.
//!
//! ```sh
//! cargo run --release --example market_in_code
//! ```

use std::sync::Arc;

use serde_json::json;
use truebid::{Bid, BoxError, Experiment, Morning, Registry, RunOptions, ScenarioSource, Strategy};

/// Replays recorded markups, one a day.
struct Replay {
    markups: Arc<[f64]>,
    day: usize,
}

impl Strategy for Replay {
    fn try_bid(&mut self, _: &mut Morning<'_>) -> Result<Bid, BoxError> {
        let markup = self.markups.get(self.day).ok_or("the record has run out")?;
        self.day += 1;
        Ok(Bid::truthful().with_markup(*markup))
    }
}

fn main() -> truebid::Result<()> {
    let markups: Arc<[f64]> = [0.0, 0.1, 0.3].into();
    let registry = Registry::default().with_strategy("replay", "replays recorded markups", &[], move |_| {
        Ok(Box::new(Replay { markups: Arc::clone(&markups), day: 0 }))
    });

    // The keys are those of a scenario file, and so are the checks.
    let market = json!({
        "market": { "window": 2 },
        "demand": { "mw": [420, 590, 590] },
        "generator": [
            { "name": "coal", "capacity_mw": 500, "cost": 25 },
            { "name": "gas", "capacity_mw": 500, "ramp_mw_per_hour": 50, "cost": 30 },
        ],
        "strategies": { "gas": { "kind": "replay" } },
    });

    let mut options = RunOptions::default();
    options.days = 3;
    let results = Experiment::new(ScenarioSource::data("two-plants", market)?)
        .registry(registry)
        .on_progress(|progress| eprintln!("{:.0}% done", 100.0 * progress.fraction))
        .run(options)?;

    println!("{}", results.conclusion().headline);
    println!("Consumers bear {:?}", results.table("market")?.numbers("consumer_cost")?);
    Ok(())
}

#[test]
fn it_runs() {
    main().unwrap();
}
