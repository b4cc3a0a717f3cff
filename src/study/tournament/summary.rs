//! The tournament's findings in plain words.

use super::cautions::warnings;
use super::differences::Comparison;
use super::estimate::{Estimate, IntervalBasis};
use super::plan::{TRUTHFUL, TournamentLog, TournamentPlan};
use super::scores::{RankedEntrant, Scores};
use super::settled::RuleResult;
use crate::study::words::{Precision, counted, grouped, listed};
use crate::study::{Conclusion, Sample, Summary};

/// A smaller sum, in $ a day, is none.
const HALF_CENT: f64 = 0.005;

pub(super) fn conclusion(plan: &TournamentPlan, results: &[RuleResult<'_>]) -> Conclusion {
    let mut winners: Vec<String> = results.iter().map(|result| winner(&result.scores)).collect();
    let mut headline = cheapest_rule(plan, results).unwrap_or_else(|| std::mem::take(&mut winners).join(" "));
    let rules: Vec<_> = results.iter().map(|result| (result.scores.rule, rests_on_shortage(result))).collect();
    if let Some(caveat) = plan.shortage.caveat(&rules) {
        headline = format!("{headline} {caveat}");
    }
    let mut tables: Vec<Summary> = results.iter().map(|result| leaderboard(&result.scores)).collect();
    if plan.has_consumer_cost() {
        tables.push(scoreboard(plan, results));
        tables.extend(results[1..].iter().map(|result| differences(result, &results[0])));
    }
    let paragraph = |(at, result): (usize, &RuleResult<'_>)| {
        let sentences = winners.get(at).cloned().into_iter().chain([regret(&result.scores)]).chain(settled(result));
        sentences.collect::<Vec<_>>().join(" ")
    };
    Conclusion {
        headline,
        tables,
        details: results.iter().enumerate().map(paragraph).chain([method(plan)]).collect(),
        warnings: warnings(plan, results),
        ..Conclusion::default()
    }
}

/// The precision of a column of estimates.
fn precision<'a>(estimates: impl Iterator<Item = &'a Estimate> + Clone) -> Precision {
    let is_uncertain = |estimate: &&Estimate| estimate.basis == IntervalBasis::Repetitions;
    // One figure that is known exactly keeps the digits of all.
    let all_uncertain = estimates.clone().all(|estimate| is_uncertain(&estimate) || estimate.value.abs() < HALF_CENT);
    let margins = estimates.clone().filter(is_uncertain).filter_map(|estimate| estimate.margin);
    Precision::of(estimates.map(|estimate| estimate.value), margins.filter(|_| all_uncertain))
}

/// Its size in a sentence, as in `$1,200 ± 300`.
fn dollars_and_margin(estimate: Estimate) -> String {
    let precision = precision([estimate].iter());
    let margin = estimate.margin.filter(|_| estimate.basis == IntervalBasis::Repetitions);
    let margin = margin.map_or(String::new(), |margin| format!(" ± {}", precision.show(margin)));
    format!("${}{margin}", precision.show(estimate.value.abs()))
}

fn interval(estimate: &Estimate, precision: Precision) -> String {
    match (estimate.basis, estimate.low().zip(estimate.high())) {
        (IntervalBasis::Repetitions, Some((low, high))) => {
            format!("{} to {}", precision.show(low), precision.show(high))
        }
        (IntervalBasis::Exact, _) => "exact".into(),
        (IntervalBasis::NoSpread, _) => "no spread seen".into(),
        _ => "unknown".into(),
    }
}

