//! Where a value was written, for messages.

use std::fmt;
use std::sync::Arc;

use crate::error::Error;

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Place {
    File(Arc<str>),
    Line(Arc<str>, usize),
    /// The flag with its argument, as typed.
    Flag(Arc<str>),
    /// The name of a program's data, and then the path to a value in it.
    Key(Arc<str>),
}

impl Place {
    /// A line of the same file. Flags and keys have no lines.
    pub fn line(&self, line: usize) -> Self {
        match self {
            Self::File(file) | Self::Line(file, _) => Self::Line(file.clone(), line),
            Self::Flag(_) | Self::Key(_) => self.clone(),
        }
    }

    /// The whole of the file that this is a line of.
    pub fn file(&self) -> Self {
        match self {
            Self::Line(file, _) => Self::File(file.clone()),
            _ => self.clone(),
        }
    }

    /// One `step` further into a program's data.
    pub fn within(&self, step: &str) -> Self {
        Self::Key(format!("{self}{step}").into())
    }

    pub fn is_flag(&self) -> bool {
        matches!(self, Self::Flag(_))
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::input(message).at(self)
    }
}

impl fmt::Display for Place {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File(text) | Self::Flag(text) | Self::Key(text) => formatter.write_str(text),
            Self::Line(file, line) => write!(formatter, "{file}, line {line}"),
        }
    }
}

/// Finds the line of a byte offset.
pub(super) struct LineStarts(Vec<usize>);

impl LineStarts {
    pub fn new(text: &str) -> Self {
        Self(std::iter::once(0).chain(text.match_indices('\n').map(|(offset, _)| offset + 1)).collect())
    }

    pub fn line_of(&self, offset: usize) -> usize {
        self.0.partition_point(|&start| start <= offset)
    }
}

/// A number as a message shows it: exact, and never hundreds of digits long.
pub(super) fn number_text(value: f64) -> String {
    if value == 0.0 || (1e-6..1e12).contains(&value.abs()) { (value + 0.0).to_string() } else { format!("{value:e}") }
}

/// A user's text as a message shows it: in quotes, on one line, and cut short if long.
pub(super) fn quoted(text: &str) -> String {
    const SHOWN: usize = 60;
    let mut shown: String = text.chars().take(SHOWN).map(|c| if c.is_control() { ' ' } else { c }).collect();
    if text.chars().nth(SHOWN).is_some() {
        shown += "...";
    }
    format!("\"{shown}\"")
}

/// The first few of `names`, and how many more there are.
pub(super) fn some_of<T: fmt::Display>(names: impl IntoIterator<Item = T>) -> String {
    const SHOWN: usize = 8;
    let mut names = names.into_iter();
    let shown: Vec<String> = names.by_ref().take(SHOWN).map(|name| name.to_string()).collect();
    match names.count() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}
