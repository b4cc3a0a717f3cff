//! Dates and times as files spell them.

use jiff::civil::Date;

/// Times are whole milliseconds.
pub(super) const MINUTE: i64 = 60_000;
pub(super) const HOUR: i64 = 60 * MINUTE;
pub(super) const DAY: i64 = 24 * HOUR;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum DateOrder {
    MonthFirst,
    DayFirst,
}

impl DateOrder {
    pub const BOTH: [Self; 2] = [Self::MonthFirst, Self::DayFirst];

    /// What comes first.
    pub fn name(self) -> &'static str {
        if self == Self::MonthFirst { "month" } else { "day" }
    }
}

/// What one cell says of the time.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Stamp {
    pub date: Option<Date>,
    /// On the clock, since midnight.
    pub time: Option<i64>,
    /// How far the clock is ahead of UTC, where the cell says.
    pub offset: Option<i64>,
}

pub(super) fn real_date(year: i64, month: i64, day: i64) -> Option<Date> {
    Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?).ok()
}

fn digits(text: &str) -> Option<i64> {
    (text.len() <= 14 && text.bytes().all(|byte| byte.is_ascii_digit())).then(|| text.parse().ok())?
}

/// A count, which a spreadsheet may have written as 3.0 or 3,00.
pub(super) fn whole_number(text: &str) -> Option<i64> {
    let (whole, fraction) = text.split_once(['.', ',']).unwrap_or((text, ""));
    digits(whole).filter(|_| ["", "0", "00"].contains(&fraction))
}

/// Such as 7, HE07, or 02X, 2B and 2* for the hour that repeats when the clocks go back.
pub(super) fn count(text: &str) -> Option<i64> {
    let text = ["HE", "he", "H"].iter().find_map(|prefix| text.strip_prefix(prefix)).unwrap_or(text);
    whole_number(text.trim_end_matches(['X', 'x', '*', 'A', 'B', 'a', 'b']).trim_end_matches("DST").trim())
}

/// Reads a date, a time of day, or both.
pub(super) fn parse(text: &str, order: DateOrder) -> Option<Stamp> {
    let mut text = text.to_ascii_lowercase();
    if let Some(spelt_out) = with_colons(&text) {
        text = spelt_out;
    }
    if !text.contains(':') {
        return Some(Stamp { date: Some(parse_date(&text, order)?), ..Stamp::default() });
    }
    let time = from_time_on(&text);
    let date = text[..text.len() - time.len()].trim_end_matches([' ', ',', '_']);
    let date = if date_words(date).is_empty() { None } else { Some(parse_date(date.trim_end_matches('t'), order)?) };
    let (time, offset) = parse_time(time)?;
    Some(Stamp { date, time: Some(time), offset })
}

/// Reads `text` under whichever date order can.
pub(super) fn parse_any(text: &str) -> Option<Stamp> {
    DateOrder::BOTH.into_iter().find_map(|order| parse(text, order))
}

/// The text from its time of day onwards, which is empty if it has none.
pub(super) fn from_time_on(text: &str) -> &str {
    let before = text.find(':').map_or(text, |colon| text[..colon].trim_end_matches(|c: char| c.is_ascii_digit()));
    &text[before.len()..]
}

/// Respells 11 pm, and the short forms of ISO 8601: 20240131T2300, 2024-01-31T23 and 202401312300.
fn with_colons(text: &str) -> Option<String> {
    if let Some(hour) = text.strip_suffix("am").or(text.strip_suffix("pm")).filter(|hour| !hour.contains(':')) {
        return Some(format!("{}:00{}", hour.trim_end(), &text[hour.len()..]));
    }
    let is_packed = text.len() >= 10 && digits(text).is_some() && (text.starts_with("19") || text.starts_with("20"));
    let (date, time) = if is_packed { text.split_at(8) } else { text.split_once(['t', ' '])? };
    let (clock, zone) = time.split_at(time.find(|c: char| !c.is_ascii_digit()).unwrap_or(time.len()));
    let is_iso = digits(date.get(..4)?).is_some() && [8, 10].contains(&date.len());
    match clock.len() {
        _ if !is_iso || zone.starts_with(':') => None,
        1 | 2 => Some(format!("{date} {clock}:00{zone}")),
        4 => Some(format!("{date} {}:{}{zone}", &clock[..2], &clock[2..])),
        6 => Some(format!("{date} {}:{}:{}{zone}", &clock[..2], &clock[2..4], &clock[4..])),
        _ => None,
    }
}

/// The start of a range such as 00:00-00:30, 00 - 01 or 15.01.2024 00:00 - 15.01.2024 01:00, and its length on the
/// clock. A time with an offset, such as 23:00-05:00, also passes for one.
pub(super) fn parse_range(text: &str, order: DateOrder) -> Option<(Stamp, i64)> {
    let (start, end) = split_range(text)?;
    let side = |text: &str| match digits(text.trim()) {
        Some(hhmm) if text.trim().len() == 4 => parse(&format!("{}:{}", hhmm / 100, hhmm % 100), order),
        Some(hour @ 0..=24) => Some(Stamp { time: Some(hour * HOUR), ..Stamp::default() }),
        _ => parse(text.trim(), order),
    };
    let start = side(start)?;
    let end = side(end)?;
    Some((start, (end.time? - start.time? - 1).rem_euclid(DAY) + 1))
}

