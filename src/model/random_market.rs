//! Seeded small markets, drawn from round numbers so that ties and degenerate prices abound.

use rand::Rng;
use rand::seq::IndexedRandom;

use super::random::{Random, Stream, generator};
use super::{
    Agent, AgentId, Battery, Bid, BusId, Cost, Demand, Expectation, Flows, Forecast, Generator, HourlyRamp, IntervalId,
    Line, MarketDesign, Network, Profile, Rulebook, Scenario, Series, Site, Storage, StrategySpec, TiVec, UnitId,
    UnitKind, WindowLength,
};

/// Market number `index` of `seed`. Some agents lie, but none overstates a ramp.
pub(crate) fn random_market(seed: u64, index: u64) -> Scenario {
    let mut dice = Dice { rng: generator(seed, Stream::Market, &[index]), is_round: true };
    dice.is_round = dice.chance(0.7);
    let intervals = dice.rng.random_range(2..=8);
    let known = intervals + dice.pick(&[0, 0, 2]);
    let window =
        if dice.chance(0.2) { WindowLength::OneShot } else { WindowLength::Rolling(dice.rng.random_range(1..=5)) };
    let market =
        MarketDesign { interval_minutes: dice.pick(&[60.0, 60.0, 15.0, 5.0]), window, ..MarketDesign::new(intervals) };
    let network = dice.network();
    let shape =
        Shape { buses: network.buses.len(), known, hours: market.hours(), curves: dice.pick(&[0.0, 0.0, 0.3, 1.0]) };

    let mut generators: TiVec<UnitId, Generator> = TiVec::new();
    for unit in 0..dice.rng.random_range(1..=7) {
        let twin = generators.last().filter(|_| dice.chance(0.15)).cloned();
        let drawn = twin.unwrap_or_else(|| dice.generator(&shape));
        generators.push(Generator { name: format!("U{}", unit + 1), agent: AgentId::new(unit), ..drawn });
    }
    let agent = |(id, unit): (UnitId, &Generator)| Agent {
        name: unit.name.clone(),
        units: vec![id],
        strategy: dice.strategy(),
    };
    let agents = generators.iter_enumerated().map(agent).collect();
    let profile = dice.profile(&shape, generators.iter().map(Generator::capacity_mw).sum());
    let forecast = dice.forecast(&profile);
    let demand = Demand { samples: vec![profile], noise: dice.pick(&[0.0, 0.0, 0.0, 0.04]) };
    Scenario {
        name: format!("random-{index}"),
        market,
        network,
        generators,
        agents,
        demand,
        forecast,
        rulebook: Rulebook::default(),
        expectation: Expectation::default(),
    }
}

/// The same market, and in about half of the draws some batteries and flexible loads beside its generators.
pub(crate) fn random_mixed_market(seed: u64, index: u64) -> Scenario {
    let mut market = random_market(seed, index);
    let mut dice = Dice { rng: generator(seed, Stream::Market, &[index, 1]), is_round: true };
    dice.is_round = dice.chance(0.7);
    let batteries = (1..=dice.pick(&[0, 0, 0, 1, 1, 2])).map(|number| (format!("S{number}"), true));
    let loads = (1..=dice.pick(&[0, 0, 0, 1])).map(|number| (format!("L{number}"), false));
    for (name, is_battery) in batteries.chain(loads) {
        let bus = BusId::new(dice.rng.random_range(0..market.network.buses.len()));
        let site = Site { name: name.clone(), bus, agent: market.agents.next_key() };
        let (unit, strategy) = match is_battery {
            true => (dice.battery(site, market.market.hours()), dice.battery_strategy()),
            false => (dice.flexible_load(site, market.demand.samples[0].intervals()), dice.strategy()),
        };
        market.agents.push(Agent { name, units: vec![market.generators.push_and_get_key(unit)], strategy });
    }
    market
}

struct Shape {
    buses: usize,
    known: usize,
    hours: f64,
    /// The share of units with a quadratic cost.
    curves: f64,
}

struct Dice {
    rng: Random,
    is_round: bool,
}

impl Dice {
    fn chance(&mut self, probability: f64) -> bool {
        self.rng.random_bool(probability)
    }

