//! Numbers with a decimal point or comma, thousands separators and currency signs.

use super::sheet::{Row, Sheet};
use crate::error::Result;
use crate::input::place::{Place, quoted};
use crate::input::sources::Sources;

/// Parts the values of a list in one cell.
pub(crate) const LIST_MARK: char = '|';
/// Parts a step's MW from its price.
pub(crate) const STEP_MARK: char = '@';

/// Whether a cell is empty, or holds what R, pandas, a database or a person writes for no value.
pub(crate) fn is_missing(cell: &str) -> bool {
    ["", "na", "n/a", "n.a.", "n/e", "<na>", "nan", "null", "none", "-", "--", "–", "—"]
        .iter()
        .any(|mark| cell.eq_ignore_ascii_case(mark))
}

pub(super) fn flag(cell: &str) -> Option<bool> {
    match cell.to_ascii_lowercase().as_str() {
        "1" | "1.0" | "true" => Some(true),
        "0" | "0.0" | "false" => Some(false),
        _ => None,
    }
}

/// A file's decimal mark.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Decimal {
    Point,
    Comma,
}

impl Decimal {
    /// The mark that the numbers in `columns` show. `section` is where the user can state it.
    pub(super) fn shown_by(sheet: &Sheet, columns: &[usize], section: &str, sources: &mut Sources) -> Result<Self> {
        let mut doubt: Option<(Place, String)> = None;
        for row in sheet.rows() {
            for text in columns.iter().flat_map(|&column| row.cell(column).split([LIST_MARK, STEP_MARK])) {
                if !text.contains(['.', ',']) {
                    continue;
                }
                match (Self::Point.parse(text), Self::Comma.parse(text)) {
                    (Some(_), None) => return Ok(Self::Point),
                    (None, Some(_)) => return Ok(Self::Comma),
                    (Some(_), Some(_))
                        if doubt.as_ref().is_none_or(|old| !old.1.contains(',') && text.contains(',')) =>
                    {
                        doubt = Some((row.place(), text.into()));
                    }
                    _ => {}
                }
            }
        }
        let Some((place, text)) = doubt else { return Ok(Self::Point) };
        let [point, comma] = [Self::Point, Self::Comma].map(|mark| mark.parse(&text).unwrap_or_default());
        let fix = format!("decimal = \".\" or decimal = \",\" in {section}");
        let text = quoted(&text);
        match (sheet.delimiter, text.contains(',')) {
            (b',', false) => {}
            (b',', true) | (b'\t' | b'|', false) => {
                sources.warn(&place, format!("{text} was read as {point}, not {comma}. To be sure, write {fix}"));
            }
            _ => return Err(place.error(format!("{text} is ambiguous: it could be {point} or {comma}. Write {fix}"))),
        }
        Ok(Self::Point)
    }

    /// Reads `text`, which is all or part of the cell of `row` in `column`.
    pub fn read(self, text: &str, row: Row<'_>, column: usize) -> Result<f64> {
        self.parse(text).ok_or_else(|| {
            let (other, mark) = if self == Self::Point { (Self::Comma, "point") } else { (Self::Point, "comma") };
            let problem = if other.parse(text).is_some() {
                format!("does not fit this file's decimal {mark}. Use one mark throughout")
            } else if text.starts_with(|c: char| c.is_ascii_digit()) {
                "is not a finite number. Convert it to the column's unit, and write it without a unit".into()
            } else {
                "is not a finite number. Write one, or empty the cell if it may be left out".into()
            };
            row.place().error(format!("{} {problem}", row.shown(column)))
        })
    }

    /// A number under either mark.
    pub fn parse_any(text: &str) -> Option<f64> {
        Self::Point.parse(text).or_else(|| Self::Comma.parse(text))
    }

    /// A finite number, if `text` is one under this mark.
    pub fn parse(self, text: &str) -> Option<f64> {
        let plain = if self == Self::Point || !text.contains('.') { text.parse::<f64>().ok() } else { None };
        plain.or_else(|| self.parse_dressed(text)).filter(|number| number.is_finite())
    }

    fn parse_dressed(self, text: &str) -> Option<f64> {
        let (mark, separator) = if self == Self::Point { ('.', ',') } else { (',', '.') };
        let is_dress = |c: char| c.is_whitespace() || matches!(c, '$' | '€' | '£');
        let text = text.trim_matches(is_dress);
        let (sign, text) = match text.strip_prefix(['-', '−', '–']) {
            Some(rest) => ("-", rest),
            None => ("", text.strip_prefix('+').unwrap_or(text)),
        };
        let text = text.trim_start_matches(is_dress);
        let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (whole, fraction) = digits.split_once(mark).unwrap_or((digits, ""));
        let groups: Vec<&str> = whole.split([separator, ' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’']).collect();
        let well_grouped = groups.len() == 1
            || ((1..=3).contains(&groups[0].len())
                && !groups[0].starts_with('0')
                && groups[1..].iter().all(|group| group.len() == 3));
        let all_digits = groups.iter().chain([&fraction]).all(|part| part.bytes().all(|byte| byte.is_ascii_digit()));
        (well_grouped && all_digits).then(|| format!("{sign}{}.{fraction}e{exponent}", groups.concat()).parse().ok())?
    }
}
