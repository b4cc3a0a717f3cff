//! A case in truebid's terms, checked against its source's lines and written out as files.

use std::fmt::Display;
use std::path::Path;

use super::notes::{Notes, comment};
use super::values::list;
use crate::error::{Error, Result};
use crate::input::node::{Node, Value};
use crate::input::place::{Place, number_text, some_of};
use crate::input::scenario::{assemble, fit_for_a_name};
use crate::input::sources::{Document, Sources};
use crate::input::table::{FLEXIBLE_LOADS, GENERATORS, LINES, LIST_MARK, Layout, STEP_MARK, key_path, needs_text_mark};
use crate::input::text::Source;
use crate::model::limits::MAX_PRICE;
use crate::model::{MarketDesign, Scenario};
use crate::strategy::Registry;

pub(super) struct Case {
    /// Tables as a scenario would hold them, each at its line in the source.
    pub generators: Vec<Node>,
    pub flexible_loads: Vec<Node>,
    pub lines: Vec<Node>,
    pub demand: Vec<BusDemand>,
    pub intervals: usize,
    pub interval_minutes: f64,
    pub notes: Notes,
}

pub(super) struct BusDemand {
    pub bus: String,
    pub place: Place,
    /// In every interval, look-ahead included.
    pub mw: Vec<f64>,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Imported {
    /// File names and contents: `scenario.toml`, then its tables.
    pub files: Vec<(String, String)>,
    /// All that was dropped or assumed, with long lists cut short. The scenario's comments give them whole.
    pub notes: Vec<String>,
    /// The market that the files describe.
    pub scenario: Scenario,
}

impl Case {
    /// `path` is the file that it came from, and `source` that file's place.
    pub fn write(mut self, path: &Path, source: &Place) -> Result<Imported> {
        let name = fit_for_a_name(&path.file_stem().unwrap_or_default().to_string_lossy());
        let market = format!(
            "format = 1\nname = \"{name}\"\n\n[market]\ninterval_minutes = {}\nintervals = {}\n",
            self.interval_minutes, self.intervals
        );
        let mut scenario = self.check(&market, source)?;
        let (shortage, surplus) = self.slack_prices(&scenario);
        scenario.market.shortage_price = shortage;
        scenario.market.surplus_price = surplus;
        let mut files = Vec::new();
        let mut system = "[system]\n".to_owned();
        for (layout, rows) in
            [(&GENERATORS, &self.generators), (&FLEXIBLE_LOADS, &self.flexible_loads), (&LINES, &self.lines)]
        {
            if !rows.is_empty() {
                files.push((format!("{}.csv", layout.key), rows_csv(layout, rows)?));
                system += &format!("{0} = \"{0}.csv\"\n", layout.key);
            }
        }
        if scenario.network.lines.iter().any(|line| line.limit_mw == Some(0.0)) {
            system += "\n[columns.lines]\nzero_is_unlimited = false\n";
        }
        files.push(("load.csv".into(), self.load_csv()?));

        let origin = path.file_name().unwrap_or_default().to_string_lossy().replace(char::is_control, " ");
        let notes: String = self.notes.sentences(|items| items.join(", ")).iter().map(|note| comment(note)).collect();
        let text = format!(
            "# Imported from {origin}. All that was dropped or assumed is listed at the end.\n\
             {market}shortage_price = {shortage}\nsurplus_price = {surplus}\n\n\
             {system}\n[demand]\nfile = \"load.csv\"\n\n{notes}"
        );
        files.insert(0, ("scenario.toml".into(), text));
        Ok(Imported { files, notes: self.notes.sentences(some_of), scenario })
    }

    /// Puts the case through a scenario's checks, so that any fault is named at its line in the source.
    fn check(&self, market: &str, source: &Place) -> Result<Scenario> {
        let mut root = Node::parse(&Source { place: Place::Flag(source.to_string().into()), text: market.into() })?;
        root.set("generator", Node::new(Value::List(self.generators.clone()), source));
        root.set("flexible_load", Node::new(Value::List(self.flexible_loads.clone()), source));
        root.set("line", Node::new(Value::List(self.lines.clone()), source));
        let series = self
            .demand
            .iter()
            .map(|BusDemand { bus, place, mw }| (bus.clone(), Node::new(list(place, mw.clone()), place)));
        root.slot("demand", source).set("mw", Node::new(Value::Table(series.collect()), source));
        let sources = Sources::default();
        let document = Document { name: "scenario".into(), root, folder: sources.folder.clone() };
        Ok(assemble(document, &[], &Registry::default(), sources)?.scenario)
    }

