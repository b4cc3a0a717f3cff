//! Load files: wide or long, with samples, intervals or timestamps.

mod buses;
mod clock;
mod days;
mod stamp;
mod timeline;

use std::collections::HashMap;

pub(super) use days::cut_into_days;

use self::buses::{BusNames, Form};
use self::clock::Clock;
use self::timeline::{Entry, Timeline};
use super::csv::{DEMAND, Decimal, Headings, Sheet, squash};
use super::demand::{Loads, Sample};
use super::node::{ANY_MW, Node, Value};
use super::place::{Place, quoted};
use super::sources::Sources;
use super::text::Source;
use crate::error::Result;
use crate::model::Profile;
use crate::model::limits::{MAX_BUSES, MAX_DAY_CELLS};

/// Names in the order first seen, each with its place.
#[derive(Default)]
struct Numbering {
    numbers: HashMap<String, usize>,
    names: Vec<(String, Place)>,
}

impl Numbering {
    fn number(&mut self, name: &str, place: &Place) -> usize {
        if let Some(&number) = self.numbers.get(name) {
            return number;
        }
        self.numbers.insert(name.into(), self.names.len());
        self.names.push((name.into(), place.clone()));
        self.names.len() - 1
    }
}

/// A load file's rows, not yet in order.
#[derive(Default)]
struct Readings {
    samples: Numbering,
    buses: Numbering,
    /// By sample and by the first bus that the rows hold: the only one in long form, and bus 0 in wide form.
    series: HashMap<(usize, usize), Vec<Entry>>,
    /// Row by row, a value for each load column.
    values: Vec<f64>,
    columns: usize,
}

pub(super) fn read(
    source: &Source,
    maps: &Node,
    interval_minutes: f64,
    known_buses: &[String],
    sources: &mut Sources,
) -> Result<Loads> {
    let headings = Headings::new(&DEMAND, maps, &["date_order", "buses"])?;
    let names = BusNames::new(known_buses, &headings.map)?;
    let sheet = Sheet::open(source, |heading| headings.is_known(heading) || names.is_bus(heading))?;
    let (found, mut rest) = headings.find(&sheet, |heading| names.is_bus(heading), sources)?;
    let Some(first_row) = sheet.rows().next().transpose()? else {
        return Err(sheet
            .place(&sheet.header)
            .error("there are no rows below this header. Give a row for each interval"));
    };
    let clock = Clock::new(&sheet, &first_row, &found, &mut rest, interval_minutes)?;
    let form = Form::new(&sheet, &headings, &names, &found, rest, sources)?;
    let load_columns: Vec<usize> = form.loads.iter().map(|load| load.index).collect();
    check_energy_units(&sheet, &load_columns, interval_minutes)?;
    let decimal = Decimal::of(&sheet, &load_columns, (DEMAND.key, &headings.map), sources)?;

    let mut readings = Readings { columns: form.loads.len(), ..Readings::default() };
    for load in form.loads.iter().filter(|_| form.bus_column.is_none()) {
        readings.buses.number(&load.bus, &sheet.place(&sheet.header));
    }
    for (index, row) in sheet.rows().enumerate() {
        let row = row?;
        let place = sheet.place(&row);
        let label = |column: usize| match row.cell(column) {
            "" => Err(place.error(format!("column {} is empty. Fill it in", quoted(sheet.header.cell(column))))),
            cell => Ok(cell),
        };
        let sample = readings.samples.number(clock.sample.map_or(Ok(""), label)?, &place);
        let bus = form.bus_column.map(label).transpose()?;
        let bus = bus.map_or(0, |cell| readings.buses.number(names.bus(cell).unwrap_or(cell), &place));
        if readings.buses.names.len() > MAX_BUSES || readings.values.len() + readings.columns > MAX_DAY_CELLS {
            let limits = format!("{MAX_BUSES} buses or {MAX_DAY_CELLS} values");
            return Err(place.error(format!("the file passes the limit of {limits}. Split it")));
        }
        for load in &form.loads {
            let mw = decimal.read(row.cell(load.index), &sheet, &row, load.index)? * load.factor;
            readings.values.push(Node::new(Value::Number(mw), &place).number(sheet.header.cell(load.index), ANY_MW)?);
        }
        let series = readings.series.entry((sample, bus)).or_default();
        let stamp = clock.stamp(&sheet, &row, series.last().map(|entry| entry.stamp))?;
        series.push(Entry { stamp, line: row.line, row: index });
    }
    for (bus, place) in &readings.buses.names {
        Node::new(Value::Text(bus.clone()), place).name("bus")?;
    }
    if !clock.tells_time() {
        check_blank_rows(source, &readings, sheet.width(), sources)?;
    }

    let order = sample_order(&readings.samples.names, sources)?;
    let entries = || readings.series.values().flatten();
    let (samples, warnings) = Timeline::read_dates(&clock, &source.place, &headings.map, entries, |timeline| {
        order.iter().map(|&sample| readings.sample(sample, timeline)).collect::<Result<Vec<_>>>()
    })?;
    sources.warnings.extend(warnings);
    let dated = clock.sample.is_none() && entries().any(|entry| entry.stamp.date.is_some());
    Ok(Loads { buses: readings.buses.names, samples, day_length: None, dated })
}

