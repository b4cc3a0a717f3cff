//! Sparse Cholesky factors, `L·Lᵀ`, computed column by column from supernodes (Ng and Peyton, 1993).
//!
//! A supernode is a run of columns with the same rows below them. It is stored as a dense panel, so
//! most of the work is in loops without indices. The sums are in a fixed order on every processor.

use std::ops::Range;

/// A pivot below this share of its diagonal entry is rounding noise, and is replaced by the next share.
const LEAST_PIVOT: f64 = 1e-15;
const REPLACED_PIVOT: f64 = 1e-13;

#[derive(Debug, Clone)]
struct Supernode {
    columns: Range<usize>,
    /// Its place in [`Cholesky::rows`]: its own columns, and then the rows below them.
    rows: Range<usize>,
    /// Where its panel starts in [`Cholesky::values`]. The part above the diagonal is unused.
    panel: usize,
}

/// A supernode with an entry in some row, and that row's place among its rows.
#[derive(Debug, Clone, Copy, Default)]
struct Source {
    supernode: u32,
    place: u32,
}

#[derive(Debug, Default)]
pub(super) struct Cholesky {
    supernodes: Vec<Supernode>,
    rows: Vec<usize>,
    /// Row by row: the earlier supernodes that reach it.
    sources: Vec<Source>,
    source_starts: Vec<usize>,
    /// Allocated on first use, since an order may be analysed only to be turned down.
    values: Vec<f64>,
}

impl Cholesky {
    /// Lays out the factors of a matrix of `size` rows. `pattern` appends the rows of a column's entries below the
    /// diagonal, in any order and with any repeats.
    pub fn analyse(&mut self, size: usize, mut pattern: impl FnMut(usize, &mut Vec<usize>)) {
        self.supernodes.clear();
        self.rows.clear();
        // By row: the last supernode that holds it.
        let mut holders = vec![usize::MAX; size];
        // A supernode's parent is the first row below it. These chain each column's children together.
        let (mut last_child, mut siblings) = (vec![None::<usize>; size], Vec::new());
        let mut entries = Vec::new();
        for column in 0..size {
            // 1. A column's rows are its own and its children's.
            pattern(column, &mut entries);
            for child in std::iter::successors(last_child[column], |&child| siblings[child]) {
                entries.extend_from_slice(self.rows_below(child));
            }

            // 2. It joins the open supernode if that already holds them all.
            if let Some(open) = self.supernodes.len().checked_sub(1) {
                if holders[column] == open && entries.iter().all(|&row| holders[row] == open) {
                    self.supernodes[open].columns.end += 1;
                    entries.clear();
                    continue;
                }
                match self.rows_below(open) {
                    below @ &[parent, ..] if parent == column => entries.extend_from_slice(below),
                    &[parent, ..] => siblings[open] = last_child[parent].replace(open),
                    [] => {}
                }
            }

            // 3. Otherwise it opens the next.
            let (id, first) = (self.supernodes.len(), self.rows.len());
            entries.push(column);
            self.rows.extend(entries.drain(..).filter(|&row| std::mem::replace(&mut holders[row], id) != id));
            self.rows[first..].sort_unstable();
            self.supernodes.push(Supernode { columns: column..column + 1, rows: first..self.rows.len(), panel: 0 });
            siblings.push(None);
        }
        self.lay_out(size);
    }

    fn rows_below(&self, supernode: usize) -> &[usize] {
        let Supernode { columns, rows, .. } = &self.supernodes[supernode];
        &self.rows[rows.start + columns.len()..rows.end]
    }

    /// Gives each supernode its panel, and each row its sources.
    fn lay_out(&mut self, size: usize) {
        let mut values = 0;
        for supernode in &mut self.supernodes {
            supernode.panel = values;
            values += supernode.columns.len() * supernode.rows.len();
        }

        let mut starts = vec![0; size + 1];
        (0..self.supernodes.len()).flat_map(|id| self.rows_below(id)).for_each(|&row| starts[row] += 1);
        (1..=size).for_each(|row| starts[row] += starts[row - 1]);
        self.sources.resize(starts[size], Source::default());
        for (id, Supernode { columns, rows, .. }) in self.supernodes.iter().enumerate().rev() {
            for (place, &row) in self.rows[rows.clone()].iter().enumerate().skip(columns.len()) {
                starts[row] -= 1;
                self.sources[starts[row]] = Source { supernode: id as u32, place: place as u32 };
            }
        }
        self.source_starts = starts;
    }

