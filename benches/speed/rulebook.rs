//! What a rulebook costs on a day when every offer passes the conduct test.

use crate::harness::Target::AtMost;
use crate::harness::{Bench, Result};

pub fn typical(bench: &mut Bench) -> Result<()> {
    let markets = [("one-zone", Some("one-zone".into())), ("isone8", bench.shared("cases/isone8.toml"))];
    for (name, scenario) in markets {
        let Some(scenario) = scenario else { continue };
        // A study plays each sample's expected day once, however many days it has.
        let under = |rulebook| [scenario.as_str(), "--warm-up", "--rulebook", rulebook];
        let [bare, ruled] = bench.best_days([&under("none"), &under("typical")])?;
        bench.heading(name, &format!("{:.3} ms for a bare day", 1e3 * bare));
        bench.judge("time under the typical rulebook", ruled / bare, AtMost(1.3));
    }
    Ok(())
}
