//! The parts of a page, and their way into HTML.

use minijinja::value::Serde;
use minijinja::{Environment, context};
use serde::Serialize;

use super::chart::{Chart, css, rule_colour};
use super::folder::Folder;
use crate::error::{Error, Result};
use crate::market::Rule;
use crate::store::names::REPORT;
use crate::study::words::grouped;
use crate::study::{Conclusion, Summary};

/// Each study bounds its own charts. This keeps the page under 5 MB should many be large at once.
const MOST_CHART_BYTES: usize = 4_000_000;
const MOST_ROWS: usize = 150;
/// A summary up to this long stands above the charts.
const MOST_LEADING_ROWS: usize = 8;

#[derive(Default, Serialize)]
pub(super) struct Section {
    title: String,
    pub text: String,
    pub verdicts: Vec<Verdict>,
    figures: Vec<Figure>,
    /// Whether the reader must open it.
    pub is_folded: bool,
}

#[derive(Serialize)]
pub(super) struct Figure {
    title: String,
    svg: String,
    is_narrow: bool,
    caption: String,
    numbers: Option<Sheet>,
}

/// One claim of `verify`.
#[derive(Serialize)]
pub(super) struct Verdict {
    pub claim: String,
    pub verdict: String,
    pub explanation: String,
    pub witness: Option<Witness>,
}

#[derive(Serialize)]
pub(super) struct Witness {
    /// What it is a witness of.
    pub role: &'static str,
    pub path: String,
    pub replay: String,
    /// Absent where the file is long.
    pub text: Option<String>,
}

#[derive(Serialize)]
struct Sheet {
    title: String,
    header: Vec<SheetCell>,
    rows: Vec<Vec<SheetCell>>,
}

#[derive(Serialize)]
struct SheetCell {
    text: String,
    is_number: bool,
    /// Of the rule that it names.
    colour: Option<String>,
}

impl Section {
    pub fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), ..Self::default() }
    }

    pub fn saying(title: &str, text: impl Into<String>) -> Self {
        Self { text: text.into(), ..Self::new(title) }
    }

    /// Adds a chart, with a caption that says how to read it.
    pub fn show(&mut self, chart: Chart, caption: impl Into<String>) -> Result<&mut Figure> {
        let (svg, caption) = (chart.svg()?, caption.into());
        Ok(self.figures.push_mut(Figure {
            title: chart.title,
            svg,
            is_narrow: chart.is_narrow,
            caption,
            numbers: None,
        }))
    }
}

impl Figure {
    /// Puts a table beneath, for the reader to open.
    pub fn with_numbers(&mut self, title: &str, header: &[&str], rows: Vec<Vec<String>>) {
        let header = header.iter().map(ToString::to_string).collect();
        self.numbers = Some(Sheet::of(&Summary { title: title.into(), header, rows }));
    }
}

impl Sheet {
    fn of(Summary { title, header, rows }: &Summary) -> Self {
        let is_figure = |text: &str| text.replace([',', '%'], "").parse().is_ok_and(f64::is_finite);
        let is_number = |column: usize| {
            let mut cells = rows.iter().filter_map(|row| row.get(column));
            column > 0 && cells.any(|text| text.split(" to ").all(is_figure))
        };
        let columns: Vec<bool> = (0..header.len()).map(is_number).collect();
        let cells = |row: &Vec<String>| {
            let cell = |((text, heading), &is_number): ((&String, &String), &bool)| {
                let rule = (heading == "rule").then(|| text.parse::<Rule>().ok()).flatten();
                SheetCell { text: text.clone(), is_number, colour: rule.map(|rule| css(rule_colour(rule))) }
            };
            row.iter().zip(header).zip(&columns).map(cell).collect()
        };
        let title = match rows.len() {
            ..=MOST_ROWS => title.clone(),
            all => format!("{title} (the first {MOST_ROWS} of {} rows)", grouped(all as f64, 0)),
        };
        Self { title, header: cells(header), rows: rows.iter().take(MOST_ROWS).map(cells).collect() }
    }
}

/// Empties the largest charts until the rest fit.
fn fit_charts(sections: &mut [Section]) {
    let mut figures: Vec<&mut Figure> = sections.iter_mut().flat_map(|section| &mut section.figures).collect();
    figures.sort_by_key(|figure| figure.svg.len());
    let mut bytes = 0;
    for figure in figures {
        bytes += figure.svg.len();
        if bytes > MOST_CHART_BYTES {
            figure.svg.clear();
        }
    }
}

pub(super) fn render(folder: &Folder<'_>, conclusion: &Conclusion, mut sections: Vec<Section>) -> Result<String> {
    let manifest = folder.manifest;
    fit_charts(&mut sections);
    sections.retain(|section| !(section.figures.is_empty() && section.verdicts.is_empty() && section.text.is_empty()));
    let verdicts: Vec<&Verdict> = sections.iter().flat_map(|section| &section.verdicts).collect();
    let is_new = |detail: &&String| !verdicts.iter().any(|verdict| detail.contains(&verdict.explanation));
    let leads = matches!(&conclusion.tables[..], [only] if only.rows.len() <= MOST_LEADING_ROWS);
    let values = context! {
        command => manifest.command.as_str(),
        scenario => manifest.scenario_name.as_str(),
        version => manifest.version.as_str(),
        seed => manifest.seed,
        inputs => Serde(&manifest.inputs),
        files => Serde(folder.tables()),
        headline => conclusion.headline.as_str(),
        warnings => Serde(&conclusion.warnings),
        details => Serde(conclusion.details.iter().filter(is_new).collect::<Vec<_>>()),
        tables => Serde(conclusion.tables.iter().map(Sheet::of).collect::<Vec<_>>()),
        tables_lead => leads,
        sections => Serde(&sections),
        style => include_str!("page.css"),
        script => include_str!("save.js"),
    };
    // The name's ending turns on HTML escaping.
    let page = Environment::new().render_named_str(REPORT, include_str!("page.html"), values);
    page.map(|page| page + "\n").map_err(|error| Error::failure(format!("cannot draw the report: {error}")))
}
