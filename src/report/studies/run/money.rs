//! Profit by agent, and the market's money by day.

use crate::error::Result;
use crate::market::Rule;
use crate::report::chart::{Bar, Chart, Scale, Trace, bar_chart, extent, line_chart};
use crate::report::folder::{Folder, Named, entry};
use crate::report::page::Section;
use crate::report::pool::{ByDay, largest};
use crate::study::words::{amount, counted, grouped};

const MOST_BARS: usize = 36;
const MOST_AGENTS: usize = 12;
const PARTS: [&str; 3] = ["From energy", "From uplift", "Profit"];

/// In the order of `PARTS`.
type Earnings = [f64; 3];

pub(super) fn by_agent(folder: &Folder<'_>, rules: &[Rule], days: u64, section: &mut Section) -> Result<()> {
    let names: Vec<String> = rules.iter().map(Rule::to_string).collect();
    let mut agents: Named<Vec<Earnings>> = Named::new();
    folder.read("profits.csv", ["rule", "agent", "uplift", "profit"], |[rule, agent, uplift, profit]| {
        let (by_rule, uplift, profit) = (entry(&mut agents, agent.text()), uplift.number()?, profit.number()?);
        by_rule.resize(rules.len(), Earnings::default());
        add(&mut by_rule[rule.place_in(&names)?], [profit - uplift, uplift, profit]);
        Ok(())
    })?;
    agents.values_mut().flatten().flatten().for_each(|sum| *sum /= days.max(1) as f64);

    // The agents to whom the rule matters most. Under a single rule, the largest.
    let stake = |by_rule: &Vec<Earnings>| {
        let (low, high) = extent(by_rule.iter().map(|earnings| earnings[2]));
        if rules.len() > 1 { high - low + 1e-6 * high.abs() } else { high.abs() }
    };
    let shown = largest(agents.values().map(stake), (MOST_BARS / rules.len()).clamp(3, MOST_AGENTS));
    let (mut sets, mut rows) = (PARTS.map(|title| (title.to_owned(), Vec::new())), Vec::new());
    let mut others = vec![Earnings::default(); rules.len()];
    let row = |agent: &str, rule: &Rule, parts: &Earnings| {
        [&[agent.into(), rule.to_string()][..], &parts.map(amount)].concat()
    };
    for (place, (agent, by_rule)) in agents.iter().enumerate() {
        for ((rule, parts), rest) in rules.iter().zip(by_rule).zip(&mut others) {
            if shown.contains(&place) {
                sets.iter_mut().zip(parts).for_each(|((_, bars), &part)| bars.push(Bar::new(agent, *rule, part)));
                rows.push(row(agent, rule, parts));
            } else {
                add(rest, *parts);
            }
        }
    }
    let mut caption = "Profit from energy is revenue and forward sales, less true cost and penalties. Uplift is paid outside the market, \
                       and the two add up to the profit. Each panel has its own scale."
        .to_owned();
    if shown.len() < agents.len() {
        let which =
            if rules.len() > 1 { "whose profit differs most between rules" } else { "with the largest profit or loss" };
        let all = grouped(agents.len() as f64, 0);
        caption += &format!(" Of {all} agents, these are the {} {which}. The table adds up the rest.", shown.len());
        let rest = counted((agents.len() - shown.len()) as u64, "other agent");
        rows.extend(rules.iter().zip(&others).map(|(rule, parts)| row(&rest, rule, parts)));
    }
    let title =
        if days > 1 { format!("Mean profit by agent over {}", counted(days, "day")) } else { "Profit by agent".into() };
    let header = ["agent", "rule", "from energy", "from uplift", "profit"];
    section.show(bar_chart(&title, "$/day", &sets, false), caption)?.with_numbers("Profit in $ per day", &header, rows);
    Ok(())
}

fn add(sums: &mut Earnings, more: Earnings) {
    sums.iter_mut().zip(more).for_each(|(sum, more)| *sum += more);
}

/// Also finds the day up to `reach` with the largest lost opportunity cost, and that cost.
pub(super) fn by_day(
    folder: &Folder<'_>,
    rules: &[Rule],
    (days, reach): (u64, u64),
    section: &mut Section,
) -> Result<(u64, f64)> {
    const TITLES: [&str; 4] = ["Consumer cost", "Generator profit", "Uplift", "Operator surplus"];
    let names: Vec<String> = rules.iter().map(Rule::to_string).collect();
    let (mut series, mut worst) = (TITLES.map(|_| vec![ByDay::new(days); rules.len()]), (1, 0.0));
    let columns = ["rule", "day", "loc", "consumer_cost", "production_cost", "uplift", "operator_surplus"];
    folder.read("market.csv", columns, |[rule, day, loc, borne, cost, uplift, surplus]| {
        let rule = rule.place_in(&names)?;
        let day = day.count()?;
        // What consumers bear goes on fuel, or is profit.
        let values = [borne.number()?, borne.number()? - cost.number()?, uplift.number()?, surplus.number()?];
        series.iter_mut().zip(values).for_each(|(by_rule, value)| by_rule[rule].add(day, value));
        if let Some(loc) = loc.optional()?.filter(|&loc| day <= reach && loc > worst.1 + 0.005) {
            worst = (day, loc);
        }
        Ok(())
    })?;
    if days > 1 {
        let traces = |by_rule: &Vec<ByDay>| {
            rules.iter().zip(by_rule).map(|(&rule, it)| Trace::new(rule, it.readings())).collect()
        };
        let sets: Vec<(String, Vec<Trace>)> =
            TITLES.map(String::from).into_iter().zip(series.iter().map(traces)).collect();
        let mut squeezing = "";
        let chart = line_chart("The whole market, day by day", &sets, |traces| {
            let means = traces.iter().flat_map(|trace| &trace.readings).map(|reading| reading.y);
            let y = Scale::over("$/day", traces, None).focused_on(means);
            squeezing = squeezing.max(y.note());
            (Scale::along("Day", traces), y)
        });
        let caption = "Every rule meets the same demand and forecasts on a day. Each panel has its own scale.";
        section.show(Chart { height: 160, ..chart }, format!("{caption}{}{squeezing}", ByDay::new(days).note()))?;
    }
    Ok(worst)
}
