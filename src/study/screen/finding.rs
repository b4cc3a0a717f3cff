//! What `screen` found, in plain words.

use super::ranking::{Ranking, Row};
use crate::model::Parameter;
use crate::study::respond::wording::{OVERLAP, brief, caveat, days_used, failures, precision, small_print};
use crate::study::respond::{Calendar, Response, Stance, Verdict};
use crate::study::words::{Precision, counted, grouped, listed};
use crate::study::{Conclusion, Summary};

/// The agents in each view's table, and those named in a sentence. `screen.csv` has them all.
const MOST_ROWS: usize = 8;
const MOST_NAMED: usize = 3;

pub(super) struct Finding<'a> {
    pub rankings: &'a [Ranking<'a>],
    pub calendar: &'a Calendar,
    pub unsearched: &'a [Parameter],
    pub limits_offers: bool,
}

impl<'a> Finding<'a> {
    pub fn conclusion(&self) -> Conclusion {
        let rows = || self.rankings.iter().flat_map(|ranking| &ranking.rows);
        let responses: Vec<Response<'_>> = rows().map(|row| row.response).collect();
        let precision = precision(responses.iter());
        let leader = rows().filter(|row| row.gains()).reduce(|a, b| if b.gain() > 1.001 * a.gain() { b } else { a });

        let mut tables = vec![self.overview(precision)];
        let paying = self.in_order().filter(|ranking| ranking.rows.iter().any(|row| row.gain() > 0.0));
        tables.extend(paying.map(|ranking| self.leaders(ranking)));
        let mut details: Vec<String> = self.rankings.iter().filter_map(against_the_index).collect();
        details.push(format!(
            "Each agent lies alone. {} A search can miss a lie, so finding none is no proof, except where it says proved.",
            days_used(self.calendar, &responses)
        ));
        let failed = self.rankings[0].rows.iter().filter_map(|row| failures(&row.response)).take(MOST_NAMED);
        let mut warnings: Vec<String> = self.in_order().filter_map(resting).chain(failed).collect();
        warnings.extend(self.calendar.overlaps.then(|| OVERLAP.into()));
        Conclusion { headline: self.headline(leader), tables, details, warnings, ..Conclusion::default() }
    }

    /// The price-takers first.
    fn in_order(&self) -> impl Iterator<Item = &'a Ranking<'a>> {
        let rankings = self.rankings;
        Stance::BOTH.into_iter().flat_map(move |stance| rankings.iter().filter(move |it| it.view.stance == stance))
    }

