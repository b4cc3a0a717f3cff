//! Bids, gains and their caveats in plain words, for `respond` and `screen`.

use super::{Axis, Calendar, Loophole, Response, Space};
use crate::model::{Bid, Parameter, Term};
use crate::study::words::{Precision, counted, dollars, grouped, listed};

/// A longer list of a bid's terms or a search's ranges is summed up.
const MOST_LISTED: usize = 5;

/// Dollars, with enough digits that a small gain does not read as none.
pub(crate) fn money(value: f64) -> String {
    if value != 0.0 && value.abs() < 0.005 { format!("${value:.6}").replace("$-", "-$") } else { dollars(value) }
}

/// One precision for all amounts about these responses: no finer than their gains deserve.
pub(crate) fn precision<'a>(responses: impl Iterator<Item = &'a Response<'a>> + Clone) -> Precision {
    let errors = responses.clone().filter_map(|response| response.error_of(&response.answer.gain));
    Precision::of(responses.map(|response| response.answer.gain.mean), errors)
}

impl Response<'_> {
    /// An amount for a sentence about this response, with no more digits than its gain deserves.
    pub fn dollars(&self, value: f64) -> String {
        match precision([self].into_iter()).show(value) {
            amount if amount.trim_matches(['0', '.']).is_empty() => money(value),
            amount => format!("${amount}").replace("$-", "-$"),
        }
    }
}

/// A bid short enough for a table.
pub(crate) fn brief(bid: &Bid) -> String {
    let describe = |term: Term<'_>| match term.values {
        values if values.len() > 4 => format!("{} by interval", term.name()),
        values => {
            let values: Vec<String> = values.iter().map(|value| (value + 0.0).to_string()).collect();
            format!("{}={}", term.name(), values.join(":"))
        }
    };
    let terms: Vec<String> = bid.terms().map(describe).collect();
    match terms.len() {
        0 => bid.to_string(),
        1..=MOST_LISTED => terms.join(","),
        all => format!("{} and {} more", terms[..3].join(","), all - 3),
    }
}

/// What the agent does, as in "bids $2/MWh above cost and declares 50% of its ramp".
pub(super) fn deeds(bid: &Bid) -> String {
    let deed = |term: Term<'_>| term.unit.map_or_else(|| deed(term), |unit| format!("for {unit} {}", deed(term)));
    let deeds: Vec<String> = bid.terms().map(deed).collect();
    if deeds.len() > MOST_LISTED { "bids differently for each unit".into() } else { listed(&deeds) }
}

fn deed(Term { parameter, values, .. }: Term<'_>) -> String {
    let percent = |share: f64| format!("{}%", (share * 1e10).round() / 1e8);
    let side = if values[0] > 0.0 { "above" } else { "below" };
    let low = values.iter().copied().fold(f64::MAX, f64::min);
    let high = values.iter().copied().fold(f64::MIN, f64::max);
    match (parameter, values) {
        (Parameter::Adder | Parameter::Markup, [0.0]) => "bids at cost".into(),
        (Parameter::Adder, [adder]) => format!("bids ${}/MWh {side} cost", adder.abs()),
        (Parameter::Adder, _) => format!("adds from {low} to {high} $/MWh, by interval"),
        (Parameter::Markup, _) => format!("bids {} {side} cost", percent(low.abs())),
        (Parameter::Slope, _) => format!("steepens its offer by ${low}/MWh per MW"),
        (Parameter::RampShare, [share]) => format!("declares {} of its ramp", percent(*share)),
        (Parameter::RampShare, _) => format!("declares {} to {} of its ramp, by interval", percent(low), percent(high)),
        (Parameter::Spread, _) => format!("widens its spread by ${low}/MWh each way"),
        (Parameter::EnergyShare, _) => format!("offers {} of its energy range", percent(low)),
        (Parameter::CapacityShare, _) => format!("offers {} of its capacity", percent(low)),
    }
}

