//! A window as a sparse quadratic programme in outputs and angles, solved by Clarabel.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SupportedConeT};

use super::Window;
use super::ascent::Trouble;
use super::grid::Grid;
use super::rows::Row;

/// `minimise ½·Σ curvature·x² + Σ cost·x` subject to linear equations and upper bounds.
#[derive(Debug, Clone, Default)]
pub(super) struct Programme {
    pub curvature: Vec<f64>,
    pub cost: Vec<f64>,
    equations: Constraints,
    bounds: Constraints,
}

#[derive(Debug, Clone, Default)]
struct Constraints {
    entries: Vec<(usize, usize, f64)>,
    targets: Vec<f64>,
}

impl Constraints {
    fn add(&mut self, terms: &[(usize, f64)], target: f64) -> usize {
        let row = self.targets.len();
        self.entries.extend(terms.iter().map(|&(variable, value)| (row, variable, value)));
        self.targets.push(target);
        row
    }
}

/// Clarabel's last iterate.
pub(super) struct Iterate {
    pub values: Vec<f64>,
    equation_duals: Vec<f64>,
    bound_duals: Vec<f64>,
}

impl Programme {
    pub fn variable(&mut self, curvature: f64, cost: f64) -> usize {
        self.curvature.push(curvature);
        self.cost.push(cost);
        self.cost.len() - 1
    }

    pub fn equal(&mut self, terms: &[(usize, f64)], target: f64) -> usize {
        self.equations.add(terms, target)
    }

    /// Keeps `terms` in `[low, high]`. Returns the rows of the finite ends.
    pub fn between(&mut self, terms: &[(usize, f64)], low: f64, high: f64) -> [Option<usize>; 2] {
        let negated: Vec<_> = terms.iter().map(|&(variable, value)| (variable, -value)).collect();
        [
            low.is_finite().then(|| self.bounds.add(&negated, -low)),
            high.is_finite().then(|| self.bounds.add(terms, high)),
        ]
    }

    pub fn solve(&self, accuracy: f64) -> Result<Iterate, Trouble> {
        let (size, equations, bounds) = (self.cost.len(), self.equations.targets.len(), self.bounds.targets.len());
        let diagonal: Vec<usize> = (0..size).collect();
        let hessian = CscMatrix::new_from_triplets(size, size, diagonal.clone(), diagonal, self.curvature.clone());
        let shifted = self.bounds.entries.iter().map(|&(row, column, value)| (equations + row, column, value));
        let (rows, columns, values) = self.equations.entries.iter().copied().chain(shifted).collect();
        let matrix = CscMatrix::new_from_triplets(equations + bounds, size, rows, columns, values);
        let targets = [&self.equations.targets[..], &self.bounds.targets].concat();
        let cones = [SupportedConeT::ZeroConeT(equations), SupportedConeT::NonnegativeConeT(bounds)];
        let settings = DefaultSettings {
            verbose: false,
            tol_gap_abs: accuracy,
            tol_gap_rel: accuracy,
            tol_feas: accuracy,
            ..DefaultSettings::default()
        };
        let mut solver = DefaultSolver::new(&hessian, &self.cost, &matrix, &targets, &cones, settings)
            .map_err(|_| "Clarabel refused the problem")?;
        solver.solve();
        let (values, mut equation_duals) = (solver.solution.x, solver.solution.z);
        if !values.iter().chain(&equation_duals).all(|value| value.is_finite()) {
            return Err("Clarabel did not converge");
        }
        let bound_duals = equation_duals.split_off(equations);
        Ok(Iterate { values, equation_duals, bound_duals })
    }
}

/// A window's programme, whose first variables are its cells, with handles to the prices.
pub(super) struct Formulation {
    pub programme: Programme,
    /// By balanced interval: the equation of bus 0, whose dual is λ.
    balances: Vec<(usize, usize)>,
    /// The interval, the limited line, and the bounds of its backward and forward flow.
    limits: Vec<(usize, usize, [Option<usize>; 2])>,
}

impl Formulation {
    pub fn new(window: &Window, grid: &Grid) -> Self {
        let mut this = Self { programme: Programme::default(), balances: Vec::new(), limits: Vec::new() };
        this.add_outputs(window);
        this.add_ramps(window);
        for interval in window.balanced.clone() {
            this.add_balance(window, grid, interval);
        }
        this
    }

