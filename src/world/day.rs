//! A read-only view of the day that was just played.

use bevy_ecs::prelude::*;

use super::components::{Accounts, Offered, Output, Truth, Unit, delivery};
use super::resources::{Bids, ControlRoom, Desks, Setup};
use crate::market::{Account, Books, Delivery, DispatchLog, Prices, Rule, Totals};
use crate::model::{AgentId, Bid, Scenario, TiSlice, UnitId};

#[derive(Clone, Copy)]
pub(crate) struct Day<'w> {
    world: &'w World,
    setup: &'w Setup,
    desks: &'w Desks,
}

impl<'w> Day<'w> {
    pub(super) fn new(world: &'w World) -> Self {
        Self { world, setup: world.resource(), desks: world.resource() }
    }

    fn component<T: Component>(&self, unit: UnitId) -> &'w T {
        self.world.get(self.setup.units[unit]).expect("every generator is spawned with every component")
    }

    pub fn scenario(&self) -> &'w Scenario {
        &self.setup.scenario
    }

    pub fn bids(&self) -> &'w TiSlice<AgentId, Bid> {
        &self.world.resource::<Bids>().0
    }

    pub fn log(&self) -> &'w DispatchLog {
        &self.world.resource::<ControlRoom>().log
    }

    pub fn prices(&self, rule: Rule) -> &'w Prices {
        &self.desks.all[self.desks.position(rule)].prices
    }

    pub fn delivery(&self, unit: UnitId) -> Delivery<'w> {
        delivery(
            &Unit(unit),
            self.component::<Truth>(unit),
            self.component::<Offered>(unit),
            self.component::<Output>(unit),
        )
    }

    pub fn deliveries(&self) -> impl Iterator<Item = Delivery<'w>> {
        self.setup.units.keys().map(|unit| self.delivery(unit))
    }

    pub fn account(&self, rule: Rule, unit: UnitId) -> Account {
        self.component::<Accounts>(unit).0[self.desks.position(rule)].paying(rule.uplift)
    }

    /// The sum over an agent's units.
    pub fn agent_account(&self, rule: Rule, agent: AgentId) -> Account {
        self.scenario().agents[agent].units.iter().map(|&unit| self.account(rule, unit)).sum()
    }

    pub fn totals(&self, rule: Rule) -> Totals {
        let books = Books { hours: self.scenario().market.hours(), log: self.log(), prices: self.prices(rule) };
        Totals::of(books, self.deliveries().map(|delivery| (delivery, self.account(rule, delivery.unit))))
    }
}
