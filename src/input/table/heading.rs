//! Parts a heading into its name and its unit, wherever in it the unit stands.

use std::f64::consts::PI;

use super::unit::Part::{self, Dollars, Hours, Interval, Megawatts, Ohms, Other, Per, Radians, Share, Squared, Times};
use super::unit::Unit;

/// The spellings of each part, which may also be run together, as in `usdpermwh`.
const PARTS: [(Part, &[&str]); 18] = [
    (Megawatts(1.0), &["mw", "mwe", "mva", "megawatt", "megawatts"]),
    (Megawatts(1e-3), &["kw", "kva", "kilowatt", "kilowatts"]),
    (Megawatts(1e3), &["gw", "gva", "gigawatt", "gigawatts"]),
    (Hours(1.0), &["h", "hr", "hour", "hours"]),
    (Hours(1.0 / 60.0), &["min", "mins", "minute", "minutes"]),
    (Hours(1.0 / 3600.0), &["sec", "second"]),
    (Interval, &["interval", "period", "snapshot"]),
    (Dollars(1.0), &["$", "€", "£", "usd", "eur", "euro", "gbp", "aud", "cad", "dollars"]),
    (Dollars(0.01), &["¢", "cents", "pence"]),
    (Share(1.0), &["pu", "share", "fraction"]),
    (Share(0.01), &["%", "pct", "percent"]),
    (Radians(PI / 180.0), &["°", "deg", "degree", "degrees"]),
    (Radians(1.0), &["radians"]),
    (Ohms, &["ω", "ohm", "ohms"]),
    (Times(1e3), &["thousand", "thousands", "x1000"]),
    (Times(1e6), &["million", "millions", "mio"]),
    (Per, &["/", "per"]),
    (Other, &["mvar", "kvar", "btu", "mbtu", "mmbtu", "gj", "mj", "tj", "amps"]),
];
/// These could be anything, such as W for west, but in brackets or beside a slash.
const SHORT_PARTS: [(&str, &[Part]); 11] = [
    ("w", &[Megawatts(1e-6)]),
    ("wh", &[Megawatts(1e-6), Hours(1.0)]),
    ("tw", &[Megawatts(1e6)]),
    ("twh", &[Megawatts(1e6), Hours(1.0)]),
    ("c", &[Dollars(0.01)]),
    ("ct", &[Dollars(0.01)]),
    ("p", &[Dollars(0.01)]),
    ("rad", &[Radians(1.0)]),
    ("000", &[Times(1e3)]),
    ("kv", &[Other]),
    ("ka", &[Other]),
];

pub(crate) struct Heading {
    /// All of it, squashed.
    pub whole: String,
    /// Squashed, without the brackets that end it.
    pub label: String,
    /// The words that are no part of its unit, in lower case.
    pub words: Vec<String>,
    pub unit: Unit,
    /// Whether it ends in brackets that may hold a unit, or part of one, which truebid does not know.
    pub has_unknown_unit: bool,
}

/// Only the letters and digits of `text`, in lower case. A per cent sign counts, since it changes a value.
pub(crate) fn squash(text: &str) -> String {
    text.replace('²', "2").chars().filter(|&c| c.is_alphanumeric() || c == '%').flat_map(char::to_lowercase).collect()
}

impl Heading {
    pub fn new(text: &str) -> Self {
        let label = Self::without_brackets(text);
        let (mut words, unit) = take_unit(&split_words(text));
        let (in_brackets, bracketed_unit) = take_unit(&split_words(&text[label.len()..]));
        let has_unknown_unit = !in_brackets.is_empty() && (unit.is_absent() || bracketed_unit.is_power());
        if has_unknown_unit && unit.is_absent() {
            words = split_words(label).into_iter().map(|word| word.text).collect();
        }
        // Outside brackets, W could be watts or west.
        let ends_in_doubt =
            unit.is_absent() && words.len() > 1 && ["w", "wh", "tw", "twh"].contains(&&*words[words.len() - 1]);
        let has_unknown_unit = has_unknown_unit || ends_in_doubt;
        Self { whole: squash(text), label: squash(label), words, unit, has_unknown_unit }
    }

    /// The unit that `text` spells, if it holds nothing else.
    pub fn unit_in(text: &str) -> Option<Unit> {
        let (words, unit) = take_unit(&split_words(&format!("({text})")));
        (words.is_empty() && !unit.is_absent()).then_some(unit)
    }

    pub fn without_brackets(text: &str) -> &str {
        match text.find(['(', '[']) {
            Some(start) if start > 0 && text.ends_with([')', ']']) => text[..start].trim(),
            _ => text,
        }
    }

    /// Squashed, without its unit.
    pub fn name(&self) -> String {
        squash(&self.words.concat())
    }

    pub fn has_word(&self, words: &[&str]) -> bool {
        self.words.iter().any(|word| words.contains(&word.as_str()))
    }

    /// Whether any of `parts` is in it, even inside a word.
    pub fn mentions(&self, parts: &[&str]) -> bool {
        parts.iter().any(|part| self.whole.contains(part))
    }
}

struct Word {
    text: String,
    in_brackets: bool,
}

