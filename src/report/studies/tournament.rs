//! `tournament`: leaderboards, the scoreboard of rules and learning curves.

use super::payoffs;
use crate::error::Result;
use crate::report::chart::{Bar, Chart, Reading, Scale, Trace, bar_chart, line_chart};
use crate::report::folder::{Folder, Named, entry};
use crate::report::page::Section;
use crate::report::pool::{largest, shown_note};
use crate::study::words::counted;

const MOST_ENTRANTS: usize = 24;
const MOST_LEARNERS: usize = 6;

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
    let chart = bar_chart("Mean gain over truthful play in the same seat", "Gain ($/day)", &sets, false);
    let doubt = match sets.iter().flat_map(|set| &set.1).any(|bar| bar.interval.is_some_and(|(low, high)| low < high)) {
        true => " Whiskers are 95% intervals over repetitions. Where one crosses zero, the gain could be chance.",
        false => "",
    };
    let chosen = shown_note(entrants.min(MOST_ENTRANTS), entrants, "entrants", "that rank highest");
    let caption = "Entrants stand in order of rank. A bar to the right of zero beats the truth, on average over seats \
                   and rivals. Each panel has its own scale.";
    let mut section = Section::new("Leaderboards");
    section.show(Chart { columns: chart.columns.min(2), ..chart }, format!("{caption}{doubt}{chosen}"))?;
    Ok(section)
}

fn scoreboard(folder: &Folder<'_>) -> Result<Section> {
    let mut sets: Named<Vec<Bar>> = Named::new();
    let panels = [
        ("Consumers bear", ["consumer_cost", "consumer_cost_low", "consumer_cost_high"]),
        (
            "Of that, above truthful play",
            ["excess_consumer_cost", "excess_consumer_cost_low", "excess_consumer_cost_high"],
        ),
        ("Extra production cost", ["excess_cost", "excess_cost_low", "excess_cost_high"]),
    ];
    for (title, [amount, low, high]) in panels {
        folder.read("scoreboard.csv", ["rule", "play", amount, low, high], |[rule, play, value, low, high]| {
            let is_baseline = play.text() == "truthful" && amount.starts_with("excess");
            if let Some(value) = value.optional()?.filter(|_| !is_baseline) {
                let bar = Bar::new(&format!("{} play", play.text()), rule.rule()?, value);
                entry(&mut sets, title).push(Bar { interval: low.up_to(high)?, ..bar });
            }
            Ok(())
        })?;
    }
    // An earlier release measured only the payment.
    if !sets.contains_key(panels[0].0) {
        folder.read("scoreboard.csv", ["rule", "play", "consumer_payment"], |[rule, play, payment]| {
            let bar = Bar::new(&format!("{} play", play.text()), rule.rule()?, payment.number()?);
            entry(&mut sets, "Consumers pay, before uplift").push(bar);
            Ok(())
        })?;
    }
    let caption = "Settled play is where the seats end up when each switches to what pays it best. A rule resists \
                   gaming if that adds little to truthful play. Consumers bear their payments, the forward contracts \
                   and the operator's deficit. Each panel has its own scale.";
    let sets: Vec<_> = sets.into_iter().collect();
    let mut section = Section::new("Scoreboard of rules");
    section.show(bar_chart("The market under truthful and settled play", "$/day", &sets, false), caption)?;
    if folder.has("differences.csv") {
        differences(folder, &mut section)?;
    }
    Ok(section)
}

/// Each rule against the first.
fn differences(folder: &Folder<'_>, section: &mut Section) -> Result<()> {
    let mut sets: Named<Vec<Bar>> = Named::new();
    let mut first = String::new();
    let columns = ["rule", "baseline", "measure", "entrant", "difference", "difference_low", "difference_high"];
    folder.read("differences.csv", columns, |[rule, baseline, measure, entrant, difference, low, high]| {
        if first.is_empty() {
            first = baseline.text().into();
        }
        let (title, label) = match measure.text() {
            _ if baseline.text() != first => return Ok(()),
            "truthful_consumer_cost" => ("Consumers bear", "truthful play"),
            "settled_consumer_cost" => ("Consumers bear", "settled play"),
            "gain" => ("An entrant's gain", entrant.text()),
            _ => return Ok(()),
        };
        let bars = entry(&mut sets, title);
        if bars.iter().filter(|bar| bar.rule.to_string() == rule.text()).count() < MOST_ENTRANTS {
            bars.push(Bar { interval: low.up_to(high)?, ..Bar::new(label, rule.rule()?, difference.number()?) });
        }
        Ok(())
    })?;
    if !sets.is_empty() {
        let sets: Vec<_> = sets.into_iter().collect();
        let caption = "The rules play the same days, so these intervals are the ones to compare rules by. \
                       Where one crosses zero, the difference could be chance.";
        section.show(bar_chart(&format!("The difference from {first}"), "$/day", &sets, false), caption)?;
    }
    Ok(())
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
    // A panel for each rule, so that one rule's spike cannot flatten another's curve.
    let panel = |name: &str, trace: &Trace| (format!("{name} under {}", trace.name), vec![trace.clone()]);
    let sets: Vec<_> = sets.flat_map(|(name, traces)| traces.iter().map(move |trace| panel(name, trace))).collect();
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
    let columns = (sets.len() / shown.len()).clamp(2, 3).min(sets.len());
    section.show(Chart { columns, ..chart }, format!("{caption}{pooled}{chosen}"))?;
    Ok(section)
}
