//! What `respond` found, in plain words.

use super::{Answer, RespondPlan, Stance, Task, View};
use crate::model::{Bid, Parameter};
use crate::study::words::{amount, counted, dollars, grouped, listed};
use crate::study::{Conclusion, Summary};

pub(super) fn conclusion(plan: &RespondPlan, answers: &[(View, Answer)]) -> Conclusion {
    let lies = answers.iter().filter(|(_, answer)| !answer.bid.is_truthful());
    let mut details: Vec<String> = lies.map(|(view, answer)| explain(plan, *view, answer)).collect();
    details.push(method(plan, answers));
    let headline =
        Stance::BOTH.iter().filter_map(|&stance| headline(plan, stance, answers)).collect::<Vec<_>>().join(" ");
    Conclusion {
        headline,
        tables: vec![table(plan, answers)],
        details,
        warnings: warnings(plan, answers),
        ..Conclusion::default()
    }
}

#[derive(PartialEq)]
enum Verdict {
    Gains,
    Loses,
    Nothing,
    /// Within the sampling error.
    Unclear,
}

fn verdict(plan: &RespondPlan, answer: &Answer) -> Verdict {
    let (gain, rounding) = (answer.gain.mean, answer.best.rounding());
    let interval = if plan.calendar.is_exact() { Some((gain, gain)) } else { answer.gain.interval() };
    match interval {
        _ if answer.bid.is_truthful() => Verdict::Nothing,
        Some((low, _)) if low > rounding => Verdict::Gains,
        Some((_, high)) if high < -rounding => Verdict::Loses,
        Some((low, high)) if low >= -rounding && high <= rounding => Verdict::Nothing,
        _ => Verdict::Unclear,
    }
}

fn headline(plan: &RespondPlan, stance: Stance, answers: &[(View, Answer)]) -> Option<String> {
    let outcome = |(view, answer): &(View, Answer)| {
        let (rule, size) = (view.rule, money(answer.gain.mean.abs()));
        match verdict(plan, answer) {
            Verdict::Gains => format!("gains {size} a day under {rule}"),
            Verdict::Loses if matches!(plan.task, Task::Try(_)) => format!("loses {size} a day under {rule}"),
            Verdict::Nothing => format!("gains nothing under {rule}"),
            Verdict::Loses | Verdict::Unclear => format!("has no clear gain under {rule}"),
        }
    };
    let outcomes: Vec<String> = answers.iter().filter(|(view, _)| view.stance == stance).map(outcome).collect();
    let how = match &plan.task {
        Task::Search { .. } => "with the best lie found".into(),
        Task::Try(bid) => format!("bidding {bid}"),
    };
    (!outcomes.is_empty()).then(|| format!("As a {} {how}, {} {}.", stance.name(), plan.agent, listed(&outcomes)))
}

/// Dollars, with enough digits that a small gain does not read as none.
fn money(value: f64) -> String {
    if value != 0.0 && value.abs() < 0.005 { format!("${value:.6}").replace("$-", "-$") } else { dollars(value) }
}

fn table(plan: &RespondPlan, answers: &[(View, Answer)]) -> Summary {
    let is_sampled = !plan.calendar.is_exact();
    let row = |(view, answer): &(View, Answer)| {
        let profits = [answer.truthful.profit, answer.best.profit, answer.gain.mean].map(amount);
        let error = is_sampled.then(|| answer.gain.standard_error().map_or("-".into(), amount));
        [view.stance.name().into(), view.rule.to_string()]
            .into_iter()
            .chain(profits)
            .chain(error)
            .chain([brief(&answer.bid)])
            .collect()
    };
    let mut answers = answers.to_vec();
    answers.sort_by_key(|(view, _)| view.stance == Stance::PriceMaker);
    let lie = if matches!(plan.task, Task::Try(_)) { "tried" } else { "best" };
    let header = ["stance", "rule", "truthful", lie, "gain"]
        .into_iter()
        .chain(is_sampled.then_some("std. error"))
        .chain(["bid"]);
    Summary {
        title: format!("Profit of {} in $ per day", plan.agent),
        header: header.map(String::from).collect(),
        rows: answers.iter().map(row).collect(),
    }
}

/// A bid short enough for a table.
pub(crate) fn brief(bid: &Bid) -> String {
    if bid.values(Parameter::Adder).len() <= 4 {
        return bid.to_string();
    }
    let rest = bid.clone().with_adder(0.0);
    if rest.is_truthful() { "adders by interval".into() } else { format!("adders by interval,{rest}") }
}

