//! The contract that every registered strategy keeps, and what each kind is for.

use rand::Rng;
use rand_distr::StandardNormal;

use super::default_grid::default_grid;
use super::{BestResponse, Evening, Morning, Registry, Strategy, open_edges};
use crate::input::{builtin_agents, load_agent, load_scenario};
use crate::market::Rule;
use crate::model::random::{Stream, generator};
use crate::model::{AgentId, Bid, Generator, IntervalId, Offer, Scenario, Setting, StrategySpec};
use crate::model::{random_market, random_mixed_market};
use crate::study::{Lab, Season};

const LEARNERS: [&str; 3] = ["roth-erev", "bandit", "q-learning"];

fn agent(name: &str) -> StrategySpec {
    load_agent(name, 1, &Registry::default()).unwrap()
}

fn spec(kind: &str, settings: &[(&str, &[f64])]) -> StrategySpec {
    let setting =
        |values: &[f64]| if let [one] = values { Setting::Number(*one) } else { Setting::Numbers(values.into()) };
    let settings = settings.iter().map(|(key, values)| (key.to_string(), setting(values))).collect();
    StrategySpec { name: kind.into(), kind: kind.into(), settings }
}

fn build(spec: &StrategySpec) -> Box<dyn Strategy> {
    Registry::default().build(spec, 1).unwrap()
}

fn scenario(name: &str) -> Scenario {
    load_scenario(name, &[], &Registry::default()).unwrap().scenario
}

/// Every kind with no keys, and every shipped agent. Searches are cut short.
fn everyone() -> Vec<StrategySpec> {
    let kinds = Registry::default().kinds().map(|kind| spec(&kind.name, &[])).collect::<Vec<_>>();
    let all = kinds.into_iter().chain(builtin_agents().into_iter().map(|file| agent(file.name)));
    let brief_search = || spec("best-response", &[("budget", &[10.0]), ("days", &[1.0])]);
    all.map(|spec| if BestResponse::is(&spec) { brief_search() } else { spec }).collect()
}

/// The bids of agent `seat` on each of `days`. The world itself refuses an invalid bid.
fn bids_in_market(lab: &Lab, seat: usize, spec: &StrategySpec, days: &[u64]) -> Vec<Bid> {
    let mut strategies = lab.strategies();
    strategies[AgentId::new(seat)] = spec.clone();
    let mut season = Season::new(lab, &lab.lineups(&strategies).unwrap()).unwrap();
    let play = |&day: &u64| {
        season.play(day).unwrap_or_else(|error| panic!("{}: {error}", spec.name));
        season.days().next().unwrap().1.bids()[AgentId::new(seat)].clone()
    };
    days.iter().map(play).collect()
}

/// The bids of `days` days in which `outcome` gives each bid's profit and the mean price.
fn bids_alone(spec: &StrategySpec, seed: u64, days: u64, mut outcome: impl FnMut(&Bid) -> (f64, f64)) -> Vec<Bid> {
    let mut strategy = build(spec);
    let play = |day: u64| {
        let rng = generator(seed, Stream::Strategy, &[day]);
        let demand_mw = &[50.0, 80.0, 60.0, 90.0, 80.0, 10.0, 20.0, 30.0];
        let bid = strategy.bid(&mut Morning {
            units: &[],
            demand_mw,
            interval_hours: 1.0,
            rulebook: &Default::default(),
            expected_day: None,
            rng,
        });
        let (profit, mean_price) = outcome(&bid);
        strategy.learn(&Evening { units: &[], days: &[], profit, mean_price, interval_hours: 1.0, mitigated: false });
        bid
    };
    (1..=days).map(play).collect()
}

#[test]
fn every_kind_is_shipped_as_an_agent() {
    for kind in Registry::default().kinds() {
        assert!(builtin_agents().iter().any(|file| agent(file.name).kind == kind.name), "{}", kind.name);
    }
}

#[test]
fn every_strategy_bids_validly_on_random_markets() {
    let days: Vec<u64> = (1..=12).collect();
    for index in 0..4 {
        let lab = Lab::new(random_market(1, index), &[Rule::LMP_LOC]);
        for spec in everyone() {
            assert!(bids_in_market(&lab, 0, &spec, &days).iter().all(|bid| bid.check().is_ok()), "{}", spec.name);
        }
    }
}

