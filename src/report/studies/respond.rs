//! `respond`: the order of its sections, and the gain on each day.

use super::bids::{ByView, STANCES};
use super::cut::{curves, read_cuts};
use super::{lie, surface};
use crate::error::Result;
use crate::market::Rule;
use crate::report::chart::{Scale, Trace, line_chart};
use crate::report::folder::Folder;
use crate::report::page::Section;
use crate::report::pool::ByDay;
use crate::study::respond::Calendar;
use crate::study::words::counted;

pub(super) fn sections(folder: &Folder<'_>) -> Result<Vec<Section>> {
    let (agent, calendar): (String, Calendar) = (folder.option("agent")?, folder.option("calendar")?);
    let cuts = read_cuts(folder)?;
    // It goes into the titles, so that a saved chart is not taken for the scored gain.
    let searched = match calendar.is_exact() {
        true => String::new(),
        false => format!(", on the {} that the search saw", counted(calendar.search.count, "day")),
    };
    let mut gains = Section::new("Where the gain comes from");
    if cuts.is_empty() {
        gains.text =
            format!("One bid was scored. Leave out --try to search, and to see profit against the bid. {STANCES}");
    }
    lie::split(folder, &agent, &mut gains)?;
    let mut days = 0;
    folder.read("responses.csv", ["days"], |[count]| count.count().map(|count| days = count))?;
    if days > 1 {
        daily(folder, &agent, days, &mut gains)?;
    }
    let surface = surface::section(folder, &agent, &cuts, !calendar.is_exact())?;
    Ok(vec![curves(&agent, &cuts, &searched)?, surface, lie::example(folder, &agent)?, gains])
}

fn daily(folder: &Folder<'_>, agent: &str, days: u64, section: &mut Section) -> Result<()> {
    let mut gains = ByView::default();
    folder.read("response_days.csv", ["rule", "stance", "day", "gain"], |[rule, stance, day, gain]| {
        gains.entry(rule, stance, || ByDay::new(days))?.add(day.count()?, gain.number()?);
        Ok(())
    })?;
    let traces =
        |rules: &[(Rule, ByDay)]| rules.iter().map(|(rule, days)| Trace::new(*rule, days.readings())).collect();
    let sets: Vec<(String, Vec<Trace>)> =
        gains.stances().map(|(stance, rules)| (stance.into(), traces(rules))).collect();
    let chart = line_chart(&format!("Gain of {agent} on each scored day"), &sets, |traces| {
        (Scale::along("Day", traces), Scale::over("Gain ($/day)", traces, Some(0.0)))
    });
    let caption = "The same bid is made on every day. A gain that rests on a few spikes is less certain than a steady \
                   one. Each panel has its own scale.";
    section.show(chart, format!("{caption}{}", ByDay::new(days).note())).map(drop)
}
