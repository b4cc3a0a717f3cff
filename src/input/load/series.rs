//! Demand as it was written: only at the buses that have any.

use crate::input::place::Place;
use crate::model::Profile;

pub(crate) struct Loads {
    pub buses: Vec<(String, Place)>,
    /// Never empty, and none is empty.
    pub samples: Vec<Sample>,
    /// Where a series was cut into days, the intervals in each before its look-ahead.
    pub day_length: Option<usize>,
    /// For one series with dates: when each interval starts on the local clock, in milliseconds since 1970.
    pub local_times: Option<Vec<i64>>,
}

pub(crate) struct Sample {
    /// What a message calls it.
    pub label: String,
    pub place: Place,
    pub profile: Profile,
}