/// Runs of letters and digits, and each sign that can be part of a unit.
fn split_words(text: &str) -> Vec<Word> {
    const RESPELT: [(&str, &str); 7] = [
        ("²", "2"),
        ("^2", "2"),
        ("p.u", "pu"),
        ("(per unit", "(pu"),
        ("us$", "$"),
        ("k$", " thousand $"),
        ("k€", " thousand €"),
    ];
    let text = RESPELT.iter().fold(text.to_lowercase(), |text, (from, to)| text.replace(from, to));
    let mut words: Vec<Word> = Vec::new();
    let mut in_brackets = false;
    let mut in_word = false;
    for character in text.chars() {
        in_brackets = (in_brackets || "([".contains(character)) && !")]".contains(character);
        match words.last_mut() {
            Some(word) if in_word && character.is_alphanumeric() => word.text.push(character),
            _ if character.is_alphanumeric() || "$€£¢%°/".contains(character) => {
                words.push(Word { text: character.into(), in_brackets });
            }
            _ => {}
        }
        in_word = character.is_alphanumeric();
    }
    words
}

/// Returns the words of the name, and the unit that the others make.
fn take_unit(words: &[Word]) -> (Vec<String>, Unit) {
    let mut name: Vec<String> = Vec::new();
    let mut unit = Unit::default();
    // The last part of the word before, if that was part of the unit.
    let mut last: Option<Part> = None;
    let mut index = 0;
    while let Some(Word { text, in_brackets }) = words.get(index) {
        index += 1;
        let next = words.get(index).map_or("", |word| word.text.as_str());
        if last.is_some() && text == "of" {
            // As in "% of capacity".
            index += 1;
            continue;
        }
        let is_counted_time = last.is_some() && text.parse::<u8>().is_ok() && matches!(spelt(next)[..], [Hours(_)]);
        let mut parts = if is_counted_time { spelt(&format!("{text}{next}")) } else { spelt(text) };
        index += usize::from(is_counted_time);
        if let Some((_, short)) = SHORT_PARTS.iter().find(|short| short.0 == text) {
            let is_cents = matches!(short, [Dollars(_)]);
            if next == "/" || last == Some(Per) || (*in_brackets && !is_cents) {
                parts = short.to_vec();
            }
        }
        // As in (10 MW) and (×1000).
        if let Ok(size @ (10.0 | 100.0 | 1000.0)) = text.parse::<f64>()
            && *in_brackets
            && !is_counted_time
            && (size == 1000.0 || matches!(spelt(next)[..], [Megawatts(_), ..]))
        {
            parts = vec![Times(size)];
        }
        let belongs = match parts.first() {
            Some(Hours(hours)) => last.is_some() || (*in_brackets && *hours == 1.0),
            Some(Interval) => last == Some(Per),
            Some(Per) if parts.len() == 1 => last.is_some() || matches!(spelt(next)[..], [Megawatts(_) | Hours(_), ..]),
            first => first.is_some(),
        };
        if !belongs {
            let (stem, glued) = split_glued(text);
            parts = if last == Some(Per) { vec![Other] } else { glued };
            name.extend((last != Some(Per) && text != "/").then(|| stem.into()));
        } else if name.last().is_some_and(|word| word == "in") {
            name.pop();
        }
        last = parts.last().copied();
        parts.into_iter().for_each(|part| unit.add(part));
    }
    (name, unit)
}

/// Parts a word such as `capacitykw`. A shorter stem would take codes such as PGW for gigawatts.
fn split_glued(word: &str) -> (&str, Vec<Part>) {
    let has_power = ["mw", "kw", "gw"].iter().any(|power| word.contains(power));
    let mut splits =
        word.char_indices().skip(3).take_while(|_| has_power).map(|(at, _)| (&word[..at], spelt(&word[at..])));
    let starts_unit = |parts: &[Part]| matches!(parts, [Megawatts(_), ..] | [Dollars(_) | Per, _, ..]);
    splits.find(|(_, parts)| starts_unit(parts)).unwrap_or((word, Vec::new()))
}

/// The parts that spell all of `word`, or none.
fn spelt(word: &str) -> Vec<Part> {
    const LONGEST: usize = 40;
    let mut parts = Vec::new();
    let mut rest = if word.len() <= LONGEST { word } else { "" };
    while !rest.is_empty() {
        if let Some(after) = rest.strip_prefix('2').filter(|_| matches!(parts.last(), Some(Megawatts(_) | Hours(_)))) {
            parts.push(Squared);
            rest = after;
            continue;
        }
        let letters = rest.trim_start_matches(|c: char| c.is_ascii_digit());
        let count: Option<f64> = rest[..rest.len() - letters.len()].parse().ok();
        let spellings = PARTS.iter().flat_map(|(part, spellings)| spellings.iter().map(move |text| (*part, *text)));
        let longest = spellings.filter(|(_, text)| letters.starts_with(text)).max_by_key(|(_, text)| text.len());
        match (longest, count) {
            (Some((part, _)), None) => parts.push(part),
            (Some((Hours(hours), _)), Some(count @ 1.0..)) => parts.push(Hours(hours * count)),
            _ => return Vec::new(),
        }
        rest = &letters[longest.map_or(0, |(_, text)| text.len())..];
    }
    parts
}