/// The rule that costs consumers least where play settles, against the next. Absent without two to compare.
fn cheapest_rule(plan: &TournamentPlan, results: &[RuleResult<'_>]) -> Option<String> {
    let costs = results.iter().filter_map(|result| Some((result, result.settled.as_ref()?.market().consumer_cost)));
    let mut costs: Vec<_> = costs.filter(|_| plan.has_consumer_cost()).collect();
    costs.sort_by(|a, b| (100.0 * a.1).round().total_cmp(&(100.0 * b.1).round()));
    let [(cheapest, _), (next, cost), ..] = costs[..] else { return None };
    let saving = Comparison::SettledConsumerCost.difference(next, cheapest)?;
    let cheapest = cheapest.scores.rule;
    let next = next.scores.rule;
    let among = if costs.len() > 2 { ", the two cheapest rules" } else { "" };
    let amount = dollars_and_margin(saving);
    let share = if cost > saving.value { format!(" ({}%)", percent(saving.value / cost)) } else { String::new() };
    Some(if saving.value < HALF_CENT {
        format!("Where play settles, consumers bear the same under {cheapest} and {next}{among}.")
    } else if saving.could_be_zero() {
        format!(
            "Where play settles, consumers' cost does not clearly differ between {cheapest} and {next}{among}: \
             it is {amount} a day lower under {cheapest}."
        )
    } else {
        format!(
            "Where play settles, consumers bear {amount} a day{share} less under {cheapest} than under {next}{among}."
        )
    })
}

/// To two digits.
fn percent(share: f64) -> String {
    grouped(100.0 * share, (-1.0 - share.log10().floor()).clamp(0.0, 4.0) as usize)
}

/// Whether most of the winner's gain, or of what settled play costs consumers, falls on days with a shortage.
fn rests_on_shortage(result: &RuleResult<'_>) -> bool {
    let is_most = |part: f64, whole: f64| whole.abs() > HALF_CENT && part / whole > 0.5;
    let winner = &result.scores.leaderboard()[0];
    let truthful = result.truthful.market().consumer_cost;
    let mut markets = result.settled.iter().map(|play| play.market());
    is_most(winner.gain_on_shortage_days, winner.gain.value)
        || markets.any(|market| is_most(market.excess_on_shortage_days, market.consumer_cost - truthful))
}

fn winner(scores: &Scores<'_>) -> String {
    let Scores { plan, rule, .. } = *scores;
    let board = scores.leaderboard();
    let (leaders, others) = board.split_at(board.partition_point(|line| line.rank == 1));
    let first = &leaders[0];
    if first.entrant == TRUTHFUL {
        let pays_somewhere = (0..plan.seats.len()).any(|seat| scores.best_reply(seat).0 != TRUTHFUL);
        let caveat = if pays_somewhere { " on average, though a lie pays in some seat" } else { "" };
        return format!("Under {rule}, no entrant beats truthful bidding{caveat}.");
    }
    let names: Vec<String> = leaders.iter().map(|leader| plan.name(leader.entrant).into()).collect();
    let verb = if names.len() == 1 { "wins, earning" } else { "tie for the win, earning" };
    let is_close = |other: &&RankedEntrant| {
        let leads = scores.gains[first.entrant].iter().zip(&scores.gains[other.entrant]).map(|(a, b)| a - b);
        leads.collect::<Sample>().interval().is_some_and(|(low, _)| low <= 0.0)
    };
    let close: Vec<String> = others.iter().filter(is_close).map(|other| plan.name(other.entrant).into()).collect();
    let doubt = match close.len() {
        0 => String::new(),
        1..=3 => format!(" (its lead over {} could be chance)", listed(&close)),
        many => format!(" (its lead over {many} others could be chance)"),
    };
    let gain = dollars_and_margin(first.gain);
    format!("Under {rule}, {} {verb} {gain} a day more than truthful bidding{doubt}.", listed(&names))
}

fn leaderboard(scores: &Scores<'_>) -> Summary {
    let board = scores.leaderboard();
    let precision = precision(board.iter().map(|line| &line.gain));
    let row = |RankedEntrant { rank, entrant, gain, gain_alone, .. }: &RankedEntrant| {
        let name = scores.plan.name(*entrant).into();
        vec![rank.to_string(), name, precision.show(gain.value), interval(gain, precision), precision.show(*gain_alone)]
    };
    Summary {
        title: format!("Under {}: gain over truthful play in the same seat, in $ per day", scores.rule),
        header: ["rank", "entrant", "gain", "95% interval", "against truthful rivals"].map(String::from).into(),
        rows: board.iter().map(row).collect(),
    }
}

fn scoreboard(plan: &TournamentPlan, results: &[RuleResult<'_>]) -> Summary {
    let plays: Vec<_> = results.iter().flat_map(|result| result.plays().map(move |play| (result, play))).collect();
    let costs: Vec<Estimate> = plays.iter().map(|(_, play)| play.consumer_cost().estimate(plan)).collect();
    let excesses: Vec<Estimate> =
        plays.iter().map(|(result, play)| result.excess_consumer_cost(play).estimate(plan)).collect();
    let wastes: Vec<Estimate> = plays.iter().map(|(result, play)| result.excess_cost(play).estimate(plan)).collect();
    let cells = |column: &[Estimate]| {
        let precision = precision(column.iter());
        let cell = |estimate: &Estimate| match estimate.margin.filter(|_| estimate.basis == IntervalBasis::Repetitions)
        {
            Some(margin) => format!("{} ± {}", precision.show(estimate.value), precision.show(margin)),
            None => precision.show(estimate.value),
        };
        column.iter().map(cell).collect::<Vec<_>>()
    };
    let columns = [&costs, &excesses, &wastes].map(|column| cells(column));
    let shortages = Precision::of(plays.iter().map(|(_, play)| play.market().shortage_mwh), []);
    let mut rows = Vec::new();
    for (at, (result, play)) in plays.iter().enumerate() {
        let mut row = vec![result.scores.rule.to_string(), play.name.into()];
        row.extend(columns.iter().map(|column| column[at].clone()));
        row.push(shortages.show(play.market().shortage_mwh));
        rows.push(row);
    }
    let header = ["rule", "play", "consumers bear", "above truthful", "extra production cost", "shortage MWh"];
    let margins = if plan.repetitions() > 1 { ", with 95% margins" } else { "" };
    Summary { title: format!("The market, in $ per day{margins}"), header: header.map(String::from).into(), rows }
}

fn differences(result: &RuleResult<'_>, baseline: &RuleResult<'_>) -> Summary {
    let plan = result.scores.plan;
    let label = |measure: Comparison| match measure {
        Comparison::TruthfulConsumerCost => "consumers bear, truthful play".into(),
        Comparison::SettledConsumerCost => "consumers bear, settled play".into(),
        Comparison::ExcessConsumerCost => "consumers bear, settled above truthful".into(),
        Comparison::ExcessProductionCost => "extra production cost".into(),
        Comparison::Gain(entrant) => format!("gain of {}", plan.name(entrant)),
    };
    let measured = Comparison::all(plan.entrants.len()).filter_map(|it| Some((it, it.difference(result, baseline)?)));
    let lines: Vec<(Comparison, Estimate)> = measured.collect();
    let precision = precision(lines.iter().map(|(_, difference)| difference));
    let row = |(measure, difference): &(Comparison, Estimate)| {
        vec![label(*measure), precision.show(difference.value), interval(difference, precision)]
    };
    Summary {
        title: format!("{} minus {}, paired on the same days, in $ per day", result.scores.rule, baseline.scores.rule),
        header: ["measure", "difference", "95% interval"].map(String::from).into(),
        rows: lines.iter().map(row).collect(),
    }
}

fn regret(scores: &Scores<'_>) -> String {
    let plan = scores.plan;
    let replies = plan.seats.iter().enumerate().map(|(at, seat)| (seat, scores.best_reply(at)));
    let lies = replies.filter(|(_, (entrant, _))| *entrant != TRUTHFUL);
    match lies.max_by(|(_, (_, a)), (_, (_, b))| a.value.total_cmp(&b.value)) {
        None => "All-truthful play is an equilibrium among these entrants.".into(),
        Some((seat, (entrant, gain))) => format!(
            "Against truthful rivals {seat} gains most, {} a day, by switching to {}.",
            dollars_and_margin(gain),
            plan.name(entrant)
        ),
    }
}

fn settled(RuleResult { scores, game, lineups, .. }: &RuleResult<'_>) -> Option<String> {
    let top = lineups.first()?;
    let lineup = scores.plan.describe(&top.seating);
    let mut share = format!("{}%", grouped(100.0 * top.share.value, 0));
    let is_unsure = top.share.basis == IntervalBasis::Repetitions && top.share.margin > Some(0.005);
    if let Some((low, high)) = top.share.low().zip(top.share.high()).filter(|_| is_unsure) {
        share += &format!(", 95% interval {:.0} to {:.0}%", 100.0 * low.max(0.0), 100.0 * high.min(1.0));
    }
    let verb = match game {
        None => "Best replies lead to",
        Some(_) if lineups.iter().all(|lineup| lineup.is_at_rest) => "Play settles on",
        Some(_) => "Play keeps moving among",
    };
    Some(match lineups.len() {
        1 if is_unsure => format!("{verb} {lineup}, though a near tie could fall the other way."),
        1 => format!("{verb} {lineup}."),
        many => format!("{verb} {}. The likeliest is {lineup} ({share}).", counted(many as u64, "lineup")),
    })
}

fn method(plan: &TournamentPlan) -> String {
    let entrants = counted(plan.entrants.len() as u64, "entrant");
    let seats = listed(&plan.seats);
    let design = match plan.sampled_rivals {
        None => format!("all {} lineups", grouped(plan.matches[0] as f64, 0)),
        Some(count) => format!(
            "a sample, as the full table is too large for --budget: {} of rivals per seat and repetition",
            counted(count as u64, "set")
        ),
    };
    let mut text = format!("{entrants} took turns as {seats}, in {design}. Each match scored ");
    text += &counted(plan.days, "day");
    if plan.warm_up > 0 {
        text += &format!(", after {} of warm-up for strategies that remember", counted(plan.warm_up, "day"));
    }
    text += &match plan.is_random {
        true => format!(", in {}.", counted(plan.repetitions() as u64, "independent repetition")),
        false => ". Nothing is random, so it was played once and the gains are exact for those days.".into(),
    };
    if plan.days < plan.demand_samples {
        let days = plan.days;
        let samples = plan.demand_samples;
        text += &format!(" The scores cover {days} of the {samples} demand samples.");
    }
    if plan.log == TournamentLog::Seats {
        text += " days.csv holds the seated agents; `--log agents` adds the others.";
    }
    text
}
