//! Brings a load table to one row for each interval: no rows of totals, and no column for each hour.

use super::buses::BusNames;
use super::clock::wrong_length;
use super::stamp::{self, DAY, DateOrder, HOUR};
use crate::error::Result;
use crate::input::place::quoted;
use crate::input::sources::Sources;
use crate::input::table::{Decimal, Heading, Row, Sheet, is_missing, squash};

const TOTALS: [&str; 9] = ["total", "totals", "subtotal", "sum", "summe", "gesamt", "somme", "totale", "totaal"];
/// These could also name an interval, as "peak" does.
const STATISTICS: [&str; 9] = ["average", "avg", "mean", "max", "maximum", "min", "minimum", "peak", "count"];
/// Words that head a column of numbered hours or intervals.
const COUNTED_TIMES: [&str; 6] = ["interval", "period", "hour", "hr", "he", "snapshot"];
/// What stands before the number in the heading of an hour or an interval.
const HOUR_PREFIXES: [&str; 6] = ["hourending", "hour", "hr", "he", "h", ""];
const INTERVAL_PREFIXES: [&str; 4] = ["period", "interval", "sp", "p"];

/// Drops the rows that sum up the others. Their label is the exception in its column, which is not that of `samples`.
pub(super) fn without_summary_rows(
    sheet: Sheet,
    names: &BusNames<'_>,
    samples: Option<usize>,
    sources: &mut Sources,
) -> Sheet {
    let has_word = |cell: &str, words: &[&str]| {
        cell.split(|c: char| !c.is_alphabetic()).any(|word| words.iter().any(|known| word.eq_ignore_ascii_case(known)))
    };
    let mut is_summary = vec![false; sheet.rows().len()];
    let mut first_label = None;
    for column in (0..sheet.headings.len()).filter(|&column| Some(column) != samples) {
        let is_label = |row: &Row<'_>| {
            let cell = row.cell(column);
            cell.contains(char::is_alphabetic)
                && (has_word(cell, &TOTALS) || has_word(cell, &STATISTICS))
                && names.bus(cell).is_none()
        };
        let labelled: Vec<Row<'_>> = sheet.rows().filter(is_label).collect();
        let Some(first) = labelled.first().filter(|first| first.index > 0) else { continue };
        let first_cell = sheet.row(0).cell(column);
        let among_numbers =
            stamp::count(first_cell).is_some() || stamp::parse_any(first_cell).is_some() || first_cell.contains(':');
        let is_listed_once =
            |row: Row<'_>| labelled.iter().filter(|other| other.cell(column) == row.cell(column)).count() == 1;
        let is_footer = first.index + labelled.len() == sheet.rows().len()
            && labelled.len() <= STATISTICS.len()
            && labelled.iter().all(|&row| is_listed_once(row));
        for &row in labelled.iter().filter(|_| is_footer || among_numbers) {
            let is_total = has_word(row.cell(column), &TOTALS);
            if among_numbers || (is_total && labelled.len() == 1) || sums_up(&sheet, row, first.index) {
                is_summary[row.index] = true;
                first_label.get_or_insert((row, column));
            }
        }
    }
    // A total may also go without a label, in a row that lacks what the others have.
    if let Some(last) = sheet.rows().next_back().filter(|last| last.index > 1 && first_label.is_none()) {
        let only_lacks = |&column: &usize| sheet.column(column).position(str::is_empty) == Some(last.index);
        if let Some(column) = (0..sheet.headings.len()).find(only_lacks).filter(|_| is_sum(&sheet, last)) {
            is_summary[last.index] = true;
            first_label = Some((last, column));
        }
    }
    let Some((row, column)) = first_label else { return sheet };
    let count = is_summary.iter().filter(|&&is| is).count();
    let reading = format!("was taken for a summary of the other rows. Such rows are not used ({count} in all)");
    sources.warn(&row.place(), format!("the row with {} {reading}", row.shown(column)));
    sheet.retain(|row| !is_summary[row.index])
}

/// Whether each number in `row` is the sum of those above it.
pub(super) fn is_sum(sheet: &Sheet, row: Row<'_>) -> bool {
    matches_above(sheet, row, row.index, |above| vec![above.iter().sum()])
}

/// Whether each number in `row` is a statistic of those in the first `rows`.
fn sums_up(sheet: &Sheet, row: Row<'_>, rows: usize) -> bool {
    rows > 1
        && matches_above(sheet, row, rows, |above| {
            let sum: f64 = above.iter().sum();
            let extreme = |pick: fn(f64, f64) -> f64| above.iter().copied().fold(above[0], pick);
            vec![sum, sum / rows as f64, extreme(f64::max), extreme(f64::min)]
        })
}

fn matches_above(sheet: &Sheet, row: Row<'_>, rows: usize, statistics: impl Fn(&[f64]) -> Vec<f64>) -> bool {
    let numbers =
        || (0..sheet.headings.len()).filter_map(|column| Some((column, Decimal::parse_any(row.cell(column))?)));
    !tells_its_time(sheet, row)
        && numbers().any(|(_, value)| value != 0.0)
        && numbers().all(|(column, value)| {
            let above: Option<Vec<f64>> = sheet.column(column).take(rows).map(Decimal::parse_any).collect();
            above.is_some_and(|above| {
                statistics(&above).iter().any(|figure| (figure - value).abs() <= 1e-3 * value.abs())
            })
        })
}

