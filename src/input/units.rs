//! What units of every kind share: a name, a bus and an owner.

use std::collections::HashMap;

use super::node::Node;
use super::place::{quoted, some_of};
use super::sources::Sources;
use super::{flexible_loads, generators, storage};
use crate::error::{Error, Result, unknown_name};
use crate::model::{Agent, AgentId, BusId, Generator, MarketDesign, Network, Site, StrategySpec, TiVec, UnitId};

/// The scenario's tables of each kind of unit.
pub(super) struct UnitTables {
    pub generators: Vec<Node>,
    pub storage: Vec<Node>,
    pub flexible_loads: Vec<Node>,
}

/// How one kind of unit is read.
struct Kind<'a> {
    /// The scenario's key for it.
    key: &'static str,
    keys: &'static [&'static str],
    tables: &'a [Node],
    read: &'a dyn Fn(&Node, Site) -> Result<Generator>,
}

impl UnitTables {
    /// In the order of the scenario's units.
    pub fn all(&self) -> impl Iterator<Item = &Node> {
        self.generators.iter().chain(&self.storage).chain(&self.flexible_loads)
    }

    /// Reads the units and groups them by owner. Every agent starts out truthful.
    pub fn read(
        &self,
        network: &Network,
        market: &MarketDesign,
        ramp_scale: f64,
        sources: &mut Sources,
    ) -> Result<(TiVec<UnitId, Generator>, TiVec<AgentId, Agent>)> {
        let generator = |table: &Node, site| generators::Reader { market, ramp_scale }.generator(table, site);
        let load = |table: &Node, site| flexible_loads::read(table, site, market.intervals);
        let kinds = [
            Kind { key: "generator", keys: generators::KEYS, tables: &self.generators, read: &generator },
            Kind { key: "storage", keys: storage::KEYS, tables: &self.storage, read: &storage::read },
            Kind { key: "flexible_load", keys: flexible_loads::KEYS, tables: &self.flexible_loads, read: &load },
        ];
        let buses = network.buses.iter_enumerated().map(|(index, name)| (name.as_str(), index)).collect();
        let tables: TiVec<UnitId, &Node> = self.all().collect();
        let mut units = TiVec::<UnitId, Generator>::new();
        let mut agents = TiVec::<AgentId, Agent>::new();
        let (mut unit_ids, mut agent_ids) = (HashMap::new(), HashMap::new());
        for (kind, table) in kinds.iter().flat_map(|kind| kind.tables.iter().map(move |table| (kind, table))) {
            table.only_keys(kind.key, kind.keys)?;
            let name_node = table.required("name", "\"G1\"")?;
            let name = name_node.name("name")?;
            if let Some(first) = unit_ids.insert(name.clone(), units.next_key()) {
                return Err(name_node.error(format!(
                    "duplicate {} name {}, first used at {}. Give each unit its own name",
                    kind.key,
                    quoted(&name),
                    tables[first].get("name").unwrap_or(tables[first]).place
                )));
            }
            let owner = table.get("owner").map_or(Ok(name.clone()), |owner| owner.name("owner"))?;
            let agent = *agent_ids.entry(owner.clone()).or_insert_with(|| {
                agents.push_and_get_key(Agent { name: owner, units: Vec::new(), strategy: StrategySpec::truthful() })
            });
            agents[agent].units.push(units.next_key());
            let site = read_bus(table, network, &buses).map(|bus| Site { name: name.clone(), bus, agent });
            let unit = site.and_then(|site| (kind.read)(table, site));
            units.push(unit.map_err(|error| Error::input(format!("{error} ({} {})", kind.key, quoted(&name))))?);
        }
        for (id, agent) in agents.iter_enumerated() {
            if let Some(&namesake) = unit_ids.get(&agent.name) {
                warn_of_namesake(tables[namesake], agent, units[namesake].agent == id, sources);
            }
        }
        warn_of_slack_prices(&tables.raw, &units.raw, market, sources);
        Ok((units, agents))
    }
}

fn read_bus(table: &Node, network: &Network, ids: &HashMap<&str, BusId>) -> Result<BusId> {
    let known = &network.buses;
    let Some(node) = table.get("bus") else {
        let missing = || table.error(format!("bus is missing. Give one of: {}", some_of(known)));
        return if known.len() == 1 { Ok(BusId::FIRST) } else { Err(missing()) };
    };
    let name = node.bus("bus")?;
    ids.get(name.as_str()).copied().ok_or_else(|| {
        let unknown = unknown_name("bus", &name, known.iter().map(String::as_str));
        node.error(format!("{unknown}; or add a line to it"))
    })
}

/// `table` is that of a unit with the agent's own name.
fn warn_of_namesake(table: &Node, agent: &Agent, is_owned: bool, sources: &mut Sources) {
    let name = quoted(&agent.name);
    if !is_owned {
        sources.warn(&table.place, format!("the agent {name} does not own the generator {name}. Rename one"));
    } else if agent.units.len() > 1 && table.get("owner").is_none() {
        let fix = format!("Give it owner = {name} if that is meant");
        sources.warn(&table.place, format!("generator {name} bids as one with the units that {name} owns. {fix}"));
    }
}

/// Such costs are legal, but the operator then sheds load or dumps power beside an able unit.
fn warn_of_slack_prices(tables: &[&Node], generators: &[Generator], market: &MarketDesign, sources: &mut Sources) {
    let mut warn = |is_beyond: &dyn Fn(&Generator) -> bool, outcome: String| {
        let beyond = || generators.iter().zip(tables).filter(|(unit, _)| is_beyond(unit));
        if let Some((_, table)) = beyond().next() {
            let names = some_of(beyond().map(|(unit, _)| unit.name()));
            sources.warn(&table.place, format!("the marginal cost of {names} goes {outcome}"));
        }
    };
    warn(
        &|unit| unit.marginal_cost(unit.capacity_mw()) > market.shortage_price,
        format!("above shortage_price = {}, so load is shed first", market.shortage_price),
    );
    warn(
        &|unit| unit.cost.marginal_range(unit.min_mw(), 0.0).1 < market.surplus_price,
        format!("below surplus_price = {}, so power is made only to be dumped", market.surplus_price),
    );
}
