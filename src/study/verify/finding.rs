//! What an audit found about one claim, on one case or on many.

use serde::{Deserialize, Serialize};

use super::witness::Witness;

/// How one comparison came out, from best to worst.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) enum Standing {
    Met,
    /// The claim fails for a known reason that its proof assumes away.
    Excused,
    Broken,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Check {
    pub standing: Standing,
    /// The room to spare. The claim fails where this is below `−tolerance`.
    pub margin: f64,
    pub tolerance: f64,
    /// What a failure of this comparison means.
    pub what: String,
}

/// A case in which the claim holds and shows something worth seeing.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Exhibit {
    /// In $. The largest is kept.
    pub size: f64,
    pub what: String,
    pub witness: Option<Witness>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Finding {
    /// The cases that meet the claim's assumptions, and those on which it fails.
    pub applicable: u64,
    pub failed: u64,
    pub tried: u64,
    /// Candidate bids whose day could not be cleared, and so went unchecked.
    #[serde(default)]
    pub unsolved: u64,
    /// Why the first case that does not meet them does not.
    pub unmet: Option<String>,
    pub worst: Option<Check>,
    /// Of `worst`, if that is a failure.
    pub witness: Option<Witness>,
    pub exhibit: Option<Exhibit>,
}

impl Finding {
    /// Of one case that meets the assumptions.
    pub fn applicable() -> Self {
        Self { applicable: 1, ..Self::default() }
    }

    pub fn not_applicable(reason: impl Into<String>) -> Self {
        Self { unmet: Some(reason.into()), ..Self::default() }
    }

    /// Requires that `margin` is at least `−tolerance`.
    pub fn check(&mut self, margin: f64, tolerance: f64, what: impl FnOnce() -> String) {
        self.check_or(Standing::Broken, margin, tolerance, what);
    }

    /// The same, where a failure has this standing.
    pub fn check_or(&mut self, failure: Standing, margin: f64, tolerance: f64, what: impl FnOnce() -> String) {
        let standing = if margin >= -tolerance { Standing::Met } else { failure };
        if self.is_outdone_by(standing, margin) {
            self.worst = Some(Check { standing, margin, tolerance, what: what() });
            self.failed = u64::from(standing != Standing::Met);
        }
    }

    fn is_outdone_by(&self, standing: Standing, margin: f64) -> bool {
        self.worst.as_ref().is_none_or(|worst| (standing, -margin) > (worst.standing, -worst.margin))
    }

    pub fn standing(&self) -> Standing {
        self.worst.as_ref().map_or(Standing::Met, |worst| worst.standing)
    }

    pub fn verdict(&self) -> &'static str {
        match self.standing() {
            Standing::Met if self.applicable == 0 => "not-applicable",
            Standing::Met => "holds",
            Standing::Excused | Standing::Broken => "violated",
        }
    }

    /// Takes in the finding of a later case. Says whether that has the worst check, and the best exhibit.
    pub fn merge(&mut self, other: Self) -> (bool, bool) {
        self.applicable += other.applicable;
        self.failed += other.failed;
        self.tried += other.tried;
        self.unsolved += other.unsolved;
        self.unmet = self.unmet.take().or(other.unmet);
        let is_worst = other.worst.as_ref().is_some_and(|check| self.is_outdone_by(check.standing, check.margin));
        if is_worst {
            (self.worst, self.witness) = (other.worst, other.witness);
        }
        let size = |exhibit: &Option<Exhibit>| exhibit.as_ref().map(|exhibit| exhibit.size);
        let is_exhibited = size(&other.exhibit) > size(&self.exhibit);
        if is_exhibited {
            self.exhibit = other.exhibit;
        }
        (is_worst, is_exhibited)
    }
}
