//! PGLib-UC unit commitment cases, as dispatch-only markets.

use std::collections::{BTreeMap, HashMap};
use std::fmt;
use std::marker::PhantomData;

use serde::de::{IgnoredAny, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};

use super::case::{BusDemand, Case};
use super::notes::Notes;
use super::options::ImportOptions;
use super::other_json;
use super::values::{polynomial, series, stepped, table, tidy};
use crate::error::{Error, Result};
use crate::input::node::{Node, Value};
use crate::input::place::{LineStarts, Place, quoted};
use crate::input::text::Source;
use crate::model::Network;
use crate::model::limits::MAX_GENERATORS;

/// The keys of a unit that only unit commitment uses, and its name, which repeats its key.
const COMMITMENT_KEYS: [&str; 6] =
    ["name", "startup", "time_up_minimum", "time_down_minimum", "time_up_t0", "time_down_t0"];

type OtherKeys = BTreeMap<String, IgnoredAny>;

#[derive(Deserialize)]
struct Instance {
    time_periods: f64,
    demand: Vec<f64>,
    #[serde(default)]
    reserves: Vec<f64>,
    #[serde(deserialize_with = "in_file_order")]
    thermal_generators: Vec<(String, Thermal)>,
    #[serde(default, deserialize_with = "in_file_order")]
    renewable_generators: Vec<(String, Renewable)>,
    #[serde(flatten)]
    other: OtherKeys,
}

#[derive(Deserialize)]
struct Thermal {
    #[serde(deserialize_with = "flag")]
    must_run: bool,
    power_output_minimum: f64,
    power_output_maximum: f64,
    ramp_up_limit: f64,
    ramp_down_limit: f64,
    /// The most that it makes in the hour that it starts.
    ramp_startup_limit: Option<f64>,
    /// The most that it makes in the hour before it stops.
    ramp_shutdown_limit: Option<f64>,
    #[serde(deserialize_with = "flag")]
    unit_on_t0: bool,
    power_output_t0: f64,
    piecewise_production: Vec<Point>,
    #[serde(flatten)]
    other: OtherKeys,
}

#[derive(Deserialize, Clone, Copy)]
struct Point {
    mw: f64,
    cost: f64,
}

#[derive(Deserialize)]
struct Renewable {
    power_output_minimum: Vec<f64>,
    power_output_maximum: Vec<f64>,
    #[serde(flatten)]
    other: OtherKeys,
}

pub(super) fn read(source: &Source, options: &ImportOptions) -> Result<Case> {
    let instance: Instance =
        serde_json::from_str(&source.text).map_err(|error| match other_json::describe(&source.text) {
            Some(what) => source.place.error(what),
            None => source
                .place
                .line(error.line().max(1))
                .error(format!("{error}. Check that this is a whole PGLib-UC case")),
        })?;
    if *options != ImportOptions::default() {
        return Err(Error::input(
            "a PGLib-UC case has its own hourly demand and ramps. Leave out --load-shape, --interval-minutes, \
             --look-ahead and --ramp",
        ));
    }
    let key_lines = key_lines(&source.text);
    let place_of = |key: &str| key_lines.get(key).map_or(source.place.clone(), |&line| source.place.line(line));
    let periods = instance.time_periods;
    let intervals = instance.demand.len();
    let check_length =
        |key: &str, what: &str, values: &[f64]| match values.len() {
            given if given as f64 == periods && given > 0 => Ok(()),
            given => Err(place_of(key)
                .error(format!("{what} has {given} values, but time_periods is {periods}. Give one for each"))),
        };
    check_length("demand", "demand", &instance.demand)?;

    let mut notes = Notes::default();
    let mut generators = Vec::new();
    let some_must_stop = instance.some_must_stop();
    for (name, unit) in &instance.thermal_generators {
        let starts_or_stops = !unit.must_run && (!unit.unit_on_t0 || some_must_stop);
        generators.push(thermal(name, unit, starts_or_stops, &place_of(name), &mut notes)?);
    }
    for (name, unit) in &instance.renewable_generators {
        let place = place_of(name);
        let limits = |key: &str, values: &[f64]| {
            check_length(name, &format!("{key} of {}", quoted(name)), values)?;
            Ok(Some(series(&place, values)))
        };
        let entries = [
            ("name", Some(Value::Text(name.clone()))),
            ("capacity_mw", limits("power_output_maximum", &unit.power_output_maximum)?),
            ("min_mw", limits("power_output_minimum", &unit.power_output_minimum)?),
            ("cost", Some(polynomial(&place, 0.0, 0.0))),
        ];
        generators.push(table(&place, entries));
        notes.add_item("Assumed no cost and no ramp limit for the renewables", name);
    }

    let unit_keys = instance.thermal_generators.iter().map(|unit| &unit.1.other);
    let unit_keys =
        unit_keys.chain(instance.renewable_generators.iter().map(|unit| &unit.1.other)).flat_map(BTreeMap::keys);
    let mut unknown: Vec<&String> = unit_keys.filter(|key| !COMMITMENT_KEYS.contains(&key.as_str())).collect();
    unknown.extend(instance.other.keys());
    unknown.sort();
    unknown.dedup();
    unknown.into_iter().for_each(|key| notes.add_item("Dropped keys that PGLib-UC does not define", key));
    if instance.reserves.iter().any(|&mw| mw != 0.0) {
        notes.add("Dropped the reserve requirement.");
    }
    notes.add("Dropped unit commitment: start-up costs, and minimum up and down times.");
    notes.add(format!("Assumed one bus and {intervals} hourly intervals, and made each generator its own owner."));
    let demand = vec![BusDemand { bus: Network::ONLY_BUS.into(), place: place_of("demand"), mw: instance.demand }];
    Ok(Case {
        generators,
        flexible_loads: Vec::new(),
        lines: Vec::new(),
        demand,
        intervals,
        interval_minutes: 60.0,
        notes,
    })
}