    /// The source has no such prices, so they must stay out of the way of those that it implies.
    fn slack_prices(&mut self, scenario: &Scenario) -> (f64, f64) {
        let units = scenario.generators();
        let dearest = units.iter().map(|unit| unit.marginal_cost(unit.capacity_mw())).fold(0.0, f64::max);
        let cheapest = units.iter().map(|unit| unit.marginal_cost(unit.min_mw())).fold(0.0, f64::min);
        let round_up = |price: f64| ((price / 1000.0).ceil() * 1000.0).min(MAX_PRICE);
        let default = MarketDesign::new(self.intervals);
        let (shortage, surplus, reason) = if self.lines.is_empty() {
            let surplus = default.surplus_price.min(-round_up(-2.0 * cheapest));
            (default.shortage_price.max(round_up(2.0 * dearest)), surplus, "beyond every marginal cost")
        } else {
            let wide = round_up(100.0 * dearest.max(-cheapest).max(100.0));
            (wide, -wide, "far beyond every marginal cost, since congestion can push prices well past them")
        };
        self.notes.add(format!(
            "Assumed shortage_price = {shortage} and surplus_price = {surplus} $/MWh, {reason}. \
             They affect prices only where a run reports shortage or surplus."
        ));
        (shortage, surplus)
    }

    fn load_csv(&self) -> Result<String> {
        let header = std::iter::once("interval".to_owned()).chain(self.demand.iter().map(|demand| demand.bus.clone()));
        let row = |interval: usize| {
            let loads = self.demand.iter().map(|demand| number_text(demand.mw[interval]));
            std::iter::once((interval + 1).to_string()).chain(loads).collect()
        };
        csv_text(std::iter::once(header.collect()).chain((0..self.demand[0].mw.len()).map(row)))
    }
}

/// A CSV table with the columns that any of `rows` fills.
fn rows_csv(layout: &Layout, rows: &[Node]) -> Result<String> {
    fn value<'a>(row: &'a Node, key: &str) -> Option<&'a Node> {
        match key_path(key) {
            (key, Some(part)) => row.get(key)?.get(part),
            (key, None) => row.get(key).filter(|node| !matches!(node.value, Value::Table(_))),
        }
    }
    let keys = layout.fields.iter().map(|field| field.key);
    let keys: Vec<&str> = keys.filter(|key| rows.iter().any(|row| value(row, key).is_some())).collect();
    let cells = |row: &Node| keys.iter().map(|key| value(row, key).map_or(String::new(), cell)).collect();
    csv_text(std::iter::once(keys.iter().map(|&key| key.to_owned()).collect()).chain(rows.iter().map(cells)))
}

fn cell(node: &Node) -> String {
    fn text(node: &Node, mark: char) -> String {
        match &node.value {
            Value::Text(text) => text.clone(),
            Value::List(items) => {
                items.iter().map(|item| text(item, STEP_MARK)).collect::<Vec<_>>().join(&mark.to_string())
            }
            _ => node.shown(),
        }
    }
    let text = text(node, LIST_MARK);
    if needs_text_mark(&text) && !matches!(node.value, Value::Number(_)) { format!("'{text}") } else { text }
}

fn csv_text(mut rows: impl Iterator<Item = Vec<String>>) -> Result<String> {
    let failed = |error: &dyn Display| Error::failure(format!("cannot write a table: {error}"));
    let mut writer = csv::Writer::from_writer(Vec::new());
    rows.try_for_each(|row| writer.write_record(row)).map_err(|error| failed(&error))?;
    String::from_utf8(writer.into_inner().map_err(|error| failed(&error))?).map_err(|error| failed(&error))
}
