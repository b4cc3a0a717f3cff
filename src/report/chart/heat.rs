//! Heat maps of gains and losses.

use super::layout::{Chart, Panel};
use super::marks::{Mark, Point};
use super::palette::{Colour, GAINS, INK, LOSSES, PAPER, WASH};
use super::scale::Scale;
use crate::study::words::grouped;

/// A gain that rounds to no cents is none.
const NOTHING: f64 = 0.005;
const STEPS: usize = GAINS.len();

/// Classes of $, each with a colour. Gains and losses have their own steps, so large losses hide no small gain.
pub(crate) struct Shades {
    /// The rising upper ends of the classes.
    gains: Vec<f64>,
    losses: Vec<f64>,
}

/// Round numbers up to the largest of `sizes`: 1, 2, 5 and so on, or powers of ten where most are far smaller.
fn class_ends(sizes: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut sizes: Vec<f64> = sizes.filter(|&size| size >= NOTHING).collect();
    sizes.sort_by(f64::total_cmp);
    let Some(&top) = sizes.last() else { return Vec::new() };
    let digits: &[f64] = if sizes[sizes.len() / 2] < top / 50.0 { &[1.0] } else { &[1.0, 2.0, 5.0] };
    let mut ends: Vec<f64> =
        (-2..=300).flat_map(|power| digits.iter().map(move |digit| digit * 10_f64.powi(power))).collect();
    ends.truncate(ends.partition_point(|&end| end < top) + 1);
    ends.split_off(ends.len().saturating_sub(STEPS))
}

/// At most three figures, to fit a cell.
fn brief(value: f64) -> String {
    let (size, suffix) = match value.abs() {
        999_500.0.. => (value / 1e6, "M"),
        9_999.5.. => (value / 1e3, "k"),
        _ => (value, ""),
    };
    let text = grouped(size, [99.95, 9.995].iter().filter(|&&limit| size.abs() < limit).count());
    (if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { &text }).to_owned() + suffix
}

impl Shades {
    pub fn new(values: impl Iterator<Item = f64> + Clone) -> Self {
        Self { gains: class_ends(values.clone()), losses: class_ends(values.map(|value| -value)) }
    }

    pub fn colour(&self, value: f64) -> Colour {
        let (ends, colours) = if value > 0.0 { (&self.gains, GAINS) } else { (&self.losses, LOSSES) };
        let class = ends.partition_point(|&end| end < value.abs());
        if value.abs() < NOTHING { WASH } else { colours[class.min(STEPS - 1)] }
    }

    /// From the largest loss to the largest gain.
    pub fn keys(&self) -> Vec<(String, Mark)> {
        let classes = |ends: &[f64], sign: f64| -> Vec<(String, f64)> {
            let starts = [0.0].into_iter().chain(ends.iter().copied());
            let class = |(start, end): (f64, &f64)| {
                let (near, far) = (sign * start, sign * end);
                (format!("{} to {}", brief(near.min(far)), brief(near.max(far))), far)
            };
            starts.zip(ends).map(class).collect()
        };
        let all = classes(&self.losses, -1.0).into_iter().rev().chain([("0".into(), 0.0)]);
        all.chain(classes(&self.gains, 1.0))
            .map(|(name, at)| (name, Mark::Boxes(Vec::new(), self.colour(at))))
            .collect()
    }

    /// Fills `cells`, which run along each row in turn. Neighbours of one colour become one rectangle.
    pub fn fill(&self, panel: &mut Panel, cells: impl IntoIterator<Item = ([Point; 2], f64)>) {
        let mut by_colour: indexmap::IndexMap<Colour, Vec<[Point; 2]>> = indexmap::IndexMap::new();
        for ([from, to], value) in cells {
            let boxes = by_colour.entry(self.colour(value)).or_default();
            match boxes.last_mut() {
                Some([_, end]) if *end == (from.0, to.1) => *end = to,
                _ => boxes.push([from, to]),
            }
        }
        by_colour.into_iter().for_each(|(colour, boxes)| panel.add(Mark::Boxes(boxes, colour)));
    }
}

/// A panel for each titled table of values, by row and then by column. The axes have names.
pub(crate) fn grid_chart(title: &str, (x, y): (&Scale, &Scale), tables: &[(String, Vec<Vec<Option<f64>>>)]) -> Chart {
    let values = tables.iter().flat_map(|(_, table)| table).flatten().flatten().copied();
    let (is_labelled, shades) = (values.clone().count() <= 3_000, Shades::new(values));
    let panel = |(title, table): &(String, Vec<Vec<Option<f64>>>)| {
        let rows = (0..).zip(table).flat_map(|(row, cells)| (0..).zip(cells).map(move |cell| (row, cell)));
        let cells = rows.filter_map(|(row, (column, value))| Some((f64::from(column), f64::from(row), (*value)?)));
        let mut panel = Panel::new(title, x, y);
        shades.fill(&mut panel, cells.clone().map(|(x, y, value)| ([(x - 0.5, y - 0.5), (x + 0.5, y + 0.5)], value)));
        for (x, y, value) in cells.filter(|_| is_labelled) {
            let is_dark = [&GAINS[3..], &LOSSES[3..]].concat().contains(&shades.colour(value));
            panel.add(Mark::Upon((x, y), brief(value), if is_dark { PAPER } else { INK }));
        }
        panel
    };
    let chart = Chart::new(title, tables.iter().map(panel).collect());
    let columns = chart.columns.min(16 / x.names.len().max(1)).max(1);
    Chart { columns, height: (24 * y.names.len() as i32).max(72), keys: shades.keys(), ..chart }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_small_gain_shows_beside_huge_losses_and_rounding_does_not() {
        let shades = Shades::new([-80_000.0, -3.0, 1e-6, 0.4, 2.0].into_iter());
        assert_eq!([-80_000.0, 1e-6, 0.4, 2.0].map(|gain| shades.colour(gain)), [LOSSES[4], WASH, GAINS[2], GAINS[4]]);
        let names: Vec<String> = shades.keys().into_iter().map(|(name, _)| name).collect();
        assert_eq!([&names[0], &names[5], &names[8], &names[10]], ["-100k to -50k", "0", "0.2 to 0.5", "1 to 2"]);
    }

    #[test]
    fn cells_keep_three_figures() {
        let values = [-0.001, 0.25, 100.0, 1_234.4, -56_789.0, 2e6];
        assert_eq!(values.map(brief), ["0", "0.25", "100", "1,234", "-56.8k", "2M"]);
    }
}