fn explain(plan: &RespondPlan, view: View, answer: &Answer) -> String {
    let lie = listed(&answer.bid.terms().map(|term| describe(term.parameter, term.values)).collect::<Vec<_>>());
    let sources = answer.sources().into_iter().zip(["prices", "uplift", "its output and penalties"]);
    let parts = sources.filter(|(part, _)| part.abs() > answer.best.rounding().max(1e-4 * answer.gain.mean.abs()));
    let parts: Vec<String> = parts.map(|(part, source)| format!("{} through {source}", money(part))).collect();
    let effect =
        if parts.is_empty() { "That changes nothing".into() } else { format!("That earns {}", listed(&parts)) };
    let doubt = match (answer.gain.interval(), plan.calendar.is_exact()) {
        (Some((low, high)), false) => format!(" The gain's 95% interval is {} to {}.", dollars(low), dollars(high)),
        (None, false) => " One day gives no standard error.".into(),
        (_, true) => String::new(),
    };
    format!("Under {}, as a {}, {} {lie}. {effect}.{doubt}", view.rule, view.stance.name(), plan.agent)
}

fn describe(parameter: Parameter, values: &[f64]) -> String {
    let percent = |share: f64| format!("{}%", (share * 1e10).round() / 1e8);
    let side = if values[0] > 0.0 { "above" } else { "below" };
    match (parameter, values) {
        (Parameter::Adder, [adder]) => format!("bids ${}/MWh {side} cost", adder.abs()),
        (Parameter::Adder, adders) => {
            let (low, high) =
                adders.iter().fold((f64::MAX, f64::MIN), |(low, high), &adder| (low.min(adder), high.max(adder)));
            format!("adds from {low} to {high} $/MWh, by interval")
        }
        (Parameter::Markup, _) => format!("bids {} {side} cost", percent(values[0].abs())),
        (Parameter::Slope, _) => format!("steepens its offer by ${}/MWh per MW", values[0]),
        (Parameter::RampShare, _) => format!("declares {} of its ramp", percent(values[0])),
        (Parameter::Spread, _) => format!("widens its spread by ${}/MWh each way", values[0]),
        (Parameter::EnergyShare, _) => format!("offers {} of its energy range", percent(values[0])),
        (Parameter::CapacityShare, _) => format!("offers {} of its capacity", percent(values[0])),
    }
}

fn method(plan: &RespondPlan, answers: &[(View, Answer)]) -> String {
    let (searched, scored) = (counted(plan.calendar.search.count, "day"), plan.calendar.score.count);
    let Task::Search { space, .. } = &plan.task else {
        return format!("The bid was scored on {}.", counted(scored, "day"));
    };
    let mut ranges: Vec<String> = Vec::new();
    for axis in &space.axes {
        let name = if axis.interval.is_some() && space.axes.len() > 5 { "adders".into() } else { axis.name() };
        ranges.push(format!("{name} from {} to {}", axis.low, axis.high));
    }
    ranges.dedup();
    let fewest = answers.iter().map(|(_, answer)| answer.candidates).min().unwrap_or(0);
    let days = match plan.calendar.is_exact() {
        true => "Nothing here is random, so the gains have no sampling error".into(),
        false => format!("It saw {searched}, and the gains were then measured on {}", counted(scored, "other day")),
    };
    format!(
        "The search tried at least {} for each row, with {}. {days}. A search can miss a lie, so finding none is no proof.",
        counted(fewest as u64, "bid"),
        listed(&ranges)
    )
}

fn warnings(plan: &RespondPlan, answers: &[(View, Answer)]) -> Vec<String> {
    let mut warnings = Vec::new();
    for (view, answer) in answers.iter().filter(|(_, answer)| !answer.bid.is_truthful()) {
        if let Task::Search { space, .. } = &plan.task {
            let ends = space.bounds_met(&answer.bid);
            if !ends.is_empty() {
                warnings.push(format!(
                    "The best bid {view} sits on a search bound ({}). A wider --search may find more.",
                    listed(&ends)
                ));
            }
        }
        if let Some(shortage) = answer.best.added_shortage(&answer.truthful) {
            let other = answer.without_shortage.as_ref().map_or(String::new(), |(bid, gain)| {
                format!(
                    " Of the bids tried that cause none, {} gains most: {} a searched day.",
                    brief(bid),
                    money(*gain)
                )
            });
            let mwh = grouped(shortage, if shortage < 0.01 { 6 } else { 2 });
            warnings.push(format!(
                "The bid {view} causes a shortage of {mwh} MWh a day, so its gain may rest on market.shortage_price.{other}"
            ));
        }
    }
    if let Some(mwh) = answers.iter().map(|(_, answer)| answer.truthful.shortage_mwh).find(|&mwh| mwh > 1e-6) {
        warnings.push(format!(
            "Even with {} truthful there is a shortage of {} MWh a day.",
            plan.agent,
            grouped(mwh, 2)
        ));
    }
    if plan.calendar.overlaps && matches!(plan.task, Task::Search { .. }) {
        warnings.push("The load samples are too few to keep searched and scored days apart, which flatters the gain. Use fewer --days, or add demand.noise.".into());
    }
    warnings
}
