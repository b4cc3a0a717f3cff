//! The pricing rules beside LMP and TLMP.

use crate::support::{Row, Sandbox, assert_near, numbers, project};

const EVERY_RULE: &str = "lmp,lmp+loc,lmp+mw,tlmp,tlmp+loc,tlmp+mw,pab,pab+mw,pmp,pmp+loc,pmp+mw,cmp,cmp+loc,cmp+mw,\
                          mlmp,mlmp+loc,mlmp+mw,cimp,cimp+loc,cimp+mw,frp,frp+loc,frp+mw";

/// A cheap unit behind a 100 MW line, and a dear, slow one at the load.
const TWO_BUSES: &str = "
format = 1
market.window = 2
demand.mw = { south = [110, 190, 190] }
forecast.table = [[200], [190]]
line = [{ from = 'north', to = 'south', reactance = 0.1, limit_mw = 100 }]
generator = [
    { name = 'G1', bus = 'north', capacity_mw = 500, cost = 25 },
    { name = 'G2', bus = 'south', capacity_mw = 500, cost = 30, ramp_mw_per_hour = 50, initial_mw = 50 },
]";

struct Logs {
    intervals: Vec<Row>,
    buses: Vec<Row>,
    profits: Vec<Row>,
    market: Vec<Row>,
}

impl Logs {
    fn of(arguments: &str) -> Self {
        Self::of_file("", arguments)
    }

    /// `arguments` may name the file `m.toml`, which holds `text`.
    fn of_file(text: &str, arguments: &str) -> Self {
        let sandbox = Sandbox::new();
        sandbox.write("m.toml", text);
        sandbox.run(&format!("run {arguments} --out out"));
        let [intervals, buses, profits, market] =
            ["intervals", "buses", "profits", "market"].map(|name| sandbox.rows(&format!("out/{name}.csv")));
        Self { intervals, buses, profits, market }
    }

    #[track_caller]
    fn assert_prices(&self, rule: &str, bus: &str, wanted: &[f64]) {
        assert_near(&numbers(&self.buses, &[("rule", rule), ("bus", bus)], "price"), wanted, 1e-4);
    }

    #[track_caller]
    fn assert_units(&self, rule: &str, column: &str, wanted: &[f64]) {
        assert_near(&numbers(&self.profits, &[("rule", rule)], column), wanted, 0.01);
    }
}

fn case(name: &str) -> String {
    format!("'{}'", project(&format!("tests/cases/{name}.toml")).display())
}

#[test]
fn example_2_gives_the_worked_values() {
    let logs = Logs::of("example-2 --rules pmp,cmp,cimp,mlmp+loc,pab");
    logs.assert_prices("pmp", "system", &[25.0, 35.0, 30.0]);
    logs.assert_prices("cmp", "system", &[25.0, 35.0, 30.0]);
    logs.assert_prices("cimp", "system", &[30.0, 30.0, 30.0]);
    // G2 sells 50 MW at 25, then 100 MW ahead at 35, buys 10 MW back at 30, and sells 90 MW at 30.
    logs.assert_units("mlmp+loc", "revenue", &[370.0 * 25.0 + 500.0 * 35.0 + 500.0 * 30.0, 7_150.0]);
    logs.assert_units("mlmp+loc", "uplift", &[0.0, 250.0]);
    logs.assert_units("pab", "revenue", &[1_370.0 * 25.0, 230.0 * 30.0]);
    logs.assert_prices("pab", "system", &[10_750.0 / 420.0, 15_200.0 / 590.0, 15_200.0 / 590.0]);
}

#[test]
fn cimp_is_the_slope_at_the_dispatch_however_near_the_next_kink_is() {
    let market = "format = 1
demand.mw = [100.05, 100.005, 100.0005, 100.00005, 100]
generator = [{ name = 'A', capacity_mw = 100, cost = 20 }, { name = 'B', capacity_mw = 100, cost = 30 }]";
    for solver in ["auto", "clarabel"] {
        let logs = Logs::of_file(market, &format!("m.toml --rules cimp --solver {solver}"));
        logs.assert_prices("cimp", "system", &[30.0, 30.0, 30.0, 30.0, 20.0]);
    }
}

#[test]
fn pay_as_bid_pays_the_offer_and_has_no_lost_opportunity_cost() {
    let logs = Logs::of("example-2 --rules pab+mw --set strategies.G2.adder=2 --set strategies.G2.slope=0.1");
    logs.assert_units("pab+mw", "profit", &[0.0, 2.0 * 230.0 + 0.05 * (50.0 * 50.0 + 2.0 * 90.0 * 90.0)]);
    assert!(logs.profits.iter().all(|row| row.has(&[("loc", ""), ("uplift", "0")])));
    Sandbox::new().refuse("run example-2 --rules pab+loc", &["pab+mw"]);
}

#[test]
fn without_a_lookback_pmp_is_lmp() {
    Logs::of("example-2 --rules pmp --set market.lookback=0").assert_prices("pmp", "system", &[25.0, 30.0, 30.0]);
}

#[test]
fn a_perfect_window_over_the_whole_day_gives_the_one_shot_lmp() {
    let logs = Logs::of("example-1 --set market.window=3 --rules lmp,pmp,cmp");
    logs.assert_prices("lmp", "system", &[25.0, 30.0, 30.0]);
    for rule in ["pmp", "cmp"] {
        logs.assert_prices(rule, "system", &[25.0, 35.0, 30.0]);
        logs.assert_units(rule, "loc", &[0.0, 0.0]);
    }
}

