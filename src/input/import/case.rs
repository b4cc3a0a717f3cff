//! A case in truebid's terms, checked against its source's lines and written out as files.

use std::fmt::{Display, Write};

use super::Imported;
use crate::error::{Error, Result};
use crate::input::node::{Node, Value};
use crate::input::place::{Place, number_text, some_of};
use crate::input::scenario::assemble;
use crate::input::sources::{Document, Sources};
use crate::input::table::{GENERATORS, LINES, LIST_MARK, Layout, STEP_MARK, key_path, needs_text_mark};
use crate::input::text::Source;
use crate::model::limits::MAX_PRICE;
use crate::model::{Generator, MarketDesign, Scenario};
use crate::strategy::Registry;

pub(super) struct Case {
    /// Tables as a scenario would hold them, each at its line in the source.
    pub generators: Vec<Node>,
    pub lines: Vec<Node>,
    /// Each bus with its demand in every interval, look-ahead included.
    pub demand: Vec<(String, Place, Vec<f64>)>,
    pub intervals: usize,
    pub interval_minutes: f64,
    pub notes: Notes,
}

/// What was dropped or assumed.
#[derive(Default)]
pub(super) struct Notes {
    general: Vec<String>,
    /// Each with the things that it applies to.
    itemised: Vec<(&'static str, Vec<String>)>,
}

impl Notes {
    pub fn add(&mut self, note: impl Into<String>) {
        self.general.push(note.into());
    }

    pub fn add_item(&mut self, note: &'static str, item: impl Display) {
        match self.itemised.iter_mut().find(|(known, _)| *known == note) {
            Some((_, items)) => items.push(item.to_string()),
            None => self.itemised.push((note, vec![item.to_string()])),
        }
    }

    /// A sentence for each note, with its items as `join` lists them.
    fn sentences(&self, join: impl Fn(Vec<String>) -> String) -> Vec<String> {
        let itemised = self.itemised.iter().map(|(note, items)| format!("{note}: {}.", join(runs(items))));
        itemised.chain(self.general.iter().cloned()).map(|note| note.replace(char::is_control, " ")).collect()
    }
}

/// Shortens each run of three or more items such as G1, G2, G3 to "G1 to G3".
fn runs(items: &[String]) -> Vec<String> {
    fn numbered(item: &str) -> Option<(&str, u32)> {
        let stem = item.trim_end_matches(|c: char| c.is_ascii_digit());
        Some((stem, item[stem.len()..].parse().ok()?))
    }
    let follows = |before: &String, after: &String| {
        numbered(before).zip(numbered(after)).is_some_and(|(a, b)| a.0 == b.0 && a.1.checked_add(1) == Some(b.1))
    };
    let shorten = |run: &[String]| match run {
        [first, _, .., last] => vec![format!("{first} to {last}")],
        _ => run.to_vec(),
    };
    items.chunk_by(follows).flat_map(shorten).collect()
}

/// A generator's or a line's table. A value of `None` is a key left out.
pub(super) fn table<const N: usize>(place: &Place, entries: [(&str, Option<Value>); N]) -> Node {
    let entries = entries.into_iter().filter_map(|(key, value)| Some((key.into(), Node::new(value?, place))));
    Node::new(Value::Table(entries.collect()), place)
}

pub(super) fn list(place: &Place, values: impl IntoIterator<Item = f64>) -> Value {
    Value::List(values.into_iter().map(|value| Node::new(Value::Number(value), place)).collect())
}

pub(super) fn polynomial_cost(place: &Place, linear: f64, quadratic: f64) -> Value {
    let quadratic = (quadratic != 0.0).then_some(Value::Number(quadratic));
    table(place, [("linear", Some(Value::Number(linear))), ("quadratic", quadratic)]).value
}

/// From `(up to MW, $/MWh)` pairs. The last step is stretched to `capacity_mw` if it falls short.
pub(super) fn stepped_cost(place: &Place, steps: &[(f64, f64)], capacity_mw: f64) -> Value {
    if let [(_, price)] = steps {
        return polynomial_cost(place, *price, 0.0);
    }
    let step = |(index, &(mw, price)): (usize, &(f64, f64))| {
        let end = if index + 1 == steps.len() { mw.max(capacity_mw) } else { mw };
        Node::new(list(place, [end, price]), place)
    };
    table(place, [("steps", Some(Value::List(steps.iter().enumerate().map(step).collect())))]).value
}

/// Without the last digits, which arithmetic on decimal data leaves as noise.
pub(super) fn tidy(value: f64) -> f64 {
    format!("{value:.12e}").parse().unwrap_or(value)
}

impl Case {
    pub fn write(mut self, file_name: &str, source: &Place) -> Result<Imported> {
        let market = format!(
            "format = 1\n\n[market]\ninterval_minutes = {}\nintervals = {}\n",
            self.interval_minutes, self.intervals
        );
        let mut scenario = self.check(&market, source)?;
        let (shortage, surplus) = self.slack_prices(&scenario);
        (scenario.market.shortage_price, scenario.market.surplus_price) = (shortage, surplus);
        let mut files = vec![("generators.csv".to_owned(), rows_csv(&GENERATORS, &self.generators)?)];
        let mut system = "[system]\ngenerators = \"generators.csv\"\n".to_owned();
        if !self.lines.is_empty() {
            files.push(("lines.csv".into(), rows_csv(&LINES, &self.lines)?));
            system += "lines = \"lines.csv\"\n";
        }
        files.push(("load.csv".into(), self.load_csv()?));

        let origin = file_name.replace(char::is_control, " ");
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
        root.set("line", Node::new(Value::List(self.lines.clone()), source));
        let series =
            self.demand.iter().map(|(bus, place, mw)| (bus.clone(), Node::new(list(place, mw.clone()), place)));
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
        let profile = &scenario.demand.samples[0];
        let sum = |limit: &dyn Fn(&Generator) -> f64| units.iter().map(limit).sum::<f64>();
        for interval in 0..self.intervals {
            if profile.total(interval.into()) > sum(&|unit| unit.capacity_mw.at(interval.into())) {
                self.notes.add_item("Expect shortage, since demand is above all capacity, in interval", interval + 1);
            } else if profile.total(interval.into()) < sum(&|unit| unit.min_mw.at(interval.into())) {
                self.notes
                    .add_item("Expect surplus, since demand is below the minimum outputs, in interval", interval + 1);
            }
        }
        (shortage, surplus)
    }

    fn load_csv(&self) -> Result<String> {
        let header = std::iter::once("interval".to_owned()).chain(self.demand.iter().map(|bus| bus.0.clone()));
        let row = |interval: usize| {
            let loads = self.demand.iter().map(|bus| number_text(bus.2[interval]));
            std::iter::once((interval + 1).to_string()).chain(loads).collect()
        };
        csv_text(std::iter::once(header.collect()).chain((0..self.demand[0].2.len()).map(row)))
    }
}

/// A note as comment lines that fit a screen.
fn comment(note: &str) -> String {
    const WIDTH: usize = 100;
    let (mut text, mut used) = ("# -".to_owned(), 3);
    for word in note.split_whitespace() {
        if used + word.len() >= WIDTH {
            text += "\n#  ";
            used = 3;
        }
        let _ = write!(text, " {word}");
        used += word.len() + 1;
    }
    text + "\n"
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