/// A row with a time of its own is an interval, whatever its numbers add up to.
fn tells_its_time(sheet: &Sheet, row: Row<'_>) -> bool {
    sheet.headings.iter().enumerate().any(|(column, heading)| match row.cell(column) {
        cell if stamp::count(cell).is_some() => Heading::new(heading).has_word(&COUNTED_TIMES),
        cell => stamp::parse_any(cell).is_some_and(|stamp| stamp.time.is_some()),
    })
}

/// A column that holds one time of day.
struct Slot<'a> {
    column: usize,
    /// What a column of times would hold for it.
    time: String,
    /// What stands before its number. `None` for a time on the clock.
    prefix: Option<&'a str>,
}

/// Turns a row for each day, with a column for each hour or interval, into a row for each interval.
pub(super) fn one_row_per_interval(sheet: Sheet, names: &BusNames<'_>, step: i64) -> Result<Sheet> {
    let slots: Vec<Slot<'_>> = sheet.headings.iter().enumerate().filter_map(|(at, text)| slot(at, text)).collect();
    let is_bus = |slot: &Slot<'_>| names.heading(&sheet.headings[slot.column]).is_some();
    let others: Vec<usize> = (0..sheet.headings.len())
        .filter(|column| slots.binary_search_by_key(column, |slot| slot.column).is_err())
        .collect();
    let has_heading =
        |words: &[&str]| others.iter().any(|&column| Heading::new(&sheet.headings[column]).has_word(words));
    // Buses are numbered too, so bare numbers must be enough for a day, and stand beside no column of times.
    let fewest = if slots.iter().all(|slot| slot.prefix.is_none_or(|prefix| prefix.len() > 1)) { 2 } else { 23 };
    if slots.len() < fewest
        || 2 * slots.iter().filter(|slot| is_bus(slot)).count() > slots.len()
        || others
            .iter()
            .any(|&column| ["time", "datetime", "timestamp"].contains(&&*Heading::new(&sheet.headings[column]).label))
        || has_heading(&COUNTED_TIMES)
        || (slots.iter().any(is_bus) && !has_heading(&["date", "day"]))
    {
        return Ok(sheet);
    }
    let time_heading = match slots[0].prefix {
        None => "time",
        Some(prefix) if HOUR_PREFIXES.contains(&prefix) && slots.len() <= 25 => "hour",
        Some(_) if (slots.len() as i64 * step - DAY).abs() <= HOUR || slots.len() < 23 => "interval",
        Some(_) => {
            let length = if DAY % slots.len() as i64 == 0 { DAY } else { DAY + HOUR } / slots.len() as i64;
            let problem = format!("each row is a day of {} intervals", slots.len());
            return Err(sheet.place.error(wrong_length(&problem, step, length)));
        }
    };
    let unit_of = |slot: &Slot<'_>| {
        let heading = &sheet.headings[slot.column];
        heading[Heading::without_brackets(heading).len()..].trim()
    };
    if let Some(odd) = slots.iter().find(|slot| squash(unit_of(slot)) != squash(unit_of(&slots[0]))) {
        let heading = quoted(&sheet.headings[odd.column]);
        return Err(sheet.place.error(format!("column {heading} has a unit of its own. Give every hour in one unit")));
    }
    let added = [time_heading.to_owned(), format!("load {}", unit_of(&slots[0])).trim().into()];
    let headings = others.iter().map(|&column| sheet.headings[column].clone()).chain(added).collect();
    let mut long = sheet.with_headings(headings);
    // Only the day on which the clocks go back fills the columns of its extra hour.
    let is_extra = |slot: &Slot<'_>| match slot.time.parse::<i64>() {
        Ok(number) => number <= slots.len() as i64 && number * step > DAY,
        Err(_) => slot.prefix.is_some(),
    };
    for row in sheet.rows() {
        for slot in slots.iter().filter(|slot| !(is_extra(slot) && is_missing(row.cell(slot.column)))) {
            let cells = others.iter().map(|&column| row.cell(column));
            long.push(row.line(), cells.chain([slot.time.as_str(), row.cell(slot.column)]));
        }
    }
    Ok(long)
}

fn slot(column: usize, heading: &str) -> Option<Slot<'static>> {
    let label = Heading::without_brackets(heading);
    if label.contains(':') {
        let order = DateOrder::MonthFirst;
        let stamp = stamp::parse(label, order).or(stamp::parse_range(label, order).map(|(start, _)| start))?;
        return stamp.date.is_none().then(|| Slot { column, time: label.into(), prefix: None });
    }
    let label = label.to_lowercase().replace([' ', '_'], "");
    HOUR_PREFIXES.into_iter().chain(INTERVAL_PREFIXES).find_map(|prefix| {
        let time = label.strip_prefix(prefix).filter(|time| time.starts_with(|c: char| c.is_ascii_digit()))?;
        stamp::count(time).map(|_| Slot { column, time: time.into(), prefix: Some(prefix) })
    })
}
