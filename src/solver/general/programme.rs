//! A sparse, separable quadratic programme:
//!
//! ```text
//! minimise Σ cost·x + curvature·x²/2   subject to   A·x = targets  (y),   low ≤ x ≤ high  (z)
//! ```
//!
//! At an optimum a variable's reduced cost, `z = cost + curvature·x − Aᵀy`, is the price of its bounds:
//! at least zero at `low`, at most zero at `high`, and zero between them.

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Variable {
    pub low: f64,
    pub high: f64,
    pub cost: f64,
    pub curvature: f64,
    /// Ties go to the optimum with the least `Σ tie_weight·x²`.
    pub tie_weight: f64,
    /// Whether `z²` counts among the squares that the canonical prices minimise.
    pub is_price_squared: bool,
}

impl Variable {
    /// A variable that costs nothing.
    pub fn between(low: f64, high: f64) -> Self {
        Self { low, high, ..Self::default() }
    }

    /// A limit whose price is a μ, a φ or a ν.
    pub fn limit(low: f64, high: f64) -> Self {
        Self { is_price_squared: true, ..Self::between(low, high) }
    }

    /// The moves that are open from `value`, each without end: none towards a bound within `tight`.
    pub fn moves_from(&self, value: f64, tight: f64) -> Self {
        let reach = |room: f64| if room > tight { f64::INFINITY } else { 0.0 };
        Self::between(-reach(value - self.low), reach(self.high - value))
    }

    #[inline]
    pub fn gradient(&self, value: f64) -> f64 {
        self.cost + self.curvature * value
    }
}

/// A variable's coefficient in one row.
pub(super) type Entry = (usize, f64);

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Link {
    pub interval: usize,
    pub row: usize,
}

#[derive(Debug, Clone)]
pub(super) struct Programme {
    pub variables: Vec<Variable>,
    pub targets: Vec<f64>,
    /// The rows that link an interval to the one before. Without them the intervals are apart.
    pub links: Vec<Link>,
    /// `A`, column by column.
    entries: Vec<Entry>,
    /// Where each column starts, and where the last one ends.
    starts: Vec<usize>,
}

/// A value for each variable, and a dual for each row.
#[derive(Debug, Clone)]
pub(super) struct Point {
    pub values: Vec<f64>,
    pub duals: Vec<f64>,
}

impl Programme {
    /// That many rows, each with a target of zero.
    pub fn with_rows(rows: usize) -> Self {
        Self {
            variables: Vec::new(),
            targets: vec![0.0; rows],
            links: Vec::new(),
            entries: Vec::new(),
            starts: vec![0],
        }
    }

    /// Its rows, each with a target of zero, and no variables.
    pub fn emptied(&self) -> Self {
        Self { links: self.links.clone(), ..Self::with_rows(self.targets.len()) }
    }

    pub fn add_row(&mut self, target: f64) -> usize {
        self.targets.push(target);
        self.targets.len() - 1
    }

    /// `column` names each row at most once.
    pub fn add_variable(&mut self, variable: Variable, column: &[Entry]) -> usize {
        self.entries.extend_from_slice(column);
        self.starts.push(self.entries.len());
        self.variables.push(variable);
        self.variables.len() - 1
    }

    #[inline]
    pub fn column(&self, variable: usize) -> &[Entry] {
        &self.entries[self.starts[variable]..self.starts[variable + 1]]
    }

    /// One entry of `Aᵀy`.
    #[inline]
    pub fn price(&self, variable: usize, duals: &[f64]) -> f64 {
        self.column(variable).iter().map(|&(row, coefficient)| coefficient * duals[row]).sum()
    }

    /// The size of that sum's terms, which sets its rounding.
    #[inline]
    pub fn price_size(&self, variable: usize, duals: &[f64]) -> f64 {
        self.column(variable).iter().map(|&(row, coefficient)| (coefficient * duals[row]).abs()).sum()
    }

    /// Takes `amount` of a variable's column from `rows`.
    #[inline]
    pub fn subtract(&self, variable: usize, amount: f64, rows: &mut [f64]) {
        self.column(variable).iter().for_each(|&(row, coefficient)| rows[row] -= coefficient * amount);
    }

    pub fn reduced_cost(&self, variable: usize, point: &Point) -> f64 {
        self.variables[variable].gradient(point.values[variable]) - self.price(variable, &point.duals)
    }

    /// The rows leave at least this many independent ways to move.
    pub fn least_freedom(&self) -> usize {
        let mut is_used = vec![false; self.targets.len()];
        self.entries.iter().for_each(|&(row, _)| is_used[row] = true);
        self.variables.len().saturating_sub(is_used.into_iter().filter(|&is_used| is_used).count())
    }

    pub fn origin(&self) -> Point {
        Point { values: vec![0.0; self.variables.len()], duals: vec![0.0; self.targets.len()] }
    }
}
