//! A scenario as the text of one self-contained file.

use super::{
    Battery, Cost, Forecast, Generator, IntervalId, Network, Scenario, Series, Setting, Start, StrategySpec, UnitKind,
    WindowLength,
};

/// The largest ramp that a file may hold. `ramp_scale` can take one past it, where it never binds.
const MAX_RAMP: f64 = 1e12;

impl Scenario {
    /// The text of a file that loads as this scenario, every digit intact. It names no other file,
    /// so it holds only the first demand sample.
    pub(crate) fn to_toml(&self) -> String {
        let mut tables = vec!["format = 1\n".into(), self.market_table(), self.demand_table()];
        match &self.forecast {
            Forecast::Sigma(0.0) => {}
            Forecast::Sigma(sigma) => tables.push(table("[forecast]", [("sigma", number(*sigma))])),
            Forecast::Table(rows) => {
                let rows: String = rows.iter().map(|row| format!("  {},\n", numbers(row))).collect();
                tables.push(table("[forecast]", [("table", format!("[\n{rows}]"))]));
            }
        }
        tables.extend(self.rulebook_tables());
        for line in &self.network.lines {
            let [from, to] = [line.from, line.to].map(|bus| text(&self.network.buses[bus]));
            let mut keys = vec![("from", from), ("to", to), ("reactance", number(line.reactance))];
            keys.extend(line.limit_mw.map(|limit| ("limit_mw", number(limit))));
            keys.extend((line.shift_mw != 0.0).then(|| ("shift_mw", number(line.shift_mw))));
            tables.push(table("[[line]]", keys));
        }
        tables.extend(self.generators.iter().map(|unit| self.unit_table(unit)));
        let strategic = || self.agents.iter().filter(|agent| !agent.strategy.is_truthful());
        if strategic().next().is_some() {
            tables.push(table("[strategies]", strategic().map(|agent| (text(&agent.name), strategy(&agent.strategy)))));
        }
        tables.join("\n")
    }

    fn names_buses(&self) -> bool {
        self.network.buses.raw != [Network::ONLY_BUS]
    }

    fn market_table(&self) -> String {
        let market = &self.market;
        let window = match market.window {
            WindowLength::Rolling(length) => length.to_string(),
            WindowLength::OneShot => text("one-shot"),
        };
        let mut keys = vec![
            ("interval_minutes", number(market.interval_minutes)),
            ("window", window),
            ("intervals", market.intervals.to_string()),
            ("shortage_price", number(market.shortage_price)),
            ("surplus_price", number(market.surplus_price)),
            ("deviation_penalty", number(market.deviation_penalty)),
            ("lookback", market.lookback.to_string()),
            ("frp_margin", number(market.frp_margin)),
            ("frp_shortfall_price", number(market.frp_shortfall_price)),
        ];
        let rulebook = &self.rulebook;
        keys.extend((rulebook.start == Start::Expected).then(|| ("start", text("expected"))));
        keys.extend((rulebook.forward_share > 0.0).then(|| ("forward_share", number(rulebook.forward_share))));
        keys.extend(self.expectation.demand_mw.as_ref().map(|totals| ("expected_demand_mw", numbers(totals))));
        table("[market]", keys)
    }

    fn rulebook_tables(&self) -> impl Iterator<Item = String> {
        let given = |heading: &str, keys: &[(&str, Option<f64>)]| {
            let keys: Vec<_> = keys.iter().filter_map(|&(key, value)| Some((key, number(value?)))).collect();
            (!keys.is_empty()).then(|| table(heading, keys))
        };
        let (limits, mitigation) = (self.rulebook.offers, self.rulebook.mitigation.unwrap_or_default());
        let least = |share: f64| (share > 0.0).then_some(share);
        let offers = [
            ("cap", limits.cap),
            ("floor", limits.floor),
            ("least_ramp_share", least(limits.least_ramp_share)),
            ("least_capacity_share", least(limits.least_capacity_share)),
        ];
        let tests = [
            ("conduct_adder", mitigation.conduct.adder),
            ("conduct_markup", mitigation.conduct.markup),
            ("exempt_below", mitigation.exempt_below),
            ("impact_adder", mitigation.impact.adder),
            ("impact_markup", mitigation.impact.markup),
        ];
        given("[offers]", &offers).into_iter().chain(given("[mitigation]", &tests))
    }