impl Instance {
    /// Whether demand falls below the minimums of the units that are on, and moves faster than their ramps follow.
    fn some_must_stop(&self) -> bool {
        let on = self.thermal_generators.iter().map(|(_, unit)| unit).filter(|unit| unit.unit_on_t0 || unit.must_run);
        let total = |of: fn(&Thermal) -> f64| on.clone().map(of).sum::<f64>();
        let net_demand = self.demand.iter().enumerate().map(|(hour, demand)| {
            let renewables =
                self.renewable_generators.iter().filter_map(|(_, unit)| unit.power_output_minimum.get(hour));
            demand - renewables.sum::<f64>()
        });
        let outputs: Vec<f64> = std::iter::once(total(|unit| unit.power_output_t0)).chain(net_demand).collect();
        let ramps = -total(|unit| unit.ramp_down_limit)..=total(|unit| unit.ramp_up_limit);
        let least = total(|unit| unit.power_output_minimum);
        outputs[1..].iter().any(|&mw| mw < least)
            && outputs.array_windows().any(|[from, to]| !ramps.contains(&(to - from)))
    }
}

fn thermal(name: &str, unit: &Thermal, starts_or_stops: bool, place: &Place, notes: &mut Notes) -> Result<Node> {
    let least = unit.power_output_minimum;
    let capacity = unit.power_output_maximum;
    let mut points = unit.piecewise_production.clone();
    let refuse = |problem: &str| Err(place.error(format!("generator {}: {problem}", quoted(name))));
    if !(0.0..=capacity).contains(&least) {
        return refuse(&format!("power_output_minimum = {least} is out of range. Use 0 to its maximum of {capacity}"));
    }
    let Some(&last) = points.last().filter(|_| points.is_sorted_by_key(|point| point.mw) && points[0].mw >= 0.0) else {
        return refuse("piecewise_production is empty or out of order. List its points by rising mw, from 0 or more");
    };
    if capacity - last.mw > 1e-6 {
        notes.add_item("Extended the last piece of the cost to the unit's maximum", name);
    }
    let min = if unit.must_run { least } else { 0.0 };
    // A unit that may be off can run at any share of its minimum for that share of the cost.
    if !unit.must_run || last.mw - points[0].mw <= SAME_MW {
        points.insert(0, Point { mw: 0.0, cost: 0.0 });
    }
    let steps = convex_steps(&points);
    if unit.must_run {
        notes
            .add_item("Kept the minimum of must-run units, whose cheapest slope also prices the output below it", name);
    } else {
        notes.add_item(
            "Let units that may be off run down to 0 MW, at the convex hull of their cost and of being off",
            name,
        );
    }
    if unit.must_run && steps.len() + 1 < points.len() {
        notes.add_item("Merged pieces of a must-run unit's cost whose slopes do not rise", name);
    }
    // PGLib-UC's ramps apply above the minimum, which a unit reaches at once as it starts and leaves as it stops.
    let widened = |ramp: f64, limit: Option<f64>| match limit.unwrap_or(least).min(least + ramp).max(least) {
        step if starts_or_stops && step > ramp => tidy(step),
        _ => ramp,
    };
    let ramp_up = widened(unit.ramp_up_limit, unit.ramp_startup_limit);
    let ramp_down = widened(unit.ramp_down_limit, unit.ramp_shutdown_limit);
    if (ramp_up, ramp_down) != (unit.ramp_up_limit, unit.ramp_down_limit) {
        notes.add_item("Widened the ramps of units that start or stop to the step that they then take", name);
    }
    let mut initial = Some(if unit.unit_on_t0 { unit.power_output_t0 } else { 0.0 });
    if initial.is_some_and(|mw| mw + ramp_up < min || mw - ramp_down > capacity) {
        initial = None;
        notes.add_item("Dropped an initial output from which one ramp does not reach the unit's limits", name);
    } else if !unit.unit_on_t0 {
        notes.add_item("Started units that are off at 0 MW", name);
    }
    let entries = [
        ("name", Some(Value::Text(name.into()))),
        ("capacity_mw", Some(Value::Number(capacity))),
        ("min_mw", Some(Value::Number(min))),
        ("ramp_up_mw_per_hour", Some(Value::Number(ramp_up))),
        ("ramp_down_mw_per_hour", Some(Value::Number(ramp_down))),
        ("initial_mw", initial.map(Value::Number)),
        ("cost", Some(stepped(place, &steps, capacity))),
    ];
    Ok(table(place, entries))
}

