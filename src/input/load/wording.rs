//! What a heading's words say about whether its column is demand.

use crate::input::table::Heading;

/// Parts of headings that come with load data, and are no load.
const NOT_LOAD_PARTS: [&str; 10] =
    ["temperature", "drybulb", "dewpoint", "humidity", "price", "lmp", "lbmp", "weekday", "dayofweek", "holiday"];
/// The same for whole words, which could also be part of a place's name.
const NOT_LOAD_WORDS: [&str; 18] = [
    "rrp",
    "spp",
    "mcp",
    "smp",
    "frequency",
    "cost",
    "temp",
    "id",
    "ptid",
    "version",
    "wind",
    "solar",
    "pv",
    "generation",
    "capacity",
    "reserve",
    "response",
    "imports",
];
const LOAD_WORDS: [&str; 3] = ["load", "demand", "consumption"];
/// Words that leave a load the whole system's, as it was.
const PLAIN_WORDS: [&str; 11] = [
    "total",
    "actual",
    "system",
    "integrated",
    "current",
    "hourly",
    "metered",
    "native",
    "instantaneous",
    "electricity",
    "value",
];

pub(super) fn is_something_else(heading: &Heading) -> bool {
    // "Load net of wind" is a load, but "Demand response" is not.
    let is_kind_of_load = mentions_load(heading) && !heading.has_word(&["response", "id"]);
    heading.mentions(&NOT_LOAD_PARTS) || (heading.has_word(&NOT_LOAD_WORDS) && !is_kind_of_load)
}

pub(super) fn mentions_load(heading: &Heading) -> bool {
    heading.mentions(&LOAD_WORDS)
}

pub(super) fn suggests_total(heading: &Heading) -> bool {
    mentions_load(heading) || heading.mentions(&["total", "sum", "system"])
}

/// Whether a heading such as "Actual Total Load [MW] - BZN|DE" says load and, before its unit, little more.
pub(super) fn is_plain_load(text: &str) -> bool {
    let heading = Heading::new(text.split(['(', '[']).next().unwrap_or(text));
    let name = heading.name();
    let mut rest = name.as_str();
    while let Some(after) = LOAD_WORDS.iter().chain(&PLAIN_WORDS).find_map(|word| rest.strip_prefix(word)) {
        rest = after;
    }
    rest.is_empty() && mentions_load(&heading)
}

/// What is left of a heading such as "Total load north (MW)" without "load", and then without "total" too.
pub(super) fn places_in(heading: &Heading) -> [String; 2] {
    [&[][..], &PLAIN_WORDS].map(|plain| {
        let words = heading.words.iter().map(String::as_str);
        words.filter(|word| !LOAD_WORDS.contains(word) && !plain.contains(word)).collect::<Vec<_>>().join(" ")
    })
}
