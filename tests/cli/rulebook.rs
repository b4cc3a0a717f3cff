//! The rulebook, on markets small enough to work by hand.

use std::sync::mpsc::{Sender, channel};

use truebid::{Bid, Evening, Market, Morning, Registry, ScenarioSource, Strategy};

use crate::support::{Sandbox, assert_near, numbers};

/// Cheap is full, and Dear sets the price with 50 MW until Backstop undercuts it.
const MARKET: &str = r#"
format = 1
demand.mw = [150, 150]
generator = [
    { name = "Cheap", capacity_mw = 100, cost = 20 },
    { name = "Dear", capacity_mw = 100, cost = 40 },
    { name = "Backstop", capacity_mw = 100, cost = 2000 },
]
"#;

fn market() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("m.toml", MARKET);
    sandbox
}

/// The first interval's price, and whether each unit was mitigated.
fn play(sandbox: &Sandbox, flags: &str) -> (f64, Vec<f64>) {
    sandbox.run(&format!("run m.toml --rules lmp {flags} --out out --overwrite"));
    (sandbox.rows("out/buses.csv")[0].number("price"), numbers(&sandbox.rows("out/profits.csv"), &[], "mitigated"))
}

#[test]
fn a_unit_is_mitigated_only_when_it_fails_both_tests_and_equality_passes() {
    let sandbox = market();
    let lie = |adder: f64, more: &str| {
        play(&sandbox, &format!("--rulebook typical --set strategies.Dear.adder={adder} {more}"))
    };
    assert_eq!(lie(100.0, ""), (140.0, vec![0.0; 3]));
    assert_eq!(lie(101.0, ""), (40.0, vec![0.0, 1.0, 0.0]));
    let lenient = "--set mitigation.impact_adder=120 --set mitigation.impact_markup=none";
    assert_eq!(lie(120.0, lenient), (160.0, vec![0.0; 3]));
    assert_eq!(lie(121.0, lenient).0, 40.0);
    // The cap holds the offer at 1,000, and leaves Backstop's true cost above it alone.
    assert_eq!(lie(5000.0, "--set mitigation=none"), (1000.0, vec![0.0; 3]));
}

#[test]
fn a_portfolio_is_mitigated_unit_by_unit() {
    // A markup of 2.6 adds 52 to Cheap's cost, which passes, and 104 to Dear's.
    let owned = "--set generator.Cheap.owner=A --set generator.Dear.owner=A --set strategies.A.markup=2.6";
    let flags = format!("--rulebook typical --set mitigation.impact_adder=50 {owned}");
    assert_eq!(play(&market(), &flags), (72.0, vec![0.0, 1.0, 0.0]));
}

#[test]
fn forward_sales_return_most_of_a_raised_price_to_consumers_under_every_scheme() {
    let sandbox = market();
    let rules = "lmp,tlmp,pmp,cmp,mlmp,cimp,frp";
    sandbox.run(&format!("run m.toml --rulebook typical --set strategies.Dear.adder=10 --rules {rules} --out out"));
    let (market, profits) = (sandbox.rows("out/market.csv"), sandbox.rows("out/profits.csv"));
    assert_near(&numbers(&market, &[], "forward"), &[-0.9 * 300.0 * 10.0; 7], 1e-3);
    assert_near(&numbers(&market, &[], "consumer_cost"), &[300.0 * 41.0; 7], 1e-3);
    assert_near(&numbers(&profits, &[("generator", "Dear")], "profit"), &[100.0; 7], 1e-3);
}

#[test]
fn a_price_takers_forward_is_worked_out_at_the_truthful_prices() {
    let sandbox = market();
    sandbox.run("respond m.toml --rulebook typical --agent Dear --rules lmp --try adder=10 --out out");
    let gain = |stance| numbers(&sandbox.rows("out/responses.csv"), &[("stance", stance)], "gain");
    assert_near(&[gain("price-taker"), gain("price-maker")].concat(), &[0.0, 100.0], 1e-6);
}

/// Bids its adders in turn, and passes on what it learns.
struct Reporter(Vec<f64>, Sender<(f64, bool)>);

impl Strategy for Reporter {
    fn bid(&mut self, _: &mut Morning<'_>) -> Bid {
        Bid::truthful().with_adder(self.0.remove(0))
    }

    fn remembers(&self) -> bool {
        true
    }

    fn learn(&mut self, evening: &Evening<'_>) {
        self.1.send((evening.profit, evening.mitigated)).unwrap();
    }
}

#[test]
fn a_learner_is_rewarded_net_of_its_forward_sales_and_told_of_mitigation() {
    let scenario = ScenarioSource::toml("m", MARKET).rulebook("typical").load(&Registry::default()).unwrap();
    let (mut market, (sender, lessons)) = (Market::new(scenario, "lmp", 1, Registry::default()).unwrap(), channel());
    market.seat("Dear", Box::new(Reporter(vec![10.0, 500.0], sender))).unwrap();
    for (day, profit, mitigated) in [(1, 100.0, false), (2, 0.0, true)] {
        market.play(day).unwrap();
        let lesson = lessons.try_recv().unwrap();
        assert!((lesson.0 - profit).abs() < 1e-6 && lesson.1 == mitigated, "day {day}: {lesson:?}");
    }
}

