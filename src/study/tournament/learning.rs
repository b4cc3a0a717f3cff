//! Learning curves: how an entrant that remembers fares, day by day, against truthful rivals.

use serde::{Deserialize, Serialize};

use super::plan::{TRUTHFUL, TournamentPlan};
use super::rows::LearningRow;
use crate::model::{Bid, Parameter};
use crate::study::Sink;

/// A longer match pools neighbouring days.
const MOST_POINTS: u64 = 200;

/// One seat's way through one match.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Curve {
    pub seat: usize,
    points: Vec<DaySums>,
}

/// Sums over some days.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
struct DaySums {
    last_day: u64,
    days: f64,
    profit: f64,
    theta: [f64; 5],
    /// The spread and the energy share.
    #[serde(default)]
    battery_theta: [f64; 2],
}

impl DaySums {
    fn add(&mut self, other: &Self) {
        self.last_day = other.last_day;
        self.days += other.days;
        self.profit += other.profit;
        self.theta.iter_mut().zip(other.theta).for_each(|(sum, more)| *sum += more);
        self.battery_theta.iter_mut().zip(other.battery_theta).for_each(|(sum, more)| *sum += more);
    }
}

impl Curve {
    /// Blank curves for the seats of this match that some learning curve is made from.
    pub(super) fn wanted(plan: &TournamentPlan, seating: &[usize]) -> Vec<Self> {
        let learns = |entrant: usize| plan.entrants[entrant].needs.warm_up;
        let liars: Vec<usize> = (0..seating.len()).filter(|&seat| seating[seat] != TRUTHFUL).collect();
        let seats = match liars[..] {
            [] if (0..plan.entrants.len()).any(learns) => (0..seating.len()).collect(),
            [seat] if learns(seating[seat]) => liars,
            _ => Vec::new(),
        };
        seats.into_iter().map(|seat| Self { seat, points: Vec::new() }).collect()
    }

    /// Takes in the next day. No point holds both warm-up days and scored ones.
    pub(super) fn note(&mut self, plan: &TournamentPlan, day: u64, profit: f64, bid: &Bid) {
        let mean = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
        let theta = Parameter::GENERATOR.map(|part| mean(bid.values(part)));
        let today = DaySums { last_day: day, days: 1.0, profit, theta, battery_theta: [bid.spread, bid.energy_share] };
        let width = plan.last_day().div_ceil(MOST_POINTS) as f64;
        match self.points.last_mut() {
            Some(point) if point.days < width && day != plan.warm_up + 1 => point.add(&today),
            _ => self.points.push(today),
        }
    }
}

/// One entrant's curves under one rule, summed over seats and repetitions.
#[derive(Debug, Clone, Default)]
pub(super) struct MeanCurve(Vec<DaySums>);

impl MeanCurve {
    pub fn add(&mut self, curve: &Curve) {
        self.0.resize(curve.points.len(), DaySums::default());
        self.0.iter_mut().zip(&curve.points).for_each(|(sum, point)| sum.add(point));
    }

    /// `truthful` sums the same seats and repetitions of the all-truthful match.
    pub fn write(&self, truthful: &Self, plan: &TournamentPlan, rule: &str, entrant: usize, sink: &mut dyn Sink) {
        for (point, baseline) in self.0.iter().zip(&truthful.0) {
            let [markup, adder, slope, ramp_share, capacity_share] = point.theta.map(|sum| sum / point.days);
            let [spread, energy_share] =
                point.battery_theta.map(|sum| plan.has_consumer_cost().then_some(sum / point.days));
            LearningRow {
                rule,
                entrant: plan.name(entrant),
                day: point.last_day,
                scored: point.last_day > plan.warm_up,
                gain: (point.profit - baseline.profit) / point.days,
                profit: point.profit / point.days,
                markup,
                adder,
                slope,
                ramp_share,
                capacity_share,
                spread,
                energy_share,
            }
            .write(sink);
        }
    }
}