impl Readings {
    fn sample(&self, sample: usize, timeline: &mut Timeline<'_>) -> Result<Sample> {
        let (name, place) = &self.samples.names[sample];
        let label = if name.is_empty() { "the demand".into() } else { format!("sample {name}") };
        let buses = &self.buses.names;
        let mut by_bus = Vec::new();
        for (bus, (name, _)) in buses.iter().enumerate().step_by(self.columns) {
            let Some(entries) = self.series.get(&(sample, bus)) else {
                return Err(place.error(format!("{label} has no rows for bus {}. Add them", quoted(name))));
            };
            by_bus.push((name.as_str(), timeline.in_order(entries)?));
        }
        timeline.check_same_span(&by_bus)?;
        let rows = (0..by_bus[0].1.len()).flat_map(|interval| by_bus.iter().map(move |bus| bus.1[interval].entry.row));
        let mw = rows.flat_map(|row| &self.values[row * self.columns..][..self.columns]).copied().collect();
        Ok(Sample { label, place: place.clone(), profile: Profile { buses: buses.len(), mw } })
    }
}

/// Outside hourly data, files put both an interval's energy and its mean power under "MWh".
fn check_energy_units(sheet: &Sheet<'_>, columns: &[usize], interval_minutes: f64) -> Result<()> {
    let is_energy = |heading: &&str| ["kwh", "mwh", "gwh"].iter().any(|unit| squash(heading).ends_with(unit));
    match columns.iter().map(|&column| sheet.header.cell(column)).find(is_energy) {
        Some(heading) if interval_minutes != 60.0 => Err(sheet.place(&sheet.header).error(format!(
            "column {} holds energy, but interval_minutes = {interval_minutes}. Give its values in MW",
            quoted(heading)
        ))),
        _ => Ok(()),
    }
}

/// Numbered samples play in the order of their numbers, and named ones in the order of the file.
fn sample_order(samples: &[(String, Place)], sources: &mut Sources) -> Result<Vec<usize>> {
    let mut order: Vec<usize> = (0..samples.len()).collect();
    let Some(numbers) = samples.iter().map(|sample| stamp::whole_number(&sample.0)).collect::<Option<Vec<_>>>() else {
        return Ok(order);
    };
    order.sort_by_key(|&sample| numbers[sample]);
    if let Some(&[before, after]) = order.windows(2).find(|pair| numbers[pair[1]] != numbers[pair[0]] + 1) {
        let ((before, _), (after, place)) = (&samples[before], &samples[after]);
        return Err(place.error(format!("sample {after} follows sample {before}. Number the samples without a gap")));
    }
    if numbers[order[0]] != 1 {
        let (first, place) = &samples[order[0]];
        sources.warn(place, format!("the samples start at {first}, so day 1 plays sample {first}"));
    }
    Ok(order)
}

/// With no column to count the intervals, a blank row may be one whose load is missing.
fn check_blank_rows(source: &Source, readings: &Readings, width: usize, sources: &mut Sources) -> Result<()> {
    let is_blank = |line: &str| line.chars().all(|c| c.is_whitespace() || ",;|\"".contains(c));
    let blank: Vec<bool> = source.text.lines().map(is_blank).collect();
    let pairs = || readings.series.values().flat_map(|entries| entries.windows(2));
    let blank_between = |pair: &[Entry]| (pair[0].line + 1..pair[1].line).find(|line| blank[line - 1]);
    let double_spaced = pairs().count() > 1 && pairs().all(|pair| blank_between(pair).is_some());
    let Some(line) = pairs().filter_map(blank_between).min().filter(|_| !double_spaced) else { return Ok(()) };
    let place = source.place.line(line);
    if width == 1 {
        return Err(place.error("the load is empty. Fill it in, or remove the row"));
    }
    sources.warn(&place, "this blank row was skipped. Add a column \"interval\" to have gaps checked");
    Ok(())
}
