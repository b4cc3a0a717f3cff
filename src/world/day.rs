//! A read-only view of the day that was just played.

use bevy_ecs::prelude::*;

use super::components::{Accounts, InForce, UnitRecord};
use super::resources::{Bids, Dispatch, Expected, Pricers, Setup};
use crate::market::{Account, Delivery, DispatchLog, Prices, Rule, Totals};
use crate::model::{AgentId, Bid, Scenario, TiSlice, UnitId};

#[derive(Clone, Copy)]
pub(crate) struct Day<'w> {
    world: &'w World,
    setup: &'w Setup,
    pricers: &'w Pricers,
    expected: &'w Expected,
}

impl<'w> Day<'w> {
    pub(super) fn new(world: &'w World) -> Self {
        Self { world, setup: world.resource(), pricers: world.resource(), expected: world.resource() }
    }

    fn component<T: Component>(&self, unit: UnitId) -> &'w T {
        self.world.get(self.setup.units[unit]).expect("every unit is spawned with every component")
    }

    pub fn scenario(&self) -> &'w Scenario {
        &self.setup.scenario
    }

    /// As the agents made them, before the rulebook.
    pub fn bids(&self) -> &'w TiSlice<AgentId, Bid> {
        &self.world.resource::<Bids>().0
    }

    pub fn is_mitigated(&self, unit: UnitId) -> bool {
        self.component::<InForce>(unit).0.is_mitigated
    }

    pub fn log(&self) -> &'w DispatchLog {
        &self.world.resource::<Dispatch>().log
    }

    pub fn prices(&self, rule: Rule) -> &'w Prices {
        &self.pricers.all[self.pricers.position(rule)].prices
    }

    pub fn delivery(&self, unit: UnitId) -> Delivery<'w> {
        let record = self.world.entity(self.setup.units[unit]).components::<UnitRecord>();
        record.delivery(self.expected.forward_sales(self.scenario()))
    }

    pub fn deliveries(&self) -> impl Iterator<Item = Delivery<'w>> {
        self.setup.units.keys().map(|unit| self.delivery(unit))
    }

    pub fn account(&self, rule: Rule, unit: UnitId) -> Account {
        self.component::<Accounts>(unit).0[self.pricers.position(rule)].paying(rule.uplift)
    }

    /// The sum over an agent's units.
    pub fn agent_account(&self, rule: Rule, agent: AgentId) -> Account {
        self.scenario().agents[agent].units.iter().map(|&unit| self.account(rule, unit)).sum()
    }

    pub fn totals(&self, rule: Rule) -> Totals {
        let units = self.deliveries().map(|delivery| (delivery, self.account(rule, delivery.unit)));
        Totals::of(self.scenario().market.hours(), self.log(), self.prices(rule), units)
    }
}
