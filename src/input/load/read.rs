//! Reads a load file's values, once its form and its clock are settled.

use indexmap::IndexMap;

use super::buses::BusNames;
use super::chooser::{Chooser, empty_cell};
use super::clock::{Clock, Moment};
use super::form::Form;
use super::reshape::{is_sum, one_row_per_interval, without_summary_rows};
use super::series::{Loads, Sample};
use super::stamp::{DateOrder, MINUTE, minutes, whole_number};
use super::timeline::Timeline;
use crate::error::{Error, Result};
use crate::input::node::{ANY_MW, Node, Value};
use crate::input::place::{Place, quoted, some_of};
use crate::input::sources::{RawFile, Reading, Sources};
use crate::input::table::{self, ColumnMap, Columns, DEMAND, Decimal, Row, Scale, Sheet, describe, is_missing};
use crate::model::Profile;
use crate::model::limits::MAX_DAY_CELLS;

/// A file of demand, and what the scenario says of it.
pub(crate) struct LoadFile<'a> {
    pub file: &'a RawFile,
    /// The scenario's `[columns]`.
    pub maps: &'a Node,
    pub interval_minutes: f64,
    /// The buses of the lines, or else of the units.
    pub known_buses: &'a [String],
    /// Whether the values are a load shape's factors, and not MW.
    pub is_shape: bool,
}

pub(crate) fn read(load: &LoadFile<'_>, sources: &mut Sources) -> Result<Loads> {
    let step = (load.interval_minutes * MINUTE as f64).round() as i64;
    let map = ColumnMap::new(&DEMAND, load.maps, load.interval_minutes / 60.0, &["date_order", "buses"])?;
    let names = BusNames::new(load.known_buses, &map)?;
    let is_bus = |heading: &str| names.heading(heading).is_some();
    let sheet = table::open(load.file, &map, is_bus, sources)?;
    if sheet.rows().len() == 0 {
        return Err(sheet.place.error("there are no rows below this header. Give a row for each interval"));
    }
    let samples = Columns::find(&sheet, &map, is_bus).ok().and_then(|columns| columns.of("sample"));
    let sheet = one_row_per_interval(without_summary_rows(sheet, &names, samples, sources), &names, step)?;

    let mut columns = Columns::find(&sheet, &map, is_bus)?;
    let clock = Clock::new(&sheet, &mut columns, &map, step)?;
    let chooser =
        Chooser { sheet: &sheet, map: &map, names: &names, columns: &mut columns, sources, is_shape: load.is_shape };
    let form = choose_form(chooser)?;
    columns.account_for_rest(&sheet, &map, sources)?;
    if clock.time.is_none() {
        check_rows_without_times(&sheet, &form, sources)?;
    }
    let mut load_columns: Vec<usize> =
        form.series.iter().flat_map(|series| &series.loads).map(|load| load.column).collect();
    load_columns.dedup();
    let decimal = map.decimal(&sheet, &load_columns, sources)?;
    let samples = group_samples(&sheet, &clock, &form, sources)?;
    let file = Settled { sheet: &sheet, clock: &clock, form: &form, load_columns, decimal, samples };

    let Read { loads, warnings, reading } = file.under_the_date_order_that_fits(&map)?;
    sources.warnings.extend(warnings);
    sources.readings.push(reading);
    Ok(loads)
}

/// A file is wide if any of its headings is a bus.
fn choose_form(mut chooser: Chooser<'_>) -> Result<Form> {
    let bus_column = chooser.bus_column();
    let wide = chooser.bus_columns(bus_column.is_none())?;
    let form = if wide.is_empty() { chooser.long_form(bus_column)? } else { chooser.wide_form(&wide)? };
    for (bus, place) in &form.buses {
        Node::new(Value::Text(bus.clone()), place).name("bus")?;
    }
    Ok(form)
}

/// A sample's name, with its rows in each series of the form.
struct SampleRows<'a> {
    name: &'a str,
    place: Place,
    rows: Vec<Vec<usize>>,
}

