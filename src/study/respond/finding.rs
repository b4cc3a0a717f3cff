//! What `respond` found, in plain words.

use super::wording::{OVERLAP, brief, caveat, days_used, deeds, failures, money, precision, ranges, small_print};
use super::{Calendar, Response, Stance, Task, Verdict};
use crate::model::Parameter;
use crate::study::words::{counted, grouped, listed};
use crate::study::{Conclusion, Summary};

pub(super) struct Finding<'a> {
    pub agent: &'a str,
    pub task: &'a Task,
    pub calendar: &'a Calendar,
    pub unsearched: &'a [Parameter],
    pub limits_offers: bool,
    pub responses: &'a [Response<'a>],
}

impl Finding<'_> {
    pub fn conclusion(&self) -> Conclusion {
        let mut stances: Vec<Stance> = Stance::BOTH.into_iter().filter(|&it| self.under(it).next().is_some()).collect();
        // The headline is about the stance that gains more, or about the price-maker if neither gains.
        if let [taker, maker] = stances[..]
            && self.largest_gain(taker).is_none_or(|gain| self.largest_gain(maker) > Some(1.001 * gain))
        {
            stances.reverse();
        }
        let Some((&first, others)) = stances.split_first() else { return Conclusion::default() };
        let mut details: Vec<String> = others.iter().map(|&stance| self.summary(stance)).collect();
        let lies = self.responses.iter().filter(|response| !response.answer.bid.is_truthful());
        details.extend(lies.map(|response| self.explain(response)));
        details.extend(self.proof());
        details.push(self.method());
        Conclusion {
            headline: self.summary(first) + &small_print(&self.caveats(first), self.unsearched),
            tables: vec![self.table()],
            details,
            warnings: self.warnings(first),
            ..Conclusion::default()
        }
    }

    fn under(&self, stance: Stance) -> impl Iterator<Item = &Response<'_>> {
        self.responses.iter().filter(move |response| response.view.stance == stance)
    }

    fn gaining(&self, stance: Stance) -> impl Iterator<Item = &Response<'_>> {
        self.under(stance).filter(|response| response.verdict() == Verdict::Gains)
    }

    fn largest_gain(&self, stance: Stance) -> Option<f64> {
        self.gaining(stance).map(|response| response.answer.gain.mean).reduce(f64::max)
    }

    fn summary(&self, stance: Stance) -> String {
        let outcome = |response: &Response<'_>| {
            let rule = response.view.rule;
            let size = response.dollars(response.answer.gain.mean.abs());
            match response.verdict() {
                Verdict::Gains => format!("gains {size} a day under {rule}"),
                Verdict::Loses if response.space.is_none() => format!("loses {size} a day under {rule}"),
                Verdict::Proved => format!("gains nothing under {rule} (proved)"),
                Verdict::Nothing => format!("gains nothing under {rule}"),
                Verdict::Loses | Verdict::Unclear => format!("has no clear gain under {rule}"),
            }
        };
        let how = match self.task {
            Task::Search { .. } => "with the best lie found".into(),
            Task::Try(bid) => format!("bidding {}", brief(bid)),
        };
        let outcomes: Vec<String> = self.under(stance).map(outcome).collect();
        format!("As a {} {how}, {} {}.", stance.name(), self.agent, listed(&outcomes))
    }

    /// One clause for the rules whose gains rest on the same things.
    fn caveats(&self, stance: Stance) -> Vec<String> {
        let mut alike: Vec<(String, Vec<String>)> = Vec::new();
        for response in self.gaining(stance) {
            let Some(caveat) = caveat(response, self.limits_offers) else { continue };
            let rule = response.view.rule.to_string();
            match alike.iter_mut().find(|(known, _)| *known == caveat) {
                Some((_, rules)) => rules.push(rule),
                None => alike.push((caveat, vec![rule])),
            }
        }
        alike.into_iter().map(|(caveat, rules)| format!("the gain under {} {caveat}", listed(&rules))).collect()
    }

    fn table(&self) -> Summary {
        let is_sampled = !self.calendar.is_exact();
        let is_tried = matches!(self.task, Task::Try(_));
        let differs = |response: &Response<'_>| {
            response.answer.without_scarcity().is_some_and(|harmless| harmless.bid != response.answer.bid)
        };
        let shows_harmless = self.responses.iter().any(differs);
        let precision = precision(self.responses.iter());
        let amount = |value: f64| precision.show(value);
        let row = |response: &Response<'_>| {
            let Response { view, answer, .. } = response;
            let mut row = vec![view.stance.name().into(), view.rule.to_string()];
            row.extend([answer.truthful.profit, answer.best.profit, answer.gain.mean].map(amount));
            row.extend(is_sampled.then(|| answer.gain.standard_error().map_or("-".into(), amount)));
            row.extend(shows_harmless.then(|| answer.without_scarcity().map_or("-".into(), |it| amount(it.gain.mean))));
            row.push(if response.verdict() == Verdict::Proved {
                "truthful (proved)".into()
            } else {
                brief(&answer.bid)
            });
            row
        };
        let mut header = vec!["stance", "rule", "truthful", if is_tried { "tried" } else { "best" }, "gain"];
        header.extend(is_sampled.then_some("std. error"));
        header.extend(shows_harmless.then_some("no scarcity"));
        header.push("bid");
        Summary {
            title: format!("Profit of {} in $ per day", self.agent),
            header: header.into_iter().map(String::from).collect(),
            rows: Stance::BOTH.into_iter().flat_map(|stance| self.under(stance)).map(row).collect(),
        }
    }

    fn explain(&self, response: &Response<'_>) -> String {
        let Response { view, answer, agent, .. } = response;
        let dollars = |value: f64| response.dollars(value);
        let matters = |part: f64| part.abs() > answer.best.rounding().max(1e-4 * answer.gain.mean.abs());
        let parts = match answer.split() {
            Some(split) => vec![
                (split.revenue, "energy revenue"),
                (split.cost, "cost"),
                (split.uplift, "uplift"),
                (split.forward, "its forward position"),
                (split.penalty, "penalties"),
            ],
            None => answer.sources().into_iter().zip(["prices", "uplift", "its output and penalties"]).collect(),
        };
        let parts = parts.into_iter().filter(|(part, _)| matters(*part));
        let parts: Vec<String> = parts.map(|(part, source)| format!("{} through {source}", dollars(part))).collect();
        let mut text = format!("Under {}, as a {}, {agent} {}. ", view.rule, view.stance.name(), deeds(&answer.bid));
        text +=
            &if parts.is_empty() { "That changes nothing.".into() } else { format!("That earns {}.", listed(&parts)) };
        match answer.gain.interval() {
            _ if self.calendar.is_exact() => {}
            Some((low, high)) => text += &format!(" The gain's 95% interval is {} to {}.", dollars(low), dollars(high)),
            None => text += " One day gives no standard error.",
        }
        if response.verdict() == Verdict::Unclear && answer.gain.mean > 0.0 {
            text += " More --days may show whether it pays.";
        }
        let borne = answer.best.added_consumer_cost;
        if view.stance == Stance::PriceMaker && matters(borne) {
            let way = if borne > 0.0 { "more" } else { "less" };
            text += &format!(" Consumers bear {} a day {way}.", dollars(borne.abs()));
        }
        if answer.best.mitigated > 0.0 {
            text += &format!(" It is mitigated on {}% of days.", grouped(100.0 * answer.best.mitigated, 0));
        }
        if let Some(harmless) = answer.without_scarcity().filter(|harmless| harmless.bid != answer.bid) {
            text += &match harmless.bid.is_truthful() {
                true => " No lie was found that pays without adding shortage or surplus.".into(),
                false => format!(
                    " The best lie that adds no shortage or surplus, {}, gains {}.",
                    brief(&harmless.bid),
                    dollars(harmless.gain.mean)
                ),
            };
        }
        let cliffs = answer.analysis.iter().flat_map(|analysis| &analysis.cliffs);
        let cliffs: Vec<String> = cliffs.map(|cliff| format!("{}={}", cliff.parameter, cliff.value)).collect();
        if !cliffs.is_empty() {
            text += &format!(" Most of the gain vanishes a small step away, at {}.", cliffs.join(" or "));
        }
        text
    }

    fn proof(&self) -> Option<String> {
        let bound = |response: &Response<'_>| {
            let rule = response.view.rule;
            Some(match response.answer.bound()? {
                0.0 => format!("nothing under {rule}, so there it is proved that no lie pays"),
                bound => format!("{} a day under {rule}", money(bound)),
            })
        };
        let mut bounds: Vec<String> = self.responses.iter().filter_map(bound).collect();
        bounds.sort_by_key(|bound| bound.starts_with("nothing"));
        (!bounds.is_empty()).then(|| {
            format!(
                "Without uplift, a price-taker can gain at most its truthful lost opportunity cost, whatever it bids. \
                 On the scored days that is {}.",
                listed(&bounds)
            )
        })
    }

    fn method(&self) -> String {
        let Task::Search { space, .. } = self.task else {
            return format!("The bid was scored on {}.", counted(self.calendar.score.count, "day"));
        };
        let fewest = self.responses.iter().map(|response| response.answer.candidates).min().unwrap_or(0);
        format!(
            "The search tried at least {} for each row, with {}. {} A search can miss a lie, so finding none is no proof.",
            counted(fewest as u64, "bid"),
            ranges(space),
            days_used(self.calendar, self.responses)
        )
    }

    /// The headline has said what the gains of its own stance rest on.
    fn warnings(&self, in_headline: Stance) -> Vec<String> {
        let mut warnings = Vec::new();
        let mwh = |mwh: f64| grouped(mwh, if mwh < 0.01 { 6 } else { 2 });
        for response @ Response { view, answer, .. } in self.responses.iter().filter(|it| !it.answer.bid.is_truthful())
        {
            let ends = response.space.map(|space| space.bounds_met(&answer.bid)).unwrap_or_default();
            if !ends.is_empty() {
                let ends = listed(&ends);
                warnings.push(format!(
                    "The best bid {view} sits on a search bound ({ends}). A wider --search may find more."
                ));
            }
            if let Some(shortage) = answer.best.added_shortage(&answer.truthful) {
                let harmless = answer.without_scarcity().filter(|harmless| !harmless.bid.is_truthful());
                let other = harmless.map_or(String::new(), |harmless| {
                    let gain = response.dollars(harmless.gain.mean);
                    format!(" Of the bids tried that cause none, {} gains most: {gain} a day.", brief(&harmless.bid))
                });
                warnings.push(format!("The bid {view} causes a shortage of {} MWh a day.{other}", mwh(shortage)));
            }
            let is_unsaid = view.stance != in_headline || response.verdict() != Verdict::Gains;
            let loopholes = caveat(&Response { space: None, ..*response }, self.limits_offers);
            warnings.extend(loopholes.filter(|_| is_unsaid).map(|caveat| format!("The gain {view} {caveat}.")));
        }
        if let Some(short) = self.responses.iter().map(|it| it.answer.truthful.shortage_mwh).find(|&mwh| mwh > 1e-6) {
            warnings.push(format!(
                "Even with {} truthful there is a shortage of {} MWh a day.",
                self.agent,
                mwh(short)
            ));
        }
        warnings.extend(failures(&self.responses[0]));
        if self.calendar.overlaps && matches!(self.task, Task::Search { .. }) {
            warnings.push(OVERLAP.into());
        }
        warnings
    }
}
