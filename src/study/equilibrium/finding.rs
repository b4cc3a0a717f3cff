//! Where play ended, in plain words. Only convergence is called an equilibrium.

use super::plan::EquilibriumPlan;
use super::tally::{Ending, GameResult, exploitability};
use crate::study::respond::{Stance, View, brief};
use crate::study::words::{Precision, counted, listed};
use crate::study::{Conclusion, Summary};

pub(super) fn conclusion(plan: &EquilibriumPlan, mut games: Vec<(View, GameResult)>) -> Conclusion {
    games.sort_by_key(|(view, _)| view.stance == Stance::PriceMaker);
    // The headline is about price-makers where there are any, as theirs is the market that would really come about.
    let mut by_stance: Vec<&[(View, GameResult)]> = games.chunk_by(|a, b| a.0.stance == b.0.stance).collect();
    let main = by_stance.pop().unwrap_or_default();
    let rules: Vec<_> = main.iter().map(|(view, game)| (view.rule, game.added_shortage_mwh() > 0.0)).collect();
    let caveat = plan.shortage.as_ref().and_then(|price| price.caveat(&rules));
    let headline: Vec<String> = outcomes(main).into_iter().chain(caveat).collect();
    let mut details: Vec<String> = by_stance.into_iter().filter_map(outcomes).collect();
    details.extend(undercutting(plan, &games));
    details.push(method(plan, &games));
    Conclusion {
        headline: headline.join(" "),
        tables: vec![overview(&games), last_bids(plan, &games)],
        details,
        warnings: on_bounds(plan, &games).into_iter().collect(),
        ..Conclusion::default()
    }
}

/// A sentence about the games of one stance. Rules that end alike share a clause.
fn outcomes(games: &[(View, GameResult)]) -> Option<String> {
    let mut rules = indexmap::IndexMap::<&str, Vec<String>>::new();
    games.iter().for_each(|(view, game)| rules.entry(outcome(game)).or_default().push(view.rule.to_string()));
    let clauses: Vec<String> =
        rules.iter().map(|(outcome, rules)| format!("{outcome} under {}", listed(rules))).collect();
    Some(format!("Among {}s, play {}.", games.first()?.0.stance.name(), clauses.join(", but ")))
}

fn outcome(game: &GameResult) -> &'static str {
    match game.ending {
        Ending::Converged if game.positions.iter().all(|position| position.bid.is_truthful()) => {
            "rests at truthful bids"
        }
        Ending::Converged if game.rounds == 0 => "rests at the scenario's bids",
        Ending::Converged => "reaches an equilibrium with lies",
        Ending::Cycle(_) => "goes round a cycle",
        Ending::Undercutting(_) => "turns to undercutting by tiny steps",
        Ending::BudgetSpent => "is still moving at the last round",
    }
}

/// One cell for each amount, all to one precision.
fn column(amounts: impl Iterator<Item = Option<f64>>) -> Vec<String> {
    let amounts: Vec<Option<f64>> = amounts.collect();
    let precision = Precision::of(amounts.iter().flatten().copied(), []);
    amounts.iter().map(|amount| amount.map_or(String::new(), |amount| precision.show(amount))).collect()
}

fn summary(title: &str, views: impl Iterator<Item = View>, columns: &[(&str, Vec<String>)]) -> Summary {
    let row = |(at, view): (usize, View)| {
        let cells = columns.iter().map(|(_, cells)| cells[at].clone());
        [view.stance.name().into(), view.rule.to_string()].into_iter().chain(cells).collect()
    };
    let header = ["stance", "rule"].into_iter().chain(columns.iter().map(|(name, _)| *name));
    Summary {
        title: title.into(),
        header: header.map(String::from).collect(),
        rows: views.enumerate().map(row).collect(),
    }
}

fn overview(games: &[(View, GameResult)]) -> Summary {
    let results = || games.iter().map(|(_, game)| game);
    let mut columns = vec![
        ("outcome", results().map(|game| game.ending.name().replace('-', " ")).collect()),
        ("rounds", results().map(|game| game.rounds.to_string()).collect()),
        ("open gain", column(results().map(|game| Some(exploitability(&game.positions))))),
        ("consumers", column(results().map(|game| Some(game.market.consumer_cost? - game.truthful.consumer_cost?)))),
        ("production", column(results().map(|game| Some(game.market.production_cost - game.truthful.production_cost)))),
    ];
    if results().any(|game| game.added_shortage_mwh() > 0.0) {
        columns.push(("shortage MWh", column(results().map(|game| Some(game.added_shortage_mwh())))));
    }
    let title = "The last round, in $ per day: the largest gain still open, and costs above truthful play";
    summary(title, games.iter().map(|(view, _)| *view), &columns)
}

fn last_bids(plan: &EquilibriumPlan, games: &[(View, GameResult)]) -> Summary {
    let positions = || games.iter().flat_map(|(_, game)| &game.positions);
    let columns = [
        ("agent", games.iter().flat_map(|_| &plan.players).map(|player| player.name.clone()).collect()),
        ("profit", column(positions().map(|position| Some(position.profit)))),
        ("open gain", column(positions().map(|position| Some(position.open_gain)))),
        ("bid", positions().map(|position| brief(&position.bid)).collect()),
    ];
    summary("The last bids", games.iter().flat_map(|(view, _)| plan.players.iter().map(|_| *view)), &columns)
}

fn undercutting(plan: &EquilibriumPlan, games: &[(View, GameResult)]) -> Option<String> {
    let war = |(view, game): &(View, GameResult)| {
        let Ending::Undercutting(players) = &game.ending else { return None };
        let names: Vec<String> = players.iter().map(|&player| plan.players[player].name.clone()).collect();
        Some(format!("{} among {}s under {}", listed(&names), view.stance.name(), view.rule))
    };
    let wars: Vec<String> = games.iter().filter_map(war).collect();
    (!wars.is_empty()).then(|| {
        format!(
            "Play was stopped where offers only creep past each other ({}). The figures there are one moment of a \
             price war. To play it out, search in steps, as in --search adder=0..20:1, with more --rounds.",
            wars.join("; ")
        )
    })
}

fn method(plan: &EquilibriumPlan, games: &[(View, GameResult)]) -> String {
    let budget = plan.players.iter().map(|player| player.space.most_bids(player.budget)).max().unwrap_or(0);
    let mut text = format!(
        "Play has converged when no agent's search, of up to {}, finds a gain above {}. A search can miss a lie.",
        counted(budget as u64, "bid"),
        plan.tolerance
    );
    if !plan.is_exact {
        text += &format!(
            " Profits are means over the {} that the searches saw, so bids may be fitted to those days.",
            counted(plan.days.count, "day")
        );
    }
    if games.iter().any(|(_, game)| game.ending == Ending::BudgetSpent) {
        text += &format!(" Where play is still moving, raise --rounds from {}.", plan.rounds);
    }
    text
}

fn on_bounds(plan: &EquilibriumPlan, games: &[(View, GameResult)]) -> Option<String> {
    let is_held = |at: &usize| {
        games.iter().any(|(_, game)| !plan.players[*at].space.bounds_met(&game.positions[*at].bid).is_empty())
    };
    let names: Vec<String> = (0..plan.players.len()).filter(is_held).map(|at| plan.players[at].name.clone()).collect();
    (!names.is_empty()).then(|| {
        format!("a search bound holds back the last bid of {}. A wider --search may change the result.", listed(&names))
    })
}
