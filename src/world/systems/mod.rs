//! The market's day, step by step. The mathematics stays in `model`, `solver` and `market`.

pub(super) mod evening;
pub(super) mod morning;
pub(super) mod real_time;