    fn demand_table(&self) -> String {
        let profile = self.demand.profile(1);
        let series = |(bus, name): (usize, &String)| {
            let mw: Vec<f64> = IntervalId::all(profile.intervals()).map(|interval| profile.at(interval)[bus]).collect();
            (if self.names_buses() { format!("mw.{}", text(name)) } else { "mw".into() }, numbers(&mw))
        };
        let noise = (self.demand.noise > 0.0).then(|| ("noise".into(), number(self.demand.noise)));
        table("[demand]", self.network.buses.iter().enumerate().map(series).chain(noise))
    }

    fn unit_table(&self, unit: &Generator) -> String {
        let owner = &self.agents[unit.agent];
        let mut keys = vec![("name", text(&unit.name))];
        keys.extend(self.names_buses().then(|| ("bus", text(&self.network.buses[unit.bus]))));
        keys.extend((owner.name != unit.name || owner.units.len() > 1).then(|| ("owner", text(&owner.name))));
        let (heading, own_keys) = match &unit.kind {
            UnitKind::Generator => ("[[generator]]", generator_keys(unit)),
            UnitKind::Battery(battery) => ("[[storage]]", battery_keys(unit, battery)),
            UnitKind::FlexibleLoad => ("[[flexible_load]]", flexible_load_keys(unit)),
        };
        table(heading, keys.into_iter().chain(own_keys))
    }
}