#[test]
fn every_strategy_bids_for_batteries_and_flexible_loads_with_and_without_a_rulebook() {
    for is_kind in [Generator::is_battery, Generator::is_flexible_load] {
        let fits = |market: &Scenario| market.market.intervals <= 6 && market.generators.iter().any(is_kind);
        let markets = (0..).map(|index| random_mixed_market(1, index)).filter(fits);
        for (market, rulebook) in markets.zip([Default::default(), scenario("one-zone").rulebook]) {
            let lab = Lab::new(Scenario { rulebook, ..market }, &[Rule::TLMP]);
            let unit = lab.scenario.generators.iter().find(|unit| is_kind(unit)).unwrap();
            for spec in everyone() {
                let bids = bids_in_market(&lab, unit.agent.index(), &spec, &[1, 2, 3]);
                assert!(bids.iter().all(|bid| bid.check().is_ok()), "{}", spec.name);
            }
        }
    }
}

#[test]
fn a_default_grid_reaches_every_limit_of_the_rulebook() {
    let market = scenario("one-zone");
    let (rulebook, hours) = (&market.rulebook, market.market.hours());
    let agent = market.agent_named("Lakeside").unwrap();
    let units: Vec<Generator> =
        market.agents[agent].units.iter().map(|&unit| market.generators[unit].clone()).collect();
    let grid = default_grid(&units, rulebook);
    for unit in &units {
        let offers = || grid.iter().map(|bid| Offer::new(unit, &rulebook.limited(unit, bid, hours), hours));
        let prices = |offer: Offer| {
            [0.0, offer.capacity_mw.largest()].map(|mw| offer.marginal_range(IntervalId::FIRST, mw, 0.0).0)
        };
        let ends = [f64::min, f64::max].map(|pick| offers().flat_map(prices).reduce(pick).unwrap().round());
        assert_eq!(ends, [-150.0, 1_000.0]);
        let passes = |bid: &Bid| !rulebook.mitigation.unwrap().fails_conduct(unit, bid, hours);
        let is_at_threshold = |bid: &Bid| passes(bid) && !passes(&bid.clone().with_adder(bid.adder.largest() + 0.02));
        assert!(grid.iter().any(is_at_threshold), "{}", unit.name());
    }
    assert!(grid.contains(&Bid::truthful()));
    assert!(grid.contains(&Bid::truthful().with_ramp_share(0.5).with_capacity_share(0.9)));
    assert!(grid.iter().all(|bid| open_edges(&grid, bid, &market, agent).is_empty()));

    let bare = Scenario { rulebook: Default::default(), ..market };
    let grid = default_grid(&units, &bare.rulebook);
    assert_eq!(grid.len(), 10);
    assert_eq!(open_edges(&grid, &grid[8], &bare, agent), ["markup=0.5", "ramp_share=0.5"]);
}

#[test]
fn the_arbitrage_bidder_earns_what_hindsight_allows_where_the_operator_is_short_sighted() {
    // One unit sets each price, and the battery is too small to move it. It can fill once, so it should buy
    // at 10 and sell at 100, then refill at 20: its energy is worth 30 at the day's end.
    let prices = [25, 10, 50, 60, 100, 20];
    let unit = |at: usize| {
        let capacity: Vec<u32> = (0..prices.len()).map(|interval| if interval == at { 500 } else { 0 }).collect();
        format!("[[generator]]\nname = 'G{at}'\ncapacity_mw = {capacity:?}\ncost = {}\n", prices[at])
    };
    let text = format!(
        "format = 1\nmarket.window = 1\ndemand.mw = {:?}\n{}[[storage]]\nname = 'B'\npower_mw = 10\nenergy_mwh = 8\n\
         initial_mwh = 0\ncharge_efficiency = 0.8\ndischarge_efficiency = 0.9\ncost = 2\nstored_value = 30\n",
        [100; 6],
        (0..prices.len()).map(unit).collect::<String>()
    );
    let file = tempfile::Builder::new().suffix(".toml").tempfile().unwrap();
    std::fs::write(file.path(), text).unwrap();
    let lab = Lab::new(scenario(file.path().to_str().unwrap()), &[Rule::LMP]);
    let battery = lab.scenario.agent_named("B").unwrap();
    let profit = |name: &str| {
        let mut strategies = lab.strategies();
        strategies[battery] = agent(name);
        let mut season = Season::new(&lab, &lab.lineups(&strategies).unwrap()).unwrap();
        season.play(1).unwrap();
        season.days().next().unwrap().1.agent_account(Rule::LMP, battery).profit()
    };
    let cycle = |selling_price: f64| -10.0 * 10.0 + 7.2 * (selling_price - 2.0) - 10.0 * 20.0 + 8.0 * 30.0;
    assert!((profit("truthful") - cycle(50.0)).abs() < 1e-6, "{}", profit("truthful"));
    assert!((profit("arbitrage") - cycle(100.0)).abs() < 1e-6, "{}", profit("arbitrage"));
}