/// A file with everything decided but the order of its dates.
struct Settled<'a> {
    sheet: &'a Sheet,
    clock: &'a Clock,
    form: &'a Form,
    load_columns: Vec<usize>,
    decimal: Decimal,
    samples: Vec<SampleRows<'a>>,
}

struct Read {
    loads: Loads,
    warnings: Vec<String>,
    reading: Reading,
}

impl Settled<'_> {
    /// The order is the one that `map` states, or else the one that makes an unbroken series.
    fn under_the_date_order_that_fits(&self, map: &ColumnMap) -> Result<Read> {
        let (likelier, other) = match map.get("date_order").map(|node| (node, node.text("date_order"))) {
            None => self.date_orders(),
            Some((_, Ok("mdy"))) => (DateOrder::MonthFirst, None),
            Some((_, Ok("dmy"))) => (DateOrder::DayFirst, None),
            Some((node, _)) => {
                return Err(node.wrong("date_order", "Write \"mdy\" for month first, or \"dmy\" for day first"));
            }
        };
        let Some(other) = other else { return self.read(likelier) };
        let fix = "write date_order = \"mdy\" or \"dmy\" in [columns.demand]";
        let reading = |order: DateOrder| format!("dates were read with the {} first", order.name());
        let (mut read, order) = match (self.read(likelier), self.read(other)) {
            (Ok(read), Ok(_)) => return Ok(read),
            (Ok(read), Err(_)) => (read, likelier),
            (Err(_), Ok(read)) => (read, other),
            (Err(error), Err(_)) => {
                return Err(Error::input(format!("{error} ({}; to choose, {fix})", reading(likelier))));
            }
        };
        let file = self.sheet.place.file();
        read.warnings
            .push(format!("{file}: {}, since only that gives an unbroken series. To be sure, {fix}", reading(order)));
        Ok(read)
    }

    /// The likelier order has fewer impossible dates and a shorter span. The other is given if it is also possible.
    fn date_orders(&self) -> (DateOrder, Option<DateOrder>) {
        let year_first = |cell: &str| cell.bytes().take_while(u8::is_ascii_digit).count() >= 4;
        let column = self.clock.dated_by().filter(|column| !year_first(self.sheet.row(0).cell(column.index)));
        let Some(column) = column else { return (DateOrder::MonthFirst, None) };
        let mut orders = DateOrder::BOTH.map(|order| {
            let dates = self.sheet.column(column.index).map(|cell| column.parse(cell, order)?.date);
            (order, dates.collect::<Vec<_>>())
        });
        // Where the file cannot tell, points between the parts are the habit of those who put the day first.
        if self.sheet.row(0).cell(column.index).matches('.').count() > 1 {
            orders.reverse();
        }
        orders.sort_by_key(|(_, dates)| {
            let real = || dates.iter().flatten();
            (
                dates.len() - real().count(),
                real().min().zip(real().max()).map(|(first, last)| last.duration_since(*first)),
            )
        });
        let [(likelier, dates), (other, other_dates)] = orders;
        (likelier, (other_dates != dates && other_dates.iter().all(Option::is_some)).then_some(other))
    }

    fn read(&self, order: DateOrder) -> Result<Read> {
        let Self { sheet, clock, form, .. } = *self;
        let mut timeline = Timeline { sheet, clock, order, loads: &self.load_columns, warnings: IndexMap::new() };
        let mut samples = Vec::new();
        let mut moments = Vec::new();
        let mut values = 0;
        for SampleRows { name, place, rows } in &self.samples {
            let label = if name.is_empty() { "the demand".into() } else { format!("sample {name}") };
            let mut ordered = Vec::new();
            for (series, rows) in form.series.iter().zip(rows) {
                if rows.is_empty() {
                    return Err(place.error(format!("{label} has no rows for bus {}. Add them", quoted(&series.name))));
                }
                ordered.push((series.name.as_str(), timeline.in_order(rows)?));
            }
            timeline.check_same_span(&ordered)?;
            values += ordered[0].1.len() * form.buses.len();
            if values > MAX_DAY_CELLS {
                return Err(place.error(format!("the file passes the limit of {MAX_DAY_CELLS} values. Split it")));
            }
            samples.push(Sample { label, place: place.clone(), profile: self.profile(&ordered)? });
            moments = ordered.swap_remove(0).1;
        }
        let reading = self.reading(&timeline, &moments, &samples);
        let is_dated = clock.sample.is_none() && moments[0].date.is_some();
        let local_times = is_dated.then(|| moments.iter().map(Moment::local).collect());
        let loads = Loads { buses: form.buses.clone().into_iter().collect(), samples, day_length: None, local_times };
        Ok(Read { loads, warnings: timeline.warnings.into_values().collect(), reading })
    }

    fn profile(&self, ordered: &[(&str, Vec<Moment>)]) -> Result<Profile> {
        let buses = self.form.buses.len();
        let mut mw = vec![0.0; ordered[0].1.len() * buses];
        for (series, (_, moments)) in self.form.series.iter().zip(ordered) {
            for (interval, moment) in mw.chunks_mut(buses).zip(moments) {
                for load in &series.loads {
                    interval[load.bus] += self.value(self.sheet.row(moment.row), load.column, load.factor)?;
                }
            }
        }
        Ok(Profile { buses, mw })
    }

    fn value(&self, row: Row<'_>, column: usize, factor: f64) -> Result<f64> {
        if is_missing(row.cell(column)) {
            let problem = format!("the load in column {} is empty", self.sheet.quoted(column));
            return Err(row.place().error(problem + ". Fill in what it was, or end the series before this row"));
        }
        match self.decimal.read(row.cell(column), row, column)? * factor {
            mw if ANY_MW.contains(&mw) => Ok(mw),
            mw => Node::new(Value::Number(mw), &row.place()).number(&self.sheet.headings[column], ANY_MW),
        }
    }

    /// What `check` prints. `moments` are those of the last sample.
    fn reading(&self, timeline: &Timeline<'_>, moments: &[Moment], samples: &[Sample]) -> Reading {
        let Self { sheet, clock, form, .. } = *self;
        let headings = |columns: Vec<usize>| some_of(columns.into_iter().map(|column| sheet.quoted(column)));
        let mut reading = Reading::new(&sheet.place);
        let mut loads: Vec<_> =
            form.series.iter().flat_map(|series| &series.loads).map(|load| (load.column, load.factor)).collect();
        loads.dedup();
        for alike in loads.chunk_by(|one, next| one.1 == next.1) {
            let unit = describe(Scale::Times(alike[0].1), "MW");
            reading.add("demand", format!("{} {unit}", headings(alike.iter().map(|load| load.0).collect())));
        }
        let named_by = form.bus_column.map_or(String::new(), |column| format!(", from {}", sheet.quoted(column)));
        reading.add("buses", format!("{}{named_by}", some_of(form.buses.keys())));
        if let Some(column) = clock.sample {
            reading.add("samples", format!("{}, from {}", samples.len(), sheet.quoted(column)));
        }
        let span = format!("{} to {}", timeline.shown(&moments[0]), timeline.shown(&moments[moments.len() - 1]));
        reading.add(
            "time",
            match clock.time {
                Some(time) => {
                    let end = if time.is_ending { "ends" } else { "starts" };
                    let gives = if time.is_count() { String::new() } else { format!(", as each interval {end}") };
                    let columns = clock.columns().into_iter().filter(|&column| Some(column) != clock.sample);
                    format!("{span}, from {}{gives}", headings(columns.collect()))
                }
                None => format!("{span}, in the order of the rows"),
            },
        );
        let intervals: usize = samples.iter().map(|sample| sample.profile.intervals()).sum();
        reading.add("intervals", format!("{intervals} of {} minutes", minutes(clock.step)));
        let totals =
            samples.iter().flat_map(|sample| sample.profile.mw.chunks(form.buses.len()).map(|mw| mw.iter().sum()));
        reading.add("peak", format!("{:.1} MW", totals.fold(f64::MIN, f64::max)));
        reading
    }
}