/// Points this close differ by rounding, and a slope between them would be noise.
const SAME_MW: f64 = 1e-9;

/// The steps of the greatest convex curve below `points`, which rise in MW. Never empty.
fn convex_steps(points: &[Point]) -> Vec<(f64, f64)> {
    let slope = |from: &Point, to: &Point| tidy((to.cost - from.cost) / (to.mw - from.mw));
    let mut hull: Vec<Point> = Vec::new();
    for point in points {
        if let Some(last) = hull.last().filter(|last| point.mw - last.mw <= SAME_MW) {
            if point.cost >= last.cost {
                continue;
            }
            hull.pop();
        }
        while matches!(&hull[..], [.., before, last] if slope(before, last) >= slope(last, point)) {
            hull.pop();
        }
        hull.push(*point);
    }
    let steps: Vec<(f64, f64)> = hull.windows(2).map(|pair| (pair[1].mw, slope(&pair[0], &pair[1]))).collect();
    if steps.is_empty() { vec![(0.0, 0.0)] } else { steps }
}

/// The line on which each key of the JSON text first appears.
fn key_lines(text: &str) -> HashMap<&str, usize> {
    let starts = LineStarts::new(text);
    let mut lines = HashMap::new();
    for (colon, _) in text.match_indices(':') {
        if let Some((_, key)) = text[..colon].trim_end().strip_suffix('"').and_then(|before| before.rsplit_once('"')) {
            lines.entry(key).or_insert_with(|| starts.line_of(colon));
        }
    }
    lines
}

fn flag<'de, D: Deserializer<'de>>(deserializer: D) -> std::result::Result<bool, D::Error> {
    let value = serde_json::Value::deserialize(deserializer)?;
    let number = value.as_f64().filter(|number| [0.0, 1.0].contains(number));
    let flag = value.as_bool().or(number.map(|number| number == 1.0));
    flag.ok_or_else(|| serde::de::Error::custom(format!("{value} is neither 0 nor 1")))
}

/// A map would sort the units, and lose one of two that share a name.
fn in_file_order<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
    deserializer: D,
) -> std::result::Result<Vec<(String, T)>, D::Error> {
    struct Units<T>(PhantomData<T>);

    impl<'de, T: Deserialize<'de>> Visitor<'de> for Units<T> {
        type Value = Vec<(String, T)>;

        fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
            formatter.write_str("generators by name")
        }

        fn visit_map<M: MapAccess<'de>>(self, mut map: M) -> std::result::Result<Self::Value, M::Error> {
            let mut units = Vec::new();
            while let Some(unit) = map.next_entry()? {
                if units.len() == MAX_GENERATORS {
                    return Err(serde::de::Error::custom(format!(
                        "the limit of {MAX_GENERATORS} generators is passed"
                    )));
                }
                units.push(unit);
            }
            Ok(units)
        }
    }
    deserializer.deserialize_map(Units(PhantomData))
}