    fn pick<T: Copy + Default>(&mut self, options: &[T]) -> T {
        options.choose(&mut self.rng).copied().unwrap_or_default()
    }

    /// From `low` to `high` times `unit`: a whole multiple in a round market, else to two decimals.
    fn amount(&mut self, low: i32, high: i32, unit: f64) -> f64 {
        let parts = if self.is_round { 1 } else { 100 };
        f64::from(self.rng.random_range(low * parts..=high * parts)) * unit / f64::from(parts)
    }

    fn network(&mut self) -> Network {
        let buses = self.pick(&[1, 1, 1, 2, 3, 3, 4, 5]);
        if buses == 1 {
            return Network::single_bus();
        }
        let mut ends: Vec<(usize, usize)> = (1..buses).map(|bus| (self.rng.random_range(0..bus), bus)).collect();
        for _ in 0..self.rng.random_range(0..buses) {
            let from = self.rng.random_range(0..buses);
            ends.push((from, (from + self.rng.random_range(1..buses)) % buses));
        }
        let line = |(from, to)| Line {
            from: BusId::new(from),
            to: BusId::new(to),
            reactance: self.amount(1, 3, 0.1),
            limit_mw: self.chance(0.75).then(|| self.amount(1, 8, 10.0)),
            shift_mw: if self.chance(0.05) { 5.0 } else { 0.0 },
        };
        Network {
            lines: ends.into_iter().map(line).collect(),
            buses: (1..=buses).map(|bus| format!("B{bus}")).collect(),
        }
    }

    fn generator(&mut self, shape: &Shape) -> Generator {
        let capacity = self.amount(3, 15, 10.0);
        let min: f64 = self.pick(&[0.0, 0.0, 0.0, 0.0, 0.0, 10.0, 20.0, -10.0]);
        let up = if self.chance(0.03) { 0.0 } else { self.amount(1, 5, 10.0) };
        let down = if self.chance(0.7) { up } else { self.amount(1, 5, 10.0) };
        let ramp =
            if self.chance(0.2) { HourlyRamp::UNLIMITED } else { HourlyRamp { up, down }.scaled(shape.hours.recip()) };
        let capacity_mw = match ramp.is_unlimited() && self.chance(0.4) {
            true => Series::ByInterval(
                (0..shape.known).map(|_| self.amount(0, 15, 10.0).clamp(min.max(0.0), capacity)).collect(),
            ),
            false => Series::Constant(capacity),
        };
        let initial_mw =
            (!ramp.is_unlimited() && self.chance(0.7)).then(|| self.amount(0, 12, 10.0).clamp(min, capacity));
        Generator {
            name: String::new(),
            bus: BusId::new(self.rng.random_range(0..shape.buses)),
            agent: AgentId::FIRST,
            capacity_mw,
            min_mw: Series::Constant(min),
            ramp_mw_per_hour: ramp,
            initial_mw,
            cost: self.cost(shape, capacity),
            kind: UnitKind::Generator,
        }
    }

    fn cost(&mut self, shape: &Shape, capacity: f64) -> Cost {
        let price = if self.chance(0.05) { self.pick(&[0.0, -10.0]) } else { self.amount(4, 8, 5.0) };
        if self.chance(shape.curves) {
            return Cost::polynomial(price, self.pick(&[0.0002, 0.01, 0.05, 0.125]));
        }
        if self.chance(0.7) {
            return Cost::polynomial(price, 0.0);
        }
        let (edge, second) = (self.amount(1, 2, 10.0), price + self.amount(0, 2, 5.0));
        let mut steps = vec![(edge, price), ((edge + 30.0).min(capacity), second)];
        if edge + 30.0 < capacity {
            steps.push((capacity, second + self.amount(1, 2, 5.0)));
        }
        Cost::stepped(steps)
    }

