//! `run`: who earns what, and one day in detail.

mod day;
mod dispatch;
mod money;
mod plans;
mod prices;
mod storage;

use self::day::{Day, MOST_INTERVALS};
use crate::error::Result;
use crate::market::Rule;
use crate::report::folder::Folder;
use crate::report::page::Section;
use crate::study::words::{counted, dollars};

/// The second day that is shown lies within this many rows, so the rest of the longest logs is never read.
const MOST_ROWS: u64 = 100_000;

pub(super) fn sections(folder: &Folder<'_>) -> Result<Vec<Section>> {
    let (rules, days): (Vec<Rule>, u64) = (folder.option("rules")?, folder.option("days")?);
    if rules.is_empty() {
        return Err(folder.damaged_plan("rules", "the list is empty"));
    }
    let scenario = &folder.manifest.scenario;
    let count = |list: &serde_json::Value| list.as_array().map_or(1, Vec::len) as u64;
    let series = rules.len() as u64 * (count(&scenario["generators"]) + count(&scenario["network"]["buses"]));
    let intervals = scenario["market"]["intervals"].as_u64().unwrap_or(1);
    let reach = (MOST_ROWS / series.saturating_mul(intervals).max(1)).clamp(1, days.max(1));

    let mut earnings = Section::new("Who earns what");
    money::by_agent(folder, &rules, days, &mut earnings)?;
    let (worst_day, loc) = money::by_day(folder, &rules, (days, reach), &mut earnings)?;
    if !folder.has("intervals.csv") {
        let why = "This study ran with --log days, which keeps no record of each interval. Run it without that flag \
                   to see the dispatch and the prices.";
        return Ok(vec![earnings, Section::saying("Dispatch and prices", why)]);
    }

    let minutes = scenario["market"]["interval_minutes"].as_f64().unwrap_or(60.0);
    let detail = |title: String, number: u64| {
        let (day, mut section) = (Day::read(folder, &rules, number, minutes)?, Section::new(title));
        if intervals > MOST_INTERVALS {
            section.text =
                format!("These charts show the first {MOST_INTERVALS} of {}. ", counted(intervals, "interval"));
        }
        dispatch::show(&day, &mut section)?;
        prices::show(&day, &mut section)?;
        storage::show(&day, &mut section)?;
        plans::show(folder, &day, &mut section)?;
        if number == 1 && !folder.has("plans.csv") {
            section.text += "Add --log windows to see each window's forecast and plan, and the parts of TLMP.";
        }
        Ok(section)
    };
    let first: Result<Section> =
        detail(if days > 1 { "Dispatch and prices on day 1" } else { "Dispatch and prices" }.into(), 1);
    let mut sections = vec![first?, earnings];
    if worst_day > 1 {
        let mut worst = detail(format!("A hard day: day {worst_day}"), worst_day)?;
        let among = format!("{} {}", if reach < days { "the first" } else { "all" }, counted(reach, "day"));
        worst.text +=
            &format!("Of {among}, this one has the largest lost opportunity cost under any rule: {}.", dollars(loc));
        worst.is_folded = true;
        sections.push(worst);
    }
    Ok(sections)
}
