//! Adding the next step to an error.

use std::fmt::Display;

use crate::error::Error;

impl Error {
    /// Puts `advice` on a line after the message.
    pub(super) fn followed_by(self, advice: impl Display) -> Self {
        let message = format!("{self}\n{advice}");
        if self.is_bad_input() { Self::input(message) } else { Self::failure(message) }
    }
}
