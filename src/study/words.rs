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
    fn amounts_are_grouped_and_never_minus_zero() {
        assert_eq!([dollars(-1234.5), dollars(-0.001), dollars(1_234_567.8)], ["-$1,234.50", "$0.00", "$1,234,568"]);
    }
}
