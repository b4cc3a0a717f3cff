//! Fits text into a chart. No font is at hand, so widths are estimates that err on the wide side.

pub(super) const SMALL: f64 = 12.0;
pub(super) const NORMAL: f64 = 13.0;
pub(super) const LARGE: f64 = 15.0;

/// In pixels, at this font size.
pub(super) fn width(text: &str, size: f64) -> i32 {
    let ems = |character: char| match character {
        'i' | 'j' | 'l' | 't' | 'f' | 'r' | 'I' | ' ' | '.' | ',' | ':' | '-' | '(' | ')' | '/' => 0.35,
        'm' | 'w' | 'M' | 'W' | '%' | '@' | '…' => 0.95,
        '<' | '>' | '=' | '&' | '+' | '#' => 0.84,
        'A'..='Z' => 0.74,
        ..'\u{1100}' => 0.59,
        _ => 1.05,
    };
    (size * text.chars().map(ems).sum::<f64>()).ceil() as i32
}

/// Cuts the middle out of a text that is too wide, since long names often differ only at an end.
pub(super) fn fitted(text: &str, size: f64, room: i32) -> String {
    if width(text, size) <= room {
        return text.into();
    }
    let characters: Vec<char> = text.chars().collect();
    let keeping = |count: usize| -> String {
        let (head, tail) = (&characters[..count.div_ceil(2)], &characters[characters.len() - count / 2..]);
        head.iter().chain(&['…']).chain(tail).collect()
    };
    let fitting = (1..characters.len()).map(keeping).take_while(|shorter| width(shorter, size) <= room);
    fitting.last().unwrap_or_else(|| "…".into())
}

/// Without the characters that an SVG file may not hold.
pub(super) fn printable(text: &str) -> String {
    text.replace(|character: char| character.is_control() || matches!(character, '\u{FFFE}' | '\u{FFFF}'), " ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_name_keeps_both_ends() {
        let short = fitted(&format!("Mystic {} unit 8", "é".repeat(500)), NORMAL, 150);
        assert!(short.starts_with("Mystic") && short.ends_with("unit 8") && width(&short, NORMAL) <= 150, "{short}");
    }
}
