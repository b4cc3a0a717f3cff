//! A nearly optimal point of a programme, from Clarabel's interior-point method.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultInfo, DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};

use super::programme::{Point, Programme};

/// A digit more than Clarabel's default, which costs an iteration and saves several Newton steps.
const ACCURACY: f64 = 1e-9;

/// Clarabel's last iterate, and why it stopped there.
pub(super) fn solve(programme: &Programme, stop: &Arc<AtomicBool>) -> (Point, SolverStatus) {
    let form = ConicForm::new(programme);
    let mut point = programme.origin();
    // The proximal method supplies the last digits, so Clarabel need not refine its steps.
    let settings = DefaultSettings {
        verbose: false,
        iterative_refinement_enable: false,
        tol_gap_abs: ACCURACY,
        tol_gap_rel: ACCURACY,
        tol_feas: ACCURACY,
        ..DefaultSettings::default()
    };
    let Some(mut solver) = form.solver(settings) else { return (point, SolverStatus::Unsolved) };
    let stop = Arc::clone(stop);
    solver.set_termination_callback(move |_: &DefaultInfo<f64>| stop.load(Ordering::Relaxed));
    solver.solve();

    let found = &solver.solution;
    // Where there is no optimum, the iterate is a certificate of that.
    let is_certificate = matches!(
        found.status,
        SolverStatus::PrimalInfeasible
            | SolverStatus::AlmostPrimalInfeasible
            | SolverStatus::DualInfeasible
            | SolverStatus::AlmostDualInfeasible
    );
    if !is_certificate && found.x.iter().chain(&found.z).all(|value| value.is_finite()) {
        form.read(&found.x, &found.z, &mut point);
    }
    (point, found.status)
}

/// A programme as Clarabel takes it: `A·x + s = b`, with `s` zero in the first rows and not negative in the rest.
struct ConicForm<'a> {
    programme: &'a Programme,
    /// The variables that Clarabel sees. It does not see a fixed one, nor a row's slack.
    kept: Vec<usize>,
    /// By row: a variable that costs nothing and is in no other row, and so makes this one a range.
    slacks: Vec<Option<usize>>,
    /// By row: Clarabel's rows for it as it stands, and negated.
    images: Vec<[Option<usize>; 2]>,
    equations: usize,
    /// `b`, before the rows of the kept variables' bounds.
    targets: Vec<f64>,
}

impl<'a> ConicForm<'a> {
    const SIGNS: [f64; 2] = [1.0, -1.0];

    fn new(programme: &'a Programme) -> Self {
        let mut kept = Vec::new();
        let mut slacks = vec![None; programme.targets.len()];
        let mut remainders = programme.targets.clone();
        for (index, variable) in programme.variables.iter().enumerate() {
            let is_free_of_cost = variable.cost == 0.0 && variable.curvature == 0.0;
            match *programme.column(index) {
                _ if variable.low == variable.high => programme.subtract(index, variable.low, &mut remainders),
                [(row, _)] if is_free_of_cost && slacks[row].is_none() => slacks[row] = Some(index),
                _ => kept.push(index),
            }
        }
        let mut is_used = vec![false; slacks.len()];
        kept.iter().flat_map(|&index| programme.column(index)).for_each(|&(row, _)| is_used[row] = true);
        let mut targets = Vec::new();
        let mut images = vec![[None; 2]; slacks.len()];
        for row in (0..slacks.len()).filter(|&row| slacks[row].is_none() && (is_used[row] || remainders[row] != 0.0)) {
            images[row][0] = Some(targets.len());
            targets.push(remainders[row]);
        }
        let equations = targets.len();
        for (row, slack) in slacks.iter().enumerate().filter(|&(row, _)| is_used[row]) {
            let Some(slack) = *slack else { continue };
            let variable = &programme.variables[slack];
            let ends = [variable.low, variable.high].map(|end| remainders[row] - programme.column(slack)[0].1 * end);
            for (image, most) in images[row].iter_mut().zip([ends[0].max(ends[1]), -ends[0].min(ends[1])]) {
                *image = most.is_finite().then_some(targets.len());
                targets.extend(image.map(|_| most));
            }
        }
        Self { programme, kept, slacks, images, equations, targets }
    }

    /// Clarabel's rows for one of the programme's, each with its sign.
    fn images(&self, row: usize) -> impl Iterator<Item = (usize, f64)> {
        self.images[row].into_iter().zip(Self::SIGNS).filter_map(|(image, sign)| Some((image?, sign)))
    }

    /// Absent if there is nothing for Clarabel to choose.
    fn solver(&self, settings: DefaultSettings<f64>) -> Option<DefaultSolver<f64>> {
        let mut targets = self.targets.clone();
        let mut matrix = Columns::default();
        let mut hessian = Columns::default();
        let mut column = Vec::new();
        for (place, &index) in self.kept.iter().enumerate() {
            let variable = &self.programme.variables[index];
            for &(row, coefficient) in self.programme.column(index) {
                column.extend(self.images(row).map(|(image, sign)| (image, sign * coefficient)));
            }
            column.sort_unstable_by_key(|&(row, _)| row);
            for (sign, bound) in Self::SIGNS.into_iter().zip([variable.high, variable.low]) {
                if bound.is_finite() {
                    column.push((targets.len(), sign));
                    targets.push(sign * bound);
                }
            }
            matrix.push(column.drain(..));
            hessian.push((variable.curvature > 0.0).then_some((place, variable.curvature)));
        }
        if self.kept.is_empty() || targets.is_empty() {
            return None;
        }
        let costs: Vec<f64> = self.kept.iter().map(|&index| self.programme.variables[index].cost).collect();
        let cones = [
            SupportedConeT::ZeroConeT(self.equations),
            SupportedConeT::NonnegativeConeT(targets.len() - self.equations),
        ];
        let (hessian, matrix) = (hessian.into_matrix(self.kept.len()), matrix.into_matrix(targets.len()));
        DefaultSolver::new(&hessian, &costs, &matrix, &targets, &cones, settings).ok()
    }

    fn read(&self, values: &[f64], duals: &[f64], point: &mut Point) {
        let programme = self.programme;
        for (value, variable) in point.values.iter_mut().zip(&programme.variables) {
            *value = if variable.low == variable.high { variable.low } else { 0.0 };
        }
        self.kept.iter().zip(values).for_each(|(&index, &value)| point.values[index] = value);
        let mut remainders = programme.targets.clone();
        point.values.iter().enumerate().for_each(|(index, &value)| programme.subtract(index, value, &mut remainders));
        for (row, remainder) in remainders.into_iter().enumerate() {
            point.duals[row] = self.images(row).map(|(image, sign)| -sign * duals[image]).sum();
            if let Some(slack) = self.slacks[row] {
                point.values[slack] = remainder / programme.column(slack)[0].1;
            }
        }
    }
}

/// A sparse matrix, built column by column.
#[derive(Default)]
struct Columns {
    ends: Vec<usize>,
    rows: Vec<usize>,
    values: Vec<f64>,
}

impl Columns {
    /// `entries` are in the order of their rows.
    fn push(&mut self, entries: impl IntoIterator<Item = (usize, f64)>) {
        for (row, value) in entries {
            self.rows.push(row);
            self.values.push(value);
        }
        self.ends.push(self.rows.len());
    }

    fn into_matrix(mut self, rows: usize) -> CscMatrix<f64> {
        self.ends.insert(0, 0);
        CscMatrix::new(rows, self.ends.len() - 1, self.ends, self.rows, self.values)
    }
}
