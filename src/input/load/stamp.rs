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

/// A date under each [`DateOrder`]. At least one is real, and they differ only for the likes of 01/02/2024.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct WrittenDate([Option<Date>; 2]);

impl WrittenDate {
    pub fn certain(date: Date) -> Self {
        Self([Some(date); 2])
    }

    pub fn from_parts(year: i64, month: i64, day: i64) -> Option<Self> {
        real_date(year, month, day).map(Self::certain)
    }

    pub fn under(self, order: DateOrder) -> Option<Date> {
        self.0[order as usize]
    }
}

/// When a row's interval starts.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Stamp {
    pub date: Option<WrittenDate>,
    /// On the clock since the date's midnight, or since the start of a series without dates.
    pub time: i64,
    /// How far the clock is ahead of UTC, where the file says.
    pub offset: Option<i64>,
}

fn real_date(year: i64, month: i64, day: i64) -> Option<Date> {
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

/// Reads a date, a time of day, or both.
pub(super) fn parse(text: &str) -> Option<Stamp> {
    let text = text.to_ascii_lowercase();
    if let Some((date, time)) = text.split_once('t').filter(|(date, _)| date.len() == 8 && digits(date).is_some())
        && let (Some(hour), Some(minute), Some(rest)) = (time.get(..2), time.get(2..4), time.get(4..))
        && !time.contains(':')
    {
        let colon = if rest.starts_with(|c: char| c.is_ascii_digit()) { ":" } else { "" };
        return parse(&format!("{date} {hour}:{minute}{colon}{rest}"));
    }
    let Some(colon) = text.find(':') else { return Some(Stamp { date: Some(parse_date(&text)?), ..Stamp::default() }) };
    let (date, time) = text.split_at(text[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).len());
    let date = date.trim_end_matches(['t', ' ', ',', '_']);
    let date = if date.is_empty() { None } else { Some(parse_date(date)?) };
    let (time, offset) = parse_time(time)?;
    Some(Stamp { date, time, offset })
}

fn parse_date(text: &str) -> Option<WrittenDate> {
    let named = |names: &[&str], word: &str| names.iter().position(|name| word.len() >= 3 && name.starts_with(word));
    let words = text.split(['-', '/', '.', ',', ' ']);
    let words: Vec<&str> = words.filter(|word| !word.is_empty() && named(&WEEKDAYS, word).is_none()).collect();
    let month = |word: &str| named(&MONTHS, word).map(|index| index as i64 + 1);
    let year = |word: &str| match word.len() {
        4 => digits(word),
        2 => digits(word).map(|year| year + if year < 70 { 2000 } else { 1900 }),
        _ => None,
    };
    match words[..] {
        [all] if all.len() == 8 => {
            digits(all).and_then(|n| WrittenDate::from_parts(n / 10_000, n / 100 % 100, n % 100))
        }
        [y, m, d] if y.len() == 4 && month(y).is_none() => {
            WrittenDate::from_parts(year(y)?, month(m).or(digits(m))?, digits(d)?)
        }
        [m, d, y] | [d, m, y] if month(m).is_some() => WrittenDate::from_parts(year(y)?, month(m)?, digits(d)?),
        [first, second, y] => {
            let (first, second, year) = (digits(first)?, digits(second)?, year(y)?);
            let dates = [real_date(year, first, second), real_date(year, second, first)];
            dates.iter().any(Option::is_some).then_some(WrittenDate(dates))
        }
        _ => None,
    }
}

/// The time since midnight, and the offset from UTC if one is given.
fn parse_time(text: &str) -> Option<(i64, Option<i64>)> {
    let (clock, rest) = text.split_at(text.find(|c: char| !matches!(c, '0'..='9' | ':' | '.')).unwrap_or(text.len()));
    let mut parts = clock.splitn(3, ':');
    let (mut hour, minute) = (digits(parts.next()?)?, digits(parts.next()?)?);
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
    Some((hour * HOUR + minute * MINUTE + (seconds * 1000.0).round() as i64, parse_offset(zone)?))
}

/// A zone's name, such as EST, gives no offset: the same letters mean different zones around the world.
fn parse_offset(zone: &str) -> Option<Option<i64>> {
    let zone = zone.split('[').next()?.trim();
    let Some(sign) = zone.find(['+', '-']) else {
        let is_name = zone.len() <= 5 && zone.chars().all(|c| c.is_ascii_alphabetic() || c == '*');
        return is_name.then_some(["z", "utc"].contains(&zone).then_some(0));
    };
    let (name, size) = (zone[..sign].trim(), &zone[sign + 1..]);
    let (hours, minutes) =
        size.split_once(':').or(size.split_at_checked(2).filter(|_| size.len() == 4)).unwrap_or((size, "0"));
    let (hours, minutes) = (digits(hours)?, digits(minutes)?);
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
    let date = date_at(since_1970).map(WrittenDate::certain);
    Some(Stamp { date, time: since_1970.rem_euclid(DAY), offset })
}

const EPOCH: Date = Date::constant(1970, 1, 1);

/// Milliseconds from the start of 1970 to the start of `date`.
pub(super) fn midnight(date: Date) -> i64 {
    date.duration_since(EPOCH).as_secs() * 1000
}

pub(super) fn date_at(since_1970: i64) -> Option<Date> {
    EPOCH.checked_add(jiff::SignedDuration::from_hours(since_1970.div_euclid(DAY) * 24)).ok()
}
