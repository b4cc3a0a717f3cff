//! Where play ended, in plain words. Only convergence is called an equilibrium.

use super::EquilibriumPlan;
use super::plan::End;
use super::rounds::{Ending, exploitability};
use crate::study::respond::{Stance, View, brief};
use crate::study::words::{amount, counted, grouped, listed};
use crate::study::{Conclusion, Summary};

pub(super) fn conclusion(plan: &EquilibriumPlan, ends: &[(View, End)]) -> Conclusion {
    let sentence = |stance: Stance| {
        let in_stance = ends.iter().filter(|(view, _)| view.stance == stance);
        let outcomes: Vec<String> =
            in_stance.map(|(view, end)| format!("{} under {}", outcome(end), view.rule)).collect();
        (!outcomes.is_empty()).then(|| format!("Among {}s, play {}.", stance.name(), listed(&outcomes)))
    };
    Conclusion {
        headline: Stance::BOTH.into_iter().filter_map(sentence).collect::<Vec<_>>().join(" "),
        tables: vec![overview(ends), last_bids(plan, ends)],
        details: vec![method(plan, ends)],
        warnings: ends.iter().flat_map(|(view, end)| warnings(plan, *view, end)).collect(),
        ..Conclusion::default()
    }
}

fn outcome(end: &End) -> String {
    let rounds = counted(end.rounds as u64, "round");
    match end.ending {
        Ending::Converged if end.positions.iter().all(|position| position.bid.is_truthful()) => {
            "rests at truthful bids".into()
        }
        Ending::Converged if end.rounds == 0 => "rests at the scenario's bids".into(),
        Ending::Converged => format!("reaches an equilibrium with lies after {rounds}"),
        Ending::Cycle(length) => format!("goes round a cycle of {}", counted(length as u64, "round")),
        Ending::BudgetSpent => format!("is still moving after {rounds}"),
    }
}

fn summary(title: &str, header: &[&str], rows: impl Iterator<Item = (View, Vec<String>)>) -> Summary {
    let mut rows: Vec<_> = rows.collect();
    rows.sort_by_key(|(view, _)| view.stance == Stance::PriceMaker);
    Summary {
        title: title.into(),
        header: ["stance", "rule"].iter().chain(header).map(ToString::to_string).collect(),
        rows: rows
            .into_iter()
            .map(|(view, cells)| [vec![view.stance.name().into(), view.rule.to_string()], cells].concat())
            .collect(),
    }
}

fn overview(ends: &[(View, End)]) -> Summary {
    let row = |(view, end): &(View, End)| {
        let ending = match end.ending {
            Ending::Converged => "converged",
            Ending::Cycle(_) => "cycle",
            Ending::BudgetSpent => "budget spent",
        };
        let (market, truthful) = (end.market, end.truthful);
        let extras =
            [market.consumer_payment - truthful.consumer_payment, market.production_cost - truthful.production_cost];
        let money = [exploitability(&end.positions)].into_iter().chain(extras).map(amount);
        (*view, [ending.into(), end.rounds.to_string()].into_iter().chain(money).collect())
    };
    let header = ["outcome", "rounds", "exploitability", "extra payment", "extra cost"];
    summary(
        "The last round, in $ per day. Extras are consumers' payment and production cost above truthful play",
        &header,
        ends.iter().map(row),
    )
}

fn last_bids(plan: &EquilibriumPlan, ends: &[(View, End)]) -> Summary {
    let rows = ends.iter().flat_map(|(view, end)| {
        let positions = plan.players.iter().zip(&end.positions);
        positions.map(|(player, at)| {
            (*view, vec![player.name.clone(), amount(at.profit), amount(at.open_gain), brief(&at.bid)])
        })
    });
    summary("The last bids", &["agent", "profit", "open gain", "bid"], rows)
}

fn method(plan: &EquilibriumPlan, ends: &[(View, End)]) -> String {
    let mut text = format!(
        "Play has converged when no agent's search finds a gain above {}. A search can miss a lie.",
        plan.tolerance
    );
    if !plan.is_exact {
        text += &format!(
            " Profits are means over the {} that the searches saw, so bids may be fitted to those days.",
            counted(plan.days.count, "day")
        );
    }
    if ends.iter().any(|(_, end)| end.ending == Ending::BudgetSpent) {
        text += " Where play is still moving, try more --rounds, or a step such as --search adder=0..20:1, which ends undercutting by tiny amounts.";
    }
    text
}

fn warnings(plan: &EquilibriumPlan, view: View, end: &End) -> Vec<String> {
    let place = format!("Among {}s under {}", view.stance.name(), view.rule);
    let players = plan.players.iter().zip(&end.positions);
    let bound: Vec<String> = players
        .filter(|(player, at)| !player.space.bounds_met(&at.bid).is_empty())
        .map(|(player, _)| player.name.clone())
        .collect();
    let shortage = end.market.shortage_mwh - end.truthful.shortage_mwh;
    let on_bound = (!bound.is_empty()).then(|| {
        format!("{place}, a search bound holds back {}. A wider --search would change the result.", listed(&bound))
    });
    let short = (shortage > 1e-6)
        .then(|| format!("{place}, the last bids cause a shortage of {} MWh a day.", grouped(shortage, 2)));
    on_bound.into_iter().chain(short).collect()
}
