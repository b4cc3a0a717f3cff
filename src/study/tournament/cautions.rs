//! What to know before relying on a tournament's figures.

use super::design::REPLY_ROUNDS;
use super::learners::{CONVERGED_SHARE, LearnerScore};
use super::plan::TournamentPlan;
use super::settled::RuleResult;
use super::tally::MarketMeans;
use crate::study::game::beats;
use crate::study::words::{counted, listed};

/// A learner is warned of where, in some seat, more than this share of its days or matches is at fault.
const WARNING_SHARE: f64 = 0.5;
/// A gain above this share of what consumers bear under truthful play calls for an explanation.
const OUTSIZED_SHARE: f64 = 0.25;

pub(super) fn warnings(plan: &TournamentPlan, results: &[RuleResult<'_>]) -> Vec<String> {
    let mut warnings = design(plan);
    warnings.extend(slack(results, "demand went unserved", "shortage_mwh", |market| market.shortage_mwh));
    warnings.extend(slack(results, "surplus was spilled", "surplus_mwh", |market| market.surplus_mwh));
    warnings.extend(results.iter().filter_map(|result| outsized(plan, result)));
    warnings.extend((0..plan.entrants.len()).flat_map(|entrant| learner(plan, results, entrant)));
    warnings.extend(results.iter().flat_map(unsettled));
    warnings
}

fn design(plan: &TournamentPlan) -> Vec<String> {
    let mut warnings = Vec::new();
    if plan.is_random && plan.repetitions() == 1 {
        warnings.push("one repetition gives no confidence intervals. Use --repetitions 5 or more.".into());
    }
    if plan.sampled_rivals.is_some_and(|sets| sets < plan.entrants.len()) {
        warnings.push(
            "the sample has fewer sets of rivals than entrants, so it is only roughly balanced, and its intervals \
             can miss a rare lineup with a large gain. Raise --budget."
                .into(),
        );
    }
    let first_searched = plan.demand_samples.saturating_sub(plan.searched_samples);
    let searched = (plan.warm_up..plan.last_day()).filter(|day| day % plan.demand_samples >= first_searched).count();
    if searched > 0 {
        warnings.push(format!(
            "best-response searched on the very demand of {searched} of the {}, which flatters it. \
             Keep --warm-up and --days within the first {}, or set demand.noise.",
            counted(plan.days, "scored day"),
            counted(first_searched, "demand sample")
        ));
    }
    warnings
}

/// Warns of shortage or surplus, whose penalty prices can swamp every other gain.
fn slack(results: &[RuleResult<'_>], what: &str, column: &str, mwh: fn(&MarketMeans) -> f64) -> Option<String> {
    let under_rule = |result: &RuleResult<'_>| {
        let scores = &result.scores;
        let count = scores.matches.values().filter(|score| mwh(&score.market()) > 0.0).count();
        let plays = result.plays().filter(|play| mwh(&play.market()) > 0.0);
        let plays: Vec<String> = plays.map(|play| play.name.into()).collect();
        let among = if plays.is_empty() { String::new() } else { format!(" ({} play too)", listed(&plays)) };
        let all = counted(scores.matches.len() as u64, "lineup");
        (count > 0 || !plays.is_empty()).then(|| format!("{count} of {all} under {}{among}", scores.rule))
    };
    let cases: Vec<String> = results.iter().filter_map(under_rule).collect();
    let advice = format!("Its penalty price can swamp other gains. See {column} in matches.csv.");
    (!cases.is_empty()).then(|| format!("{what} in {}. {advice}", listed(&cases)))
}

/// A winner's gain that is out of proportion to the market, and that shortage does not explain.
fn outsized(plan: &TournamentPlan, RuleResult { scores, .. }: &RuleResult<'_>) -> Option<String> {
    let entrant = scores.leaderboard().first()?.entrant;
    let seats = plan.seats.iter().zip(&scores.seats[entrant]);
    let (seat, score) = seats.max_by(|a, b| a.1.gain.mean.total_cmp(&b.1.gain.mean))?;
    let consumer_cost = scores.all_truthful().market().consumer_cost;
    let gain_without_shortage = score.gain.mean - score.gain_on_shortage_days.mean;
    (consumer_cost > 0.0 && gain_without_shortage > OUTSIZED_SHARE * consumer_cost).then(|| {
        format!(
            "as {seat} under {}, {} gains {:.0}% of what consumers bear on a truthful day. Before you cite that, let \
             `truebid respond` show where this agent's gain comes from, and whether a monitor would see it.",
            scores.rule,
            plan.name(entrant),
            100.0 * score.gain.mean / consumer_cost
        )
    })
}

/// Names the worst seat and rule for each fault.
fn learner(plan: &TournamentPlan, results: &[RuleResult<'_>], entrant: usize) -> impl Iterator<Item = String> {
    let name = plan.name(entrant);
    let worst = |fault: fn(&LearnerScore) -> f64| {
        let cases = results.iter().flat_map(|RuleResult { scores, .. }| {
            plan.seats.iter().zip(&scores.seats[entrant]).map(|(seat, score)| (scores.rule, seat, &score.learner))
        });
        let at_fault = cases.filter(|(.., learner)| learner.converged.count > 0 && fault(learner) > WARNING_SHARE);
        let (rule, seat, learner) = at_fault.min_by(|a, b| fault(b.2).total_cmp(&fault(a.2)))?;
        Some((format!("{:.0}%", 100.0 * fault(learner)), format!("as {seat} under {rule}"), learner))
    };
    let on_edge = worst(|learner| learner.on_edge.mean).map(|(share, place, learner)| {
        format!(
            "{name} bid on the edge of its grid on {share} of its scored days {place}, mostly at {}. A wider grid \
             may gain more: list one in an agent file. See learners.csv.",
            learner.main_edge().unwrap_or_default()
        )
    });
    let unconverged = worst(|learner| 1.0 - learner.converged.mean).map(|(share, place, _)| {
        format!(
            "{name} had not converged in {share} of its matches {place}: no one bid, nor one profit, made up {:.0}% of \
             the scored days. Raise --warm-up. See learners.csv.",
            100.0 * CONVERGED_SHARE
        )
    });
    on_edge.into_iter().chain(unconverged).chain(losing_learner(plan, results, entrant))
}

/// A learner can converge on a bad bid, which it first tried on good days.
fn losing_learner(plan: &TournamentPlan, results: &[RuleResult<'_>], entrant: usize) -> Option<String> {
    let loses = |RuleResult { scores, .. }: &&RuleResult<'_>| {
        let learns = scores.seats[entrant].iter().any(|seat| seat.learner.converged.count > 0);
        let gain = scores.estimate(entrant, scores.gains[entrant].iter().copied().collect());
        learns && gain.high().is_some_and(|high| beats(scores.profit_size(), scores.profit_size() + high))
    };
    let rules: Vec<String> = results.iter().filter(loses).map(|result| result.scores.rule.to_string()).collect();
    (!rules.is_empty()).then(|| {
        format!(
            "{} earns clearly less than truthful bidding under {}. If the truth is on its grid, it has not \
             learned: raise --warm-up, or list a smaller grid in an agent file.",
            plan.name(entrant),
            listed(&rules)
        )
    })
}

fn unsettled(RuleResult { scores, settled, .. }: &RuleResult<'_>) -> Option<String> {
    let rule = scores.rule;
    if settled.is_none() {
        return Some(format!(
            "under {rule}, alpha-rank did not converge, so it and the settled play are left out. \
             Use fewer seats or entrants."
        ));
    }
    let moving = scores.paths.iter().filter(|path| !path.is_at_rest).count();
    (moving > 0).then(|| {
        format!(
            "under {rule}, best replies had not come to rest after {REPLY_ROUNDS} rounds in {moving} of {}. \
             The scoreboard counts where they stopped, which need not be an equilibrium.",
            counted(scores.paths.len() as u64, "repetition")
        )
    })
}