type Keys = Vec<(&'static str, String)>;

fn generator_keys(unit: &Generator) -> Keys {
    let ramp = unit.ramp_mw_per_hour;
    let limit = |key, mw: f64| mw.is_finite().then(|| (key, number(mw.min(MAX_RAMP))));
    let mut keys = vec![("capacity_mw", series(&unit.capacity_mw))];
    keys.extend((unit.min_mw != Series::Constant(0.0)).then(|| ("min_mw", series(&unit.min_mw))));
    if ramp.up == ramp.down {
        keys.extend(limit("ramp_mw_per_hour", ramp.up));
    } else {
        keys.extend(limit("ramp_up_mw_per_hour", ramp.up));
        keys.extend(limit("ramp_down_mw_per_hour", ramp.down));
    }
    keys.extend(unit.initial_mw.map(|mw| ("initial_mw", number(mw))));
    keys.push(("cost", cost(&unit.cost, unit.capacity_mw())));
    keys
}

fn battery_keys(unit: &Generator, battery: &Battery) -> Keys {
    vec![
        ("charge_mw", number(-unit.min_mw())),
        ("discharge_mw", number(unit.capacity_mw())),
        ("energy_mwh", number(battery.energy_mwh())),
        ("min_mwh", number(battery.min_mwh())),
        ("initial_mwh", number(battery.initial_mwh())),
        ("charge_efficiency", number(battery.charge_efficiency())),
        ("discharge_efficiency", number(battery.discharge_efficiency())),
        ("cost", number(battery.wear_cost())),
        ("stored_value", battery.stored_value().map_or(text("expected"), number)),
    ]
}

fn flexible_load_keys(unit: &Generator) -> Keys {
    // Its value is its cost in a mirror: each step ends where the one below it begins.
    let steps = &unit.cost.steps;
    let end_mw = |step: usize| step.checked_sub(1).map_or(f64::MAX, |below| -steps[below].up_to_mw);
    let values = steps.iter().enumerate().rev().map(|(at, step)| (end_mw(at), step.price));
    let value = Cost { quadratic: -unit.cost.quadratic, ..Cost::stepped(values) };
    vec![("max_mw", series(&unit.min_mw.negated())), ("value", cost(&value, -unit.min_mw()))]
}

fn cost(cost: &Cost, capacity_mw: f64) -> String {
    match &cost.steps[..] {
        [only] if cost.quadratic == 0.0 => number(only.price),
        [only] => format!("{{ linear = {}, quadratic = {} }}", number(only.price), number(cost.quadratic)),
        steps => {
            // The last step has no end of its own, but a file's must rise and reach the capacity.
            let last_edge = steps[steps.len() - 2].up_to_mw;
            let end = if capacity_mw > last_edge { capacity_mw } else { last_edge + 1.0 };
            let pairs: Vec<String> = steps.iter().map(|step| numbers(&[step.up_to_mw.min(end), step.price])).collect();
            format!("{{ steps = [{}] }}", pairs.join(", "))
        }
    }
}

fn strategy(spec: &StrategySpec) -> String {
    let setting = |(key, value): (&String, &Setting)| {
        let is_bare = key.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
        let value = match value {
            Setting::Flag(flag) => flag.to_string(),
            Setting::Number(value) => number(*value),
            Setting::Numbers(values) => numbers(values),
            Setting::Text(value) => text(value),
        };
        format!(", {} = {value}", if is_bare { key.clone() } else { text(key) })
    };
    format!("{{ kind = {}{} }}", text(&spec.kind), spec.settings.iter().map(setting).collect::<String>())
}

fn table<Key: AsRef<str>>(heading: &str, keys: impl IntoIterator<Item = (Key, String)>) -> String {
    let lines: String = keys.into_iter().map(|(key, value)| format!("{} = {value}\n", key.as_ref())).collect();
    format!("{heading}\n{lines}")
}

/// On one line, so that it also serves as a key. TOML's escapes include JSON's.
fn text(text: &str) -> String {
    serde_json::Value::from(text).to_string().replace('\u{7f}', "\\u007f")
}

fn number(value: f64) -> String {
    let digits = format!("{:?}", value + 0.0);
    digits.strip_suffix(".0").unwrap_or(&digits).into()
}

fn numbers(values: &[f64]) -> String {
    format!("[{}]", values.iter().map(|&value| number(value)).collect::<Vec<_>>().join(", "))
}

fn series(series: &Series) -> String {
    match series {
        Series::Constant(value) => number(*value),
        Series::ByInterval(values) => numbers(values),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::input::parse_scenario;
    use crate::model::random_mixed_market;

    fn assert_round_trip(scenario: &Scenario) {
        let text = scenario.to_toml();
        assert_eq!(parse_scenario(&scenario.name, &text).as_ref(), Ok(scenario), "{text}");
    }

    #[test]
    fn random_markets_load_back_exactly() {
        for index in 0..300 {
            let mut scenario = random_mixed_market(5, index);
            // A file cannot tell a table that lies about nothing from no table.
            let honest = scenario.agents.iter_mut().filter(|agent| agent.strategy.is_truthful());
            honest.for_each(|agent| agent.strategy = StrategySpec::truthful());
            assert_round_trip(&scenario);
        }
    }

    #[test]
    fn owners_odd_names_and_tiny_numbers_load_back_exactly() {
        let text = r#"
            format = 1
            demand.mw."Z\"ü.r\\ich" = [1e-7, 0.30000000000000004]
            strategies."O'Hare = #1" = { adder = [1, -2.5] }
            generator = [
                { name = "a]", owner = "O'Hare = #1", capacity_mw = 5, ramp_up_mw_per_hour = 0, cost = -1 },
                { name = "b", owner = "O'Hare = #1", capacity_mw = 5, cost.steps = [[5, 1], [9, 2], [20, 3]] },
            ]"#;
        assert_round_trip(&parse_scenario("odd", text).unwrap());
    }
}
