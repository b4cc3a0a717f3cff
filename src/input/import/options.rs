//! What a user chooses for `import`.

use serde::{Deserialize, Serialize};

/// What to add to a MATPOWER case, which holds one moment's load. A PGLib-UC case takes none of it.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ImportOptions {
    /// Scales the load through a day: `summer`, `winter`, `duck`, `flat`, factors such as `0.7,0.9,1`, or their file.
    pub load_shape: Option<String>,
    /// The length of each interval, by default 60.
    pub interval_minutes: Option<f64>,
    /// How many of the shape's first intervals follow its end, for the last windows. By default up to 23.
    pub look_ahead: Option<usize>,
    /// The share of its capacity that a unit without a ramp limit may move in an hour.
    pub ramp: Option<f64>,
}
