//! One day as a market of its own, and the file that replays a finding on it.

use serde::{Deserialize, Serialize};

use crate::model::random::{Stream, generator};
use crate::model::{
    AgentId, Bid, DayDemand, Demand, Expectation, Forecast, IntervalId, Profile, Scenario, StrategySpec, TiSlice,
    WindowLength,
};
use crate::solver::Method;
use crate::world::Date;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Witness {
    /// Within the result folder.
    pub path: String,
    /// To be run in the result folder.
    pub replay: String,
    pub text: String,
}

impl Witness {
    /// `command` and `flags` stand before and after the file's path.
    pub fn new(name: &str, market: &Scenario, what: &str, (command, flags): (&str, &str)) -> Self {
        let path = format!("witnesses/{name}.toml");
        let replay = format!("truebid {command} {path} {flags}");
        let comment = |line: &str| format!("# {}\n", line.replace(char::is_control, " "));
        let header = comment(&format!("{name}: {what}.")) + &comment(&format!("From the result folder: {replay}"));
        Self { path, replay, text: header + &market.to_toml() }
    }

    /// Its path and text, for the result folder.
    pub fn file(&self) -> (String, String) {
        (self.path.clone(), self.text.clone())
    }
}

pub(super) fn solver_flag(method: Method) -> &'static str {
    if method == Method::Clarabel { " --solver clarabel" } else { "" }
}

/// The market whose every day is `date` of `scenario`: its demand, its forecasts and the agents' `bids`.
/// Without `bids`, the scenario's strategies must be fixed ones.
pub(super) fn frozen(scenario: &Scenario, Date { seed, day }: Date, bids: Option<&TiSlice<AgentId, Bid>>) -> Scenario {
    let (market, mut actual) = (&scenario.market, Profile::default());
    scenario.demand.draw(day, &mut generator(seed, Stream::Demand, &[day]), &mut actual);
    let (forecast, length) = match market.window {
        WindowLength::Rolling(length) => (scenario.forecast.clone(), length),
        WindowLength::OneShot => (Forecast::PERFECT, 1),
    };
    // Even with a window of 1, `frp` looks one interval ahead.
    let length = length.max(2);
    let totals_seen = |now: usize| {
        let (mut rng, mut seen) = (generator(seed, Stream::Forecast, &[day, now as u64]), Vec::new());
        let ahead = length.min(actual.intervals() - now);
        forecast.look_ahead(
            DayDemand { profile: scenario.demand.profile(day), actual: &actual },
            now.into(),
            ahead,
            &mut rng,
            &mut seen,
        );
        seen.chunks(actual.buses).skip(1).map(|buses| buses.iter().sum()).collect()
    };
    let forecast = match forecast {
        Forecast::Sigma(sigma) if sigma > 0.0 => Forecast::Table((0..market.intervals).map(totals_seen).collect()),
        _ => forecast,
    };
    actual.mw.truncate((market.intervals + length - 1) * actual.buses);

    let mut agents = scenario.agents.clone();
    for (agent, bid) in agents.iter_mut().zip(bids.unwrap_or_default()) {
        let given = bid.adder.values().len();
        let adders = (0..if given > 1 { given.max(market.intervals) } else { 1 }).map(|at| bid.adder.at(at.into()));
        agent.strategy = StrategySpec::fixed(&bid.clone().with_adders(adders.collect()));
    }
    // The rulebook's day-ahead runs must not learn the actual demand.
    let expected = scenario.expected_demand(day);
    let looks_ahead = scenario.uses_expected_day() || scenario.rulebook.mitigation.is_some();
    let totals = IntervalId::all(actual.intervals()).map(|interval| expected.total(interval));
    let demand_mw = (looks_ahead && !expected.mw.starts_with(&actual.mw)).then(|| totals.collect());
    Scenario {
        name: scenario.name.clone(),
        market: market.clone(),
        network: scenario.network.clone(),
        generators: scenario.generators.clone(),
        agents,
        demand: Demand { samples: vec![actual], noise: 0.0 },
        forecast,
        rulebook: scenario.rulebook,
        expectation: Expectation { demand_mw, ..Expectation::default() },
    }
}
