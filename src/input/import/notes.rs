//! What an import dropped or assumed.

use std::fmt::{Display, Write};

#[derive(Default)]
pub(super) struct Notes {
    general: Vec<String>,
    /// Each with the things that it applies to.
    itemised: Vec<(&'static str, Vec<String>)>,
}

impl Notes {
    pub fn add(&mut self, note: impl Into<String>) {
        self.general.push(note.into());
    }

    pub fn add_item(&mut self, note: &'static str, item: impl Display) {
        match self.itemised.iter_mut().find(|(known, _)| *known == note) {
            Some((_, items)) => items.push(item.to_string()),
            None => self.itemised.push((note, vec![item.to_string()])),
        }
    }

    /// A sentence for each note, with its items as `join` lists them.
    pub fn sentences(&self, join: impl Fn(Vec<String>) -> String) -> Vec<String> {
        let itemised = self.itemised.iter().map(|(note, items)| format!("{note}: {}.", join(runs(items))));
        itemised.chain(self.general.iter().cloned()).map(|note| note.replace(char::is_control, " ")).collect()
    }
}

/// Shortens each run of three or more items such as G1, G2, G3 to "G1 to G3".
fn runs(items: &[String]) -> Vec<String> {
    fn numbered(item: &str) -> Option<(&str, u32)> {
        let stem = item.trim_end_matches(|c: char| c.is_ascii_digit());
        Some((stem, item[stem.len()..].parse().ok()?))
    }
    let follows = |before: &String, after: &String| {
        numbered(before).zip(numbered(after)).is_some_and(|(a, b)| a.0 == b.0 && a.1.checked_add(1) == Some(b.1))
    };
    let shorten = |run: &[String]| match run {
        [first, _, .., last] => vec![format!("{first} to {last}")],
        _ => run.to_vec(),
    };
    items.chunk_by(follows).flat_map(shorten).collect()
}

/// A note as comment lines that fit a screen.
pub(super) fn comment(note: &str) -> String {
    const WIDTH: usize = 100;
    let mut text = "# -".to_owned();
    let mut used = text.len();
    for word in note.split_whitespace() {
        if used + word.len() >= WIDTH {
            text += "\n#  ";
            used = 3;
        }
        let _ = write!(text, " {word}");
        used += word.len() + 1;
    }
    text + "\n"
}
