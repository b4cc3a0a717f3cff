//! The one place where bytes become text.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::place::{Place, quoted};
use crate::error::Result;

/// The first bytes of files that people mistake for text, and what to do with each.
const NOT_TEXT: [(&[u8], &str); 7] = [
    (b"PK\x03\x04", "a workbook or a zip archive, and not text. Unpack it, or name it as a table in a scenario"),
    (b"\xD0\xCF\x11\xE0", "an Excel workbook, and not text. Name it as a table in a scenario"),
    (b"\x1F\x8B", "compressed with gzip. Unpack it first"),
    (b"MATLAB 5.0", "a binary MAT-file. Write it as a .m file with MATPOWER's savecase"),
    (b"{\\rtf", "rich text. Save it as plain text"),
    (b"\xFF\xFE\0\0", "UTF-32. Save it as UTF-8"),
    (b"\0\0\xFE\xFF", "UTF-32. Save it as UTF-8"),
];

pub(super) struct Source {
    pub place: Place,
    pub text: String,
}

/// Decodes a file, and ends every line with `\n`.
pub(super) fn decode(bytes: &[u8], file: &Place, warnings: &mut Vec<String>) -> Result<String> {
    if let Some((_, what)) = NOT_TEXT.iter().find(|(start, _)| bytes.starts_with(start)) {
        return Err(file.error(format!("this file is {what}")));
    }
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked_encoding(bytes), 0));
    let (mut text, mut damaged) = encoding.decode_without_bom_handling(&bytes[mark..]);
    let mut guessed = None;
    if encoding == UTF_8 && damaged {
        let (mixed, first_guess) = decode_mixed(&bytes[mark..]);
        text = mixed.into();
        guessed = first_guess;
        damaged = false;
    }
    // DOS programs end a file with Ctrl-Z, and a file saved twice may have two byte-order marks.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    let text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    let first_line_with = |wanted: fn(char) -> bool| {
        let (index, line) = text.lines().enumerate().find(|(_, line)| line.contains(wanted))?;
        Some((file.line(index + 1), line))
    };
    if damaged {
        let place = first_line_with(|c| c == char::REPLACEMENT_CHARACTER).map_or(file.clone(), |found| found.0);
        return Err(place.error(format!("this is not valid {}. Save the file again as UTF-8", encoding.name())));
    }
    if let Some((place, _)) = first_line_with(|c| c == '\0') {
        return Err(place.error("this file holds binary data. Save it as UTF-8 text"));
    }
    if let Some(guess) = guessed
        && let Some(index) = text.lines().position(|line| line.contains(&guess))
    {
        warnings.push(format!(
            "{}: this is not UTF-8, so it was read as Windows-1252, which gives {}. \
             If that is wrong, save the file as UTF-8",
            file.line(index + 1),
            quoted(&guess)
        ));
    }
    Ok(text)
}

/// Reads each word that is not UTF-8 as Windows-1252, so that a name pasted in from another file garbles no other.
/// Also returns the first such word.
fn decode_mixed(bytes: &[u8]) -> (String, Option<String>) {
    let mut text = String::with_capacity(bytes.len());
    let mut first_guess = None;
    for word in bytes.split_inclusive(|byte| byte.is_ascii() && !byte.is_ascii_alphanumeric()) {
        match str::from_utf8(word) {
            Ok(word) => text += word,
            Err(_) => {
                let guess = WINDOWS_1252.decode_without_bom_handling(word).0;
                first_guess.get_or_insert_with(|| {
                    guess.trim_end_matches(|c: char| c.is_ascii() && !c.is_alphanumeric()).into()
                });
                text += &guess;
            }
        }
    }
    (text, first_guess)
}

/// Without the spaces around it, even those of no width.
pub(super) fn trimmed(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}'))
}

/// pandas writes the whole number 1 as 1.0 once its column has a blank.
pub(super) fn without_zero_fraction(name: &str) -> &str {
    let is_whole = |digits: &str| !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    match name.split_once(['.', ',']) {
        Some((whole, "0" | "00")) if is_whole(whole) => whole,
        _ => name,
    }
}

/// UTF-16 shows itself by the zero byte in each Latin letter or digit.
fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    let head = &bytes[..bytes.len().min(4096)];
    let mostly_zero = |offset: usize| head.iter().skip(offset).step_by(2).filter(|&&b| b == 0).count() * 4 > head.len();
    match (mostly_zero(0), mostly_zero(1)) {
        (false, true) => UTF_16LE,
        (true, false) => UTF_16BE,
        _ => UTF_8,
    }
}
