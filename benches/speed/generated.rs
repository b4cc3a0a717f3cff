//! Seeded markets of any size and kind.

use std::f64::consts::TAU;
use std::fmt;

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

#[derive(Debug, Clone, Copy)]
pub enum Costs {
    /// A third each of linear, quadratic and step costs, all different.
    Mixed,
    /// Linear, and all different.
    Linear,
    /// Linear, at this many prices in all.
    Tied(u32),
}

#[derive(Debug, Clone, Copy)]
pub struct Market {
    pub seed: u64,
    pub units: usize,
    pub buses: usize,
    /// A typical line's limit, as a multiple of a bus's mean demand. At 1 many lines are full.
    pub line_room: f64,
    /// Whether the lines that mesh the network join any two buses, and not only near ones.
    pub has_long_lines: bool,
    pub costs: Costs,
    pub batteries: usize,
    pub intervals: usize,
    pub minutes: f64,
    /// One-shot if absent.
    pub window: Option<usize>,
}

impl Market {
    /// Mixed costs at one bus, with a window of 12.
    pub fn fleet(units: usize, intervals: usize, minutes: f64) -> Self {
        let costs = Costs::Mixed;
        Self {
            seed: 1,
            units,
            buses: 1,
            line_room: 1.0,
            has_long_lines: false,
            costs,
            batteries: 0,
            intervals,
            minutes,
            window: Some(12),
        }
    }

    /// A member of the family that varies size, congestion, ties, window and interval length.
    /// Larger ones have fewer intervals, so that each takes plain Clarabel a few seconds at most.
    pub fn of_family(seed: u64) -> Self {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let buses = pick(&mut rng, &[1, 1, 10, 40, 120, 400]);
        let units = (buses * pick(&mut rng, &[1, 2]) / 2).max(pick(&mut rng, &[10, 40, 200]));
        let size = units + 3 * buses;
        let windows = [Some(2), Some(4), Some(12), Some(24), None];
        let window = pick(
            &mut rng,
            &windows[..if size > 1_000 {
                2
            } else if size > 350 {
                3
            } else {
                5
            }],
        );
        let minutes = pick(&mut rng, &[60.0, 15.0, 5.0]);
        let day = (1_440.0 / minutes) as usize;
        Self {
            seed,
            units,
            buses,
            line_room: pick(&mut rng, &[1.0, 2.5, 8.0]),
            costs: pick(&mut rng, &[Costs::Mixed, Costs::Linear, Costs::Tied(6), Costs::Tied(1)]),
            batteries: pick(&mut rng, &[0, 0, units / 10]),
            intervals: (20_000 / (size * window.unwrap_or(1))).clamp(6, day),
            minutes,
            window,
            has_long_lines: rng.random_bool(0.4),
        }
    }

    pub fn toml(&self) -> String {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(self.seed);
        let window = self.window.map_or("'one-shot'".into(), |length| length.to_string());
        let mut text = format!(
            "format = 1\n[market]\nwindow = {window}\nintervals = {}\ninterval_minutes = {}\n",
            self.intervals, self.minutes
        );
        let (units, capacity_mw) = self.units(&mut rng);
        text += &self.demand(&mut rng, capacity_mw);
        text += &units;
        text += &self.lines(&mut rng, 0.55 * capacity_mw / self.buses as f64);
        text + &self.batteries(&mut rng)
    }

    /// Their tables, and their capacity in MW.
    fn units(&self, rng: &mut impl Rng) -> (String, f64) {
        let (mut text, mut total_mw) = (String::new(), 0.0);
        for unit in 0..self.units {
            let mw: f64 = rng.random_range(20.0..400.0);
            let price: f64 = rng.random_range(10.0..90.0);
            let cost = match (self.costs, unit % 3) {
                (Costs::Tied(prices), _) => format!("{}", 20 + 10 * rng.random_range(0..prices)),
                (Costs::Linear, _) | (Costs::Mixed, 0) => format!("{price}"),
                (Costs::Mixed, 1) => format!("{{ linear = {price}, quadratic = {} }}", rng.random_range(1.0..5.0) / mw),
                (Costs::Mixed, _) => format!("{{ steps = [[{}, {price}], [{mw}, {}]] }}", mw / 2.0, price * 1.1),
            };
            let ramp = mw * rng.random_range(0.3..3.0);
            text += &format!("[[generator]]\nname = 'U{unit}'\nbus = 'b{}'\n", self.any_bus(rng));
            text += &format!("capacity_mw = {mw}\nramp_mw_per_hour = {ramp}\ncost = {cost}\n");
            total_mw += mw;
        }
        (text, total_mw)
    }

