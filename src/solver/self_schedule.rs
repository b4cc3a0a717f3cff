//! A unit's own scheduling problem, by dynamic programming over its output.
//!
//! The best surplus so far, as a function of the current output, is concave and piecewise
//! quadratic. The programme keeps its derivative, and shares no code with the market's solver.

use super::problem::tolerance::{max, min};
use crate::model::Ramp;

/// A stretch of output, up to `up_to`, on which the marginal surplus is `intercept − slope·g`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Piece {
    pub up_to: f64,
    pub intercept: f64,
    pub slope: f64,
}

#[derive(Debug, Default)]
pub(crate) struct SelfSchedule {
    value: Vec<Piece>,
    widened: Vec<Piece>,
    today: Vec<Piece>,
    schedule: Vec<f64>,
}

impl SelfSchedule {
    /// The schedule with the largest surplus.
    ///
    /// `describe(interval, pieces)` appends that interval's marginal surplus, falling and reaching
    /// up without end, and returns its limits. `ramp_into(interval)` limits the step into it.
    pub fn best(
        &mut self,
        intervals: usize,
        start: Option<f64>,
        ramp_into: impl Fn(usize) -> Ramp,
        mut describe: impl FnMut(usize, &mut Vec<Piece>) -> (f64, f64),
    ) -> &[f64] {
        let ramp = ramp_into(0);
        let (mut low, mut high) = start.map_or((f64::MIN, f64::MAX), |start| (start - ramp.down, start + ramp.up));
        self.widened.clear();
        self.widened.push(Piece { up_to: f64::INFINITY, intercept: 0.0, slope: 0.0 });
        self.schedule.clear();
        for interval in 0..intervals {
            self.today.clear();
            let (least, most) = describe(interval, &mut self.today);
            (low, high) = (min(max(low, least), most), max(min(high, most), least));
            self.add_today(low, high);
            let peak = self.peak(low);
            self.schedule.push(peak);
            let ramp = ramp_into(interval + 1);
            self.widen(low, peak, ramp);
            (low, high) = (low - ramp.down, high + ramp.up);
        }
        for interval in (1..intervals).rev() {
            let next = self.schedule[interval];
            let ramp = ramp_into(interval);
            self.schedule[interval - 1] = min(max(self.schedule[interval - 1], next - ramp.up), next + ramp.down);
        }
        &self.schedule
    }

    /// Sets the value on `[low, high]` to what the past allows plus today's surplus.
    fn add_today(&mut self, low: f64, high: f64) {
        self.value.clear();
        let (mut past, mut today) = (0, 0);
        loop {
            let (a, b) = (self.widened[past], self.today[today]);
            let up_to = min(min(a.up_to, b.up_to), high);
            if up_to > low || up_to == high {
                self.value.push(Piece { up_to, intercept: a.intercept + b.intercept, slope: a.slope + b.slope });
            }
            if up_to >= high {
                return;
            }
            past += usize::from(a.up_to <= up_to);
            today += usize::from(b.up_to <= up_to);
        }
    }

    fn peak(&self, mut from: f64) -> f64 {
        for piece in &self.value {
            if piece.intercept - piece.slope * from <= 0.0 {
                break;
            }
            if piece.intercept - piece.slope * piece.up_to < 0.0 {
                return piece.intercept / piece.slope;
            }
            from = piece.up_to;
        }
        from
    }

    /// The best that the past allows for each next output: both flanks slide away from the peak.
    fn widen(&mut self, low: f64, peak: f64, ramp: Ramp) {
        let slid = |piece: &Piece, up_to: f64, by: f64| Piece {
            up_to: up_to + by,
            intercept: piece.intercept + piece.slope * by,
            ..*piece
        };
        self.widened.clear();
        let mut from = low;
        for piece in self.value.iter().filter(|_| ramp.down.is_finite()) {
            if from < peak {
                self.widened.push(slid(piece, min(piece.up_to, peak), -ramp.down));
            }
            from = piece.up_to;
        }
        self.widened.push(Piece { up_to: peak + ramp.up, intercept: 0.0, slope: 0.0 });
        let above = self.value.iter().filter(|piece| ramp.up.is_finite() && piece.up_to > peak);
        self.widened.extend(above.map(|piece| slid(piece, piece.up_to, ramp.up)));
        if let Some(last) = self.widened.last_mut() {
            last.up_to = f64::INFINITY;
        }
    }
}
