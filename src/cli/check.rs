//! `truebid check`.

use clap::Args;

use super::market::ScenarioFlags;
use super::outcome::Outcome;
use super::terminal;
use crate::error::Result;
use crate::input::Reading;
use crate::model::{Forecast, Generator, IntervalId, Rulebook, Scenario, Start, WindowLength};
use crate::solver::{Method, Solver};
use crate::strategy::Registry;
use crate::study::Summary;
use crate::study::options::agent_names;
use crate::study::words::{counted, grouped};

/// Check a scenario, and say how it was read
#[derive(Args)]
#[command(after_help = "Example:\n  truebid check duck-3 --set market.window=2")]
pub(super) struct Flags {
    #[command(flatten)]
    scenario: ScenarioFlags,
    /// Print only warnings and errors
    #[arg(long, short)]
    quiet: bool,
}

impl Flags {
    pub fn execute(self, registry: &Registry) -> Result<Outcome> {
        let loaded = self.scenario.source().load_with(&[], registry)?;
        loaded.warnings.iter().for_each(|warning| terminal::warn(warning));
        let scenario = loaded.scenario;
        Solver::new(&scenario.network, Method::Auto).map_err(|error| error.at(&self.scenario.scenario))?;
        let peak = peak_mw(&scenario);
        let capacity = scenario.generators.iter().map(Generator::capacity_mw).sum();
        if !self.quiet {
            terminal::say(&terminal::table(&describe(&scenario, peak)));
            for Reading { file, facts } in loaded.readings {
                let rows = facts.into_iter().map(|(topic, fact)| vec![topic.into(), fact]).collect();
                let summary = Summary { title: format!("How {file} was read:"), header: Vec::new(), rows };
                terminal::say(&format!("\n{}", terminal::table(&summary)));
            }
        }
        if peak > capacity {
            let peak = grouped(peak, 1);
            let capacity = grouped(capacity, 1);
            terminal::warn(&format!(
                "peak demand of {peak} MW exceeds the capacity of {capacity} MW, so some will go unserved"
            ));
        }
        Ok(Outcome::Done)
    }
}

fn peak_mw(scenario: &Scenario) -> f64 {
    let totals = scenario
        .demand
        .samples
        .iter()
        .flat_map(|day| IntervalId::all(scenario.market.intervals).map(|at| day.total(at)));
    totals.fold(f64::MIN, f64::max)
}

fn describe(scenario: &Scenario, peak: f64) -> Summary {
    let Scenario { market, network, demand, agents, .. } = scenario;
    let some = |count: usize, noun: &str| counted(count as u64, noun);
    let window = match market.window {
        WindowLength::Rolling(length) => format!("a rolling window of {length}"),
        WindowLength::OneShot => "cleared in one shot".into(),
    };
    let forecast = match &scenario.forecast {
        Forecast::Sigma(0.0) => "perfect".into(),
        Forecast::Sigma(sigma) => format!("sigma {sigma}"),
        Forecast::Table(_) => "from a table".into(),
    };
    let grid = match (network.buses.len(), network.lines.iter().filter(|line| line.limit_mw.is_some()).count()) {
        (1, _) => "one bus".into(),
        (buses, limited) => format!("{buses} buses and {}, {limited} with a limit", some(network.lines.len(), "line")),
    };
    let truthful = agents.iter().filter(|agent| agent.strategy.is_truthful()).count();
    let units = |is_wanted: fn(&Generator) -> bool, size: fn(&Generator) -> f64| {
        let sizes: Vec<f64> = scenario.generators.iter().filter(|unit| is_wanted(unit)).map(size).collect();
        let all = format!("{}, {} MW in all", some(sizes.len(), "unit"), grouped(sizes.iter().sum(), 1));
        if sizes.is_empty() { String::new() } else { all }
    };
    let rows = [
        ("generators", units(|unit| !unit.is_battery() && !unit.is_flexible_load(), Generator::capacity_mw)),
        ("batteries", units(Generator::is_battery, Generator::capacity_mw)),
        ("flexible loads", units(Generator::is_flexible_load, |unit| -unit.min_mw())),
        ("agents", format!("{}, {truthful} truthful: {}", some(agents.len(), "agent"), agent_names(scenario))),
        ("network", grid),
        ("day", format!("{} of {} minutes, {window}", some(market.intervals, "interval"), market.interval_minutes)),
        (
            "demand",
            format!("{}, peak {} MW, noise {}", some(demand.samples.len(), "sample"), grouped(peak, 1), demand.noise),
        ),
        ("forecast", forecast),
        ("rulebook", rules_in_force(&scenario.rulebook)),
    ];
    let rows =
        rows.into_iter().filter(|(_, text)| !text.is_empty()).map(|(topic, text)| vec![topic.into(), text]).collect();
    Summary { title: format!("{} is valid.", scenario.name), header: Vec::new(), rows }
}

fn rules_in_force(rulebook: &Rulebook) -> String {
    let parts = [
        (rulebook.start == Start::Expected).then(|| "the expected start".into()),
        (rulebook.forward_share > 0.0).then(|| format!("a share of {} sold forward", rulebook.forward_share)),
        (rulebook.offers != Rulebook::default().offers).then(|| "offer limits".into()),
        rulebook.mitigation.is_some().then(|| "mitigation".into()),
    ];
    parts.into_iter().flatten().collect::<Vec<String>>().join(", ")
}
