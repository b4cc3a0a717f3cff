//! Numbers and lists as a reader wants them.

/// With thousands separators and this many decimals.
pub(crate) fn grouped(value: f64, decimals: usize) -> String {
    let digits = format!("{:.decimals$}", value.abs());
    let (whole, fraction) = digits.split_at(digits.find('.').unwrap_or(digits.len()));
    let mut text = String::from(if value < 0.0 && digits.bytes().any(|digit| digit > b'0') { "-" } else { "" });
    for (at, digit) in whole.char_indices() {
        if at > 0 && (whole.len() - at) % 3 == 0 {
            text.push(',');
        }
        text.push(digit);
    }
    text + fraction
}

/// An amount for a table: cents only where they matter.
pub(crate) fn amount(value: f64) -> String {
    grouped(value, if value.abs() >= 10_000.0 { 0 } else { 2 })
}

/// An amount for a sentence.
pub(crate) fn dollars(value: f64) -> String {
    let text = amount(value);
    text.strip_prefix('-').map_or_else(|| format!("${text}"), |size| format!("-${size}"))
}

/// The last digit that a column of amounts shows, as a power of ten.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Precision(i32);

impl Precision {
    /// Cents only where all `values` are small, and nothing finer than the second digit of the smallest margin of error.
    pub fn of(values: impl IntoIterator<Item = f64>, margins: impl IntoIterator<Item = f64>) -> Self {
        let by_size = if values.into_iter().all(|value| value.abs() < 1_000.0) { -2 } else { 0 };
        let least_margin = margins.into_iter().filter(|margin| *margin > 0.0).reduce(f64::min);
        match least_margin.map_or(by_size, |margin| by_size.max(margin.log10().floor() as i32 - 1)) {
            // Money is not written in tenths.
            -1 => Self(0),
            power => Self(power),
        }
    }

    pub fn show(self, value: f64) -> String {
        let step = 10_f64.powi(self.0.max(0));
        if self.0 < 0 { grouped(value, 2) } else { grouped((value / step).round() * step, 0) }
    }
}

/// `1 day`, `2,000 days`.
pub(crate) fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count as f64, 0), if count == 1 { "" } else { "s" })
}

/// `a`, `a and b`, `a, b and c`.
pub(crate) fn listed(items: &[String]) -> String {
    match items {
        [] => String::new(),
        [only] => only.clone(),
        [most @ .., last] => format!("{} and {last}", most.join(", ")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_column_has_no_more_digits_than_its_error_supports() {
        let column = |values: [f64; 2], margins: &[f64]| {
            let precision = Precision::of(values, margins.iter().copied());
            values.map(|value| precision.show(value))
        };
        assert_eq!(column([250.0, 0.126], &[]), ["250.00", "0.13"]);
        assert_eq!(column([12_345.6, -0.4], &[]), ["12,346", "0"]);
        assert_eq!(column([12_345.6, -871.0], &[4_000.0, 350.0]), ["12,350", "-870"]);
    }

    #[test]
    fn amounts_are_grouped_and_never_minus_zero() {
        assert_eq!([dollars(-1234.5), dollars(-0.001), dollars(1_234_567.8)], ["-$1,234.50", "$0.00", "$1,234,568"]);
    }
}
