//! Moves the prices along one direction for as long as the dual objective rises.
//!
//! The objective is concave and piecewise quadratic in the step length, here called *time*. Its
//! slope falls steadily while curved blocks follow the prices, and drops when a flat block jumps.
//! Each device works out its next pivot on its own, and a heap takes them in order.

use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::ops::Range;

use super::basis::{Basis, Pivot, block_at, block_start};
use super::schedules::{Schedules, Site, Stretch, hull};
use super::working_set::WorkingSet;
use crate::solver::budget::Budget;
use crate::solver::linalg::dense::{add_scaled, zeroed};
use crate::solver::problem::failure::{Failure, Stage};
use crate::solver::problem::tolerance::{EDGE_MW, NOISE, largest_size, max, min};
use crate::solver::problem::window::Window;

/// Reading one variable takes about as long as this many multiplications.
const VISIT: usize = 30;

/// Why the prices stopped.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Stop {
    /// A flat block has used up the slope.
    Kink,
    /// Curved blocks have.
    Peak,
    /// They went as far as allowed.
    Limit,
    /// Nothing ever stops them, so the window is infeasible.
    Unbounded,
}

/// How far a step of the prices may go.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Stride {
    /// Past any number of flat offers, whose blocks jump.
    #[default]
    Long,
    /// To the first, as in the textbook simplex method. No marginal block is lost on the way.
    Short,
    /// To the first whose block has room to move.
    Stalled,
}

/// What is known of the objective along the direction.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Outset {
    /// What it gains per unit of time, at first.
    pub slope: f64,
    /// The longest time allowed.
    pub limit: f64,
    /// The largest rate of any constraint's price.
    pub scale: f64,
    pub stride: Stride,
}

/// A time and a device in one number, the earliest greatest, which the heap compares without a branch.
/// Times are not negative, so their bits sort as they do.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Event(u128);

impl Event {
    #[inline(always)]
    fn new(due: f64, device: usize) -> Self {
        Self(!(u128::from(due.to_bits()) << 64 | device as u128))
    }

    #[inline(always)]
    fn due(self) -> f64 {
        f64::from_bits((!self.0 >> 64) as u64)
    }

    #[inline(always)]
    fn device(self) -> usize {
        !self.0 as u64 as usize
    }
}

/// What one device is doing during the search.
#[derive(Debug, Clone, Default)]
struct Motion {
    /// When its variables were last brought up to date.
    since: f64,
    /// How fast its curved blocks lower the slope.
    curvature: f64,
    next: Pivot,
    /// The intervals that it has been read in. Empty until it is first looked at.
    span: Range<usize>,
    /// The part of `span` from its first moving block to its last.
    moving: Range<usize>,
    has_pivoted: bool,
    has_moved: bool,
}

#[derive(Debug, Default)]
pub(crate) struct LineSearch {
    /// How fast each price moves, laid out like `Schedules::prices`. Zero between searches.
    pub rates: Vec<f64>,
    /// The intervals outside which every rate is zero.
    pub reach: Range<usize>,
    /// The largest rate at a flat block of the working set, where it should be zero.
    pub drift: f64,
    /// By site: the largest rate.
    fastest: Vec<f64>,
    motions: Vec<Motion>,
    awake: Vec<usize>,
    events: BinaryHeap<Event>,
    outset: Outset,
    time: f64,
    slope: f64,
    /// The sum of the devices' own.
    curvature: f64,
    curved_devices: usize,
    visits: usize,
}

impl LineSearch {
    pub fn reset(&mut self, window: &Window) {
        self.visits = 0;
        zeroed(&mut self.rates, Site::count(window) * window.len);
        self.fastest.resize(Site::count(window), 0.0);
        self.motions.resize(window.devices.len(), Motion::default());
    }

