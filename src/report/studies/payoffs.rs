//! `tournament`: heat maps of each entrant's gain, by rival and by seat.

use crate::error::Result;
use crate::report::chart::{Scale, grid_chart};
use crate::report::folder::{Folder, Named, entry};
use crate::report::page::Section;
use crate::report::pool::shown_note;
use crate::study::Sample;

const MOST_NAMES: usize = 16;

/// By rule, then by row and column.
#[derive(Default)]
struct Gains(Named<[[Sample; MOST_NAMES]; MOST_NAMES]>);

impl Gains {
    fn add(&mut self, rule: &str, row: usize, column: usize, gain: f64) {
        let cell = entry(&mut self.0, rule).get_mut(row).and_then(|cells| cells.get_mut(column));
        cell.into_iter().for_each(|cell| cell.add(gain));
    }

    fn means(&self, rows: usize, columns: usize) -> Vec<(String, Vec<Vec<Option<f64>>>)> {
        let mean = |cell: &Sample| (cell.count > 0).then_some(cell.mean);
        let row = |cells: &[Sample; MOST_NAMES]| cells.iter().take(columns).map(mean).collect();
        self.0.iter().map(|(rule, table)| (rule.clone(), table.iter().take(rows).map(row).collect())).collect()
    }
}

/// `entrants` has the best first.
pub(super) fn section(folder: &Folder<'_>, entrants: &[String]) -> Result<Section> {
    let seats: Vec<String> = folder.option("seats")?;
    let axis = |title, names: &[String]| Scale::of_names(title, names.iter().take(MOST_NAMES).cloned().collect());
    let note = |names: &[String], things, which| shown_note(names.len().min(MOST_NAMES), names.len(), things, which);
    let rows = axis("Entrant", entrants);
    let chosen = note(entrants, "entrants", "that gain most over all rules");
    let mut section = Section::new("Payoffs");

    if seats.len() > 1 {
        let tables = by_rival(folder, entrants, seats.len())?.means(entrants.len(), entrants.len());
        let chart = grid_chart("Gain in $/day, by entrant and rival", (&axis("Rival", entrants), &rows), &tables);
        let sampled = match folder.option::<Option<usize>>("sampled_rivals")? {
            Some(_) => " Only a sample of lineups was played, so cells rest on different ones, and some may be blank.",
            None => "",
        };
        let caption = "A cell is what the row's entrant gains over truthful play when a rival seat holds the column's, \
                       on average over such lineups. A row that is green throughout pays against anyone.";
        section.show(chart, format!("{caption}{sampled}{chosen}"))?;
    }

    let mut gains = Gains::default();
    folder.read("seats.csv", ["rule", "seat", "entrant", "gain"], |[rule, seat, entrant, gain]| {
        gains.add(rule.text(), entrant.place_in(entrants)?, seat.place_in(&seats)?, gain.number()?);
        Ok(())
    })?;
    let tables = gains.means(entrants.len(), seats.len());
    let chart = grid_chart("Gain in $/day, by entrant and seat", (&axis("Seat", &seats), &rows), &tables);
    let caption = "A cell is what the row's entrant gains over truthful play in the column's seat, on average over \
                   rivals. A lie may pay in one seat and lose on the whole.";
    section.show(chart, format!("{caption}{chosen}{}", note(&seats, "seats", "first by name")))?;
    Ok(section)
}

/// A lineup has one row for each seat, and they stand together.
fn by_rival(folder: &Folder<'_>, entrants: &[String], seats: usize) -> Result<Gains> {
    let mut gains = Gains::default();
    let mut lineup = Vec::new();
    folder.read("payoffs.csv", ["rule", "entrant", "gain"], |[rule, entrant, gain]| {
        lineup.push((entrant.place_in(entrants)?, gain.optional()?));
        if lineup.len() == seats {
            for (seat, &(entrant, gain)) in lineup.iter().enumerate() {
                let rivals = lineup.iter().enumerate().filter(|(other, _)| *other != seat);
                let pairs = rivals.filter_map(|(_, &(rival, _))| Some((rival, gain?)));
                pairs.for_each(|(rival, gain)| gains.add(rule.text(), entrant, rival, gain));
            }
            lineup.clear();
        }
        Ok(())
    })?;
    Ok(gains)
}
