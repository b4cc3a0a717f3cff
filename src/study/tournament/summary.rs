//! The tournament's findings in plain words.

use super::design::WALK_ROUNDS;
use super::plan::{TRUTHFUL, TournamentLog, TournamentPlan};
use super::play::MarketMeans;
use super::scores::{Basis, Scores, Standing};
use super::settling::Settling;
use crate::study::words::{amount, counted, dollars, grouped, listed};
use crate::study::{Conclusion, Sample, Summary};

type Finding<'a> = (Scores<'a>, Settling);

pub(super) fn conclusion(plan: &TournamentPlan, findings: &[Finding<'_>]) -> Conclusion {
    let verdict = |(scores, settling): &Finding<'_>| format!("{}{}", winner(scores), cost(scores, settling));
    let stability = |(scores, settling): &Finding<'_>| format!("{}{}", regret(scores), settled(scores, settling));
    Conclusion {
        headline: findings.iter().map(verdict).collect::<Vec<_>>().join(" "),
        tables: findings.iter().map(|(scores, _)| leaderboard(scores)).chain([scoreboard(findings)]).collect(),
        details: findings.iter().map(stability).chain([method(plan)]).collect(),
        warnings: warnings(plan, findings),
        ..Conclusion::default()
    }
}

fn winner(scores: &Scores<'_>) -> String {
    let (plan, rule, standings) = (scores.plan, scores.rule, scores.leaderboard());
    let (leaders, others) = standings.split_at(standings.partition_point(|standing| standing.rank == 1));
    let first = &leaders[0];
    if first.entrant == TRUTHFUL {
        let seats = 0..plan.seats.len();
        let pays_somewhere = seats.into_iter().any(|seat| scores.best_reply(seat).0 != TRUTHFUL);
        let caveat = if pays_somewhere { " on average, though a lie pays in some seat" } else { "" };
        return format!("Under {rule}, no entrant beats truthful bidding{caveat}.");
    }
    let names: Vec<String> = leaders.iter().map(|leader| plan.name(leader.entrant).into()).collect();
    let verb = if names.len() == 1 { "wins, earning" } else { "tie for the win, earning" };
    let is_close = |other: &&Standing| {
        let leads = scores.gains[first.entrant].iter().zip(&scores.gains[other.entrant]).map(|(a, b)| a - b);
        leads.collect::<Sample>().interval().is_some_and(|(low, _)| low <= 0.0)
    };
    let close: Vec<String> = others.iter().filter(is_close).map(|other| plan.name(other.entrant).into()).collect();
    let doubt = match close.len() {
        0 => String::new(),
        1..=3 => format!(" (its lead over {} could be chance)", listed(&close)),
        many => format!(" (its lead over {many} others could be chance)"),
    };
    let gain = dollars(first.gain.mean);
    format!("Under {rule}, {} {verb} {gain} a day more than truthful bidding{doubt}.", listed(&names))
}

fn cost(scores: &Scores<'_>, settling: &Settling) -> String {
    let Some(settled) = settling.market else { return String::new() };
    let truthful = scores.truthful_market().consumer_payment;
    let extra = settled.consumer_payment - truthful;
    if extra.abs() < 0.005 {
        return " Where play settles, consumers pay the same as under truthful play.".into();
    }
    let share =
        if truthful > 0.005 { format!(" ({}%)", grouped(100.0 * extra.abs() / truthful, 1)) } else { "".into() };
    let direction = if extra > 0.0 { "more" } else { "less" };
    format!(" Where play settles, consumers pay {}{share} a day {direction}.", dollars(extra.abs()))
}

fn leaderboard(scores: &Scores<'_>) -> Summary {
    let row = |Standing { rank, entrant, gain, gain_alone, .. }: Standing| {
        let interval = match scores.interval(entrant, gain) {
            (Some((low, high)), Basis::Repetitions) => format!("{} to {}", amount(low), amount(high)),
            (_, Basis::Exact) => "exact".into(),
            (_, Basis::NoSpread) => "no spread seen".into(),
            _ => "unknown".into(),
        };
        vec![rank.to_string(), scores.plan.name(entrant).into(), amount(gain.mean), interval, amount(gain_alone)]
    };
    Summary {
        title: format!("Under {}: gain over truthful play in the same seat, in $ per day", scores.rule),
        header: ["rank", "entrant", "gain", "95% interval", "against truthful rivals"].map(String::from).into(),
        rows: scores.leaderboard().into_iter().map(row).collect(),
    }
}

fn scoreboard(findings: &[Finding<'_>]) -> Summary {
    let mut rows = Vec::new();
    for (scores, settling) in findings {
        let least = scores.truthful_market().production_cost;
        for (play, market) in settling.scoreboard(scores) {
            let numbers = [market.consumer_payment, market.production_cost - least, market.uplift, market.shortage_mwh];
            rows.push([scores.rule.to_string(), play.into()].into_iter().chain(numbers.map(amount)).collect());
        }
    }
    let header = ["rule", "play", "consumers pay", "extra production cost", "uplift", "shortage MWh"];
    Summary { title: "The rules, in $ per day".into(), header: header.map(String::from).into(), rows }
}

fn regret(scores: &Scores<'_>) -> String {
    let (plan, rule) = (scores.plan, scores.rule);
    let replies = plan.seats.iter().enumerate().map(|(at, seat)| (seat, scores.best_reply(at)));
    let lies = replies.filter(|(_, (entrant, _))| *entrant != TRUTHFUL);
    match lies.max_by(|(_, (_, a)), (_, (_, b))| a.mean.total_cmp(&b.mean)) {
        None => format!("Under {rule}, all-truthful play is an equilibrium among these entrants."),
        Some((seat, (entrant, gain))) => format!(
            "Under {rule}, all-truthful play leaves a regret of {} a day, which {seat} gains by switching to {}.",
            dollars(gain.mean),
            plan.name(entrant)
        ),
    }
}

fn settled(scores: &Scores<'_>, settling: &Settling) -> String {
    let equilibria = settling.game.as_ref().map_or(String::new(), |game| match game.pure_equilibria().len() {
        0 => " The table has no pure equilibrium.".into(),
        1 => " The table has one pure equilibrium.".into(),
        many => format!(" The table has {} pure equilibria.", grouped(many as f64, 0)),
    });
    let Some(top) = settling.places.first() else { return equilibria };
    let (lineup, share) = (scores.plan.describe(&top.seating), grouped(100.0 * top.share, 1));
    let count = counted(settling.places.len() as u64, "lineup");
    let is_at_rest = settling.places.iter().all(|place| place.is_at_rest);
    let place = match (&settling.game, settling.places.len()) {
        (None, 1) => format!("Best replies lead to {lineup}"),
        (None, _) => format!("Best replies lead to {count}. In {share}% of repetitions it is {lineup}"),
        (Some(_), 1) => format!("Play settles on {lineup}"),
        (Some(_), _) => {
            let verb = if is_at_rest { "settles on" } else { "keeps moving among" };
            format!("Play {verb} {count}. The likeliest ({share}%) is {lineup}")
        }
    };
    format!("{equilibria} {place}.")
}

fn method(plan: &TournamentPlan) -> String {
    let (entrants, seats) = (counted(plan.entrants.len() as u64, "entrant"), listed(&plan.seats));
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
        let (days, samples) = (plan.days, plan.demand_samples);
        text += &format!(" The scores cover {days} of the {samples} demand samples.");
    }
    if plan.log == TournamentLog::Seats {
        text += " days.csv holds the seated agents; `--log agents` adds the others.";
    }
    text
}

fn warnings(plan: &TournamentPlan, findings: &[Finding<'_>]) -> Vec<String> {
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
    warnings.extend(slack(findings, "demand went unserved", "shortage_mwh", |market| market.shortage_mwh));
    warnings.extend(slack(findings, "surplus was spilled", "surplus_mwh", |market| market.surplus_mwh));
    for (scores, settling) in findings {
        let (rule, moving) = (scores.rule, scores.walks.iter().filter(|walk| !walk.is_at_rest).count());
        if moving > 0 {
            warnings.push(format!(
                "under {rule}, best replies had not come to rest after {WALK_ROUNDS} rounds in {moving} of {}. \
                 The scoreboard counts where they stopped, which need not be an equilibrium.",
                counted(scores.walks.len() as u64, "repetition")
            ));
        }
        if settling.market.is_none() {
            warnings.push(format!(
                "under {rule}, alpha-rank did not converge, so it and the settled play are left out. \
                 Use fewer seats or entrants."
            ));
        }
    }
    warnings
}

/// Warns of shortage or surplus, whose penalty prices can swamp every other gain.
fn slack(findings: &[Finding<'_>], what: &str, column: &str, mwh: fn(&MarketMeans) -> f64) -> Option<String> {
    let under_rule = |(scores, settling): &Finding<'_>| {
        let count = scores.matches.values().filter(|score| mwh(&score.market()) > 0.0).count();
        let plays = settling.scoreboard(scores).filter(|(_, market)| mwh(market) > 0.0);
        let plays: Vec<String> = plays.map(|(play, _)| play.into()).collect();
        let among = if plays.is_empty() { String::new() } else { format!(" ({} play too)", listed(&plays)) };
        let all = counted(scores.matches.len() as u64, "lineup");
        (count > 0 || !plays.is_empty()).then(|| format!("{count} of {all} under {}{among}", scores.rule))
    };
    let cases: Vec<String> = findings.iter().filter_map(under_rule).collect();
    let advice = format!("Its penalty price can swamp other gains. See {column} in matches.csv.");
    (!cases.is_empty()).then(|| format!("{what} in {}. {advice}", listed(&cases)))
}
