//! The one error type, which tells a user's mistake from a failure while running.

use std::fmt;

/// What went wrong, in words that name the place and the fix.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Error {
    cause: Cause,
    message: String,
    evidence: Option<Evidence>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Cause {
    BadInput,
    Failure,
    Cancelled,
}

/// Any error of a strategy or pricing scheme from outside this crate.
pub type BoxError = Box<dyn std::error::Error + Send + Sync>;

/// A file that lets someone replay a failure.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Evidence {
    pub file_name: String,
    pub contents: String,
}

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    /// A mistake in a file, a flag or an argument. The command exits with status 2.
    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self { cause: Cause::BadInput, message: message.into(), evidence: None }
    }

    /// A failure while running. The command exits with status 1.
    pub(crate) fn failure(message: impl Into<String>) -> Self {
        Self { cause: Cause::Failure, ..Self::input(message) }
    }

    /// The work was asked to stop. The command exits with status 1.
    pub(crate) fn cancelled(message: impl Into<String>) -> Self {
        Self { cause: Cause::Cancelled, ..Self::input(message) }
    }

    /// Puts `advice` on a line after the message.
    pub(crate) fn followed_by(mut self, advice: impl fmt::Display) -> Self {
        self.message = format!("{}\n{advice}", self.message);
        self
    }

    /// Puts `place` in front of the message.
    pub(crate) fn at(mut self, place: impl fmt::Display) -> Self {
        self.message = format!("{place}: {}", self.message);
        self
    }

    pub(crate) fn with_evidence(mut self, evidence: Evidence) -> Self {
        self.evidence = Some(evidence);
        self
    }

    pub(crate) fn evidence(&self) -> Option<&Evidence> {
        self.evidence.as_ref()
    }

    /// Whether the input was at fault, rather than the run.
    pub fn is_bad_input(&self) -> bool {
        self.cause == Cause::BadInput
    }

    /// Whether the study ended because it was asked to.
    pub fn is_cancelled(&self) -> bool {
        self.cause == Cause::Cancelled
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// The valid name that `given` most likely misspells.
pub(crate) fn nearest<'a>(given: &str, valid: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let given = given.to_lowercase();
    valid
        .into_iter()
        .map(|name| (strsim::normalized_damerau_levenshtein(&given, &name.to_lowercase()), name))
        .filter(|(likeness, _)| *likeness >= 0.6)
        .min_by(|a, b| b.0.total_cmp(&a.0))
        .map(|(_, name)| name)
}

/// Says that `given` is no known `what`, and lists the valid names.
pub(crate) fn unknown_name<'a>(what: &str, given: &str, valid: impl IntoIterator<Item = &'a str>) -> String {
    const SHOWN: usize = 100;
    let valid: Vec<&str> = valid.into_iter().collect();
    let hint = nearest(given, valid.iter().copied()).map_or(String::new(), |name| format!(" Did you mean \"{name}\"?"));
    let mut list = valid[..valid.len().min(SHOWN)].join(", ");
    if valid.len() > SHOWN {
        list += &format!(" and {} more", valid.len() - SHOWN);
    }
    format!("unknown {what} \"{given}\".{hint} Use one of: {list}")
}

/// Turns a panic, perhaps in a user's own strategy, into a failure, so that no thread waits for lost work.
pub(crate) fn without_panic<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Err(Error::failure(format!("the study hit a bug: {}", text.unwrap_or("a panic"))))
    })
}