    fn any_bus(&self, rng: &mut impl Rng) -> usize {
        if self.buses > 1 { rng.random_range(0..self.buses) } else { 0 }
    }

    /// A daily wave from 35% to 75% of capacity, shared unevenly among the buses. It starts on the morning's rise.
    fn demand(&self, rng: &mut impl Rng, capacity_mw: f64) -> String {
        let weights: Vec<f64> = (0..self.buses).map(|_| rng.random_range(0.2..1.8)).collect();
        let bus_mw = capacity_mw / weights.iter().sum::<f64>();
        let known = self.intervals + self.window.map_or(0, |length| length - 1);
        let share = |at: usize| 0.55 + 0.2 * (TAU * at as f64 * self.minutes / 1_440.0).sin();
        let series = |(bus, weight): (usize, &f64)| {
            let mw: Vec<f64> = (0..known).map(|at| bus_mw * weight * share(at)).collect();
            format!("mw.b{bus} = {mw:.3?}\n")
        };
        format!("[demand]\n{}", weights.iter().enumerate().map(series).collect::<String>())
    }

    /// A tree of short lines, and half as many again to mesh it.
    fn lines(&self, rng: &mut impl Rng, bus_mw: f64) -> String {
        let near = 2 + self.buses.isqrt();
        let far = if self.has_long_lines { self.buses } else { near };
        let line = |(bus, reach): (usize, usize)| {
            let to = rng.random_range(bus.saturating_sub(reach)..bus);
            let reactance = rng.random_range(0.02..0.3);
            let limit = self.line_room * bus_mw * rng.random_range(0.5..1.5);
            format!("[[line]]\nfrom = 'b{bus}'\nto = 'b{to}'\nreactance = {reactance:.3}\nlimit_mw = {limit:.0}\n")
        };
        (1..self.buses)
            .map(|bus| (bus, near))
            .chain((2..self.buses).step_by(2).map(|bus| (bus, far)))
            .map(line)
            .collect()
    }

    fn batteries(&self, rng: &mut impl Rng) -> String {
        let battery = |index: usize| {
            let mw: f64 = rng.random_range(10.0..60.0);
            let mwh = mw * rng.random_range(1.0..4.0);
            format!(
                "[[storage]]\nname = 'B{index}'\nbus = 'b{}'\npower_mw = {mw}\nenergy_mwh = {mwh}\ninitial_mwh = {}\n\
                 charge_efficiency = 0.92\ndischarge_efficiency = 0.92\ncost = 2\nstored_value = {}\n",
                self.any_bus(rng),
                mwh / 2.0,
                rng.random_range(30.0..60.0)
            )
        };
        (0..self.batteries).map(battery).collect()
    }
}

impl fmt::Display for Market {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let costs = match self.costs {
            Costs::Mixed => "mixed costs".into(),
            Costs::Linear => "linear costs".into(),
            Costs::Tied(1) => "one price".into(),
            Costs::Tied(prices) => format!("{prices} prices"),
        };
        write!(formatter, "{} units at {costs}", self.units)?;
        if self.batteries > 0 {
            write!(formatter, ", {} batteries", self.batteries)?;
        }
        if self.buses > 1 {
            let lines = if self.has_long_lines { "long lines" } else { "lines" };
            write!(formatter, ", {} buses with {lines} of room {}", self.buses, self.line_room)?;
        }
        write!(formatter, ", {} intervals of {} minutes, ", self.intervals, self.minutes)?;
        match self.window {
            Some(length) => write!(formatter, "window {length}"),
            None => write!(formatter, "one-shot"),
        }
    }
}

fn pick<T: Copy>(rng: &mut impl Rng, options: &[T]) -> T {
    *options.choose(rng).expect("there are options")
}
