//! The public library, against the command.

use truebid::{Bid, Market, Morning, Registry, Scenario, Strategy};

use crate::support::{Sandbox, assert_near, numbers};

struct TenPercent;

impl Strategy for TenPercent {
    fn bid(&mut self, _: &mut Morning<'_>) -> Bid {
        Bid::truthful().with_markup(0.1)
    }
}

#[test]
fn a_market_plays_the_days_of_run() {
    let (sandbox, registry, learner) = (Sandbox::new(), Registry::default(), "strategies.peaker=bandit");
    let markup = "strategies.coal={markup=0.1}";
    sandbox.run(&format!("run duck-noisy --rules tlmp --days 5 --seed 7 --set {learner} --set {markup} --out out"));
    let [intervals, profits, totals] =
        ["intervals", "profits", "market"].map(|name| sandbox.rows(&format!("out/{name}.csv")));
    let scenario = Scenario::load_with("duck-noisy", &[learner], &registry).unwrap();
    let mut market = Market::new(scenario, "tlmp", 7, registry).unwrap();
    market.seat("coal", Box::new(TenPercent)).unwrap();
    for number in 1..=5 {
        let (day, number) = (market.play(number).unwrap(), number.to_string());
        let cells = [("day", &number[..]), ("generator", "coal")];
        assert_near(day.price("coal").unwrap(), &numbers(&intervals, &cells, "price"), 1e-5);
        assert_near(day.delivered_mw("coal").unwrap(), &numbers(&intervals, &cells, "delivered_mw"), 1e-5);
        assert_near(&[day.profit("coal").unwrap()], &numbers(&profits, &cells, "profit"), 1e-5);
        assert_near(&[day.consumer_payment()], &numbers(&totals, &cells[..1], "consumer_payment"), 1e-5);
    }
}

#[test]
fn unknown_names_and_impossible_bids_are_errors() {
    let open = |rule| Market::new(Scenario::load("example-1").unwrap(), rule, 1, Registry::default());
    assert!(open("lpm").err().unwrap().to_string().contains("tlmp"));
    let mut market = open("lmp").unwrap();
    assert!(market.hold("G9", &Bid::truthful()).unwrap_err().to_string().contains("G1, G2"));
    assert!(market.hold("G1", &Bid::truthful().with_adder(f64::NAN)).is_err());
    assert!(market.play(0).is_err());
    assert!(market.play(1).unwrap().price("G9").is_err());
}
