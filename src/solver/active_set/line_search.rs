//! Moves the prices along one direction for as long as that helps, pivoting devices on the way.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::basis::{Basis, Node, Pivot, block_at};
use crate::solver::linalg::echelon::add_scaled;
use crate::solver::problem::tolerance::{NOISE, largest_size, max, min};
use crate::solver::problem::window::Window;

/// Every device's best schedule at the current prices.
#[derive(Debug, Default)]
pub(crate) struct Fleet {
    /// One per offer of the window.
    pub nodes: Vec<Node>,
    /// `prices[bus * intervals + interval]`.
    pub prices: Vec<f64>,
    /// Output less demand, at `net[interval * buses + bus]`.
    pub net: Vec<f64>,
    /// A bound on how far each bus's prices have moved in all.
    pub travelled: Vec<f64>,
    /// A device cannot change before its bus's prices have travelled this far, so it is not looked at.
    /// One with a free block has minus infinity.
    pub asleep_until: Vec<f64>,
}

impl Fleet {
    #[inline]
    pub fn may_be_free(&self, device: usize) -> bool {
        self.asleep_until[device] == f64::NEG_INFINITY
    }

    /// Brings the injections up to date with a device that has moved, and stops it.
    #[inline]
    pub fn recount(&mut self, window: &Window, device: usize) {
        let bus = window.devices[device].bus;
        let mut at = bus;
        for node in &mut self.nodes[window.span(device)] {
            self.net[at] += node.mw - node.counted;
            at += window.buses;
            (node.counted, node.speed) = (node.mw, 0.0);
        }
    }
}

/// Why the prices stopped.
#[derive(Debug, PartialEq)]
pub(crate) enum Stop {
    /// A flat block has used up the slope.
    Peak,
    /// Curved blocks have.
    Curve,
    /// They went as far as allowed.
    Limit,
    /// Nothing ever stops them, so the window is infeasible.
    Never,
    /// Degenerate pivots went round in a circle.
    Stuck,
}

/// How to search.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Course {
    /// What the dual objective gains per unit of time, at first.
    pub slope: f64,
    /// The longest time allowed.
    pub limit: f64,
    /// The size of the rows' own rates.
    pub scale: f64,
    /// Whether flat blocks jump as the prices pass their offers. If not, the first one ends the search.
    pub jumps: bool,
}

/// What one device is doing during the search.
#[derive(Debug, Clone, Copy, Default)]
struct Motion {
    /// When its nodes were last brought up to date.
    since: f64,
    /// How fast it eats the slope.
    bend: f64,
    next: Pivot,
    is_awake: bool,
}

#[derive(Debug, Default)]
pub(crate) struct LineSearch {
    /// How fast each price moves, laid out like `Fleet::prices`.
    pub rates: Vec<f64>,
    /// The fastest rate at each bus.
    fastest: Vec<f64>,
    motions: Vec<Motion>,
    awake: Vec<usize>,
    /// Times are not negative, so their bits sort as they do.
    events: BinaryHeap<Reverse<(u64, usize)>>,
    course: Course,
    time: f64,
    /// What the dual objective gains per unit of time.
    slope: f64,
    bend: f64,
    bending_devices: usize,
}

impl LineSearch {
    /// Searches along `rates`, and returns the time that it took.
    pub fn run(&mut self, window: &Window, fleet: &mut Fleet, course: Course) -> (f64, Stop) {
        (self.course, self.time, self.slope, self.bend, self.bending_devices) = (course, 0.0, course.slope, 0.0, 0);
        self.fastest.resize(window.buses, 0.0);
        for (bus, fastest) in self.fastest.iter_mut().enumerate() {
            *fastest = largest_size(&self.rates[bus * window.len..][..window.len]);
        }
        self.motions.resize(window.devices.len(), Motion::default());
        let stop = self.follow_events(window, fleet, course.limit);

        for device in self.awake.drain(..) {
            let motion = std::mem::take(&mut self.motions[device]);
            if motion.bend > 0.0 {
                Basis::new(window, device, &mut fleet.nodes).advance(self.time - motion.since);
            }
            fleet.recount(window, device);
        }
        add_scaled(&mut fleet.prices, self.time, &self.rates);
        add_scaled(&mut fleet.travelled, self.time, &self.fastest);
        (self.time, stop)
    }

