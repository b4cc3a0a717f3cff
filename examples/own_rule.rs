//! Tests a new pricing rule against the usual two: does it pay a generator to lie under it?
//!
//! ```sh
//! cargo run --release --example own_rule
//! ```

use truebid::{Experiment, IntervalPrices, Registry, RespondOptions};

fn main() -> truebid::Result<()> {
    // Halfway between LMP and TLMP: each unit is paid half of its ramp prices.
    let share = 0.5;
    let registry = Registry::default().with_scheme("half", "LMP plus half the ramp prices", move |window| {
        let mut prices = IntervalPrices::uniform(window, |bus| window.lmp(bus, 0));
        for (unit, price) in prices.unit.iter_mut().enumerate() {
            *price += share * (window.ramp_price(unit, 1) - window.ramp_price(unit, 0));
        }
        Ok(prices)
    })?;

    let mut options = RespondOptions::default();
    options.agent = Some("G3".into());
    let results =
        Experiment::new("price-taker").registry(registry).rules(["lmp+loc", "half+loc", "tlmp"]).run(options)?;

    let table = results.table("responses")?;
    let labels = table.texts("rule")?.into_iter().zip(table.texts("stance")?);
    for ((rule, stance), gain) in labels.zip(table.numbers("gain")?) {
        println!("{rule:9} {stance:12} gains ${gain:.2}");
    }
    Ok(())
}

#[test]
fn it_runs() {
    main().unwrap();
}
