//! One CSV cell as bytes.

use crate::study::Cell;

/// What tells a spreadsheet that a cell is text.
const TEXT_MARK: char = '\'';
const MILLION: u64 = 1_000_000;

/// Appends `cell`, whose numbers are finite.
pub(super) fn push_cell(out: &mut Vec<u8>, cell: Cell<'_>) {
    match cell {
        Cell::Text(text) => push_text(out, text),
        Cell::Count(count) => push_count(out, count),
        Cell::Number(number) => push_rounded(out, number),
        Cell::Exact(numbers) => push_exact(out, numbers),
        Cell::Empty => {}
    }
}

/// The text that a CSV field stood for before it was marked for spreadsheets.
pub(crate) fn original_text(field: &str) -> &str {
    field.strip_prefix(TEXT_MARK).unwrap_or(field)
}

pub(super) fn push_text(out: &mut Vec<u8>, text: &str) {
    let quoted = text.bytes().any(|byte| matches!(byte, b',' | b'"' | b'\r' | b'\n'));
    let marked = text.starts_with(TEXT_MARK)
        || text.trim_start().starts_with(['=', '+', '-', '@'])
        || text.trim_start_matches(' ').starts_with(['\t', '\r']);
    if quoted {
        out.push(b'"');
    }
    if marked {
        out.push(TEXT_MARK as u8);
    }
    if quoted {
        out.extend_from_slice(text.replace('"', "\"\"").as_bytes());
        out.push(b'"');
    } else {
        out.extend_from_slice(text.as_bytes());
    }
}

fn push_count(out: &mut Vec<u8>, count: u64) {
    out.extend_from_slice(itoa::Buffer::new().format(count).as_bytes());
}

/// The size of `number` in whole millionths, where integer arithmetic gives that safely.
fn millionths(number: f64) -> Option<u64> {
    let scaled = number.abs() * MILLION as f64;
    let rest = scaled - (scaled as u64) as f64;
    // The product is itself rounded, so at exactly a half it no longer tells which way to go.
    (scaled < 1e15 && rest != 0.5).then(|| scaled as u64 + u64::from(rest > 0.5))
}

/// The number that a reader of the file would get.
pub(super) fn rounded(number: f64) -> f64 {
    let exact = millionths(number).map(|millionths| (millionths as f64 / MILLION as f64).copysign(number));
    exact.unwrap_or_else(|| format!("{number:.6}").parse().unwrap_or(number)) + 0.0
}

/// Gives the digits of `{:.6}` less its trailing zeros.
fn push_rounded(out: &mut Vec<u8>, number: f64) {
    let Some(millionths) = millionths(number) else {
        let text = format!("{number:.6}");
        let text = text.trim_end_matches('0').trim_end_matches('.');
        return out.extend_from_slice(if text == "-0" { "0" } else { text }.as_bytes());
    };
    if number < 0.0 && millionths > 0 {
        out.push(b'-');
    }
    push_count(out, millionths / MILLION);
    let fraction = millionths % MILLION;
    if fraction > 0 {
        // A leading 1 keeps the fraction's leading zeros, and then gives way to the point.
        let point = out.len();
        push_count(out, MILLION + fraction);
        out[point] = b'.';
        while out.pop_if(|digit| *digit == b'0').is_some() {}
    }
}

fn push_exact(out: &mut Vec<u8>, numbers: &[f64]) {
    // Unmarked, a spreadsheet reads 1:30 as a time and -1:2 as a formula.
    if numbers.len() > 1 {
        out.push(TEXT_MARK as u8);
    }
    for (index, &number) in numbers.iter().enumerate() {
        if index > 0 {
            out.push(b':');
        }
        // Adding zero turns -0 into 0.
        let text = format!("{:?}", number + 0.0);
        out.extend_from_slice(text.strip_suffix(".0").unwrap_or(&text).as_bytes());
    }
}
