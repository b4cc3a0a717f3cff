//! The truthful days that a study has played. They are the same for every agent that is truthful anyway.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use serde::{Deserialize, Serialize};

use super::baseline::{Baselines, lock};
use super::{Days, Trial};
use crate::error::Result;
use crate::model::{AgentId, Scenario, Start, StrategySpec, TiSlice};
use crate::study::Lab;

/// Days past this many bytes are played again whenever they are needed.
const MOST_BYTES: u64 = 512 << 20;

/// A setting that can pay a lie whatever the pricing rule.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Loophole {
    ShortagePrice,
    SurplusPrice,
    FreeStart,
}

impl Loophole {
    pub const ALL: [Self; 3] = [Self::ShortagePrice, Self::SurplusPrice, Self::FreeStart];

    /// The market with a scarcity price halved, or with the starts fixed. None where there is nothing to close.
    fn narrowed(self, scenario: &Scenario) -> Option<Scenario> {
        let mut changed = scenario.clone();
        let design = &mut changed.market;
        match self {
            Self::ShortagePrice if design.shortage_price > 0.0 => {
                design.shortage_price = design.shortage_price.midpoint(design.surplus_price.max(0.0));
            }
            Self::SurplusPrice if design.surplus_price < 0.0 => {
                design.surplus_price = design.surplus_price.midpoint(design.shortage_price.min(0.0));
            }
            Self::FreeStart if scenario.rulebook.start == Start::Free => changed.rulebook.start = Start::Expected,
            _ => return None,
        }
        Some(changed)
    }

    /// How much of what the loophole pays is taken away by narrowing it.
    pub(super) fn share_closed(self) -> f64 {
        if self == Self::FreeStart { 1.0 } else { 0.5 }
    }
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Key {
    narrowed: Option<Loophole>,
    /// The agent that was made truthful, if its strategy is not.
    replaced: Option<AgentId>,
    days: Days,
}

type Slot = Arc<Mutex<Option<Arc<Baselines>>>>;

pub(crate) struct Archive {
    pub lab: Lab,
    narrowed: BTreeMap<Loophole, Lab>,
    slots: Mutex<BTreeMap<Key, Slot>>,
}

impl<'a> Trial<'a> {
    /// On truthful days of its own. `strategies` has one for every agent, and the agent's own is not used.
    pub fn new(lab: &'a Lab, agent: AgentId, strategies: &TiSlice<AgentId, StrategySpec>, days: Days) -> Result<Self> {
        let mut strategies = strategies.to_vec();
        strategies[agent] = StrategySpec::truthful();
        let baselines = Baselines::play(lab, lab.lineups(&strategies)?, days)?;
        let work = baselines.work;
        let trial = Self::against(lab, agent, Arc::new(baselines));
        *lock(&trial.work) = work;
        Ok(trial)
    }
}

impl Archive {
    pub fn new(lab: Lab) -> Self {
        let narrowed = |loophole: Loophole| Some((loophole, lab.on(loophole.narrowed(&lab.scenario)?)));
        Self { narrowed: Loophole::ALL.into_iter().filter_map(narrowed).collect(), lab, slots: Mutex::default() }
    }

    pub(super) fn trial(&self, agent: AgentId, days: Days) -> Result<Trial<'_>> {
        self.open(&self.lab, None, agent, days)
    }

    /// In the market with `loophole` narrowed, if it has one.
    pub(super) fn trial_without(&self, loophole: Loophole, agent: AgentId, days: Days) -> Result<Option<Trial<'_>>> {
        self.narrowed.get(&loophole).map(|lab| self.open(lab, Some(loophole), agent, days)).transpose()
    }

    fn open<'a>(&self, lab: &'a Lab, narrowed: Option<Loophole>, agent: AgentId, days: Days) -> Result<Trial<'a>> {
        let mut strategies = lab.strategies();
        let own = std::mem::replace(&mut strategies[agent], StrategySpec::truthful());
        let replaced = (!own.is_truthful()).then_some(agent);
        let slot = self.slot(Key { narrowed, replaced, days });
        let mut slot = lock(&slot);
        let baselines = match &*slot {
            Some(played) => played,
            None => slot.insert(Arc::new(Baselines::play(lab, lab.lineups(&strategies)?, days)?)),
        };
        Ok(Trial::against(lab, agent, Arc::clone(baselines)))
    }

    fn slot(&self, key: Key) -> Slot {
        let mut slots = lock(&self.slots);
        let days: u64 = slots.keys().chain([&key]).map(|key| key.days.count).sum();
        // Even the smallest market's day has some weight.
        let bytes_per_day = Baselines::bytes_per_day(&self.lab.scenario) + 20_000;
        if slots.contains_key(&key) || days * bytes_per_day <= MOST_BYTES {
            Arc::clone(slots.entry(key).or_default())
        } else {
            Slot::default()
        }
    }
}