    fn battery(&mut self, site: Site, hours: f64) -> Generator {
        let discharge_mw = self.amount(1, 4, 10.0);
        let charge_mw = if self.chance(0.7) { discharge_mw } else { self.amount(1, 4, 10.0) };
        let max_mwh = hours * self.amount(1, 8, 10.0);
        let min_mwh = self.pick(&[0.0, 0.0, 0.1]) * max_mwh;
        let storage = Storage {
            min_mwh,
            max_mwh,
            initial_mwh: self.pick(&[min_mwh, max_mwh / 2.0, max_mwh / 2.0, max_mwh]),
            charge_efficiency: self.pick(&[1.0, 0.9, 0.8]),
            discharge_efficiency: self.pick(&[1.0, 1.0, 0.9]),
        };
        // A negative value makes it pay to burn energy, by charging and discharging at once.
        let stored_value = if self.chance(0.3) {
            self.pick(&[None, None, Some(0.0), Some(-10.0)])
        } else {
            Some(self.amount(4, 8, 5.0))
        };
        let battery = Battery { storage, wear_cost: self.pick(&[0.0, 2.0, 5.0]), stored_value };
        Generator::new_battery(site, Flows { charge_mw, discharge_mw }, battery)
    }

    fn flexible_load(&mut self, site: Site, known: usize) -> Generator {
        let max_mw = match self.chance(0.3) {
            true => Series::ByInterval((0..known).map(|_| self.amount(0, 4, 10.0)).collect()),
            false => Series::Constant(self.amount(2, 4, 10.0)),
        };
        let value = self.amount(4, 10, 5.0);
        let steps = [(15.0, value + self.amount(1, 4, 5.0)), (40.0, value)];
        let cost = Cost::of_values(&steps[usize::from(self.chance(0.5))..]);
        Generator::new_flexible_load(site, &max_mw, cost)
    }

    fn battery_strategy(&mut self) -> StrategySpec {
        if self.chance(0.7) {
            return StrategySpec::truthful();
        }
        StrategySpec::fixed(
            &Bid::truthful()
                .with_adder(self.pick(&[0.0, 5.0, -5.0]))
                .with_spread(self.pick(&[0.0, 2.5]))
                .with_slope(self.pick(&[0.0, 0.0, 0.2]))
                .with_capacity_share(self.pick(&[1.0, 1.0, 0.5]))
                .with_energy_share(self.pick(&[1.0, 0.5])),
        )
    }

    fn strategy(&mut self) -> StrategySpec {
        if self.chance(0.85) {
            return StrategySpec::truthful();
        }
        StrategySpec::fixed(
            &Bid::truthful()
                .with_markup(self.pick(&[0.0, 0.0, 0.25, -0.2]))
                .with_adder(self.pick(&[0.0, 5.0, -5.0]))
                .with_slope(self.pick(&[0.0, 0.0, 0.0, 0.1]))
                .with_ramp_share(self.pick(&[1.0, 0.5]))
                .with_capacity_share(self.pick(&[1.0, 1.0, 0.5])),
        )
    }

    fn profile(&mut self, shape: &Shape, capacity: f64) -> Profile {
        let typical = (capacity / 10.0 / shape.buses as f64).ceil() as i32;
        let mut levels: Vec<f64> = (0..shape.buses).map(|_| self.amount(typical / 5, typical * 4 / 5, 10.0)).collect();
        let (swing, mut mw) = (self.pick(&[1, 2, 4]), Vec::new());
        for _ in 0..shape.known {
            mw.extend(&levels);
            for level in &mut levels {
                *level = (*level + self.amount(-swing, swing, 10.0)).max(if shape.buses > 1 { -10.0 } else { 0.0 });
            }
        }
        Profile { buses: shape.buses, mw }
    }

    fn forecast(&mut self, profile: &Profile) -> Forecast {
        let known = profile.intervals();
        match self.rng.random_range(0..4) {
            0 => Forecast::Sigma(self.pick(&[0.03, 0.1])),
            1 if IntervalId::all(known).all(|interval| profile.total(interval) > 10.0) => {
                let mut guess = |interval: IntervalId| (profile.total(interval) + self.amount(-2, 2, 10.0)).max(0.0);
                Forecast::Table(
                    (1..known).map(|next| IntervalId::all(known).skip(next).map(&mut guess).collect()).collect(),
                )
            }
            _ => Forecast::PERFECT,
        }
    }
}
