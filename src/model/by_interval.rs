//! A table of one day's values.

use std::marker::PhantomData;

use super::IntervalId;

/// A row of values through the day for each unit or bus.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct ByInterval<Id> {
    rows: PhantomData<Id>,
    intervals: usize,
    values: Vec<f64>,
}

impl<Id: From<usize> + Into<usize>> ByInterval<Id> {
    pub fn new(rows: usize, intervals: usize) -> Self {
        Self { rows: PhantomData, intervals, values: vec![0.0; rows * intervals] }
    }

    #[inline]
    pub fn row(&self, row: Id) -> &[f64] {
        &self.values[row.into() * self.intervals..][..self.intervals]
    }

    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// Sets every row's value in one interval.
    #[inline]
    pub fn set(&mut self, interval: IntervalId, mut value: impl FnMut(Id) -> f64) {
        let slots = self.values[interval.index()..].iter_mut().step_by(self.intervals);
        slots.enumerate().for_each(|(row, slot)| *slot = value(row.into()));
    }
}