/// What the gain rests on, each with the flag that closes the gap. None if it rests on the pricing rule alone.
pub(crate) fn caveat(response: &Response<'_>, limits_offers: bool) -> Option<String> {
    let loophole = |loophole: &Loophole| match loophole {
        Loophole::ShortagePrice if limits_offers => "the shortage price (change it with --set market.shortage_price)",
        Loophole::ShortagePrice => "the shortage price (limit offers with --rulebook typical)",
        Loophole::SurplusPrice if limits_offers => "the surplus price (change it with --set market.surplus_price)",
        Loophole::SurplusPrice => "the surplus price (limit offers with --rulebook typical)",
        Loophole::FreeStart => "a free start (fix it with --set market.start=expected)",
    };
    let tidy = |end: f64| (end * 1e9).round() / 1e9;
    let mut gaps: Vec<String> = response.answer.loopholes().iter().map(|it| loophole(it).into()).collect();
    if let Some((axis, _, wider)) = response.space.and_then(|space| space.edges(&response.answer.bid).next()) {
        let flag = format!("--search {}={}..{}", axis.name(), tidy(wider.low), tidy(wider.high));
        let or = if limits_offers || !gaps.is_empty() { "" } else { ", or limit offers with --rulebook typical" };
        gaps.push(format!("the edge of the searched range (widen it with {flag}{or})"));
    }
    if response.answer.best.unmitigated > 0.5 {
        gaps.push(
            "an offer that fails the conduct test but passes the impact test, which reads only LMP (drop that with \
             --set mitigation.impact_adder=none --set mitigation.impact_markup=none)"
                .into(),
        );
    }
    (!gaps.is_empty()).then(|| format!("rests on {}", listed(&gaps)))
}

/// The second sentence of a headline: what its gain rests on, and what was not searched.
pub(crate) fn small_print(caveats: &[String], unsearched: &[Parameter]) -> String {
    let names: Vec<String> = unsearched.iter().map(|parameter| parameter.name().into()).collect();
    let left_out = (!names.is_empty()).then(|| format!("the search left out {}", listed(&names)));
    let sentence = caveats.iter().cloned().chain(left_out).collect::<Vec<_>>().join("; ");
    let mut letters = sentence.chars();
    letters.next().map_or_else(String::new, |first| format!(" {}{}.", first.to_uppercase(), letters.as_str()))
}

/// As in "adder from -10 to 10 and ramp_share from 0 to 2".
pub(super) fn ranges(space: &Space) -> String {
    let range = |axis: &Axis| {
        let name = match axis.interval.is_some() || axis.unit.is_some() {
            true if space.axes.len() > MOST_LISTED => format!("each {}", axis.parameter.name()),
            _ => axis.name(),
        };
        format!("{name} from {} to {}", axis.low, axis.high)
    };
    let mut ranges: Vec<String> = space.axes.iter().map(range).collect();
    ranges.dedup();
    listed(&ranges)
}

/// Which days did what.
pub(crate) fn days_used(calendar: &Calendar, responses: &[Response<'_>]) -> String {
    if calendar.is_exact() {
        return "Nothing here is random, so the gains have no sampling error.".into();
    }
    let most = |count: fn(&Response<'_>) -> u64| responses.iter().map(count).max().unwrap_or(0);
    let chosen = match most(|response| response.answer.analysis.as_ref().map_or(0, |it| it.selection_days)) {
        0 => String::new(),
        days => format!(", chosen on up to {}", counted(days, "other")),
    };
    let scored = most(|response| response.answer.gain.count);
    let up_to = if responses.iter().any(|response| response.answer.gain.count < scored) { "up to " } else { "" };
    format!(
        "Bids were found on {}{chosen} and scored on {up_to}{} more.",
        counted(calendar.search.count, "day"),
        grouped(scored as f64, 0)
    )
}

pub(crate) const OVERLAP: &str = "The load samples are too few to keep searched and scored days apart, which flatters \
                                  the gain. Use fewer --days, or add demand.noise.";

/// The warning about candidates with which the market could not be cleared.
pub(crate) fn failures(response: &Response<'_>) -> Option<String> {
    let analysis = response.answer.analysis.as_ref()?;
    let (count, first) = (counted(analysis.failures as u64, "bid"), analysis.first_failure.as_ref()?);
    Some(format!(
        "The market could not be cleared with {count} of {}, which the search left out. The first: {first}.",
        response.agent
    ))
}
