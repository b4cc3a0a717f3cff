//! Why a solve fails.

/// Why a window has no answer, as the end of a sentence.
pub(crate) type Failure = &'static str;