/// Numbered samples play in the order of their numbers, and named ones in the order of the file.
fn group_samples<'a>(
    sheet: &'a Sheet,
    clock: &Clock,
    form: &Form,
    sources: &mut Sources,
) -> Result<Vec<SampleRows<'a>>> {
    let name_in = |row: Row<'a>| clock.sample.map_or("", |column| row.cell(column));
    let mut samples: IndexMap<&str, SampleRows<'_>> = IndexMap::new();
    for row in sheet.rows() {
        let name = name_in(row);
        if let Some(column) = clock.sample.filter(|_| name.is_empty()) {
            return Err(empty_cell(row, column));
        }
        if samples.len() * form.series.len() > sheet.rows().len() {
            return Err(row.place().error("some samples lack some buses. Give every sample a row for each bus"));
        }
        samples.entry(name).or_insert_with(|| SampleRows {
            name,
            place: row.place(),
            rows: vec![Vec::new(); form.series.len()],
        });
    }
    for (number, series) in form.series.iter().enumerate() {
        series.rows.iter().for_each(|&row| samples[name_in(sheet.row(row))].rows[number].push(row));
    }
    let mut samples: Vec<SampleRows<'_>> = samples.into_values().collect();
    let number = |sample: &SampleRows<'_>| whole_number(sample.name);
    if samples.iter().any(|sample| number(sample).is_none()) {
        return Ok(samples);
    }
    samples.sort_by_key(number);
    if let Some([before, after]) =
        samples.array_windows().find(|[before, after]| number(after) != number(before).map(|n| n + 1))
    {
        let problem = format!("sample {} follows sample {}", after.name, before.name);
        return Err(after.place.error(problem + ". Number the samples without a gap"));
    }
    if let Some(SampleRows { name, place, .. }) = samples.first().filter(|first| number(first) != Some(1)) {
        sources.warn(place, format!("the samples start at {name}, so day 1 plays sample {name}"));
    }
    Ok(samples)
}