    /// How many gain in the stance of the `leader`, which has the largest clear gain of all.
    fn headline(&self, leader: Option<&Row<'_>>) -> String {
        let agents = counted(self.rankings[0].rows.len() as u64, "agent");
        let Some(leader) = leader else {
            return match self.rankings.iter().all(|ranking| ranking.count(Verdict::Proved) == ranking.rows.len()) {
                true => format!("Of {agents}, none can gain by lying (proved)."),
                false => format!("Of {agents}, none clearly gains by lying.{}", small_print(&[], self.unsearched)),
            };
        };
        let view = leader.response.view;
        let count = |ranking: &Ranking<'_>| match ranking.gainers().count() {
            0 if ranking.count(Verdict::Proved) == ranking.rows.len() => {
                format!("none under {} (proved)", ranking.view.rule)
            }
            0 => format!("none under {}", ranking.view.rule),
            count => format!("{} under {}", grouped(count as f64, 0), ranking.view.rule),
        };
        let counts: Vec<String> = self.rankings.iter().filter(|it| it.view.stance == view.stance).map(count).collect();
        let caveat = caveat(&leader.response, self.limits_offers).map(|caveat| format!("that gain {caveat}"));
        format!(
            "Of {agents} as {}s, the number that gain by lying is {}, led by {} with {} a day under {}.{}",
            view.stance.name(),
            listed(&counts),
            leader.suspect.name,
            leader.response.dollars(leader.gain()),
            view.rule,
            small_print(caveat.as_slice(), self.unsearched)
        )
    }

    fn overview(&self, precision: Precision) -> Summary {
        let row = |ranking: &Ranking<'_>| {
            let proved = ranking.count(Verdict::Proved);
            let unclear = ranking.count(Verdict::Unclear);
            let gaining = ranking.gainers().count();
            let counts = [gaining, unclear, ranking.rows.len() - gaining - unclear - proved, proved];
            let leader = ranking.gainers().next();
            let mut row = vec![ranking.view.stance.name().into(), ranking.view.rule.to_string()];
            row.extend(counts.map(|count| grouped(count as f64, 0)));
            row.push(precision.show(leader.map_or(0.0, Row::gain)));
            row.push(leader.map_or("-".into(), |row| row.suspect.name.clone()));
            row
        };
        let header = ["stance", "rule", "gain", "unclear", "none found", "proved none", "largest $/day", "by"];
        Summary {
            title: "Agents that gain by lying".into(),
            header: header.map(String::from).into(),
            rows: self.in_order().map(row).collect(),
        }
    }

    fn leaders(&self, ranking: &Ranking<'_>) -> Summary {
        let is_sampled = !self.calendar.is_exact();
        let shown: Vec<&Row<'_>> = ranking.rows.iter().filter(|row| row.gain() > 0.0).take(MOST_ROWS).collect();
        let precision = precision(shown.iter().map(|row| &row.response));
        let per_mw = Precision::of(shown.iter().filter_map(|row| row.gain_per_mw()), []);
        let row = |row: &&Row<'_>| {
            let answer = row.response.answer;
            let amount = |value: Option<f64>| value.map_or("-".into(), |value| precision.show(value));
            let mut cells = vec![row.suspect.name.clone(), precision.show(row.gain())];
            cells.extend(is_sampled.then(|| amount(answer.gain.standard_error())));
            cells.extend([
                row.gain_per_mw().map_or("-".into(), |gain| per_mw.show(gain)),
                amount(answer.without_scarcity().map(|harmless| harmless.gain.mean)),
                row.suspect.residual_supply_index.map_or("-".into(), |index| grouped(index, 2)),
                brief(&answer.bid),
            ]);
            cells
        };
        let mut header = vec!["agent", "gain"];
        header.extend(is_sampled.then_some("std. error"));
        header.extend(["per MW", "no scarcity", "RSI", "bid"]);
        Summary {
            title: format!("The largest gains {}, in $ per day", ranking.view),
            header: header.into_iter().map(String::from).collect(),
            rows: shown.iter().map(row).collect(),
        }
    }
}

/// As in "3 agents (A, B and C)".
fn some_of<'a>(rows: impl Iterator<Item = &'a Row<'a>>) -> Option<String> {
    let mut names: Vec<String> = rows.map(|row| row.suspect.name.clone()).collect();
    let count = names.len();
    if count > MOST_NAMED {
        names.splice(MOST_NAMED.., ["others".into()]);
    }
    (count > 0).then(|| format!("{} ({})", counted(count as u64, "agent"), listed(&names)))
}

/// The index is a test of market power, so it is set beside the price-makers.
fn against_the_index(ranking: &Ranking<'_>) -> Option<String> {
    let missed = some_of(ranking.gainers().filter(|row| !row.is_pivotal()));
    let flagged = some_of(ranking.rows.iter().filter(|row| row.is_pivotal() && !row.gains()));
    let faults: Vec<String> = [
        missed.map(|agents| format!("passes {agents} with a clear gain")),
        flagged.map(|agents| format!("flags {agents} without one")),
    ]
    .into_iter()
    .flatten()
    .collect();
    let outcome = if faults.is_empty() { "agrees with the search".into() } else { faults.join(", and ") };
    (ranking.view.stance == Stance::PriceMaker)
        .then(|| format!("Under {}, the test of a residual supply index (RSI) below 1 {outcome}.", ranking.view.rule))
}

fn resting(ranking: &Ranking<'_>) -> Option<String> {
    let gaps = [
        ("shortage-price", "the shortage price"),
        ("surplus-price", "the surplus price"),
        ("free-start", "a free start"),
        ("range-edge", "the edge of the searched range"),
    ];
    let count = |(name, words): (&str, &str)| {
        let count = ranking.gainers().filter(|row| row.response.rests_on().contains(&name)).count();
        (count > 0).then(|| format!("{count} on {words}"))
    };
    let counts: Vec<String> = gaps.into_iter().filter_map(count).collect();
    let gains = counted(ranking.gainers().count() as u64, "clear gain");
    (!counts.is_empty()).then(|| {
        format!(
            "Of {gains} {}, some rest on the setting: {}. See rests_on in screen.csv.",
            ranking.view,
            listed(&counts)
        )
    })
}
