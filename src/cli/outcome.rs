//! How a command that ran to its end went.

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Outcome {
    Done,
    TheoremViolated,
}
