//! One market, played a day at a time from another program.

use crate::error::{Error, Result, unknown_name};
use crate::market::Rule;
use crate::model::{Bid, Scenario, UnitId};
use crate::strategy::{Registry, Strategy};
use crate::study::Lab;
use crate::world::{Day, Simulation};

/// A scenario under one pricing rule. It plays the same days as `truebid run` with the same seed.
///
/// ```
/// use truebid::{Bid, Market, Registry, Scenario};
///
/// let mut market = Market::new(Scenario::load("ramp-withholding")?, "lmp", 1, Registry::default())?;
/// assert_eq!(market.play(1)?.profit("G2")?.round(), 0.0);
///
/// market.hold("G2", &Bid::truthful().with_ramp_share(0.5))?;
/// let day = market.play(1)?;
/// assert_eq!(day.profit("G2")?.round(), 250.0);
/// assert_eq!(day.price("G2")?[1].round(), 35.0);
/// # Ok::<(), truebid::Error>(())
/// ```
pub struct Market {
    lab: Lab,
    world: Simulation,
}

impl Market {
    /// Seats the scenario's strategies, built from `registry`, under a `rule` such as `"lmp+loc"`.
    pub fn new(scenario: Scenario, rule: &str, seed: u64, registry: Registry) -> Result<Self> {
        let rule = Rule::named(rule, registry.schemes())?;
        let lab = Lab { seed, registry, ..Lab::new(scenario, &[rule]) };
        let world = lab.stage(&lab.lineups(&lab.strategies())?[0])?;
        Ok(Self { lab, world })
    }

    /// Seats the scenario's strategies afresh, in place of any that have learned, been seated or been held.
    pub fn restart(&mut self) -> Result<()> {
        self.world = self.lab.stage(&self.lab.lineups(&self.lab.strategies())?[0])?;
        Ok(())
    }

    /// Lets `strategy` bid for `agent` from now on.
    pub fn seat(&mut self, agent: &str, strategy: Box<dyn Strategy>) -> Result<()> {
        self.world.seat(self.lab.scenario.agent_named(agent)?, "seated by the program", strategy);
        Ok(())
    }

    /// Makes `agent` bid `bid` from now on.
    pub fn hold(&mut self, agent: &str, bid: &Bid) -> Result<()> {
        let agent = self.lab.scenario.agent_named(agent)?;
        bid.validate()?;
        self.world.hold(agent, bid);
        Ok(())
    }

    /// Plays `day`, counted from 1. Strategies that learn do so from every day played, in any order.
    pub fn play(&mut self, day: u64) -> Result<MarketDay<'_>> {
        if day == 0 {
            return Err(Error::input("there is no day 0. Count days from 1"));
        }
        Ok(MarketDay { day: self.world.play(self.lab.date(day))?, rule: self.lab.rules[0] })
    }
}

/// A day that [`Market::play`] has cleared and settled.
#[derive(Clone, Copy)]
pub struct MarketDay<'a> {
    day: Day<'a>,
    rule: Rule,
}

impl<'a> MarketDay<'a> {
    /// The profit in $ of all of an agent's units, with uplift and less penalties.
    pub fn profit(&self, agent: &str) -> Result<f64> {
        Ok(self.day.agent_account(self.rule, self.day.scenario().agent_named(agent)?).profit())
    }

    /// What a generator delivered in each interval.
    pub fn delivered_mw(&self, generator: &str) -> Result<&'a [f64]> {
        Ok(self.day.delivery(self.unit_named(generator)?).delivered_mw)
    }

    /// What a generator was paid in each interval, in $/MWh.
    pub fn price(&self, generator: &str) -> Result<&'a [f64]> {
        Ok(self.day.prices(self.rule).unit.row(self.unit_named(generator)?))
    }

    /// What demand paid in $, without any uplift.
    pub fn consumer_payment(&self) -> f64 {
        self.day.totals(self.rule).consumer_payment
    }

    fn unit_named(&self, name: &str) -> Result<UnitId> {
        let names = || self.day.scenario().generators.iter().map(|unit| unit.name.as_str());
        names()
            .position(|known| known == name)
            .map(UnitId::new)
            .ok_or_else(|| Error::input(unknown_name("generator", name, names())))
    }
}