    /// About the multiplications that [`Self::factorise`] takes.
    pub fn operations(&self) -> usize {
        let heights = self.supernodes.iter().flat_map(|node| node.rows.len() - node.columns.len()..node.rows.len());
        heights.map(|height| (height + 1) * (height + 1) / 2).sum()
    }

    /// `add_column` adds a column's entries, from the diagonal down, to a dense vector.
    pub fn factorise(&mut self, mut add_column: impl FnMut(usize, &mut [f64])) {
        let end = self.supernodes.last().map_or(0, |last| last.panel + last.columns.len() * last.rows.len());
        self.values.resize(end, 0.0);
        let mut dense = vec![0.0; self.source_starts.len() - 1];
        let mut packed = dense.clone();
        for supernode in &self.supernodes {
            let rows = &self.rows[supernode.rows.clone()];
            for (place, column) in supernode.columns.clone().enumerate() {
                // 1. The matrix's column, less what each earlier supernode accounts for.
                add_column(column, &mut dense);
                let diagonal = dense[column];
                for source in &self.sources[self.source_starts[column]..self.source_starts[column + 1]] {
                    let Supernode { columns, rows, panel } = &self.supernodes[source.supernode as usize];
                    let panel = &self.values[*panel..][..columns.len() * rows.len()];
                    let reached = &self.rows[rows.start + source.place as usize..rows.end];
                    if columns.len() == 1 {
                        let tail = &panel[source.place as usize..];
                        reached.iter().zip(tail).for_each(|(&row, value)| dense[row] -= tail[0] * value);
                    } else {
                        subtract_products(panel, rows.len(), &mut packed[..reached.len()]);
                        reached.iter().zip(&mut packed).for_each(|(&row, sum)| dense[row] += std::mem::take(sum));
                    }
                }

                // 2. Less its own supernode's earlier columns.
                let (earlier, rest) = self.values[supernode.panel..].split_at_mut(place * rows.len());
                let entries = &mut rest[place..rows.len()];
                entries
                    .iter_mut()
                    .zip(&rows[place..])
                    .for_each(|(entry, &row)| *entry = std::mem::take(&mut dense[row]));
                subtract_products(earlier, rows.len(), entries);

                // 3. Over the root of its pivot.
                if entries[0] < LEAST_PIVOT * diagonal {
                    entries[0] = REPLACED_PIVOT * diagonal;
                }
                let scale = entries[0].sqrt().recip();
                entries.iter_mut().for_each(|entry| *entry *= scale);
            }
        }
    }

    /// Replaces a right-hand side by the solution.
    pub fn solve(&self, values: &mut [f64]) {
        for (rows, entries) in self.columns() {
            let value = values[rows[0]] / entries[0];
            values[rows[0]] = value;
            rows[1..].iter().zip(&entries[1..]).for_each(|(&row, entry)| values[row] -= entry * value);
        }
        for (rows, entries) in self.columns().rev() {
            let known: f64 = rows[1..].iter().zip(&entries[1..]).map(|(&row, entry)| entry * values[row]).sum();
            values[rows[0]] = (values[rows[0]] - known) / entries[0];
        }
    }

    /// Each column's rows and entries, from the diagonal down.
    fn columns(&self) -> impl DoubleEndedIterator<Item = (&[usize], &[f64])> {
        self.supernodes.iter().flat_map(move |Supernode { columns, rows, panel }| {
            let (rows, panel) = (&self.rows[rows.clone()], &self.values[*panel..]);
            (0..columns.len()).map(move |place| (&rows[place..], &panel[place * rows.len()..][place..rows.len()]))
        })
    }
}

/// Takes from `sums` the tail of each of a panel's columns, times that tail's first entry.
#[inline(always)]
fn subtract_products(mut panel: &[f64], height: usize, sums: &mut [f64]) {
    let len = sums.len();
    // Four columns at once read and write each sum a quarter as often.
    while let Some((group, rest)) = panel.split_at_checked(4 * height) {
        panel = rest;
        let tail = |column: usize| &group[(column + 1) * height - len..][..len];
        let (a, b, c, d) = (tail(0), tail(1), tail(2), tail(3));
        let firsts = [a[0], b[0], c[0], d[0]];
        for at in 0..len {
            sums[at] -= (firsts[0] * a[at] + firsts[1] * b[at]) + (firsts[2] * c[at] + firsts[3] * d[at]);
        }
    }
    while let Some((column, rest)) = panel.split_at_checked(height) {
        panel = rest;
        let tail = &column[height - len..];
        sums.iter_mut().zip(tail).for_each(|(sum, value)| *sum -= tail[0] * value);
    }
}
