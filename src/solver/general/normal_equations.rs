//! Newton's system for the duals, `A·W·Aᵀ + δ·I`, where `W` is diagonal and zero for a variable at a bound.

use super::cholesky::Cholesky;
use super::programme::Programme;

/// Choosing an order takes about as long as this many multiplications for each entry of `A`.
const ORDERING_COST: usize = 500;

pub(super) struct NormalEquations<'a> {
    matrix: ByRows<'a>,
    /// The rows in the order of elimination, and each row's place in it.
    order: Vec<usize>,
    places: Vec<usize>,
    /// By variable: whether the factors have room for its column.
    has_room: Vec<bool>,
    factors: Cholesky,
    /// What factorising cost when the order was chosen, and what it has cost beyond that since.
    ordered_operations: usize,
    excess_operations: usize,
}

/// `A`, row by row: each variable with its coefficient.
struct ByRows<'a> {
    programme: &'a Programme,
    entries: Vec<(usize, f64)>,
    starts: Vec<usize>,
}

impl<'a> ByRows<'a> {
    fn new(programme: &'a Programme) -> Self {
        let columns = || (0..programme.variables.len()).map(|variable| (variable, programme.column(variable)));
        let mut starts = vec![0; programme.targets.len() + 1];
        columns().flat_map(|(_, column)| column).for_each(|&(row, _)| starts[row] += 1);
        (1..starts.len()).for_each(|row| starts[row] += starts[row - 1]);
        let mut entries = vec![(0, 0.0); starts[programme.targets.len()]];
        for (variable, column) in columns() {
            for &(row, coefficient) in column {
                starts[row] -= 1;
                entries[starts[row]] = (variable, coefficient);
            }
        }
        Self { programme, entries, starts }
    }

    /// Visits each term of one row of `A·W·Aᵀ`, with the other row that it lies in.
    #[inline]
    fn for_each_product(&self, row: usize, weights: &[f64], mut visit: impl FnMut(usize, f64)) {
        for &(variable, coefficient) in &self.entries[self.starts[row]..self.starts[row + 1]] {
            if weights[variable] != 0.0 {
                let weight = coefficient * weights[variable];
                self.programme.column(variable).iter().for_each(|&(other, entry)| visit(other, weight * entry));
            }
        }
    }

    /// The rows by approximate minimum degree.
    fn order_by_degree(&self, weights: &[f64]) -> Vec<usize> {
        let size = self.programme.targets.len();
        let (mut starts, mut neighbours) = (vec![0], Vec::new());
        let mut last_seen_from = vec![usize::MAX; size];
        for row in 0..size {
            let mut add = |other: usize| {
                if std::mem::replace(&mut last_seen_from[other], row) != row {
                    neighbours.push(other);
                }
            };
            add(row);
            self.for_each_product(row, weights, |other, _| add(other));
            neighbours[starts[row]..].sort_unstable();
            starts.push(neighbours.len());
        }
        // Any order gives the right answer.
        let found = amd::order(size, &starts, &neighbours, &amd::Control::default());
        found.map_or_else(|_| (0..size).collect(), |(order, ..)| order)
    }
}

impl<'a> NormalEquations<'a> {
    pub fn new(programme: &'a Programme) -> Self {
        Self {
            matrix: ByRows::new(programme),
            order: Vec::new(),
            places: Vec::new(),
            has_room: vec![false; programme.variables.len()],
            factors: Cholesky::default(),
            ordered_operations: 0,
            excess_operations: 0,
        }
    }

    pub fn factorise(&mut self, weights: &[f64], diagonal: f64) {
        if self.order.is_empty() {
            self.reorder(weights);
        } else if weights.iter().zip(&self.has_room).any(|(&weight, &has_room)| weight != 0.0 && !has_room) {
            self.analyse(weights);
        }
        // An order suits the weights that it was chosen for. It serves until it has wasted what a new one costs.
        self.excess_operations += self.factors.operations().saturating_sub(self.ordered_operations);
        if self.excess_operations > ORDERING_COST * self.matrix.entries.len() {
            self.reorder(weights);
        }
        let Self { matrix, order, places, factors, .. } = self;
        factors.factorise(|column, dense| {
            dense[column] += diagonal;
            matrix.for_each_product(order[column], weights, |other, product| {
                if places[other] >= column {
                    dense[places[other]] += product;
                }
            });
        });
    }

    /// Chooses an order that keeps the factors sparse.
    fn reorder(&mut self, weights: &[f64]) {
        let by_degree = self.matrix.order_by_degree(weights);
        let mut operations = self.adopt(by_degree.clone(), weights);
        // Least degree takes the links first, which in a long window joins many copies of the network in one dense block.
        if operations > ORDERING_COST * self.matrix.entries.len() {
            let mut links = self.matrix.programme.links.clone();
            links.sort_unstable();
            let mut is_link = vec![false; by_degree.len()];
            links.iter().for_each(|link| is_link[link.row] = true);
            let others = by_degree.iter().copied().filter(|&row| !is_link[row]);
            operations = match self.adopt(others.chain(links.iter().map(|link| link.row)).collect(), weights) {
                fewer if fewer < operations => fewer,
                _ => self.adopt(by_degree, weights),
            };
        }
        (self.ordered_operations, self.excess_operations) = (operations, 0);
    }

    /// Returns what factorising in `order` costs.
    fn adopt(&mut self, order: Vec<usize>, weights: &[f64]) -> usize {
        self.places.resize(order.len(), 0);
        order.iter().enumerate().for_each(|(place, &row)| self.places[row] = place);
        self.order = order;
        self.analyse(weights);
        self.factors.operations()
    }

    fn analyse(&mut self, weights: &[f64]) {
        let Self { matrix, order, places, factors, has_room, .. } = self;
        has_room.iter_mut().zip(weights).for_each(|(has_room, &weight)| *has_room = weight != 0.0);
        factors.analyse(order.len(), |column, rows| {
            matrix.for_each_product(order[column], weights, |other, _| {
                if places[other] > column {
                    rows.push(places[other]);
                }
            });
        });
    }

    /// Replaces a right-hand side by the solution.
    pub fn solve(&self, values: &mut [f64]) {
        let mut ordered: Vec<f64> = self.order.iter().map(|&row| values[row]).collect();
        self.factors.solve(&mut ordered);
        self.order.iter().zip(ordered).for_each(|(&row, value)| values[row] = value);
    }
}
