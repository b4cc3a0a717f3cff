//! Replays and the bound on a price-taker's gain, tried on seeded random markets.

use rand::Rng;

use super::{Days, Space, Stance, Trial, View};
use crate::market::{Rule, Uplift};
use crate::model::random::{Random, Stream, generator};
use crate::model::{
    AgentId, Bid, Mitigation, Parameter, Scenario, Start, Threshold, random_market, random_mixed_market,
};
use crate::solver::SolverCounts;
use crate::study::Lab;

const DAY: Days = Days::in_a_row(1, 1, 1);

/// Every third has batteries and loads, and every other a rulebook.
fn markets(quick: u64) -> impl Iterator<Item = (Scenario, Random)> {
    let count = std::env::var("TRUEBID_MARKETS").ok().and_then(|count| count.parse().ok()).unwrap_or(quick);
    (0..count).map(|index| {
        let mut market = if index % 3 == 2 { random_mixed_market(12, index) } else { random_market(12, index) };
        if index % 2 == 1 {
            let conduct = Threshold { adder: Some(10.0), markup: None };
            market.rulebook.start = Start::Expected;
            market.rulebook.forward_share = 0.7;
            market.rulebook.offers.cap = Some(90.0);
            market.rulebook.mitigation = Some(Mitigation { conduct, ..Mitigation::default() });
        }
        (market, generator(12, Stream::Search, &[index]))
    })
}

/// Round numbers, which make ties, in a few parameters. Some differ by unit or by interval.
fn random_bid(market: &Scenario, agent: AgentId, rng: &mut Random) -> Bid {
    let every = Parameter::ALL.map(Parameter::name).join(",");
    let space = Space::parse(&format!("{every},each.adder[1],ramp_share[2]"), market, agent)
        .unwrap_or_else(|_| Space::over(&Parameter::ALL, market, agent));
    let draw = |axis: &super::Axis| match axis.parameter {
        parameter if rng.random_bool(0.75) => parameter.truthful(),
        Parameter::Adder | Parameter::Spread => f64::from(rng.random_range(-6..=6) * 5).max(axis.low),
        _ => axis.low + axis.width() * f64::from(rng.random_range(0..=4)) / 4.0,
    };
    space.bid(&space.axes.iter().map(draw).collect::<Vec<_>>())
}

#[test]
fn a_replay_gives_what_a_day_played_afresh_does_and_solves_fewer_windows() {
    let rules = [Rule::LMP_LOC, Rule::TLMP];
    let views = View::all(&rules, &[Stance::PriceMaker]).unwrap();
    let mut replayed = SolverCounts::default();
    let mut afresh = SolverCounts::default();
    for (market, mut rng) in markets(60) {
        let lab = Lab::new(market, &rules);
        let agent = AgentId::new(rng.random_range(0..lab.scenario.agents.len()));
        let trial = Trial::new(&lab, agent, &lab.strategies(), DAY).unwrap();
        let mut world = lab.stage(&lab.lineups(&lab.strategies()).unwrap()[0]).unwrap();
        for _ in 0..8 {
            let bid = random_bid(&lab.scenario, agent, &mut rng);
            world.hold(agent, &bid);
            let Ok(day) = world.play(lab.date(1)) else { continue };
            for (view, score) in views.iter().zip(trial.mean(&bid, &views).unwrap()) {
                let profit = day.agent_account(view.rule, agent).profit();
                let market = &lab.scenario.name;
                assert!(
                    (score.profit - profit).abs() < 100.0 * score.rounding(),
                    "{market}, {bid} {view}: {score:?}, not {profit}"
                );
            }
        }
        replayed += trial.work();
        afresh += world.take_counts();
    }
    assert!(replayed.windows < afresh.windows * 9 / 10, "{replayed:?} {afresh:?}");
}

#[test]
fn no_bid_beats_a_bound_and_some_gain_within_one() {
    let rules: Vec<Rule> = Rule::all().filter(|rule| rule.uplift == Uplift::None && rule.scheme.has_price).collect();
    let views = View::all(&rules, &[Stance::PriceTaker]).unwrap();
    let mut gains = 0;
    for (market, mut rng) in markets(18) {
        let lab = Lab::new(market, &rules);
        let agent = AgentId::new(rng.random_range(0..lab.scenario.agents.len()));
        let trial = Trial::new(&lab, agent, &lab.strategies(), DAY).unwrap();
        let bounded: Vec<View> = views.iter().copied().filter(|&view| trial.is_bounded(view)).collect();
        let truthful = trial.mean(&Bid::truthful(), &bounded).unwrap();
        let bounds: Vec<f64> = bounded.iter().map(|&view| trial.gain_bound(view).unwrap().unwrap()).collect();
        assert_eq!(trial.gain_bound(View { rule: Rule::TLMP, stance: Stance::PriceTaker }).unwrap(), Some(0.0));
        for _ in 0..8 {
            let bid = random_bid(&lab.scenario, agent, &mut rng);
            let Ok(scores) = trial.mean(&bid, &bounded) else { continue };
            for (at, view) in bounded.iter().enumerate() {
                let gain = scores[at].profit - truthful[at].profit;
                let rounding = 100.0 * truthful[at].rounding();
                assert!(gain <= bounds[at] + rounding, "{}, {bid} {view}: {gain} > {}", lab.scenario.name, bounds[at]);
                gains += usize::from(gain > rounding);
            }
        }
    }
    assert!(gains > 0);
}