#[test]
fn with_a_perfect_forecast_and_no_limits_the_schemes_pay_what_lmp_pays() {
    for scenario in ["duck-3".into(), case("quadratic-2"), case("steps-1"), case("ties-3"), case("linear-0")] {
        let free = "--set system.ramp_scale=1000 --set forecast.sigma=0 --set demand.noise=0.03 --days 2";
        let logs = Logs::of(&format!("{scenario} {free} --rules lmp,pmp,cmp,mlmp,cimp"));
        for rule in ["pmp", "cmp", "mlmp", "cimp"] {
            logs.assert_units(rule, "revenue", &numbers(&logs.profits, &[("rule", "lmp")], "revenue"));
            let paid = |rule| numbers(&logs.market, &[("rule", rule)], "consumer_payment");
            assert_near(&paid(rule), &paid("lmp"), 0.1);
        }
    }
}

#[test]
fn each_scheme_prices_both_ends_of_a_full_line() {
    let logs = Logs::of_file(TWO_BUSES, "m.toml --rules lmp,pmp,cmp,cimp,mlmp");
    for (rule, south) in [
        ("lmp", [25.0, 30.0, 30.0]),
        ("pmp", [25.0, 35.0, 30.0]),
        ("cmp", [25.0, 35.0, 30.0]),
        ("cimp", [30.0, 30.0, 30.0]),
    ] {
        logs.assert_prices(rule, "north", &[25.0; 3]);
        logs.assert_prices(rule, "south", &south);
    }
    logs.assert_units("mlmp", "revenue", &[260.0 * 25.0, 7_150.0]);
    // The line's 100 MW for interval 2 were sold ahead, when the prices were 10 apart.
    assert_near(&numbers(&logs.market, &[("rule", "mlmp")], "congestion_surplus"), &[1_000.0 + 500.0], 1e-6);
}

#[test]
fn frp_holds_a_cheap_unit_back_and_pays_for_its_room() {
    // Demand will rise by 60 MW, and the dear unit can give 40. So the cheap one keeps 20 MW
    // in hand, which forgoes 10 $/MWh: that is the price of room.
    let market = "
        format = 1
        market.frp_margin = 0
        demand.mw = [110, 170]
        generator = [
            { name = 'cheap', capacity_mw = 100, cost = 20 },
            { name = 'dear', capacity_mw = 200, cost = 30, ramp_mw_per_hour = 40 },
        ]";
    let logs = Logs::of_file(market, "m.toml --rules frp+loc");
    assert_near(&numbers(&logs.intervals, &[], "dispatch_mw"), &[80.0, 100.0, 30.0, 70.0], 1e-6);
    logs.assert_prices("frp+loc", "system", &[30.0, 30.0]);
    assert_near(&numbers(&logs.buses, &[], "ramp_up_price"), &[10.0, 0.0], 1e-6);
    logs.assert_units("frp+loc", "revenue", &[180.0 * 30.0 + 20.0 * 10.0, 100.0 * 30.0 + 40.0 * 10.0]);
    logs.assert_units("frp+loc", "loc", &[0.0, 0.0]);
    assert_near(&numbers(&logs.market, &[], "ramping_surplus"), &[-600.0], 1e-6);

    // Where a shortfall costs less than holding back, the room is not bought.
    let logs = Logs::of_file(market, "m.toml --rules frp --set market.frp_shortfall_price=4");
    assert_near(&numbers(&logs.intervals, &[], "dispatch_mw"), &[100.0, 100.0, 10.0, 50.0], 1e-6);
    assert_near(&numbers(&logs.buses, &[], "ramp_up_price"), &[4.0, 0.0], 1e-6);
}

#[test]
fn money_balances_under_every_rule() {
    let overstated = "example-2 --set strategies.G2.ramp_share=2".into();
    let noisy = "duck-3 --set forecast.sigma=0.05 --set market.interval_minutes=30 --set system.ramp_scale=4".into();
    for scenario in [overstated, noisy, case("network-4"), case("network-10"), case("scarce-5"), case("steps-1")] {
        let logs = Logs::of(&format!("{scenario} --rules {EVERY_RULE}"));
        assert_eq!(logs.market.len(), 23);
        for day in &logs.market {
            let rule = day.text("rule");
            let sum = |rows: &[Row], column| numbers(rows, &[("rule", rule)], column).iter().sum::<f64>();
            let is_near = |a: f64, b: f64| assert!((a - b).abs() < 1e-3, "{scenario}: {a} and {b} in {day:?}");
            let kept = day.number("operator_surplus");
            is_near(day.number("consumer_payment"), kept + sum(&logs.profits, "profit") + sum(&logs.profits, "cost"));
            is_near(day.number("generator_revenue"), sum(&logs.intervals, "revenue"));
            if rule.starts_with("pab") {
                is_near(kept, day.number("penalty"));
            }
            if sum(&logs.profits, "deviation_mwh") == 0.0 && sum(&logs.buses, "surplus_mw") == 0.0 {
                is_near(kept, day.number("congestion_surplus") + day.number("ramping_surplus") - day.number("uplift"));
                let owed = [("+loc", "loc"), ("+mw", "make_whole")].into_iter().find(|(end, _)| rule.ends_with(end));
                is_near(day.number("uplift"), owed.map_or(0.0, |(_, column)| sum(&logs.profits, column)));
            }
            if logs.buses.iter().all(|row| row.has(&[("bus", "system")])) {
                is_near(day.number("congestion_surplus"), 0.0);
            }
        }
    }
}
