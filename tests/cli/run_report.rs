//! The charts that show why a run paid what it did.

use crate::support::Sandbox;

fn page(study: &str) -> String {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("{study} --out out"));
    sandbox.read("out/report.html")
}

/// A table row with these cells, of which all but the first are numbers.
fn row(first: &str, numbers: &[&str]) -> String {
    let numbers: String = numbers.iter().map(|number| format!("<td class=\"n\">{number}</td>")).collect();
    format!("<tr><td>{first}</td>{numbers}</tr>")
}

#[test]
fn example_two_tells_of_the_demand_that_never_came() {
    let page = page("run example-2 --log windows");
    assert!(page.contains("foresaw 600 MW for the next, and held G2 at 50 MW so that it could ramp up to 100"));
    assert!(page.contains("Demand came to 590 MW, and the unit ran at 90"));
    assert!(page.contains(&row("G2", &["1", "25.00", "5.00", "0.00", "30.00"])));
}

#[test]
fn a_one_shot_ramp_is_paid_ahead_and_given_back() {
    let page = page("run example-1 --log windows");
    assert!(page.contains(&row("G2", &["1", "25.00", "5.00", "0.00", "30.00"])));
    assert!(page.contains(&row("G2", &["2", "35.00", "0.00", "-5.00", "30.00"])));
    assert!(!page.contains("foresaw"));
}

#[test]
fn without_the_log_of_windows_the_page_names_it() {
    let page = page("run example-2");
    assert!(page.contains("--log windows") && !page.contains("Forecasts and plans"));
}

#[test]
fn a_battery_that_burns_energy_is_flagged() {
    let truthful = page("run battery-day");
    assert!(truthful.contains("Stored energy") && !truthful.contains("both in one interval"));
    let burning = page("run battery-day --set strategies.Battery={adder=900}");
    assert!(burning.contains("both in one interval") && burning.contains("It both charges and discharges in"));
}