#[test]
fn the_expected_start_does_not_follow_the_bid() {
    let sandbox = market();
    let first_output = |start: &str| {
        let slow = "--set generator.Cheap.ramp_mw_per_hour=10 --set strategies.Cheap.adder=100";
        play(&sandbox, &format!("{slow} --set market.start={start}"));
        sandbox.rows("out/intervals.csv")[0].number("dispatch_mw")
    };
    assert_eq!([first_output("free"), first_output("expected")], [50.0, 90.0]);
}

#[test]
fn set_overrides_the_flag_which_overrides_the_scenario_which_overrides_the_rulebook_it_names() {
    let sandbox = market();
    sandbox.write("m.toml", format!("{MARKET}rulebook = 'named.toml'\nstrategies.Dear.adder = 500\noffers.cap = 90"));
    sandbox.write("named.toml", "[offers]\ncap = 80");
    sandbox.write("flag.toml", "[offers]\ncap = 70");
    let flags = ["--set offers.cap=60 --rulebook flag.toml", "--rulebook flag.toml", ""];
    assert_eq!(flags.map(|flags| play(&sandbox, flags).0), [60.0, 70.0, 90.0]);
    sandbox.write("m.toml", format!("{MARKET}rulebook = 'named.toml'\nstrategies.Dear.adder = 500"));
    assert_eq!(["", "--rulebook none"].map(|flags| play(&sandbox, flags).0), [80.0, 540.0]);
}

#[test]
fn a_senseless_rulebook_is_refused_by_its_key() {
    let sandbox = market();
    for (text, words) in [
        ("[offers]\ncap = 10\nfloor = 20", &["book.toml, line 3", "floor = 20", "cap = 10"][..]),
        ("[market]\nforward_share = 90", &["line 2", "forward_share = 90", "write 0.9"]),
        ("[offers]\nleast_ramp_share = -0.1", &["least_ramp_share", "from 0 to 1"]),
        ("[offers]\nleast_capacity_share = 1.5", &["least_capacity_share"]),
        ("[mitigation]\nconduct_ader = 1", &["conduct_ader", "Did you mean \"conduct_adder\""]),
        ("[mitigation]\nimpact_markup = -1", &["impact_markup"]),
        ("[market]\nstart = 'fixed'", &["start", "\"expected\""]),
        ("[demand]\nnoise = 0.1", &["unknown rulebook key \"demand\""]),
    ] {
        sandbox.write("book.toml", text);
        sandbox.refuse("run m.toml --rulebook book.toml", words);
    }
    sandbox.refuse("run m.toml --rulebook typicl", &["--rulebook typicl", "Did you mean \"typical\""]);
}

#[test]
fn a_day_does_not_depend_on_which_thread_played_its_expected_day() {
    let sandbox = market();
    sandbox.write("load.csv", "sample,system\n1,150\n1,120\n2,90\n2,170\n3,190\n3,60\n");
    let flags = "--set demand.file=load.csv --set demand.noise=0.02 --set generator.Dear.ramp_mw_per_hour=80";
    for threads in [1, 2] {
        let lie = "--rulebook typical --set strategies.Dear.adder=150 --days 100";
        sandbox.run(&format!("run m.toml {flags} {lie} --threads {threads} --out {threads}"));
    }
    sandbox.assert_same_folders("1", "2");
}

#[test]
fn the_impact_is_judged_on_each_sample_anew() {
    let sandbox = market();
    // Dear sets the price on the first sample, and is not needed on the second.
    sandbox.write("load.csv", "sample,system\n1,150\n2,90\n");
    sandbox.run("run m.toml --set demand.file=load.csv --rulebook typical --set strategies.Dear.adder=150 --days 4 --rules lmp --out out");
    assert_eq!(numbers(&sandbox.rows("out/profits.csv"), &[("generator", "Dear")], "mitigated"), [1.0, 0.0, 1.0, 0.0]);
}

#[test]
fn random_markets_are_audited_under_a_rulebook() {
    let sandbox = Sandbox::new();
    sandbox.run("verify --random 12 --rulebook typical --claims theorem-2,revenue-adequacy,theorem-4 --out out");
    assert!(sandbox.read("out/verdicts.csv").contains("The rulebook puts out of scope"));
    assert!(sandbox.read("out/witnesses/revenue-adequacy.toml").contains("forward_share = 0.9"));
    sandbox.refuse("verify --random 1 --rulebook typicl", &["Did you mean \"typical\""]);
}

#[test]
fn one_zone_has_binding_ramps_and_hardly_any_scarcity() {
    let sandbox = Sandbox::new();
    sandbox.run("run one-zone --days 300 --rules lmp+loc --log days --out out");
    let days = sandbox.rows("out/market.csv");
    assert!(days.iter().filter(|day| day.number("shortage_mwh") + day.number("surplus_mwh") > 0.0).count() < 3);
    assert!(days.iter().filter(|day| day.number("loc") > 1.0).count() > 150);
}
