//! Copies of one market, stepped a day at a time for the reinforcement learning environments.
//!
//! Each learning agent is seated as a strategy, so it observes what a strategy may see and nothing else.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use numpy::ndarray::{Array2, Array3, ArrayViewMut1};
use numpy::{IntoPyArray, PyArray2, PyArray3, PyReadonlyArray3};
use pyo3::prelude::*;
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use truebid::{Bid, Evening, Market, Morning, Registry, Scenario, Strategy};

use crate::bid::with_parameter;
use crate::errors::{Raised, StudyError, to_python};
use crate::plugins::Plugins;

/// The series in an observation: the next day's demand, then the last day's bus price, own price and output.
const SERIES: usize = 4;
/// The stack that a main thread usually has.
const STACK_BYTES: usize = 8 << 20;

/// What passes between an agent and its market.
#[derive(Default)]
struct Exchange {
    bid: Bid,
    profit: f64,
    /// The last three series of an observation. Empty before the first day.
    last_day: Vec<f64>,
}

#[derive(Clone, Default)]
struct Seat(Arc<Mutex<Exchange>>);

impl Seat {
    fn lock(&self) -> MutexGuard<'_, Exchange> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Strategy for Seat {
    fn bid(&mut self, _: &mut Morning<'_>) -> Bid {
        self.lock().bid.clone()
    }

    fn learn(&mut self, evening: &Evening<'_>) {
        let units = evening.days;
        let intervals = 0..units[0].delivered_mw.len();
        let count = units.len() as f64;
        let bus_price = intervals.clone().map(|at| units.iter().map(|unit| unit.bus_price[at]).sum::<f64>() / count);
        let own_price = intervals.clone().map(|at| units.iter().map(|unit| unit.own_price[at]).sum::<f64>() / count);
        let output = intervals.map(|at| units.iter().map(|unit| unit.delivered_mw[at]).sum::<f64>());
        let mut exchange = self.lock();
        exchange.profit = evening.profit;
        exchange.last_day.clear();
        exchange.last_day.extend(bus_price.chain(own_price).chain(output));
    }
}

struct Episode {
    market: Market,
    seed: u64,
    seats: Vec<Seat>,
}

#[pyclass(module = "truebid._core")]
pub struct Markets {
    scenario: Scenario,
    rule: String,
    registry: Registry,
    raised: Raised,
    agents: Vec<String>,
    /// Each parameter of an action, and how many of its values it takes.
    parameters: Vec<(String, usize)>,
    episodes: Vec<Episode>,
    /// None where the caller's thread does the work.
    pool: Option<ThreadPool>,
}

#[pymethods]
impl Markets {
    #[new]
    fn new(
        market: &crate::scenario::Market,
        plugins: Plugins,
        rule: String,
        agents: Vec<String>,
        parameters: Vec<(String, usize)>,
        threads: usize,
    ) -> PyResult<Self> {
        let raised = Raised::default();
        let registry = plugins.into_registry(&raised)?;
        let pool = (threads > 1).then(|| ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build());
        let pool = pool.transpose().map_err(|error| StudyError::new_err(format!("cannot start threads: {error}")))?;
        let scenario = market.scenario.clone();
        Ok(Self { scenario, rule, registry, raised, agents, parameters, episodes: Vec::new(), pool })
    }

    /// Starts an episode in one market for each seed, with every strategy fresh.
    fn reset(&mut self, py: Python<'_>, seeds: Vec<u64>) -> PyResult<()> {
        let mut earlier = std::mem::take(&mut self.episodes).into_iter();
        let start = |seed| self.start(seed, earlier.next());
        let episodes = py.detach(|| seeds.into_iter().map(start).collect());
        self.episodes = self.raised.finish(py, episodes)?;
        Ok(())
    }

    /// Plays `day` on actions by market, agent and value. Gives the profits by market and agent.
    fn play<'py>(
        &mut self,
        py: Python<'py>,
        day: u64,
        actions: PyReadonlyArray3<'py, f64>,
    ) -> PyResult<Bound<'py, PyArray2<f64>>> {
        let width = self.parameters.iter().map(|(_, count)| count).sum();
        for (seat, action) in self.seats().zip(actions.as_slice()?.chunks(width)) {
            seat.lock().bid = self.bid(action)?;
        }
        let play = |episode: &mut Episode| episode.market.play(day).map(drop);
        let (episodes, pool) = (&mut self.episodes, &self.pool);
        let played = py.detach(|| match pool {
            Some(pool) => pool.install(|| episodes.par_iter_mut().map(play).collect::<Vec<_>>()).into_iter().collect(),
            None => episodes.iter_mut().try_for_each(play),
        });
        self.raised.finish(py, played)?;
        let profit = |(market, agent): (usize, usize)| self.episodes[market].seats[agent].lock().profit;
        Ok(Array2::from_shape_fn([self.episodes.len(), self.agents.len()], profit).into_pyarray(py))
    }

    /// What each agent in each market knows on the morning of `day`.
    fn observe<'py>(&self, py: Python<'py>, day: u64) -> Bound<'py, PyArray3<f32>> {
        let demand: Vec<f64> = self.scenario.demand_mw(day).collect();
        let fill = |(seat, row): (&Seat, ArrayViewMut1<'_, f32>)| {
            let exchange = seat.lock();
            row.into_iter()
                .zip(demand.iter().chain(&exchange.last_day))
                .for_each(|(cell, &value)| *cell = value as f32);
        };
        let mut seen = Array3::zeros([self.episodes.len(), self.agents.len(), SERIES * demand.len()]);
        self.seats().zip(seen.rows_mut()).for_each(fill);
        seen.into_pyarray(py)
    }
}

impl Markets {
    fn seats(&self) -> impl Iterator<Item = &Seat> {
        self.episodes.iter().flat_map(|episode| &episode.seats)
    }

    fn start(&self, seed: u64, earlier: Option<Episode>) -> truebid::Result<Episode> {
        let mut market = match earlier.filter(|episode| episode.seed == seed) {
            Some(Episode { mut market, .. }) => market.restart().map(|()| market)?,
            None => Market::new(self.scenario.clone(), &self.rule, seed, self.registry.clone())?,
        };
        let seats: Vec<Seat> = self.agents.iter().map(|_| Seat::default()).collect();
        for (agent, seat) in self.agents.iter().zip(&seats) {
            market.seat(agent, Box::new(seat.clone()))?;
        }
        Ok(Episode { market, seed, seats })
    }

    fn bid(&self, mut action: &[f64]) -> PyResult<Bid> {
        let mut bid = Bid::truthful();
        for (parameter, count) in &self.parameters {
            let (values, rest) = action.split_at(*count);
            bid = with_parameter(bid, parameter, values)?;
            action = rest;
        }
        bid.validate().map_err(to_python)?;
        Ok(bid)
    }
}