#[test]
fn a_seed_fixes_the_play_whatever_was_played_before() {
    let (lab, days) = (Lab::new(scenario("example-1"), &[Rule::LMP]), (1..=30).collect::<Vec<_>>());
    let reseeded = Lab { seed: 2, ..lab.clone() };
    for spec in everyone() {
        let first = bids_in_market(&lab, 1, &spec, &days);
        let other = bids_in_market(&reseeded, 1, &spec, &days);
        assert_eq!(bids_in_market(&lab, 1, &spec, &days), first, "{} leaks state between matches", spec.name);
        let may_differ = build(&spec).is_random() || BestResponse::is(&spec);
        assert!(may_differ || other == first, "{} says that it is not random", spec.name);
        if !build(&spec).remembers() {
            assert_eq!(bids_in_market(&lab, 1, &spec, &[30])[0], first[29], "{} says that it forgets", spec.name);
        }
    }
}

#[test]
fn a_restored_strategy_goes_on_as_if_it_had_never_stopped() {
    let lab = Lab::new(scenario("duck-noisy"), &[Rule::LMP_LOC]);
    for spec in everyone().into_iter().filter(|spec| build(spec).remembers()) {
        let mut strategies = lab.strategies();
        strategies[AgentId::new(1)] = spec.clone();
        let season = || Season::new(&lab, &lab.lineups(&strategies).unwrap()).unwrap();
        let (mut unbroken, mut resumed) = (season(), season());
        unbroken.play(25).unwrap();
        resumed.restore(&unbroken.save().expect(&spec.name)).unwrap();
        let days_before = lab.control.market_days();
        for day in 26..=35 {
            let [one, other] = [&mut unbroken, &mut resumed].map(|season| {
                season.play(day).unwrap();
                season.days().next().unwrap().1.bids().to_vec()
            });
            assert_eq!(one, other, "{} on day {day}", spec.name);
        }
        assert_eq!(lab.control.market_days() - days_before, 20.0, "{} played earlier days again", spec.name);
        assert_eq!(unbroken.save(), resumed.save(), "{}", spec.name);
    }
}

#[test]
fn no_profit_or_price_leads_to_an_invalid_bid() {
    let unstable = spec("roth-erev", &[("experimentation", &[0.96]), ("markup", &[0.0, 0.5])]);
    for spec in everyone().into_iter().filter(|spec| build(spec).remembers()).chain([unstable]) {
        let mut extremes = [0.0, 1e18, -1e18, 1e-300, 0.0, 5.0, 5.0].into_iter().cycle();
        let bids = bids_alone(&spec, 1, 3_000, |_| extremes.next().map(|value| (value, value)).unwrap());
        assert!(bids.iter().all(|bid| bid.check().is_ok()), "{}", spec.name);
    }
}

/// What each of ten bids earns per MW beyond a steady $400, from the best bid on, and the spread of daily luck.
type Rewards = ([f64; 10], f64);

const PEAK: [f64; 10] = [50.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0];
const SLOPE_AND_PIT: [f64; 10] = [50.0, 45.0, 40.0, 35.0, 30.0, 25.0, 20.0, 15.0, 10.0, -500.0];

/// The share of days 101 to 120, over 100 seeds, on which a learner plays the best bid.
fn share_of_planted(spec: &StrategySpec, mw: f64, (bonuses, noise): Rewards) -> f64 {
    let grid: Vec<Bid> = [-0.1, 0.0, 0.1, 0.25, 0.5]
        .into_iter()
        .flat_map(|markup| [0.5, 1.0].map(|share| Bid::truthful().with_markup(markup).with_ramp_share(share)))
        .collect();
    let hits = |seed: u64| {
        let place = |bid: &Bid| (grid.iter().position(|other| other == bid).unwrap() + seed as usize) % grid.len();
        let mut rng = generator(seed, Stream::Demand, &[]);
        let bids = bids_alone(spec, seed, 120, |bid| {
            let luck = noise * rng.sample::<f64, _>(StandardNormal);
            (mw * (400.0 + luck + bonuses[place(bid)]), 30.0 + 10.0 * bid.markup + luck / 10.0)
        });
        bids[100..].iter().filter(|bid| place(bid) == 0).count()
    };
    (0..100).map(hits).sum::<usize>() as f64 / 2_000.0
}

#[test]
fn each_learner_finds_a_planted_bid_for_a_small_unit_and_a_large_one() {
    for name in LEARNERS {
        for (landscape, least) in [((PEAK, 0.0), 0.9), ((PEAK, 20.0), 0.8), ((SLOPE_AND_PIT, 0.0), 0.8)] {
            let [small, large] = [1.0, 1_000.0].map(|mw| share_of_planted(&agent(name), mw, landscape));
            println!("planted: {name} has {small} at 1 MW and {large} at 1,000 MW in {landscape:?}");
            assert!(small > least && (small - large).abs() < 0.02);
        }
    }
}