    /// Searches along `rates`. Returns the time that it took, and why it stopped.
    pub fn run(
        &mut self,
        window: &Window,
        schedules: &mut Schedules,
        working: &WorkingSet,
        outset: Outset,
        budget: &mut Budget,
    ) -> Result<(f64, Stop), Failure> {
        self.outset = outset;
        self.slope = outset.slope;
        (self.time, self.curvature, self.curved_devices, self.drift) = (0.0, 0.0, 0, 0.0);
        for (fastest, rates) in self.fastest.iter_mut().zip(self.rates.chunks_exact(window.len)) {
            *fastest = largest_size(&rates[self.reach.clone()]);
        }
        let mut events = std::mem::take(&mut self.events);
        let stop = self.follow_events(window, schedules, working, &mut events, budget);
        self.events = events;

        // Bring every device, and then the prices, to the time of the stop.
        for device in self.awake.drain(..) {
            let motion = std::mem::take(&mut self.motions[device]);
            let stretch = Stretch { device, span: motion.span };
            if motion.curvature > 0.0 {
                let mut basis = Basis::new(window, device, &mut schedules.variables);
                basis.advance(motion.moving, self.time - motion.since);
            }
            if motion.has_moved {
                schedules.recount(window, &stretch);
            }
            if motion.has_pivoted {
                schedules.pivoted.push(stretch);
            }
        }
        if 4 * self.reach.len() + 4 < window.len {
            for (prices, rates) in
                schedules.prices.chunks_exact_mut(window.len).zip(self.rates.chunks_exact_mut(window.len))
            {
                add_scaled(&mut prices[self.reach.clone()], self.time, &rates[self.reach.clone()]);
                rates[self.reach.clone()].fill(0.0);
            }
        } else {
            add_scaled(&mut schedules.prices, self.time, &self.rates);
            self.rates.fill(0.0);
        }
        add_scaled(&mut schedules.travelled, self.time, &self.fastest);
        let scanned = 4 * self.fastest.len() * self.reach.len() + VISIT * window.devices.len();
        budget.spend(scanned + VISIT * std::mem::take(&mut self.visits))?;
        Ok((self.time, stop?))
    }

    fn follow_events(
        &mut self,
        window: &Window,
        schedules: &mut Schedules,
        working: &WorkingSet,
        events: &mut BinaryHeap<Event>,
        budget: &mut Budget,
    ) -> Result<Stop, Failure> {
        // 1. Find each device's first event. That of a steady one is only the time to look at it.
        let Outset { limit, scale, .. } = self.outset;
        let mut firsts = std::mem::take(events).into_vec();
        firsts.clear();
        for device in 0..window.devices.len() {
            let site = schedules.sites[device].index();
            let fastest = self.fastest[site];
            if fastest <= NOISE * scale {
                continue;
            }
            let due = match schedules.may_be_free(device) {
                true => self.look_at(window, schedules, working, device),
                false => Some(max(schedules.steady_until[device] - schedules.travelled[site], 0.0) / fastest),
            };
            let Some(due) = due else {
                firsts.clear();
                *events = firsts.into();
                return Ok(Stop::Kink);
            };
            if due < limit {
                firsts.push(Event::new(due, device));
            }
        }
        *events = firsts.into();

        // 2. Take the events in order, until the slope is used up.
        for _ in 0..1000 + 40 * (window.offers.len() + window.steps.len()) * window.len {
            let event = events.peek_mut();
            let due = event.as_ref().map_or(limit, |event| event.due());
            if self.curved_devices > 0 && self.slope <= self.curvature * (due - self.time) {
                self.time += max(self.slope, 0.0) / self.curvature;
                return Ok(Stop::Peak);
            }
            if due == f64::INFINITY {
                // If any of the slope was used, another direction may still lead somewhere.
                return Ok(if self.slope < self.outset.slope { Stop::Kink } else { Stop::Unbounded });
            }
            self.slope -= self.curvature * (due - self.time);
            self.time = due;
            let Some(mut event) = event else { return Ok(Stop::Limit) };
            match self.look_at(window, schedules, working, event.device()) {
                None => return Ok(Stop::Kink),
                Some(due) if due < limit => *event = Event::new(due, event.device()),
                Some(_) => _ = PeekMut::pop(event),
            }
            if self.visits > 100_000 {
                budget.spend(VISIT * std::mem::take(&mut self.visits))?;
            }
        }
        Err(Failure::NotConverged(Stage::Schedule))
    }

