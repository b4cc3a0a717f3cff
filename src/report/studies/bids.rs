//! What the reports that show bids have in common: parameters, stances and their markers.

use crate::error::Result;
use crate::market::Rule;
use crate::model::Parameter;
use crate::report::chart::{Chart, INK, Mark, Marker, PAPER, Panel, Point, Shape};
use crate::report::folder::{Field, Named, entry};
use crate::study::respond::Stance;

pub(super) const STANCES: &str =
    "A price-taker is settled at the prices of the truthful day, and a price-maker at the prices that its bid causes.";

/// The parameter that a name such as `adder[18]` stands for.
pub(super) fn parameter(name: &str) -> Option<Parameter> {
    Parameter::named(name.split('[').next()?)
}

/// The name with its unit.
pub(super) fn axis_title(name: &str) -> String {
    let unit = match parameter(name) {
        Some(Parameter::Markup) => "share of cost",
        Some(Parameter::Adder | Parameter::Spread) => "$/MWh",
        Some(Parameter::Slope) => "$/MWh per MW",
        Some(Parameter::RampShare) => "× true ramp",
        Some(Parameter::CapacityShare) => "× capacity",
        Some(Parameter::EnergyShare) => "× energy range",
        None => return name.into(),
    };
    format!("{name} ({unit})")
}

/// An empty list for each stance, price-takers first. Drop those that stay empty.
pub(super) fn by_stance<T>() -> Named<Vec<T>> {
    Stance::BOTH.into_iter().map(|stance| (stance.name().into(), Vec::new())).collect()
}

pub(super) fn filled<T>(sets: Named<Vec<T>>) -> Vec<(String, Vec<T>)> {
    sets.into_iter().filter(|(_, items)| !items.is_empty()).collect()
}

/// Something of each rule in each stance.
pub(super) struct ByView<T>(Named<Vec<(Rule, T)>>);

impl<T> Default for ByView<T> {
    fn default() -> Self {
        Self(by_stance())
    }
}

impl<T> ByView<T> {
    pub fn entry(&mut self, rule: Field<'_>, stance: Field<'_>, new: impl FnOnce() -> T) -> Result<&mut T> {
        let rules = entry(&mut self.0, stance.text());
        // Naming a rule is much quicker than parsing one.
        if let Some(place) = rules.iter().rposition(|(known, _)| known.to_string() == rule.text()) {
            return Ok(&mut rules[place].1);
        }
        Ok(&mut rules.push_mut((rule.rule()?, new())).1)
    }

    pub fn stances(&self) -> impl Iterator<Item = (&str, &[(Rule, T)])> + Clone {
        self.0.iter().filter(|(_, rules)| !rules.is_empty()).map(|(stance, rules)| (stance.as_str(), &rules[..]))
    }

    pub fn values(&self) -> impl Iterator<Item = &T> + Clone {
        self.0.values().flatten().map(|(_, value)| value)
    }

    /// A chart of `panels` with a row for each stance, where the rules fit in one.
    pub fn chart(&self, title: String, panels: Vec<Panel>) -> Chart {
        let counts: Vec<usize> = self.stances().map(|(_, rules)| rules.len()).collect();
        let chart = Chart::new(title, panels);
        if let [takers @ 2..=4, _] = counts[..] {
            Chart { columns: takers.max(counts[1]).min(4), ..chart }
        } else {
            chart
        }
    }
}

/// Where the two coincide, the diamond sits inside the ring.
pub(super) fn mark_bids(panel: &mut Panel, truthful: Option<Point>, best: Option<Point>) {
    let ring = Marker { shape: Shape::Circle, radius: 7, fill: PAPER, edge: INK };
    let diamond = Marker { shape: Shape::Diamond, radius: 5, fill: INK, edge: PAPER };
    for (name, point, marker) in [("truthful bid", truthful, ring), ("best bid found", best, diamond)] {
        point.into_iter().for_each(|point| panel.add_named(name, Mark::Dots(vec![point], marker)));
    }
}