#[test]
fn on_a_small_grid_the_experimentation_of_ames_misses_a_planted_bid() {
    let share = share_of_planted(&spec("roth-erev", &[("experimentation", &[0.96])]), 1.0, (SLOPE_AND_PIT, 0.0));
    println!("planted: roth-erev at 0.96 has {share}");
    assert!(share < 0.5);
}

#[test]
fn q_learning_answers_each_price_level_with_its_own_bid() {
    let mut is_high = false;
    let bids = bids_alone(&spec("q-learning", &[("markup", &[0.0, 0.5])]), 1, 400, |bid| {
        let profit = if (bid.markup > 0.0) == is_high { 100.0 } else { 0.0 };
        is_high = !is_high;
        (profit, if is_high { 60.0 } else { 20.0 })
    });
    let right = bids.iter().enumerate().skip(300).filter(|(at, bid)| (bid.markup > 0.0) == (at % 2 == 1)).count();
    assert!(right >= 95, "{right}");
}

#[test]
fn the_reciprocator_punishes_a_low_price_and_then_forgives() {
    let mut prices = [30.0, 40.0, 40.0, 31.0, 30.0, 30.0, 30.0, 40.0, 40.0].into_iter();
    let bids = bids_alone(&agent("reciprocator"), 1, 9, |_| (0.0, prices.next().unwrap()));
    assert_eq!(bids.iter().map(|bid| bid.markup).collect::<Vec<_>>(), [0., 0.25, 0.25, 0.25, 0., 0., 0., 0.25, 0.25]);
}

#[test]
fn the_peak_adder_covers_the_highest_quarter_and_its_ties() {
    let wanted = Bid::truthful().with_adders(vec![0.0, 10.0, 0.0, 10.0, 10.0, 0.0, 0.0, 0.0]);
    assert_eq!(bids_alone(&agent("peak-adder"), 1, 1, |_| (0.0, 0.0)), [wanted]);
}

#[test]
fn the_random_bidder_fills_its_ranges() {
    let bids = bids_alone(&spec("random", &[("adder", &[-2.0, 6.0]), ("slope", &[0.5])]), 1, 400, |_| (0.0, 0.0));
    let count =
        |low: f64| bids.iter().filter(|bid| (low..low + 4.0).contains(&bid.adder.at(IntervalId::FIRST))).count();
    assert!(count(-2.0) > 160 && count(2.0) > 160 && count(-2.0) + count(2.0) == 400);
    assert!(bids.iter().all(|bid| bid.slope == 0.5 && bid.markup == 0.0));
}

#[test]
fn a_ramp_that_held_a_unit_back_lowers_its_offer_the_interval_before() {
    // G2 climbs at its limit into an LMP of 35, which is 5 above its cost. Its TLMP is its cost throughout.
    for (rule, adders) in [(Rule::LMP, vec![-5.0, 0.0, 0.0]), (Rule::TLMP, vec![0.0; 3])] {
        let bids = bids_in_market(&Lab::new(scenario("example-1"), &[rule]), 1, &agent("opportunity-cost"), &[1, 2]);
        assert_eq!(bids, [Bid::truthful(), Bid::truthful().with_adders(adders)], "{rule}");
    }
}

#[test]
fn a_ramp_that_traps_a_unit_at_a_loss_raises_its_offer_the_intervals_before() {
    // G2 falls at its limit through two more intervals, and loses 5 on each MW in each.
    let lab = Lab::new(scenario("stranded-start"), &[Rule::LMP]);
    let bids = bids_in_market(&lab, 1, &agent("opportunity-cost"), &[2]);
    assert_eq!(bids, [Bid::truthful().with_adders(vec![10.0, 5.0, 0.0])]);
}

#[test]
fn bad_settings_are_refused_by_key() {
    let many: Vec<f64> = (0..101).map(f64::from).collect();
    let cases = [
        (spec("bandit", &[("markup", &[0.0, -2.0])]), "markup", "out of range"),
        (spec("bandit", &[("markup", &[0.1, 0.1])]), "markup", "twice"),
        (spec("q-learning", &[("markup", &many), ("adder", &many)]), "adder", "10201 bids"),
        (spec("roth-erev", &[("temperature", &[0.0])]), "temperature", "out of range"),
        (spec("random", &[("markup", &[0.5, 0.1])]), "markup", "no range"),
        (spec("reciprocator", &[("punishment_days", &[1.5])]), "punishment_days", "whole"),
        (spec("peak", &[("markup", &[0.1])]), "markup", "peak_share"),
    ];
    for (spec, key, words) in cases {
        let error = Registry::default().build(&spec, 1).err().unwrap();
        assert!(error.key == key && error.message.contains(words), "{error:?}");
    }
}