    fn add_outputs(&mut self, window: &Window) {
        let programme = &mut self.programme;
        for cell in &window.cells {
            let output = programme.variable(cell.curvature, cell.adder);
            if cell.min == cell.max {
                programme.equal(&[(output, 1.0)], cell.min);
            } else {
                programme.between(&[(output, 1.0)], cell.min, cell.max);
            }
        }
        for (output, cell) in window.cells.iter().enumerate() {
            let steps = window.steps_of(cell);
            if let [only] = steps {
                programme.cost[output] += only.price;
                continue;
            }
            // The output is split among the steps, measured from the first step's edge.
            let edge = steps[0].up_to_mw;
            let mut terms = vec![(output, -1.0)];
            let mut from = f64::NEG_INFINITY;
            for step in steps {
                let part = programme.variable(0.0, step.price);
                match (from.is_finite(), step.up_to_mw < f64::MAX) {
                    (false, _) => programme.between(&[(part, 1.0)], from, 0.0),
                    (true, true) => programme.between(&[(part, 1.0)], 0.0, step.up_to_mw - from),
                    (true, false) => programme.between(&[(part, 1.0)], 0.0, f64::INFINITY),
                };
                terms.push((part, 1.0));
                from = step.up_to_mw;
            }
            programme.equal(&terms, -edge);
        }
    }

    fn add_ramps(&mut self, window: &Window) {
        for (index, chain) in window.chains.iter().enumerate() {
            for (interval, output) in window.span(index).enumerate() {
                let cell = &window.cells[output];
                if interval > 0 {
                    self.programme.between(&[(output, 1.0), (output - 1, -1.0)], -cell.down, cell.up);
                } else if let Some(start) = chain.start {
                    self.programme.between(&[(output, 1.0)], start - cell.down, start + cell.up);
                }
            }
        }
    }

    fn add_balance(&mut self, window: &Window, grid: &Grid, interval: usize) {
        let has_limits = !grid.lines.is_empty() && window.limited.contains(&interval);
        let node_of = |bus: usize| if has_limits { bus } else { 0 };
        let mut nodes = vec![(Vec::new(), 0.0); if has_limits { window.buses } else { 1 }];
        for (index, chain) in window.chains.iter().enumerate() {
            nodes[node_of(chain.bus)].0.push((index * window.len + interval, 1.0));
        }
        for bus in 0..window.buses {
            nodes[node_of(bus)].1 += window.demand[interval * window.buses + bus];
        }
        if has_limits {
            let angles: Vec<usize> = (0..window.buses).map(|_| self.programme.variable(0.0, 0.0)).collect();
            self.programme.equal(&[(angles[0], 1.0)], 0.0);
            let mut limited = 0;
            for line in &grid.network.lines {
                let flow = [(angles[line.from], line.reactance.recip()), (angles[line.to], -line.reactance.recip())];
                for (bus, sign) in [(line.from, -1.0), (line.to, 1.0)] {
                    nodes[bus].0.extend(flow.map(|(angle, value)| (angle, sign * value)));
                    nodes[bus].1 -= sign * line.shift_mw;
                }
                if let Some(limit) = line.limit_mw {
                    let bounds = self.programme.between(&flow, -limit - line.shift_mw, limit - line.shift_mw);
                    self.limits.push((interval, limited, bounds));
                    limited += 1;
                }
            }
        }
        let equations: Vec<usize> = nodes.iter().map(|(terms, demand)| self.programme.equal(terms, *demand)).collect();
        self.balances.push((interval, equations[0]));
    }

    /// The rows that an interior point shows to be binding, with its prices.
    pub fn binding_rows(&self, iterate: &Iterate) -> Vec<Row> {
        let balances =
            self.balances.iter().map(|&(interval, row)| Row::balance(interval, -iterate.equation_duals[row]));
        let limits = self.limits.iter().filter_map(|&(interval, line, bounds)| {
            let [backward, forward] = bounds.map(|row| row.map_or(0.0, |row| iterate.bound_duals[row]));
            let price = forward - backward;
            (price.abs() > 1e-4).then(|| Row::limit(interval, line, price.signum(), price))
        });
        balances.chain(limits).collect()
    }
}