/// With no column to count the intervals, a blank row may be a missing load, and the last row a total.
fn check_rows_without_times(sheet: &Sheet, form: &Form, sources: &mut Sources) -> Result<()> {
    /// So many loads do not add up to the next by chance.
    const TOO_MANY_FOR_CHANCE: usize = 6;
    let last = sheet.row(sheet.rows().len() - 1);
    if last.index > 2 && form.series.len() == 1 && is_sum(sheet, last) {
        let message =
            "this row is the sum of the others. Remove it if it is a total, or else add a column \"interval\"";
        if last.index >= TOO_MANY_FOR_CHANCE {
            return Err(last.place().error(message));
        }
        sources.warn(&last.place(), message);
    }
    let pairs = || form.series.iter().flat_map(|series| series.rows.array_windows());
    let blank_between = |&[above, below]: &[usize; 2]| {
        let next = sheet.blank_lines.partition_point(|&line| line < sheet.row(above).line());
        sheet.blank_lines.get(next).copied().filter(|&line| line < sheet.row(below).line())
    };
    let is_double_spaced = pairs().count() > 1 && pairs().all(|pair| blank_between(pair).is_some());
    let Some(line) = pairs().filter_map(blank_between).min().filter(|_| !is_double_spaced) else { return Ok(()) };
    let place = sheet.place.line(line);
    if sheet.headings.len() == 1 {
        return Err(place.error("the load is empty. Fill it in, or remove the row"));
    }
    sources.warn(&place, "this blank row was skipped. Add a column \"interval\" to have gaps checked");
    Ok(())
}
