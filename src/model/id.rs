//! Typed positions, so that a bus cannot be passed where a unit is meant.

use std::ops::{Add, Sub};

use serde::{Deserialize, Serialize};
/// A list with one item for each id, which only that kind of id can index.
pub(crate) use typed_index_collections::{TiSlice, TiVec};

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident),+ $(,)?) => {$(
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        #[serde(transparent)]
        pub(crate) struct $name(usize);

        // Not every kind of id needs every method.
        #[allow(dead_code)]
        impl $name {
            pub const FIRST: Self = Self(0);

            pub const fn new(index: usize) -> Self {
                Self(index)
            }

            /// From 0, for flat arrays.
            #[inline(always)]
            pub const fn index(self) -> usize {
                self.0
            }

            /// From 1, as users count.
            pub const fn number(self) -> usize {
                self.0 + 1
            }

            /// The first `count` ids.
            #[inline]
            pub fn all(count: usize) -> impl DoubleEndedIterator<Item = Self> + ExactSizeIterator + Clone {
                (0..count).map(Self)
            }
        }

        impl From<usize> for $name {
            #[inline(always)]
            fn from(index: usize) -> Self {
                Self(index)
            }
        }

        impl From<$name> for usize {
            #[inline(always)]
            fn from(id: $name) -> Self {
                id.0
            }
        }
    )+};
}

ids! {
    /// A unit's place in the scenario.
    UnitId,
    /// An agent's place in the scenario.
    AgentId,
    /// A bus's place in the network.
    BusId,
    /// A line's place in the network.
    LineId,
    /// An interval's place in the day. A place within a window is a plain count of intervals ahead.
    IntervalId,
}

impl Add<usize> for IntervalId {
    type Output = Self;

    #[inline(always)]
    fn add(self, ahead: usize) -> Self {
        Self(self.0 + ahead)
    }
}

impl Sub<usize> for IntervalId {
    type Output = Self;

    #[inline(always)]
    fn sub(self, back: usize) -> Self {
        Self(self.0 - back)
    }
}
