//! `tournament`: leaderboards, the scoreboard of rules and learning curves.

use super::payoffs;
use crate::error::Result;
use crate::report::chart::{Bar, Chart, Reading, Scale, Trace, bar_chart, line_chart};
use crate::report::folder::{Folder, Named, entry};
use crate::report::page::Section;
use crate::report::pool::{largest, shown_note};
use crate::study::words::counted;

const MOST_ENTRANTS: usize = 24;
const MOST_LEARNERS: usize = 9;

pub(super) fn sections(folder: &Folder<'_>) -> Result<Vec<Section>> {
    // By rule, in the order of rank.
    let mut boards: Named<Vec<Bar>> = Named::new();
    let columns = ["rule", "entrant", "gain", "gain_low", "gain_high"];
    folder.read("leaderboard.csv", columns, |[rule, entrant, gain, low, high]| {
        let bar = Bar { interval: low.up_to(high)?, ..Bar::new(entrant.text(), rule.rule()?, gain.number()?) };
        entry(&mut boards, rule.text()).push(bar);
        Ok(())
    })?;
    let mut totals: Named<f64> = Named::new();
    boards.values().flatten().for_each(|bar| *entry(&mut totals, &bar.label) += bar.value);
    totals.sort_by(|_, a, _, b| b.total_cmp(a));
    let ranked: Vec<String> = totals.into_keys().collect();
    Ok(vec![leaderboards(boards)?, scoreboard(folder)?, payoffs::section(folder, &ranked)?, learning(folder, &ranked)?])
}

fn leaderboards(boards: Named<Vec<Bar>>) -> Result<Section> {
    let entrants = boards.values().map(Vec::len).max().unwrap_or(0);
    let top = |(rule, bars): (String, Vec<Bar>)| (rule, bars.into_iter().take(MOST_ENTRANTS).collect());
    let sets: Vec<(String, Vec<Bar>)> = boards.into_iter().map(top).collect();
    let chart = bar_chart("Mean gain over truthful play in the same seat", "Gain ($/day)", &sets, true);
    let doubt = match sets.iter().flat_map(|set| &set.1).any(|bar| bar.interval.is_some_and(|(low, high)| low < high)) {
        true => " Whiskers are 95% intervals over repetitions. Where one crosses zero, the gain could be chance.",
        false => "",
    };
    let chosen = shown_note(entrants.min(MOST_ENTRANTS), entrants, "entrants", "that rank highest");
    let caption = "Entrants stand in order of rank. A bar to the right of zero beats the truth, on average over seats \
                   and rivals.";
    let mut section = Section::new("Leaderboards");
    section.show(Chart { columns: chart.columns.min(2), ..chart }, format!("{caption}{doubt}{chosen}"))?;
    Ok(section)
}

fn scoreboard(folder: &Folder<'_>) -> Result<Section> {
    let mut sets = ["Consumers pay", "Extra production cost", "Uplift"].map(|title| (title.to_owned(), Vec::new()));
    let columns = ["rule", "play", "consumer_payment", "excess_cost", "uplift"];
    folder.read("scoreboard.csv", columns, |[rule, play, amounts @ ..]| {
        for ((_, bars), amount) in sets.iter_mut().zip(amounts) {
            bars.push(Bar::new(&format!("{} play", play.text()), rule.rule()?, amount.number()?));
        }
        Ok(())
    })?;
    let caption = "Settled play is where the seats end up when each switches to what pays it best. A rule resists \
                   gaming if its settled bars are close to its truthful ones. Extra production cost is the waste, \
                   against truthful play. Each panel has its own scale.";
    let mut section = Section::new("Scoreboard of rules");
    section.show(bar_chart("The market under truthful and settled play", "$/day", &sets, false), caption)?;
    Ok(section)
}

fn learning(folder: &Folder<'_>, ranked: &[String]) -> Result<Section> {
    let mut learners: Named<Vec<Trace>> = Named::new();
    folder.read("learning.csv", ["rule", "entrant", "day", "gain"], |[rule, entrant, day, gain]| {
        let (traces, reading) = (entry(&mut learners, entrant.text()), Reading::at(day.number()?, gain.number()?));
        match traces.last_mut().filter(|trace| trace.name == rule.text()) {
            Some(trace) => trace.readings.push(reading),
            None => traces.push(Trace::new(rule.rule()?, vec![reading])),
        }
        Ok(())
    })?;
    if learners.is_empty() {
        return Ok(Section::saying("Learning curves", "No entrant learns from earlier days, so there are none."));
    }
    let rank = |name: &String| -(ranked.iter().position(|known| known == name).unwrap_or(0) as f64);
    let shown = largest(learners.keys().map(rank), MOST_LEARNERS);
    let sets = shown.iter().filter_map(|&place| learners.get_index(place));
    let sets: Vec<(String, Vec<Trace>)> = sets.map(|(name, traces)| (name.clone(), traces.clone())).collect();
    let mut chart = line_chart("Gain against truthful rivals, day by day", &sets, |traces| {
        (Scale::along("Day", traces), Scale::over("Gain ($/day)", traces, Some(0.0)))
    });
    let warm_up: u64 = folder.option("warm_up")?;
    if warm_up > 0 {
        chart.panels.iter_mut().for_each(|panel| panel.add_divide("end of warm-up", warm_up as f64 + 0.5));
    }
    let pooled = match sets[0].1[0].readings[0].x as u64 {
        ..=1 => String::new(),
        days => format!(" A point pools about {}.", counted(days, "day")),
    };
    let chosen = shown_note(shown.len(), learners.len(), "entrants that remember", "that rank highest");
    let caption = "Each line is a mean over seats and repetitions. Only the days after the warm-up are scored, so a \
                   line that is still rising there asks for a longer --warm-up. Each panel has its own scale.";
    let mut section = Section::new("Learning curves");
    section.show(chart, format!("{caption}{pooled}{chosen}"))?;
    Ok(section)
}