pub(super) fn split_range(text: &str) -> Option<(&str, &str)> {
    let by_iso_slash = || text.split_once('/').filter(|(start, _)| start.contains(':') && start.contains('T'));
    let by_dash = [" - ", "–", " to "].iter().find_map(|dash| text.split_once(dash));
    by_dash.or_else(by_iso_slash).or_else(|| text.rsplit_once('-'))
}

fn position_in(names: &[&str], word: &str) -> Option<usize> {
    names.iter().position(|name| word.len() >= 3 && name.starts_with(word))
}

fn date_words(text: &str) -> Vec<&str> {
    let words = text.split(['-', '/', '.', ',', ' ']);
    words.filter(|word| !word.is_empty() && position_in(&WEEKDAYS, word).is_none()).collect()
}

fn parse_date(text: &str, order: DateOrder) -> Option<Date> {
    let month = |word: &str| position_in(&MONTHS, word).map(|index| index as i64 + 1);
    let year = |word: &str| match word.len() {
        4 => digits(word),
        2 => digits(word).map(|year| year + if year < 70 { 2000 } else { 1900 }),
        _ => None,
    };
    match (&date_words(text)[..], order) {
        (&[all], _) if all.len() == 8 => digits(all).and_then(|n| real_date(n / 10_000, n / 100 % 100, n % 100)),
        (&[y, m, d], _) if y.len() == 4 && month(y).is_none() => {
            real_date(year(y)?, month(m).or(digits(m))?, digits(d)?)
        }
        (&[m, d, y] | &[d, m, y], _) if month(m).is_some() => real_date(year(y)?, month(m)?, digits(d)?),
        (&[m, d, y], DateOrder::MonthFirst) | (&[d, m, y], DateOrder::DayFirst) => {
            real_date(year(y)?, digits(m)?, digits(d)?)
        }
        _ => None,
    }
}

/// The time since midnight, and the offset from UTC if one is given.
fn parse_time(text: &str) -> Option<(i64, Option<i64>)> {
    let (clock, rest) = text.split_at(text.find(|c: char| !matches!(c, '0'..='9' | ':' | '.')).unwrap_or(text.len()));
    let mut parts = clock.splitn(3, ':');
    let mut hour = digits(parts.next()?)?;
    let minute = digits(parts.next()?)?;
    let seconds: f64 = parts.next().map_or(Some(0.0), |seconds| seconds.parse().ok())?;
    let mut zone = rest.trim_start();
    for (mark, add) in [("am", 0), ("a.m.", 0), ("pm", 12), ("p.m.", 12)] {
        if let Some(after) = zone.strip_prefix(mark) {
            hour = (1..=12).contains(&hour).then_some(hour % 12 + add)?;
            zone = after.trim_start();
        }
    }
    if hour > 25 || minute > 59 || seconds >= 60.0 {
        return None;
    }
    // A spreadsheet's sum of hours falls a few milliseconds short, as in 00:59:59.997.
    let seconds = if (seconds - seconds.round()).abs() < 0.01 { seconds.round() } else { seconds };
    Some((hour * HOUR + minute * MINUTE + (seconds * 1000.0).round() as i64, parse_offset(zone)?))
}

/// A zone's name, such as EST, gives no offset: the same letters mean different zones around the world.
fn parse_offset(zone: &str) -> Option<Option<i64>> {
    let zone = zone.split('[').next()?.trim_matches([' ', '(', ')']);
    let Some(sign) = zone.find(['+', '-']) else {
        let is_name = zone.len() <= 5 && zone.chars().all(|c| c.is_ascii_alphabetic() || c == '*');
        return is_name.then_some(["z", "utc"].contains(&zone).then_some(0));
    };
    let name = zone[..sign].trim();
    let size = &zone[sign + 1..];
    let (hours, minutes) =
        size.split_once(':').or(size.split_at_checked(2).filter(|_| size.len() == 4)).unwrap_or((size, "0"));
    let hours = digits(hours)?;
    let minutes = digits(minutes)?;
    let direction = if zone[sign..].starts_with('-') { -1 } else { 1 };
    (["", "utc", "gmt"].contains(&name) && hours <= 14 && minutes < 60)
        .then(|| Some(direction * (hours * HOUR + minutes * MINUTE)))
}

/// Reads a spreadsheet's serial date, or Unix time in seconds or milliseconds, from about 1955 to 2100.
pub(super) fn parse_serial(text: &str) -> Option<Stamp> {
    const SERIAL_OF_1970: f64 = 25_569.0;
    let number: f64 = text.replace(',', ".").parse().ok()?;
    let (seconds, offset) = match number {
        20_000.0..75_000.0 => ((number - SERIAL_OF_1970) * 86_400.0, None),
        3e8..4.2e9 => (number, Some(0)),
        3e11..4.2e12 => (number / 1000.0, Some(0)),
        _ => return None,
    };
    let since_1970 = seconds.round() as i64 * 1000;
    Some(Stamp { date: date_at(since_1970), time: Some(since_1970.rem_euclid(DAY)), offset })
}

/// A length of time in minutes, as a message shows it.
pub(super) fn minutes(length: i64) -> f64 {
    (length as f64 / MINUTE as f64 * 1e3).round() / 1e3
}

const EPOCH: Date = Date::constant(1970, 1, 1);

/// Milliseconds from the start of 1970 to the start of `date`.
pub(super) fn midnight(date: Date) -> i64 {
    date.duration_since(EPOCH).as_secs() * 1000
}

pub(super) fn date_at(since_1970: i64) -> Option<Date> {
    EPOCH.checked_add(jiff::SignedDuration::from_hours(since_1970.div_euclid(DAY) * 24)).ok()
}