    /// Makes a device's due pivot and finds the time of its next. Returns nothing if the device has
    /// used up the slope, which ends the search.
    fn look_at(
        &mut self,
        window: &Window,
        schedules: &mut Schedules,
        working: &WorkingSet,
        device: usize,
    ) -> Option<f64> {
        // A margin needs the whole schedule, so only a device that has none is read in part.
        let is_whole = 2 * self.reach.len() > window.len || !schedules.may_be_free(device);
        let scope = if is_whole { 0..window.len } else { self.reach.clone() };
        let site = schedules.sites[device];
        let prices = site.of(window, &schedules.prices);
        let rates = site.of(window, &self.rates);
        let time = self.time;
        let noise = NOISE * self.outset.scale;

        // 1. Catch up with the time, and pivot.
        let mut basis = Basis::new(window, device, &mut schedules.variables);
        let motion = &mut self.motions[device];
        if motion.span.end == 0 {
            self.awake.push(device);
        }
        if motion.curvature > 0.0 {
            for variable in &mut basis.variables[motion.moving.clone()] {
                variable.mw += std::mem::take(&mut variable.speed) * (time - motion.since);
            }
            self.curved_devices -= 1;
            self.curvature = if self.curved_devices == 0 { 0.0 } else { self.curvature - motion.curvature };
            motion.curvature = 0.0;
        }
        if motion.next != Pivot::None {
            motion.has_pivoted = true;
            basis.apply(std::mem::take(&mut motion.next));
        }
        schedules.steady_until[device] = f64::NEG_INFINITY;

        'pivots: loop {
            let mut wait = f64::INFINITY;
            let mut next = Pivot::None;
            let mut curvature = 0.0;
            let mut moving = 0..0;
            let mut margin = if is_whole { f64::INFINITY } else { f64::NEG_INFINITY };
            let first = block_start(basis.variables, scope.start);
            motion.span = hull(&motion.span, &(first..scope.end));
            let mut start = first;
            while start < scope.end {
                // Most blocks are one interval at rest, whose only events are the two ends of its range of prices.
                let variable = &basis.variables[start];
                if variable.pinned && basis.variables.get(start + 1).is_none_or(|next| next.link == 0) {
                    let rate = rates[start];
                    let price = prices[start] + time * rate - variable.curvature * variable.mw;
                    let (rise, fall) = (variable.above - price, price - variable.below);
                    margin = min(margin, min(rise, fall));
                    let distance = if rate > 0.0 { rise } else { fall };
                    if distance < rate.abs() * wait && rate.abs() > noise {
                        wait = max(distance, 0.0) / rate.abs();
                        next = Pivot::Unpin { at: start, side: if rate > 0.0 { 1 } else { -1 } };
                    }
                    start += 1;
                    continue;
                }
                let block = block_at(basis.variables, start);
                start = block.span.end;
                motion.span.end = motion.span.end.max(start);
                let mut speed = 0.0;
                if block.pin.is_none() {
                    margin = f64::NEG_INFINITY;
                    let rate: f64 = rates[block.span.clone()].iter().sum();
                    if rate.abs() <= noise {
                        // Its price stands still.
                    } else if block.curvature > 0.0 {
                        // 2. A curved block follows its price.
                        speed = rate / block.curvature;
                        curvature += rate * speed;
                        basis.set_speed(block.span.clone(), speed);
                        moving = hull(&moving, &block.span);
                    } else if working.column_of(window, &Stretch { device, span: block.span.clone() }).is_some() {
                        self.drift = max(self.drift, rate.abs());
                    } else {
                        // 3. A flat block jumps as far as it can, unless less would use up the slope.
                        basis.set_speed(moving, 0.0);
                        let (room, stop) = basis.room(block.span.clone(), if rate > 0.0 { 1 } else { -1 });
                        if self.outset.stride == Stride::Short
                            || self.outset.stride == Stride::Stalled && room > EDGE_MW
                        {
                            return None;
                        }
                        (motion.has_pivoted, motion.has_moved) = (true, true);
                        if room * rate.abs() >= self.slope - NOISE * self.outset.slope {
                            basis.shift(block.span, min(max(self.slope, 0.0) / rate.abs(), room).copysign(rate));
                            return None;
                        }
                        self.slope -= room * rate.abs();
                        basis.shift(block.span, room.copysign(rate));
                        basis.apply(stop);
                        self.visits += start - first;
                        continue 'pivots;
                    }
                }
                if block.pin.is_none() && block.span.len() == 1 {
                    continue;
                }
                // 4. The next event is a multiplier that reaches zero, or a curved block that meets a limit.
                let mut least = f64::INFINITY;
                let watch = |distance: f64, rate: f64, pivot: Pivot| {
                    least = min(least, distance);
                    if rate < -noise && distance < -rate * wait {
                        (wait, next) = (max(distance, 0.0) / -rate, pivot);
                    }
                };
                basis.multipliers(&block, speed, |at| (prices[at] + time * rates[at], rates[at]), watch);
                margin = min(margin, least / block.span.len() as f64);
            }
            if curvature > 0.0 {
                let collision = basis.first_collision(moving.clone());
                motion.moving = moving;
                if collision.time < wait {
                    (wait, next) = (collision.time, collision.pivot);
                }
                self.curvature += curvature;
                self.curved_devices += 1;
                motion.has_moved = true;
            }
            self.visits += 4 + start - first;
            (motion.since, motion.curvature, motion.next) = (time, curvature, next);
            schedules.steady_until[device] =
                schedules.travelled[site.index()] + time * self.fastest[site.index()] + margin;
            return Some(time + wait);
        }
    }
}
