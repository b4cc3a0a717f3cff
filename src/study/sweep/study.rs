//! The jobs of `sweep`.

use super::SweepPlan;
use super::markets::Markets;
use super::measures::{MEASURES, Outcome};
use super::optimum::{OneShot, Optima};
use crate::error::Result;
use crate::input::SourceFile;
use crate::solver::SolverCounts;
use crate::study::{DayJobs, Lab, Played, Sample, Season, Sink, Study};

pub(crate) struct Sweep {
    lab: Lab,
    markets: Markets,
    plan: SweepPlan,
    optima: Optima,
}

/// The worlds of the cell that a thread played last.
pub(crate) struct Bench {
    cell: usize,
    season: Season,
    one_shot: Option<OneShot>,
}

impl Sweep {
    /// Checks every cell before any is played. `lab` gives all but the market.
    pub fn new(lab: Lab, markets: Markets, days: u64, skips_one_shot: bool) -> Result<Self> {
        let grid = markets.grid.clone();
        let (mut days_per_job, mut remembers, mut dispatches) = (u64::MAX, false, 0);
        for cell in 0..grid.cells() {
            let lab = lab.on(markets.load(cell)?.scenario);
            let lineups = lab.outline(&lab.strategies())?;
            lab.stage(&lineups[0]).map_err(|error| error.at(grid.describe(cell)))?;
            days_per_job = days_per_job.min(lab.days_per_job());
            remembers |= lineups[0].remembers;
            dispatches += lineups.len() as u64 + u64::from(!skips_one_shot);
        }
        // A strategy that remembers needs its days in order, but cells can still run side by side.
        let days = DayJobs::new(days, if remembers { days } else { days_per_job });
        let plan = SweepPlan::new(&lab, grid, days, dispatches, skips_one_shot);
        Ok(Self { plan, lab, markets, optima: Optima::default() })
    }

    /// Every file that any cell reads.
    pub fn files(&self) -> Vec<SourceFile> {
        self.markets.files()
    }

    fn bench(&self, cell: usize) -> Result<Bench> {
        let lab = self.lab.on(self.markets.load(cell)?.scenario);
        Ok(Bench {
            cell,
            season: Season::new(&lab, &lab.lineups(&lab.strategies())?)?,
            one_shot: if self.plan.skips_one_shot { None } else { OneShot::new(&lab)? },
        })
    }

    fn play_day(&self, bench: &mut Bench, number: u64, Played { tally, solver }: &mut Played<SweepPlan>) -> Result<()> {
        *solver += bench.season.play(number)?;
        let mut optimum = None;
        if let Some(one_shot) = &mut bench.one_shot {
            let (costs, counts) = one_shot.costs(number, &self.optima)?;
            optimum = Some(costs);
            *solver += counts;
        }
        let mut first_rule_cost = None;
        for ((rule, day), samples) in bench.season.days().zip(tally) {
            let outcome = Outcome::of(day, rule, optimum, &mut first_rule_cost);
            for (measure, sample) in MEASURES.iter().zip(samples) {
                (measure.read)(&outcome).into_iter().for_each(|value| sample.add(value));
            }
        }
        Ok(())
    }
}

impl Study for Sweep {
    type Plan = SweepPlan;
    type Worker = Option<Bench>;

    fn plan(&self) -> &SweepPlan {
        &self.plan
    }

    fn worker(&self) -> Result<Option<Bench>> {
        Ok(None)
    }

    fn play(&self, worker: &mut Option<Bench>, job: usize, _: &mut dyn Sink) -> Result<Played<SweepPlan>> {
        let (cell, days) = self.plan.work_of(job);
        let bench = match worker.take().filter(|bench| bench.cell == cell) {
            Some(bench) => worker.insert(bench),
            None => worker.insert(self.bench(cell)?),
        };
        let tally = vec![vec![Sample::default(); MEASURES.len()]; self.lab.rules.len()];
        let mut played = Played { tally, solver: SolverCounts::default() };
        for number in days {
            self.play_day(bench, number, &mut played).map_err(|error| error.at(self.plan.grid.describe(cell)))?;
        }
        Ok(played)
    }
}
