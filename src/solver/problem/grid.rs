//! DC power flow, and the shift factors of the few lines that bind.

use clarabel::algebra::CscMatrix;
use clarabel::qdldl::{QDLDLFactorisation, QDLDLSettings};

use crate::error::{Error, Result};
use crate::model::Network;

/// A line that has a limit.
pub(crate) struct LimitedLine {
    pub from: usize,
    pub to: usize,
    pub susceptance: f64,
    pub limit: f64,
    /// Its flow when no bus injects anything, driven by phase shifters.
    pub idle_flow: f64,
    /// MW on the line per MW sent from each bus to bus 0. Empty until the line first binds.
    factors: Vec<f64>,
}

pub(crate) struct Grid {
    pub network: Network,
    pub lines: Vec<LimitedLine>,
    /// The susceptance matrix without bus 0. Absent when no line has a limit.
    susceptances: Option<QDLDLFactorisation<f64>>,
    angles: Vec<f64>,
}

impl Grid {
    pub fn new(network: &Network) -> Result<Self> {
        let limited = || network.lines.iter().filter(|line| line.limit_mw.is_some());
        let mut grid = Self { network: network.clone(), lines: Vec::new(), susceptances: None, angles: Vec::new() };
        if limited().next().is_none() {
            return Ok(grid);
        }
        grid.susceptances = Some(factorise(network)?);
        grid.angles = vec![0.0; network.buses.len()];
        for line in &network.lines {
            grid.angles[line.from.index()] -= line.shift_mw;
            grid.angles[line.to.index()] += line.shift_mw;
        }
        grid.solve_angles();
        grid.lines = limited()
            .map(|line| LimitedLine {
                from: line.from.index(),
                to: line.to.index(),
                susceptance: line.reactance.recip(),
                limit: line.limit_mw.unwrap_or(f64::INFINITY),
                idle_flow: (grid.angles[line.from.index()] - grid.angles[line.to.index()]) / line.reactance
                    + line.shift_mw,
                factors: Vec::new(),
            })
            .collect();
        Ok(grid)
    }

    /// Turns the injections held in `angles` into angles.
    fn solve_angles(&mut self) {
        if let Some(susceptances) = &mut self.susceptances {
            susceptances.solve(&mut self.angles[1..]);
            self.angles[0] = 0.0;
        }
    }

    /// The flow on each limited line, given each bus's net injection.
    pub fn flows(&mut self, injection: impl Fn(usize) -> f64) -> impl Iterator<Item = (&LimitedLine, f64)> {
        for (bus, slot) in self.angles.iter_mut().enumerate() {
            *slot = injection(bus);
        }
        self.solve_angles();
        let angles = &self.angles;
        self.lines.iter().map(|line| (line, (angles[line.from] - angles[line.to]) * line.susceptance + line.idle_flow))
    }

    /// Makes `factors(line)` available.
    pub fn prepare(&mut self, line: usize) {
        let LimitedLine { from, to, susceptance, ref factors, .. } = self.lines[line];
        if !factors.is_empty() {
            return;
        }
        self.angles.fill(0.0);
        self.angles[from] = susceptance;
        self.angles[to] = -susceptance;
        self.solve_angles();
        // Exact zeros keep buses behind a radial line out of its rank decisions.
        self.lines[line].factors = self.angles.iter().map(|&f| if f.abs() < 1e-12 { 0.0 } else { f }).collect();
    }

    #[inline]
    pub fn factors(&self, line: usize) -> &[f64] {
        &self.lines[line].factors
    }
}

fn factorise(network: &Network) -> Result<QDLDLFactorisation<f64>> {
    let size = network.buses.len() - 1;
    let (mut rows, mut columns, mut values) = (Vec::new(), Vec::new(), Vec::new());
    for line in &network.lines {
        let (low, high) = (line.from.min(line.to).index(), line.from.max(line.to).index());
        for (row, column, sign) in [(low, low, 1.0), (high, high, 1.0), (low, high, -1.0)] {
            if row > 0 {
                rows.push(row - 1);
                columns.push(column - 1);
                values.push(sign / line.reactance);
            }
        }
    }
    let smallest = values.iter().fold(f64::INFINITY, |smallest: f64, value| smallest.min(value.abs()));
    let matrix = CscMatrix::new_from_triplets(size, size, rows, columns, values);
    let settings = QDLDLSettings { regularize_enable: false, ..QDLDLSettings::default() };
    QDLDLFactorisation::new(&matrix, Some(settings))
        .ok()
        .filter(|factors| factors.D.iter().all(|pivot| pivot.abs() > 1e-9 * smallest))
        .ok_or_else(|| {
            Error::input("the lines' reactances cancel out, so power flows are undefined. Check the negative ones")
        })
}