    fn follow_events(&mut self, window: &Window, fleet: &mut Fleet, limit: f64) -> Stop {
        let mut events = std::mem::take(&mut self.events).into_vec();
        events.clear();
        for (index, device) in window.devices.iter().enumerate() {
            let fastest = self.fastest[device.bus];
            let distance = fleet.asleep_until[index] - fleet.travelled[device.bus];
            let due = match fleet.may_be_free(index) {
                true => self.look_at(window, fleet, index),
                false if fastest > NOISE * self.course.scale => Some(max(distance, 0.0) / fastest),
                false => continue,
            };
            let Some(due) = due else {
                self.events = events.into();
                return Stop::Peak;
            };
            if due < limit {
                events.push(Reverse((due.to_bits(), index)));
            }
        }
        self.events = events.into();

        for _ in 0..1000 + 40 * (window.offers.len() + window.steps.len()) * window.len {
            let (due, device) =
                self.events.pop().map_or((limit, None), |Reverse((due, device))| (f64::from_bits(due), Some(device)));
            if self.bending_devices > 0 && self.slope <= self.bend * (due - self.time) {
                self.time += max(self.slope, 0.0) / self.bend;
                return Stop::Curve;
            }
            if due == f64::INFINITY {
                // If any of the slope was used, another direction may still lead somewhere.
                return if self.slope < self.course.slope { Stop::Peak } else { Stop::Never };
            }
            self.slope -= self.bend * (due - self.time);
            self.time = due;
            let Some(device) = device else { return Stop::Limit };
            match self.look_at(window, fleet, device) {
                None => return Stop::Peak,
                Some(due) if due < limit => self.events.push(Reverse((due.to_bits(), device))),
                Some(_) => {}
            }
        }
        Stop::Stuck
    }

    /// Makes a device's due pivot and finds the time of its next. Returns nothing if the device has
    /// used up the slope, which ends the search.
    fn look_at(&mut self, window: &Window, fleet: &mut Fleet, device: usize) -> Option<f64> {
        let bus = window.devices[device].bus;
        let mut basis = Basis::new(window, device, &mut fleet.nodes);
        let motion = std::mem::replace(&mut self.motions[device], Motion { is_awake: true, ..Motion::default() });
        if !motion.is_awake {
            self.awake.push(device);
        }
        if motion.bend > 0.0 {
            basis.advance(self.time - motion.since);
            basis.nodes.iter_mut().for_each(|node| node.speed = 0.0);
            self.bending_devices -= 1;
            self.bend = if self.bending_devices == 0 { 0.0 } else { self.bend - motion.bend };
        }
        basis.apply(motion.next);
        fleet.asleep_until[device] = f64::NEG_INFINITY;

        let (prices, rates) =
            (&fleet.prices[bus * window.len..][..window.len], &self.rates[bus * window.len..][..window.len]);
        let (time, noise) = (self.time, NOISE * self.course.scale);
        'pivots: loop {
            let (mut wait, mut next, mut bend, mut margin) = (f64::INFINITY, Pivot::None, 0.0, f64::INFINITY);
            let mut start = 0;
            while start < window.len {
                let block = block_at(basis.nodes, start);
                start = block.span.end;
                let mut speed = 0.0;
                if block.pin.is_none() {
                    margin = f64::NEG_INFINITY;
                    let push: f64 = rates[block.span.clone()].iter().sum();
                    if push.abs() > noise && block.curvature == 0.0 {
                        // A flat block jumps as far as it can, unless less would use up the slope.
                        basis.nodes.iter_mut().for_each(|node| node.speed = 0.0);
                        let (room, stop) = basis.room(block.span.clone(), if push > 0.0 { 1 } else { -1 });
                        if room > 0.0 && !self.course.jumps {
                            return None;
                        }
                        if room * push.abs() >= self.slope - NOISE * self.course.slope {
                            basis.shift(block.span, min(max(self.slope, 0.0) / push.abs(), room).copysign(push));
                            return None;
                        }
                        self.slope -= room * push.abs();
                        basis.shift(block.span, room.copysign(push));
                        basis.apply(stop);
                        continue 'pivots;
                    }
                    if push.abs() > noise {
                        speed = push / block.curvature;
                        bend += push * speed;
                        basis.nodes[block.span.clone()].iter_mut().for_each(|node| node.speed = speed);
                    }
                }
                let mut least = f64::INFINITY;
                let watch = |distance: f64, rate: f64, pivot: Pivot| {
                    least = min(least, distance);
                    if rate < -noise && distance < -rate * wait {
                        (wait, next) = (max(distance, 0.0) / -rate, pivot);
                    }
                };
                basis.multipliers(&block, speed, |at| (prices[at] + time * rates[at], rates[at]), watch);
                margin = min(margin, if block.span.len() == 1 { least } else { least / block.span.len() as f64 });
            }
            if bend > 0.0 {
                let (collision, _, pivot) = basis.first_collision();
                if collision < wait {
                    (wait, next) = (collision, pivot);
                }
                self.bend += bend;
                self.bending_devices += 1;
            }
            self.motions[device] = Motion { since: time, bend, next, is_awake: true };
            fleet.asleep_until[device] = fleet.travelled[bus] + time * self.fastest[bus] + margin;
            return Some(time + wait);
        }
    }
}
