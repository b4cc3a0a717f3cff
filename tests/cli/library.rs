//! The public library, against the command.

use truebid::{Bid, Experiment, Market, Morning, Registry, RunLog, RunOptions, Scenario, ScenarioSource, Strategy};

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

#[test]
fn a_study_in_memory_saves_the_commands_folder() {
    let sandbox = Sandbox::new();
    sandbox.run("run one-zone --days 3 --seed 4 --set market.window=3 --out command");
    let mut options = RunOptions::default();
    options.days = 3;
    let mut last = None;
    let results = Experiment::new(ScenarioSource::from("one-zone").set("market.window=3"))
        .seed(4)
        .on_progress(|progress| last = Some(progress.fraction))
        .run(options)
        .unwrap();
    assert_eq!(last, Some(1.0));
    results.save(sandbox.path("library"), false).unwrap();
    sandbox.assert_same_folders("command", "library");
}

#[test]
fn a_study_stops_when_asked_and_an_endless_one_never_starts() {
    let mut options = RunOptions::default();
    options.days = 10_000_000;
    options.log = RunLog::Days;
    assert!(Experiment::new("one-zone").cancel_when(|| true).run(options).unwrap_err().is_cancelled());

    let sweep = format!("sweep duck-3 --days 10000000 --vary forecast.sigma={0} --vary demand.noise={0}", levels(40));
    Sandbox::new().refuse(&sweep, &["market days", "the limit is"]);
}

fn levels(count: u32) -> String {
    (0..count).map(|level| (f64::from(level) / 1e3).to_string()).collect::<Vec<_>>().join(",")
}
