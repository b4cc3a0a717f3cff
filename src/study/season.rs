//! Lineups played side by side, day after day.

use serde::{Deserialize, Serialize};

use super::lab::{Lab, Lineup};
use crate::error::{Error, Result};
use crate::market::{Clearing, Rule};
use crate::model::{AgentId, Bid};
use crate::solver::SolverCounts;
use crate::world::{Day, Simulation};

/// A world for each lineup.
pub(crate) struct Season {
    lab: Lab,
    lineups: Vec<Lineup>,
    worlds: Vec<Simulation>,
    next_day: u64,
}

type Watch<'a> = &'a mut dyn FnMut(&[Rule], &Clearing<'_>);

/// All that a season carries from one day to the next.
#[derive(Serialize, Deserialize)]
struct Saved {
    next_day: u64,
    /// By world, the state of each strategy that remembers.
    strategies: Vec<Vec<(AgentId, String)>>,
}

impl Season {
    pub fn new(lab: &Lab, lineups: &[Lineup]) -> Result<Self> {
        let worlds = lineups.iter().map(|lineup| lab.stage(lineup)).collect::<Result<_>>()?;
        Ok(Self { lab: lab.clone(), lineups: lineups.to_vec(), worlds, next_day: 1 })
    }

    /// Plays `day` under every rule. Strategies that remember first live through the days before it.
    pub fn play(&mut self, day: u64) -> Result<SolverCounts> {
        self.play_watching(day, None)
    }

    /// The same, and shows `watch` each interval of `day` as it clears, with the rules that share that dispatch.
    pub fn play_watching(&mut self, day: u64, mut watch: Option<Watch<'_>>) -> Result<SolverCounts> {
        let remembers = self.lineups.iter().any(|lineup| lineup.remembers);
        if remembers && day < self.next_day {
            *self = Self::new(&self.lab, &self.lineups)?;
        }
        let mut counts = SolverCounts::default();
        for (world, lineup) in self.worlds.iter_mut().zip(&self.lineups) {
            for earlier in (self.next_day..day).take_while(|_| remembers) {
                world.play(self.lab.date(earlier))?;
            }
            world.take_counts();
            let mut watch = watch.as_mut().map(|watch| {
                |clearing: &Clearing<'_>| {
                    watch(&lineup.rules, clearing);
                    Ok(())
                }
            });
            world.play_watching(self.lab.date(day), watch.as_mut().map(|watch| watch as _))?;
            counts += world.take_counts();
        }
        self.next_day = day + 1;
        Ok(counts)
    }

    /// The day just played, under each of the lab's rules in turn.
    pub fn days(&self) -> impl Iterator<Item = (Rule, Day<'_>)> {
        let world_of = |rule: &Rule| self.worlds.iter().find(|world| world.rules().contains(rule));
        self.lab.rules.iter().filter_map(move |rule| Some((*rule, world_of(rule)?.last_day())))
    }

    /// The bids that `agent` learns to choose among in the first lineup. Empty if it is no such learner.
    pub fn grid(&self, agent: AgentId) -> &[Bid] {
        self.worlds[0].strategy(agent).map_or(&[], |strategy| strategy.grid())
    }

    /// What the strategies have learned so far. Absent if one of them cannot say.
    pub fn save(&self) -> Option<String> {
        let in_world = |world: &Simulation| {
            let seated = self.lab.scenario.agents.keys().filter_map(|agent| Some((agent, world.strategy(agent)?)));
            let learners = seated.filter(|(_, strategy)| strategy.remembers());
            learners.map(|(agent, strategy)| Some((agent, strategy.save()?))).collect()
        };
        let strategies = self.worlds.iter().map(in_world).collect::<Option<_>>()?;
        serde_json::to_string(&Saved { next_day: self.next_day, strategies }).ok()
    }

    /// Carries on from what a season of the same lineups saved.
    pub fn restore(&mut self, saved: &str) -> Result<()> {
        let saved: Saved = serde_json::from_str(saved).map_err(|error| Error::failure(error.to_string()))?;
        for ((world, lineup), states) in self.worlds.iter_mut().zip(&self.lineups).zip(saved.strategies) {
            for (agent, state) in states {
                let spec = &lineup.strategies[agent];
                let mut strategy = self.lab.build(spec)?;
                let name = &self.lab.scenario.agents[agent].name;
                strategy.restore(&state).map_err(|error| {
                    Error::failure(format!("the strategy {} of {name} refused its saved state: {error}", spec.name))
                })?;
                world.seat(agent, &spec.name, strategy);
            }
        }
        self.next_day = saved.next_day;
        Ok(())
    }
}
