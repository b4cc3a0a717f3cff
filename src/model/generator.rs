//! A unit as it truly is.

use serde::Serialize;

use super::{AgentId, Battery, BusId, Cost, Flows, HourlyRamp, Series};

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum UnitKind {
    Generator,
    Battery(Battery),
    FlexibleLoad,
}

impl UnitKind {
    pub fn is_generator(&self) -> bool {
        *self == Self::Generator
    }
}

/// What a unit is called, where it stands and who bids it.
pub(crate) struct Site {
    pub name: String,
    pub bus: BusId,
    pub agent: AgentId,
}

/// A unit's true cost and limits.
///
/// As in MATPOWER, batteries and flexible loads are generators too, whose output is negative while they consume.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Generator {
    pub(crate) name: String,
    pub(crate) bus: BusId,
    pub(crate) agent: AgentId,
    /// Limits vary by interval only on a unit without ramp limits. Never negative.
    pub(crate) capacity_mw: Series,
    pub(crate) min_mw: Series,
    /// With the scenario's `ramp_scale` applied.
    pub(crate) ramp_mw_per_hour: HourlyRamp,
    /// Within one interval's ramp of the first interval's limits.
    pub(crate) initial_mw: Option<f64>,
    pub(crate) cost: Cost,
    #[serde(skip_serializing_if = "UnitKind::is_generator")]
    pub(crate) kind: UnitKind,
}

impl Generator {
    /// A unit that ramps freely, and has no output of its own to start from.
    fn unchained(site: Site, limits_mw: [Series; 2], cost: Cost, kind: UnitKind) -> Self {
        let (Site { name, bus, agent }, [min_mw, capacity_mw]) = (site, limits_mw);
        let ramp_mw_per_hour = HourlyRamp::UNLIMITED;
        Self { name, bus, agent, capacity_mw, min_mw, ramp_mw_per_hour, initial_mw: None, cost, kind }
    }

    /// `power` holds the most that it can charge and discharge.
    pub(crate) fn new_battery(site: Site, power: Flows, battery: Battery) -> Self {
        let limits_mw = [0.0 - power.charge_mw, power.discharge_mw].map(Series::Constant);
        Self::unchained(site, limits_mw, battery.cost(), UnitKind::Battery(battery))
    }

    pub(crate) fn new_flexible_load(site: Site, max_mw: &Series, cost: Cost) -> Self {
        Self::unchained(site, [max_mw.negated(), Series::Constant(0.0)], cost, UnitKind::FlexibleLoad)
    }

    /// Its name in the scenario.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its largest output in any interval.
    pub fn capacity_mw(&self) -> f64 {
        self.capacity_mw.largest()
    }

    /// Its least output in any interval.
    pub fn min_mw(&self) -> f64 {
        self.min_mw.smallest()
    }

    /// How fast its output can rise. Infinite when unlimited.
    pub fn ramp_up_mw_per_hour(&self) -> f64 {
        self.ramp_mw_per_hour.up
    }

    /// How fast its output can fall. Infinite when unlimited.
    pub fn ramp_down_mw_per_hour(&self) -> f64 {
        self.ramp_mw_per_hour.down
    }

    /// The true cost in $/MWh of the last MW at an output of `mw`.
    pub fn marginal_cost(&self, mw: f64) -> f64 {
        self.cost.marginal_range(mw, 0.0).0
    }

    /// Its energy limits and losses, if it is a battery. It then charges at up to `−min_mw`, and
    /// discharges at up to `capacity_mw`.
    pub fn battery(&self) -> Option<&Battery> {
        if let UnitKind::Battery(battery) = &self.kind { Some(battery) } else { None }
    }

    /// Whether it stores energy.
    pub fn is_battery(&self) -> bool {
        self.battery().is_some()
    }

    /// Whether it only consumes, up to `−min_mw`. Its marginal cost is then its marginal value.
    pub fn is_flexible_load(&self) -> bool {
        self.kind == UnitKind::FlexibleLoad
    }

    /// Whether it is a battery whose stored value the expected day has yet to set.
    pub(crate) fn awaits_stored_value(&self) -> bool {
        self.battery().is_some_and(|battery| battery.stored_value.is_none())
    }

    /// Sets what a stored MWh is worth to a battery's owner, and with that its cost.
    pub(crate) fn value_stored_energy(&mut self, value: f64) {
        if let UnitKind::Battery(battery) = &mut self.kind {
            battery.stored_value = Some(value);
            self.cost = battery.cost();
        }
    }
}
